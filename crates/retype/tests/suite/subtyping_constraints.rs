//! Section 6.1 of *System F with Coercion Constraints*: F_cc simulates ML with subtyping constraints.

use std::fmt::Write;

use retype::{Code, Limit, Limits};
use retype_generate::subtyping;

use crate::Program;
use crate::generate::{data, for_all, for_all_programs, implicit};

/// The image of `source` in F_cc, read back from its text and checked with no search.
#[track_caller]
fn image_without_search(source: &Program) -> Program {
    let text = source.db.text(source.file);
    assert_eq!(source.errors(), "", "in\n{text}");
    let image = source.db.translate(source.file, &source.route("fcc"));
    let mut image =
        Program::new("fcc", &image.unwrap_or_else(|error| panic!("{error}\nin\n{text}")));
    image.db.set_limits(Limits::default().with(Limit::Search, 0));
    assert_eq!(image.errors(), "", "in the image of\n{text}");
    image
}

/// Whether F_cc refuses `source` for a type that is recursive through a declared one.
fn recurses_through_data(source: &Program) -> bool {
    let refusal = source.db.translate(source.file, &source.route("fcc")).err();
    refusal.is_some_and(|it| it.to_string().contains("F_cc has no type that is recursive through"))
}

#[test]
fn every_derivation_is_an_fcc_term_with_all_its_proofs() {
    for_all_programs(60, &[subtyping::RULES], |dice| {
        let source = Program::new("mlsub", &subtyping::program(dice));
        if recurses_through_data(&source) {
            return dice.discard();
        }
        image_without_search(&source);
    });
}

#[test]
fn a_printed_scheme_reads_back_as_a_val_and_as_a_signature() {
    for_all(150, &[&["constrained"]], |dice| {
        let term = format!("fun x f -> {}", subtyping::term_in(dice, &["x", "f"], 3));
        let with = |item: &str| Program::new("mlsub", &format!("{}{item}", subtyping::ITEMS));
        let Some(ty) = with(&format!("let it = {term}")).last_type() else { return };
        let signed = with(&format!("val assumed : {ty}\nlet it = assumed\nlet it : {ty} = {term}"));
        assert_eq!(signed.errors(), "");
        assert_eq!(
            signed.types()[signed.types().len() - 2..],
            [0; 2].map(|_| format!("it : {ty}"))
        );
        if ty.contains("<:") {
            dice.reach("constrained");
        }
    });
}

#[test]
fn every_ml_program_with_data_is_accepted_and_keeps_its_values() {
    for_all_programs(40, &[data::PATTERN_RULES, data::TERM_RULES], |dice| {
        let text = data::ml_program(dice).emlf;
        let ml = Program::new("emlf", &format!("dialect ml {text}"));
        if !ml.db.diagnostics(ml.file).iter().all(|it| it.code.is_warning()) {
            return dice.discard();
        }
        let plain = |program: &Program| -> Vec<_> {
            program.db.run(program.file).unwrap().into_iter().map(Result::ok).collect()
        };
        let source = Program::new("mlsub", &text);
        assert_eq!(plain(&source), plain(&ml), "{text}");
        assert_eq!(plain(&image_without_search(&source)), plain(&ml), "{text}");
    });
}

#[test]
fn every_ml_term_is_accepted_and_has_its_ml_type() {
    const ITEMS: &str = "type ST s a\nlet id x = x\nlet apply f x = f x
        let pick x y = if true then x else y\nval inc : Int -> Int\nval pure : a -> ST s a
        let self = id\nlet ids = [id]\nlet poly f = (f 1, true)\nlet shared = id\nlet flexible f = 1
        let konst x y = x\nval runST : ST s a -> a\ntype Id = Int -> Int\n";
    for_all(300, &[implicit::RULES], |dice| {
        let term = implicit::term(dice, 3);
        let ml = retype_emlf::Module::new(&format!("dialect ml\n{ITEMS}let it = {term}"));
        let Some(ty) =
            ml.type_of("it").filter(|_| !term.contains("forall") && !term.contains("bot"))
        else {
            return;
        };
        implicit::reach_rules_of(dice, ml.term("it").unwrap());
        let text = format!("{ITEMS}let it = {term}\nlet at_its_ml_type : {ty} = it");
        image_without_search(&Program::new("mlsub", &text));
    });
}

/// `count` definitions of the kinds that programs are made of, each of which uses two earlier ones.
fn ordinary_definitions(count: usize) -> String {
    const KINDS: [[&str; 2]; 10] = [
        ["f x = f x", "f x = A f (B f x)"],
        [
            "f xs = match xs with | [] -> [] | x :: r -> [f x]",
            "f xs = if null xs then A f xs else B f (tail xs)",
        ],
        ["x y = if x < y then x else y", "x y = A (B x y) (B y x)"],
        ["p = if true then p else (snd p, fst p)", "p = A (B p)"],
        ["xs = 1 :: xs", "xs = let ys = A xs in if head ys > 0 then B ys else ys"],
        ["o d = match o with | None -> d | Some x -> x", "o d = A o (B (Some d) d)"],
        ["x = [x]", "x = if true then A x else B x"],
        ["r = { r with count = r.count + 1 }", "r = A (B { r with held = r.held })"],
        ["f a xs = if null xs then a else f a (head xs)", "f a xs = A f (B f a xs) (tail xs)"],
        ["x y = (x, y)", "x y = let (a, b) = A x y in B (if true then a else x) b"],
    ];
    let mut text =
        "type Option a = | None | Some a\ntype Cell a = { held : a, count : Int }\n".to_owned();
    for n in 0..count {
        let [first, later] = KINDS[n % KINDS.len()];
        let earlier = |back: usize| {
            format!("d{}", n.checked_sub(back * KINDS.len()).unwrap_or(n % KINDS.len()))
        };
        let rest = if n < KINDS.len() {
            first.to_owned()
        } else {
            later.replace('A', &earlier(1)).replace('B', &earlier(2))
        };
        writeln!(text, "let d{n} {rest}").unwrap();
    }
    text
}

