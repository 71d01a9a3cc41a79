//! The formatter keeps every comment and the meaning, and a second run changes nothing.

mod data;
mod shapes;

use expect_test::expect;
use retype::ide::Spelling;
use retype::{Calculus, Code};

use crate::generate::{Dice, for_all};
use crate::{Program, files_in};

const SPELLINGS: [Spelling; 3] = [Spelling::Kept, Spelling::Ascii, Spelling::Unicode];

#[track_caller]
fn formatted(calculus: &str, text: &str, spelling: Spelling) -> String {
    let program = Program::new(calculus, text);
    program.db.format(program.file, spelling).unwrap_or_else(|rejected| panic!("{rejected}"))
}

fn comments(calculus: &str, text: &str) -> Vec<String> {
    let program = Program::new(calculus, text);
    let all = program.db.highlights(program.file).into_iter();
    let comments = all.filter(|it| it.kind == retype::ide::Kind::Comment);
    comments.map(|it| text[it.range].trim_end().to_owned()).collect()
}

/// The program as its calculus prints it, or its errors.
fn meaning(calculus: &str, text: &str) -> Result<String, Vec<Code>> {
    let program = Program::new(calculus, text);
    program.db.translate(program.file, &program.route(calculus)).map_err(|_| program.codes())
}

#[track_caller]
fn formats_well(calculus: &str, text: &str, spelling: Spelling) -> String {
    let once = formats_stably(calculus, text, spelling);
    assert_eq!(meaning(calculus, &once), meaning(calculus, text), "{once}");
    once
}

/// The formatted text, which keeps the comments and is not changed by a second run.
#[track_caller]
fn formats_stably(calculus: &str, text: &str, spelling: Spelling) -> String {
    let once = formatted(calculus, text, spelling);
    assert_eq!(formatted(calculus, &once, spelling), once);
    assert_eq!(comments(calculus, &once), comments(calculus, text));
    // An item that the formatter had to leave alone would keep these.
    assert!(!once.contains('\t'), "{once}");
    once
}

#[test]
fn examples_format_well_in_each_spelling() {
    for path in [files_in("test-data/examples"), files_in("test-data/errata")].concat() {
        let (calculus, text) =
            (Calculus::of_path(&path).unwrap().name(), std::fs::read_to_string(&path).unwrap());
        let text = text.replace("\nlet ", "\nlet\t").replace("\neval ", "\neval\t");
        let [_, ascii, unicode] = SPELLINGS.map(|spelling| formats_well(calculus, &text, spelling));
        let code = |text: &str| {
            let lines = text.lines().flat_map(|line| line.split("--").next());
            lines.flat_map(|line| line.split('"').step_by(2)).collect::<String>()
        };
        assert!(!code(&ascii).contains(['∀', '→', 'λ', 'Λ']), "{}", path.display());
        assert!(
            !code(&unicode).contains("forall") && !code(&unicode).contains("->"),
            "{}",
            path.display()
        );
    }
}

fn scrambled(dice: &mut Dice<'_>, text: &str) -> String {
    let gaps = ["\t", "\t\t", " ", "\n  ", "\n\n ", " -- a note\n ", "\n-- let x = \"\n-- more\n "];
    let code = text.lines().filter(|line| !line.starts_with("--")).flat_map(str::split_whitespace);
    code.map(|word| format!("{word}{}", dice.pick(&gaps))).collect()
}

#[test]
fn programs_of_every_calculus_format_well_whatever_their_gaps() {
    let all: Vec<Calculus> = Calculus::all().collect();
    let names: Vec<_> = all.iter().map(|calculus| calculus.name()).collect();
    for_all(120, &[&names], |dice| {
        let calculus = dice.pick(&all);
        dice.reach(calculus.name());
        let text = retype::lab::random_program(calculus, 1, dice.below(1 << 30) as u64);
        formats_well(calculus.name(), &scrambled(dice, &text), dice.pick(&SPELLINGS));
    });
}

