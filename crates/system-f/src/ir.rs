//! What System F adds to the common language.

use retype_kernel::{Binders, Children, Language, Name, TermForm, TermId, TypeForm, TypeId, Types};

/// System F.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SystemF;

/// System F's own types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FType {
    /// `forall a. body`
    Forall(TypeId),
}

/// System F's own terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FTerm {
    /// `/\a. body`
    TypeLam(TermId),
    /// `term [T]`
    TypeApp(TermId, TypeId),
}

impl Language for SystemF {
    type Type = FType;
    type Term = FTerm;

    const TITLE: &'static str = "System F";

    fn forall(types: &mut Types<FType>, name: Option<Name>, body: TypeId) -> TypeId {
        types.binder(FType::Forall(body), name)
    }
}

impl TypeForm for FType {
    fn map(self, f: &mut impl FnMut(TypeId, u32) -> TypeId) -> Self {
        let Self::Forall(body) = self;
        Self::Forall(f(body, 1))
    }
}

impl TermForm for FTerm {
    fn map(&self, c: &mut impl Children) -> Self {
        match *self {
            Self::TypeLam(body) => Self::TypeLam(c.term(body, Binders::TYPE)),
            Self::TypeApp(term, ty) => Self::TypeApp(c.term(term, Binders::NONE), c.ty(ty, 0)),
        }
    }
}
