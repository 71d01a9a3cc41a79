let rec merge before xs ys = match (xs, ys) with
  | ([], _) -> ys
  | (_, []) -> xs
  | (x :: xr, y :: yr) -> if before x y then x :: merge before xr ys else y :: merge before xs yr

let rec halves xs left right = match xs with [] -> (left, right) | x :: rest -> halves rest right (x :: left)

let rec sort before xs = match xs with
  | [] | [_] -> xs
  | _ -> let (left, right) = halves xs [] [] in merge before (sort before left) (sort before right)

let rec fold f total xs = match xs with [] -> total | x :: rest -> fold f (f total x) rest
let rec numbers n seed = if n = 0 then [] else seed :: numbers (n - 1) (seed * 48271 mod 2147483647)

let result = fold (fun hash x -> (hash * 31 + x) mod 1000003) 0 (sort (fun (x : int) y -> x <= y) (numbers 200000 1))
