//! Moving types between arenas.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Node, hash};
use crate::data::Role;
use crate::{Symbol, Type, TypeForm, TypeId, Types, grow};

/// A type with an arena of its own, small enough to pass between queries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Standalone<X> {
    types: Types<X>,
    root: TypeId,
    role: Option<Role>,
}

impl<X: TypeForm> Standalone<X> {
    /// What the item that has this type is, if it is a constructor or a field. A role goes with the
    /// type, so that whatever knows the signature of an item knows its role.
    pub fn role(&self) -> Option<&Role> {
        self.role.as_ref()
    }

    /// The same type, for an item with `role`.
    #[must_use]
    pub fn with_role(self, role: Option<Role>) -> Self {
        Self { role, ..self }
    }

    /// The type that `build` makes in a scratch arena.
    pub fn build(build: impl FnOnce(&mut Types<X>) -> TypeId) -> Self {
        let mut types = Types::with_capacity(16);
        let root = build(&mut types);
        types.table = Default::default();
        // The type is most of the arena, so a full table of copies pays.
        let first = smallvec![TypeId::HOLE; types.node_count()];
        types.export_with(root, Copies { first, are_all_new: true, ..Copies::default() })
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
        self.types.export(self.types.without_hints(self.root)).with_role(self.role.clone())
    }

    /// A hash of it, names included.
    pub fn digest(&self) -> u32 {
        self.types.nodes.values().fold(0, |digest, node| digest.rotate_left(5) ^ node.hash)
    }

    /// The type constructors in it, some more than once.
    pub fn constructors(&self) -> impl Iterator<Item = Symbol> {
        self.types.iter().filter_map(|ty| if let Type::Con(it, _) = ty { Some(*it) } else { None })
    }

    /// The same type, with what `replace` gives for each constructor.
    #[must_use]
    pub fn with_constructors(&self, replace: impl Fn(Symbol) -> Symbol) -> Self {
        Self::build(|types| types.import_with(self, replace))
    }

    /// Equality up to renaming and abbreviations.
    pub fn equal(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|it| it.types.without_hints(it.root));
        self.types.is_copy(ours, &other.types, theirs, &mut Copies::of(&self.types))
    }
}

impl<X: TypeForm> Types<X> {
    /// Copies `ty` out of this arena.
    pub fn export(&self, ty: TypeId) -> Standalone<X> {
        self.export_with(ty, Copies::all_new(self))
    }

    fn export_with(&self, ty: TypeId, mut copies: Copies) -> Standalone<X> {
        // Growing a large arena step by step would copy it, and hold both copies.
        let mut types = Self::with_capacity(copies.first.len().min(self.tree_size(ty) as usize));
        let root = types.copy_from(self, ty, &mut copies);
        types.shrink();
        Standalone { types, root, role: None }
    }

    /// Copies `ty` into this arena.
    pub fn import(&mut self, ty: &Standalone<X>) -> TypeId {
        self.import_with(ty, |symbol| symbol)
    }

    #[inline]
    fn import_with(&mut self, ty: &Standalone<X>, replace: impl Fn(Symbol) -> Symbol) -> TypeId {
        // Children come before their parents, so one pass in order is enough.
        let mut copies = SmallVec::<[TypeId; 32]>::with_capacity(ty.types.node_count());
        for node in ty.types.nodes.values() {
            let mut form = node.ty.clone().map(&mut |child, _| copies[child.position()]);
            if let Type::Con(symbol, _) = &mut form {
                *symbol = replace(*symbol);
            }
            copies.push(self.add_hinted(form, node.hints));
        }
        copies[ty.root.position()]
    }

    /// Whether `ty` is `copy` of `target`. Neither has hints, so each exists once in its arena.
    fn is_copy(&self, ty: TypeId, target: &Self, copy: TypeId, copies: &mut Copies) -> bool {
        if let Some(known) = copies.get(ty) {
            return known == copy;
        }
        copies.insert(ty, copy);
        let ((shape, ours), (other, theirs)) = (self[ty].split(), target[copy].split());
        let is_copy = |(ty, copy): (&(TypeId, u32), &(TypeId, u32))| {
            grow(|| self.is_copy(ty.0, target, copy.0, copies))
        };
        shape == other && ours.iter().zip(&theirs).all(is_copy)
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
    /// One more than the largest position in `rest`.
    extent: usize,
    are_all_new: bool,
}

impl Copies {
    pub(crate) fn of<X: TypeForm>(source: &Types<X>) -> Self {
        Self {
            first: smallvec![TypeId::HOLE; source.node_count().min(1024)],
            rest: FxHashMap::default(),
            extent: 0,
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
            None => self.insert_beyond(ty, copy),
        }
    }

    /// Once many are copied after all, the table by position takes them over. It misses the cache far less.
    #[cold]
    fn insert_beyond(&mut self, ty: TypeId, copy: TypeId) {
        /// How many positions it may have for each entry.
        const SPARSENESS: usize = 32;
        self.rest.insert(ty, copy);
        self.extent = self.extent.max(ty.position() + 1);
        if self.extent <= SPARSENESS * self.rest.len() {
            self.first.resize(2 * self.extent, TypeId::HOLE);
            self.rest.drain().for_each(|(ty, copy)| self.first[ty.position()] = copy);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Builtin, Name, Type, TypeForm, TypeId, Types};

    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    struct Forall(TypeId);

    impl TypeForm for Forall {
        fn map(self, f: &mut impl FnMut(TypeId, u32) -> TypeId) -> Self {
            Self(f(self.0, 1))
        }
    }

    #[test]
    fn types_are_equal_apart_exactly_when_they_are_in_one_arena() {
        let mut types = Types::default();
        let mut all = vec![types.var(0), types.var(1)];
        for _ in 0..2 {
            let parts = all.clone();
            for &part in &parts {
                all.extend(["a", "b"].map(|it| types.binder(Forall(part), Some(Name::new(it)))));
                all.push(
                    types.add(Type::Con(Builtin::List.symbol(), [part].into_iter().collect())),
                );
                all.extend(parts.iter().map(|&other| types.arrow(part, other)));
            }
        }
        let apart: Vec<_> = all.into_iter().map(|ty| (ty, types.export(ty))).collect();
        for (a, a_apart) in &apart {
            for (b, b_apart) in &apart {
                assert_eq!(a_apart.equal(b_apart), types.equal(*a, *b), "{a_apart:?} {b_apart:?}");
            }
        }
    }
}
