//! Timing whole processes.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::ensure;
use wait4::Wait4;

const RUNS: usize = 5;

pub(super) struct Job {
    folder: PathBuf,
    program: OsString,
    args: Vec<String>,
}

#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub(super) seconds: f64,
    /// The processor time of all threads outside the kernel, which leaves out page faults.
    pub(super) user_seconds: f64,
    /// At the peak.
    pub(super) mebibytes: f64,
}

impl Job {
    pub(super) fn new(folder: &Path, program: impl AsRef<OsStr>, args: &[&str]) -> Self {
        let args = args.iter().map(|&arg| arg.to_owned()).collect();
        Self { folder: folder.to_owned(), program: program.as_ref().to_owned(), args }
    }

    /// What it prints, if it succeeds.
    pub(super) fn output(&self) -> anyhow::Result<String> {
        self.cost()?;
        Ok(std::fs::read_to_string(self.folder.join("output"))?)
    }

    /// The cost of one run, which must fail and print `reason`.
    pub(super) fn cost_of_failing(&self, reason: &str) -> anyhow::Result<Cost> {
        let cost = self.cost_if(false)?;
        let printed = std::fs::read_to_string(self.folder.join("output"))?;
        ensure!(printed.contains(reason), "it has failed for another reason: {printed}");
        Ok(cost)
    }

    fn cost(&self) -> anyhow::Result<Cost> {
        self.cost_if(true)
    }

    /// The cost of one run, if it ends as `succeeds` says.
    fn cost_if(&self, succeeds: bool) -> anyhow::Result<Cost> {
        let (mut command, output) =
            (Command::new(&self.program), File::create(self.folder.join("output"))?);
        if !succeeds {
            command.stderr(output.try_clone()?);
        }
        command.args(&self.args).current_dir(&self.folder).stdout(output);
        let start = Instant::now();
        let usage = command.spawn()?.wait4()?;
        let seconds = start.elapsed().as_secs_f64();
        ensure!(usage.status.success() == succeeds, "{command:?} ended with {}", usage.status);
        let user_seconds = usage.rusage.utime.as_secs_f64();
        Ok(Cost {
            seconds,
            user_seconds,
            mebibytes: usage.rusage.maxrss as f64 / f64::from(1 << 20),
        })
    }
}

/// The median cost of each job.
///
/// Each first runs once untimed. A virtual machine gives idle memory back to its host, and getting it
/// again can cost the first run several times its work.
pub(super) fn medians<const N: usize>(jobs: [&Job; N]) -> anyhow::Result<[Cost; N]> {
    let mut costs = [(); N].map(|()| Vec::new());
    for (job, costs) in jobs.iter().zip(&mut costs) {
        job.cost()?;
        for _ in 0..RUNS {
            costs.push(job.cost()?);
        }
    }
    let median = |costs: &[Cost], of: fn(&Cost) -> f64| {
        let mut values: Vec<f64> = costs.iter().map(of).collect();
        values.sort_by(f64::total_cmp);
        values[RUNS / 2]
    };
    Ok(costs.map(|it| Cost {
        seconds: median(&it, |it| it.seconds),
        user_seconds: median(&it, |it| it.user_seconds),
        mebibytes: median(&it, |it| it.mebibytes),
    }))
}

impl Cost {
    pub(super) fn compare(self, title: &str, peer: &str, theirs: Self) {
        let (speed, memory) = (theirs.seconds / self.seconds, self.mebibytes / theirs.mebibytes);
        println!(
            "{title}: {self}; {peer}: {theirs}; {speed:.2} times as fast, in {memory:.2} of the memory"
        );
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.0} ms, {:.0} MiB", self.seconds * 1000.0, self.mebibytes)
    }
}
