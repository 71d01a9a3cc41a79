//! Checking, against OCaml's checker.

use super::measure::in_turn;
use super::{Bench, DEFINITIONS, programs};

pub(super) fn run(bench: &Bench<'_>) -> anyhow::Result<()> {
    let [ours, ocaml] = bench.checkers(|notation| programs::definitions(notation, DEFINITIONS))?;
    let [ours, ocaml] = in_turn([&ours, &ocaml])?;
    ours.compare("check 20,000 definitions", "ocamlc", ocaml);

    let [ours, ocaml] = bench.checkers(|notation| programs::nested_lets(notation, 10_000))?;
    let [ours, ocaml] = in_turn([&ours, &ocaml])?;
    ours.compare("check 10,000 nested lets", "ocamlc", ocaml);
    Ok(())
}
