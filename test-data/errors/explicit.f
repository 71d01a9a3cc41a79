let id = /\t. fun (x : t) -> x
let untyped = fun x -> x
let forgot = id 1
let mismatch = /\item. fun (x : item) -> id [Int] x
let extra = id [Int] [Int]
let unbound = /\elem. fun (x : elme) -> x
let list = [1]
