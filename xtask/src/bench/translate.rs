//! Translating to System F, with every hop re-checked, against OCaml's checker.

use anyhow::ensure;

use super::measure::medians;
use super::{Bench, DEFINITIONS, programs};

pub(super) fn run(bench: &Bench<'_>) -> anyhow::Result<()> {
    let [_, ocaml] = bench.checkers(|notation| programs::definitions(notation, DEFINITIONS))?;
    let compact = bench.ours(&["translate", "main.emlf", "--to", "f", "--compact"]);
    let plain = bench.ours(&["translate", "main.emlf", "--to", "f"]);

    // The compact image of an ML program has ML's types. The plain one also has the prelude's wrappers.
    let ml_types = programs::definitions(programs::Notation::Emlf, DEFINITIONS).types;
    let types_of =
        |image: String| bench.ours(&["check", &bench.write("image.f", &image)?]).output();
    ensure!(types_of(compact.output()?)? == ml_types, "the compact image has the wrong types");
    ensure!(types_of(plain.output()?)?.lines().count() >= DEFINITIONS, "the plain image is wrong");

    let [compact, plain, ocaml] = medians([&compact, &plain, &ocaml])?;
    compact.compare("translate 20,000 definitions to compact System F", "ocamlc's check", ocaml);
    plain.compare("translate them to System F through F_c", "ocamlc's check", ocaml);
    Ok(())
}
