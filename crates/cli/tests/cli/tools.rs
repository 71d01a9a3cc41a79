//! The formatter, the REPL and the manual.

use expect_test::expect;

use crate::Folder;

#[test]
fn fmt_rewrites_only_what_it_can_and_must() {
    let folder = Folder::with(&[
        ("messy.emlf", "let  id=fun x->x"),
        ("tidy.f", "let a = 1\n"),
        ("broken.emlf", "let  a=("),
    ]);
    let checked = folder.run("fmt --check messy.emlf tidy.f");
    assert_eq!(
        (checked.status, checked.out.as_str(), folder.read("messy.emlf").as_str()),
        (1, "messy.emlf\n", "let  id=fun x->x")
    );

    let done = folder.run("fmt --unicode broken.emlf messy.emlf");
    assert!(done.status == 1 && done.err.starts_with("error[E0001]"), "{}", done.err);
    assert_eq!(
        [folder.read("broken.emlf"), folder.read("messy.emlf")],
        ["let  a=(", "let id = λx. x\n"]
    );
    assert_eq!(folder.run("fmt --check messy.emlf tidy.f").status, 0);
    assert_eq!(
        folder.pipe("fmt - --from emlf --ascii", "let id = λx. x").out,
        "let id = fun x -> x\n"
    );
    assert_eq!(folder.run("fmt --ascii --unicode tidy.f").status, 2);
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 3);
}

#[test]
fn fmt_keeps_the_encoding() {
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
    let folder = Folder::with(&[]);
    folder.write("wide.emlf", wide("\u{feff}let é=1"));
    folder.write("latin.emlf", b"let \xe9=1");
    assert_eq!(folder.run("fmt wide.emlf latin.emlf").status, 0);
    let read = |name| std::fs::read(folder.0.path().join(name)).unwrap();
    assert_eq!(
        [read("wide.emlf"), read("latin.emlf")],
        [wide("\u{feff}let é = 1\n"), b"let \xe9 = 1\n".to_vec()]
    );
}

#[test]
fn the_repl_works_from_a_pipe() {
    let folder = Folder::with(&[("lib.f", r"let k = /\a. fun (x : a) -> 1")]);
    let input = "let id x =\n  x\nid 1\nlet y = 2 in y\n:type (id,\n 1)\nlet bad = 1 1\n:step id 2\n:translate xmlf id 3
:load lib.f\nk [Bool] true\n:calculus emlf\n:{\nlet a = 1\n  + 2\n:}\n(a, id true)\n:nonsense\n:quit\nid 4";
    let session = folder.pipe("repl", input);
    expect![[r#"
        id : forall a. a -> a
        1
        2
        forall (a >= forall b. b -> b). a * Int
           1  unfold      {|id|} 2
           2  β           {|(fun x -> x) 2|}
              normal      2
        -- Route: emlf -> xmlf

        let id = /\a. fun (x : a) -> x
        eval id [<Int>] 3
        k : forall a. a -> Int
        1
        emlf
        a : Int
        (3, true)
        error[E0102]: expected a function, found `Int`
         --> <repl>:3:11
          |
        3 | let bad = 1 1
          |           ^ this is applied to an argument

        error: there is no command `:nonsense`; `:help` lists them
        2"#]]
    .assert_eq(&format!("{}{}{}", session.out, session.err, session.status));
}

#[cfg(unix)]
#[test]
fn an_interrupt_stops_an_evaluation_and_keeps_the_definitions() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::Command;

    let folder = Folder::with(&[]);
    let mut child = folder.command("repl --max-steps 1000000000000000").spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(b"let rec spin x = spin x  eval spin 1\n:type spin\n")
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "spin : forall a b. a -> b");
    // One that comes before the evaluation has begun has nothing to stop.
    while child.try_wait().unwrap().is_none() {
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(500));
    }
    assert_eq!(lines.collect::<Vec<_>>(), ["forall a b. a -> b"]);
    assert!(
        String::from_utf8(child.wait_with_output().unwrap().stderr)
            .unwrap()
            .contains("interrupted")
    );
}

#[test]
fn the_manual_and_the_completions_have_the_commands() {
    let folder = Folder::with(&[]);
    assert!(folder.run("completions bash").out.contains("--max-steps"));
    assert_eq!(folder.run("man pages").status, 0);
    assert!(folder.read("pages/retype.1").contains(r"retype\-translate"));
    assert!(folder.read("pages/retype-fmt.1").contains(r"\-\-check"));
}
