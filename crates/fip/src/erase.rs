//! Coercion erasure (Figure 3).

use retype_lambda::{Erase, Erased};

use crate::{Fip, ITerm};

impl Erase for Fip {
    fn erase(own: &ITerm) -> Erased<'_> {
        match *own {
            ITerm::Retype(context, hole) if context.binders().terms > 0 => Erased::Body(hole),
            ITerm::Retype(_, hole) => Erased::Subterm(hole),
            ITerm::Coercion(_) => Erased::Nothing,
        }
    }
}
