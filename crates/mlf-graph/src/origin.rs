//! Where nodes come from. Few have names, so those are kept apart and a node fits in a cache line.

use retype_kernel::{Name, TermId};

use crate::graph::Node;
use crate::{Graph, Head, NodeId};

/// Where a node comes from, for messages and for output in the user's own words.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Origin {
    /// The term that was being inferred when the node was made.
    pub term: Option<TermId>,
    /// The variable that it was written as.
    pub name: Option<Name>,
    /// Whether `name` is from this definition, as opposed to the type of another.
    pub is_local: bool,
    /// The abbreviation that it was written as.
    pub alias: Option<Name>,
}

/// The part of an [`Origin`] that the user wrote.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Names {
    pub(crate) name: Option<Name>,
    pub(crate) is_local: bool,
    pub(crate) alias: Option<Name>,
}

/// An entry of a [`NameTable`]. Entries never change, so the copies of a node share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NamesId(u32);

impl NamesId {
    pub(crate) const NONE: Self = Self(u32::MAX);
}

#[derive(Debug, Default)]
pub(crate) struct NameTable(Vec<Names>);

impl NameTable {
    pub(crate) fn get(&self, id: NamesId) -> Names {
        self.0.get(id.0 as usize).copied().unwrap_or_default()
    }

    pub(crate) fn add(&mut self, names: Names) -> NamesId {
        if names.name.is_none() && names.alias.is_none() {
            return NamesId::NONE;
        }
        self.0.push(names);
        NamesId(self.0.len() as u32 - 1)
    }
}

impl Graph {
    /// Where `id` comes from.
    pub fn origin(&self, id: NodeId) -> Origin {
        let node = self.node(id);
        let Names { name, is_local, alias } = self.names.get(node.names);
        Origin { term: node.term, name, is_local, alias }
    }

    /// Names `id` in the types read from now on.
    pub fn set_name(&mut self, id: NodeId, name: Name) {
        self.rename(id, |names| Names { name: Some(name), is_local: true, ..names });
    }

    #[inline]
    pub(crate) fn set_alias(&mut self, id: NodeId, alias: Option<Name>) {
        if alias.is_some() || self.node(id).names != NamesId::NONE {
            self.rename(id, |names| Names { alias, ..names });
        }
    }

    /// Gives `heir` the best of its own names and those of `merged`, which is about to become it.
    #[inline]
    pub(crate) fn inherit_names(&mut self, heir: NodeId, merged: NodeId, is_locked: bool) {
        if self.nodes[merged.position()].names != NamesId::NONE {
            self.merge_names(heir, merged, is_locked);
        }
    }

    fn merge_names(&mut self, heir: NodeId, merged: NodeId, is_locked: bool) {
        let Node { names, head, term, .. } = self.nodes[merged.position()];
        let kept = &mut self.nodes[heir.position()];
        let (mut ours, theirs) = (self.names.get(kept.names), self.names.get(names));
        // The name that a message may need is a locked one; else the user's own is the best.
        let is_better = is_locked || ours.name.is_none() || theirs.is_local && !ours.is_local;
        if theirs.name.is_some() && is_better && head == kept.head {
            (ours.name, ours.is_local) = (theirs.name, theirs.is_local);
            if head == Head::Bottom {
                kept.term = term;
            }
        }
        kept.names = self.names.add(Names { alias: ours.alias.or(theirs.alias), ..ours });
    }

    pub(crate) fn rename(&mut self, id: NodeId, change: impl FnOnce(Names) -> Names) {
        let names = change(self.names.get(self.node(id).names));
        self.is_unannotated &= names.name.is_none() || !names.is_local;
        self.node_mut(id).names = self.names.add(names);
    }
}
