//! Printing proofs. A trivial one is left out wherever the notation allows.

use retype_kernel::print::{Doc, Sign, TypePrec};
use retype_kernel::{Name, TermId, Type, TypeId, grow};
use retype_syntax::PROOF_RULES;

use super::{P, binder, components};
use crate::{CType, Instance, Proof, Variant};

/// How tightly a printed proof holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Prec {
    Sequence,
    Step,
    Atom,
}

pub(super) fn proof<'a, V: Variant>(p: &mut P<'a, V>, id: TermId) -> Doc<'a> {
    at(p, id, Prec::Sequence)
}

fn is_omitted<V: Variant>(p: &P<'_, V>, id: TermId) -> bool {
    matches!(Proof::at(p.terms, id), Some(Proof::Hole | Proof::Trivial))
}

/// ` by proof`
pub(super) fn by<'a, V: Variant>(p: &mut P<'a, V>, id: TermId) -> Doc<'a> {
    if is_omitted(p, id) {
        p.text("")
    } else {
        p.continued(|p| p.text("by ") + proof(p, id)).group()
    }
}

/// ` {proof}`
pub(super) fn braces<'a, V: Variant>(p: &mut P<'a, V>, id: TermId) -> Doc<'a> {
    let is_obvious = matches!(Proof::at(p.terms, id), Some(Proof::Exists(witness)) if is_omitted(p, witness.proof));
    if is_omitted(p, id) || is_obvious {
        p.text("")
    } else {
        p.text(" ") + p.indented(|p| proof(p, id)).braces()
    }
}

/// `[T, U by proof]`
pub(super) fn arguments<'a, V: Variant>(
    p: &mut P<'a, V>,
    Instance { ty, proof }: Instance,
) -> Doc<'a> {
    let is_bare = p.types.own(ty) == Some(CType::Empty) && !is_omitted(p, proof);
    let doc = if is_bare {
        p.text("by ") + self::proof(p, proof)
    } else {
        p.indented(|p| components(p, ty, P::ty_at)) + by(p, proof)
    };
    doc.group().brackets()
}

/// A name for a hypothesis that a proof can mention.
pub(super) fn hypothesis(name: Option<Name>) -> Option<Name> {
    name.filter(|name| !PROOF_RULES.contains(&name.as_str()) && name.as_str() != "_")
        .or(Some(Name::new("h")))
}

fn at<'a, V: Variant>(p: &mut P<'a, V>, id: TermId, prec: Prec) -> Doc<'a> {
    let Some(own) = Proof::at(p.terms, id) else { return p.term(id) };
    if let Err(ellipsis) = p.spend() {
        return ellipsis;
    }
    let (doc, actual) = p.placed(id, |p| grow(|| form(p, id, own)));
    if actual < prec { doc.group().parens() } else { doc.group() }
}

