//! Normalising under binders, against Coq.

use anyhow::ensure;

use super::measure::{Job, medians};
use super::{Bench, programs};

pub(super) fn run(bench: &Bench<'_>) -> anyhow::Result<()> {
    let coq = |name: &str, command: &str| {
        let file = bench.write(&format!("{name}.v"), &format!("{}{command}\n", programs::COQ))?;
        bench.peer("coqc", "coq", &["-q", "-type-in-type", &file])
    };
    let silent = crate::program::build_optimised(bench.sh, &["--example", "normalise"])?;
    for (title, term, count, size, nodes_each) in [
        ("the Church numeral 1,000,000", "million", "million N N.succ 0%N", 1_000_000, 2),
        (
            "a Church tree of depth 20",
            "full twenty",
            "full twenty N 0%N (fun l r => N.succ (l + r))",
            (1 << 20) - 1,
            4,
        ),
    ] {
        let ours = bench.ours(&["run", &bench.write("normal.emlf", &programs::normalising(term))?]);
        // The normal form mentions `s` once for each successor or node, after binding it.
        ensure!(ours.output()?.matches('s').count() == size + 1, "our normal form is wrong");
        let erased = bench.ours(&["translate", "normal.emlf", "--to", "lam"]).output()?;
        let silent = Job::new(bench.folder, &silent, &[&bench.write("normal.lam", &erased)?]);
        // There are also the two binders, and one more variable.
        ensure!(silent.output()? == format!("{}\n", nodes_each * size + 3), "its size is wrong");
        let counted = coq("count", &format!("Require Import NArith. Eval vm_compute in {count}."))?
            .output()?;
        ensure!(counted.contains(&format!("= {size}%N")), "Coq's normal form is wrong");
        let by = |tactic| {
            coq(tactic, &format!("Goal True. let x := eval {tactic} in ({term}) in idtac. Abort."))
        };
        let (lazy, compiled, idle) = (by("lazy")?, by("vm_compute")?, coq("idle", "")?);
        let [silent, ours, lazy, compiled, idle] =
            medians([&silent, &ours, &lazy, &compiled, &idle])?;
        silent.compare(&format!("normalise {title}"), "Coq's lazy", lazy);
        silent.compare("  the same", "Coq's vm_compute", compiled);
        println!("  `retype run`, which also checks the program and prints the result: {ours}");
        println!("  Coq prints nothing, and takes {idle} with nothing to normalise");
    }
    Ok(())
}
