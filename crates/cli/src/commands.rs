//! Setting up a session from the shared options, and handing it to the chosen command.
//!
//! Only `main` imports this module. What the commands share is in `session`, `files` and `failure`.

use std::io::{self, BufWriter, Write};
use std::mem::ManuallyDrop;

use retype::types::Options;
use retype::{Database, Limit};

use crate::args::{Args, Command};
use crate::failure::{Failure, Status};
use crate::files::Disk;
use crate::session::Session;
use crate::{check, fmt, lab, manual, questions, repl, run, servers, translate};

/// The default for `--threads` is at most this. Much of a job is sequential, so more would only wait.
const MOST_THREADS: usize = 8;

pub(crate) fn dispatch(args: Args) -> Result<Status, Failure> {
    let (limits, unicode) = (args.limits.limits(), args.unicode);
    let disk = &Disk::new(args.from, limits.get(Limit::FileSize), args.deny_warnings);
    // The process ends next, which frees the memory far sooner than dropping would.
    let db = &mut *ManuallyDrop::new(Database::with_loader(disk.clone()));
    let cores = std::thread::available_parallelism().map_or(1, |it| it.get().min(MOST_THREADS));
    db.set_threads(args.threads.map_or(cores, |threads| threads.get()));
    db.set_limits(limits);
    db.set_unicode(unicode);
    db.set_deny_warnings(args.deny_warnings);
    let mut options = Options::default();
    (options.unicode, options.limits) = (unicode, limits);
    let out = &mut BufWriter::with_capacity(1 << 16, io::stdout());

    let session = Session { db, disk, unicode, out };
    let status = match args.command {
        Command::Check(args) => check::run(&args, session)?,
        Command::Translate(args) => translate::run(&args, session)?,
        Command::Run { file } => run::run(&file, session)?,
        Command::Verify(args) => lab::verify(&args, session)?,
        Command::Trace(args) => lab::trace(&args, session)?,
        Command::Explain(args) => lab::explain(&args, session)?,
        Command::Fmt(args) => fmt::run(&args, session)?,
        Command::Repl(args) => repl::run(&args, session)?,
        Command::Serve(serve) => servers::playground(&serve, limits, args.deny_warnings, out)?,
        Command::Lsp { client_process_id, .. } => {
            servers::language(std::mem::take(db), client_process_id)?
        }
        Command::Completions { shell } => manual::completions(shell, out)?,
        Command::Man { folder } => manual::pages(&folder)?,
        Command::Routes => translate::routes(out)?,
        Command::Instance { types, relation } => {
            questions::instance(&types, args.from, relation, options, out)?
        }
        Command::Unify(types) => questions::unify(&types, options, out)?,
        Command::Members { scheme, ty, count } => {
            questions::members(&scheme, ty.as_deref(), count.into(), options, out)?
        }
    };
    out.flush()?;
    Ok(status)
}
