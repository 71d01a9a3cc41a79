//! The typing rules of System F and F^let beyond those of the common language.

use retype_kernel::check::{Checker, Rules};
use retype_kernel::{Code, Diagnostic, TermId, TypeId};

use crate::intersection::same_erasure;
use crate::{FTerm, FType, SystemF};

impl Rules for SystemF {
    fn check(cx: &mut Checker<'_, Self>, term: TermId, own: &FTerm) -> Option<TypeId> {
        match *own {
            // GEN: Γ, α ⊢ a : τ  ⟹  Γ ⊢ Λα. a : ∀α. τ
            FTerm::TypeLam(body) => cx.generalize(term, |cx| cx.term(body)),
            // INST: Γ ⊢ a : ∀α. τ  ⟹  Γ ⊢ a [σ] : τ[α ← σ]
            FTerm::TypeApp(function, arg) => {
                let ty = cx.term(function)?;
                match cx.types.own(ty) {
                    Some(FType::Forall(body)) => Some(cx.types.instantiate(body, &[arg])),
                    _ => cx.not_polymorphic(function, ty),
                }
            }
            // INTER: Γ ⊢ a : σ₁  and  Γ ⊢ a : σ₂  ⟹  Γ ⊢ a : σ₁ ∧ σ₂
            FTerm::Both(first, rest) => {
                let types = [cx.term(first), cx.term(rest)];
                if !same_erasure(cx.terms, first, rest) {
                    let message = "the parts of an intersection must differ in their types alone";
                    return cx.reject(Diagnostic::new(
                        Code::BadIntersection,
                        cx.terms.span(term),
                        message,
                    ));
                }
                Some(cx.types.add_own(FType::Both(types[0]?, types[1]?)))
            }
            // σ₁ ∧ σ₂ ≤ σᵢ
            FTerm::Component(variable, n) => {
                let ty = cx.term(variable)?;
                let components = FType::components(&cx.types, ty);
                n.checked_sub(1)
                    .and_then(|n| components.get(n as usize).copied())
                    .filter(|_| components.len() > 1)
                    .or_else(|| {
                        let message = format!("`{}` has no component {n}", cx.show(ty));
                        cx.reject(Diagnostic::new(
                            Code::BadIntersection,
                            cx.terms.span(term),
                            message,
                        ))
                    })
            }
        }
    }
}
