//! Step 2: the new binding tree.
//!
//! A class is bound at the least common ancestor of its members' binders and of its grafted
//! parents. The second part is ML's adjustment of levels.

use super::{Slot, Unifier, Visit};
use crate::{Head, NodeId};

impl Unifier<'_> {
    pub(super) fn rebind(&mut self) {
        for position in (0..self.order.len()).rev() {
            let leader = self.order[position];
            let mut member = leader;
            loop {
                let binder = self.survivor(self.graph.binder(self.members[member].node));
                self.bind_above(leader, binder);
                member = self.members[member].next;
                if member == leader {
                    break;
                }
            }
            let class = self.members[leader];
            if let (Some(parent), true, Visit::Done) = (class.structure, class.grafted, class.visit)
            {
                for n in 0..self.graph.arity(parent) {
                    let child = self.involve(self.graph.child(parent, n));
                    let child = self.leader(child);
                    self.members[child].grafted = true;
                    self.bind_above(child, parent);
                }
            }
        }
    }

    /// Moves the binder of a class up until it is `node` or above it.
    fn bind_above(&mut self, leader: Slot, node: NodeId) {
        let binder =
            self.members[leader].binder.map_or(node, |binder| self.common_ancestor(binder, node));
        self.members[leader].binder = Some(binder);
    }

    fn common_ancestor(&mut self, mut a: NodeId, mut b: NodeId) -> NodeId {
        while a != b {
            match (self.place(a), self.place(b)) {
                // The scopes around the current term form one chain.
                (Place::Scope(first), Place::Scope(second)) => {
                    return if first < second { a } else { b };
                }
                (Place::Under(binder, _), Place::Scope(_)) => a = binder,
                (Place::Under(binder, first), Place::Under(_, second)) if first >= second => {
                    a = binder
                }
                (_, Place::Under(binder, _)) => b = binder,
            }
        }
        a
    }

    fn place(&mut self, node: NodeId) -> Place {
        if self.graph.head(node) == Head::Scope {
            return Place::Scope(self.graph.node(node).depth);
        }
        let slot = self.involve(node);
        let leader = self.leader(slot);
        let class = &self.members[leader];
        Place::Under(class.binder.expect("parents are rebound first"), class.depth)
    }
}

/// Where a node is in the new binding tree, with its depth.
enum Place {
    Scope(u32),
    Under(NodeId, u32),
}
