//! Checking and translating, against OCaml's checker.

use anyhow::ensure;

use super::measure::in_turn;
use super::{Bench, DEFINITIONS, programs};

pub(super) fn run(bench: &Bench<'_>) -> anyhow::Result<()> {
    let [ours, ocaml] = bench.checkers(|notation| programs::definitions(notation, DEFINITIONS))?;
    let translate = bench.ours(&["translate", "main.emlf", "--to", "f"]);
    let image = bench.write("image.f", &translate.output()?)?;
    ensure!(
        bench.ours(&["check", &image]).output()?.lines().count() >= DEFINITIONS,
        "the image is wrong"
    );
    let [ours, translate, ocaml] = in_turn([&ours, &translate, &ocaml])?;
    ours.compare("check 20,000 definitions", "ocamlc", ocaml);
    translate.compare("translate them to System F", "ocamlc's check", ocaml);

    let [ours, ocaml] = bench.checkers(|notation| programs::nested_lets(notation, 10_000))?;
    let [ours, ocaml] = in_turn([&ours, &ocaml])?;
    ours.compare("check 10,000 nested lets", "ocamlc", ocaml);
    Ok(())
}
