type colour = Red | Black
type tree = Leaf | Node of colour * tree * int * tree

let balance colour left key right = match (colour, left, key, right) with
  | (Black, Node (Red, Node (Red, a, x, b), y, c), z, d)
  | (Black, Node (Red, a, x, Node (Red, b, y, c)), z, d)
  | (Black, a, x, Node (Red, Node (Red, b, y, c), z, d))
  | (Black, a, x, Node (Red, b, y, Node (Red, c, z, d))) ->
    Node (Red, Node (Black, a, x, b), y, Node (Black, c, z, d))
  | _ -> Node (colour, left, key, right)

let insert key tree =
  let rec into t = match t with
    | Leaf -> Node (Red, Leaf, key, Leaf)
    | Node (colour, left, here, right) ->
      if key < here then balance colour (into left) here right
      else if key > here then balance colour left here (into right)
      else t
  in
  match into tree with Leaf -> Leaf | Node (_, left, here, right) -> Node (Black, left, here, right)

let rec member key t = match t with
  | Leaf -> false
  | Node (_, left, here, right) ->
    if key < here then member key left else if key > here then member key right else true

let next seed = (seed * 1103515245 + 12345) mod 2147483648
let rec build n seed t = if n = 0 then t else build (n - 1) (next seed) (insert (seed mod 999983) t)
let rec found n t total = if n = 0 then total else found (n - 1) t (if member n t then total + 1 else total)

let result = found 200000 (build 200000 1 Leaf) 0
