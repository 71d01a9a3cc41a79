//! Abbreviations of our own making, for types that are small as graphs and too large as trees.

use rustc_hash::FxHashMap;

use super::Print;
use crate::{Name, Type, TypeId, Types};

/// A part that is used twice gets a name once it would be written with more nodes than this.
const LARGEST_UNNAMED: u32 = 24;

/// The parts of one item's types that are written by name.
#[derive(Default)]
pub(super) struct Shared {
    /// Each after those that it mentions.
    pub(super) order: Vec<TypeId>,
    /// The name of each, and the indices of its free variables as a set of bits.
    names: FxHashMap<TypeId, (Name, u64)>,
}

impl Shared {
    pub(super) fn of<L: Print>(types: &Types<L::Type>, mut name: impl FnMut() -> Name) -> Self {
        let mut uses = vec![0u32; types.node_count()];
        types.iter().flat_map(|ty| ty.split().1).for_each(|(child, _)| uses[child.position()] += 1);
        // For each type, its size as it is written, and its free variables unless it cannot be named.
        let (mut shared, mut facts) = (Self::default(), Vec::<(u32, Option<u64>)>::new());
        for id in types.ids() {
            let (mut size, mut free) = match types[id] {
                Type::Var(index) => (1u32, 1u64.checked_shl(index.0)),
                Type::Own(own) => (1, (!L::is_unknown(own)).then_some(0)),
                _ => (1, Some(0)),
            };
            for (child, bound) in types[id].split().1 {
                let (child_size, child_free) = facts[child.position()];
                size = size.saturating_add(child_size);
                free = free.zip(child_free).map(|(free, more)| free | more >> bound);
            }
            let is_candidate = uses[id.position()] > 1 && !matches!(types[id], Type::Own(_));
            if let Some(free) = free.filter(|_| is_candidate && size > LARGEST_UNNAMED) {
                shared.order.push(id);
                shared.names.insert(id, (name(), free));
                size = 1 + free.count_ones();
            }
            facts.push((size, free));
        }
        shared
    }

    /// The name of `ty`, if it has one, with the indices of its arguments, outermost first.
    pub(super) fn get(&self, ty: TypeId) -> Option<(Name, impl Iterator<Item = u32> + use<>)> {
        let &(name, free) = self.names.get(&ty)?;
        Some((name, (0..u64::BITS).rev().filter(move |index| free >> index & 1 == 1)))
    }
}
