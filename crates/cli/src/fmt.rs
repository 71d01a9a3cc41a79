//! `retype fmt`.

use std::path::{Path, PathBuf};

use retype::ide::Spelling;

use crate::commands::Session;
use crate::failure::{Failure, Status};
use crate::files::{self, Source};

#[derive(clap::Args)]
pub(crate) struct Fmt {
    /// The files to format in place; `-` goes from standard input to standard output
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Change nothing, but list the files that would change and fail if there are any
    #[arg(long)]
    check: bool,
    /// Write forall, -> and fun instead of ∀, → and λ
    #[arg(long)]
    ascii: bool,
}

pub(crate) fn run(args: &Fmt, mut cx: Session<'_>) -> Result<Status, Failure> {
    let spelling = match (args.ascii, cx.unicode) {
        (true, true) => {
            return Err(Failure::usage("`--ascii` and `--unicode` exclude each other".to_owned()));
        }
        (true, false) => Spelling::Ascii,
        (false, true) => Spelling::Unicode,
        (false, false) => Spelling::Kept,
    };
    let mut status = Status::Success;
    for path in &args.files {
        status = status.max(match format(path, spelling, args.check, &mut cx) {
            Err(Failure::ClosedPipe) => return Err(Failure::ClosedPipe),
            outcome => outcome.unwrap_or_else(Failure::report),
        });
    }
    Ok(status)
}

fn format(
    path: &Path,
    spelling: Spelling,
    only_checks: bool,
    cx: &mut Session<'_>,
) -> Result<Status, Failure> {
    let Source { name, calculus, text, encoding } = cx.disk.source(path)?;
    let file = cx.db.set_file(&name, calculus, &text);
    let formatted = cx.db.format(file, spelling)?;
    match (only_checks, formatted != text) {
        (true, true) => {
            writeln!(cx.out, "{}", name.display())?;
            return Ok(Status::BadInput);
        }
        (false, _) if path == Path::new("-") => cx.out.write_all(&encoding.encode(&formatted))?,
        (false, true) if path.metadata().is_ok_and(|it| it.permissions().readonly()) => {
            return Err(Failure::usage(format!(
                "cannot write `{}`: it is read-only",
                name.display()
            )));
        }
        (false, true) => files::write(path, &encoding.encode(&formatted))?,
        (_, false) => {}
    }
    Ok(Status::Success)
}
