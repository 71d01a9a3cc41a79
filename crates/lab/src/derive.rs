//! Typing derivations, read off what a calculus's checker has found for each subterm.

mod data;
mod latex;
mod notes;
mod subterms;
mod text;
mod typed;

use std::ops::Range;

use retype_db::{Db, Erased, File, Item, ItemKind, check, diagnostics, items, lower};
use retype_kernel::print::{self, Mark, Place, Style};
use retype_kernel::{Name, Span, TermId};
use retype_theory::{Claim, Entry, Explains, Typed};
use rustc_hash::FxHashSet;

pub use self::subterms::{Subterm, subterms};
use self::typed::Visitor;
use crate::Error;
use crate::links::bytes_of_spans;
use crate::stop::{Subject, too_long};

/// A tree of judgments, which the calculus's checker has accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Derivation {
    /// The name of the definition.
    pub name: String,
    /// The calculus whose rules these are. That of an eMLF definition is iMLF.
    pub calculus: &'static str,
    /// The whole term, on one line.
    pub term: String,
    /// The conclusion first, and each judgment before its premises.
    pub judgments: Vec<Judgment>,
    /// The entries of all contexts.
    pub hypotheses: Vec<Hypothesis>,
}

/// The conclusion of one rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Judgment {
    /// The rule's name. A side condition has none.
    pub rule: &'static str,
    /// The position of the last entry of its context, unless that is empty.
    pub context: Option<usize>,
    /// The bytes of the whole term that it is about. A side condition is about none.
    pub subject: Option<Range<usize>>,
    /// The bytes of the file that it is about. Where that subterm is not written, as for a side
    /// condition, they are those of the nearest one that is.
    pub source: Option<Range<usize>>,
    /// The type, the relation between types, or the proposition.
    pub claim: String,
    /// The positions of its premises.
    pub premises: Vec<usize>,
}

/// An entry of a context.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hypothesis {
    /// The position of the entry before it.
    pub after: Option<usize>,
    /// Such as `x : Int`.
    pub text: String,
}

/// The derivation of the `let` called `name`, or of the `eval` that it numbers.
///
/// # Errors
/// If there is none, it is rejected or too large, or `file` has no types.
pub fn derive(db: &dyn Db, file: File, name: &str, style: Style) -> Result<Derivation, Error> {
    let (item, _) = accepted(db, file, name)?;
    if rests_on_rejected(db, item) {
        return Err(Error::Rejected(diagnostics(db, file)));
    }
    if item.kind(db) == ItemKind::Val {
        return Err(Error::Question(format!("`{name}` is assumed, so it has no derivation")));
    }
    let name = item.name(db).map_or_else(|| format!("eval {name}"), |name| name.to_string());
    let builder = Builder { name, style, in_file: &bytes_of_spans(db, item) };
    typed::visit(db, item, builder)?.ok_or_else(|| too_long(db, item, style.limits))
}

/// The item that `name` means, with its type.
pub(crate) fn accepted<'db>(
    db: &'db dyn Db,
    file: File,
    name: &str,
) -> Result<(Item<'db>, &'db Erased), Error> {
    let errors = diagnostics(db, file);
    let is_named = |item: &&Item<'_>| {
        matches!(item.kind(db), ItemKind::Let | ItemKind::Val)
            && item.name(db) == Some(retype_db::name(name))
    };
    let item = match items(db, file).iter().rfind(is_named) {
        Some(&item) => item,
        None => Subject::named(db, file, name)?.item,
    };
    Ok((item, check(db, item).ty.as_ref().ok_or(errors)?))
}

/// Whether `item` uses a rejected definition, however indirectly.
fn rests_on_rejected<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    let (mut pending, mut seen) = (vec![item], FxHashSet::default());
    while let Some(item) = pending.pop() {
        if check(db, item).ty.is_none() {
            return true;
        }
        pending.extend(lower(db, item).references.iter().filter(|&&used| seen.insert(used)));
    }
    false
}

struct Builder<'a> {
    name: String,
    style: Style,
    in_file: &'a dyn Fn(Span) -> Option<Range<usize>>,
}

