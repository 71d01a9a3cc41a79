//! `retype fmt`.

use std::path::{Path, PathBuf};

use retype::Calculus;
use retype::ide::Spelling;
use walkdir::{DirEntry, WalkDir};

use crate::failure::{self, Failure, Status};
use crate::files::Source;
use crate::save;
use crate::session::Session;

#[derive(clap::Args)]
pub(crate) struct Fmt {
    /// The files to format in place, or folders of them; `-` goes from standard input to standard output
    #[arg(required = true, value_name = "PATH")]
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
    let from = cx.disk.from;
    for path in args.files.iter().flat_map(|path| sources(path, from)) {
        let outcome = path.and_then(|path| format(&path, spelling, args.check, &mut cx));
        status = status.max(match outcome {
            Err(Failure::ClosedPipe) => return Err(Failure::ClosedPipe),
            outcome => outcome.unwrap_or_else(Failure::report),
        });
    }
    Ok(status)
}

/// `path` itself or, if it is a folder, the source files under it in the order of their names.
///
/// Links inside the folder are not followed, so the search never leaves it or goes round in circles.
fn sources(path: &Path, only: Option<Calculus>) -> Vec<Result<PathBuf, Failure>> {
    if path == Path::new("-") || !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let is_hidden = |entry: &DirEntry| {
        entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let is_source = |entry: &DirEntry| {
        let calculus = Calculus::of_path(entry.path());
        entry.file_type().is_file() && calculus.is_some() && (only.is_none() || only == calculus)
    };
    let unreadable = |error: walkdir::Error| {
        let folder = error.path().unwrap_or(path).display().to_string();
        let cause = error.into_io_error().map(failure::describe).unwrap_or_default();
        Failure::usage(format!("cannot read `{folder}`: {cause}"))
    };
    let entries = WalkDir::new(path).sort_by_file_name().into_iter();
    let found: Vec<_> = entries
        .filter_entry(|entry| !is_hidden(entry))
        .filter(|entry| entry.as_ref().map_or(true, is_source))
        .map(|entry| entry.map(DirEntry::into_path).map_err(unreadable))
        .collect();
    if found.is_empty() {
        failure::say(&format!("warning: `{}` holds no files to format\n", path.display()));
    }
    found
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
        (false, true) => save::save(path, &encoding.encode(&formatted))
            .map_err(|error| Failure::unwritable(path, error))?,
        (_, false) => {}
    }
    Ok(Status::Success)
}
