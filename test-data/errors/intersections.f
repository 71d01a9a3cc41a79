dialect let
let id = (fun (x : Int) -> x) & (fun (x : Bool) -> x)
let whole = id 1
let third = id.3
let different = 1 & true
