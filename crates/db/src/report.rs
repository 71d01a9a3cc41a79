//! Errors with their places in the text.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use retype_kernel::{Code, Diagnostic, Label, Namespace, Repair, Span};

use crate::advice::Adviser;
use crate::dialects::{Rechecks, declaring};
use crate::imports::{layout, resolve_import};
use crate::item::parse;
use crate::scope::scope;
use crate::{Db, File, Item, ItemKind, check, items, lower, runs};

/// A range of a file's text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file.
    pub path: PathBuf,
    /// Its whole text.
    pub text: Arc<str>,
    /// The range, in bytes.
    pub range: Range<usize>,
    /// The line and column of the first character, counted in characters from 1.
    pub start: (usize, usize),
    /// The line and column just after the last character.
    pub end: (usize, usize),
}

/// A place, and what an error says about it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The place.
    pub location: Location,
    /// What is there. It may be empty.
    pub message: String,
}

/// New text for a range of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replacement {
    /// The range. It is empty if the text is only inserted.
    pub location: Location,
    /// What to write there.
    pub text: String,
}

/// An error, ready to show.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// The kind of error.
    pub code: Code,
    /// What is wrong, in a line that stands on its own.
    pub message: String,
    /// Where it is wrong.
    pub primary: Note,
    /// Other places involved.
    pub secondary: Vec<Note>,
    /// Facts that explain the error.
    pub notes: Vec<String>,
    /// How to mend it.
    pub help: Option<String>,
    /// The edits that carry out the help, if it is that exact. They are in order and do not overlap.
    pub edits: Vec<Replacement>,
    /// Whether it only points something out. A warning that is denied keeps its code, and is an error.
    pub is_warning: bool,
}

/// The errors of `file` and of all that it imports, in the order of [`program`](crate::program).
pub fn diagnostics(db: &dyn Db, file: File) -> Vec<Message> {
    let (layout, mut messages, mut rechecks) =
        (layout(db, file), Vec::new(), Rechecks::new(db, file));
    let mut adviser = Adviser::default();
    layout.files.iter().for_each(|&file| runs::prepare(db, file, None));
    for (file, range) in layout.stretches {
        for (run, offset) in runs::suspects(db, file, range) {
            let item = run.items(db)[offset];
            let import = match item.kind(db) {
                ItemKind::Import => {
                    resolve_import(db, item).as_ref().and_then(|it| it.as_ref().err())
                }
                _ => None,
            };
            let found = &check(db, item).errors[..];
            let outside = found.first().and_then(|error| rechecks.outside(item, error));
            let found = if outside.is_some() { outside.as_slice() } else { found };
            let errors = runs::lowered(db, run)[offset].0.errors.iter().chain(import).chain(found);
            let mut errors = adviser.advise(db, item, locate(db, item, errors));
            errors.sort_by_key(|error| error.primary.location.range.start);
            messages.extend(errors);
        }
    }
    messages
}

/// The errors that keep `file` from being parsed.
pub fn syntax_errors(db: &dyn Db, file: File) -> Vec<Message> {
    // Advice looks names up, and scopes must be built in the order of the imports.
    layout(db, file);
    let mut adviser = Adviser::default();
    let firsts = items(db, file).iter().filter(|item| item.tree(db).member().0 == 0);
    firsts
        .flat_map(|&item| adviser.advise(db, item, locate(db, item, item.tree(db).error())))
        .collect()
}

