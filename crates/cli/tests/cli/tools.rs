//! The formatter, the REPL and the manual.

use std::io::{BufRead, BufReader, Write};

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

    let path = folder.0.path().join("messy.emlf");
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(path, permissions).unwrap();
    assert_eq!(
        folder.run("fmt --ascii messy.emlf").err,
        "error: cannot write `messy.emlf`: it is read-only\n"
    );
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

#[test]
fn the_repl_prints_each_value_with_its_type() {
    let folder = Folder::with(&[("lib.emlf", "let one = 1 eval true")]);
    let input = "fun x -> x\neval one eval head nil eval \"s\"
let rec down n = if n == 0 then [] else n :: down (n - 1)\ndown 21\n:calculus lam\n(1, true)";
    expect![[r#"
        one : Int
        fun x -> x : forall a. a -> a
        1 : Int
        "s" : String
        down : Int -> List Int
        [21, 20, 19, 18, 17, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1]
          : List Int
        lam
        (1, true)
    "#]]
    .assert_eq(&folder.pipe("repl --types lib.emlf", input).out);
    for calculus in retype::Calculus::all().map(|it| it.name()).filter(|&it| it != "lam") {
        let session = folder.pipe(&format!("repl --types --from {calculus}"), "1 + 2");
        assert_eq!(session.out, "3 : Int\n", "{calculus}");
    }
}

#[test]
fn an_error_at_run_time_shows_only_what_was_typed() {
    expect![[r#"
        error[E0302]: `head` was given the empty list
         --> <repl>:2:1
          |
        2 | head nil
          | ^^^^^^^^ while evaluating this

        error[E0302]: `tail` was given the empty list
         --> <repl>:1:1
          |
        1 | eval tail nil
          | ^^^^^^^^^^^^^ while evaluating this

    "#]]
    .assert_eq(&Folder::with(&[]).pipe("repl", "head nil\neval tail nil").err);
}

#[test]
fn definitions_wait_while_a_changed_file_or_another_dialect_rejects_them() {
    let folder = Folder::with(&[("my lib.emlf", "let v = 1")]);
    let mut child = folder.command("repl").spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut enter = |entry: &str| {
        writeln!(child.stdin.as_mut().unwrap(), "{entry}").unwrap();
        lines.next().unwrap()
    };
    assert_eq!(
        [enter(r":load my\ lib.emlf"), enter(":{ let w = v + 1 :}")],
        ["v : Int", "w : Int"]
    );
    folder.write("my lib.emlf", "let v = true");
    assert_eq!([enter(":l my lib.emlf"), enter("v")], ["v : Bool", "true"]);
    folder.write("my lib.emlf", "let v = 10");
    assert_eq!(
        [enter(":l my lib.emlf"), enter(":c emlf:ml"), enter("w")],
        ["v : Int", "emlf:ml", "11"]
    );
    let errors = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert_eq!(errors, "warning: `let w = v + 1` is set aside: expected `Int`, found `Bool`\n");
}

#[cfg(unix)]
#[test]
fn an_interrupt_stops_an_evaluation_and_keeps_the_definitions() {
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

/// `script` is part of util-linux, and gives a program a terminal.
#[cfg(target_os = "linux")]
#[test]
fn at_a_terminal_there_are_completion_history_and_interrupts() {
    use std::process::{Command, Stdio};
    use std::time::Duration;

    let folder = Folder::with(&[]);
    let repl = format!("exec '{}' repl --max-steps 1000000000000000", env!("CARGO_BIN_EXE_retype"));
    let mut script = Command::new("script");
    script
        .args(["-qec", &repl, "/dev/null"])
        .env("TERM", "xterm")
        .env("XDG_STATE_HOME", folder.0.path());
    let mut child = script.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (output, (send, lines)) =
        (BufReader::new(child.stdout.take().unwrap()), std::sync::mpsc::channel());
    std::thread::spawn(move || {
        output.lines().map_while(Result::ok).try_for_each(|it| send.send(it))
    });
    // Keys that come before the program reads them may be lost, so they are pressed until they work.
    let mut press = |keys: &str, wanted: &str| {
        let has_come = (0..60).any(|_| {
            child.stdin.as_mut().unwrap().write_all(keys.as_bytes()).unwrap();
            std::iter::from_fn(|| lines.recv_timeout(Duration::from_secs(1)).ok())
                .any(|it| it.contains(wanted))
        });
        if !has_come {
            child.kill().unwrap();
        }
        assert!(has_come, "{wanted}");
    };
    press("", "Ctrl-D leaves");
    press("let rec spin x = spin x  eval spin 1\r", "spin : forall");
    press("\x03", "interrupted");
    press("6 * 7\r", "42 : Int");
    press(":t (spi\t 1, 2)\r", "forall a. a * Int");
    press("\x1b[A\r", "forall a. a * Int");
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(folder.read("retype/history").contains(":t (spin 1, 2)"));
}

#[test]
fn the_manual_and_the_completions_have_the_commands() {
    let folder = Folder::with(&[]);
    assert!(folder.run("completions bash").out.contains("--max-steps"));
    assert_eq!(folder.run("man pages").status, 0);
    assert!(folder.read("pages/retype.1").contains(r"retype\-translate"));
    assert!(folder.read("pages/retype-fmt.1").contains(r"\-\-check"));
}

#[test]
fn the_language_server_takes_the_process_of_its_client() {
    let message = |body: &str| format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let input = [
        r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}"#,
        r#"{"jsonrpc":"2.0","id":2,"method":"shutdown"}"#,
        r#"{"jsonrpc":"2.0","method":"exit"}"#,
    ];
    for separator in [' ', '='] {
        let args = format!("lsp --stdio --clientProcessId{separator}{}", std::process::id());
        let served = Folder::with(&[]).pipe(&args, &input.map(message).concat());
        assert!(served.status == 0 && served.out.contains("capabilities"), "{}", served.err);
    }
}
