//! The layout of declarations, matches, records and groups.

use expect_test::expect;
use retype::Calculus;
use retype::ide::Spelling;

use super::{SPELLINGS, formats_well, formatted, scrambled};
use crate::Program;
use crate::generate::for_all;

const DECLARATIONS: &str = "type Option a=|None|Some a
type Token = | Number Int | Identifier String | LeftParenthesis | RightParenthesis | Operator String Int
type Direction = NorthByNorthWest | SouthBySouthEast | EastByNorthEast | WestBySouthWest | Nowhere Int Int
type Rose a = | Rose a (Forest a) and Forest a = | Done | Then (Rose a) (Forest a)
type Any = |exists s . Any s (s->Int)
type Wide = | Wide (List (List (List Int))) (List (List (List Bool))) (List (List (List String))) (List (List Unit))
type Monoid a={unit:a,join:a->a->a}
type Monad = { return : forall a. a -> List a, bind : forall a b. List a -> (a -> List b) -> List b, name : String, }";

const TERMS: &str = "let rec size t = match t with | Leaf -> 0 | Node l _ r -> size l+1+size r
let rec even n = n==0||odd (n-1) and odd n = n!=0&&even (n-1)
let unbox box = match box with | Box f -> f
let signs x = (- x, - - x, - -1, 1 - -x, s^t, x<=1, x/2%3, x::xs, r . x . y, {r with x=1})
let arms x = match x with | Some (-1|2 as n) when n>0 -> (match n with |1->2|_->3) | Some {x=1,y} -> let z = 1 in
z + y | NorthByNorthWest | SouthBySouthEast | EastByNorthEast | WestBySouthWest | Nowhere _ _ | Somewhere _ _ -> 1
| Between lowest_so_far highest_so_far when lowest_so_far <= the_candidate && the_candidate <= highest_so_far -> 1 | [a,b]::_ -> 2
let local (a,b) {x,y} = let (c,d) = (a,b) in let rec p n = q n and q n = p n in p c
let module = { empty = Leaf, is_empty = fun tree -> match tree with | Leaf -> true | _ -> false, size }
let moved = { the_original_point with horizontal = the_original_point.horizontal + 1, vertical = 1234567890 }
let is_name_character code = 97 <= code && code <= 122 || 65 <= code && code <= 90 || 48 <= code && code <= 57 || code == 95 || code == 39";