impl Visitor for Builder<'_> {
    type Output = Option<Derivation>;

    fn visit<L: Explains>(self, mut typed: Typed<L>) -> Option<Derivation> {
        let notes = notes::notes(&mut typed);
        let marker = |term: TermId| {
            let (note, mut mark) = (notes[term.position()].as_ref()?, Mark::default());
            let entries = note.entries.iter().flat_map(|entry| entry.claim.types());
            mark.types.extend(
                note.claim.types().chain(note.condition.types()).chain(note.used_at).chain(entries),
            );
            Some(mark)
        };
        let (term, places) =
            print::with_places::<L>(&typed.terms, &typed.types, typed.root, self.style, &marker)?;
        let (judgments, hypotheses) = Default::default();
        let mut tree =
            Derivation { name: self.name, calculus: L::TITLE, term, judgments, hypotheses };
        // For each place, its judgment. Side conditions come after the other premises.
        let (mut positions, mut conditions): (Vec<usize>, Vec<_>) = (Vec::new(), Vec::new());
        for place in &places {
            let note = notes[place.term.position()].as_ref()?;
            let mut types = place.types.iter();
            let [claim, condition] =
                [note.claim, note.condition].map(|it| notes::text(it, &mut types, self.style));
            let used_at = note.used_at.and_then(|_| types.next());
            let mut parent = place.parent.map(|parent| positions[parent]);
            let outer = parent.and_then(|parent| tree.judgments[parent].context);
            let context = tree.extend(outer, place, &note.entries, &mut types, self.style);
            let judgment = |rule, claim| Judgment {
                rule,
                context,
                subject: Some(place.range.clone()),
                source: (self.in_file)(typed.terms.span(place.term)),
                claim,
                premises: Vec::new(),
            };
            if let Some(wanted) = used_at {
                let subsumption = tree.add(parent, judgment("Sub", wanted.clone()));
                conditions.push((subsumption, format!("{claim} <: {wanted}")));
                parent = Some(subsumption);
            }
            positions.push(tree.add(parent, judgment(note.rule, claim)));
            if note.condition != Claim::None {
                conditions.push((tree.judgments.len() - 1, condition));
            }
        }
        for (parent, claim) in conditions {
            let context = tree.judgments[parent].context;
            let (subject, source, premises) = Default::default();
            tree.add(
                Some(parent),
                Judgment { rule: "", context, subject, source, claim, premises },
            );
        }
        tree.place_the_unwritten();
        Some(tree)
    }
}

impl Derivation {
    fn add(&mut self, parent: Option<usize>, judgment: Judgment) -> usize {
        let position = self.judgments.len();
        parent.into_iter().for_each(|parent| self.judgments[parent].premises.push(position));
        self.judgments.push(judgment);
        position
    }

    /// Gives each judgment that has no source that of its first premise, as for a generalisation, or
    /// else that of its conclusion.
    fn place_the_unwritten(&mut self) {
        let all = &mut self.judgments;
        for at in (0..all.len()).rev() {
            let above = all[at].premises.first().and_then(|&first| all[first].source.clone());
            all[at].source = all[at].source.take().or(above);
        }
        for at in 0..all.len() {
            for premise in all[at].premises.clone() {
                all[premise].source = all[premise].source.take().or(all[at].source.clone());
            }
        }
    }

    /// `context` with the variables that come into scope at `place`.
    fn extend<'a>(
        &mut self,
        mut context: Option<usize>,
        place: &Place,
        entries: &[Entry],
        types: &mut impl Iterator<Item = &'a String>,
        style: Style,
    ) -> Option<usize> {
        let count = entries.iter().filter(|entry| entry.is_type).count();
        let [mut type_names, mut term_names] =
            [(&place.type_variables, count), (&place.variables, entries.len() - count)]
                .map(|(names, count)| names[names.len().saturating_sub(count)..].iter());
        for entry in entries {
            let names = if entry.is_type { &mut type_names } else { &mut term_names };
            let name = match names.next().copied().map_or("_", Name::as_str) {
                block if block.contains(' ') => format!("({})", block.replace(' ', ", ")),
                name => name.to_owned(),
            };
            let text = match entry.claim {
                Claim::None => name,
                claim => format!(
                    "{name} {} {}",
                    notes::spelt(entry.sign, style),
                    notes::text(claim, types, style)
                ),
            };
            self.hypotheses.push(Hypothesis { after: context, text });
            context = Some(self.hypotheses.len() - 1);
        }
        context
    }

    /// The entries of `context`, innermost first.
    fn entries(&self, context: Option<usize>) -> impl Iterator<Item = &str> {
        let positions = std::iter::successors(context, |&at| self.hypotheses[at].after);
        positions.map(|at| self.hypotheses[at].text.as_str())
    }
}
