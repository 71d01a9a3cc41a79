//! The normaliser on data: constructors, records, `match`, recursive groups and strings.

use retype_kernel::{Code, Limit, Limits};
use retype_lambda::{Lambda, Module, Normalizer, show};
use retype_testing::Suite;

const L: Suite<Lambda> = Suite::new(
    "type Option = | None | Some _
     type Tree = | Leaf | Node _ _ _
     type Point = { x, y }
     let omega = (fun x -> x x) (fun x -> x x)
     let rec even n = n == 0 || odd (n - 1) and odd n = n != 0 && even (n - 1)",
);

fn run(module: &Module, limits: Limits) -> Result<String, (Code, String)> {
    let normal = Normalizer::new(module, limits).normalize(module.term("it").unwrap());
    normal.map(|normal| show(&normal)).map_err(|error| (error.code, error.message.clone()))
}

/// The small-step reducer must agree.
#[track_caller]
fn normalizes(term: &str, expected: &str) {
    assert_eq!(run(&L.module(term), Limits::default()).as_deref(), Ok(expected));
    assert_eq!(L.normal_form(term), expected);
}

#[track_caller]
fn stays(term: &str) {
    normalizes(term, term);
}

#[track_caller]
fn fails(term: &str, limits: Limits, code: Code, message: &str) {
    assert_eq!(run(&L.module(term), limits), Err((code, message.to_owned())));
}

