//! Type erasure.

use retype_lambda::{Erase, Erased};

use crate::{XTerm, Xmlf};

impl Erase for Xmlf {
    fn erase(own: &XTerm) -> Erased<'_> {
        match *own {
            XTerm::TypeLam(_, term) | XTerm::TypeApp(term, _) => Erased::Subterm(term),
            XTerm::Inst(_) => Erased::Nothing,
        }
    }
}
