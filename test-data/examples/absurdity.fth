-- Reduction goes on under an assumption that may be false, except where it is used.

let apply = /\a1 a2 b. fun (f : a1 -> b) (x : a2) (w : [a2 |> a1]) ->
  assume h = w in f (x :> a1)

-- This is well typed, and never an error: nobody has a witness of `Bool |> Int * Int`.
let absurdity = apply [Int * Int] [Bool] [Int] (fst [Int] [Int]) true

-- The sum does not depend on the assumption, so it is computed under it.
let early = fun (w : [Int |> Bool]) -> assume h = w in ((hide h in 1 + 1) :> Bool)

eval apply [Int * Int] [Int * Int] [Int] (fst [Int] [Int]) (1, 2) <>
eval absurdity
eval early
