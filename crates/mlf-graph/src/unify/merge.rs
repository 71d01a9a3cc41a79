//! Step 1: first-order unification of the term graphs, and the occurs check.

use retype_kernel::grow;

use super::{Failure, Slot, Unifier, Visit};
use crate::{Flag, Head, NodeId};

impl Unifier<'_> {
    pub(super) fn merge(&mut self, a: NodeId, b: NodeId) -> Result<(), Failure> {
        self.pairs.push((a, b));
        while let Some((a, b)) = self.pairs.pop() {
            if a == b {
                continue;
            }
            let (a, b) = (self.involve(a), self.involve(b));
            let (a, b) = (self.leader(a), self.leader(b));
            if a == b {
                continue;
            }
            if let (Some(a), Some(b)) = (self.members[a].structure, self.members[b].structure) {
                if self.graph.head(a) != self.graph.head(b) {
                    return Err(Failure::Clash(a, b));
                }
                self.pairs.extend(self.graph.children(a).rev().zip(self.graph.children(b).rev()));
            }
            self.union(a, b);
        }
        Ok(())
    }

    fn union(&mut self, a: Slot, b: Slot) {
        // Older nodes lead: they are the widely shared ones, so links stay short.
        let (leader, other) =
            if self.members[a].node < self.members[b].node { (a, b) } else { (b, a) };
        let joined = self.members[other];
        let class = &mut self.members[leader];
        class.several_structures |=
            joined.several_structures || class.structure.is_some() && joined.structure.is_some();
        class.structure = class.structure.or(joined.structure);
        class.grafted |= joined.grafted;
        class.depth = class.depth.min(joined.depth);
        if joined.flag == Flag::Rigid {
            class.flag = Flag::Rigid;
        }
        let next = std::mem::replace(&mut class.next, joined.next);
        (self.members[other].next, self.members[other].leader) = (next, leader);
    }

    /// Orders the classes that may have to be rebound, children first, and finds any cycle.
    pub(super) fn sort(&mut self, root: NodeId) -> Result<(), Failure> {
        // A type bound outside the scopes of all grafted variables contains none of them, and is
        // already bound far enough out. This is what keeps unification from walking whole types.
        let mut floor = u32::MAX;
        for slot in 0..self.members.len() {
            let leader = self.leader(slot);
            let member = &self.members[slot];
            if self.graph.head(member.node) == Head::Bottom
                && self.members[leader].structure.is_some()
            {
                floor = floor.min(member.scope_depth);
            }
        }
        self.visit(root, floor)
    }

    fn visit(&mut self, node: NodeId, floor: u32) -> Result<(), Failure> {
        let slot = self.involve(node);
        let slot = self.leader(slot);
        let class = self.members[slot];
        match class.visit {
            Visit::Pending => {}
            Visit::Open => return Err(Failure::Cycle),
            Visit::Skipped | Visit::Done => return Ok(()),
        }
        let structure = class.structure.filter(|&structure| {
            let binder = self.graph.node(self.graph.binder(structure));
            class.several_structures || binder.head != Head::Scope || binder.depth >= floor
        });
        self.members[slot].visit = match structure {
            None => Visit::Skipped,
            Some(structure) => {
                self.members[slot].visit = Visit::Open;
                for n in 0..self.graph.arity(structure) {
                    grow(|| self.visit(self.graph.child(structure, n), floor))?;
                }
                Visit::Done
            }
        };
        self.order.push(slot);
        Ok(())
    }
}
