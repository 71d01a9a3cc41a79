//! The questions that the page asks about a program. Offsets count UTF-16 units, as JavaScript does.

mod editor;
mod results;
mod text;
mod units;

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use retype::lab;
use retype::{Calculus, Database, Diagnostic, Edge, File};
use serde_json::{Value, json};

use crate::examples::EXAMPLES;
use crate::response::Response;
use crate::{Options, tour};

/// How many errors are shown in full.
const MOST_REPORTED: usize = 20;

pub(crate) fn menu() -> Value {
    let example = |&[paper, title, calculus, text]: &[&str; 4]| json!({ "paper": paper, "title": title, "calculus": calculus, "text": text });
    let calculus =
        |it: Calculus| json!({ "name": it.name(), "title": it.title(), "tabs": tabs(it) });
    json!({
        "calculi": Calculus::all().map(calculus).collect::<Value>(),
        "edges": Edge::all().map(|it| json!([it.from().calculus().name(), it.to().calculus().name()])).collect::<Value>(),
        "examples": EXAMPLES.iter().map(example).collect::<Value>(),
        "tour": tour::steps(),
    })
}

/// The tabs that have something to show for a program of `calculus`.
fn tabs(calculus: Calculus) -> Vec<&'static str> {
    let all = [
        ("types", calculus.is_typed()),
        ("translation", calculus.is_typed()),
        ("run", true),
        ("steps", true),
        ("derivation", calculus.is_typed()),
        ("graph", calculus.has_graphic_types()),
        ("verify", true),
    ];
    all.into_iter().filter_map(|(tab, applies)| applies.then_some(tab)).collect()
}

pub(crate) struct Question<'a> {
    db: &'a Database,
    file: File,
    asked: &'a Value,
}

/// The result, or what to show in its place.
type Answer = Result<Value, String>;

pub(crate) type Handler = fn(&Question<'_>) -> Answer;

/// What answers the question `name`.
pub(crate) fn handler(name: &str) -> Option<Handler> {
    Some(match name {
        "check" => editor::check,
        "describe" => editor::describe,
        "complete" => editor::complete,
        "format" => editor::format,
        "translation" => results::translation,
        "values" => results::values,
        "steps" => results::steps,
        "judgments" => results::judgments,
        "graph" => results::graph,
        "findings" => results::findings,
        "hover" => text::hover,
        "run" => text::run,
        "derivation" => text::derivation,
        "verify" => text::verify,
        _ => return None,
    })
}

/// The work stops when its time is up, or when the page `has_left`.
pub(crate) fn answer(
    handler: Handler,
    body: &[u8],
    options: Options,
    has_left: &(dyn Fn() -> bool + Sync),
) -> Result<Response, Response> {
    let asked: Value =
        serde_json::from_slice(body).map_err(|error| Response::refusal(400, &error.to_string()))?;
    let source = asked["calculus"]
        .as_str()
        .and_then(|it| it.parse::<Calculus>().ok())
        .zip(asked["text"].as_str());
    let (calculus, text) =
        source.ok_or_else(|| Response::refusal(400, "expected a `calculus` and a `text`"))?;

    let mut db =
        Database::with_loader(
            |_: &std::path::Path| Err("the playground reads no files".to_owned()),
        );
    db.set_limits(options.limits);
    db.set_deny_warnings(options.denies_warnings);
    db.set_unicode(asked["unicode"] == true);
    let file = db.set_file(format!("main.{calculus}"), calculus, text);
    let (snapshot, deadline, (done, is_done)) =
        (&db.snapshot(), Instant::now() + options.time, channel::<()>());
    let answer = std::thread::scope(|scope| {
        scope.spawn(move || {
            while is_done.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout)
            {
                if Instant::now() > deadline || has_left() {
                    return snapshot.cancel();
                }
            }
        });
        let _done = done;
        snapshot.query(|db| handler(&Question { db, file, asked: &asked }))
    });
    let late =
        || format!("no answer within the limit of {:?}, which `--max-time` raises", options.time);
    Ok(Response::json(&match answer.map_err(|_| Response::refusal(503, &late()))? {
        Ok(result) => json!({ "result": result }),
        Err(error) => json!({ "error": error }),
    }))
}

impl Question<'_> {
    fn name(&self) -> Result<&str, String> {
        let name = self.asked["name"].as_str().filter(|name| !name.is_empty());
        name.ok_or_else(|| "write a `let` to see it here".to_owned())
    }

    /// The byte of the program that the question is about.
    fn offset(&self) -> usize {
        let wanted = self.asked["offset"].as_u64().unwrap_or(0) as usize;
        units::Units::of(self.db.text(self.file)).byte(wanted)
    }
}

fn rendered(errors: &[Diagnostic]) -> String {
    errors.iter().take(MOST_REPORTED).map(|error| retype::render(error, false) + "\n\n").collect()
}

fn explain(error: lab::Error) -> String {
    if let lab::Error::Rejected(errors) = &error { rendered(errors) } else { error.to_string() }
}
