//! Type erasure.

use retype_lambda::{Erase, Erased};

use crate::{FTerm, SystemF};

impl Erase for SystemF {
    fn erase(own: &FTerm) -> Erased<'_> {
        let (FTerm::TypeLam(term)
        | FTerm::TypeApp(term, _)
        | FTerm::Both(term, _)
        | FTerm::Component(term, _)) = *own;
        Erased::Subterm(term)
    }
}