/// `RETYPE_CASES=10` makes it 2,000 definitions.
#[test]
fn schemes_stay_small_when_definitions_use_each_other() {
    let factor = std::env::var("RETYPE_CASES").map_or(1, |factor| factor.parse().unwrap());
    let source = Program::new("mlsub", &ordinary_definitions(200 * factor));
    let longest = source.types().into_iter().max_by_key(String::len).unwrap();
    assert!(longest.len() < 120, "{longest}");
    image_without_search(&source);
}

#[test]
fn a_consistent_constraint_through_a_declared_type_has_no_witness() {
    let program = |list: &str| {
        let text = "type Option a = | None | Some a
             let rec nest n = if n == 0 then None else Some (nest (n - 1))
             let rec depth o = match o with | None -> 0 | Some x -> 1 + depth x
             eval depth (nest 3)";
        let lists = text.replace("None -> 0 | Some x", "[] -> 0 | x :: _");
        let lists = lists.replace("None else Some (nest (n - 1))", "[] else [nest (n - 1)]");
        Program::new("mlsub", if list == "List" { &lists } else { text })
    };
    assert_eq!(program("Option").values(), ["3"]);
    assert!(recurses_through_data(&program("Option")));
    assert_eq!(image_without_search(&program("List")).values(), ["3"]);
}

/// The paper's rule for `let` asks for a witness that rests on no constraint.
#[test]
fn the_witness_of_a_let_needs_the_outer_constraints_and_their_parts() {
    let fcc = |constraints: &str| {
        let text = format!(
            r"let it = /\(a b | {constraints}). fun (x : a) ->
                let y = /\(c | a |> c & c |> b). (x :> c) in 0"
        );
        Program::new("fcc", &text).codes()
    };
    assert_eq!(fcc("true"), [Code::NoProof]);
    assert_eq!(fcc("Int -> a |> Int -> b"), [Code::NoProof]);
    assert_eq!(fcc("Int -> a |> Int -> b & a |> b"), []);
    let signed = "let it : forall (a b | Int -> a <: Int -> b). a -> b = fun x -> x";
    let image = image_without_search(&Program::new("mlsub", signed));
    assert_eq!(image.types(), ["it : forall (a b | a |> b). a -> b"]);
}

#[test]
fn a_signature_must_name_the_type_that_stands_between_its_variables() {
    let codes = |variables: &str, constraints: &str| {
        let text = format!(
            "let it : forall (a b c d {variables} | {constraints}). a -> b -> c * d =
               fun x y -> (fun z -> (z, z)) (if true then x else y)"
        );
        Program::new("mlsub", &text).codes()
    };
    assert_eq!(codes("", "a <: c & a <: d & b <: c & b <: d"), [Code::NotASubtype]);
    assert_eq!(codes("m", "a <: m & b <: m & m <: c & m <: d"), []);
}

#[test]
fn hover_shows_constraints_and_explain_shows_gen_inst_and_sub() {
    let text = "let twice f x = f (f x)\nlet bad = let one = (1, true) in not (fst one)";
    let program = Program::new("mlsub", text);
    let hover = |word: &str| program.db.hover(program.file, text.find(word).unwrap()).unwrap();
    assert_eq!(hover("f x =").ty, "a -> b");
    assert_eq!(hover("f x =").bounds, ["b <: a"]);
    assert_eq!(hover("one =").ty, "Int * Bool");
    let program = Program::new("mlsub", "let twice f x = f (f x)\nlet it = twice (fun x -> 7)");
    let rules = |name| -> Vec<_> {
        program
            .db
            .derivation(program.file, name)
            .unwrap()
            .judgments
            .iter()
            .map(|it| it.rule)
            .collect()
    };
    assert_eq!(rules("twice")[..5], ["Gen", "Abs", "Abs", "App", "Sub"]);
    assert_eq!(rules("it")[..3], ["App", "Inst", "Var"]);
}

#[test]
fn written_constraints_are_translated_as_they_are_split() {
    for text in [
        "val result : forall (a b | Int -> a <: Int -> b). a -> b  let same = result",
        "val first : forall (a | a * Int <: Int * Top & Int <: Top). a -> a  let it = first 1",
        "let f : forall (a b | Int -> a <: Int -> b). a -> b = fun x -> x  let same = f",
    ] {
        image_without_search(&Program::new("mlsub", text));
    }
}
