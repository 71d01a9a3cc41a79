//! Taking an instance of a scheme.

use retype_kernel::{Name, Symbol, grow};
use smallvec::SmallVec;

use crate::graph::Node;
use crate::{Flag, Graph, Head, NodeId, Scheme};

impl Graph {
    /// A flexible copy of `scheme`, bound at `scope`, that shares what is not general in it.
    ///
    /// Copies of the nodes bound at the scheme's scope are bound at the copy of its root.
    pub fn expand(&mut self, scheme: Scheme, scope: NodeId) -> NodeId {
        let root = self.find(scheme.root);
        if self.binder(root) != scheme.scope {
            return root;
        }
        let mut copier = Copier { graph: self, general: scheme.scope, copies: SmallVec::new() };
        let copy = copier.copy(root, scope);
        self.node_mut(copy).flag = Flag::Flexible;
        copy
    }

    /// As [`Graph::expand`] in constant time, but `scheme` is used up.
    #[inline]
    pub fn expand_in_place(&mut self, scheme: Scheme, scope: NodeId) -> NodeId {
        let root = self.find(scheme.root);
        if self.binder(root) == scheme.scope {
            self.replace_binder(scheme.scope, root, scope);
            self.node_mut(root).flag = Flag::Flexible;
        }
        root
    }

    /// Binds at the scope of `scheme` all that is flexible and general in it, which takes the
    /// instance with no flexible bound: `forall (a >= Id). a -> a` becomes
    /// `forall b. (b -> b) -> b -> b`.
    pub fn flatten(&mut self, scheme: Scheme) {
        // Binders come before the nodes that they bind, so one pass raises whole chains.
        for node in self.reachable(&[scheme.root]) {
            let binder = self.binder(node);
            let is_general =
                self.flag(binder) == Flag::Flexible && self.binder(binder) == scheme.scope;
            if is_general && self.head(binder) != Head::Scope {
                self.node_mut(node).binder = scheme.scope;
            }
        }
    }

    /// A copy of the polymorphic `root` with its quantifiers taken off, bound at `scope`.
    ///
    /// Each variable becomes the constructor that `stand_in` gives for it and its name, or stays free. One with a
    /// flexible bound becomes that bound, so `forall a (b >= Id). a -> b` becomes `A -> Id`.
    pub fn open(
        &mut self,
        root: NodeId,
        scope: NodeId,
        mut stand_in: impl FnMut(NodeId, Option<Name>) -> Option<Symbol>,
    ) -> NodeId {
        let root = self.find(root);
        let mut copier = Copier { graph: self, general: root, copies: SmallVec::new() };
        let opened = copier.copy(root, scope);
        for (original, copy) in copier.copies {
            if self.binder(copy) != opened || self.flag(copy) == Flag::Rigid {
                continue;
            }
            if self.head(copy) == Head::Bottom {
                match stand_in(original, self.origin(original).name) {
                    Some(symbol) => self.set_structure(copy, Head::Con(symbol), &[]),
                    None => self.node_mut(copy).binder = scope,
                }
            } else if self.is_polymorphic(copy) {
                self.node_mut(copy).flag = Flag::Rigid;
                self.is_unannotated = false;
            }
        }
        self.node_mut(opened).flag = Flag::Flexible;
        opened
    }

    /// Puts `node`, which is bound at `old`, in the place of `old` under `parent`.
    #[inline]
    pub(crate) fn replace_binder(&mut self, old: NodeId, node: NodeId, parent: NodeId) {
        let depth = self.node(old).depth;
        let moved = self.node_mut(node);
        (moved.binder, moved.depth) = (parent, depth);
        self.link(old, node);
    }
}

struct Copier<'a> {
    graph: &'a mut Graph,
    general: NodeId,
    /// Each original with its copy, at the position that the original's mark gives.
    copies: SmallVec<[(NodeId, NodeId); 16]>,
}

impl Copier<'_> {
    fn copy_of(&self, node: NodeId) -> Option<NodeId> {
        let &(original, copy) = self.copies.get(self.graph.node(node).mark as usize)?;
        (original == node).then_some(copy)
    }

    fn copy(&mut self, node: NodeId, binder: NodeId) -> NodeId {
        let copy = self.graph.variable(binder);
        let original = self.graph.node_mut(node);
        original.mark = self.copies.len() as u32;
        let Node { head, flag, term, names, .. } = *original;
        self.copies.push((node, copy));

        let children: SmallVec<[NodeId; 4]> =
            (0..self.graph.arity(node)).map(|n| self.child(self.graph.child(node, n))).collect();
        self.graph.set_structure(copy, head, &children);
        let new = self.graph.node_mut(copy);
        (new.flag, new.term, new.names) = (flag, term, names);
        copy
    }

    fn child(&mut self, node: NodeId) -> NodeId {
        if let Some(copy) = self.copy_of(node) {
            return copy;
        }
        // A binder dominates its nodes, so a general one has been copied by now.
        let binder = self.graph.binder(node);
        let binder =
            if binder == self.general { Some(self.copies[0].1) } else { self.copy_of(binder) };
        binder.map_or(node, |binder| grow(|| self.copy(node, binder)))
    }
}
