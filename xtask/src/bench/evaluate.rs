//! Running programs, against OCaml's bytecode.

use anyhow::ensure;

use super::Bench;
use super::measure::{Job, medians};
use crate::program::manifest;

/// Each is in `xtask/workloads`, once for us and once for OCaml, where its value is called `result`.
const WORKLOADS: [&str; 7] = ["fib", "queens", "tree", "interpreter", "loop", "church", "sort"];

/// A name, and a term without a normal form.
const DIVERGENT: [(&str, &str); 3] = [
    ("self-application", "(fun x -> x x) (fun x -> x x)"),
    ("an endless count", "let rec up n = up (n + 1) in up 0"),
    ("an endless recursion", "let rec deep n = 1 + deep n in deep 0"),
];

pub(super) fn run(bench: &Bench<'_>) -> anyhow::Result<()> {
    let folder = manifest().with_file_name("xtask/workloads");
    for name in WORKLOADS {
        let source = |extension| bench.sh.read_file(folder.join(name).with_extension(extension));
        let ours = bench.ours(&["run", &bench.write("main.emlf", &source("emlf")?)?]);
        let printing = source("ml")? + "let () = print_endline (string_of_int result)\n";
        let compile = [&bench.write("main.ml", &printing)?, "-w", "-a", "-o", "main.byte"];
        bench.peer("ocamlc", "ocaml-nox", &compile)?.output()?;
        let ocaml = Job::new(bench.folder, "env", &["OCAMLRUNPARAM=l=1G", "ocamlrun", "main.byte"]);
        ensure!(ours.output()? == ocaml.output()?, "the results of {name} differ");
        let [ours, ocaml] = medians([&ours, &ocaml])?;
        ours.compare(&format!("run {name}"), "OCaml bytecode", ocaml);
    }
    accumulator(bench)?;
    DIVERGENT.into_iter().try_for_each(|(name, term)| divergent(bench, name, term))
}

/// The accumulator goes through a function that is a parameter, so nothing says that it is needed.
fn accumulator(bench: &Bench<'_>) -> anyhow::Result<()> {
    let job = |turns: u64| {
        let text = format!(
            "let rec fold f total n = if n == 0 then total else fold f (f total n) (n - 1)\n\
             eval fold (fun total n -> total + n) 0 {turns}\n"
        );
        let job = bench.ours(&["run", &bench.write(&format!("turns{turns}.emlf"), &text)?]);
        ensure!(job.output()? == format!("{}\n", turns * (turns + 1) / 2), "a sum is wrong");
        Ok(job)
    };
    let [few, many] = medians([&job(5_000)?, &job(5_000_000)?])?;
    println!("a loop with an accumulator: 5,000 turns {few}; five million turns {many}");
    Ok(())
}

fn divergent(bench: &Bench<'_>, name: &str, term: &str) -> anyhow::Result<()> {
    let file = bench.write("main.lam", &format!("eval {term}\n"))?;
    let cost = bench.ours(&["run", &file]).cost_of_failing("E0401")?;
    println!("stop {name} at the default limits: {cost}");
    Ok(())
}
