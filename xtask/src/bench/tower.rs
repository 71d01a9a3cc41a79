//! Types that are small only while their parts are shared.

use anyhow::ensure;

use super::measure::{Job, medians};
use super::{Bench, programs};

pub(super) fn run(bench: &Bench<'_>) -> anyhow::Result<()> {
    let file = bench.write("tower.emlf", &programs::tower(12))?;
    let (check, elaborate) =
        (bench.ours(&["check", &file]), bench.ours(&["translate", &file, "--to", "xmlf"]));
    ensure!(check.output()?.lines().count() == 13, "a type is missing");
    let image = bench.write("tower.xmlf", &elaborate.output()?)?;
    // `run` checks the image and prints no types, which xMLF could only write out in full.
    bench.ours(&["run", &image]).output()?;
    let [check, elaborate] = medians([&check, &elaborate])?;
    println!("tower of 12: check {check}; translate to xMLF {elaborate}");

    let check = bench.ours(&["check", &bench.write("tower.emlf", &programs::tower(20))?]);
    ensure!(check.output()?.lines().count() == 21, "a type is missing");
    let [check] = medians([&check])?;
    println!("tower of 20, with the default limits: check {check}");

    let file = bench.write("tower.ml", &programs::tower(5))?;
    bench.peer("ocamlc", "ocaml-nox", &[])?;
    let limited =
        ["-c", "ulimit -v 8000000; exec timeout 20 ocamlc -stop-after typing -c \"$0\"", &file];
    let finishes = Job::new(bench.folder, "sh", &limited).output().is_ok();
    println!(
        "tower of 5: ocamlc {} in 20 s",
        if finishes { "finishes" } else { "does not finish" }
    );
    Ok(())
}
