//! Resolving names, and suggesting one for a name that does not resolve.

use retype_kernel::data::field_name;
use retype_kernel::{
    Builtin, Code, Constant, Diagnostic, Index, Label, Level, Meta, Name, Namespace, Repair, Span,
    Symbol, Term, TermId,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Lowerer;
use crate::scope::Place;
use crate::{Calculus, Item};

/// Looking further back would make a file with many unknown names quadratic.
const MAX_CANDIDATES: usize = 500;

/// Up to this many names are searched in a list, which is faster than a table.
const FEW: usize = 12;

/// The local variables of one namespace.
#[derive(Default)]
pub struct Variables {
    names: SmallVec<[Name; FEW]>,
    /// For those after the first few: the innermost of each name, and the one that each shadows.
    innermost: FxHashMap<Name, Level>,
    shadowed: Vec<Option<Level>>,
}

impl Variables {
    /// Brings a variable called `name` into scope.
    pub fn push(&mut self, name: Name) {
        if self.names.len() >= FEW {
            self.shadowed.push(self.innermost.insert(name, Level(self.names.len() as u32)));
        }
        self.names.push(name);
    }

    /// Takes the innermost out of scope. There must be one.
    pub fn pop(&mut self) {
        let name = self.names.pop().expect("a variable is in scope");
        match self.shadowed.pop() {
            Some(Some(outer)) => _ = self.innermost.insert(name, outer),
            Some(None) => _ = self.innermost.remove(&name),
            None => {}
        }
    }

    /// The innermost that is called `name`.
    pub fn index(&self, name: Name) -> Option<Index> {
        let among_few =
            || self.names.iter().take(FEW).rposition(|&it| it == name).map(|it| Level(it as u32));
        Some(self.innermost.get(&name).copied().or_else(among_few)?.index(self.names.len()))
    }

    pub(super) fn count(&self) -> usize {
        self.names.len()
    }

    pub(super) fn nearest_first(&self) -> impl Iterator<Item = Name> {
        self.names.iter().rev().copied()
    }
}

impl<'db, C: Calculus> Lowerer<'db, C> {
    pub(super) fn variable(&mut self, name: Name, span: Span) -> Option<TermId> {
        if let Some(index) = self.variables.index(name) {
            return Some(self.store.add_with(Term::Var(index), Meta::at(span)));
        }
        if let Some(item) = self.scope.find(Namespace::Term, name, self.position) {
            return Some(self.global(item, span));
        }
        if let Some(item) = self.prelude.and_then(|it| it.find(Namespace::Term, name, usize::MAX)) {
            return Some(self.global(item, span));
        }
        match Constant::ALL.iter().find(|constant| constant.symbol().name == name) {
            Some(&constant) => self.constant(constant, span),
            None => self.unknown(Namespace::Term, name, span),
        }
    }

    /// The prelude's `constant`, even where its name is shadowed.
    pub fn constant(&mut self, constant: Constant, span: Span) -> Option<TermId> {
        let Some(prelude) = self.prelude else {
            return Some(self.store.add_with(Term::Constant(constant), Meta::at(span)));
        };
        Some(self.global(prelude.find(Namespace::Term, constant.symbol().name, usize::MAX)?, span))
    }

    fn global(&mut self, found: (Item<'db>, Place), span: Span) -> TermId {
        let symbol = self.mention(found);
        self.store.add_with(Term::Global(symbol), Meta::at(span))
    }

    /// Notes that the item at hand depends on `item`.
    pub(super) fn mention(&mut self, (item, place): (Item<'db>, Place)) -> Symbol {
        let is_new = match self.places.len() {
            ..FEW => self.places.iter().all(|known| known.symbol != place.symbol),
            _ => {
                self.places[..FEW].iter().all(|known| known.symbol != place.symbol)
                    && self.mentioned.insert(place.symbol)
            }
        };
        if is_new {
            self.references.push(item);
            self.places.push(place);
        }
        place.symbol
    }

    pub(super) fn unknown_field<T>(&mut self, name: Name, span: Span) -> Option<T> {
        if self.scope.is_incomplete(self.position) {
            return None;
        }
        let error = Diagnostic::new(
            Code::UnknownName,
            span,
            format!("no record type has a field `{name}`"),
        );
        let fields = self
            .scope
            .names(Namespace::Term, self.position)
            .take(MAX_CANDIDATES)
            .filter_map(field_name);
        self.reject(suggest(error, name, fields))
    }

    pub(super) fn unknown<T>(&mut self, namespace: Namespace, name: Name, span: Span) -> Option<T> {
        if self.scope.is_incomplete(self.position) {
            return None;
        }
        let (code, what) = match namespace {
            Namespace::Term => (Code::UnknownName, "name"),
            Namespace::Type => (Code::UnknownType, "type"),
        };
        let error = Diagnostic::new(code, span, format!("unknown {what} `{name}`"));
        let defined_later = self.scope.lookup(namespace, name, usize::MAX);
        let error = if defined_later.is_some() && self.item.name(self.db) == Some(name) {
            let error = error
                .with_secondary(Label::new(Span::ITEM_NAME, "a definition does not see itself"));
            if namespace == Namespace::Term {
                error.with_help("write `let rec` for recursion")
            } else {
                error
            }
        } else if defined_later.is_some() {
            error.with_help(format!(
                "`{name}` is defined further down, and an item sees only those above it"
            ))
        } else {
            let items = self
                .scope
                .names(namespace, self.position)
                .take(MAX_CANDIDATES)
                .filter(|&it| field_name(it).is_none());
            let built_in: Vec<Name> = match namespace {
                Namespace::Term => {
                    Constant::ALL.iter().map(|constant| constant.symbol().name).collect()
                }
                Namespace::Type => {
                    Builtin::ALL.iter().map(|builtin| builtin.symbol().name).collect()
                }
            };
            let locals = self.variables.nearest_first().filter(|_| namespace == Namespace::Term);
            suggest(error, name, locals.take(MAX_CANDIDATES).chain(items).chain(built_in))
        };
        self.reject(error)
    }
}

/// Adds the candidate that `name` is most likely a slip for, if any is close.
pub(super) fn suggest(
    error: Diagnostic,
    name: Name,
    candidates: impl Iterator<Item = Name>,
) -> Diagnostic {
    const LONGEST_COMPARED: usize = 64;
    let written = name.as_str().to_lowercase();
    let length = written.chars().count();
    // Any name of one letter is one edit from any other.
    let tolerance = if length < 2 { 0 } else { (length / 3).max(1) };
    let close = candidates.filter(|_| length <= LONGEST_COMPARED).filter_map(|candidate| {
        (candidate.as_str().chars().count().abs_diff(length) <= tolerance).then_some(())?;
        let distance = strsim::osa_distance(&written, &candidate.as_str().to_lowercase());
        (distance <= tolerance).then_some((distance, candidate))
    });
    match close.min_by_key(|&(distance, _)| distance) {
        Some((_, candidate)) => {
            let repair = Repair::replace(error.primary.span, candidate.as_str());
            error.with_fix(format!("did you mean `{candidate}`?"), [repair])
        }
        None => error,
    }
}
