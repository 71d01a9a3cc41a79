//! Each kind of input, against one ten times its size.

use super::measure::in_turn;
use super::programs::{self, Notation};
use super::{Bench, DEFINITIONS};

pub(super) fn run(bench: &Bench<'_>) -> anyhow::Result<()> {
    type Workload = fn(usize) -> String;
    let workloads: [(&str, usize, Workload); 5] = [
        ("definitions", DEFINITIONS, |size| programs::definitions(Notation::Emlf, size).text),
        ("impredicative definitions", DEFINITIONS, programs::impredicative),
        ("nested lets", 10_000, |size| programs::nested_lets(Notation::Emlf, size).text),
        ("curried parameters", 10_000, programs::curried),
        ("list elements", 50_000, programs::list),
    ];
    for (name, size, workload) in workloads {
        let small = bench.ours(&["check", &bench.write("small.emlf", &workload(size))?]);
        let large = bench.ours(&["check", &bench.write("large.emlf", &workload(10 * size))?]);
        let [small, large] = in_turn([&small, &large])?;
        let (time, memory) = (large.seconds / small.seconds, large.mebibytes / small.mebibytes);
        println!(
            "check {size} {name}: {small}; ten times as many: {large}; {time:.1} times the time, {memory:.1} times the memory"
        );
    }
    Ok(())
}
