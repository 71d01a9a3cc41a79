//! Files as people save them, and as they change.

use std::io::{BufRead, BufReader};

use crate::Folder;

#[test]
fn encodings_and_upper_case_extensions_change_nothing() {
    let (folder, text) = (Folder::with(&[("empty.emlf", "")]), "let café = \"é\"\r\n");
    folder.write(
        "wide.EMLF",
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    folder.write("latin.emlf", text.chars().map(|c| c as u8).collect::<Vec<_>>());
    let checked = folder.run("check wide.EMLF latin.emlf empty.emlf");
    assert_eq!((checked.status, checked.out), (0, "café : String\n".repeat(2)));
    assert_eq!(checked.err, "warning: `latin.emlf` is not UTF-8, and was read as Windows-1252\n");
}

#[test]
fn a_file_past_its_limit_names_the_flag() {
    let folder = Folder::with(&[("large.emlf", &" ".repeat((1 << 20) + 1))]);
    let refused = folder.run("check large.emlf --max-file-size 1");
    assert!(
        refused.status == 1 && refused.err.contains("`--max-file-size` raises"),
        "{}",
        refused.err
    );
    assert_eq!(folder.run("check large.emlf --max-file-size 2").status, 0);
}

#[test]
fn watching_follows_the_file_and_its_imports() {
    for (command, [first, second, third]) in [
        ("check a.emlf --watch", ["y : Int", "y : Bool", "z : Bool"]),
        ("translate a.emlf --to f --watch", ["let x = 1", "let x = true", "let z = x"]),
    ] {
        let folder =
            Folder::with(&[("a.emlf", "import \"b.emlf\" let y = x"), ("b.emlf", "let x = 1")]);
        let mut child = folder.command(command).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.any(|line| line == first));
        folder.write("b.emlf", "let x = true");
        assert!(lines.any(|line| line == second));
        std::fs::remove_file(folder.0.path().join("a.emlf")).unwrap();
        let mut errors = BufReader::new(child.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
        assert!(errors.any(|line| line.contains("there is no such file")));
        folder.write("a.emlf", "import \"b.emlf\" let z = x");
        assert!(lines.any(|line| line == third));
        child.kill().unwrap();
        child.wait().unwrap();
    }
}

#[cfg(unix)]
#[test]
fn watching_follows_a_link_that_is_made_to_lead_elsewhere() {
    for (import, link, [old, new]) in [
        ("lib.emlf", "lib.emlf", ["old/lib.emlf", "new/lib.emlf"]),
        ("current/lib.emlf", "current", ["old", "new"]),
    ] {
        let folder = Folder::with(&[("a.emlf", &format!("import \"{import}\" let y = x"))]);
        for (name, text) in [("old", "let x = 1"), ("new", "let x = true")] {
            std::fs::create_dir(folder.0.path().join(name)).unwrap();
            folder.write(&format!("{name}/lib.emlf"), text);
        }
        folder.link(link, old);
        let mut child = folder.command("check a.emlf --watch").spawn().unwrap();
        let (output, (send, lines)) =
            (BufReader::new(child.stdout.take().unwrap()), std::sync::mpsc::channel());
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|it| send.send(it))
        });
        let prints = |wanted: &str| {
            let next = || lines.recv_timeout(std::time::Duration::from_secs(60)).ok();
            std::iter::from_fn(next).any(|line| line == wanted)
        };
        let has_read_old = prints("y : Int");
        folder.link("draft", new);
        std::fs::rename(folder.0.path().join("draft"), folder.0.path().join(link)).unwrap();
        let has_read_new = prints("y : Bool");
        folder.write("new/lib.emlf", "let x = ()");
        let watches_new = prints("y : Unit");
        child.kill().unwrap();
        child.wait().unwrap();
        assert_eq!([has_read_old, has_read_new, watches_new], [true; 3], "{import}");
    }
}

#[test]
fn an_import_of_another_calculus_is_not_overwritten() {
    let folder = Folder::with(&[
        ("direct.emlf", "let one = 1 import \"lib.f\""),
        ("indirect.emlf", "import \"direct.emlf\" let one = 1"),
        ("lib.f", "let two = 2"),
    ]);
    for source in ["direct.emlf", "indirect.emlf"] {
        let refused = folder.run(&format!("explain {source} one -o lib.f"));
        assert_eq!((refused.status, folder.read("lib.f").as_str()), (2, "let two = 2"));
    }
}

#[test]
fn comments_may_be_in_any_encoding() {
    let folder = Folder::with(&[("main.emlf", "import \"lib.emlf\" eval s")]);
    let library = |code: &str| [code.as_bytes(), b" -- \x93\xfa\x96\x7b\x82\xa0\r"].concat();
    folder.write("lib.emlf", library("\rlet s=\"é--\""));
    let warning = |name| {
        format!("warning: `{name}` is not UTF-8, but only in comments, the first on line 2\n")
    };
    let ran = folder.run("run main.emlf");
    assert_eq!((ran.status, ran.out.as_str(), ran.err), (0, "\"é--\"\n", warning("lib.emlf")));

    let (path, formatted) = (folder.0.path().join("lib.emlf"), library("let s = \"é--\""));
    let input = std::fs::File::open(&path).unwrap();
    let piped = folder.command("fmt - --from emlf").stdin(input).output().unwrap();
    assert_eq!((&piped.stdout, piped.stderr), (&formatted, warning("<stdin>").into_bytes()));
    assert_eq!(folder.run("fmt lib.emlf").status, 0);
    assert_eq!(std::fs::read(path).unwrap(), formatted);
}

#[test]
fn fmt_takes_folders() {
    let (folder, messy) = (Folder::with(&[]), "let a=1");
    for name in ["src/deep", "src/.hidden", "empty"] {
        std::fs::create_dir_all(folder.0.path().join(name)).unwrap();
    }
    let sources = ["src/b.emlf", "src/deep/c.F", "src/z.emlf"];
    let others = ["src/.draft.emlf", "src/.hidden/d.emlf", "src/notes.txt", "outside.emlf"];
    sources.iter().chain(&others).for_each(|name| folder.write(name, messy));
    folder.write("src/a.emlf", "let a=(");
    #[cfg(unix)]
    for (link, target) in [("src/deep/up", ".."), ("src/link.emlf", "../outside.emlf")] {
        folder.link(link, target);
    }
    let listed = |args| {
        let outcome = folder.run(args);
        (outcome.status, outcome.out.replace('\\', "/"))
    };
    assert_eq!(listed("fmt --check src"), (1, format!("{}\n", sources.join("\n"))));
    assert_eq!(listed("fmt --check src --from f"), (1, "src/deep/c.F\n".into()));
    assert_eq!(listed("fmt --check src/.hidden"), (1, "src/.hidden/d.emlf\n".into()));

    let done = folder.run("fmt src");
    assert!(done.status == 1 && done.err.contains("a.emlf:1"), "{}", done.err);
    assert_eq!(sources.map(|name| folder.read(name)), ["let a = 1\n"; 3]);
    assert_eq!(others.map(|name| folder.read(name)), [messy; 4]);
    let none = folder.run("fmt empty");
    assert_eq!(
        (none.status, none.err.as_str()),
        (0, "warning: `empty` holds no files to format\n")
    );
}
