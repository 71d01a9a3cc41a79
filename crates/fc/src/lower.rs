//! From syntax to F_c's own forms.

use retype_db::{Calculus, Lowerer, Mode};
use retype_kernel::check::{self, Checked};
use retype_kernel::{Body, Code, Diagnostic, Environment, Store, Term, TermId, TypeId};
use retype_syntax::{Node, Notation, SyntaxKind};

use crate::{CTerm, CType, CoercionType, Fc};

type Cx<'db> = Lowerer<'db, Fc>;

impl Calculus for Fc {
    const NAME: &'static str = "fc";
    const NOTATION: Notation = Notation::Types;

    fn check(body: &Body<Self>, env: &dyn Environment<Self>, mode: Mode) -> Checked<CType> {
        check::check(body, env, mode.limits)
    }

    fn lower_type(cx: &mut Cx<'_>, node: Node<'_>) -> Option<TypeId> {
        match node.kind() {
            SyntaxKind::ForallType => cx.forall(node),
            // An arrow between two ordinary types is in the common language.
            SyntaxKind::ArrowType => {
                let [param, result] = node.parts();
                let (param, result) = (coercion_type(cx, param), cx.ty(result));
                Some(cx.types().add_own(CType::CoercionArrow(param?, result?)))
            }
            SyntaxKind::CoercionType => {
                let error = Diagnostic::new(
                    Code::WrongSort,
                    node.span(),
                    "expected a type, found a coercion type",
                );
                cx.reject(error.with_help(
                    "`S -o T` stands only left of an arrow, or on a parameter of `fun^c`",
                ))
            }
            _ => cx.foreign(node),
        }
    }

    fn lower_term(cx: &mut Cx<'_>, node: Node<'_>) -> Option<TermId> {
        match node.kind() {
            SyntaxKind::TypeFunTerm => cx.type_function(node, CTerm::TypeLam),
            SyntaxKind::BracketTerm => cx.type_application(node),
            SyntaxKind::LinearFunTerm => abstraction(cx, node, Cx::ty, CTerm::LinearLam),
            SyntaxKind::CoercionFunTerm => abstraction(cx, node, coercion_type, CTerm::CoercionLam),
            SyntaxKind::CoerceTerm => application(cx, node, CTerm::LinearApp),
            SyntaxKind::PassTerm => application(cx, node, CTerm::CoercionApp),
            _ => cx.foreign(node),
        }
    }

    fn apply_to_type(_: &mut Store<Self>, term: TermId, ty: TypeId) -> Option<CTerm> {
        Some(CTerm::TypeApp(term, ty))
    }
}

fn coercion_type(cx: &mut Cx<'_>, node: Node<'_>) -> Option<CoercionType> {
    let node = node.without_parens();
    if node.kind() != SyntaxKind::CoercionType {
        let error =
            Diagnostic::new(Code::WrongSort, node.span(), "expected a coercion type `S -o T`");
        return cx.reject(
            error.with_help("put parentheses around an `S` that is an arrow or a `forall`"),
        );
    }
    let [from, to] = node.parts().map(|part| cx.ty(part));
    Some(CoercionType { from: from?, to: to? })
}

fn abstraction<'db, A>(
    cx: &mut Cx<'db>,
    node: Node<'_>,
    ty: fn(&mut Cx<'db>, Node<'_>) -> Option<A>,
    wrap: fn(A, TermId) -> CTerm,
) -> Option<TermId> {
    let annotation = |cx: &mut Cx<'db>, param: Node<'_>| match param.annotation() {
        Some(annotation) => ty(cx, annotation),
        None => cx.missing_type(param.span(), "a parameter"),
    };
    cx.parameters(node, annotation, |cx| cx.term(node.last()), |ty, body| Term::Own(wrap(ty, body)))
}

fn application(
    cx: &mut Cx<'_>,
    node: Node<'_>,
    wrap: fn(TermId, TermId) -> CTerm,
) -> Option<TermId> {
    let [left, right] = node.parts().map(|part| cx.term(part));
    Some(cx.add(node, Term::Own(wrap(left?, right?))))
}
