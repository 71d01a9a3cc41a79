//! Measures one edit to a body against a start from cold. `cargo xtask bench edit` runs it.

use std::error::Error;
use std::time::{Duration, Instant};

use retype::{Calculus, Database, File, Route, Target};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const RUNS: usize = 5;

/// What is asked of a file after each change to its text.
type Question<'a> = &'a dyn Fn(&Database, File) -> String;

/// The time from a text to the answer, and how many definitions are inferred on the way.
type Cost = (Duration, usize);

fn new_database() -> Database {
    let mut db = Database::new();
    db.set_threads(std::thread::available_parallelism().map_or(1, |threads| threads.get()));
    db
}

fn ask(
    db: &mut Database,
    calculus: Calculus,
    text: &str,
    question: Question<'_>,
) -> (String, Cost) {
    let (start, before) = (Instant::now(), db.inferences());
    let file = db.set_file("main", calculus, text);
    let answer = question(db, file);
    (answer, (start.elapsed(), db.inferences() - before))
}

fn compare(title: &str, calculus: Calculus, text: &str, question: Question<'_>) {
    let places: Vec<_> = text.match_indices("if n <").collect();
    let (mut colds, mut edits) = (Vec::new(), Vec::new());
    for run in 0..RUNS {
        // Each run makes the first edit to a new database, in another fifth of the file.
        let mut edited = text.to_owned();
        edited.insert_str(places[places.len() * (2 * run + 1) / (2 * RUNS)].0 + 3, "2 * ");
        let mut db = new_database();
        colds.push(ask(&mut db, calculus, text, question).1);
        let (answer, cost) = ask(&mut db, calculus, &edited, question);
        edits.push(cost);
        drop(db);
        let (fresh, _) = ask(&mut new_database(), calculus, &edited, question);
        assert!(answer == fresh, "after the edit, the answer is not that of a new database");
    }
    let [(cold, all), (edit, few)] = [colds, edits].map(|mut runs| {
        runs.sort();
        runs[RUNS / 2]
    });
    let share = cold.div_duration_f64(edit);
    println!(
        "one edit, to {title}: {edit:.1?} and {few} inference; cold: {cold:.0?} and {all}; 1/{share:.0} of the time"
    );
}

fn main() -> Result<(), Box<dyn Error>> {
    let text = std::fs::read_to_string(std::env::args().nth(1).ok_or("give it a file")?)?;
    let emlf = "emlf".parse()?;
    compare("diagnostics", emlf, &text, &|db, file| {
        assert!(db.diagnostics(file).is_empty());
        String::new()
    });
    let route = Route::find(emlf, &[], "f".parse::<Target>()?)?.compact(true);
    compare("diagnostics and compact System F", emlf, &text, &|db, file| {
        assert!(db.diagnostics(file).is_empty());
        db.translate(file, &route).expect("an accepted file has a compact translation")
    });
    Ok(())
}
