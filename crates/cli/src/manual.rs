//! Shell completions and manual pages, made from the command line's own definition.

use std::io::Write;
use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::args::Args;
use crate::failure::{Failure, Status};

pub(crate) fn completions(shell: Shell, out: &mut dyn Write) -> Result<Status, Failure> {
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "retype", &mut script);
    out.write_all(&script)?;
    Ok(Status::Success)
}

pub(crate) fn pages(folder: &Path) -> Result<Status, Failure> {
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Args::command(), folder))
        .map_err(|error| {
            Failure::usage(format!("cannot write to `{}`: {error}", folder.display()))
        })?;
    Ok(Status::Success)
}
