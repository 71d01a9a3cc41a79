//! A file's items in blocks, so that an edit leaves most of the list shared with the one before it.

use std::ops::{Deref, Range};
use std::sync::Arc;

use crate::ItemTree;

/// Consecutive items of a file, each once for each of its [members](ItemTree::members).
///
/// Comparing a block with its own clone takes constant time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block(Arc<Vec<ItemTree>>);

impl Block {
    /// How many members a block has, unless it is the last or goes on to the end of an item.
    pub const LENGTH: usize = 64;

    /// Whether `other` declares the same names, by the same kinds of item.
    pub fn has_outline_of(&self, other: &Self) -> bool {
        let entry = |tree: &ItemTree| (tree.kind(), tree.name());
        Arc::ptr_eq(&self.0, &other.0) || self.iter().map(entry).eq(other.iter().map(entry))
    }
}

impl Deref for Block {
    type Target = [ItemTree];

    fn deref(&self) -> &[ItemTree] {
        &self.0
    }
}

/// All the blocks of a file, each with the position of its first member. Where they start depends only on
/// the members, and not on the edits that led to those.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Blocks(pub(crate) Vec<(usize, Block)>);

impl Blocks {
    pub(crate) fn len(&self) -> usize {
        self.0.last().map_or(0, |(start, block)| start + block.len())
    }

    /// The index of the block that holds the member at `position`, or else of the last.
    fn index(&self, position: usize) -> usize {
        self.0.partition_point(|&(start, _)| start <= position).saturating_sub(1)
    }

    pub(crate) fn member(&self, position: usize) -> &ItemTree {
        let (start, block) = &self.0[self.index(position)];
        &block[position - start]
    }

    /// The members from `position` on.
    pub(crate) fn members_from(&self, position: usize) -> impl Iterator<Item = &ItemTree> {
        let blocks = self.0[self.index(position)..].iter();
        blocks.flat_map(move |(start, block)| &block[position.saturating_sub(*start)..])
    }

    /// These blocks with `new` in the place of the members at `old`. Both are whole items.
    pub(crate) fn spliced(&self, old: Range<usize>, new: Vec<ItemTree>) -> Self {
        let mut result = Self(self.0[..self.index(old.start)].to_vec());
        let keeps_positions = new.len() == old.len();
        let before = self.members_from(result.len()).take(old.start - result.len()).cloned();
        let mut members = before.chain(new).chain(self.members_from(old.end).cloned()).peekable();
        while members.peek().is_some() {
            let start = result.len();
            let rest = &self.0[self.index(start)..];
            if keeps_positions && start >= old.end && rest.first().is_some_and(|it| it.0 == start) {
                result.0.extend_from_slice(rest);
                break;
            }
            let mut block = Vec::with_capacity(Block::LENGTH);
            block.extend(members.by_ref().take(Block::LENGTH));
            block.extend(std::iter::from_fn(|| members.next_if(|tree| tree.member().0 > 0)));
            result.0.push((start, Block(Arc::new(block))));
        }
        result
    }
}
