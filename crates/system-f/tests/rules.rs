//! Each rule of System F and of the common language: a term that it accepts, and one that it stops.

use retype_kernel::Code;
use retype_system_f::{SystemF, erase, show};
use retype_testing::Suite;

const F: Suite<SystemF> = Suite::new(
    "type Id = forall a. a -> a
     type Both a = a * a
     type Box a
     val id : Id
     val n : Int",
);

#[test]
fn var() {
    F.accepts(r"/\a. fun (x : a) -> /\b. fun (y : b) -> x", "forall a. a -> forall b. b -> a");
    F.rejects("fun (x : Int) -> y", Code::UnknownName);
}

#[test]
fn abs() {
    F.accepts("fun (x : Both Int) -> x", "Int * Int -> Int * Int");
    F.rejects("fun (x : a) -> x", Code::UnknownType);
    F.rejects("fun x -> x", Code::MissingType);
}

#[test]
fn app() {
    F.accepts("(fun (f : forall b. b -> b) -> f [Int] 1) id", "Int");
    F.rejects("id [Int] true", Code::Mismatch);
    F.rejects("id 1", Code::NotAFunction);
}

#[test]
fn generalization() {
    F.accepts(r"/\a b. fun (x : a) (y : b) -> x", "forall a b. a -> b -> a");
    // The inner `a` is a new variable, so `x` is not generalised with it.
    F.rejects(r"/\a. fun (x : a) -> /\a. (x : a)", Code::Mismatch);
}

#[test]
fn instantiation() {
    F.accepts("id [Id]", "(forall a. a -> a) -> forall a. a -> a");
    F.accepts(r"/\b. (/\a. /\b. fun (x : a) (y : b) -> x) [b]", "forall b b1. b -> b1 -> b");
    F.rejects("n [Int]", Code::BadInstantiation);
}

#[test]
fn let_binding() {
    F.accepts("let f (x : Int) : Int = x + 1 in f n", "Int");
    F.rejects("let f = id in f 1", Code::NotAFunction);
}

#[test]
fn recursion() {
    let sum = "let rec sum (k : Int) : Int = if k == 0 then 0 else k + sum (k - 1) in sum 3";
    F.accepts(sum, "Int");
    assert_eq!(F.normal_form(sum), "6");
    F.rejects("let rec f (k : Int) = f k in f", Code::MissingType);
    F.rejects("let rec f (k : Int) : Int = f in f", Code::Mismatch);
}

#[test]
fn pair() {
    F.accepts(r#"(1, true, "s")"#, "Int * Bool * String");
    F.rejects("fst [Int] [Int] (1, true)", Code::Mismatch);
}

#[test]
fn conditional() {
    F.accepts("if n < 1 then id else id", "forall a. a -> a");
    F.rejects("if n then 1 else 2", Code::Mismatch);
    F.rejects("if true then 1 else false", Code::Mismatch);
}

#[test]
fn operator() {
    F.accepts("n * 2 + 1 == n - 1", "Bool");
    F.rejects("true + 1", Code::Mismatch);
    F.rejects("1 < true", Code::Mismatch);
}

#[test]
fn annotation() {
    F.accepts("(id : forall z. z -> z)", "forall z. z -> z");
    F.rejects("(id : Int -> Int)", Code::Mismatch);
    F.rejects("(n : Box)", Code::Arity);
}

#[test]
fn types_are_equal_only_up_to_renaming_and_abbreviations() {
    F.rejects("(fst : forall b a. a * b -> a)", Code::Mismatch);
    F.rejects("(n : forall a. Int)", Code::Mismatch);
    F.rejects("fun (x : Box Int) -> (x : Box Bool)", Code::Mismatch);
}

#[test]
fn the_prelude_has_its_documented_types() {
    F.accepts("nil", "forall a. List a");
    F.accepts("cons", "forall a. a -> List a -> List a");
    F.accepts("head", "forall a. List a -> a");
    F.accepts("tail", "forall a. List a -> List a");
    F.accepts("null", "forall a. List a -> Bool");
    F.accepts("fst", "forall a b. a * b -> a");
    F.accepts("snd", "forall a b. a * b -> b");
    F.accepts("fix", "forall a. (a -> a) -> a");
}

#[test]
fn bounds_belong_to_other_calculi() {
    F.rejects(r"/\(a >= Id). 1", Code::ForeignConstruct);
    F.rejects("fun (x : bot) -> x", Code::ForeignConstruct);
    F.rejects("n |> n", Code::ForeignConstruct);
}

#[test]
fn reduction_avoids_capture() {
    F.steps(
        r"/\b. (/\a b. fun (x : a -> b) -> x) [b]",
        "type-β",
        r"/\b b1. fun (x : b -> b1) -> x",
    );
    F.steps(
        "fun (y : Int) -> (fun (x : Int) (y : Int) -> x) y",
        "β",
        "fun (y : Int) (y1 : Int) -> y",
    );
    F.is_normal("id [Int] n");
}

#[test]
fn constants_compute_at_any_type() {
    assert_eq!(
        F.normal_form("head [Int] (tail [Int] (cons [Int] 1 (cons [Int] 2 (nil [Int]))))"),
        "2"
    );
    assert_eq!(F.normal_form("snd [Int] [Bool] (1, null [Id] (nil [Id]))"), "true");
}

#[test]
fn erasure_drops_types() {
    let module = F.module(r"/\a. fun (x : a) -> (id [a] x : a)");
    assert_eq!(show(&erase(module.term("it").unwrap())), "fun x -> id x");
}

const LET: Suite<SystemF> = Suite::new("dialect let\nval both : Int & Bool");
const TWO: &str = "let f = (fun (x : Int) -> x) & (fun (x : Bool) -> x) in";

#[test]
fn inter() {
    LET.accepts(&format!("{TWO} (f.1 1, f.2 true)"), "Int * Bool");
    LET.accepts("(fun (x : Int) -> x) & (fun (x : Bool) -> x)", "(Int -> Int) & (Bool -> Bool)");
    LET.rejects("let f = 1 & 2 in f.1", Code::BadIntersection);
    F.rejects(&format!("{TWO} f.1 1"), Code::OutsideDialect);
}

#[test]
fn an_intersection_is_used_only_through_its_components() {
    LET.accepts("both.2", "Bool");
    LET.rejects("both.3", Code::BadIntersection);
    LET.rejects("(both, 1)", Code::BadIntersection);
    LET.rejects("let n = 1 in n.1", Code::BadIntersection);
    LET.rejects("fun (n : Int) -> (n & n)", Code::Syntax);
}

#[test]
fn a_let_puts_each_component_in_its_place() {
    assert_eq!(LET.normal_form(&format!("{TWO} (f.1 1, f.2 true)")), "(1, true)");
}
