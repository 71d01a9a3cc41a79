//! Fuzzes the parser, and checking with translation, starting from the files of `test-data`.

use xshell::{Shell, cmd};

use crate::program::{CARGO, manifest};

/// Enough for each seed to be translated into every calculus, in both styles.
const TARGETS: u8 = 26;
/// A longer input makes each run slower, and shows little more.
const LONGEST_INPUT: &str = "-max_len=4096";

/// Runs each of the two targets for half of `minutes`.
pub(crate) fn run(sh: &Shell, minutes: u64) -> anyhow::Result<()> {
    let root = manifest().with_file_name("");
    sh.change_dir(&root);
    let [parse, translate] = ["parse", "translate"].map(|it| root.join("fuzz/corpus").join(it));
    for folder in ["test-data/examples", "test-data/errata", "test-data/errors", "xtask/workloads"]
    {
        for path in sh.read_dir(folder)? {
            let name =
                path.strip_prefix(&root)?.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "-");
            let Some((_, calculus)) = name.rsplit_once('.').filter(|it| it.1 != "ml") else {
                continue;
            };
            let text = sh.read_file(&path)?;
            sh.write_file(parse.join(&name), &text)?;
            for target in (b'A'..).take(TARGETS.into()).map(char::from) {
                sh.write_file(
                    translate.join(format!("{target}-{name}")),
                    format!("{calculus} {target}{text}"),
                )?;
            }
        }
    }
    let time = format!("-max_total_time={}", minutes * 30);
    // The parser's target builds without the rest of the library.
    for (target, features) in [("parse", Some("--no-default-features")), ("translate", None)] {
        // The libraries have no `unsafe`, so a sanitizer would mostly slow the search.
        let fuzz = cmd!(
            sh,
            "{CARGO} fuzz run --sanitizer none {features...} {target} -- {time} {LONGEST_INPUT} -timeout=20"
        );
        fuzz.quiet().run()?;
    }
    Ok(())
}
