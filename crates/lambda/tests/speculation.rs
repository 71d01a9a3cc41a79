//! What the machine evaluates early must never show, in the result or in what it costs.

use retype_kernel::{Code, Limit, Limits};
use retype_lambda::{Lambda, Normalizer, show};
use retype_testing::Suite;

const L: Suite<Lambda> = Suite::new(
    "type Tree = | Leaf | Node _ _ _
     type State = { count, total }
     let first a b = a
     let rec forever n = forever n
     let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
     let rec from n = n :: from (n + 1)
     let rec take n xs = if n == 0 then [] else head xs :: take (n - 1) (tail xs)
     let rec fold f total xs = match xs with | [] -> total | x :: rest -> fold f (f total x) rest
     let rec repeat n f x = if n == 0 then x else repeat (n - 1) f (f x)",
);

fn within(term: &str, limits: Limits) -> Result<String, (Code, String)> {
    let module = L.module(term);
    let normal = Normalizer::new(&module, limits).normalize(module.term("it").unwrap());
    normal.map(|normal| show(&normal)).map_err(|error| (error.code, error.message.clone()))
}

/// With no limit to pass, it is not the lazy second attempt that gives the result.
fn unlimited(term: &str) -> Result<String, (Code, String)> {
    within(term, Limits::default().with(Limit::Steps, u64::MAX).with(Limit::Memory, u64::MAX))
}

#[track_caller]
fn gives(term: &str, expected: &str) {
    assert_eq!(unlimited(term).as_deref(), Ok(expected));
}

/// A thunk for each turn would take several mebibytes.
#[track_caller]
fn gives_in_little_memory(term: &str, expected: &str) {
    assert_eq!(within(term, Limits::default().with(Limit::Memory, 1)).as_deref(), Ok(expected));
}

#[test]
fn what_is_unused_may_diverge_or_fail() {
    gives("first 1 (forever 0)", "1");
    gives("first 1 (fib 100)", "1");
    gives("first 1 (let rec deep n = 1 + deep n in deep 0)", "1");
    gives("first 1 (let rec x = x + 1 in x)", "1");
    gives(r#"first 1 (repeat 100 (fun s -> s ^ s) "a")"#, "1");
    gives(
        r#"(first 1 (error "no"), first 2 (9223372036854775807 + 1), first 3 (1 2))"#,
        "(1, 2, 3)",
    );
    gives(
        "let rec all n = Node (all (n + 1)) n (all (n + 1)) in match all 0 with | Node _ _ (Node _ n _) -> n",
        "1",
    );
    gives(
        "let when' c a b = if c then a else b in let rec f n = when' (n == 0) 1 (n * f (n - 1)) in f 5",
        "120",
    );
}

#[test]
fn the_error_is_the_first_that_is_needed() {
    let raised = |text: &str| Err((Code::Raised, format!("the program called `error \"{text}\"`")));
    assert_eq!(unlimited(r#"(fun a b -> b + a) (error "a") (error "b")"#), raised("b"));
    assert_eq!(unlimited(r#"(fun a b -> a + fib b) (error "a") (error "b")"#), raised("a"));
    assert_eq!(
        unlimited(r#"(fun a b -> if a then error "a" else b) true (forever 0)"#),
        raised("a")
    );
    assert_eq!(unlimited(r#"repeat 20000 (fun n -> n + 1) (error "a")"#), raised("a"));
    // The function speculates on `bad` where a failure would be tolerated, and does not need it.
    assert_eq!(
        unlimited(r#"let bad = error "a" in (fun x -> first x (bad + 1), bad)"#),
        raised("a")
    );
}

#[test]
fn a_value_may_mention_itself() {
    let zip = "let rec zip xs ys = head xs + head ys :: zip (tail xs) (tail ys) in";
    gives(
        &format!("{zip} let rec fibs = 0 :: 1 :: zip fibs (tail fibs) in take 8 fibs"),
        "[0, 1, 1, 2, 3, 5, 8, 13]",
    );
    gives("let rec s = { count = 2, total = fib (s.count + 3) } in s", "{ count = 2, total = 5 }");
}

#[test]
fn an_accumulator_takes_constant_space() {
    let sum = |next: &str| {
        format!("let rec go n sum = if n == 0 then sum else go (n - 1) ({next}) in go 200000 0")
    };
    gives_in_little_memory(&sum("sum + n"), "20000100000");
    gives_in_little_memory(&sum("if n % 2 == 0 then sum + fib 1 else sum"), "100000");
    gives_in_little_memory(&sum("sum + first 1 (forever n)"), "200000");
    gives_in_little_memory("fold (fun a b -> a + b) 0 (take 100000 (from 1))", "5000050000");
    let step = "fun s -> { s with count = s.count + 1, total = s.total + fib (s.count % 2) }";
    gives_in_little_memory(
        &format!("repeat 100000 ({step}) {{ count = 0, total = 0 }}"),
        "{ count = 100000, total = 50000 }",
    );
}

#[test]
fn a_list_that_is_walked_once_is_not_kept() {
    let length = "let xs = take 100000 (from 0) in fold (fun n x -> n + 1) 0 xs + 1";
    gives_in_little_memory(length, "100001");
}

/// Lazy evaluation needs too much memory for these sums, so they pass only if little is wasted.
#[test]
fn long_work_that_is_never_needed_is_soon_left_alone() {
    let limits = Limits::default().with(Limit::Memory, 1).with(Limit::Steps, 4_000_000);
    for unused in ["first 1 (fib 12)", "let a = fib 12 in first 1 (a + 1)", "head (from 1)"] {
        let term = format!("repeat 100000 (fun sum -> sum + ({unused})) 0");
        assert_eq!(within(&term, limits).as_deref(), Ok("100000"), "{unused}");
    }
}

#[test]
fn waste_never_makes_a_term_pass_a_limit() {
    let limits = Limits::default().with(Limit::Steps, 10);
    assert_eq!(within("first 1 (forever 0)", limits).as_deref(), Ok("1"));
}

#[test]
fn thousands_of_variables_in_nested_functions_are_not_copied_into_each() {
    let binds: String = (0..3000).map(|n| format!("bind {n} (fun x{n} -> ")).collect();
    let sum: Vec<_> = (0..3000).map(|n| format!("x{n}")).collect();
    let term = format!("let bind x k = k x in {binds}{}{}", sum.join(" + "), ")".repeat(3000));
    gives_in_little_memory(&term, "4498500");
}
