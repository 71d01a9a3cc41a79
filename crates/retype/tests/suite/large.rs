//! Large inputs, on the 2 MB stack of a test thread.

use retype::{Code, Limit, Limits};

use crate::{Program, calculus};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..count).map(|n| line(n) + "\n").collect()
}

#[test]
fn a_long_chain_of_definitions_checks_before_and_after_an_edit() {
    let chain = lines(20_000, |n| format!("let f{n} x = f{} x", n - 1));
    let mut program = Program::new("emlf", &format!("let f0 x = x\n{chain}"));
    assert_eq!(program.last_type().unwrap(), "forall a. a -> a");
    program.db.set_file("main.emlf", calculus("emlf"), &format!("let f0 x = x + 1\n{chain}"));
    assert_eq!(program.last_type().unwrap(), "Int -> Int");
}

#[test]
fn a_long_chain_of_imports_checks() {
    let mut program = Program::new("emlf", "import \"399.emlf\"\nlet it = x");
    program.db.set_file("0.emlf", calculus("emlf"), "let x = 1");
    for n in 1..400 {
        program.db.set_file(
            format!("{n}.emlf"),
            calculus("emlf"),
            &format!("import \"{}.emlf\"", n - 1),
        );
    }
    assert_eq!(program.types(), ["it : Int"]);
}

#[test]
fn deep_terms_pass_through_every_stage() {
    let lets = lines(3000, |n| format!("let x{n} = x{} + 1 in", n - 1));
    let list = vec!["1"; 3000].join(", ");
    let source =
        Program::new("emlf", &format!("eval let x0 = 1 in {lets} x2999\neval head [{list}]"));
    assert_eq!(Program::new("f", &source.translate("f")).values(), ["3000", "1"]);
}

fn tower(depth: usize) -> String {
    format!(
        "let f0 x = (x, x)\n{}",
        lines(depth + 1, |n| format!("let f{n} x = f{0} (f{0} x)", n - 1))
    )
}

#[test]
fn types_that_are_exponential_as_trees_stay_small() {
    let program = Program::new("emlf", &format!("{}eval fst (1, f8 1)", tower(8)));
    assert_eq!(program.types().len(), 9);
    // This route elaborates and re-checks in three calculi, and prints no type.
    let route = retype::Route::find(calculus("emlf"), &[calculus("f")], calculus("lam")).unwrap();
    assert_eq!(Program::new("lam", &program.along(&route)).values(), ["1"]);
}

#[test]
fn the_default_limit_allows_a_tower_of_20() {
    // Each level doubles the nodes. Depth 20 itself is too slow here, and is left to `cargo xtask bench`.
    let limits = Limits::default().with(Limit::TypeSize, Limit::TypeSize.default_value() >> 10);
    let fits = |depth| {
        let mut program = Program::new("emlf", &tower(depth));
        program.db.set_limits(limits);
        program.db.diagnostics(program.file).is_empty()
    };
    assert_eq!([fits(10), fits(11)], [true, false]);
}

#[test]
fn a_limit_is_an_error_that_names_its_flag() {
    let mut program = Program::new("emlf", &tower(40));
    program.db.set_limits(Limits::default().with(Limit::TypeSize, 2000));
    let errors = program.db.check(program.file).diagnostics;
    assert_eq!(
        (errors[0].code, errors[0].help.as_deref()),
        (Code::Limit, Some("`--max-type-size` raises the limit"))
    );

    let mut program = Program::new("emlf", &tower(7));
    program.db.set_limits(Limits::default().with(Limit::Output, 100));
    let errors =
        program.db.translate(program.file, &program.route("xmlf")).unwrap_err().diagnostics;
    assert_eq!(errors[0].help.as_deref(), Some("`--max-output` raises the limit"));
}

