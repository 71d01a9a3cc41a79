//! Lowering the own terms.

use retype_kernel::{Code, Diagnostic, Meta, Term, TermId, grow};
use retype_syntax::{Node, SyntaxKind};

use super::proofs::{instance, justification};
use super::{Cx, joined, kind, names, phrases, term_in_block};
use crate::{CTerm, Proof, Side, Source};

pub(super) fn term<V: Source>(cx: &mut Cx<'_, V>, node: Node<'_>) -> Option<TermId> {
    let mut meta = Meta::at(node.span());
    let own = match node.kind() {
        SyntaxKind::UnitTerm => CTerm::Unit,
        SyntaxKind::PrefixTerm => {
            let inner = cx.term(node.last());
            match node.tokens().next()?.kind() {
                SyntaxKind::Inl => CTerm::Inject(Side::Left, inner?),
                SyntaxKind::Inr => CTerm::Inject(Side::Right, inner?),
                SyntaxKind::Absurd => CTerm::Absurd(inner?),
                _ => CTerm::Pack(instance(cx, node)?, inner?),
            }
        }
        SyntaxKind::CaseTerm => {
            let ([subject, left, right], names) = (node.parts(), names(node));
            let subject = cx.term(subject);
            let [left, right] = [(names[0], left), (names[1], right)]
                .map(|(name, body)| cx.with_variable(name, |cx| cx.term(body)));
            meta = meta.named(Some(names[0])).with_coercion(Some(names[1]));
            CTerm::Case(subject?, left?, right?)
        }
        SyntaxKind::FlatFunTerm => {
            let annotation = |cx: &mut Cx<'_, V>, param: Node<'_>| {
                param.annotation().map_or(Some(None), |ty| cx.ty(ty).map(Some))
            };
            return cx.parameters(
                node,
                annotation,
                |cx| cx.term(node.last()),
                |ty, body| Term::Own(CTerm::FlatLam(ty, body)),
            );
        }
        SyntaxKind::FlatApplyTerm => {
            let [function, arg] = node.parts().map(|part| cx.term(part));
            CTerm::FlatApp(function?, arg?)
        }
        SyntaxKind::BlockTerm if node.find(SyntaxKind::BlockBinder).is_none() => {
            CTerm::Block(None, term_in_block(cx, &[], |cx| cx.term(node.last()))?)
        }
        SyntaxKind::BlockTerm | SyntaxKind::TypeFunTerm => {
            return abstractions(cx, node, &node.all(SyntaxKind::BlockBinder).collect::<Vec<_>>());
        }
        SyntaxKind::BracketTerm => CTerm::Inst(cx.term(node.parts::<1>()[0])?, instance(cx, node)?),
        SyntaxKind::UnblockTerm => {
            let inner = cx.term(node.parts::<1>()[0])?;
            CTerm::Unblock(
                inner,
                node.find(SyntaxKind::Arguments)
                    .map_or(Some(None), |_| instance(cx, node).map(Some))?,
            )
        }
        SyntaxKind::WitnessTerm => CTerm::Witness(
            node.nodes().next().map_or(Some(None), |_| justification(cx, node).map(Some))?,
        ),
        SyntaxKind::AssumeTerm => {
            let [subject, body] = node.parts();
            let (subject, body) =
                (cx.term(subject), cx.with_variable(node.name(), |cx| cx.term(body)));
            meta = meta.named(Some(node.name()));
            CTerm::Assume(subject?, body?)
        }
        SyntaxKind::HideTerm => {
            let [hidden, body] = node.parts().map(|part| cx.term(part));
            CTerm::Hide(hidden?, body?)
        }
        SyntaxKind::HaveTerm => {
            let (claim, proof) = (cx.ty(node.parts::<1>()[0]), justification(cx, node));
            let body = cx.with_variable(node.name(), |cx| cx.term(node.last()));
            meta = meta.named(Some(node.name()));
            CTerm::Have(claim?, proof?, body?)
        }
        SyntaxKind::ProveTerm => {
            CTerm::Lemma(cx.ty(node.parts::<1>()[0])?, justification(cx, node)?)
        }
        SyntaxKind::UnpackTerm => {
            let [binder, package, body] = node.parts();
            let (package, names) = (cx.term(package), names(binder));
            let body =
                term_in_block(cx, &names, |cx| cx.with_variable(node.name(), |cx| cx.term(body)));
            meta = meta.named(joined(&names)).with_coercion(Some(node.name()));
            CTerm::Unpack(package?, body?)
        }
        SyntaxKind::CastTerm => {
            let mut phrases = phrases(node);
            let (inner, mut coercion) = (cx.term(phrases.next()?), justification(cx, node)?);
            if let Some(to) = phrases.next() {
                let to = CTerm::Proof(Proof::To(cx.ty(to)?, coercion));
                coercion = cx.add(node, Term::Own(to));
            }
            CTerm::Cast(inner?, coercion)
        }
        _ => return cx.foreign(node),
    };
    Some(cx.store.add_with(Term::Own(own), meta))
}

fn abstractions<V: Source>(
    cx: &mut Cx<'_, V>,
    node: Node<'_>,
    binders: &[Node<'_>],
) -> Option<TermId> {
    let Some((&binder, rest)) = binders.split_first() else { return cx.term(node.last()) };
    let (names, kind, coherence) = (names(binder), kind(cx, binder), justification(cx, binder));
    let body = term_in_block(cx, &names, |cx| grow(|| abstractions(cx, node, rest)))?;
    let own = match (node.kind(), binder.find(SyntaxKind::Justification)) {
        (SyntaxKind::TypeFunTerm, _) => CTerm::Gen(kind?, coherence?, body),
        (_, None) => CTerm::Block(Some(kind?), body),
        (_, Some(proof)) => {
            return cx.reject(Diagnostic::new(
                Code::WrongSort,
                proof.span(),
                "`block` needs no proof of coherence",
            ));
        }
    };
    Some(cx.store.add_with(
        Term::Own(own),
        Meta::at(node.span()).named(joined(&names)).with_detail(binder.span()),
    ))
}
