//! From syntax to F_<:'s own forms.

use retype_db::{Calculus, Dialect, Lowerer, Mode};
use retype_kernel::check::{self, Checked};
use retype_kernel::{
    Body, Code, Diagnostic, Environment, Index, Span, Standalone, Store, Term, TermId, Type,
    TypeId, Types,
};
use retype_syntax::{Node, Notation, SyntaxKind};

use crate::subtype::Variant;
use crate::{Fsub, STerm, SType};

type Cx<'db> = Lowerer<'db, Fsub>;

const BOUNDED: Dialect = Dialect(Variant::Bounded as usize);

impl Calculus for Fsub {
    const NAME: &'static str = "fsub";
    const DIALECTS: &'static [&'static str] = &["kernel", "full", "bounded"];
    const DEFAULT_DIALECT: Dialect = BOUNDED;
    const OWN_TYPES: &'static [&'static str] = &["Top"];
    const NOTATION: Notation = Notation::Types;

    fn check(body: &Body<Self>, env: &dyn Environment<Self>, mode: Mode) -> Checked<SType> {
        let abstractions = body.terms().iter().filter_map(|(id, term)| match *term {
            Term::Own(STerm::TypeLam(bound, _)) => Some((bound, body.terms().meta(id).detail)),
            _ => None,
        });
        match within(body.types(), abstractions, mode) {
            Ok(()) => check::check_variant(body, env, mode.limits, Some(mode.dialect.0)),
            Err(error) => Err(error).into(),
        }
    }

    fn assume(ty: &Standalone<SType>, mode: Mode) -> Result<Standalone<SType>, Diagnostic> {
        within(ty.types(), std::iter::empty(), mode).map(|()| ty.clone())
    }

    fn lower_type(cx: &mut Cx<'_>, node: Node<'_>) -> Option<TypeId> {
        match node.kind() {
            SyntaxKind::NameType | SyntaxKind::TopType => Some(cx.types().add_own(SType::Top)),
            SyntaxKind::ForallType => {
                cx.recursive_binders(node, bound, Cx::ty, |cx, binder, bound, body| {
                    cx.types().binder(SType::Forall(bound, body), Some(binder.name()))
                })
            }
            _ => cx.foreign(node),
        }
    }

    fn lower_term(cx: &mut Cx<'_>, node: Node<'_>) -> Option<TermId> {
        match node.kind() {
            SyntaxKind::TypeFunTerm => {
                cx.recursive_binders(node, bound, Cx::term, |cx, binder, bound, body| {
                    cx.own_binder(node, binder, STerm::TypeLam(bound, body))
                })
            }
            SyntaxKind::BracketTerm => cx.type_application(node),
            _ => cx.foreign(node),
        }
    }

    fn apply_to_type(_: &mut Store<Self>, term: TermId, ty: TypeId) -> Option<STerm> {
        Some(STerm::TypeApp(term, ty))
    }
}

fn bound(cx: &mut Cx<'_>, binder: Node<'_>) -> Option<TypeId> {
    let Some(written) = binder.nodes().next() else { return Some(cx.types().add_own(SType::Top)) };
    if binder.find(SyntaxKind::Subtype).is_none() {
        return cx.foreign(binder);
    }
    let bound = cx.ty(written)?;
    if cx.types()[bound] == Type::Var(Index(0)) {
        let error = Diagnostic::new(
            Code::InfiniteType,
            binder.span(),
            "a variable cannot be its own bound",
        );
        return cx.reject(error.with_note("it may occur in its bound only under a constructor"));
    }
    Some(bound)
}

/// Checks that no bound of `abstractions` or in `types` mentions its variable, unless one may.
fn within(
    types: &Types<SType>,
    abstractions: impl Iterator<Item = (TypeId, Span)>,
    mode: Mode,
) -> Result<(), Diagnostic> {
    if mode.dialect == BOUNDED {
        return Ok(());
    }
    let quantifiers = types.iter().filter_map(|ty| match *ty {
        Type::Own(SType::Forall(bound, _)) => Some((bound, Span::ITEM_NAME)),
        _ => None,
    });
    let mut scratch = types.clone();
    match abstractions.chain(quantifiers).find(|&(bound, _)| scratch.unshift(bound, 1).is_none()) {
        Some((_, span)) => {
            Err(mode.outside::<Fsub>(BOUNDED, span, "a bound here mentions its own variable"))
        }
        None => Ok(()),
    }
}
