//! Reading and building the terms that data adds.

use rustc_hash::FxHashSet;

use crate::{
    Binders, Constant, Language, Meta, Store, Symbol, Term, TermForm, TermId, Terms, TypeId,
};

/// A term that is a marker among the [`Constant`]s, applied to its parts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// `match e with | p -> e`, or `let p = e in e`.
    Match(Match),
    /// `let rec f = e and g = e in e`
    Group(Group),
    /// `{ x = e }` or `{ r with x = e }`
    Record(Record),
    /// `r.x`, where the field's value is `r`.
    Project(Field),
    /// `head :: tail`
    Prepend(TermId, TermId),
}

/// The parts of a `match`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    /// What it inspects.
    pub subject: TermId,
    /// Its arms, each of which [`Arm::of`] reads.
    pub arms: Vec<TermId>,
    /// Whether it is written `let p = subject in e`.
    pub is_let: bool,
}

/// The parts of `| pattern when guard -> body`. The last three are under all the binders.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    /// A type abstraction for each hidden type, in the order of the pattern. A calculus that infers
    /// types has none.
    pub hidden: Vec<TermId>,
    /// A `fun` for each variable, outermost first.
    pub variables: Vec<TermId>,
    /// What [`Pattern::of`](super::Pattern::of) reads.
    pub pattern: TermId,
    /// The condition, if it has one.
    pub guard: Option<TermId>,
    /// The result.
    pub body: TermId,
}

/// The parts of a local recursive group. The values and the body are under all the binders.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    /// A `fun` for each definition, outermost first, which has its name and may have its type.
    pub binders: Vec<TermId>,
    /// The value of each.
    pub values: Vec<TermId>,
    /// What follows `in`.
    pub body: TermId,
}

/// The parts of a record or of an update.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// The type of the whole, if it is written. Otherwise the fields tell it.
    pub ty: Option<TypeId>,
    /// The record that the other fields come from.
    pub base: Option<TermId>,
    /// The fields, as written.
    pub fields: Vec<Field>,
}

/// A field's name, with a term or a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    /// The field's item.
    pub symbol: Symbol,
    /// Where the name is written.
    pub label: Meta,
    /// What goes with it.
    pub value: TermId,
}

/// The marker of `term` and its operand, if it has this shape.
pub(super) fn marked<X>(terms: &Terms<X>, term: TermId) -> Option<(Constant, TermId)> {
    let Term::App(function, operand) = terms[term] else { return None };
    let Term::Constant(marker) = terms[function] else { return None };
    marker.is_marker().then_some((marker, operand))
}

pub(super) fn halves<X>(terms: &Terms<X>, term: TermId) -> Option<(TermId, TermId)> {
    if let Term::Pair(left, right) = terms[term] { Some((left, right)) } else { None }
}

/// The elements of a chain of pairs that ends in [`Constant::Blank`].
pub(super) fn elements<X>(terms: &Terms<X>, mut list: TermId) -> Option<Vec<TermId>> {
    let mut elements = Vec::new();
    while let Some((element, rest)) = halves(terms, list) {
        elements.push(element);
        list = rest;
    }
    matches!(terms[list], Term::Constant(Constant::Blank)).then_some(elements)
}

pub(super) fn field<X>(terms: &Terms<X>, term: TermId) -> Option<Field> {
    let (label, value) = halves(terms, term)?;
    let Term::Global(symbol) = terms[label] else { return None };
    Some(Field { symbol, label: terms.meta(label), value })
}

pub(super) fn fields<X>(terms: &Terms<X>, list: TermId) -> Option<Vec<Field>> {
    elements(terms, list)?.into_iter().map(|it| field(terms, it)).collect()
}

/// Builds the parts of one form, all with its place.
pub(super) struct Builder<'a, L: Language>(pub(super) &'a mut Store<L>, pub(super) Meta);

