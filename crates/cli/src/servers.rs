//! `retype serve` and `retype lsp`.

use std::io::{self, IsTerminal, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use retype::{Database, Limits};
use retype_playground::{Options, Server};

use crate::failure::{self, Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Serve {
    /// The port on 127.0.0.1; 0 is any free one
    #[arg(long, default_value_t = 7337)]
    port: u16,
    /// Only print the address, even at a terminal
    #[arg(long)]
    no_open: bool,
    /// Size of one request
    #[arg(long, value_name = "KIB", default_value_t = Options::default().size >> 10)]
    max_request: usize,
    /// Time for one request
    #[arg(long, value_name = "SECONDS", default_value_t = Options::default().time.as_secs() as u32, value_parser = clap::value_parser!(u32).range(1..))]
    max_time: u32,
}

pub(crate) fn playground(
    args: &Serve,
    limits: Limits,
    denies_warnings: bool,
    out: &mut dyn Write,
) -> Result<Status, Failure> {
    let mut options = Options::default();
    options.size = args.max_request.saturating_mul(1 << 10);
    options.time = Duration::from_secs(args.max_time.into());
    (options.limits, options.denies_warnings) = (limits, denies_warnings);
    let server = Server::bind(args.port, options).map_err(|error| {
        Failure::usage(format!(
            "cannot listen on port {}: {error}; `--port` chooses another",
            args.port
        ))
    })?;
    writeln!(out, "{}", server.url())?;
    out.flush()?;
    if io::stderr().is_terminal() {
        failure::say("The playground is at this address. Ctrl-C stops it.\n");
        if !args.no_open {
            open_in_browser(&server.url());
        }
    }
    server.run();
    Ok(Status::Success)
}

/// A failure is ignored: the user can still open the address that was printed.
fn open_in_browser(url: &str) {
    let program = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ => "xdg-open",
    };
    let mut command = Command::new(program);
    command.arg(url).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    std::thread::spawn(move || command.status());
}

pub(crate) fn language(db: Database, client: Option<u32>) -> Result<Status, Failure> {
    match retype_lsp::serve_while_client_runs(db, io::stdin(), io::stdout(), client) {
        Ok(true) => Ok(Status::Success),
        // The protocol asks for exit code 1 where the client leaves without a `shutdown`.
        Ok(false) => Ok(Status::BadInput),
        Err(error) => Err(Failure::usage(format!("cannot read the client's messages: {error}"))),
    }
}
