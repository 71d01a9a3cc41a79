//! Measures one edit to a body against checking the whole file. `cargo xtask bench edit` runs it.

use std::error::Error;
use std::time::{Duration, Instant};

use retype::{Calculus, Database};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const RUNS: usize = 5;

/// The time from `text` to its diagnostics, and how many definitions are inferred on the way.
fn measure(db: &mut Database, calculus: Calculus, text: &str) -> (Duration, usize) {
    let (start, before) = (Instant::now(), db.inferences());
    let file = db.set_file("main", calculus, text);
    assert!(db.diagnostics(file).is_empty());
    (start.elapsed(), db.inferences() - before)
}

fn main() -> Result<(), Box<dyn Error>> {
    let text = std::fs::read_to_string(std::env::args().nth(1).ok_or("give it a file")?)?;
    let (emlf, places) = ("emlf".parse()?, text.match_indices("if n <").collect::<Vec<_>>());
    let (mut colds, mut edits) = (Vec::new(), Vec::new());
    for run in 0..RUNS {
        let mut db = Database::new();
        db.set_threads(std::thread::available_parallelism()?.get());
        colds.push(measure(&mut db, emlf, &text));
        // Each run makes the first edit to a new database, in another fifth of the file.
        let mut edited = text.clone();
        edited.insert_str(places[places.len() * (2 * run + 1) / (2 * RUNS)].0 + 3, "2 * ");
        edits.push(measure(&mut db, emlf, &edited));
    }
    let [(cold, all), (edit, few)] = [colds, edits].map(|mut runs| {
        runs.sort();
        runs[RUNS / 2]
    });
    let share = cold.div_duration_f64(edit);
    println!(
        "one edit: {edit:.1?} and {few} inference; cold: {cold:.0?} and {all}; 1/{share:.0} of the time"
    );
    Ok(())
}
