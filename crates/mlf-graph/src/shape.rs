//! How much of MLF a type needs, which is what tells the dialects apart.

use retype_kernel::{Standalone, TypeId, Types, grow};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Flag, Graph, Head, MlfType, NodeId};

/// The smallest class that a type is in. Each class contains those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// No quantifier.
    Mono,
    /// Unbounded quantifiers, at the top only.
    Ml,
    /// Unbounded quantifiers anywhere.
    SystemF,
    /// Flexible bounds too, but not under a constructor.
    Shallow,
    /// Flexible bounds anywhere.
    Full,
}

impl Shape {
    /// What a type of this shape has that no smaller one does, for a message.
    pub fn excess(self) -> &'static str {
        match self {
            Self::Mono | Self::Ml => "this has a polymorphic type",
            Self::SystemF => "this needs a quantifier under an arrow or a constructor",
            Self::Shallow => "this needs a flexible bound",
            Self::Full => "this needs a flexible bound under an arrow or a constructor",
        }
    }

    /// The shape of a normal form.
    pub fn of(ty: &Standalone<MlfType>) -> Self {
        Shapes::default().of(ty.types(), ty.root())
    }
}

/// The shapes of the normal forms in one arena.
#[derive(Debug, Default)]
pub struct Shapes(FxHashMap<TypeId, Shape>);

impl Shapes {
    /// The shape of `ty`.
    pub fn of(&mut self, types: &Types<MlfType>, ty: TypeId) -> Shape {
        if let Some(&shape) = self.0.get(&ty) {
            return shape;
        }
        let parts =
            grow(|| types[ty].split().1.into_iter().map(|(part, _)| self.of(types, part)).max());
        let parts = parts.unwrap_or(Shape::Mono);
        let shape = match types.own(ty) {
            Some(MlfType::Forall(_, bound, _)) if types.own(bound) != Some(MlfType::Bottom) => {
                parts.max(Shape::Shallow)
            }
            Some(_) => parts.max(Shape::Ml),
            None if parts == Shape::Mono => Shape::Mono,
            None if parts <= Shape::SystemF => Shape::SystemF,
            None => Shape::Full,
        };
        self.0.insert(ty, shape);
        shape
    }
}

impl Graph {
    /// The rigid node that needs most, with what it needs, if any is polymorphic.
    ///
    /// Flexible nodes never need more than ML: it can take the approximation of each instead.
    pub fn largest_requirement(&self) -> Option<(Shape, NodeId)> {
        let children: FxHashSet<NodeId> = self.all().flat_map(|node| self.children(node)).collect();
        let required =
            self.all().filter(|&node| self.flag(node) == Flag::Rigid && self.is_polymorphic(node));
        let shapes = required.map(|node| {
            let is_bounded = |&inner: &NodeId| {
                inner != node
                    && self.binder(inner) == node
                    && self.flag(inner) == Flag::Flexible
                    && self.head(inner) != Head::Bottom
                    && self.is_polymorphic(inner)
            };
            let shape =
                match (children.contains(&node), self.reachable(&[node]).iter().any(is_bounded)) {
                    (true, true) => Shape::Full,
                    (false, true) => Shape::Shallow,
                    (true, false) => Shape::SystemF,
                    (false, false) => Shape::Ml,
                };
            (shape, node)
        });
        shapes.reduce(|largest, next| if next.0 > largest.0 { next } else { largest })
    }
}
