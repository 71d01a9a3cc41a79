//! Each kind of input, against one ten times its size.

use super::measure::medians;
use super::programs::{self, Notation};
use super::{Bench, DEFINITIONS};

const COMMANDS: [&[&str]; 2] = [&["check"], &["translate", "--to", "f", "--compact"]];

pub(super) fn run(bench: &Bench<'_>) -> anyhow::Result<()> {
    type Workload = fn(usize) -> String;
    // Each has a size for each command. In System F a list is nested calls of `cons`, and the default
    // limit on nesting lets a file have 200,000 of those.
    let workloads: [(&str, [usize; 2], Workload); 6] = [
        ("definitions", [DEFINITIONS; 2], |size| programs::definitions(Notation::Emlf, size).text),
        ("impredicative definitions", [DEFINITIONS; 2], programs::impredicative),
        ("nested lets", [10_000; 2], |size| programs::nested_lets(Notation::Emlf, size).text),
        ("curried parameters", [10_000; 2], programs::curried),
        ("polymorphic arguments", [10_000; 2], programs::call),
        ("list elements", [50_000, 15_000], programs::list),
    ];
    for (column, command) in COMMANDS.into_iter().enumerate() {
        for (name, sizes, workload) in workloads {
            let job = |file, size| -> anyhow::Result<_> {
                let file = bench.write(file, &workload(size))?;
                Ok(bench.ours(&[command, &[&file]].concat()))
            };
            let size = sizes[column];
            let [small, large] =
                medians([&job("small.emlf", size)?, &job("large.emlf", 10 * size)?])?;
            let (time, memory) = (large.seconds / small.seconds, large.mebibytes / small.mebibytes);
            let user = large.user_seconds / small.user_seconds;
            println!(
                "{} {size} {name}: {small}; ten times as many: {large}; {time:.1} times the time, {user:.1} times the user time, {memory:.1} times the memory",
                command[0]
            );
        }
    }
    Ok(())
}
