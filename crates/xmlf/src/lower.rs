//! From syntax to xMLF's own forms.

use retype_db::{Calculus, Lowerer, Mode};
use retype_kernel::check::{self, Checked};
use retype_kernel::{Body, Environment, Store, Term, TermId, TypeId, grow};
use retype_syntax::{Node, Notation, SyntaxKind};

use crate::{Inst, XTerm, XType, Xmlf, type_argument};

type Cx<'db> = Lowerer<'db, Xmlf>;

impl Calculus for Xmlf {
    const NAME: &'static str = "xmlf";
    const NOTATION: Notation = Notation::Instantiations;

    fn check(body: &Body<Self>, env: &dyn Environment<Self>, mode: Mode) -> Checked<XType> {
        check::check(body, env, mode.limits)
    }

    fn lower_type(cx: &mut Cx<'_>, node: Node<'_>) -> Option<TypeId> {
        match node.kind() {
            SyntaxKind::BotType => Some(cx.types().add_own(XType::Bottom)),
            SyntaxKind::ForallType => cx.binders(node, bound, Cx::ty, |cx, binder, bound, body| {
                cx.types().binder(XType::Forall(bound, body), Some(binder.name()))
            }),
            _ => cx.foreign(node),
        }
    }

    fn lower_term(cx: &mut Cx<'_>, node: Node<'_>) -> Option<TermId> {
        match node.kind() {
            SyntaxKind::TypeFunTerm => {
                cx.binders(node, bound, Cx::term, |cx, binder, bound, body| {
                    cx.own_binder(node, binder, XTerm::TypeLam(bound, body))
                })
            }
            SyntaxKind::BracketTerm => {
                let [term, inst] = node.parts();
                let (term, inst) = (cx.term(term), instantiation(cx, inst));
                Some(cx.add(node, Term::Own(XTerm::TypeApp(term?, inst?))))
            }
            _ => cx.foreign(node),
        }
    }

    fn apply_to_type(store: &mut Store<Self>, term: TermId, ty: TypeId) -> Option<XTerm> {
        Some(XTerm::TypeApp(term, type_argument(store, ty)))
    }
}

fn bound(cx: &mut Cx<'_>, binder: Node<'_>) -> Option<TypeId> {
    match binder.nodes().next() {
        Some(_) if binder.find(SyntaxKind::Equals).is_some() => cx.foreign(binder),
        Some(bound) => cx.ty(bound),
        None => Some(cx.types().add_own(XType::Bottom)),
    }
}

fn instantiation(cx: &mut Cx<'_>, node: Node<'_>) -> Option<TermId> {
    let add = |cx: &mut Cx<'_>, inst| cx.add(node, Term::Own(XTerm::Inst(inst)));
    let part = |cx: &mut Cx<'_>, part| grow(|| instantiation(cx, part));
    let inst = match node.kind() {
        SyntaxKind::IdentityInst => Inst::Identity,
        SyntaxKind::IntroInst => Inst::Intro,
        SyntaxKind::ElimInst => Inst::Elim,
        SyntaxKind::AbstractInst => Inst::Abstract(cx.type_variable(node)?),
        SyntaxKind::BottomInst => Inst::Bottom(cx.ty(node.last())?),
        SyntaxKind::InsideInst => Inst::Inside(part(cx, node.last())?),
        SyntaxKind::UnderInst => {
            let inner = cx.with_type_variables(&[node.name()], |cx| part(cx, node.last()))?;
            return Some(cx.own_binder(node, node, XTerm::Inst(Inst::Under(inner))));
        }
        SyntaxKind::SequenceInst => {
            let [first, second] = node.parts().map(|inner| part(cx, inner));
            Inst::Sequence(first?, second?)
        }
        SyntaxKind::TypeInst => {
            let ty = cx.ty(node.last())?;
            let bottom = add(cx, Inst::Bottom(ty));
            Inst::Sequence(add(cx, Inst::Inside(bottom)), add(cx, Inst::Elim))
        }
        _ => return part(cx, node.last()),
    };
    Some(add(cx, inst))
}