#[test]
fn values_print_in_the_notation_of_the_source() {
    stays("(Some (Node Leaf (-1) Leaf), Node Leaf, ())");
    normalizes("{ y = 1 + 1, x = 1 }", "{ x = 1, y = 2 }");
    normalizes("{ { x = 1, y = 2 } with x = 7 / 2 }", "{ x = 3, y = 2 }");
    normalizes(r#"1 :: string_length ("é" ^ "b") :: []"#, "[1, 2]");
    stays("fun a b -> a :: cons a b");
}

#[test]
fn arms_are_tried_from_the_top_and_force_only_what_they_test() {
    normalizes("match Some omega with | None -> 0 | Some _ -> 1", "1");
    normalizes("match (1, omega) with | (0, Some _) -> 0 | _ -> 1", "1");
    normalizes("match omega with | () -> 1", "1");
    normalizes("match { x = omega, y = 2 } with | { y } -> y", "2");
    normalizes(
        "match Some 3 with | Some n when n < 3 -> 0 | Some n as o -> o | None -> 2",
        "Some 3",
    );
    normalizes("match (2, 0) with | (0, n) | (n, 0) -> n | _ -> 9", "2");
    normalizes(r#"match "a" ^ "b" with | "a" -> 0 | "ab" -> 1 | _ -> 2"#, "1");
    normalizes(
        "({ { x = omega, y = 2 } with y = 3 }.y, false && omega, true || omega)",
        "(3, false, true)",
    );
}

#[test]
fn what_waits_for_a_variable_is_read_back() {
    normalizes(
        "fun o -> match Some o with | None -> 0 | Some (1 | 2 as n) -> n + (1 + 1) | _ -> fst (o, 1)",
        "fun o -> match Some o with | None -> 0 | Some (1 | 2 as n) -> n + 2 | _ -> o",
    );
    normalizes(
        "fun b -> match Some b with | Some c when c -> 1 | Some true -> 2 | _ -> 3",
        "fun b -> if b then 1 else match Some b with | Some true -> 2 | _ -> 3",
    );
    normalizes(
        "fun o -> match o with | _ when 1 > 2 -> 0 | None -> 1 | Some _ -> 2",
        "fun o -> match o with | None -> 1 | Some _ -> 2",
    );
    stays("fun r -> ({ r with y = r.x, x = 1 }, r.y / 2, r.x && r.y, string_slice r.x 1)");
    stays("fun p -> let (a, b) = p in b");
}

#[test]
fn recursive_groups_are_lazy_and_shared() {
    normalizes("(even 4, odd 4)", "(true, false)");
    normalizes("let rec a = 1 :: b and b = 2 :: a in head (tail (tail a))", "1");
    normalizes("let rec r = { x = 1, y = s } and s = r.x + 1 in r", "{ x = 1, y = 2 }");
    let limits = Limits::default().with(Limit::Steps, 1000);
    let shared = L.module("let rec a = even 200 and b = a && a && a && a in b");
    assert_eq!(run(&shared, limits).as_deref(), Ok("true"));
    let message = "no normal form within the limit of 1000 steps";
    fails("let rec a = b and b = a in a", limits, Code::Limit, message);
}

#[test]
fn failed_operations_are_errors_unless_they_may_never_run() {
    let limits = Limits::default();
    fails("Some (1 / 0)", limits, Code::DivisionByZero, "`1 / 0` divides by zero");
    let raised = r#"the program called `error "ab"`"#;
    fails(r#"{ x = 1, y = error ("a" ^ "b") }"#, limits, Code::Raised, raised);
    let needs = |what: &str| format!("evaluation needs {what}");
    fails("None 1", limits, Code::Stuck, &needs("a function, but found a constructor"));
    fails(
        "None.x",
        limits,
        Code::Stuck,
        &needs("a record with this field, but found a constructor"),
    );
    fails(r#""a" ^ 1"#, limits, Code::Stuck, &needs("a string, but found a number"));
    let on_option = |subject: &str| format!("match {subject} with | None -> 0 | Some _ -> 1");
    fails(&on_option("1"), limits, Code::Stuck, &needs("a constructor, but found a number"));
    fails(&on_option("Leaf"), limits, Code::Stuck, "no arm of a `match` fits its value");
    stays(r#"fun o -> match o with | None -> error "none" | Some n -> 1 % 0"#);
}

#[test]
fn a_match_without_its_declarations_is_an_error() {
    let module = L.module("match None with | None -> 0 | Some _ -> 1");
    let result = Normalizer::new(&(), Limits::default()).normalize(module.term("it").unwrap());
    assert_eq!(result.unwrap_err().code, Code::BadData);
}

#[test]
fn strings_are_collected_and_count_against_the_limits() {
    let small = Limits::default().with(Limit::Memory, 2);
    let grow = |next: &str| {
        format!(r#"let rec grow s = if string_length s > 0 then grow ({next}) else s in grow "a""#)
    };
    let memory = "no normal form within the limit of 2 MiB";
    fails(&grow("s ^ s"), small, Code::Limit, memory);
    let steps = "no normal form within the limit of 200000 steps";
    fails(&grow(r#"s ^ "a""#), small.with(Limit::Steps, 200_000), Code::Limit, steps);

    // Each of these strings has 64 KiB, and 500 of them are made.
    let large = r#"let rec double n = if n == 0 then "a" else let s = double (n - 1) in s ^ s in
        let large = double 16 in"#;
    let dropped =
        r#"let rec go n = n == 0 || string_length (large ^ "b") > 0 && go (n - 1) in go 500"#;
    assert_eq!(run(&L.module(&format!("{large} {dropped}")), small).as_deref(), Ok("true"));
    let kept = r#"let rec go n = let s = large ^ "b" in
        n == 0 || string_length s > 0 && go (n - 1) && string_length s > 0 in go 500"#;
    fails(&format!("{large} {kept}"), small, Code::Limit, memory);
    let output = "the printed result is larger than the limit of 1000 nodes";
    fails(&format!("{large} large"), small.with(Limit::Output, 1000), Code::Limit, output);
}

#[test]
fn deep_data_survives_collections_and_needs_no_deep_stack() {
    let module = L.module(
        r#"let rec build n = if n == 0 then Leaf else Node (build (n - 1)) { x = string_of_int n, y = n } Leaf
           and size t = match t with
             | Node l { x, y } _ when size l >= 0 && string_equal x (string_of_int y) -> y
             | _ -> 0 - 1 + 1
           in size (build 40000)"#,
    );
    assert_eq!(run(&module, Limits::default()).as_deref(), Ok("40000"));
}

#[test]
fn wide_matches_and_records_give_the_right_arm_and_field() {
    let each = |count: usize, separator: &str, part: fn(usize) -> String| {
        (0..count).map(part).collect::<Vec<_>>().join(separator)
    };
    let module = Module::new(&format!(
        "type Wide = {} type Row = {{ {} }}
         let literal n = match n with {} | _ -> 0
         let tag c = match c with {}
         let row = {{ {} }}
         let rec sum n total = if n < 0 || total < 0 then total
           else sum (n - 1) (total + literal n + tag C999 + {{ row with f0 = n }}.f499)
         let it = sum 5000 0",
        each(1000, " ", |n| format!("| C{n}")),
        each(500, ", ", |n| format!("f{n}")),
        each(5000, " ", |n| format!("| {n} -> {n}")),
        each(1000, " ", |n| format!("| C{n} -> {n}")),
        each(500, ", ", |n| format!("f{n} = {n}")),
    ));
    let expected = 4999 * 5000 / 2 + 5001 * (999 + 499);
    assert_eq!(run(&module, Limits::default()), Ok(expected.to_string()));
}
