//! Erasure of annotations and hints, through which both calculi reduce.

use retype_lambda::{Erase, Erased};

use crate::{Mlf, MlfTerm, Variant};

impl<V: Variant> Erase for Mlf<V> {
    fn erase(own: &MlfTerm) -> Erased<'_> {
        match own {
            MlfTerm::List(elements) => Erased::List(elements),
            MlfTerm::Signature(signature) if signature.is_recursive => {
                Erased::Recursive(signature.value)
            }
            MlfTerm::Signature(signature) => Erased::Subterm(signature.value),
        }
    }
}
