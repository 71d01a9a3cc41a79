//! The `retype` program.

mod args;
mod commands;
mod failure;
mod files;
mod fmt;
mod json;
mod lab;
mod manual;
mod questions;
mod repl;
mod servers;
mod watch;

use std::process::ExitCode;

use clap::Parser;

use crate::failure::{Failure, Status};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let status = commands::run(args::Args::parse()).unwrap_or_else(Failure::report);
    ExitCode::from(match status {
        Status::Success => 0,
        Status::BadInput => 1,
        Status::BadUsage => 2,
        Status::Internal => 70,
    })
}
