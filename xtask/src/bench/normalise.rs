//! Normalising under binders, against Coq.

use anyhow::ensure;

use super::measure::in_turn;
use super::{Bench, programs};

pub(super) fn run(bench: &Bench<'_>) -> anyhow::Result<()> {
    let coq = |name: &str, command: &str| {
        let file = bench.write(&format!("{name}.v"), &format!("{}{command}\n", programs::COQ))?;
        bench.peer("coqc", "coq", &["-q", "-type-in-type", &file])
    };
    for (title, term, count, size) in [
        ("the Church numeral 1,000,000", "million", "million N N.succ 0%N", 1_000_000),
        (
            "a Church tree of depth 20",
            "full twenty",
            "full twenty N 0%N (fun l r => N.succ (l + r))",
            (1 << 20) - 1,
        ),
    ] {
        let ours = bench.ours(&["run", &bench.write("normal.emlf", &programs::normalising(term))?]);
        // The normal form mentions `s` once for each successor or node, after binding it.
        ensure!(ours.output()?.matches('s').count() == size + 1, "our normal form is wrong");
        let counted = coq("count", &format!("Require Import NArith. Eval vm_compute in {count}."))?
            .output()?;
        ensure!(counted.contains(&format!("= {size}%N")), "Coq's normal form is wrong");
        let by = |tactic| {
            coq(tactic, &format!("Goal True. let x := eval {tactic} in ({term}) in idtac. Abort."))
        };
        let (lazy, compiled, idle) = (by("lazy")?, by("vm_compute")?, coq("idle", "")?);
        let [ours, lazy, compiled, idle] = in_turn([&ours, &lazy, &compiled, &idle])?;
        ours.compare(&format!("normalise and print {title}"), "Coq's lazy", lazy);
        ours.compare("  the same", "Coq's vm_compute", compiled);
        println!("  Coq prints nothing, and takes {idle} with nothing to normalise");
    }
    Ok(())
}
