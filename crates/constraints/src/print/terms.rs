//! Printing the own terms.

use retype_kernel::TermId;
use retype_kernel::print::{Doc, Sign, TermPrec};

use super::proofs::{arguments, braces, by, hypothesis, proof};
use super::{P, binder};
use crate::types::fact;
use crate::{CTerm, Proof, Variant};

type Printed<'a> = (Doc<'a>, TermPrec);

pub(super) fn term<'a, V: Variant>(p: &mut P<'a, V>, id: TermId, own: CTerm) -> Printed<'a> {
    let meta = p.terms.meta(id);
    match own {
        CTerm::Unit => (p.text("()"), TermPrec::Atom),
        CTerm::Absurd(inner) => prefixed(p, p.text("absurd"), inner),
        CTerm::Inject(side, inner) => prefixed(p, p.text(side.of(["inl", "inr"])), inner),
        CTerm::Pack(witness, inner) => {
            let head = p.text("pack ") + arguments(p, witness);
            prefixed(p, head, inner)
        }
        CTerm::Case(subject, left, right) => {
            let mut doc = p.text("case ") + p.indented(|p| p.term(subject)) + " of";
            for (keyword, name, body) in
                [("inl ", meta.name, left), ("| inr ", meta.coercion, right)]
            {
                let branch = p.with_variable(name, |p, name| {
                    p.text(keyword)
                        + name
                        + " "
                        + p.sign(Sign::ARROW)
                        + p.continued(|p| p.term(body))
                });
                doc = doc + p.line() + branch.group();
            }
            (doc, TermPrec::If)
        }
        CTerm::FlatLam(Some(param), body) => {
            let param = p.indented(|p| p.ty(param));
            p.own_function([FLAT_FUNCTION, Sign::MAPS_TO], id, param, body)
        }
        CTerm::FlatLam(None, body) => p.with_variable(meta.name, |p, name| {
            p.abstraction(p.sign(FLAT_FUNCTION) + name + p.sign(Sign::MAPS_TO), body)
        }),
        CTerm::FlatApp(function, arg) => {
            let head = p.link(function, TermPrec::Apply) + " " + p.sign(Sign("~", "♭"));
            prefixed(p, head, arg)
        }
        CTerm::Block(None, body) => {
            p.with_type_variable(None, |p, _| p.abstraction(p.sign(Sign("block.", "∂.")), body))
        }
        CTerm::Block(Some(kind), body) => binder(p, (meta.name, kind), true, None, |p, binder| {
            p.abstraction(p.sign(Sign("block ", "∂")) + binder + ".", body)
        }),
        CTerm::Gen(kind, coherence, body) => {
            let is_needed = fact(&mut p.types, kind).is_some()
                && Proof::at(p.terms, coherence) != Some(Proof::Hole);
            let coherence = is_needed.then(|| proof(p, coherence));
            binder(p, (meta.name, kind), true, coherence, |p, binder| {
                p.abstraction(p.sign(Sign::TYPE_FUNCTION) + binder + ".", body)
            })
        }
        CTerm::Unblock(inner, instance) => {
            let doc = p.link(inner, TermPrec::Apply) + " " + p.sign(Sign("#", "♦"));
            match instance {
                Some(instance) => (doc + " " + arguments(p, instance), TermPrec::Apply),
                // A bracket after it would be read as its own.
                None => (doc, TermPrec::Product),
            }
        }
        CTerm::Inst(inner, instance) => (
            p.link(inner, TermPrec::Apply) + p.continued(|p| arguments(p, instance)).group(),
            TermPrec::Apply,
        ),
        CTerm::Witness(evidence) => (
            evidence
                .into_iter()
                .fold(p.sign(Sign("<>", "◇")), |sign, evidence| sign + braces(p, evidence)),
            TermPrec::Atom,
        ),
        CTerm::Cast(inner, coercion) => {
            let inner = p.indented(|p| p.term(inner));
            let rest = match Proof::at(p.terms, coercion) {
                Some(Proof::To(to, coercion)) => {
                    p.continued(|p| p.text(":> ") + p.ty(to)).group() + by(p, coercion)
                }
                _ => p.continued(|p| p.text("by ") + proof(p, coercion)),
            };
            ((inner + rest).group().parens(), TermPrec::Atom)
        }
        CTerm::Assume(subject, body) => {
            let subject = p.continued(|p| p.term(subject));
            p.with_variable(hypothesis(meta.name), |p, name| {
                scoped(p, p.text("assume ") + name + " =" + subject, body)
            })
        }
        CTerm::Hide(hidden, body) => {
            let head = p.text("hide ") + p.term(hidden);
            scoped(p, head, body)
        }
        CTerm::Have(claim, evidence, body) => {
            let rest = p.continued(|p| p.ty(claim)).group() + by(p, evidence);
            p.with_variable(hypothesis(meta.name), |p, name| {
                scoped(p, p.text("have ") + name + " :" + rest, body)
            })
        }
        CTerm::Unpack(package, body) => {
            let package = p.continued(|p| p.term(package));
            p.with_type_variable(meta.name, |p, block| {
                p.with_variable(meta.coercion, |p, name| {
                    scoped(
                        p,
                        p.text("unpack ") + block.brackets() + " " + name + " =" + package,
                        body,
                    )
                })
            })
        }
        CTerm::Lemma(claim, evidence) => (
            p.text("prove ") + p.indented(|p| p.ty(claim)) + by(p, evidence),
            TermPrec::Abstraction,
        ),
        CTerm::Proof(_) => (proof(p, id), TermPrec::Abstraction),
    }
}

const FLAT_FUNCTION: Sign = Sign("fun~ ", "λ♭");

fn prefixed<'a, V: Variant>(p: &mut P<'a, V>, head: Doc<'a>, operand: TermId) -> Printed<'a> {
    (head + p.continued(|p| p.term_at(operand, TermPrec::Atom)), TermPrec::Apply)
}

/// `head in body`
fn scoped<'a, V: Variant>(p: &mut P<'a, V>, head: Doc<'a>, body: TermId) -> Printed<'a> {
    ((head + p.line() + "in").group() + p.line() + p.term(body), TermPrec::Let)
}
