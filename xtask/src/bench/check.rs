//! Checking, against OCaml's checker.

use anyhow::ensure;

use super::measure::{Job, medians};
use super::programs::{self, Notation};
use super::{Bench, DEFINITIONS, modules};

const LINES: usize = 20_000;

pub(super) fn run(bench: &Bench<'_>) -> anyhow::Result<()> {
    let [ours, ocaml] = bench.checkers(|notation| programs::definitions(notation, DEFINITIONS))?;
    let [ours, ocaml] = medians([&ours, &ocaml])?;
    ours.compare("check 20,000 definitions", "ocamlc", ocaml);

    let [ours, ocaml] = checkers_of_modules(bench)?;
    let [ours, ocaml] = medians([&ours, &ocaml])?;
    ours.compare("check 20,000 lines with data types and matching", "ocamlc", ocaml);

    let [ours, ocaml] = bench.checkers(|notation| programs::nested_lets(notation, 10_000))?;
    let [ours, ocaml] = medians([&ours, &ocaml])?;
    ours.compare("check 10,000 nested lets", "ocamlc", ocaml);
    Ok(())
}

/// The jobs that check the program with data types, once both have given each definition the same type.
fn checkers_of_modules(bench: &Bench<'_>) -> anyhow::Result<[Job; 2]> {
    let ours = bench.write("modules.emlf", &modules::program(Notation::Emlf, LINES))?;
    let theirs = bench.write("modules.ml", &modules::program(Notation::Ocaml, LINES))?;
    let ocamlc =
        |args: &[&str]| bench.peer("ocamlc", "ocaml-nox", &[args, &["-w", "-a", &theirs]].concat());
    let found = modules::our_types(&bench.ours(&["check", "--ml", &ours]).output()?);
    let expected = modules::ocaml_types(&ocamlc(&["-i"])?.output()?);
    ensure!(!found.is_empty() && found == expected, "the two checkers give different types");
    Ok([bench.ours(&["check", &ours]), ocamlc(&["-stop-after", "typing", "-c"])?])
}
