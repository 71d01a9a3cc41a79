//! The layout of operators, conditions, calls and blocks, and what is kept of the author's.

use expect_test::expect;
use retype::ide::Spelling;

use super::{SPELLINGS, formats_stably, formats_well, formatted, scrambled};
use crate::generate::for_all;

/// `text`, with each `_` made so long that three names with one do not fit on a line.
fn stretched(text: &str) -> String {
    text.replace('_', &"_".repeat(32))
}

/// The formatted text of `text` when it is [stretched], with the short names again.
fn broken(calculus: &str, text: &str) -> String {
    formats_well(calculus, &stretched(text), Spelling::Kept).replace(&stretched("_"), "_")
}

const OPERATORS: &str = "eval a_ * b_ + c_ * d_ - 1
eval a_ + b_ < c_ + d_
eval a_ * b_ * c_ + d_ * e_ * f_ == 0 || g_ && h_ && i_
eval a || b_ && c_ && d_ || e
eval f a_ b_ c_ :: g a_ b_ c_ :: nil
eval if a_ && b_ || c_ then 1 else if d_ then f a_ b_ c_ else 3
val v : forall a. A_ * B_ * C_ -> D_ * E_ -> (A_ -> B_ -> C_) -> F A_ B_ C_";

#[test]
fn the_loosest_operator_breaks_first_and_tighter_ones_stand_further_right() {
    expect![[r#"
        eval
          a_ * b_
          + c_ * d_
          - 1
        eval
          a_ + b_
          < c_ + d_
        eval
          a_
                * b_
                * c_
              + d_
                * e_
                * f_
            == 0
          || g_
             && h_
             && i_
        eval
          a
          || b_
             && c_
             && d_
          || e
        eval
          f
            a_
            b_
            c_
          :: g
               a_
               b_
               c_
          :: nil
        eval
          if a_ && b_
             || c_
          then 1
          else if d_ then
            f
              a_
              b_
              c_
          else 3
        val v :
          forall a.
            A_ *
              B_ *
              C_ ->
            D_ * E_ ->
            (A_ ->
             B_ ->
             C_) ->
            F A_ B_
              C_
    "#]]
    .assert_eq(&broken("emlf", OPERATORS));
    let others = [
        ("fcc", "val v : forall (a | A_ -> B_ |> C_ -> D_ & a |> Top). A_ * B_ + C_ -> a"),
        ("mlsub", "val v : forall (a b | A_ -> B_ <: C_ -> a & b <: Top). a"),
        ("fc", "val v : A_ * B_ -o C_ -> D_\neval a_ <| b_ |> c_ <| d_ <| e_ |> f"),
    ];
    expect![[r#"
        val v :
          forall (a |
                    A_ -> B_ |>
                      C_ -> D_ &
                    a |> Top).
            A_ * B_ +
              C_ ->
            a
        val v :
          forall (a b |
                    A_ -> B_ <:
                      C_ -> a &
                    b <: Top).
            a
        val v :
          A_ * B_ -o
          C_ ->
          D_
        eval
          a_ <| b_ |>
          c_
            <| d_
            <| e_ |>
          f
    "#]]
    .assert_eq(&others.map(|(calculus, text)| broken(calculus, text)).concat());
}

const CALLS: &str = "eval each a_ (fun x -> f b_ c_)
eval each a_ b_ c_ (fun x -> x)
eval either (fun x -> a_) (fun y -> f b_ c_)
eval bind a_ (fun x -> bind b_ (fun y -> bind c_ (fun z -> z)))
eval m.bind a_ (fun x -> let y = b_ in m.bind c_ (fun z -> z))
let f (x : A_) (y : B_) (z : C_) = fun w -> w";

#[test]
fn a_function_that_is_the_last_argument_starts_on_the_line_of_the_call() {
    expect![[r#"
        eval
          each a_ (fun x ->
            f b_ c_)
        eval
          each
            a_
            b_
            c_
            (fun x -> x)
        eval
          either
            (fun x -> a_)
            (fun y -> f b_ c_)
        eval
          bind a_ (fun x ->
          bind b_ (fun y ->
          bind c_ (fun z ->
          z)))
        eval
          m.bind a_ (fun x ->
          let y = b_ in
          m.bind c_ (fun z -> z))
        let f (x : A_) (y : B_)
            (z : C_) =
          fun w -> w
    "#]]
    .assert_eq(&broken("emlf", CALLS));
}

const WRITTEN: &str = "\
type Colour =
  | Red
  | Green
type Point = {
  x : Int,
  y : Int
}
let origin =
  { x = 0,
    y = 0 }
let moved = { origin with
  x = 1
}
let identity = Matrix [
  1, 0,
  0, 1
]
let sign n =
  if n < 0 then -1
  else if n == 0 then 0
  else 1
let rec length list = match list with
  | [] -> 0 -- a comment may run past the edge of the page, and the code before it stays on its line

  -- The usual case.
  | _ :: rest ->
    let shorter = length rest in

    shorter + 1
  -- | _ -> 0

let parser = Parser (fun tokens -> match tokens with
  | [] -> 0
  | [_]
  | [_, _] -> 1
  | _ -> 2)
let sum =
  let numbers = [
    1, -- odd

    2 -- even
  ] in
  total numbers
val connect :
  String -> -- host
  Int -> -- port
  Bool
";

#[test]
fn a_layout_that_its_author_has_chosen_stays() {
    let unindented: Vec<_> = WRITTEN.split('\n').map(str::trim_start).collect();
    let unindented = unindented.join("\n").replace("-- | _", " -- | _");
    assert_eq!(formats_well("emlf", &unindented, Spelling::Kept), WRITTEN);
}

#[test]
fn these_shapes_format_stably_whatever_their_gaps() {
    let code = WRITTEN.lines().flat_map(|line| line.split("--").next()).collect::<Vec<_>>();
    let text = format!("{}\n{}", stretched(&format!("{OPERATORS}\n{CALLS}")), code.join("\n"));
    let spaced = text.replace('(', "( ").replace(')', " )");
    for_all(20, &[], |dice| {
        // Gaps everywhere would leave no line whole, so most lines stay as they are.
        let line = |line: &str| match dice.below(4) {
            0 => scrambled(dice, line),
            _ => format!("{line}\n"),
        };
        let text: String = spaced.lines().map(line).collect();
        // These names are unknown, and the error for an unknown name depends on the layout.
        formats_stably("emlf", &text, dice.pick(&SPELLINGS));
    });
}

#[test]
fn a_comment_after_a_declaration_does_not_unsettle_its_rows() {
    for start in
        ["type T = -- c\n{ a : Int, b : Int,", "type T = { a : Int, b : Int, -- c\nc : Int,"]
    {
        broken("emlf", &format!("{start} d : A_ -> B_ -> C_ }} -- end"));
    }
}

#[test]
fn line_breaks_in_a_pattern_and_comments_at_angle_brackets_are_formatted_once() {
    formats_well("emlf", "eval match x with | [\na,\nb\n] -> 1", Spelling::Kept);
    formats_well("fip", "eval\tc<d -- outer\n<e -- inner\n>>", Spelling::Kept);
}

#[test]
fn deep_calls_and_blocks_give_output_of_linear_size() {
    for (open, close) in [
        ("bind action (fun x -> ", ")"),
        ("first (fun x -> second (fun y ->\n", "))"),
        ("function (", ") (fun x -> x)"),
        ("[\nelement,\n", "\n]"),
    ] {
        let text = format!("eval {}x{}", open.repeat(500), close.repeat(500));
        let output = formatted("emlf", &text, Spelling::Kept);
        assert!(output.lines().count() > 500 && output.len() < 30 * text.len(), "{open}");
    }
}
