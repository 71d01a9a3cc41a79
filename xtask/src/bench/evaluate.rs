//! Running programs, against OCaml's bytecode.

use anyhow::ensure;

use super::Bench;
use super::measure::{Job, in_turn};
use super::programs::{self, Notation};

pub(super) fn run(bench: &Bench<'_>) -> anyhow::Result<()> {
    let ours =
        bench.ours(&["run", &bench.write("church.emlf", &programs::ten_million(Notation::Emlf))?]);
    let source = bench.write("church.ml", &programs::ten_million(Notation::Ocaml))?;
    bench.peer("ocamlc", "ocaml-nox", &["-w", "-a", &source, "-o", "church.byte"])?.output()?;
    let ocaml = Job::new(bench.folder, "ocamlrun", &["church.byte"]);
    ensure!([ours.output()?, ocaml.output()?] == ["10000000\n"; 2], "a result is wrong");
    let [ours, ocaml] = in_turn([&ours, &ocaml])?;
    ours.compare("run ten million in Church numerals", "OCaml bytecode", ocaml);
    Ok(())
}
