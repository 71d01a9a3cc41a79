//! The normaliser: its results, its laziness, its errors and its limits.

use retype_kernel::{Code, Limit, Limits};
use retype_lambda::{Lambda, Normalizer, show};
use retype_testing::Suite;

const L: Suite<Lambda> = Suite::new(
    "val opaque
     let omega = (fun x -> x x) (fun x -> x x)
     let ten f x = f (f (f (f (f (f (f (f (f (f x)))))))))
     let times m n f = m (n f)
     let rec count n = if n == 0 then 0 else 1 + count (n - 1)
     let rec from n = cons n (from (n + 1))",
);

fn within(term: &str, limits: Limits) -> Result<String, (Code, String)> {
    let module = L.module(term);
    let normal = Normalizer::new(&module, limits).normalize(module.term("it").unwrap());
    normal.map(|normal| show(&normal)).map_err(|error| (error.code, error.message.clone()))
}

/// The small-step reducer must agree.
#[track_caller]
fn normalizes(term: &str, expected: &str) {
    assert_eq!(within(term, Limits::default()).as_deref(), Ok(expected));
    assert_eq!(L.normal_form(term), expected);
}

#[track_caller]
fn fails(term: &str, limits: Limits, code: Code, message: &str) {
    assert_eq!(within(term, limits), Err((code, message.to_owned())));
}

#[test]
fn values_print_as_documented() {
    normalizes(r#"(1, "a\n\"", true)"#, r#"(1, "a\n\"", true)"#);
    normalizes("((1, 2), 3)", "((1, 2), 3)");
    normalizes("cons 1 (tail [0, 2])", "[1, 2]");
    normalizes("(nil, 1 - 3, cons 1)", "([], -2, cons 1)");
    normalizes(r"\x y. x", "fun x y -> x");
}

#[test]
fn it_reduces_under_binders() {
    normalizes("fun y -> (fun x y -> x) y", "fun y y1 -> y");
    normalizes("fun b -> if b then 1 + 1 else fst (2, b)", "fun b -> if b then 2 else 2");
    normalizes("fun xs -> cons (head xs - (0 - 1)) xs", "fun xs -> cons (head xs - (-1)) xs");
    normalizes("(fun x opaque -> x) (opaque (1 + 1))", "fun opaque1 -> opaque 2");
}

#[test]
fn it_is_lazy() {
    normalizes("fst (1, omega)", "1");
    normalizes("(fun x -> 2) (head nil)", "2");
    normalizes("head (tail (from 0))", "1");
}

#[test]
fn an_argument_is_evaluated_once() {
    let limits = Limits::default().with(Limit::Steps, 600);
    assert_eq!(within("(fun x -> x + x + x) (count 100)", limits).as_deref(), Ok("300"));
    assert!(within("count 100 + count 100", limits).is_err());
}

#[test]
fn deep_evaluation_needs_no_deep_stack() {
    assert_eq!(within("count 200000", Limits::default()).as_deref(), Ok("200000"));
    let sum = "times ten (times ten (times ten (times ten ten))) (fun n -> n + 1) 0";
    assert_eq!(within(sum, Limits::default()).as_deref(), Ok("100000"));
}

#[test]
fn failed_operations_are_errors() {
    let limits = Limits::default();
    let overflow = "`9223372036854775807 + 1` overflows the 64 bits of an `Int`";
    fails("9223372036854775807 + 1", limits, Code::Overflow, overflow);
    fails("[tail nil]", limits, Code::EmptyList, "`tail` was given the empty list");
    fails("1 2", limits, Code::Stuck, "evaluation needs a function, but found a number");
    fails(
        "if nil then 1 else 2",
        limits,
        Code::Stuck,
        "evaluation needs a boolean, but found a list",
    );
    // In a function, the operation may never run.
    normalizes("fun b -> if b then head nil else 1", "fun b -> if b then head [] else 1");
}

#[test]
fn divergence_stops_at_a_limit() {
    let limits = Limits::default().with(Limit::Steps, 1_000_000);
    let steps = "no normal form within the limit of 1000000 steps";
    fails("omega", limits, Code::Limit, steps);
    fails("fix (fun x -> x)", limits, Code::Limit, steps);
    fails(
        "count (0 - 1)",
        limits.with(Limit::Memory, 1),
        Code::Limit,
        "no normal form within the limit of 1 MiB",
    );
    let output = "the printed result is larger than the limit of 1000 nodes";
    fails("fix (cons 1)", limits.with(Limit::Output, 1000), Code::Limit, output);
}

#[test]
fn types_are_not_part_of_the_calculus() {
    L.rejects("fun (x : Int) -> x", Code::ForeignConstruct);
    L.rejects(r"/\a. 1", Code::ForeignConstruct);
}
