//! Measures one edit to a body against a start from cold. `cargo xtask bench edit` runs it.

use std::error::Error;
use std::time::{Duration, Instant};

use retype::{Calculus, Database, File, Route, Target};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const RUNS: usize = 5;
/// How many edits each run makes to one body, as typing would.
const EDITS: usize = 6;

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
    let (mut colds, mut firsts, mut laters) = (Vec::new(), Vec::new(), Vec::new());
    for run in 0..RUNS {
        // Each run edits another fifth of the file, in a new database.
        let place = places[places.len() * (2 * run + 1) / (2 * RUNS)].0 + "if ".len();
        let (mut db, mut text, mut answer) = (new_database(), text.to_owned(), String::new());
        colds.push(ask(&mut db, calculus, &text, question).1);
        for edit in 0..EDITS {
            text.insert_str(place, "2 * ");
            let cost;
            (answer, cost) = ask(&mut db, calculus, &text, question);
            if edit == 0 { &mut firsts } else { &mut laters }.push(cost);
        }
        drop(db);
        let (fresh, _) = ask(&mut new_database(), calculus, &text, question);
        assert!(answer == fresh, "after the edits, the answer is not that of a new database");
    }
    let [(cold, all), first, later] = [colds, firsts, laters].map(|mut costs| {
        costs.sort();
        costs[costs.len() / 2]
    });
    println!("to {title}, from cold: {cold:.0?} and {all} inferences");
    for (which, (time, few)) in [("the first edit", first), ("a later edit", later)] {
        let share = cold.div_duration_f64(time);
        println!("  after {which}: {time:.1?} and {few} inference; 1/{share:.0} of the time");
    }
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
