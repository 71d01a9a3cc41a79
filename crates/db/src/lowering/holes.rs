//! Lowering what is left of a term that has an error.
//!
//! In `let f (n : Int) : Int = lenght n + true`, the unknown name becomes a *hole*: a mention of an item
//! that has no signature, and so fits everywhere. The result is a *draft*. It is checked for its errors,
//! which finds `true`, and read for the type that it states. It is never a definition.

use retype_kernel::data::{Arm, Pattern};
use retype_kernel::{Body, Code, Diagnostic, Limits, Meta, Span, Store, Symbol, Term, TermId};
use retype_syntax::{ItemTree, Notation, SyntaxKind};

use super::Lowerer;
use crate::Calculus;

/// No program can write this name.
fn hole_symbol() -> Symbol {
    Symbol::prelude("?")
}

/// The holes of a draft, in the order of the text.
pub(crate) struct Holes(Vec<Span>);

impl Holes {
    pub(crate) fn of<'a, C: Calculus>(bodies: impl IntoIterator<Item = &'a Body<C>>) -> Self {
        let (hole, mut spans) = (Term::Global(hole_symbol()), Vec::new());
        for terms in bodies.into_iter().map(Body::terms) {
            let holes = terms.iter().filter(|(_, term)| **term == hole);
            spans.extend(holes.map(|(id, _)| terms.meta(id).detail));
        }
        Self::sorted(spans)
    }

    fn sorted(mut spans: Vec<Span>) -> Self {
        spans.sort_by_key(|span| span.first);
        Self(spans)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether `error` may be no more than a consequence of a hole.
    pub(crate) fn explain(&self, error: &Diagnostic) -> bool {
        let span = error.primary.span;
        let (before, after) = self.0.split_at(self.0.partition_point(|it| it.first < span.first));
        let reach = match error.code {
            // In `n mod 2`, the unknown `mod` is all that makes `n` a function.
            Code::NotAFunction => Some(span.last.saturating_add(1)),
            // These are about the form of a term, and a hole has the form of a name.
            Code::WrongSort | Code::BadIntersection | Code::OutsideDialect | Code::MissingType => {
                Some(span.last)
            }
            _ => None,
        };
        let mut around = self.0.first().into_iter().chain(before.last()).chain(after.first());
        around.any(|hole| hole.contains(span))
            || reach.zip(after.first()).is_some_and(|(reach, hole)| hole.first <= reach)
    }
}

/// For a `let` whose syntax error comes after an `=`: the item with a literal in place of all that
/// follows that `=`, and the position of the literal's token.
pub(super) fn without_broken_value(
    tree: &ItemTree,
    notation: Notation,
    limits: Limits,
) -> Option<(ItemTree, u32)> {
    let ast = tree.ast();
    let binding = ast.root().all(SyntaxKind::GroupBinding).last().unwrap_or(ast.root());
    let equals = binding.find(SyntaxKind::Equals).filter(|_| tree.kind() == SyntaxKind::LetItem)?;
    let text = format!("{} 0", &tree.text()[..equals.range().end]);
    let parse = retype_syntax::parse(&text, notation, limits);
    let [item] = parse.items() else { return None };
    let is_same = item.tree.error().is_none() && item.tree.member().1 == tree.member().1;
    is_same.then(|| (item.tree.clone(), equals.span().last + 1))
}

impl<C: Calculus> Lowerer<'_, C> {
    pub(super) fn is_hole(&self, term: TermId) -> bool {
        self.holes > 0 && self.store.terms[term] == Term::Global(hole_symbol())
    }
}

impl<C: Calculus> Drafting<C> for Lowerer<'_, C> {
    fn store(&mut self) -> &mut Store<C> {
        &mut self.store
    }

    /// An untyped term has no other error to be found, so it gets no hole.
    fn hole(&mut self, span: Span) -> Option<TermId> {
        self.holes += 1;
        // After a syntax error, nothing that a checker says of the item can be trusted.
        let explained = if self.broken_value.is_some() { Span::ITEM } else { span };
        C::TYPED.then(|| self.add_hole(Meta::at(span).with_detail(explained)))
    }

    fn lose_type(&mut self) {
        self.lost_types += 1;
    }
}

/// A lowerer that goes on after an error, with holes for the parts that it cannot lower.
pub trait Drafting<C: Calculus> {
    /// Where its terms go.
    fn store(&mut self) -> &mut Store<C>;

    /// A hole in place of what is written at `span`.
    fn hole(&mut self, span: Span) -> Option<TermId>;

    /// Notes that a part of the definition's signature is a hole.
    fn lose_type(&mut self) {}

    /// The term of a hole.
    fn add_hole(&mut self, meta: Meta) -> TermId {
        self.store().add_with(Term::Global(hole_symbol()), meta)
    }

    /// `term` with an unknown type, because of what is written at `cause`: a hole applied to it.
    fn of_unknown_type(&mut self, term: TermId, cause: Span) -> Option<TermId> {
        let (hole, span) = (self.hole(cause)?, self.store().terms.span(term));
        Some(self.store().add_with(Term::App(hole, term), Meta::at(span.to(cause))))
    }

    /// A function whose parameter `meta` has a type that cannot be lowered.
    fn with_unknown_parameter(&mut self, meta: Meta, body: TermId) -> Option<TermId> {
        self.lose_type();
        let value = self.hole(meta.detail)?;
        let body = self.store().add_with(Term::Let(value, body), meta);
        self.of_unknown_type(body, meta.detail)
    }

    /// What is left of a binding whose `signature` cannot be lowered. With `is_recursive`, `value` is under
    /// the binding's own variable. Nothing is known of the parameters that the signature would describe.
    fn without_signature(
        &mut self,
        mut value: TermId,
        is_recursive: bool,
        signature: Span,
    ) -> Option<TermId> {
        let mut variables = vec![Meta::at(signature); usize::from(is_recursive)];
        while let Term::Lam(None, body) = self.store().terms[value] {
            variables.push(self.store().terms.meta(value).with_detail(signature));
            value = body;
        }
        let value = self.of_unknown_type(value, signature)?;
        variables.into_iter().try_rfold(value, |body, meta| self.with_unknown_parameter(meta, body))
    }

    /// A hole for the form at `span`, which cannot be lowered, with those of its `parts` that can.
    fn hole_with(&mut self, parts: Vec<TermId>, span: Span) -> Option<TermId> {
        // One token, since a hole explains the errors within it.
        let hole = self.hole(Span::token(span.last))?;
        Some(
            parts.into_iter().fold(hole, |rest, part| {
                self.store().add_with(Term::App(rest, part), Meta::at(span))
            }),
        )
    }

    /// An arm whose pattern, at `pattern`, cannot be lowered. It takes every value, and its `variables`
    /// have unknown types.
    fn arm_with_unknown_pattern(
        &mut self,
        [pattern, whole]: [Span; 2],
        variables: &[Meta],
        body: Option<TermId>,
    ) -> Option<TermId> {
        let mut body = body.or_else(|| self.hole(whole))?;
        let meta = Meta::at(self.store().terms.span(body));
        let hole = self.hole(pattern)?;
        // The term is a draft only if it has a hole, and the pattern may have no variable.
        body = self.store().add_with(Term::If(hole, body, hole), meta);
        for variable in variables.iter().rev() {
            body = self.store().add_with(Term::Let(hole, body), meta.named(variable.name));
        }
        let wildcard = Pattern::Wildcard.add_to(self.store(), Meta::at(pattern));
        Some(Arm::add(self.store(), [&[], &[]], (wildcard, None, body), Meta::at(whole)))
    }
}
