//! Running a command again whenever a file that it has read changes.

use std::path::PathBuf;
use std::time::Duration;

use crate::failure::{self, Failure, Status};
use crate::session::Session;

/// How often the files are looked at. Polling works on every file system, and with editors that save
/// by renaming.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// Runs `command` on `inputs` after each change, until the output is closed or the process is stopped.
pub(crate) fn repeat(
    inputs: &[PathBuf],
    session: &mut Session<'_>,
    mut command: impl FnMut(&mut Session<'_>) -> Result<Status, Failure>,
) -> Result<Status, Failure> {
    if inputs.iter().any(|path| path.as_os_str() == "-") {
        return Err(Failure::usage("standard input cannot be watched".to_owned()));
    }
    loop {
        match command(session) {
            Err(Failure::ClosedPipe) => return Ok(Status::Success),
            Err(failure @ Failure::OutputIsInput { .. }) => return Err(failure),
            Err(failure) => _ = failure.report(),
            Ok(_) => {}
        }
        failure::say("-- watching for changes; Ctrl-C stops\n");
        let changed: Vec<PathBuf> = loop {
            std::thread::sleep(POLL_INTERVAL);
            let changed = session.disk.changed();
            if !changed.is_empty() {
                break changed;
            }
        };
        changed.iter().for_each(|path| session.db.reload(path));
    }
}
