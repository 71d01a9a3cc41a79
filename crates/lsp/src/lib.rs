//! A language server for all of Retype's calculi. `retype lsp` runs it.
//!
//! One thread reads messages and applies edits. Each request is answered on a thread of its own from
//! a snapshot, which an edit or a `$/cancelRequest` cancels.

mod capabilities;
mod diagnostics;
mod documents;
mod positions;
mod requests;
mod server;
mod transport;

use std::io::{self, BufRead, Write};

use retype::Database;

/// Serves one client until it leaves, and tells whether it asked to shut down first.
///
/// `db` has the limits, and the loader for the files that are not open.
///
/// # Errors
/// If `input` cannot be read.
pub fn serve(
    db: Database,
    mut input: impl BufRead,
    output: impl Write + Send + 'static,
) -> io::Result<bool> {
    let mut server = server::Server::new(db, transport::Outbox::new(output));
    while let Some(body) = transport::read(&mut input)? {
        if server.receive(&body).is_break() {
            break;
        }
    }
    Ok(server.finish())
}
