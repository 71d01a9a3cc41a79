let rec sum n total = if n = 0 then total else sum (n - 1) (total + n)
let result = sum 50000000 0
