//! Unification in one pass, for a graph in which no polymorphism is required.
//!
//! [`Graph::unify`] makes four passes over a side table, so that it can judge locked nodes and leave both
//! types intact for a message. Most definitions lock nothing and have no error. Their types can be merged
//! as they are walked, as in ML, with the binding tree in the place of ML's levels.
//!
//! The walk goes down both types at once. Each node that it meets is bound at a scope or at a node that it
//! has come through, so binders can be compared by *rank*: scopes by their depth, and after all of those
//! the nodes of the path in their order. Two merged nodes take the outer of their binders. In
//!
//! ```text
//! forall (r >= forall a. a -> a). Int -> r     and     forall b. Int -> b -> b
//! ```
//!
//! the roots are merged, and then the results. `a` is bound at the result and `b` at the root, so the merged
//! variable is bound at the root. Raising a node takes it out from under the nodes that it passes, and
//! [`Binder::limit`] then keeps its parts from being bound at those.

use retype_kernel::grow;

use crate::{Flag, Graph, Head, NodeId};

/// The ranks of type nodes start here, above the depth of any scope and any other use of a mark.
pub(crate) const FIRST_TYPE_RANK: u32 = 1 << 31;

/// [`Graph::unify`] is linear, and this walk can pass a shared part once for each variable. It gives up
/// after so many visits for each node of the graph.
const VISITS_PER_NODE: usize = 8;

/// A scope, or a node on the path of the walk.
#[derive(Clone, Copy)]
struct Ranked {
    node: NodeId,
    rank: u32,
}

impl Ranked {
    fn outer(self, other: Self) -> Self {
        if other.rank < self.rank { other } else { self }
    }
}

/// A node of the new binding tree, with those above it.
#[derive(Clone, Copy)]
struct Binder<'a> {
    at: Ranked,
    /// `None` for a scope.
    above: Option<&'a Binder<'a>>,
    /// The nearest scope.
    scope: Ranked,
}

impl Binder<'_> {
    fn of_scope(scope: Ranked) -> Self {
        Self { at: scope, above: None, scope }
    }

    /// The innermost of this binder and those above it that is no further in than `most`.
    #[inline]
    fn limit(&self, most: Ranked) -> Self {
        if most.rank < FIRST_TYPE_RANK {
            return Self::of_scope(self.scope.outer(most));
        }
        let mut binder = self;
        while let Some(above) = binder.above.filter(|_| binder.at.rank > most.rank) {
            binder = above;
        }
        *binder
    }
}

/// One walk over a type that is put in the place of a variable, or that both sides share.
struct Graft {
    /// The variable, which must not occur in the type.
    variable: Option<NodeId>,
    /// A type that is bound further out than this rank cannot contain the variable.
    floor: u32,
    /// The mark of the nodes that this walk has passed.
    stamp: u32,
}

struct Walk<'a> {
    graph: &'a mut Graph,
    visits_left: usize,
    /// The nodes that it has passed have later marks than this.
    start: u32,
}

impl Graph {
    /// Does what [`Graph::unify`] does several times as fast, or gives up and returns `false`.
    ///
    /// It gives up if the types have no common instance, and also once the graph has required polymorphism or
    /// a variable with a name of the user's. The graph is then of no further use.
    #[must_use]
    pub fn unify_in_place(&mut self, a: NodeId, b: NodeId) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        let (visits_left, start) = (VISITS_PER_NODE * self.nodes.len(), self.last_rank);
        let mut walk = Walk { graph: self, visits_left, start };
        let scope = Binder::of_scope(walk.binder_of(a));
        walk.graph.is_unannotated && walk.merge(a, b, &scope).is_some()
    }

    /// The parameter and the result of `function`, if it is an arrow that is flexible and bound at `scope`.
    ///
    /// This takes constant time, where unifying it with a new arrow would walk all of it. The arrow is used
    /// up, so nothing else may refer to it.
    pub fn take_arrow(&mut self, function: NodeId, scope: NodeId) -> Option<[NodeId; 2]> {
        let arrow = self.find(function);
        let node = &self.nodes[arrow.position()];
        let is_own = node.flag == Flag::Flexible && self.find(node.binder) == scope;
        (node.head == Head::Arrow && is_own).then_some(())?;
        let parts = [self.child(arrow, 0), self.child(arrow, 1)];
        // What was bound at the arrow is now bound at the scope.
        self.link(arrow, scope);
        Some(parts)
    }
}

