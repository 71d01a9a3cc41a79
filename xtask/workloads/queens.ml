let rec safe (column : int) distance placed = match placed with
  | [] -> true
  | other :: rest ->
    other <> column && other <> column + distance && other <> column - distance
    && safe column (distance + 1) rest

let rec solutions (size : int) row placed =
  let rec from column total =
    if column > size then total
    else if safe column 1 placed then
      from (column + 1) (total + solutions size (row + 1) (column :: placed))
    else from (column + 1) total
  in
  if row = size then 1 else from 1 0

let result = solutions 11 0 []