#[test]
fn lines_break_by_the_structure_and_comments_stay_by_their_tokens() {
    let text = "-- Heading\n\n\n\ntype Id=forall a.a->a   -- trailing\nlet  id x=x let both(f:Id)=( f 1,f true )
let rec length_of_a_list elements = if null elements then 0 else 1 + length_of_a_list (tail elements) + 0 * 1234567890
let local = let a = 1 in
  -- why b
  let b = a in   (a, -- first
 b)\n-- last";
    expect![[r#"
        -- Heading

        type Id = forall a. a -> a -- trailing
        let id x = x
        let both (f : Id) = (f 1, f true)
        let rec length_of_a_list elements =
          if null elements then 0 else 1 + length_of_a_list (tail elements) + 0 * 1234567890
        let local =
          let a = 1 in
          -- why b
          let b = a in
          (a, -- first
           b)
        -- last
    "#]]
    .assert_eq(&formats_well("emlf", text, Spelling::Kept));
    expect![[r#"
        let i = Λ(a ≥ Int). λ(x : Int). x [!a; ⅋]
    "#]]
    .assert_eq(&formats_well(
        "xmlf",
        r"let i = /\(a >= Int). fun (x : Int) -> x [!a; intro]",
        Spelling::Unicode,
    ));
}

#[test]
fn marks_line_ends_and_strings_are_kept() {
    assert_eq!(
        formatted("emlf", "\u{feff}let a=\"->  x\"\r\n\r\nlet b=a", Spelling::Unicode),
        "\u{feff}let a = \"->  x\"\r\n\r\nlet b = a\r\n"
    );
    assert_eq!(
        formatted("emlf", "let a=[1, -- one\r2]\r\r\rlet b=a", Spelling::Kept),
        "let a =\r  [1, -- one\r   2]\r\rlet b = a\r"
    );
    assert_eq!(formatted("emlf", " \n", Spelling::Kept), "");
}

#[test]
fn a_symbol_stays_where_the_program_has_taken_its_name() {
    let text = "type Top = Int\nval x : ⊤\n";
    assert_eq!(formatted("fsub", text, Spelling::Ascii), text);
    assert_eq!(formatted("fsub", "val x : ⊤\n", Spelling::Ascii), "val x : Top\n");
}

#[test]
fn only_syntax_errors_stop_it() {
    assert_eq!(formatted("emlf", "let a=1 2", Spelling::Kept), "let a = 1 2\n");
    let program = Program::new("emlf", "let a=1\nlet b = (");
    assert_eq!(
        program.db.format(program.file, Spelling::Kept).unwrap_err().diagnostics[0].code,
        Code::Syntax
    );
}

#[test]
fn elements_and_cases_line_up() {
    let long = "a".repeat(45);
    assert_eq!(
        formatted("emlf", &format!("eval [{long}, {long}, {long}]"), Spelling::Kept),
        format!("eval\n  [{long},\n   {long},\n   {long}]\n")
    );
    let cases = formatted(
        "fcc",
        &format!("eval case s of inl x -> {long} | inr y -> {long}"),
        Spelling::Kept,
    );
    assert_eq!(cases, format!("eval\n  case s of\n    inl x -> {long}\n  | inr y -> {long}\n"));
}

#[test]
fn comments_in_brackets_stay_with_their_elements() {
    let text = "let days = [ -- of each month\n31, -- January\n28,\n31 -- March\n]
let headed = [\n-- small\n1,\n20,\n-- large\n300\n-- and no more\n]
let rows = (1, 0, -- top\n0, 1 -- bottom\n)
let leading = [ 1 -- one\n, 2\n, 3 -- three\n-- four\n, 4\n]
let nested = [[1, -- inner\n2],\n[], [ -- empty\n]]
let grouped = f ( -- why\n1 + 2 -- sum\n) 3
let plain = [1, 2\n] -- all of it";
    expect![[r#"
        let days = [ -- of each month
          31, -- January
          28,
          31 -- March
        ]
        let headed = [
          -- small
          1,
          20,
          -- large
          300
          -- and no more
        ]
        let rows = (
          1, 0, -- top
          0, 1 -- bottom
        )
        let leading = [
          1, -- one
          2,
          3, -- three
          -- four
          4
        ]
        let nested =
          [[1, -- inner
            2],
           [],
           [ -- empty
           ]]
        let grouped =
          f
            ( -- why
              1 + 2 -- sum
            )
            3
        let plain = [1, 2] -- all of it
    "#]]
    .assert_eq(&formats_well("emlf", text, Spelling::Kept));
    let text = "eval f [Int, -- from\nBool -- to\n] x";
    expect![[r#"
        eval
          f
            [
              Int, -- from
              Bool -- to
            ]
            x
    "#]]
    .assert_eq(&formats_well("fcc", text, Spelling::Kept));
}

#[test]
fn comments_stay_with_their_parameters_and_operands() {
    let text = "let area\nwidth\nheight -- in metres\n(scale : Int)\n: Int -- rounded\n= width
let pick\n-- the default\na\nb = a
let typed (x -- the value\n: Int) = x
let swap = fun x\ny -- second\n-> (y, x)
val first : forall a\nb -- unused\n. a * b -> a
let total = 1 + -- base\n2 +\n-- bonus\n3
let sign = if true -- always\nthen 1 else 2
let joined a\nb = a + -- body\nb";
    expect![[r#"
        let area
            width
            height -- in metres
            (scale : Int)
            : Int -- rounded
          = width
        let pick
            -- the default
            a
            b =
          a
        let typed (x -- the value
                       : Int) =
          x
        let swap =
          fun x
              y -- second
            -> (y, x)
        val first :
          forall a
              b -- unused
            . a * b -> a
        let total =
          1 -- base
          + 2
          -- bonus
          + 3
        let sign =
          if true -- always
          then 1
          else 2
        let joined a b =
          a -- body
          + b
    "#]]
    .assert_eq(&formats_well("emlf", text, Spelling::Kept));
}