fn form<'a, V: Variant>(p: &mut P<'a, V>, id: TermId, own: Proof) -> (Doc<'a>, Prec) {
    let name = p.terms.meta(id).name;
    let step = match own {
        Proof::Hole => return (p.text("_"), Prec::Atom),
        Proof::Trivial => return (p.text("()"), Prec::Atom),
        Proof::Fact(variable) => return (p.text("!") + fact(p, variable), Prec::Atom),
        Proof::Both(left, right) => return (premises(p, [left, right]), Prec::Atom),
        Proof::Project(side, inner) => {
            return (at(p, inner, Prec::Atom) + side.of([".1", ".2"]), Prec::Atom);
        }
        Proof::At(inner, instance) => {
            return (at(p, inner, Prec::Atom) + " " + arguments(p, instance), Prec::Atom);
        }
        Proof::Stated(inner, claim) => {
            return (
                (p.indented(|p| proof(p, inner)) + p.continued(|p| p.text(": ") + p.ty(claim)))
                    .parens(),
                Prec::Atom,
            );
        }
        Proof::Then(first, rest) => {
            let first = at(p, first, Prec::Step) + ";" + p.line();
            let rest = match Proof::at(p.terms, rest) {
                Some(next @ Proof::Then(..)) => p.placed(rest, |p| grow(|| form(p, rest, next))).0,
                _ => proof(p, rest),
            };
            return (first + rest, Prec::Sequence);
        }
        Proof::All(inner) => {
            return (
                p.sign(Sign::TYPE_FUNCTION) + under(p, name, inner, Prec::Sequence),
                Prec::Sequence,
            );
        }
        Proof::Fix(inner) => {
            return (p.text("fix ") + assuming(p, name, inner, Prec::Sequence), Prec::Sequence);
        }
        Proof::Refl => p.text("refl"),
        Proof::Top => p.text("top"),
        Proof::Unfold => p.text("unfold"),
        Proof::Exists(witness) => p.text("exists ") + arguments(p, witness),
        Proof::Inst(instance) => p.text("inst ") + arguments(p, instance),
        Proof::Under(inner) => p.text("under ") + under(p, name, inner, Prec::Step),
        Proof::Weak(kind) => {
            p.text("weak ") + binder(p, (name, kind), false, None, |_, binder| binder)
        }
        Proof::Bottom(ty) => with_type(p, "bot ", ty),
        Proof::Fold(ty) => with_type(p, "fold ", ty),
        Proof::Arrow(ty, domain, result) => {
            with_type(p, "arr ", ty) + " " + premises(p, [domain, result])
        }
        Proof::Pair(left, right) => p.text("prod ") + premises(p, [left, right]),
        Proof::Sum(left, right) => p.text("sum ") + premises(p, [left, right]),
        Proof::Pi { kind, coherence, opening, body } => {
            let coherence = braces(p, coherence);
            p.text("pi ")
                + binder(p, (name, kind), true, None, |p, binder| {
                    binder + coherence + " " + premises(p, [opening, body])
                })
        }
        Proof::Gen(coherence) => p.text("gen") + braces(p, coherence),
        Proof::Use(inner, coherence) => {
            p.text("use ") + at(p, inner, Prec::Atom) + braces(p, coherence)
        }
        Proof::Wit(claim, inner) => {
            with_type(p, "wit ", claim) + " " + assuming(p, name, inner, Prec::Step)
        }
        Proof::To(ty, inner) => with_type(p, "to ", ty) + braces(p, inner),
    };
    (step, Prec::Step)
}

/// A name of the variable that `ty` is, or is a component of.
fn fact<V: Variant>(p: &P<'_, V>, mut ty: TypeId) -> &'static str {
    while let Some(CType::Project(_, tuple)) = p.types.own(ty) {
        ty = tuple;
    }
    let Type::Var(index) = p.types[ty] else { return "?" };
    p.type_variable(index).as_str().split(' ').next().unwrap_or_default()
}

fn with_type<'a, V: Variant>(p: &mut P<'a, V>, keyword: &'static str, ty: TypeId) -> Doc<'a> {
    p.text(keyword) + p.indented(|p| p.ty_at(ty, TypePrec::Binder)).brackets()
}

fn premises<'a, V: Variant>(p: &mut P<'a, V>, [left, right]: [TermId; 2]) -> Doc<'a> {
    p.indented(|p| proof(p, left) + "," + p.line() + proof(p, right)).group().parens()
}

fn under<'a, V: Variant>(
    p: &mut P<'a, V>,
    name: Option<Name>,
    inner: TermId,
    prec: Prec,
) -> Doc<'a> {
    let is_block = name.is_some_and(|name| name.as_str().contains(' '));
    p.with_type_variable(name, |p, names| {
        (if is_block { names.parens() } else { names }) + "." + p.continued(|p| at(p, inner, prec))
    })
}

fn assuming<'a, V: Variant>(
    p: &mut P<'a, V>,
    name: Option<Name>,
    inner: TermId,
    prec: Prec,
) -> Doc<'a> {
    p.with_variable(hypothesis(name), |p, name| name + "." + p.continued(|p| at(p, inner, prec)))
}
