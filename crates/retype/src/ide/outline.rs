//! The names that a file declares, and those that can be written at a place.

use std::ops::Range;

use retype_db::{Item, ItemKind, visible};
use retype_kernel::{Builtin, Namespace};
use retype_syntax::{CONSTRAINT_KEYWORDS, Notation};
use rustc_hash::FxHashSet;

use super::names::occurrences;
use super::{Kind, in_file, item_at, items};
use crate::{Database, File};

const KEYWORDS: &[&str] = &[
    "let", "rec", "in", "fun", "if", "then", "else", "true", "false", "forall", "val", "type",
    "eval", "import", "dialect",
];

/// A `let`, `val`, `type` or `eval`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// Its name, or `eval 2`.
    pub name: String,
    /// Which of the four it is.
    pub kind: Kind,
    /// Its type, if it has one.
    pub ty: Option<String>,
    /// The whole item.
    pub range: Range<usize>,
    /// Its name, or its keyword.
    pub name_range: Range<usize>,
}

/// A word that can be written at some place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The word.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// Its type, if it is an item that has one.
    pub ty: Option<String>,
}

impl Database {
    /// The items of `file`, in order.
    pub fn symbols(&self, File(file): File) -> Vec<Symbol> {
        let (db, mut evals) = (&self.db, 0);
        retype_db::check_program(db, file);
        let symbol = |(item, parsed): (Item<'_>, &retype_syntax::ParsedItem)| {
            let (name, name_range) = if item.kind(db) == ItemKind::Eval {
                evals += 1;
                (format!("eval {evals}"), parsed.tree.ast().root().children().next()?.range())
            } else {
                (
                    item.symbol(db)?.name.to_string(),
                    occurrences(&parsed.tree).first()?.range.clone(),
                )
            };
            let (range, name_range) =
                (in_file(parsed, 0..parsed.tree.text().len()), in_file(parsed, name_range));
            Some(Symbol { name, kind: self.kind(item), ty: self.type_of(item), range, name_range })
        };
        items(db, file).filter_map(symbol).collect()
    }

    /// The words in scope at `offset` that start as the one before it does, nearest first.
    pub fn completions(&self, File(file): File, offset: usize) -> Vec<Completion> {
        let (db, text) = (&self.db, file.text(&self.db));
        retype_db::check_program(db, file);
        let before = &text[..text.floor_char_boundary(offset)];
        let start = &before
            [before.trim_end_matches(|c: char| c.is_alphanumeric() || "_'".contains(c)).len()..];
        let (mut seen, mut completions) = (FxHashSet::default(), Vec::new());
        let mut offer = |name: &'static str, kind: Kind, item: Option<Item<'_>>| {
            if name.starts_with(start)
                && seen.insert((name, matches!(kind, Kind::Type | Kind::TypeVariable)))
            {
                completions.push(Completion {
                    name: name.to_owned(),
                    kind,
                    ty: item.and_then(|it| self.type_of(it)),
                });
            }
        };
        let mut position = 0;
        if let Some((item, parsed)) = item_at(db, file, offset) {
            for it in occurrences(&parsed.tree).iter().rev() {
                if it.range.end < offset - parsed.offset
                    && (it.scope.start..=it.scope.end).contains(&(offset - parsed.offset))
                {
                    offer(
                        it.name.as_str(),
                        if it.namespace == Namespace::Type {
                            Kind::TypeVariable
                        } else {
                            Kind::Variable
                        },
                        None,
                    );
                }
            }
            // At the margin after an item, a new one is about to start.
            let is_past =
                offset > parsed.offset + parsed.tree.text().len() && before.ends_with(['\n', '\r']);
            position = item.position(db) + usize::from(is_past);
        }
        for item in visible(db, file, position) {
            item.name(db)
                .into_iter()
                .for_each(|name| offer(name.as_str(), self.kind(item), Some(item)));
        }
        Builtin::ALL.iter().for_each(|it| offer(it.symbol().name.as_str(), Kind::Type, None));
        let own = if file.calculus(db).notation() == Notation::Constraints {
            CONSTRAINT_KEYWORDS
        } else {
            &[]
        };
        KEYWORDS.iter().chain(own).for_each(|word| offer(word, Kind::Keyword, None));
        completions
    }

    pub(super) fn kind(&self, item: Item<'_>) -> Kind {
        match item.kind(&self.db) {
            ItemKind::Type => Kind::Type,
            ItemKind::Val => Kind::Assumption,
            ItemKind::Eval => Kind::Evaluation,
            _ => Kind::Definition,
        }
    }
}
