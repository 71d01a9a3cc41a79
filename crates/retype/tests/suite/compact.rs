//! `--compact`: System F with evidence only where it is needed.

use expect_test::expect;
use retype::{Code, Route};

use crate::generate::ml::{Inferred, RULES, inferred};
use crate::generate::{Dice, for_all, for_all_programs, implicit};
use crate::{Program, calculus, files_in};

const HEADER: &str = "\
type Id = forall a. a -> a
let id x = x
let choose x y = if true then x else y
let self (f : Id) = f f
";

/// The items that `text` has after [`HEADER`], in compact System F that is read back and run.
#[track_caller]
fn compact(text: &str) -> String {
    let source = Program::new("emlf", &format!("{HEADER}-- here\n{text}"));
    let output = source.compact();
    assert_eq!(Program::new("f", &output).errors(), "", "{output}");
    output.split_once("-- here\n").unwrap().1.to_owned()
}

fn without_comments(text: &str) -> usize {
    text.lines().filter(|line| !line.starts_with("--")).map(|line| line.len() + 1).sum()
}

#[test]
fn an_ml_program_has_its_usual_elaboration() {
    expect![[r#"
        val swap : forall b a. a * b -> b * a
        let const = /\a b. fun (x : a) (y : b) -> x

        let rec map : forall a b. (a -> b) -> List a -> List b =
          /\a b.
          fun (f : a -> b) (xs : List a) ->
            if null [a] xs then nil [b] else cons [b] (f (head [a] xs)) (map [a] [b] f (tail [a] xs))

        let count = let rec from (n : Int) : Int = if n == 0 then 0 else 1 + from (n - 1) in from 3
        eval map [Bool] [Int] (const [Int] [Bool] 1) (cons [Bool] true (nil [Bool]))
    "#]].assert_eq(&compact(
        "val swap : forall b a. a * b -> b * a
let const x y = x
let rec map f xs = if null xs then [] else cons (f (head xs)) (map f (tail xs))
let count = let rec from n = if n == 0 then 0 else 1 + from (n - 1) in from 3
eval map (const 1) [true]",
    ));
}