impl<L: Language> Builder<'_, L> {
    pub(super) fn add(&mut self, term: Term<L::Term>) -> TermId {
        self.0.add_with(term, Meta::at(self.1.span))
    }

    pub(super) fn pair(&mut self, left: TermId, right: TermId) -> TermId {
        self.add(Term::Pair(left, right))
    }

    pub(super) fn list(&mut self, elements: &[TermId]) -> TermId {
        let end = self.add(Term::Constant(Constant::Blank));
        elements.iter().rfold(end, |rest, &element| self.pair(element, rest))
    }

    pub(super) fn field(&mut self, Field { symbol, label, value }: Field) -> TermId {
        let label = self.0.add_with(Term::Global(symbol), label);
        self.pair(label, value)
    }

    pub(super) fn fields(&mut self, fields: &[Field]) -> TermId {
        let fields: Vec<_> = fields.iter().map(|&field| self.field(field)).collect();
        self.list(&fields)
    }

    pub(super) fn marked(&mut self, marker: Constant, operand: TermId) -> TermId {
        let marker = self.add(Term::Constant(marker));
        self.0.add_with(Term::App(marker, operand), self.1)
    }
}

impl Form {
    /// Whether `term` is headed by a marker, in constant time. No other rule applies to it then.
    pub fn is_at<X>(terms: &Terms<X>, term: TermId) -> bool {
        marked(terms, term).is_some()
    }

    /// The parts of `term`, if it is one of these forms.
    pub fn of<X>(terms: &Terms<X>, term: TermId) -> Option<Self> {
        let (marker, operand) = marked(terms, term)?;
        if marker == Constant::Group {
            return Group::of(terms, operand).map(Self::Group);
        }
        let (first, rest) = halves(terms, operand)?;
        Some(match marker {
            Constant::Match | Constant::Bind => {
                let arms = elements(terms, rest).filter(|arms| !arms.is_empty())?;
                Self::Match(Match { subject: first, arms, is_let: marker == Constant::Bind })
            }
            Constant::Record | Constant::Update => {
                // The type is that of a parameter, where no reduction drops it.
                let Term::Lam(ty, _) = terms[first] else { return None };
                let (base, list) = match marker {
                    Constant::Update => {
                        halves(terms, rest).map(|(base, list)| (Some(base), list))?
                    }
                    _ => (None, rest),
                };
                let fields = fields(terms, list).filter(|fields| !fields.is_empty())?;
                Self::Record(Record { ty, base, fields })
            }
            Constant::Project => Self::Project(field(terms, operand)?),
            Constant::Prepend => Self::Prepend(first, rest),
            _ => return None,
        })
    }

    /// Adds it to `store`. The `binders` of a group only give their names and types.
    #[inline(never)]
    pub fn add_to<L: Language>(&self, store: &mut Store<L>, meta: Meta) -> TermId {
        let mut b = Builder(store, meta);
        let (marker, operand) = match *self {
            Self::Match(Match { subject, ref arms, is_let }) => {
                let arms = b.list(arms);
                (if is_let { Constant::Bind } else { Constant::Match }, b.pair(subject, arms))
            }
            Self::Group(Group { ref binders, ref values, body }) => {
                let binders: Vec<_> =
                    binders.iter().map(|&it| Group::binder(&b.0.terms, it)).collect();
                return Group::add(b.0, &binders, values, body, meta);
            }
            Self::Record(Record { ty, base, ref fields }) => {
                let blank = b.add(Term::Constant(Constant::Blank));
                let (ty, fields) = (b.add(Term::Lam(ty, blank)), b.fields(fields));
                let rest = base.map_or(fields, |base| b.pair(base, fields));
                (if base.is_some() { Constant::Update } else { Constant::Record }, b.pair(ty, rest))
            }
            Self::Project(field) => (Constant::Project, b.field(field)),
            Self::Prepend(head, tail) => (Constant::Prepend, b.pair(head, tail)),
        };
        b.marked(marker, operand)
    }
}

impl Group {
    fn of<X>(terms: &Terms<X>, mut term: TermId) -> Option<Self> {
        let mut binders = Vec::new();
        while let Term::Lam(_, body) = terms[term] {
            binders.push(std::mem::replace(&mut term, body));
        }
        let (values, body) = halves(terms, term)?;
        let values = elements(terms, values).filter(|it| it.len() == binders.len())?;
        Some(Self { binders, values, body })
    }

