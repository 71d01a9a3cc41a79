//! `retype check`.

use std::collections::HashSet;
use std::path::PathBuf;

use clap::ValueEnum;
use retype::Diagnostic;

use crate::failure::{self, Failure, Status};
use crate::session::Session;
use crate::{json, watch};

#[derive(clap::Args)]
pub(crate) struct Check {
    /// The files to check; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How to print the types and errors
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Show each MLF type's ML approximation, where it has one
    #[arg(long)]
    ml: bool,
    /// Check again whenever a file or one of its imports changes
    #[arg(long)]
    watch: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Types on standard output, and errors on standard error
    Text,
    /// One object on standard output
    Json,
}

pub(crate) fn run(args: &Check, mut session: Session<'_>) -> Result<Status, Failure> {
    session.db.set_ml_approximations(args.ml);
    session.db.set_keeps_terms(args.watch);
    if args.watch {
        watch::repeat(&args.files, &mut session, |session| check_once(args, session))
    } else {
        refuse_huge_pages();
        check_once(args, &mut session)
    }
}

/// A short run gains little from the allocator's pages of 2 MiB. They add half to its memory, and a virtual
/// machine can take milliseconds to supply each, while the other threads wait.
fn refuse_huge_pages() {
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(true);
}

fn check_once(
    &Check { ref files, format, .. }: &Check,
    Session { db, disk, out, .. }: &mut Session<'_>,
) -> Result<Status, Failure> {
    let mut status = Status::Success;
    let (mut definitions, mut diagnostics) = (Vec::new(), Vec::new());
    let opened: Vec<_> = files.iter().map(|path| disk.open(db, path)).collect();
    let readable: Vec<_> = opened.iter().flatten().map(|&(file, _)| file).collect();
    let mut results = db.check_all(&readable).into_iter();
    for file in opened {
        let mut checked = match file {
            Ok((file, _)) => {
                let mut checked = results.next().expect("each readable file has a result");
                checked.diagnostics.splice(0..0, db.source_warnings(file));
                checked
            }
            Err(failure) => {
                status = status.max(failure.report());
                continue;
            }
        };
        // Two files may import a third, whose errors are shown once.
        let path_of = |error: &Diagnostic| error.primary.location.path.clone();
        let reported: HashSet<PathBuf> = diagnostics.iter().map(path_of).collect();
        checked.diagnostics.retain(|error| !reported.contains(&error.primary.location.path));
        if format == Format::Text {
            for definition in &checked.definitions {
                definition
                    .ty
                    .iter()
                    .try_for_each(|ty| writeln!(out, "{} : {ty}", definition.name))?;
            }
            out.flush()?;
            failure::report(&checked.diagnostics);
        }
        definitions.append(&mut checked.definitions);
        diagnostics.append(&mut checked.diagnostics);
    }
    // A file that could not be read would look like one without errors.
    if format == Format::Json && status == Status::Success {
        writeln!(out, "{}", json::report(&definitions, &diagnostics))?;
        out.flush()?;
    }
    Ok(status.max(Status::of(&diagnostics)))
}
