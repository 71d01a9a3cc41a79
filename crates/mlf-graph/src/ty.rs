//! MLF types as they are written.

use retype_kernel::{Name, TypeForm, TypeId, Types};

/// How a variable relates to its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flag {
    /// `>=`: it stands for any instance of its bound.
    Flexible,
    /// `=`: it stands for the bound itself.
    Rigid,
}

/// The type forms of eMLF and iMLF.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MlfType {
    /// `bot`
    Bottom,
    /// `forall (a flag bound). body`. The bound does not see the variable.
    Forall(Flag, TypeId, TypeId),
    /// `exists a. body`, which stands only at the top of an annotation.
    Exists(TypeId),
    /// A variable of an annotation that nothing binds: an unknown of the whole definition.
    Unknown(Name),
}

impl MlfType {
    /// `forall name. body`
    pub fn unbounded(types: &mut Types<Self>, name: Option<Name>, body: TypeId) -> TypeId {
        let bottom = types.add_own(Self::Bottom);
        types.binder(Self::Forall(Flag::Flexible, bottom, body), name)
    }
}

impl TypeForm for MlfType {
    fn map(self, f: &mut impl FnMut(TypeId, u32) -> TypeId) -> Self {
        match self {
            Self::Bottom | Self::Unknown(_) => self,
            Self::Forall(flag, bound, body) => Self::Forall(flag, f(bound, 0), f(body, 1)),
            Self::Exists(body) => Self::Exists(f(body, 1)),
        }
    }
}
