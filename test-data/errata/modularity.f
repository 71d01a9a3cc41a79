-- Section 3.7 of Recasting MLF says that the erasures of a0 and a1 have no type in System F.

type Id = forall a. a -> a
let id = /\a. fun (x : a) -> x
let succ = fun (n : Int) -> n + 1
let choose = /\a. fun (x : a) (y : a) -> if true then x else y
let omega = fun (x : Id) -> x [Id] x
let comp = fun (g : Int -> Int) (x : Int) -> g (succ x)

let a0 = let x = /\a. choose [a -> a] (id [a]) in let z = x [Id] omega in x [Int -> Int] comp

let a1 =
  let x = /\a. choose [(a -> a) -> a -> a] (choose [a -> a] (id [a])) in
  let z = x [Id] (choose [Id -> Id] omega) in
  x [Int -> Int] (choose [(Int -> Int) -> Int -> Int] comp)
