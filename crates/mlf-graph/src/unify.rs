//! Unification, in three steps: merge the term graphs, rebind the merged nodes, and check that
//! no locked node was changed.
//!
//! All three work on a table beside the graph, which is written back only on success. So "locked"
//! is judged on the graph as it was, and a failure leaves both types intact for the message.

mod merge;
mod permit;
mod rebind;

use crate::{Flag, Graph, Head, NodeId};

/// Why two types have no common instance. The nodes are those of the unchanged graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// Two different constructors, from the first type and from the second.
    Clash(NodeId, NodeId),
    /// A type would contain itself.
    Cycle,
    /// A variable that must stay one would become this constructor.
    Instantiated(NodeId, NodeId),
    /// A locked node would be bound further out.
    Escapes(NodeId),
    /// A locked node would become rigid.
    Weakened(NodeId),
    /// Two locked nodes of one binder would become one.
    Merged(NodeId, NodeId),
}

/// A position in [`Scratch::members`].
type Slot = usize;

/// A node that this unification involves. The fields after `leader` describe its class, and are
/// meaningful in the leader only.
#[derive(Clone, Copy, Debug)]
struct Member {
    node: NodeId,
    /// The depth of the nearest scope above it.
    scope_depth: u32,
    /// Whether there is a rigid edge above its own.
    under_rigid: bool,
    /// The next member of its class, in a ring.
    next: Slot,
    leader: Slot,

    /// A member that is a constructor, and whether there are several.
    structure: Option<NodeId>,
    several_structures: bool,
    /// Whether it has a variable among its members, or a grafted parent.
    grafted: bool,
    flag: Flag,
    depth: u32,
    binder: Option<NodeId>,
    visit: Visit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Visit {
    Pending,
    Open,
    /// Its children need no attention.
    Skipped,
    Done,
}

/// Tables that are kept between unifications for their memory alone.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    members: Vec<Member>,
    pairs: Vec<(NodeId, NodeId)>,
    /// The leaders of the classes, children first.
    order: Vec<Slot>,
}

struct Unifier<'a> {
    graph: &'a mut Graph,
    members: Vec<Member>,
    pairs: Vec<(NodeId, NodeId)>,
    order: Vec<Slot>,
}

impl Graph {
    /// Makes `a` and `b`, which are bound at scopes around the current term, one node.
    ///
    /// # Errors
    /// If they have no common instance. The graph is then unchanged.
    pub fn unify(&mut self, a: NodeId, b: NodeId) -> Result<(), Failure> {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return Ok(());
        }
        let Scratch { mut members, mut pairs, mut order } = std::mem::take(&mut self.scratch);
        members.clear();
        members.reserve(32);
        pairs.clear();
        order.clear();
        order.reserve(32);
        let mut unifier = Unifier { graph: self, members, pairs, order };
        let result = unifier.run(a, b);
        let Unifier { members, pairs, order, .. } = unifier;
        self.scratch = Scratch { members, pairs, order };
        result
    }
}

impl Unifier<'_> {
    fn run(&mut self, a: NodeId, b: NodeId) -> Result<(), Failure> {
        self.merge(a, b)?;
        self.sort(a)?;
        self.rebind();
        self.check_permissions()?;
        self.commit();
        Ok(())
    }

    #[inline]
    fn slot(&self, node: NodeId) -> Option<Slot> {
        let slot = self.graph.nodes[node.position()].mark as usize;
        (self.members.get(slot)?.node == node).then_some(slot)
    }

    /// Involves `node`. Its binder is a scope or is involved already, as it dominates `node`.
    fn involve(&mut self, node: NodeId) -> Slot {
        if let Some(slot) = self.slot(node) {
            return slot;
        }
        let binder = self.graph.binder(node);
        let (scope_depth, under_rigid) = match self.slot(binder).map(|slot| &self.members[slot]) {
            Some(above) => {
                (above.scope_depth, above.under_rigid || self.graph.flag(binder) == Flag::Rigid)
            }
            None => (self.graph.node(binder).depth, false),
        };
        let slot = self.members.len();
        let data = &mut self.graph.nodes[node.position()];
        data.mark = slot as u32;
        self.members.push(Member {
            node,
            scope_depth,
            under_rigid,
            next: slot,
            leader: slot,
            structure: (data.head != Head::Bottom).then_some(node),
            several_structures: false,
            grafted: data.head == Head::Bottom,
            flag: data.flag,
            depth: data.depth,
            binder: None,
            visit: Visit::Pending,
        });
        slot
    }

    #[inline]
    fn leader(&mut self, mut slot: Slot) -> Slot {
        while self.members[slot].leader != slot {
            self.members[slot].leader = self.members[self.members[slot].leader].leader;
            slot = self.members[slot].leader;
        }
        slot
    }

    /// The node that will stand for the class of `node`. Scopes stand for themselves.
    #[inline]
    fn survivor(&mut self, node: NodeId) -> NodeId {
        let Some(slot) = self.slot(node) else { return node };
        let leader = self.leader(slot);
        self.members[leader].structure.unwrap_or(self.members[leader].node)
    }

    fn commit(&mut self) {
        for slot in 0..self.members.len() {
            let Member { node, leader, binder, flag, depth, under_rigid, .. } = self.members[slot];
            let survivor = self.survivor(node);
            if leader == slot {
                let kept = &mut self.graph.nodes[survivor.position()];
                (kept.binder, kept.flag, kept.depth) = (binder.unwrap_or(kept.binder), flag, depth);
            }
            if node != survivor {
                self.graph.inherit_names(survivor, node, under_rigid);
            }
            self.graph.link(node, survivor);
        }
    }
}
