//! Erasure of annotations, through which eMLF reduces.

use retype_lambda::{Erase, Erased};

use crate::{ETerm, Emlf};

impl Erase for Emlf {
    fn erase(own: &ETerm) -> Erased<'_> {
        let ETerm::List(elements) = own;
        Erased::List(elements)
    }
}
