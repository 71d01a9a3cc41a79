//! A file as a list of items, which after an edit is found again only around the edit.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use retype_kernel::{Limit, Limits};

use crate::block::Blocks;
use crate::green::{self, Green};
use crate::item::Rules;
use crate::lexer::{Vocabulary, tokenize};
use crate::{Block, ItemTree, Notation, SyntaxNode, split};

/// Parses a file. Each item is parsed when its tree is asked for.
pub fn parse(text: &str, notation: Notation, limits: Limits) -> Parse {
    Parse::new(text.into(), notation, limits, None)
}

/// A parsed file.
#[derive(Clone, Debug)]
pub struct Parse {
    text: Arc<str>,
    rules: Rules,
    blocks: Blocks,
    /// For each member of the blocks, where its item is.
    places: Vec<Place>,
    /// Whether each `in` closes something within its own item, so that items can be found alone.
    is_local: bool,
    green: OnceLock<Green>,
    items: OnceLock<Vec<ParsedItem>>,
    members: OnceLock<Vec<ParsedItem>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Place {
    /// Where the first token starts, in bytes.
    offset: u32,
    /// How many bytes it has. Its tree knows too, but a walk over all items should not visit each tree.
    length: u32,
    /// The indentation of the item.
    margin: u32,
}

/// The items of some text, each once for each of its members.
#[derive(Default)]
struct Found {
    trees: Vec<ItemTree>,
    places: Vec<Place>,
    /// See [`Parse::is_local`].
    is_local: bool,
}

/// An item and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParsedItem {
    /// Where its first token starts, in bytes.
    pub offset: usize,
    /// What is there.
    pub tree: ItemTree,
}

impl Parse {
    /// As [`parse`]. Items of an `earlier` text that are away from what has changed are not read again.
    pub fn new(text: Arc<str>, notation: Notation, limits: Limits, earlier: Option<&Self>) -> Self {
        let rules = Rules { vocabulary: Vocabulary::of(&text, notation), limits };
        let is_too_large = limits.exceeded(Limit::FileSize, text.len().div_ceil(1 << 20));
        if is_too_large || u32::try_from(text.len()).is_err() {
            let first = text.chars().next().map(String::from).unwrap_or_default();
            let trees = vec![ItemTree::too_large(&first, rules)];
            let places = vec![Place::default()];
            return Self::of(text, rules, Found { trees, places, is_local: false });
        }
        let earlier = earlier.filter(|it| it.rules == rules && it.is_local);
        earlier.and_then(|it| it.edited(&text)).unwrap_or_else(|| {
            let found = find_items(&text, Place::default(), rules);
            Self::of(text, rules, found)
        })
    }

    fn of(text: Arc<str>, rules: Rules, Found { trees, places, is_local }: Found) -> Self {
        let (blocks, (green, items, members)) =
            (Blocks::default().spliced(0..0, trees), Default::default());
        Self { text, rules, blocks, places, is_local, green, items, members }
    }

    /// The lossless tree, whose text is the file's.
    pub fn syntax(&self) -> SyntaxNode {
        let green = self.green.get_or_init(|| green::file(&self.text, self.items()));
        SyntaxNode::new_root(green.node().clone())
    }

    /// The items, in order.
    pub fn items(&self) -> &[ParsedItem] {
        self.items.get_or_init(|| self.placed().filter(|it| it.tree.member().0 == 0).collect())
    }

    /// The items, each once for each of its [members](ItemTree::members).
    pub fn members(&self) -> &[ParsedItem] {
        self.members.get_or_init(|| self.placed().collect())
    }

    /// The trees of the [members](Parse::members) in blocks, each with the position of its first. After
    /// an edit, this is far cheaper than a list of them all.
    pub fn blocks(&self) -> &[(usize, Block)] {
        &self.blocks.0
    }

    /// Where the [member](Parse::members) at `position` starts, in bytes.
    pub fn offset(&self, position: usize) -> usize {
        self.places[position].offset as usize
    }

    /// The bytes of each [member](Parse::members). Those of one item have the same.
    pub fn ranges(&self) -> impl ExactSizeIterator<Item = Range<usize>> {
        self.places.iter().map(|it| it.offset as usize..(it.offset + it.length) as usize)
    }

