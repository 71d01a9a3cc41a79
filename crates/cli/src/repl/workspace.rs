//! The definitions of a session, and what each entry does with them.

mod continuation;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use parking_lot::Mutex;
use retype::ide::{Kind, Symbol};
use retype::lab::{Ending, TraceOptions};
use retype::{Calculus, Code, Database, Diagnostic, File, Route, Snapshot, Target};

use self::continuation::LastEntry;
use crate::failure::{self, Failure, Status};
use crate::run::print_values;
use crate::session::Session;

/// Each command, what it takes, and what it does.
pub(super) const COMMANDS: [(&str, &str, &str); 7] = [
    ("type", "TERM", "prints the type of a term"),
    ("translate", "CALCULUS [--compact] [TERM]", "translates the definitions, and the term"),
    ("step", "TERM", "prints each step of a term's reduction"),
    ("load", "FILE", "imports a file, or reads it again, and moves to its calculus"),
    ("calculus", "[CALCULUS]", "shows or changes the calculus; each keeps its own definitions"),
    ("help", "", "prints this"),
    ("quit", "", "leaves"),
];

/// The evaluation under way, for Ctrl-C to cancel.
static RUNNING: Mutex<Option<Snapshot>> = Mutex::new(None);

pub(super) struct Workspace<'a> {
    cx: Session<'a>,
    target: Target,
    /// Whether each value is printed with its type.
    shows_types: bool,
    /// For each calculus, the entries that were accepted, without their `eval`s.
    entries: HashMap<Calculus, Vec<String>>,
    /// A file of those that the target accepts now.
    known: String,
    /// The last entry, unless a command has come since.
    last: Option<LastEntry>,
    /// The file, offset and message of each warning that was shown about an imported file.
    shown_warnings: HashSet<(PathBuf, usize, String)>,
}

impl<'a> Workspace<'a> {
    pub(super) fn new(cx: Session<'a>, shows_types: bool) -> Self {
        // It replaces the line editor's. Without a handler Ctrl-C ends the process, as it does for any other command.
        let _ = ctrlc::set_handler(|| RUNNING.lock().iter().for_each(Snapshot::cancel));
        let calculus =
            cx.disk.from.or_else(|| Calculus::all().next()).expect("there is a calculus");
        Self {
            cx,
            target: calculus.into(),
            shows_types,
            entries: HashMap::new(),
            known: String::new(),
            last: None,
            shown_warnings: HashSet::new(),
        }
    }

    pub(super) fn target(&self) -> Target {
        self.target
    }

    pub(super) fn words(&mut self) -> Vec<String> {
        let (file, end) = (self.extended("\n"), self.known.len());
        self.cx.db.completions(file, end + 1).into_iter().map(|it| it.name).collect()
    }

    /// Whether more lines could make `entry` whole.
    pub(super) fn is_unfinished(&mut self, entry: &str) -> bool {
        let items = match command(entry.trim()) {
            Some(("type" | "step", term)) if !term.is_empty() => as_eval(term),
            Some(("translate", rest))
                if let (_, _, term) = translation(rest)
                    && !term.is_empty() =>
            {
                as_eval(term)
            }
            Some(_) => return false,
            None => {
                let whole = self.continued(entry).unwrap_or_else(|| entry.to_owned());
                self.as_items(&whole)
            }
        };
        let file = self.scratch(&items);
        self.cx.db.is_unfinished(file)
    }

