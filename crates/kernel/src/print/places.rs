//! Where subterms end up in the printed text, and what their types look like from there.

use std::ops::Range;

use pretty::DocAllocator;

use super::names::{Globals, terms_mentioned, types_mentioned};
use super::{Doc, ONE_LINE, Print, Printer, Style, TermPrec, render};
use crate::{Constant, Name, TermId, Terms, TypeId, Types};

// Names hold no control character, and strings are printed with theirs escaped.
const OPEN: char = '\u{1}';
const START: char = '\u{2}';
const CLOSE: char = '\u{3}';

/// What to find out about a subterm, or to add to it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Mark {
    /// Types to print with the names that are in scope at it.
    pub types: Vec<TypeId>,
    /// Text to put right after it, with parentheses to show how far it reaches.
    pub suffix: String,
}

/// A marked subterm, as it was printed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Place {
    /// The subterm.
    pub term: TermId,
    /// Its bytes in the text.
    pub range: Range<usize>,
    /// The position of the nearest place around it.
    pub parent: Option<usize>,
    /// The types of its mark.
    pub types: Vec<String>,
    /// The term variables that are bound between its parent and it, outermost first.
    pub variables: Vec<Name>,
    /// The same for type variables.
    pub type_variables: Vec<Name>,
}

/// Chooses the subterms to keep track of.
pub type Marker<'a> = &'a dyn Fn(TermId) -> Option<Mark>;

#[derive(Default)]
pub(super) struct Places<'a> {
    pub(super) marker: Option<Marker<'a>>,
    pub(super) found: Vec<Place>,
    /// The innermost place under way, with the term and type variables in scope at it.
    around: Option<(usize, usize, usize)>,
}

/// `root` on one line, with a place for each marked subterm that it shows, parents first. `None` if
/// it is past the limit on output.
pub fn with_places<L: Print>(
    terms: &Terms<L::Term>,
    types: &Types<L::Type>,
    root: TermId,
    style: Style,
    marker: Marker<'_>,
) -> Option<(String, Vec<Place>)> {
    let globals =
        Globals::apart(terms_mentioned(terms, Constant::symbol).chain(types_mentioned(types)));
    let mut rendered =
        render::<L>(terms, types, &globals, style, ONE_LINE, Some(marker), &|p| p.term(root));
    let mut places = std::mem::take(&mut rendered.places);
    let (marked, mut text, mut open) = (rendered.complete()?, String::new(), Vec::new());
    let mut chars = marked.chars();
    while let Some(c) = chars.next() {
        match c {
            OPEN => {
                let number: String = chars.by_ref().take_while(|&c| c != START).collect();
                open.push((number.parse::<usize>().ok()?, text.len()));
            }
            CLOSE => {
                let (place, start) = open.pop()?;
                places[place].range = start..text.len();
            }
            _ => text.push(c),
        }
    }
    Some((text, places))
}

impl<'a, L: Print> Printer<'a, L> {
    /// Whether `term` must be printed by itself, and not as a part of some shorthand.
    pub fn is_marked(&self, term: TermId) -> bool {
        self.places.marker.is_some_and(|marker| marker(term).is_some())
    }

    /// What `print` makes of `term`, for a form that does not go through [`Printer::term`].
    pub fn placed<P>(
        &mut self,
        term: TermId,
        print: impl FnOnce(&mut Self) -> (Doc<'a>, P),
    ) -> (Doc<'a>, P) {
        let Some(mark) = self.places.marker.and_then(|marker| marker(term)) else {
            return print(self);
        };
        let (outer, number) = (self.places.around, self.places.found.len());
        let (terms, types) = outer.map_or((0, 0), |(_, terms, types)| (terms, types));
        let place = Place {
            term,
            range: 0..0,
            parent: outer.map(|(parent, ..)| parent),
            types: mark.types.iter().map(|&ty| self.ty(ty).pretty(ONE_LINE).to_string()).collect(),
            variables: self.term_scope.names_from(terms),
            type_variables: self.type_scope.names_from(types),
        };
        self.places.found.push(place);
        self.places.around = Some((number, self.term_scope.depth(), self.type_scope.depth()));
        let (doc, prec) = print(self);
        self.places.around = outer;
        (self.docs.text(format!("{OPEN}{number}{START}")) + doc + CLOSE.to_string(), prec)
    }

    pub(super) fn suffixed(
        &self,
        term: TermId,
        (doc, prec): (Doc<'a>, TermPrec),
    ) -> (Doc<'a>, TermPrec) {
        match self.places.marker.and_then(|marker| marker(term)) {
            Some(Mark { suffix, .. }) if !suffix.is_empty() => {
                let doc = if prec < TermPrec::Atom { doc.parens() } else { doc };
                (doc + suffix, TermPrec::Atom)
            }
            _ => (doc, prec),
        }
    }
}