#[test]
fn a_bound_is_evidence_only_where_a_use_needs_it() {
    let definitions = "let choose_id = choose id\nlet ids = [id]\n";
    expect![[r#"
        let choose_id = /\a. choose [a -> a] (id [a])
        let ids = /\a. cons [a -> a] (id [a]) (nil [a -> a])
        eval choose_id [Int] (id [Int]) 1
    "#]]
    .assert_eq(&compact(&format!("{definitions}eval choose_id id 1")));
    expect![[r#"
        let choose_id = /\a. fun (k_a : Id -> a) -> choose [a] (k_a id)
        let ids = /\a. cons [a -> a] (id [a]) (nil [a -> a])
        eval choose_id [Int -> Int] (fun (z : Id) -> z [Int]) (id [Int]) 1

        eval
          choose [Id -> Id]
            (choose_id [Id] (fun (z : Id) -> z))
            (fun (x : Id) -> /\a. self [a] x)
            id [Int]
            2
    "#]]
    .assert_eq(&compact(&format!(
        "{definitions}eval choose_id id 1\neval choose choose_id self id 2"
    )));
}

#[test]
fn a_signature_keeps_its_bound() {
    expect![[r#"
        let chosen = /\a. fun (k_a : Id -> a) -> choose [a] (k_a id)
    "#]]
    .assert_eq(&compact("let chosen : forall (a >= Id). a -> a = choose id"));
}

#[test]
fn a_bound_that_currying_makes_is_got_back_at_the_use() {
    expect![[r#"
        let const = /\a b. fun (x : a) (y : b) -> x
        val takes : (Int -> forall c. c -> Int) -> Bool
        let it = takes (fun (x : Int) -> /\a. const [Int] [a] x)
    "#]]
    .assert_eq(&compact(
        "let const x y = x\nval takes : (Int -> forall c. c -> Int) -> Bool\nlet it = takes const",
    ));
}

#[test]
fn a_local_definition_that_is_used_at_its_bound_alone_has_that_type() {
    expect![[r#"
        let it = let ids = cons [Id] id (nil [Id]) in ids
    "#]]
    .assert_eq(&compact("let it = let ids = [id] in (ids : List Id)"));
}

#[test]
fn a_local_definition_is_never_copied() {
    let nest = |inner, n| format!("let v{n} = choose id in (choose v{n} self, v{n} id 1, {inner})");
    let output = compact(&format!("let it = {}", (0..12).fold("0".to_owned(), nest)));
    assert_eq!(output.matches("let v").count(), 12);
}

#[test]
fn the_examples_are_about_as_short_as_by_way_of_imlf() {
    let mut compared = 0;
    for path in
        files_in("test-data/examples").into_iter().filter(|it| it.extension().unwrap() == "emlf")
    {
        let source = Program::open(&path);
        let output = source.compact();
        assert_eq!(Program::new("f", &output).errors(), "");
        if path.ends_with("tour.emlf") {
            assert!(without_comments(&output) <= 1900, "{output}");
        }
        let via_imlf = Route::find(source.calculus, &[calculus("imlf")], calculus("f")).unwrap();
        if let Ok(other) = source.db.translate(source.file, &via_imlf.direct(true)) {
            assert!(
                4 * without_comments(&output) <= 5 * without_comments(&other),
                "{output}\n{other}"
            );
            compared += 1;
        }
    }
    assert!(compared >= 3);
}

#[test]
fn ml_comes_out_as_a_separate_elaborator_has_it() {
    for_all(400, &[RULES], |dice| {
        let Inferred { term, scheme: Some(_), system_f } = inferred(dice) else {
            return dice.discard();
        };
        // Both are printed and read again, as `let rec` has several spellings.
        let expected = Program::new("f", &system_f).translate("f");
        let module = retype_system_f::Module::new(&expected);
        for from in ["emlf", "imlf"] {
            let mut source = Program::new(from, &format!("let it = {term}"));
            let output = source.compact();
            let found = retype_system_f::Module::new(&output);
            assert!(
                found.term("it").unwrap().equal(module.term("it").unwrap()),
                "{term}\n{output}\n{expected}"
            );
            source.db.set_ml_approximations(true);
            let declared = format!(
                "{output}\nlet same : {} = it",
                source.last_type().unwrap().replace("bot", "forall a. a")
            );
            assert_eq!(Program::new("f", &declared).errors(), "");
        }
    });
}

/// Translates `text` by the direct route, and compares the values of its `eval` items that are data.
fn translates_with_its_values(dice: &mut Dice<'_>, from: &str, text: &str) {
    let source = crate::round_trip::limited(from, text);
    let output = source.along(&source.route("f").compact(true).direct(true));
    let image = crate::round_trip::limited("f", &output);
    assert_eq!(image.errors(), "", "{text}\n{output}");
    let expected = crate::round_trip::first_order_values(&source, text);
    for (expected, found) in expected.into_iter().zip(crate::round_trip::observations(&image)) {
        if let Some(expected) = expected {
            assert_eq!(expected, found, "{text}\n{output}");
            dice.reach("value");
        }
    }
    if output.contains("(k_") {
        dice.reach("evidence");
    }
}

#[test]
fn every_emlf_and_imlf_program_translates_with_the_same_values() {
    for_all_programs(120, &[implicit::RULES, &["value", "evidence", "imlf"]], |dice| {
        let text = retype_generate::program_in("emlf", "full", dice).unwrap();
        translates_with_its_values(dice, "emlf", &text);
        let source = Program::new("emlf", &text);
        if let Ok(text) = source.db.translate(source.file, &source.route("imlf").direct(true)) {
            translates_with_its_values(dice, "imlf", &text);
            dice.reach("imlf");
        }
    });
}

#[test]
fn xmlf_with_variables_for_bounds_is_translated_or_rerouted() {
    for_all(150, &[&["translated", "rerouted"]], |dice| {
        let bounds = ["a", "bot", "a -> a", "Int", "List a", "forall (c >= a). c -> a"];
        let second = dice.pick(&bounds);
        let third = dice.pick(&["a", "b", "bot", "b -> a", "forall (c >= b). c"]);
        let steps =
            ["&", "<bot>", "<Int>", "<forall c. c>", "forall (a >=) &", "intro", "intro; &", "1"];
        let inst: Vec<_> = (0..=dice.below(3)).map(|_| dice.pick(&steps)).collect();
        let text = format!(
            "let k = /\\a (b >= {second}) (d >= {third}). fun (x : a) (y : b) (z : d) -> x
let it = k [{}]\neval fst [<Int>; <Int>] (1, 2)",
            inst.join("; ")
        );
        let source = Program::new("xmlf", &text);
        if !source.codes().is_empty() {
            return dice.discard();
        }
        assert_eq!(Program::new("f", &source.compact()).values(), ["1"], "{text}");
        match source.db.translate(source.file, &source.route("f").compact(true).direct(true)) {
            Ok(_) => dice.reach("translated"),
            Err(refusal) => {
                assert_eq!(refusal.diagnostics[0].code, Code::OutsideDomain, "{text}");
                dice.reach("rerouted");
            }
        }
    });
}

#[test]
fn ten_thousand_parameters_take_room_in_proportion() {
    let size = |count: usize| {
        let params: String = (0..count).map(|n| format!(" x{n}")).collect();
        let text = format!("let first{params} = x0\neval let it = first 1 in 1");
        let output = Program::new("emlf", &text).compact();
        assert_eq!(Program::new("f", &output).values(), ["1"]);
        output.len()
    };
    assert!(size(10_000) <= 12 * size(1000));
}

#[test]
fn recursion_is_let_rec_in_every_explicit_calculus() {
    let text = "let rec length xs = if null xs then 0 else 1 + length (tail xs)
eval let rec sum n = if n == 0 then 0 else n + sum (n - 1) in sum (length [1, 2, 3])";
    let source = Program::new("emlf", text);
    let plain = ["xmlf", "fc", "fip", "fcc", "fth", "f"].map(|to| (to, source.translate(to)));
    let from_fsub = Program::new(
        "fsub",
        "let rec down (n : Int) : Int = if n == 0 then 6 else down (n - 1)
eval let rec same (n : Int) : Int = n in same (down 2)",
    );
    for (to, output) in
        plain.into_iter().chain([("f", source.compact()), ("fip", from_fsub.translate("fip"))])
    {
        assert_eq!(
            (output.matches("let rec ").count(), output.contains("fix")),
            (2, false),
            "{output}"
        );
        assert_eq!(Program::new(to, &output).values(), ["6"]);
    }
}

#[test]
fn fix_stays_where_let_rec_would_mean_something_else() {
    let text =
        "let f = 1\nlet f = fix [Int -> Int] (fun (g : Int -> Int) (n : Int) -> f)\neval f 0";
    let image = Program::new("f", text).translate("f");
    assert!(!image.contains("let rec"), "{image}");
    assert_eq!(Program::new("f", &image).values(), ["1"]);
}

/// eMLF has a short way for what is plain ML. iMLF always takes the general one.
#[test]
fn the_short_way_for_ml_gives_what_the_general_elaboration_does() {
    use retype_generate::data::{PATTERN_RULES, TERM_RULES, ml_program};
    for_all_programs(60, &[PATTERN_RULES, TERM_RULES], |dice| {
        let text = ml_program(dice).emlf;
        let programs = ["emlf", "imlf"].map(|from| Program::new(from, &text));
        if !programs[0].codes().is_empty() {
            return dice.discard();
        }
        let [short, general] =
            programs.map(|it| it.compact().split_once('\n').unwrap().1.to_owned());
        assert_eq!(short, general, "{text}");
    });
}

#[test]
fn ml_types_that_are_huge_as_trees_are_still_translated() {
    let level = |n| format!("let f{n} x = f{0} (f{0} x) in ", n - 1);
    let text = format!("let it = let f0 x = (x, x) in {} 1", String::from_iter((1..=6).map(level)));
    assert_eq!(Program::new("f", &Program::new("emlf", &text).compact()).errors(), "");
}