    /// The status that `entry` calls for, or `None` if it ends the session.
    pub(super) fn execute(&mut self, entry: &str) -> Result<Option<Status>, Failure> {
        self.last.take_if(|_| command(entry).is_some());
        let status = match command(entry) {
            None => self.enter_or_continue(entry)?,
            Some((name @ ("type" | "step" | "load" | "translate"), "")) => {
                return Err(Failure::usage(format!("`:{name}` needs more; `:help` tells what")));
            }
            Some(("type", term)) => {
                let (_, Symbol { ty, .. }) = self.term(term)?;
                self.print(&format!("{}\n", ty.as_deref().unwrap_or("(no type)")))?
            }
            Some(("translate", rest)) => self.translate(rest)?,
            Some(("step", term)) => self.step(term)?,
            Some(("load", path)) => {
                // Completion writes a backslash before a space.
                let path = rustyline::completion::unescape(
                    path.trim_matches('"'),
                    cfg!(unix).then_some('\\'),
                );
                self.load(Path::new(&*path))?
            }
            Some(("calculus", name)) => {
                if !name.is_empty() {
                    self.move_to(name.parse().map_err(Failure::usage)?)?;
                }
                self.print(&format!("{}\n", self.target))?
            }
            Some(("help", _)) => {
                let lines = COMMANDS.map(|(name, takes, does)| {
                    format!("{:40}{does}\n", format!(":{name} {takes}"))
                });
                self.print(&format!("Enter items, or a term to run. Lines between `:{{` and `:}}` are one entry.\n{}", lines.concat()))?
            }
            Some(("quit", _)) => return Ok(None),
            Some((name, _)) => {
                return Err(Failure::usage(format!(
                    "there is no command `:{name}`; `:help` lists them"
                )));
            }
        };
        self.cx.out.flush()?;
        Ok(Some(status))
    }

    /// Checks `items`, prints their types and values, and keeps them.
    fn enter(&mut self, items: &str) -> Result<Status, Failure> {
        self.warn(items)?;
        let (file, symbols) = self.accepted(items)?;
        let (mut entry, start) = (items.to_owned(), self.known.len());
        for Symbol { range, .. } in symbols.iter().rev().filter(|it| it.kind == Kind::Evaluation) {
            entry.replace_range(range.start - start..range.end - start, "");
        }
        if !entry.trim().is_empty() {
            let entry = format!("{}\n", entry.trim());
            self.known += &entry;
            self.entries.entry(self.target.calculus()).or_default().push(entry);
        }
        let is_shown = |it: &&Symbol| matches!(it.kind, Kind::Definition | Kind::Assumption);
        for Symbol { name, ty, .. } in symbols.iter().filter(is_shown) {
            ty.iter().try_for_each(|ty| writeln!(self.cx.out, "{name} : {ty}"))?;
        }
        self.cx.out.flush()?;
        if symbols.iter().all(|it| it.kind != Kind::Evaluation) {
            return Ok(Status::Success);
        }
        let (results, mut warnings) = self.query(|db| (db.run(file), db.warnings(file)))?;
        let mut results = results?;
        let errors = results.iter_mut().filter_map(|result| result.as_mut().err());
        errors.chain(&mut warnings).for_each(hide_eval);
        failure::report(&warnings);
        let evals = symbols.iter().filter(|it| self.shows_types && it.kind == Kind::Evaluation);
        for (result, eval) in results.iter_mut().zip(evals) {
            if let (Ok(value), Some(ty)) = (result, &eval.ty) {
                *value = with_type(value, ty);
            }
        }
        print_values(results, self.cx.out)
    }

    fn translate(&mut self, rest: &str) -> Result<Status, Failure> {
        let (to, compact, term) = translation(rest);
        let route =
            Route::find(self.target.calculus(), &[], to.parse::<Target>().map_err(Failure::usage)?);
        let route = route.map_err(|error| Failure::Message(Status::BadInput, error.to_string()))?;
        let route = route.compact(compact);
        let file = if term.is_empty() { self.extended("") } else { self.term(term)?.0 };
        let text = self.query(|db| db.translate(file, &route))??;
        self.print(&text)
    }

