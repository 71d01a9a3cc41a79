//! The `retype` program.

mod args;
mod check;
mod commands;
mod failure;
mod files;
mod fmt;
mod json;
mod lab;
mod manual;
mod output;
mod questions;
mod repl;
mod run;
mod save;
mod servers;
mod session;
mod translate;
mod watch;

use std::process::ExitCode;

use clap::Parser;

use crate::failure::{Failure, Status};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Recursion that outgrows the stack allocates more of it, anew in each pass over a deep term.
/// Starting with a large stack saves that work.
const STACK_BYTES: usize = 256 << 20;

fn main() -> ExitCode {
    let run = || commands::dispatch(args::Args::parse()).unwrap_or_else(Failure::report);
    let status = match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => run(),
    };
    ExitCode::from(match status {
        Status::Success => 0,
        Status::BadInput => 1,
        Status::BadUsage => 2,
        Status::Internal => 70,
    })
}