/// Finds the places of `errors`, which are in `item`.
pub fn locate<'db, 'a>(
    db: &'db dyn Db,
    item: Item<'db>,
    errors: impl IntoIterator<Item = &'a Diagnostic>,
) -> Vec<Message> {
    let ast = std::cell::LazyCell::new(|| item.tree(db).ast());
    let note = |label: &Label| {
        let mut holder = match label.item {
            Some(symbol) => {
                *lower(db, item).references.iter().find(|other| other.symbol(db) == Some(symbol))?
            }
            None => item,
        };
        let abbreviation = label.abbreviation.and_then(|name| {
            scope(db, holder.file(db)).lookup(Namespace::Type, name, holder.position(db))
        });
        holder = abbreviation.unwrap_or(holder);
        let range = if holder == item {
            let span =
                if label.span == Span::ITEM_NAME { item.tree(db).name_span() } else { label.span };
            ast.find(span, label.focus).unwrap_or_else(|| ast.range(span))
        } else {
            let ast = holder.tree(db).ast();
            ast.find(Span::ITEM, label.focus)
                .unwrap_or_else(|| ast.range(holder.tree(db).name_span()))
        };
        Some(Note { location: location(db, holder, range), message: label.message.clone() })
    };
    let edits = |repairs: &[Repair]| {
        let mut edits: Vec<_> =
            repairs.iter().flat_map(|it| byte_edits(ast.range(it.span), it)).collect();
        edits.sort_by_key(|(range, _)| (range.start, range.end));
        let edit = |(range, text)| Replacement { location: location(db, item, range), text };
        edits.into_iter().map(edit).collect()
    };
    let message = |error: &Diagnostic| {
        Some(Message {
            code: error.code,
            message: error.message.clone(),
            primary: note(&error.primary)?,
            secondary: error.secondary.iter().filter_map(note).collect(),
            notes: error.notes.clone(),
            help: error.help.clone(),
            edits: match error.dialect {
                Some(dialect) => declaring(db, item.file(db), dialect).into_iter().collect(),
                None => edits(&error.repairs),
            },
            is_warning: error.code.is_warning(),
        })
    };
    errors.into_iter().filter_map(message).collect()
}

/// What `repair` writes, and where, given the bytes of its span.
fn byte_edits(range: Range<usize>, repair: &Repair) -> Vec<(Range<usize>, String)> {
    let Repair { before, instead, after, .. } = repair;
    if let Some(text) = instead {
        return vec![(range, format!("{before}{text}{after}"))];
    }
    let sides = [(range.start, before), (range.end, after)].into_iter();
    sides.filter(|(_, text)| !text.is_empty()).map(|(at, text)| (at..at, text.clone())).collect()
}

/// The place of the bytes `range` of `item`.
pub(crate) fn location(db: &dyn Db, item: Item<'_>, range: Range<usize>) -> Location {
    let offset = parse(db, item.file(db)).offset(item.position(db));
    location_in_file(db, item.file(db), offset + range.start..offset + range.end)
}

pub(crate) fn location_in_file(db: &dyn Db, file: File, range: Range<usize>) -> Location {
    let text = file.contents(db).clone().unwrap_or_default();
    let position = |offset: usize| {
        let landmarks = landmarks(db, file);
        let (at, place) = landmarks[landmarks.partition_point(|&(at, _)| at <= offset) - 1];
        advance(&text, at..offset, place)
    };
    let (start, end) = (position(range.start), position(range.end));
    Location { path: file.path(db).to_owned(), text, range, start, end }
}

/// The line and column at the end of `range`, given those at its start. Lines end with LF, CRLF or CR.
fn advance(
    text: &str,
    range: Range<usize>,
    (mut line, mut column): (usize, usize),
) -> (usize, usize) {
    for (at, c) in text[range.clone()].char_indices().map(|(at, c)| (range.start + at, c)) {
        match c {
            '\r' if text[at..].starts_with("\r\n") => column += 1,
            '\n' | '\r' => (line, column) = (line + 1, 1),
            '\u{feff}' if column == 1 => {}
            _ => column += 1,
        }
    }
    (line, column)
}

/// Offsets at short intervals with their lines and columns, so that no long line is counted twice.
#[salsa::tracked(returns(deref))]
fn landmarks(db: &dyn Db, file: File) -> Vec<(usize, (usize, usize))> {
    const INTERVAL: usize = 256;
    let text = file.text(db);
    let next = |&(at, place): &(usize, _)| {
        let end = text.ceil_char_boundary(at + INTERVAL);
        (end < text.len()).then(|| (end, advance(text, at..end, place)))
    };
    std::iter::successors(Some((0, (1, 1))), next).collect()
}
