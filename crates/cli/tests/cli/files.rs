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
