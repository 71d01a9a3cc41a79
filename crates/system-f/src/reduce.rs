//! System F's one reduction rule beyond those of the common language.

use retype_kernel::reduce::{Reduce, Rule};
use retype_kernel::{Store, TermId};

use crate::{FTerm, SystemF};

impl Reduce for SystemF {
    fn contract(store: &mut Store<Self>, _: TermId, own: &FTerm) -> Option<(Rule, TermId)> {
        // (Λα. a) [τ] → a[α ← τ]
        let FTerm::TypeApp(function, arg) = *own else { return None };
        let FTerm::TypeLam(body) = *store.terms.own(function)? else { return None };
        Some((Rule::TYPE_BETA, store.instantiate_type(body, arg)))
    }

    fn instantiated(own: &FTerm) -> Option<TermId> {
        if let FTerm::TypeApp(term, _) = *own { Some(term) } else { None }
    }
}
