-- In the stepper, "all at once" fires three redexes.
-- `2 + 2` has to wait, since the assumption blocks it.
eval (fun (x : Int) -> assume h = (<> : [true]) in (x, 2 + 2)) (1 + 1)
