//! Runs the examples in the manual.
//!
//! A block tagged with a calculus must be accepted, unless a `console` block follows it. Each
//! command of a `console` block must print what follows it, and any file that it names holds the
//! block before.

use std::path::{Path, PathBuf};
use std::process::Command;

use retype::{Calculus, Code};

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// Each fenced block's tag and text.
fn blocks(page: &str) -> Vec<(&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()).collect()
}

/// The arguments of `command`, which may have single quotes.
fn arguments(command: &str) -> Vec<&str> {
    let parts = command.strip_prefix("retype ").unwrap().split('\'').enumerate();
    let words =
        |(n, part)| if n % 2 == 0 { str::split_whitespace(part).collect() } else { vec![part] };
    parts.flat_map(words).collect()
}

/// Whether `command` succeeds, and what it prints on both streams.
fn run(command: &str, program: &str) -> (bool, String) {
    let (folder, arguments) = (tempfile::tempdir().unwrap(), arguments(command));
    for name in arguments.iter().filter(|name| Calculus::of_path(Path::new(name)).is_some()) {
        std::fs::write(folder.path().join(name), program).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_retype"));
    let output = command.args(arguments).current_dir(&folder).env_remove("CLICOLOR_FORCE").output();
    let output = output.unwrap();
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn examples_in_the_manual_are_right() {
    let pages =
        std::fs::read_dir(repository().join("docs")).unwrap().map(|page| page.unwrap().path());
    let mut commands = 0;
    for path in pages.chain([repository().join("README.md")]) {
        let page = std::fs::read_to_string(&path).unwrap();
        let (blocks, mut program) = (blocks(&page), "");
        for (n, &(tag, text)) in blocks.iter().enumerate() {
            if tag == "console" {
                for exchange in text.split("$ ").skip(1) {
                    let (command, expected) = exchange.split_once('\n').unwrap();
                    let (_, found) = run(command, program);
                    assert!(found.trim_end() == expected.trim_end(), "`{command}` prints\n{found}");
                    commands += 1;
                }
            } else if tag.parse::<Calculus>().is_ok() {
                program = text;
                let (is_accepted, report) = run(&format!("retype check main.{tag}"), program);
                let is_shown = blocks.get(n + 1).is_some_and(|next| next.0 == "console");
                assert!(is_accepted || is_shown, "in {}\n{report}", path.display());
            }
        }
    }
    assert!(commands > 0);
}

#[test]
fn the_manual_lists_every_error_code() {
    let page = std::fs::read_to_string(repository().join("docs/command-line.md")).unwrap();
    for code in Code::ALL {
        assert!(page.contains(&format!("| `{}` |", code.as_str())), "{code:?}");
    }
}
