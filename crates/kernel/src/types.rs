//! Hash-consed types.
//!
//! A node carries the user's names as [`Hints`], and points to its twin without any. Two types
//! are equal up to renaming and abbreviations exactly when their twins have the same index.

mod standalone;
mod subst;

use std::fmt::Debug;
use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use la_arena::{Arena, Idx, RawIdx};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

pub(crate) use self::standalone::Copies;
pub use self::standalone::Standalone;
use crate::{Index, Name, Symbol};

/// A type in a [`Types`] arena. Compare with [`Types::equal`]: `==` also compares hints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(RawIdx);

impl TypeId {
    /// Stands for a child whose identity does not matter.
    pub(crate) const HOLE: Self = Self(RawIdx::from_u32(u32::MAX));

    /// The position in its arena, for side tables.
    pub fn position(self) -> usize {
        self.0.into_u32() as usize
    }
}

/// The type forms that a calculus adds to [`Type`].
pub trait TypeForm: Copy + Debug + Eq + Hash + Send + Sync + 'static {
    /// Replaces each child, left to right. `f` also gets the number of variables that the form
    /// binds over that child.
    #[must_use]
    fn map(self, f: &mut impl FnMut(TypeId, u32) -> TypeId) -> Self;
}

/// One layer of a type.
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Type<X> {
    /// A type variable.
    Var(Index),
    /// `S -> T`
    Arrow(TypeId, TypeId),
    /// `S * T`
    Pair(TypeId, TypeId),
    /// A built-in or abstract constructor with all its arguments.
    Con(Symbol, SmallVec<[TypeId; 2]>),
    /// A form of the calculus.
    Own(X),
}

// The derived one copies arguments one by one, which makes it too large to inline.
impl<X: Clone> Clone for Type<X> {
    #[inline]
    fn clone(&self) -> Self {
        match *self {
            Self::Var(index) => Self::Var(index),
            Self::Arrow(from, to) => Self::Arrow(from, to),
            Self::Pair(left, right) => Self::Pair(left, right),
            Self::Con(symbol, ref args) => Self::Con(symbol, SmallVec::from_slice(args)),
            Self::Own(ref own) => Self::Own(own.clone()),
        }
    }
}

impl<X: TypeForm> Type<X> {
    /// Replaces each child, as [`TypeForm::map`] does.
    #[must_use]
    #[inline]
    pub fn map(mut self, f: &mut impl FnMut(TypeId, u32) -> TypeId) -> Self {
        match &mut self {
            Self::Var(_) => {}
            Self::Arrow(a, b) | Self::Pair(a, b) => (*a, *b) = (f(*a, 0), f(*b, 0)),
            Self::Con(_, args) => args.iter_mut().for_each(|arg| *arg = f(*arg, 0)),
            Self::Own(own) => *own = own.map(f),
        }
        self
    }

    /// Carries a common form into another calculus, or gives back the own form.
    pub fn map_common<Y>(self, f: &mut impl FnMut(TypeId) -> TypeId) -> Result<Type<Y>, X> {
        Ok(match self {
            Self::Var(index) => Type::Var(index),
            Self::Arrow(from, to) => Type::Arrow(f(from), f(to)),
            Self::Pair(left, right) => Type::Pair(f(left), f(right)),
            Self::Con(symbol, args) => Type::Con(symbol, args.into_iter().map(f).collect()),
            Self::Own(own) => return Err(own),
        })
    }

    /// The form without its children, and each child with the number of variables bound over it.
    pub fn split(&self) -> (Self, SmallVec<[(TypeId, u32); 3]>) {
        let mut children = SmallVec::new();
        let shape = self.clone().map(&mut |child, bound| {
            children.push((child, bound));
            TypeId::HOLE
        });
        (shape, children)
    }
}

/// How the user wrote a type. Hints never affect its meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Hints {
    /// The name of the variable that the node binds.
    pub binder: Option<Name>,
    /// The abbreviation that the node came from. The printer checks it before using it.
    pub alias: Option<Name>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Node<X> {
    ty: Type<X>,
    hints: Hints,
    without_hints: TypeId,
    free: u32,
    tree_size: u32,
    hash: u32,
}

/// Up to this many nodes are searched in order, which is faster than keeping a table of them.
const FEW: usize = 24;

/// An arena in which each type exists once.
#[derive(Clone, Debug)]
pub struct Types<X> {
    nodes: Arena<Node<X>>,
    /// Empty while the nodes are few, and after [`Types::shrink`] until the next insertion. It has
    /// each node's hash too, so that it grows and searches without visiting the nodes.
    table: HashTable<(TypeId, u32)>,
}

impl<X> Default for Types<X> {
    fn default() -> Self {
        Self { nodes: Arena::new(), table: HashTable::new() }
    }
}

impl<X: PartialEq> PartialEq for Types<X> {
    fn eq(&self, other: &Self) -> bool {
        self.nodes == other.nodes
    }
}

impl<X: Eq> Eq for Types<X> {}

impl<X> std::ops::Index<TypeId> for Types<X> {
    type Output = Type<X>;

    fn index(&self, ty: TypeId) -> &Type<X> {
        &self.nodes[Idx::from_raw(ty.0)].ty
    }
}

impl<X: TypeForm> Types<X> {
    /// Adds a type without hints of its own.
    pub fn add(&mut self, ty: Type<X>) -> TypeId {
        self.add_hinted(ty, Hints::default())
    }

    /// Adds an own form.
    pub fn add_own(&mut self, own: X) -> TypeId {
        self.add(Type::Own(own))
    }

