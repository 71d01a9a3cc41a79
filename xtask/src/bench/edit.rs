//! One edit, against a start from cold.

use super::measure::Job;
use super::programs::{self, Notation};
use super::{Bench, DEFINITIONS};

pub(super) fn run(bench: &Bench<'_>) -> anyhow::Result<()> {
    let file =
        bench.write("main.emlf", &programs::definitions(Notation::Emlf, DEFINITIONS).text)?;
    let program = crate::program::build_optimised(bench.sh, &["--example", "edit"])?;
    print!("{}", Job::new(bench.folder, program, &[&file]).output()?);
    Ok(())
}
