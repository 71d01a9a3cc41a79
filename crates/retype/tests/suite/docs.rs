//! Runs the examples in the manual.
//!
//! A block tagged with a calculus must be accepted. If the next block is a `console` one, each of
//! its commands is run on that program, and must print what follows it.

use retype::{Calculus, Code, Route};

use crate::{Program, calculus, files_in, repository};

/// Each fenced block's tag and text.
fn blocks(page: &str) -> Vec<(&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()).collect()
}

fn output(program: &Program, command: &str) -> String {
    match command.split_whitespace().collect::<Vec<_>>()[..] {
        ["retype", "check", _] if program.errors().is_empty() => program.types().join("\n"),
        ["retype", "check", _] => program.errors(),
        ["retype", "run", _] => program.values().join("\n"),
        ["retype", "translate", _, "--to", to, ref flags @ ..] => program.along(
            &Route::find(program.calculus, &[], calculus(to))
                .unwrap()
                .simplify(flags == ["--simplify"]),
        ),
        _ => panic!("cannot run `{command}`"),
    }
}

#[test]
fn examples_in_the_manual_are_right() {
    let mut commands = 0;
    for path in files_in("docs").into_iter().chain([repository().join("README.md")]) {
        let page = std::fs::read_to_string(&path).unwrap();
        let blocks = blocks(&page);
        for (n, &(tag, text)) in
            blocks.iter().enumerate().filter(|(_, block)| block.0.parse::<Calculus>().is_ok())
        {
            let program = Program::new(tag, text);
            let Some(&("console", transcript)) = blocks.get(n + 1) else {
                assert_eq!(program.errors(), "", "in {}", path.display());
                continue;
            };
            for exchange in transcript.split("$ ").skip(1) {
                let (command, expected) = exchange.split_once('\n').unwrap();
                assert_eq!(
                    output(&program, command).trim_end(),
                    expected.trim_end(),
                    "in {}",
                    path.display()
                );
                commands += 1;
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
