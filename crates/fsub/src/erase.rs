//! Type erasure.

use retype_lambda::{Erase, Erased};

use crate::{Fsub, STerm};

impl Erase for Fsub {
    fn erase(own: &STerm) -> Erased<'_> {
        let (STerm::TypeLam(_, term) | STerm::TypeApp(term, _)) = *own;
        Erased::Subterm(term)
    }
}
