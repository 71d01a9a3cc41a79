//! What an import brings in, and how translations inline it.

use expect_test::expect;

use crate::{Program, calculus};

fn project(main: &str, others: &[(&str, &str)]) -> Program {
    let mut program = Program::new("emlf", main);
    for (path, text) in others {
        program.db.set_file(path, calculus("emlf"), text);
    }
    program
}

#[test]
fn imports_are_relative_transitive_and_inlined_once() {
    let program = project(
        "import \"lib/left.emlf\"\nimport \"./lib/right.emlf\"\nlet both = same left right\neval base",
        &[
            ("base.emlf", "type T\nval t : T\nlet base = 1\nlet same x y = [x, y]\neval 99"),
            ("lib/left.emlf", "import \"../base.emlf\"\nlet left = t"),
            ("lib/right.emlf", "import \"../lib/../base.emlf\"\nlet right = t"),
        ],
    );
    assert_eq!(program.types(), ["both : List T"]);
    assert_eq!(program.values(), ["1"]);
    assert_eq!(program.translate("xmlf").matches("let base").count(), 1);
}

#[test]
fn an_imported_file_does_not_see_its_importer() {
    let program = project(
        "let head = 1\nimport \"lib.emlf\"\neval first [head]",
        &[("lib.emlf", "let first xs = head xs")],
    );
    expect![[r#"
        -- Route: emlf -> lam

        let head' = head
        let head = 1
        let first = fun xs -> head' xs
        eval first [head]
    "#]]
    .assert_eq(&program.translate("lam"));
    assert_eq!(Program::new("f", &program.translate("f")).values(), ["1"]);
}

#[test]
fn a_cycle_is_named_once() {
    let program = project(
        "import \"a.emlf\"\nlet x = y",
        &[("a.emlf", "import \"b.emlf\""), ("b.emlf", "import \"a.emlf\"\nlet y = 1")],
    );
    let errors = program.db.check(program.file).diagnostics;
    let messages: Vec<_> = errors.iter().map(|error| error.message.as_str()).collect();
    assert_eq!(messages, ["import cycle: `a.emlf` imports `b.emlf`, which imports `a.emlf`"]);
}

#[test]
fn a_missing_import_can_be_supplied_later() {
    let mut program = project("import \"lib.emlf\"\nlet x = y", &[]);
    assert!(program.errors().starts_with("error[E0009]: cannot import `lib.emlf`"));
    program.db.set_file("lib.emlf", calculus("emlf"), "let y = true");
    assert_eq!(program.types(), ["x : Bool"]);
}
