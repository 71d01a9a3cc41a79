//! What eMLF adds to the common language. Its types are those of `retype_mlf_graph`.

use retype_kernel::{Binders, Children, Language, Name, TermForm, TermId, TypeId, Types};
use retype_mlf_graph::MlfType;

/// eMLF.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Emlf;

/// eMLF's own terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ETerm {
    /// `[a, b]`. It means `cons` and `nil`, but is kept whole for the sake of messages.
    List(Box<[TermId]>),
}

impl Language for Emlf {
    type Type = MlfType;
    type Term = ETerm;

    const TITLE: &'static str = "eMLF";

    fn forall(types: &mut Types<MlfType>, name: Option<Name>, body: TypeId) -> TypeId {
        MlfType::unbounded(types, name, body)
    }
}

impl TermForm for ETerm {
    fn map(&self, c: &mut impl Children) -> Self {
        let Self::List(elements) = self;
        Self::List(elements.iter().map(|&element| c.term(element, Binders::NONE)).collect())
    }
}
