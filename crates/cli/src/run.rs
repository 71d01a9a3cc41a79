//! `retype run`.

use std::io::Write;
use std::path::Path;

use retype::Diagnostic;

use crate::failure::{self, Failure, Status};
use crate::session::Session;

pub(crate) fn run(path: &Path, mut session: Session<'_>) -> Result<Status, Failure> {
    let (file, _) = session.open(path)?;
    let results = session.db.run(file)?;
    failure::report(&session.db.warnings(file));
    print_values(results, session.out)
}

/// Prints the value of each `eval` to `out`, or its error to standard error, in order.
pub(crate) fn print_values(
    results: Vec<Result<String, Diagnostic>>,
    out: &mut dyn Write,
) -> Result<Status, Failure> {
    let mut status = Status::Success;
    for result in results {
        match result {
            Ok(value) => writeln!(out, "{value}")?,
            Err(error) => {
                out.flush()?;
                status = status.max(failure::report(&[error]));
            }
        }
    }
    Ok(status)
}