    fn step(&mut self, term: &str) -> Result<Status, Failure> {
        let (file, _) = self.term(term)?;
        let trace = self.query(|db| db.trace(file, &TraceOptions::default(), None))??.remove(0);
        self.print(trace.to_text(self.cx.unicode).split_once('\n').unwrap_or_default().1)?;
        self.cx.out.flush()?;
        Ok(if let Ending::Limit(mut error) = trace.ending {
            error.help =
                error.help.take().map(|help| help.replace("`--steps`", "`retype trace --steps`"));
            failure::report(&[*error])
        } else {
            Status::Success
        })
    }

    fn load(&mut self, path: &Path) -> Result<Status, Failure> {
        self.cx.disk.changed().iter().for_each(|path| self.cx.db.reload(path));
        let read = self.cx.disk.source(path)?;
        let calculus = Calculus::of_path(path).unwrap_or(read.calculus);
        self.move_to(if calculus == self.target.calculus() {
            self.target
        } else {
            calculus.into()
        })?;
        let escaped = path.to_string_lossy().replace('\\', "\\\\").replace('"', "\\\"");
        self.enter(&format!("import \"{escaped}\""))?;
        let definitions = self.cx.db.check(self.cx.db.open(path, calculus)).definitions;
        let lines = definitions
            .iter()
            .filter_map(|it| Some(format!("{} : {}\n", it.name, it.ty.as_ref()?)));
        self.print(&lines.collect::<String>())
    }

    /// Takes up the entries of the calculus of `target`. Its dialect or a changed import may reject
    /// some, which wait until they are accepted again.
    fn move_to(&mut self, target: Target) -> Result<(), Failure> {
        self.target = target;
        self.known = target.dialect().map_or_else(String::new, |it| format!("dialect {it}\n"));
        for entry in self.entries.get(&target.calculus()).cloned().unwrap_or_default() {
            match self.accepted(&entry) {
                Ok(_) => self.known += &entry,
                Err(Failure::Rejected(errors)) => {
                    let (start, why) =
                        (entry.lines().next().unwrap_or_default(), &errors[0].message);
                    failure::say(&format!("warning: `{start}` is set aside: {why}\n"));
                }
                Err(other) => return Err(other),
            }
        }
        Ok(())
    }

    /// The definitions with an `eval` of `term`, and that `eval`.
    fn term(&mut self, term: &str) -> Result<(File, Symbol), Failure> {
        self.warn(&as_eval(term))?;
        let (file, symbols) = self.accepted(&as_eval(term))?;
        let [eval] = symbols
            .try_into()
            .map_err(|_| Failure::usage("this takes one term, and no items".to_owned()))?;
        Ok((file, eval))
    }

