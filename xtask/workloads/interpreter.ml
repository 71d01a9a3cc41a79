type op = Plus | Minus | Below
type expr =
  | Number of int
  | Name of string
  | Binary of op * expr * expr
  | If of expr * expr * expr
  | Call of expr * expr
  | Rec of string * string * expr

type value = Integer of int | Closure of func
and func = { self : string; param : string; body : expr; scope : (string * value) list }

let rec lookup (name : string) scope = match scope with
  | [] -> failwith "unbound"
  | (bound, value) :: rest -> if name = bound then value else lookup name rest

let operate op m n = match op with Plus -> m + n | Minus -> m - n | Below -> if m < n then 1 else 0

let rec run scope e = match e with
  | Number n -> Integer n
  | Name name -> lookup name scope
  | Binary (op, a, b) -> (match (run scope a, run scope b) with
    | (Integer m, Integer n) -> Integer (operate op m n)
    | _ -> failwith "not a number")
  | If (test, yes, no) -> (match run scope test with Integer 0 -> run scope no | _ -> run scope yes)
  | Rec (self, param, body) -> Closure { self; param; body; scope }
  | Call (f, a) -> (match run scope f with
    | Closure c as it -> run ((c.param, run scope a) :: (c.self, it) :: c.scope) c.body
    | Integer _ -> failwith "not a function")

let smaller k = Call (Name "fib", Binary (Minus, Name "n", Number k))
let fib = Rec ("fib", "n",
  If (Binary (Below, Name "n", Number 2), Name "n", Binary (Plus, smaller 1, smaller 2)))

let result = match run [] (Call (fib, Number 29)) with Integer n -> n | Closure _ -> 0
