//! Measures how the time to check a chain of definitions grows with its length.

use std::fmt::Write;
use std::time::{Duration, Instant};

use anyhow::ensure;
use xshell::{Shell, cmd};

const SIZES: [usize; 3] = [2_000, 20_000, 200_000];
const RUNS: usize = 5;

pub(crate) fn run(sh: &Shell) -> anyhow::Result<()> {
    let (retype, folder) = (crate::program::build(sh)?, sh.create_temp_dir()?);
    let mut previous = None;
    for size in SIZES {
        let path = folder.path().join("chain.emlf");
        sh.write_file(&path, chain(size)?)?;
        let mut times = Vec::new();
        for _ in 0..RUNS {
            let start = Instant::now();
            let types = cmd!(sh, "{retype} check {path}").quiet().read()?;
            times.push(start.elapsed());
            ensure!(
                types.lines().filter(|line| line.ends_with(": forall a. a -> a")).count() == size,
                "wrong types"
            );
        }
        times.sort();
        let median: Duration = times[RUNS / 2];
        let growth = previous.map_or(String::new(), |before| {
            format!("  {:.1} times the last", median.div_duration_f64(before))
        });
        println!("{size:>7} definitions  {:>6.0} ms{growth}", median.as_secs_f64() * 1000.0);
        previous = Some(median);
    }
    Ok(())
}

/// Each definition uses the one before.
fn chain(size: usize) -> anyhow::Result<String> {
    let mut text = String::from("let f0 x = x\n");
    for n in 1..size {
        writeln!(text, "let f{n} x = fst (f{} x, {n})", n - 1)?;
    }
    Ok(text)
}
