//! Each rule of Figure 2: a term that it accepts, and one that it stops.

use retype_fc::{Fc, erase, is_cv, show};
use retype_kernel::reduce::{self, Kind};
use retype_kernel::{Code, Limits, check};
use retype_testing::Suite;

const C: Suite<Fc> = Suite::new(
    "type Id = forall a. a -> a
     val id : Id
     val wants : forall a. (Int -o a) -> a",
);

#[test]
fn ax() {
    C.accepts(r"/\a. fun^c (c : Int -o a) -> c |> 1", "forall a. (Int -o a) -> a");
    C.rejects(r"/\a. fun^c (c : Int -o a) -> c", Code::WrongSort);
    C.rejects("fun (f : Int -> Int) -> f |> 1", Code::WrongSort);
    // AX is not a rule of the linear judgment.
    C.rejects("fun (y : Int) -> (fun^l (z : Int) -> y) |> 1", Code::WrongSort);
}

#[test]
fn lax() {
    C.accepts("(fun^l (z : Int) -> z) |> 1", "Int");
    // The linear environment holds one variable: the inner coercion cannot use the outer's.
    C.rejects("(fun^l (z : Int) -> (fun^l (w : Int) -> z) |> z) |> 1", Code::WrongSort);
    C.rejects("(fun^l (z : Int) -> z |> z) |> 1", Code::WrongSort);
}

#[test]
fn abs_and_app_are_for_terms_only() {
    C.accepts("(fun (x : Int) -> x) 1", "Int");
    C.rejects("(fun^l (z : Int) -> fun (x : Int) -> z) |> 1", Code::WrongSort);
    C.rejects("(fun^l (z : Int -> Int) -> z 1) |> id [Int]", Code::WrongSort);
    C.rejects("(fun^l (z : Int) -> (z, z)) |> 1", Code::WrongSort);
    C.rejects("wants [Int] 1", Code::NotAFunction);
}

#[test]
fn labs() {
    C.accepts("(fun^l (z : Id) -> z [Int]) |> id", "Int -> Int");
    C.rejects("fun^l (z : Int) -> z", Code::WrongSort);
    C.rejects("fun (c : Int -o Int) -> 1", Code::WrongSort);
}

#[test]
fn cabs() {
    C.accepts(
        r"(fun^l (z : Int) -> /\a. fun^c (c : Int -o a) -> c |> z) |> 1",
        "forall a. (Int -o a) -> a",
    );
    C.rejects("fun^c (c : Int -o Int) -> 1", Code::CoercionVariable);
    C.rejects(r"/\a. fun^c (c : a -o (a -> a)) -> 1", Code::CoercionVariable);
    C.rejects(r"/\a. fun^c (c : a) -> 1", Code::WrongSort);
}

#[test]
fn capp() {
    C.accepts("wants [Int] <| (fun^l (z : Int) -> z)", "Int");
    C.rejects("wants [Bool] <| (fun^l (z : Int) -> z)", Code::Mismatch);
    C.rejects("wants [Bool] <| (fun^l (z : Bool) -> z)", Code::Mismatch);
    C.rejects("wants [Int] <| (fun (z : Int) -> z)", Code::WrongSort);
    C.rejects("1 <| (fun^l (z : Int) -> z)", Code::BadInstantiation);
}

#[test]
fn lapp() {
    C.accepts("(fun^l (z : Id) -> (fun^l (w : Id) -> w [Bool]) |> z) |> id", "Bool -> Bool");
    C.rejects("(fun^l (z : Int) -> z) |> true", Code::Mismatch);
}

#[test]
fn generalization() {
    C.accepts(r"(fun^l (z : Id) -> /\b. z [List b]) |> id", "forall b. List b -> List b");
    // The variable must not occur in the linear environment.
    C.rejects(
        r"/\a. fun (x : a) -> ((fun^l (z : a) -> /\a. z) |> x : forall a. a)",
        Code::Mismatch,
    );
}

#[test]
fn instantiation() {
    C.accepts("wants [Bool]", "(Int -o Bool) -> Bool");
    C.rejects("(fun^l (z : Int) -> z [Int]) |> 1", Code::BadInstantiation);
}

#[test]
fn cv_is_c_on_c_values() {
    C.steps(
        "(fun^l (z : Int -> Int) -> z) |> fun (x : Int) -> x",
        "cv-linear",
        "fun (x : Int) -> x",
    );
    C.steps("(fun^l (z : Id) -> z [Int]) |> id", "c-linear", "id [Int]");

    let pass =
        |body: &str| format!(r"/\a. fun^c (d : Id -o a) -> (fun^c (c : Id -o a) -> {body}) <| d");
    let reduct = |body: &str| format!(r"/\a. fun^c (d : (forall a1. a1 -> a1) -o a) -> {body}");
    C.steps(
        &pass(r"c |> (/\b. fun (x : b) -> x)"),
        "cv-coercion",
        &reduct(r"d |> (/\b. fun (x : b) -> x)"),
    );
    C.steps(&pass("c |> id"), "c-coercion", &reduct("d |> id"));
    C.is_normal(r"/\a. fun^c (c : Int -o a) -> c |> 1");
}

/// The counterexample to the paper's Proposition 8 and Theorem 21, noted by Cretin and Rémy in
/// section 8 of *On the Power of Coercion Abstraction*.
#[test]
fn subject_reduction_and_bisimulation_fail_as_published() {
    let module =
        retype_fc::Module::new(include_str!("../../../test-data/errata/subject-reduction.fc"));
    assert!(module.errors().is_empty());
    let (_, stuck) = module.reduce(module.term("broken").unwrap()).last().unwrap();
    assert_eq!(show(&stuck), "fun^c (y : (C -> C) -o (D -> B)) -> (y |> (fun (x : C) -> x)) w");

    let errors = check::check(&stuck, &module, Limits::default()).errors;
    assert_eq!(errors.iter().map(|error| error.code).collect::<Vec<_>>(), [Code::CoercionVariable]);

    assert!(reduce::step(&stuck, &module, is_cv).is_none());
    let erasure = erase(&stuck);
    let (rule, reduct) = reduce::step(&erasure, &(), |_| true).unwrap();
    assert_eq!((rule.kind, show(&reduct)), (Kind::Beta, "w".to_owned()));
}
