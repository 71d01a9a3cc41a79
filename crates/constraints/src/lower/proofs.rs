//! Lowering proofs. One that is left out becomes a hole at the place that needs it.

use retype_kernel::{Code, Diagnostic, Meta, Term, TermId, TypeId, grow};
use retype_syntax::{Node, SyntaxKind};

use super::{Cx, joined, kind, names, phrases, side, term_in_block, tuple};
use crate::{CTerm, Instance, Proof, Source};

/// The proof that `node` has after `by` or in braces.
pub(super) fn justification<V: Source>(cx: &mut Cx<'_, V>, node: Node<'_>) -> Option<TermId> {
    match node.find(SyntaxKind::Justification) {
        Some(written) => proof(cx, written.last()),
        None => Some(cx.add(node, Term::Own(CTerm::Proof(Proof::Hole)))),
    }
}

/// What `node` has in square brackets.
pub(super) fn instance<V: Source>(cx: &mut Cx<'_, V>, node: Node<'_>) -> Option<Instance> {
    let arguments = node.find(SyntaxKind::Arguments)?;
    let (ty, proof) = (tuple(cx, arguments), justification(cx, arguments));
    Some(Instance { ty: ty?, proof: proof? })
}

/// The same, where that is a type alone.
fn argument<V: Source>(cx: &mut Cx<'_, V>, node: Node<'_>) -> Option<TypeId> {
    let arguments = node.find(SyntaxKind::Arguments)?;
    match arguments.find(SyntaxKind::Justification) {
        Some(proof) => {
            cx.reject(Diagnostic::new(Code::WrongSort, proof.span(), "this type needs no proof"))
        }
        None => tuple(cx, arguments),
    }
}

fn proof<V: Source>(cx: &mut Cx<'_, V>, node: Node<'_>) -> Option<TermId> {
    let mut meta = Meta::at(node.span());
    let own = grow(|| match node.kind() {
        SyntaxKind::NameTerm if node.name().as_str() == "_" => Some(Ok(Proof::Hole)),
        SyntaxKind::NameTerm => cx.term(node).map(Err),
        SyntaxKind::FactProof => Some(Ok(Proof::Fact(cx.type_variable(node)?))),
        SyntaxKind::SequenceProof => {
            premises(cx, node).map(|[first, second]| Ok(Proof::Then(first, second)))
        }
        SyntaxKind::ProjectionProof => {
            Some(Ok(Proof::Project(side(node), proof(cx, node.last())?)))
        }
        SyntaxKind::InstanceProof => {
            Some(Ok(Proof::At(proof(cx, node.parts::<1>()[0])?, instance(cx, node)?)))
        }
        SyntaxKind::TupleProof => {
            let parts: Vec<_> = node
                .nodes()
                .filter(|part| part.kind() != SyntaxKind::Annotation)
                .map(|part| proof(cx, part))
                .collect();
            let parts = parts.into_iter().collect::<Option<Vec<_>>>()?.into_iter().rev();
            let whole = parts.reduce(|rest, first| {
                cx.add(node, Term::Own(CTerm::Proof(Proof::Both(first, rest))))
            });
            let whole =
                whole.unwrap_or_else(|| cx.add(node, Term::Own(CTerm::Proof(Proof::Trivial))));
            node.annotation()
                .map_or(Some(Err(whole)), |stated| Some(Ok(Proof::Stated(whole, cx.ty(stated)?))))
        }
        _ => rule(cx, node, &mut meta).map(Ok),
    })?;
    Some(own.map_or_else(|done| done, |own| cx.store.add_with(Term::Own(CTerm::Proof(own)), meta)))
}

/// The last two children of `node`.
fn premises<V: Source>(cx: &mut Cx<'_, V>, node: Node<'_>) -> Option<[TermId; 2]> {
    let [first, second] = last_two(node).map(|part| proof(cx, part));
    Some([first?, second?])
}

fn last_two(node: Node<'_>) -> [Node<'_>; 2] {
    let nodes: Vec<_> = node.nodes().collect();
    *nodes.last_chunk().expect("the grammar gives this rule two premises")
}

fn rule<V: Source>(cx: &mut Cx<'_, V>, node: Node<'_>, meta: &mut Meta) -> Option<Proof> {
    let binder = node.find(SyntaxKind::BlockBinder);
    let block = binder.map(names).unwrap_or_default();
    meta.name = joined(&block).or(node.find(SyntaxKind::Name).map(Node::name));
    if let Some(proof) = binder.and_then(|binder| binder.find(SyntaxKind::Justification)) {
        return cx.reject(Diagnostic::new(
            Code::WrongSort,
            proof.span(),
            "coherence is proved at `gen`, and not here",
        ));
    }
    let hypothetical =
        |cx: &mut Cx<'_, V>| cx.with_variable(node.name(), |cx| proof(cx, node.last()));
    Some(match node.tokens().next()?.text() {
        "refl" => Proof::Refl,
        "top" => Proof::Top,
        "unfold" => Proof::Unfold,
        "bot" => Proof::Bottom(argument(cx, node)?),
        "fold" => Proof::Fold(argument(cx, node)?),
        "inst" => Proof::Inst(instance(cx, node)?),
        "exists" | "∃" => Proof::Exists(instance(cx, node)?),
        "gen" => Proof::Gen(justification(cx, node)?),
        "weak" => Proof::Weak(kind(cx, binder?)?),
        "use" => Proof::Use(proof(cx, node.parts::<1>()[0])?, justification(cx, node)?),
        "to" => Proof::To(argument(cx, node)?, justification(cx, node)?),
        "arr" => argument(cx, node)
            .zip(premises(cx, node))
            .map(|(ty, [domain, result])| Proof::Arrow(ty, domain, result))?,
        "prod" => premises(cx, node).map(|[left, right]| Proof::Pair(left, right))?,
        "sum" => premises(cx, node).map(|[left, right]| Proof::Sum(left, right))?,
        "pi" => {
            let [opening, body] =
                last_two(node).map(|part| term_in_block(cx, &block, |cx| proof(cx, part)));
            Proof::Pi {
                kind: kind(cx, binder?)?,
                coherence: justification(cx, node)?,
                opening: opening?,
                body: body?,
            }
        }
        "fix" => Proof::Fix(hypothetical(cx)?),
        "wit" => Proof::Wit(argument(cx, node)?, hypothetical(cx)?),
        _ if phrases(binder?).next().is_some() => {
            let error = Diagnostic::new(
                Code::Syntax,
                binder?.span(),
                "this only names a variable, whose kind is known",
            );
            return cx.reject(error.with_help("write `a`, or `(a b)` for a block"));
        }
        "under" => Proof::Under(term_in_block(cx, &block, |cx| proof(cx, node.last()))?),
        _ => Proof::All(term_in_block(cx, &block, |cx| proof(cx, node.last()))?),
    })
}
