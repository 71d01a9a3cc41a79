//! Step 3: required polymorphism must come out as it went in.

use rustc_hash::FxHashMap;

use super::{Failure, Member, Unifier};
use crate::{Flag, Head};

impl Unifier<'_> {
    pub(super) fn check_permissions(&mut self) -> Result<(), Failure> {
        let is_free = |it: &Member| !it.under_rigid && it.flag == Flag::Flexible;
        if self.members.iter().all(is_free) {
            return Ok(());
        }
        // An instantiated variable is the root cause of whatever else goes wrong, so it is first.
        for slot in 0..self.members.len() {
            let (leader, Member { node, under_rigid, .. }) =
                (self.leader(slot), self.members[slot]);
            if let Some(structure) = self.members[leader].structure
                && self.graph.head(node) == Head::Bottom
                && (under_rigid || self.graph.flag(node) == Flag::Rigid)
            {
                return Err(Failure::Instantiated(node, structure));
            }
        }

        let mut first_of_binder = FxHashMap::default();
        // Children come last, and a variable makes a clearer message than the type around it.
        for slot in (0..self.members.len()).rev() {
            let Member { node, under_rigid, next, .. } = self.members[slot];
            if !under_rigid || self.graph.flag(node) == Flag::Rigid {
                continue;
            }
            let (leader, binder) = (self.leader(slot), self.graph.binder(node));
            let class = self.members[leader];
            let failure = if class.binder != Some(self.survivor(binder)) {
                Some(Failure::Escapes(node))
            } else if class.flag == Flag::Rigid {
                Some(Failure::Weakened(node))
            } else if next != slot && self.graph.is_polymorphic(node) {
                first_of_binder
                    .insert((leader, binder), node)
                    .map(|other| Failure::Merged(node, other))
            } else {
                None
            };
            // Inert nodes have no instances, so nothing that happens to one matters.
            if let Some(failure) = failure.filter(|_| self.graph.is_polymorphic(node)) {
                return Err(failure);
            }
        }
        Ok(())
    }
}