/// The methods take the ids that [`Graph::find`] gives, and return `None` to give up.
impl Walk<'_> {
    #[inline]
    fn binder_of(&self, node: NodeId) -> Ranked {
        let node = self.graph.find(self.graph.nodes[node.position()].binder);
        let binder = &self.graph.nodes[node.position()];
        let is_scope = matches!(binder.head, Head::Scope);
        Ranked { node, rank: if is_scope { binder.depth } else { binder.mark } }
    }

    fn next_rank(&mut self) -> Option<u32> {
        self.graph.last_rank = self.graph.last_rank.checked_add(1)?;
        Some(self.graph.last_rank)
    }

    /// Merges `a` and `b`, which are the same child of the two nodes that `parent` stands for.
    fn merge(&mut self, a: NodeId, b: NodeId, parent: &Binder<'_>) -> Option<()> {
        // The older node stays, as in `Graph::unify`.
        let (older, newer) = (a.min(b), a.max(b));
        let [first, second] = [older, newer].map(|it| &self.graph.nodes[it.position()]);
        if first.is_on_path || second.is_on_path {
            return None;
        }
        if a == b {
            let graft = Graft { variable: None, floor: u32::MAX, stamp: self.next_rank()? };
            return self.raise(a, parent, &graft);
        }
        let (variable, ty) = match (first.head, second.head) {
            (_, Head::Bottom) => (newer, older),
            (Head::Bottom, _) => (older, newer),
            (ours, theirs) if ours == theirs => return self.merge_structures(older, newer, parent),
            _ => return None,
        };
        let target = parent.limit(self.binder_of(variable));
        let floor = self.floor(variable, &target)?;
        let graft = Graft { variable: Some(variable), floor, stamp: self.next_rank()? };
        self.raise(ty, &target, &graft)?;
        self.absorb(ty, variable);
        Some(())
    }

    /// The outermost scope at which a type can be bound that contains `variable`, whose new binder is `target`.
    fn floor(&mut self, variable: NodeId, target: &Binder<'_>) -> Option<u32> {
        let mut binder = self.binder_of(variable);
        // One that has been merged already is in both types, and so may be under the scope of either.
        if binder.rank >= FIRST_TYPE_RANK && self.graph.nodes[variable.position()].mark > self.start
        {
            return Some(target.scope.rank);
        }
        while binder.rank >= FIRST_TYPE_RANK {
            self.visits_left = self.visits_left.checked_sub(1)?;
            binder = self.binder_of(binder.node);
        }
        Some(binder.rank)
    }

    fn merge_structures(&mut self, kept: NodeId, other: NodeId, parent: &Binder<'_>) -> Option<()> {
        let binder = parent.limit(self.binder_of(kept).outer(self.binder_of(other)));
        let at = Ranked { node: kept, rank: self.next_rank()? };
        for node in [kept, other] {
            let node = &mut self.graph.nodes[node.position()];
            (node.mark, node.is_on_path) = (at.rank, true);
        }
        let merged = Binder { at, above: Some(&binder), scope: binder.scope };
        for n in 0..self.graph.arity(kept) {
            let (a, b) = (self.graph.child(kept, n), self.graph.child(other, n));
            grow(|| self.merge(a, b, &merged))?;
        }
        let node = &mut self.graph.nodes[kept.position()];
        (node.binder, node.is_on_path) = (binder.at.node, false);
        self.absorb(kept, other);
        Some(())
    }

    /// Binds `node` and all that is free in it at `target` or above, and does the occurs check.
    fn raise(&mut self, node: NodeId, target: &Binder<'_>, graft: &Graft) -> Option<()> {
        self.visits_left = self.visits_left.checked_sub(1)?;
        let old = self.binder_of(node);
        let data = &mut self.graph.nodes[node.position()];
        if data.is_on_path || Some(node) == graft.variable {
            return None;
        }
        if data.mark == graft.stamp {
            return Some(());
        }
        // A node that is bound inside the grafted type stays there.
        if old.rank != graft.stamp {
            let new = target.limit(old).at;
            data.binder = new.node;
            // The parts of a node on the path can be bound at nodes that it has been raised past, until
            // the walk has been through them.
            let parts_are_settled = old.rank < FIRST_TYPE_RANK || data.mark > old.rank;
            if new.rank == old.rank && old.rank < graft.floor && parts_are_settled {
                return Some(());
            }
        }
        data.mark = graft.stamp;
        for n in 0..self.graph.arity(node) {
            grow(|| self.raise(self.graph.child(node, n), target, graft))?;
        }
        Some(())
    }

    /// Makes `kept`, which has its new binder, stand for `other` too.
    #[inline]
    fn absorb(&mut self, kept: NodeId, other: NodeId) {
        let merged = &self.graph.nodes[other.position()];
        let (flag, depth) = (merged.flag, merged.depth);
        let node = &mut self.graph.nodes[kept.position()];
        node.depth = node.depth.min(depth);
        if flag == Flag::Rigid {
            node.flag = flag;
        }
        self.graph.inherit_names(kept, other, false);
        self.graph.link(other, kept);
    }
}

#[cfg(test)]
mod tests;