    /// The name and the type that one of [`Group::binders`] has.
    pub fn binder<X>(terms: &Terms<X>, binder: TermId) -> (Meta, Option<TypeId>) {
        (terms.meta(binder), if let Term::Lam(ty, _) = terms[binder] { ty } else { None })
    }

    /// Adds a group whose definitions have these names and types.
    pub fn add<L: Language>(
        store: &mut Store<L>,
        binders: &[(Meta, Option<TypeId>)],
        values: &[TermId],
        body: TermId,
        meta: Meta,
    ) -> TermId {
        let mut b = Builder(store, meta);
        let values = b.list(values);
        let inner = b.pair(values, body);
        let operand = binders
            .iter()
            .rfold(inner, |body, &(meta, ty)| b.0.add_with(Term::Lam(ty, body), meta));
        b.marked(Constant::Group, operand)
    }
}

impl Arm {
    /// The parts of one of [`Match::arms`], unless it is malformed.
    pub fn of<X: TermForm>(terms: &Terms<X>, mut term: TermId) -> Option<Self> {
        let (mut hidden, mut variables) = (Vec::new(), Vec::new());
        while let Term::Own(_) = terms[term] {
            let (body, _) =
                terms[term].scoped_subterms().last().filter(|it| it.1 == Binders::TYPE)?;
            hidden.push(std::mem::replace(&mut term, body));
        }
        while let Term::Lam(_, body) = terms[term] {
            variables.push(std::mem::replace(&mut term, body));
        }
        let (marker, operand) = marked(terms, term)?;
        let (pattern, rest) = halves(terms, operand)?;
        let (guard, body) = match marker {
            Constant::Arm => (None, rest),
            Constant::GuardedArm => halves(terms, rest).map(|(guard, body)| (Some(guard), body))?,
            _ => return None,
        };
        Some(Self { hidden, variables, pattern, guard, body })
    }

    /// Adds an arm that binds variables and hidden types of these names. The hidden types are left
    /// out where `L` has no [type abstraction](Language::type_function).
    pub fn add<L: Language>(
        store: &mut Store<L>,
        [hidden, variables]: [&[Meta]; 2],
        (pattern, guard, body): (TermId, Option<TermId>, TermId),
        meta: Meta,
    ) -> TermId {
        let mut b = Builder(store, meta);
        let rest = guard.map_or(body, |guard| b.pair(guard, body));
        let operand = b.pair(pattern, rest);
        let arm =
            b.marked(if guard.is_some() { Constant::GuardedArm } else { Constant::Arm }, operand);
        let arm =
            variables.iter().rfold(arm, |body, &meta| store.add_with(Term::Lam(None, body), meta));
        hidden.iter().rfold(arm, |body, &meta| match L::type_function(store, body) {
            Some(own) => store.add_with(Term::Own(own), meta),
            None => body,
        })
    }

    /// What its pattern, guard and body are under.
    pub fn binders(&self) -> Binders {
        Binders { terms: self.variables.len() as u32, types: self.hidden.len() as u32 }
    }
}

/// The type abstractions in `terms` that bind the hidden types of arms. A translation must keep
/// those as plain abstractions, whatever it makes of the others.
pub fn hidden_binders<X: TermForm>(terms: &Terms<X>) -> FxHashSet<TermId> {
    let arms = terms.iter().filter_map(|(id, _)| match Form::of(terms, id)? {
        Form::Match(Match { arms, .. }) => Some(arms),
        _ => None,
    });
    arms.flatten().filter_map(|arm| Arm::of(terms, arm)).flat_map(|arm| arm.hidden).collect()
}

/// Whether evaluation by value leaves `child` of `parent` alone, although it may be under no `fun`.
/// That holds of the parts of an arm, and of the right side of `&&` and `||`.
pub fn is_delayed<X>(terms: &Terms<X>, parent: &Term<X>, child: TermId) -> bool {
    let Term::App(function, arg) = *parent else { return false };
    arg == child
        && match terms[function] {
            Term::Constant(Constant::Arm | Constant::GuardedArm) => true,
            Term::App(head, _) => {
                matches!(terms[head], Term::Constant(Constant::And | Constant::Or))
            }
            _ => false,
        }
}
