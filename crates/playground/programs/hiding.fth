-- Substitution hides the assumption,
-- so the argument goes on reducing under it.
let cast = fun (x : Int) (w : [Int |> Bool]) -> assume h = w in (x :> Bool)

eval cast (1 + 1)
