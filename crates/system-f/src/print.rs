//! Printing System F's own forms.

use retype_kernel::print::{Doc, Print, Printer, Quantifier, Sign, TermPrec, TypePrec};
use retype_kernel::{TermId, TypeId};

use crate::{FTerm, FType, SystemF};

impl Print for SystemF {
    fn ty<'a>(p: &mut Printer<'a, Self>, ty: TypeId, _: FType) -> (Doc<'a>, TypePrec) {
        p.quantified(Sign::FORALL, ty, |p, ty| {
            p.types.own(ty).map(|FType::Forall(body)| Quantifier::unbounded(body))
        })
    }

    fn term<'a>(p: &mut Printer<'a, Self>, term: TermId, own: &FTerm) -> (Doc<'a>, TermPrec) {
        match *own {
            FTerm::TypeLam(_) => p.type_function(term, |p, term| match p.terms.own(term)? {
                FTerm::TypeLam(body) => Some(Quantifier::unbounded(*body)),
                FTerm::TypeApp(..) => None,
            }),
            FTerm::TypeApp(function, arg) => p.type_application(function, arg),
        }
    }
}
