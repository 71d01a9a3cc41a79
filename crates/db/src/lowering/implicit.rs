//! What the calculi that infer their types lower alike: lists, `exists` and free type variables.

use retype_kernel::{Code, Constant, Diagnostic, Name, TermId, TypeForm, TypeId, Types, grow};
use retype_syntax::{Node, SyntaxKind};
use rustc_hash::FxHashSet;

use super::Lowerer;
use crate::Calculus;

impl<C: Calculus> Lowerer<'_, C> {
    /// Lowers the elements of the list `node`.
    pub fn list_elements(&mut self, node: Node<'_>) -> Option<Vec<TermId>> {
        // Translations write the list with these two, so the definition depends on them.
        self.constant(Constant::Cons, node.span())?;
        self.constant(Constant::Nil, node.span())?;
        self.terms(node)
    }

    /// Lowers the `exists` at the top of `node` with `exists`, and the rest of it with `body`.
    pub fn under_exists(
        &mut self,
        node: Node<'_>,
        exists: fn(&mut Types<C::Type>, Option<Name>, TypeId) -> TypeId,
        body: fn(&mut Self, Node<'_>) -> Option<TypeId>,
    ) -> Option<TypeId> {
        let node = node.without_parens();
        if node.kind() != SyntaxKind::ExistsType {
            return body(self, node);
        }
        let rest = |cx: &mut Self, rest: Node<'_>| grow(|| cx.under_exists(rest, exists, body));
        self.binders(node, Self::unbounded, rest, |cx, binder, (), body| {
            exists(cx.types(), Some(binder.name()), body)
        })
    }

    /// Rejects the `exists` at `node`, which is inside a type.
    pub fn misplaced_exists(&mut self, node: Node<'_>) -> Option<TypeId> {
        let message = "`exists` stands only at the start of an annotation";
        let note = "it leaves a type to be inferred, and is not an existential type";
        let help = "to hide a type, declare a constructor after a bar: `type T = | exists s. C s`";
        let error = Diagnostic::new(Code::ForeignConstruct, node.span(), message);
        self.reject(error.with_note(note).with_help(help))
    }
}

/// The own forms in `ty`, each once, from left to right.
pub fn own_forms<X: TypeForm>(types: &Types<X>, ty: TypeId) -> Vec<X> {
    let (mut forms, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![ty]);
    while let Some(ty) = pending.pop() {
        if seen.insert(types.without_hints(ty)) {
            forms.extend(types.own(ty));
            pending.extend(types[ty].split().1.into_iter().rev().map(|(child, _)| child));
        }
    }
    forms
}
