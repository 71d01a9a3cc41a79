//! Which terms of a strict language may be generalised.
//!
//! A term is *expansive* if evaluating it may make, read or write a mutable cell, or call a function that
//! does. `ref nil` is, so it gets one type `Ref (List W)` and not `forall a. Ref (List a)`. All other terms
//! are values, or only build and take apart immutable ones.

use retype_kernel::data::{Arm, Field, Form, Pattern, Role};
use retype_kernel::{Body, Constant, Environment, Symbol, Term, TermId, Terms};

use crate::{Mlf, MlfTerm, Variant};

/// The expansive terms of one body. A body that is not strict has none.
#[derive(Debug, Default)]
pub(crate) struct Expansive(Vec<Kind>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Value,
    /// A value that is still one when it is applied to another.
    Constructor,
    Expansive,
}

impl Expansive {
    #[inline(never)]
    pub(crate) fn of<V: Variant>(body: &Body<Mlf<V>>, env: &dyn Environment<Mlf<V>>) -> Self {
        let mut known = Self::default();
        if body.is_strict() {
            // Children come before their parents.
            for (term, _) in body.terms().iter() {
                known.0.push(known.kind(body.terms(), term, env));
            }
        }
        known
    }

    pub(crate) fn contains(&self, term: TermId) -> bool {
        self.0.get(term.position()) == Some(&Kind::Expansive)
    }

    pub(crate) fn contains_any(&self, terms: &[TermId]) -> bool {
        !self.0.is_empty() && terms.iter().any(|&term| self.contains(term))
    }

    fn kind<V: Variant>(
        &self,
        terms: &Terms<MlfTerm>,
        term: TermId,
        env: &dyn Environment<Mlf<V>>,
    ) -> Kind {
        let is_expansive = match terms[term] {
            Term::Global(symbol) if is_constructor(symbol, env) => return Kind::Constructor,
            Term::Lam(..) => false,
            Term::Binary(..) => true,
            Term::App(..) if let Some(form) = Form::of(terms, term) => {
                self.is_expansive_data(terms, &form, env)
            }
            Term::App(function, step)
                if Constant::Fix.is_at(terms, function)
                    && let Term::Lam(_, value) = terms[step] =>
            {
                self.contains(value)
            }
            Term::App(function, arg)
                if self.0[function.position()] == Kind::Constructor && !self.contains(arg) =>
            {
                return Kind::Constructor;
            }
            Term::App(..) => true,
            ref other => other.subterms().any(|part| self.contains(part)),
        };
        if is_expansive { Kind::Expansive } else { Kind::Value }
    }

    fn is_expansive_data<V: Variant>(
        &self,
        terms: &Terms<MlfTerm>,
        form: &Form,
        env: &dyn Environment<Mlf<V>>,
    ) -> bool {
        let role = |field: &Field| env.signature(field.symbol)?.role();
        let is_mutable = |field: &Field| role(field).is_some_and(|it| it.member().is_mutable);
        let has_cell = |role: &Role| role.of.members.iter().any(|it| it.is_mutable);
        let is_expansive_arm = |arm: Arm| {
            self.contains(arm.body)
                || arm.guard.is_some_and(|guard| self.contains(guard))
                || Pattern::walk(terms, arm.pattern).any(
                    |(_, it)| matches!(it, Pattern::Record(fields) if fields.iter().any(is_mutable)),
                )
        };
        match form {
            Form::Match(parts) => {
                self.contains(parts.subject)
                    || parts.arms.iter().any(|&it| Arm::of(terms, it).is_none_or(is_expansive_arm))
            }
            Form::Group(group) => self.contains_any(&group.values) || self.contains(group.body),
            Form::Record(record) => {
                record.fields.first().and_then(role).is_some_and(has_cell)
                    || record.base.is_some_and(|base| self.contains(base))
                    || record.fields.iter().any(|field| self.contains(field.value))
            }
            Form::Project(field) => is_mutable(field) || self.contains(field.value),
            &Form::Prepend(head, tail) => self.contains_any(&[head, tail]),
            _ => true,
        }
    }
}

/// A rejected item counts as a constructor, so that it causes no second error.
fn is_constructor<V: Variant>(symbol: Symbol, env: &dyn Environment<Mlf<V>>) -> bool {
    symbol == Constant::Cons.symbol()
        || env.signature(symbol).is_none_or(|ty| ty.role().is_some_and(|it| !it.of.is_record))
}
