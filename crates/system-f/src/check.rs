//! System F's two typing rules beyond those of the common language.

use retype_kernel::check::{Checker, Rules};
use retype_kernel::{TermId, TypeId};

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
                    None => cx.not_polymorphic(function, ty),
                }
            }
        }
    }
}
