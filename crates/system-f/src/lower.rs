//! From syntax to System F's own forms.

use retype_db::{Calculus, Lowerer};
use retype_kernel::check::{self, Checked};
use retype_kernel::{Body, Environment, Limits, Store, TermId, TypeId};
use retype_syntax::{Node, Notation, SyntaxKind};

use crate::{FTerm, FType, SystemF};

impl Calculus for SystemF {
    const NAME: &'static str = "f";
    const DIALECTS: &'static [&'static str] = &["plain"];
    const NOTATION: Notation = Notation::Types;

    fn check(body: &Body<Self>, env: &dyn Environment<Self>, limits: Limits) -> Checked<FType> {
        check::check(body, env, limits)
    }

    fn lower_type(cx: &mut Lowerer<'_, Self>, node: Node<'_>) -> Option<TypeId> {
        match node.kind() {
            SyntaxKind::ForallType => cx.forall(node),
            _ => cx.foreign(node),
        }
    }

    fn lower_term(cx: &mut Lowerer<'_, Self>, node: Node<'_>) -> Option<TermId> {
        match node.kind() {
            SyntaxKind::TypeFunTerm => cx.type_function(node, FTerm::TypeLam),
            SyntaxKind::BracketTerm => cx.type_application(node),
            _ => cx.foreign(node),
        }
    }

    fn apply_to_type(_: &mut Store<Self>, term: TermId, ty: TypeId) -> Option<FTerm> {
        Some(FTerm::TypeApp(term, ty))
    }
}