    fn placed(&self) -> impl Iterator<Item = ParsedItem> {
        let all = self.blocks.members_from(0).zip(&self.places);
        all.map(|(tree, place)| ParsedItem { offset: place.offset as usize, tree: tree.clone() })
    }

    /// The position of the item before the one at `position`.
    fn previous_item(&self, position: usize) -> Option<usize> {
        let last_member = position.checked_sub(1)?;
        Some(last_member - self.blocks.member(last_member).member().0)
    }

    /// The parse of `text`, unless the edit may have moved the start of an item that is far from it.
    fn edited(&self, text: &Arc<str>) -> Option<Self> {
        let (old, new) = (self.text.as_bytes(), text.as_bytes());
        let same_start = common_prefix(old, new);
        let old_end = old.len() - common_suffix(&old[same_start..], &new[same_start..]);
        let growth = (new.len() as u32).wrapping_sub(old.len() as u32);
        let moved = |&place: &Place| Place { offset: place.offset.wrapping_add(growth), ..place };

        // One untouched item on each side shows that the window starts and ends as it did.
        let after_start = self.places.partition_point(|it| (it.offset as usize) < same_start);
        let first = self.previous_item(after_start).and_then(|it| self.previous_item(it));
        let last = self.places.partition_point(|it| it.offset as usize <= old_end);
        let start = first.map_or(Place::default(), |it| self.places[it]);
        let kept = self.places.get(last).map(|place| (moved(place), self.blocks.member(last)));
        let end = kept.map_or(new.len(), |(place, tree)| place.offset as usize + tree.text().len());
        let mut window = find_items(&text[start.offset as usize..end], start, self.rules);
        if let Some((place, tree)) = kept {
            let at = window.trees.len().checked_sub(tree.member().1)?;
            (window.places[at] == place && window.trees[at] == *tree).then_some(())?;
            window.trees.truncate(at);
            window.places.truncate(at);
        }
        window.is_local.then_some(())?;

        let replaced = first.unwrap_or(0)..last;
        let mut places = Vec::with_capacity(self.places.len() + window.places.len());
        places.extend_from_slice(&self.places[..replaced.start]);
        places.extend(window.places);
        places.extend(self.places[last..].iter().map(moved));
        let blocks = self.blocks.spliced(replaced, window.trees);
        let empty = Self::of(text.clone(), self.rules, Found::default());
        Some(Self { blocks, places, is_local: true, ..empty })
    }
}

impl PartialEq for Parse {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.places == other.places && self.blocks == other.blocks
    }
}

impl Eq for Parse {}

/// The items of `text`, which is at `start` in its file.
fn find_items(text: &str, start: Place, rules: Rules) -> Found {
    let tokens = tokenize(text, rules.vocabulary);
    let first_margin = (start.offset > 0).then_some(start.margin as usize);
    let (starts, is_local) = split::item_starts(text, &tokens, first_margin);
    let (trees, places) = (Vec::with_capacity(starts.len()), Vec::with_capacity(starts.len()));
    let mut found = Found { trees, places, is_local };
    let ends = starts.iter().map(|item| item.token).skip(1).chain([tokens.len()]);
    for (item, end) in starts.iter().zip(ends) {
        let tree = ItemTree::new(text, &tokens[item.token..end], rules);
        let offset = start.offset + tokens[item.token].start;
        found.trees.extend(tree.members());
        let place = Place { offset, length: tree.text().len() as u32, margin: item.margin as u32 };
        found.places.resize(found.trees.len(), place);
    }
    found
}

/// Whole chunks are compared first, which is many times as fast as comparing bytes.
const CHUNK: usize = 256;

fn common_prefix(old: &[u8], new: &[u8]) -> usize {
    let chunks = old.chunks_exact(CHUNK).zip(new.chunks_exact(CHUNK)).take_while(|(a, b)| a == b);
    let known = CHUNK * chunks.count();
    known + old[known..].iter().zip(&new[known..]).take_while(|(a, b)| a == b).count()
}

fn common_suffix(old: &[u8], new: &[u8]) -> usize {
    let chunks = old.rchunks_exact(CHUNK).zip(new.rchunks_exact(CHUNK)).take_while(|(a, b)| a == b);
    let known = CHUNK * chunks.count();
    let [old, new] = [old, new].map(|text| text[..text.len() - known].iter().rev());
    known + old.zip(new).take_while(|(a, b)| a == b).count()
}
