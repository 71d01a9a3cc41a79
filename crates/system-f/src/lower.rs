//! From syntax to System F's own forms.

use retype_db::{Calculus, Lowerer, Mode};
use retype_kernel::check::Checked;
use retype_kernel::{
    Body, Diagnostic, Environment, Literal, Span, Standalone, Store, Term, TermId, TypeId,
};
use retype_syntax::{Node, Notation, SyntaxKind};

use crate::{FTerm, FType, SystemF, intersection};

impl Calculus for SystemF {
    const NAME: &'static str = "f";
    const DIALECTS: &'static [&'static str] = &["plain", "let"];
    const NOTATION: Notation = Notation::Types;

    fn check(body: &Body<Self>, env: &dyn Environment<Self>, mode: Mode) -> Checked<FType> {
        intersection::check(body, env, mode)
    }

    fn assume(ty: &Standalone<FType>, mode: Mode) -> Result<Standalone<FType>, Diagnostic> {
        match ty.types().own(ty.root()) {
            Some(FType::Both(..)) => {
                intersection::needs_let(mode, Span::ITEM_NAME).map(|()| ty.clone())
            }
            _ => Ok(ty.clone()),
        }
    }

    fn lower_type(cx: &mut Lowerer<'_, Self>, node: Node<'_>) -> Option<TypeId> {
        match node.kind() {
            SyntaxKind::ForallType => cx.forall(node),
            SyntaxKind::IntersectionType => {
                let parts: Vec<_> = node.nodes().map(|part| cx.ty(part)).collect();
                parts
                    .into_iter()
                    .rev()
                    .reduce(|rest, first| Some(cx.types().add_own(FType::Both(first?, rest?))))?
            }
            _ => cx.foreign(node),
        }
    }

    fn lower_term(cx: &mut Lowerer<'_, Self>, node: Node<'_>) -> Option<TermId> {
        match node.kind() {
            SyntaxKind::TypeFunTerm => cx.type_function(node, FTerm::TypeLam),
            SyntaxKind::BracketTerm => cx.type_application(node),
            SyntaxKind::IntersectionTerm => {
                let parts = cx.terms(node)?.into_iter().rev();
                parts.reduce(|rest, first| cx.add(node, Term::Own(FTerm::Both(first, rest))))
            }
            SyntaxKind::ComponentTerm => {
                let Literal::Int(n) = node.literal() else { return None };
                let component =
                    FTerm::Component(cx.term(node.last())?, u32::try_from(n).unwrap_or(u32::MAX));
                Some(cx.add(node, Term::Own(component)))
            }
            _ => cx.foreign(node),
        }
    }

    fn apply_to_type(_: &mut Store<Self>, term: TermId, ty: TypeId) -> Option<FTerm> {
        Some(FTerm::TypeApp(term, ty))
    }
}
