//! The project's own commands, run as `cargo xtask COMMAND`.

mod bench;
mod clients;
mod compat;
mod conformance;
mod dist;
mod fuzz;
mod isolation;
mod ocaml;
mod program;
mod verify;

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitCode};

use xshell::Shell;

const USAGE: &str = "\
usage: cargo xtask COMMAND

  translate ARGS     build the program, and run `retype translate ARGS`
  conformance DIR    check the .emlf files in DIR against the verdicts in their comments
  verify [N]         check the theorems on test-data/, and on N (10000) programs of each calculus
  ocaml [N]          compare N (10000) random ML programs with what OCaml makes of them
  stdlib [others | damage [N] | files FILE... | times]
                     compare retype-ocaml with ocamlc, on OCaml's standard library
  mistakes [N] [--misses] [--sample K] [--seed S]
                     plant a mistake in each of N (2000) copies of the examples, and see where the errors are
  compat COMMIT [CRATE...]
                     check that the libraries (or only these) and the example files of a release still work
  clients            test the language server in Neovim, and the playground in Chromium
  dist               make an archive of the program, its completions and its manual
  fuzz [MINUTES]     fuzz the parser, and checking with translation, for MINUTES (20) in all
  isolation          show that each calculus builds alone, and depends on no other
  bench [PART]       measure against OCaml and Coq: check, growth, tower, edit, run or normalise
  scaling            the same as `bench growth`";

fn main() -> anyhow::Result<ExitCode> {
    let args: Vec<OsString> = std::env::args_os().skip(1).collect();
    let sh = Shell::new()?;
    match (args.first().and_then(|command| command.to_str()), args.get(1..).unwrap_or_default()) {
        (Some("translate"), _) => {
            let status = Command::new(program::build(&sh)?).args(&args).status()?;
            return Ok(status.code().map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)));
        }
        (Some("conformance"), [folder]) => conformance::run(&sh, Path::new(folder))?,
        (Some("verify"), []) => verify::run(&sh, "10000".as_ref())?,
        (Some("verify"), [count]) => verify::run(&sh, count)?,
        (Some("ocaml"), []) => ocaml::run(&sh, "10000".as_ref())?,
        (Some("ocaml"), [count]) => ocaml::run(&sh, count)?,
        (Some("stdlib"), args) => ocaml::stdlib(&sh, args)?,
        (Some("mistakes"), options) => program::run_example(&sh, "mistakes", options)?,
        (Some("compat"), [commit, crates @ ..]) => compat::run(&sh, commit, crates)?,
        (Some("clients"), []) => clients::run(&sh)?,
        (Some("dist"), []) => dist::run(&sh)?,
        (Some("fuzz"), []) => fuzz::run(&sh, 20)?,
        (Some("fuzz"), [minutes]) => fuzz::run(&sh, minutes.to_string_lossy().parse()?)?,
        (Some("isolation"), []) => isolation::run(&sh)?,
        (Some("scaling"), []) => bench::run(&sh, Some("growth"))?,
        (Some("bench"), []) => bench::run(&sh, None)?,
        (Some("bench"), [part]) => bench::run(&sh, part.to_str())?,
        _ => {
            eprintln!("{USAGE}");
            return Ok(ExitCode::from(2));
        }
    }
    Ok(ExitCode::SUCCESS)
}