#[test]
fn let_expansion_stops_at_its_limit() {
    let doubling = |n: usize| {
        let value = format!("(f{0}.1, f{0}.1)", n - 1);
        format!("let f{n} = {value} & {value} in\n")
    };
    let text = format!(
        "dialect let\nlet it =\nlet f0 = 1 & 1 in\n{}f40.1",
        (1..=40).map(doubling).collect::<String>()
    );
    let mut program = Program::new("f", &text);
    program.db.set_limits(Limits::default().with(Limit::TermSize, 10_000));
    let rejected = program.db.translate(program.file, &program.route("f:plain")).unwrap_err();
    assert!(rejected.to_string().contains("--max-term-size"), "{rejected}");
}

#[test]
fn a_huge_type_in_a_message_is_cut_short() {
    let errors = Program::new("emlf", &format!("{}let bad = f6 1 + 1", tower(6))).errors();
    assert!(
        errors.starts_with("error[E0101]: expected `Int`, found `((") && errors.len() < 2000,
        "{errors}"
    );
}

#[test]
fn a_translation_names_the_shared_parts_of_types_that_are_too_large_as_trees() {
    let source = Program::new("emlf", &format!("type T6_1\n{}eval fst (1, f7 1)", tower(7)));
    for to in ["xmlf", "f", "fcc"] {
        let text = source.translate(to);
        assert!(
            text.len() < 100_000
                && text.contains("\ntype T")
                && text.matches("type T6_1\n").count() == 1
        );
        assert_eq!(Program::new(to, &text).values(), ["1"]);
    }
}

#[test]
fn hostile_inputs_end_in_the_error_of_a_limit_in_every_calculus() {
    let limits = Limits::default().with(Limit::Nesting, 20_000).with(Limit::FileSize, 1);
    for calculus in retype::Calculus::all() {
        for (text, flag) in [
            (format!("eval {}1{}", "(".repeat(30_000), ")".repeat(30_000)), "--max-nesting"),
            (format!("let f = {}", "fun x -> ".repeat(30_000)), "--max-nesting"),
            (format!("val v : {}", "(".repeat(30_000)), "--max-nesting"),
            (" ".repeat(1 << 20) + "eval 1", "--max-file-size"),
        ] {
            let mut program = Program::new(calculus.name(), &text);
            program.db.set_limits(limits);
            assert!(program.errors().contains(flag), "{calculus}: {flag}");
        }
    }
}

#[test]
fn a_divergent_eval_passes_a_limit_in_every_calculus() {
    let source =
        Program::new("emlf", "let rec up n = if n < 0 then 0 else 1 + up (n + 1)  eval up 0");
    for calculus in retype::Calculus::all().filter(|it| !["fsub", "mlsub"].contains(&it.name())) {
        let mut image = source.image(calculus.name());
        image.db.set_limits(Limits::default().with(Limit::Steps, 50_000));
        assert!(image.values()[0].contains("--max-steps"), "{calculus}");
    }
}

#[test]
fn a_deep_computation_keeps_little_but_its_stack() {
    let text = "let ten s z = s (s (s (s (s (s (s (s (s (s z)))))))))  let mul m n s = m (n s)
        eval mul ten (mul ten (mul ten (mul ten (mul ten ten)))) (fun n -> n + 1) 0";
    let mut program = Program::new("lam", text);
    program.db.set_limits(Limits::default().with(Limit::Memory, 16));
    assert_eq!(program.values(), ["1000000"]);
}

#[test]
fn threads_change_no_result() {
    let line = |n: usize| match n % 97 {
        0 => format!("type T{n} = forall a. a -> a  let f{n} x = x  let nil = f{n} 1"),
        _ => format!("let f{n} x = head [f{} x, f{} x]", n - 1, n / 2),
    };
    let text = format!("let f0 x = x\n{}", lines(700, line));
    let results = [1, 3].map(|threads| {
        let mut program = Program::new("emlf", &text);
        program.db.set_threads(threads);
        let broken =
            program.db.set_file("b.emlf", calculus("emlf"), &text.replace("[f3", "[1, true, f3"));
        (program.db.check_all(&[broken, program.file]), program.translate("xmlf"))
    });
    assert!(results[0] == results[1] && !results[0].0[0].diagnostics.is_empty());
}
