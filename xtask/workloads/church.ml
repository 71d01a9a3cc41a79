let two s z = s (s z)
let five s z = s (s (s (s (s z))))
let mul m n s z = m (n s) z
let ten s z = mul two five s z
let hundred s z = mul ten ten s z
let million s z = mul hundred (mul hundred hundred) s z
let result = mul ten million (fun n -> n + 1) 0