    /// `entry`, with `eval` before it if it is a term.
    fn as_items(&mut self, entry: &str) -> String {
        let first =
            entry.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("--"));
        let keyword = first.and_then(|line| {
            line.split(|c: char| !c.is_alphanumeric() && !"_'".contains(c)).next()
        });
        let is_term = match keyword {
            None | Some("val" | "type" | "eval" | "import" | "dialect") => false,
            // Only a local `let` takes a pattern.
            Some("let")
                if first
                    .is_some_and(|it| it["let".len()..].trim_start().starts_with(['(', '{'])) =>
            {
                entry.split_whitespace().any(|word| word == "in")
            }
            // Only an `in` tells a local `let` from an item, and as an item that is an error.
            Some("let") => {
                let file = self.scratch(entry);
                let errors = self
                    .cx
                    .db
                    .format(file, Default::default())
                    .err()
                    .map(|it| it.diagnostics)
                    .unwrap_or_default();
                errors.first().is_some_and(|it| {
                    it.code == Code::Syntax
                        && it.primary.location.text[it.primary.location.range.clone()] == *"in"
                        && !self.cx.db.is_unfinished(file)
                })
            }
            Some(_) => true,
        };
        if is_term { as_eval(entry) } else { entry.to_owned() }
    }

    fn scratch(&mut self, text: &str) -> File {
        self.cx.db.set_file("<scratch>", self.target.calculus(), text)
    }

    /// The definitions with `items` after them.
    fn extended(&mut self, items: &str) -> File {
        self.cx.db.set_file("<repl>", self.target.calculus(), &format!("{}{items}", self.known))
    }

    /// Shows the warnings about `items`, and those about imported files that have not been shown yet.
    fn warn(&mut self, items: &str) -> Result<(), Failure> {
        let (file, start) = (self.extended(items), self.known.len());
        let mut warnings = self.query(|db| db.source_warnings(file))?;
        let is_imported = |it: &Diagnostic| it.primary.location.path != self.cx.db.path(file);
        let imported: Vec<_> = warnings.extract_if(.., |it| is_imported(it)).collect();
        // `:load` takes a file of any dialect.
        warnings
            .retain(|it| it.primary.location.range.start >= start && it.code != Code::LargerImport);
        let key = |it: &Diagnostic| {
            (it.primary.location.path.clone(), it.primary.location.range.start, it.message.clone())
        };
        let new = imported.iter().filter(|it| !self.shown_warnings.contains(&key(it)));
        warnings.splice(0..0, new.cloned());
        failure::warn(self.cx.db, file, warnings)?;
        self.shown_warnings = imported.iter().map(key).collect();
        Ok(())
    }

    /// The same file and the symbols of `items`, if it has no errors.
    fn accepted(&mut self, items: &str) -> Result<(File, Vec<Symbol>), Failure> {
        let (file, start) = (self.extended(items), self.known.len());
        let (errors, mut symbols) = self.query(|db| (db.diagnostics(file), db.symbols(file)))?;
        symbols.retain(|symbol| symbol.range.start >= start);
        if errors.is_empty() { Ok((file, symbols)) } else { Err(Failure::Rejected(errors)) }
    }

    fn query<R>(&self, question: impl Fn(&Database) -> R) -> Result<R, Failure> {
        let snapshot = self.cx.db.snapshot();
        *RUNNING.lock() = Some(snapshot.clone());
        let answer = snapshot.query(question);
        *RUNNING.lock() = None;
        answer.map_err(|_| {
            Failure::Message(Status::BadInput, "interrupted; the definitions are kept".to_owned())
        })
    }

    fn print(&mut self, text: &str) -> Result<Status, Failure> {
        self.cx.out.write_all(text.as_bytes())?;
        Ok(Status::Success)
    }
}

/// `value : ty`. If that is too long for a terminal's line, the type starts the next, to be easy to find.
fn with_type(value: &str, ty: &str) -> String {
    const COLUMNS: usize = 80;
    let line = format!("{value} : {ty}");
    let fits = line.chars().count() <= COLUMNS && !line.contains('\n');
    if fits { line } else { format!("{value}\n  : {ty}") }
}

/// On a line of its own, so that the columns in messages are the user's.
const EVAL: &str = "eval\n";

fn as_eval(term: &str) -> String {
    format!("{EVAL}{term}")
}

/// Moves `error` off the line that [`as_eval`] has added.
fn hide_eval(error: &mut Diagnostic) {
    let place = &mut error.primary.location;
    if place.text[place.range.clone()].starts_with(EVAL) {
        place.range.start += EVAL.len();
        place.start = (place.start.0 + 1, 1);
    }
}

/// The command that `entry` is, which may be abbreviated, and the rest of it.
pub(super) fn command(entry: &str) -> Option<(&str, &str)> {
    let entry = entry.strip_prefix(':')?;
    let (word, rest) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
    let known = COMMANDS
        .iter()
        .map(|command| command.0)
        .find(|name| !word.is_empty() && name.starts_with(word));
    Some((known.unwrap_or(word), rest.trim()))
}

/// What follows `:translate`: the target, whether `--compact` comes next, and the term.
fn translation(rest: &str) -> (&str, bool, &str) {
    let (to, term) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    let after_flag = term.trim_start().strip_prefix("--compact");
    (to, after_flag.is_some(), after_flag.unwrap_or(term).trim())
}