    /// Adds an own form that binds a variable the user called `name`.
    pub fn binder(&mut self, own: X, name: Option<Name>) -> TypeId {
        self.add_hinted(Type::Own(own), Hints { binder: name, alias: None })
    }

    /// The variable with de Bruijn index `index`.
    pub fn var(&mut self, index: u32) -> TypeId {
        self.add(Type::Var(Index(index)))
    }

    /// `from -> to`
    pub fn arrow(&mut self, from: TypeId, to: TypeId) -> TypeId {
        self.add(Type::Arrow(from, to))
    }

    /// `ty`, remembered as written with the abbreviation `alias`.
    pub fn with_alias(&mut self, ty: TypeId, alias: Option<Name>) -> TypeId {
        if alias.is_none() {
            return ty;
        }
        self.add_hinted(self[ty].clone(), Hints { alias, ..self.hints(ty) })
    }

    /// Adds a type with hints.
    pub fn add_hinted(&mut self, ty: Type<X>, hints: Hints) -> TypeId {
        let hash = hash(&ty, hints);
        if self.table.is_empty() && self.nodes.len() > FEW {
            self.table = HashTable::with_capacity(self.nodes.len().max(4 * FEW));
            self.ids().for_each(|id| self.enter(id));
        }
        let is_same = |node: &Node<X>| node.ty == ty && node.hints == hints;
        let known = match self.table.is_empty() {
            true => (self.nodes.iter())
                .rfind(|(_, node)| node.hash == hash && is_same(node))
                .map(|(id, _)| TypeId(id.into_raw())),
            false => {
                (self.table.find(spread(hash), |&(id, own)| own == hash && is_same(self.node(id))))
                    .map(|entry| entry.0)
            }
        };
        if let Some(id) = known {
            return id;
        }

        let mut free = if let Type::Var(index) = ty { index.0 + 1 } else { 0 };
        let (mut tree_size, mut has_hints) = (1u32, hints != Hints::default());
        let bare = ty.clone().map(&mut |id, bound| {
            let child = self.node(id);
            has_hints |= child.without_hints != id;
            free = free.max(child.free.saturating_sub(bound));
            tree_size = tree_size.saturating_add(child.tree_size);
            child.without_hints
        });
        let twin = has_hints.then(|| self.add(bare));
        let id = self.next_id();
        self.nodes.alloc(Node {
            ty,
            hints,
            without_hints: twin.unwrap_or(id),
            free,
            tree_size,
            hash,
        });
        if !self.table.is_empty() {
            self.enter(id);
        }
        id
    }

    fn next_id(&self) -> TypeId {
        TypeId(RawIdx::from_u32(self.nodes.len() as u32))
    }

    fn enter(&mut self, id: TypeId) {
        let hash = self.node(id).hash;
        self.table.insert_unique(spread(hash), (id, hash), |entry| spread(entry.1));
    }

    fn node(&self, ty: TypeId) -> &Node<X> {
        &self.nodes[Idx::from_raw(ty.0)]
    }

    /// The own form at the top of `ty`, if it has one.
    pub fn own(&self, ty: TypeId) -> Option<X> {
        if let Type::Own(own) = self[ty] { Some(own) } else { None }
    }

    /// The hints at the top of `ty`.
    pub fn hints(&self, ty: TypeId) -> Hints {
        self.node(ty).hints
    }

    /// `ty` with no hint anywhere in it.
    pub fn without_hints(&self, ty: TypeId) -> TypeId {
        self.node(ty).without_hints
    }

    /// Equality up to renaming and abbreviations, in constant time.
    pub fn equal(&self, a: TypeId, b: TypeId) -> bool {
        self.without_hints(a) == self.without_hints(b)
    }

    /// How many variables must be in scope for `ty` to be well scoped.
    pub fn free(&self, ty: TypeId) -> u32 {
        self.node(ty).free
    }

    /// The nodes of `ty` written out as a tree, up to `u32::MAX`.
    pub fn tree_size(&self, ty: TypeId) -> u32 {
        self.node(ty).tree_size
    }

    /// The number of nodes in the arena.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Every node in the arena, children first.
    pub fn iter(&self) -> impl Iterator<Item = &Type<X>> {
        self.nodes.values().map(|node| &node.ty)
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = TypeId> + use<X> {
        (0..self.nodes.len() as u32).map(|position| TypeId(RawIdx::from_u32(position)))
    }

    /// An empty arena, with room for `nodes` nodes.
    pub fn with_capacity(nodes: usize) -> Self {
        Self { nodes: Arena::with_capacity(nodes), table: HashTable::new() }
    }

    /// A copy, with room for `nodes` more nodes.
    pub(crate) fn with_room(&self, nodes: usize) -> Self {
        let mut types = Self::with_capacity(self.node_count() + nodes);
        types.nodes.alloc_many(self.nodes.values().cloned());
        types
    }

    /// The names of all the variables that the arena's types bind.
    pub fn binder_names(&self) -> impl Iterator<Item = Name> {
        self.nodes.values().filter_map(|node| node.hints.binder)
    }

    /// Frees what only insertion needs.
    pub(crate) fn shrink(&mut self) {
        self.table = HashTable::new();
        self.nodes.shrink_to_fit();
    }
}

fn hash<X: TypeForm>(ty: &Type<X>, hints: Hints) -> u32 {
    (FxBuildHasher.hash_one((ty, hints)) >> 16) as u32
}

/// The table looks at both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) * ((1 << 32) + 1)
}
