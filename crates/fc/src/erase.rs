//! Coercion erasure (Definition 14).

use retype_lambda::{Erase, Erased};

use crate::{CTerm, Fc};

impl Erase for Fc {
    fn erase(own: &CTerm) -> Erased<'_> {
        match *own {
            CTerm::TypeLam(term)
            | CTerm::TypeApp(term, _)
            | CTerm::LinearApp(_, term)
            | CTerm::CoercionApp(term, _) => Erased::Subterm(term),
            CTerm::CoercionLam(_, body) => Erased::Body(body),
            CTerm::LinearLam(..) => Erased::Nothing,
        }
    }
}