#[test]
fn declarations_have_a_member_to_a_line_if_they_do_not_fit() {
    expect![[r#"
        type Option a = | None | Some a
        type Token =
          | Number Int
          | Identifier String
          | LeftParenthesis
          | RightParenthesis
          | Operator String Int
        type Direction =
            NorthByNorthWest
          | SouthBySouthEast
          | EastByNorthEast
          | WestBySouthWest
          | Nowhere Int Int
        type Rose a = | Rose a (Forest a)
        and Forest a = | Done | Then (Rose a) (Forest a)
        type Any = | exists s. Any s (s -> Int)
        type Wide =
          | Wide (List (List (List Int))) (List (List (List Bool))) (List (List (List String)))
              (List (List Unit))
        type Monoid a = { unit : a, join : a -> a -> a }
        type Monad = {
          return : forall a. a -> List a,
          bind : forall a b. List a -> (a -> List b) -> List b,
          name : String,
        }
    "#]]
    .assert_eq(&formats_well("emlf", DECLARATIONS, Spelling::Kept));
}

#[test]
fn arms_have_a_line_each_and_records_line_up() {
    expect![[r#"
        let rec size t =
          match t with
          | Leaf -> 0
          | Node l _ r -> size l + 1 + size r
        let rec even n = n == 0 || odd (n - 1)
        and odd n = n != 0 && even (n - 1)
        let unbox box = match box with | Box f -> f
        let signs x = (-x, - -x, - -1, 1 - -x, s ^ t, x <= 1, x / 2 % 3, x :: xs, r.x.y, { r with x = 1 })
        let arms x =
          match x with
          | Some (-1 | 2 as n) when n > 0 ->
            (match n with
             | 1 -> 2
             | _ -> 3)
          | Some { x = 1, y } ->
            let z = 1 in
            z + y
          | NorthByNorthWest
          | SouthBySouthEast
          | EastByNorthEast
          | WestBySouthWest
          | Nowhere _ _
          | Somewhere _ _ -> 1
          | Between lowest_so_far highest_so_far
              when lowest_so_far <= the_candidate && the_candidate <= highest_so_far -> 1
          | [a, b] :: _ -> 2
        let local (a, b) { x, y } =
          let (c, d) = (a, b) in
          let rec p n = q n
          and q n = p n
          in
          p c
        let module =
          { empty = Leaf,
            is_empty = fun tree ->
              match tree with
              | Leaf -> true
              | _ -> false,
            size }
        let moved =
          { the_original_point with horizontal = the_original_point.horizontal + 1, vertical = 1234567890 }
        let is_name_character code =
          97 <= code && code <= 122
          || 65 <= code && code <= 90
          || 48 <= code && code <= 57
          || code == 95
          || code == 39
    "#]].assert_eq(&formats_well("emlf", TERMS, Spelling::Kept));
}

#[test]
fn comments_stay_with_their_arms_constructors_and_fields() {
    let text = "type Colour =\n-- warm\n| Red -- blood\n| Green\n-- cold\n| Blue -- sky
type Bit = | Clear\n| Set -- only this one
type Point = { x : Int, -- across\ny : Int -- down\n}
type Size = { width : Int,\nheight : Int } -- only this one
let origin = { x = 0 -- left\n, y = 0 -- top\n, }
let rec ping n = pong n -- first\n\n\n-- second\nand pong n = ping n
let f c = match c with -- by colour\nRed -> 0 -- none\n-- the rest\n| Green -- or\n| Blue -> -- why\n1";
    expect![[r#"
        type Colour =
          -- warm
          | Red -- blood
          | Green
          -- cold
          | Blue -- sky
        type Bit =
          | Clear
          | Set -- only this one
        type Point = {
          x : Int, -- across
          y : Int -- down
        }
        type Size =
          { width : Int,
            height : Int } -- only this one
        let origin = {
          x = 0, -- left
          y = 0, -- top
        }
        let rec ping n = pong n -- first

        -- second
        and pong n = ping n
        let f c = match c with -- by colour
            Red -> 0 -- none
          -- the rest
          | Green -- or
          | Blue -> -- why
            1
    "#]]
    .assert_eq(&formats_well("emlf", text, Spelling::Kept));
}

#[test]
fn comparisons_have_two_spellings() {
    let (ascii, unicode) = ("eval (1 != 2, 1 <= 2, 1 >= 2)\n", "eval (1 ≠ 2, 1 ≤ 2, 1 ≥ 2)\n");
    assert_eq!(formats_well("emlf", ascii, Spelling::Unicode), unicode);
    assert_eq!(formats_well("emlf", unicode, Spelling::Ascii), ascii);
}

#[test]
fn data_formats_well_in_every_calculus_whatever_its_gaps() {
    let spaced = formatted("emlf", &format!("{DECLARATIONS}\n{TERMS}"), Spelling::Kept);
    let spaced = spaced.replace(',', " ,").replace('(', "( ").replace(')', " )");
    for (n, calculus) in Calculus::all().enumerate() {
        for_all(5, &[], |dice| {
            // Each calculus gets other gaps from the same rolls.
            (0..n).for_each(|_| _ = dice.below(2));
            formats_well(calculus.name(), &scrambled(dice, &spaced), dice.pick(&SPELLINGS));
        });
    }
}

#[test]
fn deep_matches_and_records_give_output_of_linear_size() {
    for (open, close) in [
        ("match x with | A -> 1 | B -> ", ""),
        ("match ", " with | A -> 1 | B -> 2"),
        ("{ y, x = ", " }"),
    ] {
        let text = format!("eval {}x{}", open.repeat(2000), close.repeat(2000));
        let output = formatted("emlf", &text, Spelling::Kept);
        assert!(output.lines().count() > 2000 && output.len() < 30 * text.len(), "{open}");
    }
}

#[test]
fn a_broken_declaration_is_reported_once() {
    let Program { db, file, .. } = Program::new("emlf", "type T = A | B | C (");
    assert_eq!(db.format(file, Spelling::Kept).unwrap_err().diagnostics.len(), 1);
}
