//! Errors with their places in the text.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use retype_kernel::{Code, Diagnostic, Label, Namespace, Span};

use crate::dialects::Rechecks;
use crate::imports::resolve_import;
use crate::item::parse;
use crate::scope::scope;
use crate::{Db, File, Item, ItemKind, check, lower, program};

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
}

/// The errors of `file` and of all that it imports, in the order of [`program`].
pub fn diagnostics(db: &dyn Db, file: File) -> Vec<Message> {
    let mut messages = Vec::new();
    let program = program(db, file);
    let mut rechecks = Rechecks::new(db, &program);
    for &item in &program {
        let import = match item.kind(db) {
            ItemKind::Import => {
                resolve_import(db, item).as_ref().and_then(|file| file.as_ref().err())
            }
            _ => None,
        };
        let found = &check(db, item).errors;
        let outside = found.first().and_then(|error| rechecks.outside(item, error));
        let found = if outside.is_some() { outside.as_slice() } else { found };
        let errors = lower(db, item).errors.iter().chain(import).chain(found);
        messages.extend(locate(db, item, errors));
        // Demanded here so that the next item finds it up to date, without recursing.
        crate::signature(db, item);
    }
    messages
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
            ast.find(label.span, label.focus).unwrap_or_else(|| ast.range(label.span))
        } else {
            let ast = holder.tree(db).ast();
            ast.find(Span::ITEM, label.focus).unwrap_or_else(|| ast.range(Span::ITEM_NAME))
        };
        Some(Note { location: location(db, holder, range), message: label.message.clone() })
    };
    let message = |error: &Diagnostic| {
        Some(Message {
            code: error.code,
            message: error.message.clone(),
            primary: note(&error.primary)?,
            secondary: error.secondary.iter().filter_map(note).collect(),
            notes: error.notes.clone(),
            help: error.help.clone(),
        })
    };
    errors.into_iter().filter_map(message).collect()
}

fn location(db: &dyn Db, item: Item<'_>, range: Range<usize>) -> Location {
    let file = item.file(db);
    let offset = parse(db, file).items()[item.position(db)].offset;
    let range = offset + range.start..offset + range.end;
    let text = file.contents(db).clone().unwrap_or_default();
    let starts = line_starts(db, file);
    let position = |offset: usize| {
        let line = starts.partition_point(|&start| start <= offset);
        (line, text[starts[line - 1]..offset].trim_start_matches('\u{feff}').chars().count() + 1)
    };
    let (start, end) = (position(range.start), position(range.end));
    Location { path: file.path(db).to_owned(), text, range, start, end }
}

/// Lines end with LF, CRLF or a lone CR.
#[salsa::tracked(returns(deref))]
fn line_starts(db: &dyn Db, file: File) -> Vec<usize> {
    let text = file.text(db);
    let ends = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
    std::iter::once(0).chain(ends.map(|(at, _)| at + 1)).collect()
}
