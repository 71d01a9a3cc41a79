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
fn a_limit_is_an_error_that_names_its_flag() {
    let mut program = Program::new("emlf", &tower(40));
    program.db.set_limits(Limits::default().with(Limit::TypeSize, 2000));
    let errors = program.db.check(program.file).diagnostics;
    assert_eq!(
        (errors[0].code, errors[0].help.as_deref()),
        (Code::Limit, Some("`--max-type-size` raises the limit"))
    );

    let mut program = Program::new("emlf", &tower(7));
    program.db.set_limits(Limits::default().with(Limit::Output, 2000));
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
