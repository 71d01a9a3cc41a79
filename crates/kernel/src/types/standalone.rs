//! Moving types between arenas.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Node, hash};
use crate::{TypeForm, TypeId, Types, grow};

/// A type with an arena of its own, small enough to pass between queries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Standalone<X> {
    types: Types<X>,
    root: TypeId,
}

impl<X: TypeForm> Standalone<X> {
    /// The type that `build` makes in a scratch arena.
    pub fn build(build: impl FnOnce(&mut Types<X>) -> TypeId) -> Self {
        let mut types = Types::with_capacity(16);
        let root = build(&mut types);
        types.export(root)
    }

    /// The arena.
    pub fn types(&self) -> &Types<X> {
        &self.types
    }

    /// The type itself.
    pub fn root(&self) -> TypeId {
        self.root
    }

    /// Whether it has any of the user's names in it.
    pub fn has_hints(&self) -> bool {
        self.types.without_hints(self.root) != self.root
    }

    /// The same type without the user's names. Equal types give `==` results.
    #[must_use]
    pub fn without_hints(&self) -> Self {
        self.types.export(self.types.without_hints(self.root))
    }

    /// Equality up to renaming and abbreviations.
    pub fn equal(&self, other: &Self) -> bool {
        self == other || self.without_hints() == other.without_hints()
    }
}

impl<X: TypeForm> Types<X> {
    /// Copies `ty` out of this arena.
    pub fn export(&self, ty: TypeId) -> Standalone<X> {
        let mut types = Self::with_capacity(self.node_count().min(32));
        let root = types.copy_from(self, ty, &mut Copies::all_new(self));
        types.shrink();
        Standalone { types, root }
    }

    /// Copies `ty` into this arena.
    pub fn import(&mut self, ty: &Standalone<X>) -> TypeId {
        // Children come before their parents, so one pass in order is enough.
        let mut copies = SmallVec::<[TypeId; 32]>::with_capacity(ty.types.node_count());
        for node in ty.types.nodes.values() {
            let form = node.ty.clone().map(&mut |child, _| copies[child.position()]);
            copies.push(self.add_hinted(form, node.hints));
        }
        copies[ty.root.position()]
    }

    pub(crate) fn copy_from(&mut self, source: &Self, ty: TypeId, copies: &mut Copies) -> TypeId {
        if let Some(copy) = copies.get(ty) {
            return copy;
        }
        let form = source[ty].clone();
        let form = grow(|| form.map(&mut |child, _| self.copy_from(source, child, copies)));
        let node = source.node(ty);
        let copy = if copies.are_all_new {
            let twin = Some(node.without_hints).filter(|&twin| twin != ty);
            let twin = twin.map(|twin| self.copy_from(source, twin, copies));
            let (id, hash) = (self.next_id(), hash(&form, node.hints));
            self.nodes.alloc(Node { ty: form, without_hints: twin.unwrap_or(id), hash, ..*node });
            id
        } else {
            self.add_hinted(form, node.hints)
        };
        copies.insert(ty, copy);
        copy
    }
}

/// What the types of one arena have become in another.
#[derive(Debug, Default)]
pub(crate) struct Copies {
    /// By position, for the first types. A table for all would cost too much where few are copied.
    first: SmallVec<[TypeId; 32]>,
    rest: FxHashMap<TypeId, TypeId>,
    are_all_new: bool,
}

impl Copies {
    pub(crate) fn of<X: TypeForm>(source: &Types<X>) -> Self {
        Self {
            first: smallvec![TypeId::HOLE; source.node_count().min(1024)],
            rest: FxHashMap::default(),
            are_all_new: false,
        }
    }

    /// For a target that gets nothing else. It cannot have a copy already, so none is looked for.
    pub(crate) fn all_new<X: TypeForm>(source: &Types<X>) -> Self {
        Self { are_all_new: true, ..Self::of(source) }
    }

    pub(crate) fn get(&self, ty: TypeId) -> Option<TypeId> {
        self.first
            .get(ty.position())
            .or_else(|| self.rest.get(&ty))
            .copied()
            .filter(|&it| it != TypeId::HOLE)
    }

    pub(crate) fn insert(&mut self, ty: TypeId, copy: TypeId) {
        match self.first.get_mut(ty.position()) {
            Some(entry) => *entry = copy,
            None => _ = self.rest.insert(ty, copy),
        }
    }
}
