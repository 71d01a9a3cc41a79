//! Each typing and subtyping rule: a term that it accepts, and one that it stops.

use retype_fsub::{Fsub, Module};
use retype_kernel::Code;
use retype_testing::Suite;

const S: Suite<Fsub> = Suite::new("");
const FULL: Suite<Fsub> = Suite::new("dialect full");
const KERNEL: Suite<Fsub> = Suite::new("dialect kernel");

fn using(from: &str, to: &str) -> String {
    format!("let check = fun (x : {from}) -> (x : {to}) in 1")
}

#[track_caller]
fn strictly_below(from: &str, to: &str) {
    S.accepts(&using(from, to), "Int");
    S.rejects(&using(to, from), Code::NotASubtype);
}

#[test]
fn abstraction_and_application() {
    S.accepts(r"(/\(a <: Int * Top). fun (x : a) -> x) [Int * Bool]", "Int * Bool -> Int * Bool");
    S.rejects(r"(/\(a <: Int * Top). 1) [Bool * Int]", Code::NotASubtype);
    S.rejects("1 [Int]", Code::BadInstantiation);
    S.rejects(r"/\(a <: a). 1", Code::InfiniteType);
    S.rejects(r"/\(a >= Int). 1", Code::ForeignConstruct);
}

#[test]
fn top_arrows_and_pairs() {
    strictly_below("Int", "Top");
    strictly_below("Top -> Int", "Int -> Int");
    strictly_below("Int -> Int", "Int -> Top");
    strictly_below("Int * Int", "Top * Int");
    strictly_below("Int * Int * Int", "Int * Top");
    S.rejects(&using("List Int", "List Top"), Code::NotASubtype);
}

#[test]
fn a_variable_is_below_its_bound_and_is_used_as_that() {
    S.accepts(
        r"/\(a <: Int) (b <: a). fun (x : b) -> x + 1",
        "forall (a <: Int) (b <: a). b -> Int",
    );
    S.rejects(r"/\(a <: Int). (1 : a)", Code::NotASubtype);
    S.accepts(r"/\(f <: Int -> Bool). fun (g : f) -> g 1", "forall (f <: Int -> Bool). f -> Bool");
    S.accepts(
        r"/\(p <: forall a. a). fun (g : p) -> g [Int]",
        "forall (p <: forall a. a). p -> Int",
    );
    S.rejects(r"/\f. fun (g : f) -> g 1", Code::NotAFunction);
}

#[test]
fn kernel_compares_bodies_and_full_compares_bounds_too() {
    KERNEL.accepts(&using("forall (a <: Int). a -> a", "forall (a <: Int). a -> Int"), "Int");
    let narrowing = using("forall a. a -> a", "forall (a <: Int). a -> Int");
    KERNEL.rejects(&narrowing, Code::OutsideDialect);
    FULL.accepts(&narrowing, "Int");
    FULL.rejects(&using("forall (a <: Int). a", "forall a. a"), Code::NotASubtype);
}

#[test]
fn only_f_bounded_lets_a_bound_mention_its_variable() {
    let term = r"(/\(a <: a -> Int). fun (x : a) -> x x) [Top -> Int]";
    S.accepts(term, "(Top -> Int) -> Int");
    FULL.rejects(term, Code::OutsideDialect);
    S.rejects(r"(/\(a <: a -> Int). 1) [Int -> Int]", Code::NotASubtype);
    // The premise is `a <: a * Top`, which holds through the bound.
    strictly_below("forall (a <: Top * Top). Int", "forall (a <: a * Top). Int");
}

#[test]
fn a_conditional_has_a_supertype_of_its_branches() {
    S.accepts("if true then (1, true) else (2, 3)", "Int * Top");
    S.accepts("if true then 1 else true", "Top");
    let functions = "if true then fun (p : Int * Top) -> 1 else fun (p : Top * Bool) -> 2";
    S.accepts(functions, "Int * Bool -> Int");
    let variables = r"/\a (b <: a) (c <: a). fun (x : b) (y : c) -> if true then x else y";
    S.accepts(variables, "forall a (b <: a) (c <: a). b -> c -> a");
    let recursive =
        r"/\(a <: a * Int) (b <: b * Int). fun (x : a) (y : b) -> if true then x else y";
    S.accepts(recursive, "forall (a <: a * Int) (b <: b * Int). a -> b -> (Top * Int) * Int");
    let branches = r"if true then /\(a <: Int). 1 else /\a. true";
    FULL.accepts(&format!("({branches} : forall (a <: Int). Top)"), "forall (a <: Int). Top");
    KERNEL.accepts(&format!("({branches} : Top)"), "Top");
    S.rejects("if 1 then 1 else 1", Code::NotASubtype);
}

#[test]
fn a_long_chain_of_comparisons_shows_its_ends() {
    let tuple = |last: &str| "Int * ".repeat(40) + last;
    let module = Module::new(&format!("let it = {}", using(&tuple("Int"), &tuple("Bool"))));
    let notes = &module.errors()[0].notes;
    assert_eq!((notes.len(), notes[6].as_str()), (14, "28 more comparisons follow"));
    assert_eq!(notes[12], "comparing the second components needs `Int <: Bool`");
}
