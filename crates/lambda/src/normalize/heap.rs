//! The heap, and its generational copying collector.
//!
//! ```text
//! [ top-level thunks | old objects | young objects | room ]
//! 0                  fixed         old             free
//! ```
//!
//! A collection copies what is reachable above some boundary to a buffer (Cheney's algorithm), and puts
//! the buffer back at the boundary. That is `old` for a minor collection, and `fixed` for a major one.
//! Computed strings lie beside the heap, and are collected in the same way.

use std::collections::TryReserveError;

use super::code::{Program, append};
use super::shape::Layout;
use super::text::Text;
use super::value::{Kind, Value};

/// The machine copies several words at a time, and may so pass the end of an object by up to this many.
pub(super) const MARGIN: usize = 8;
/// The room for young objects doubles from the first of these to the second, which fits a processor's cache.
const FIRST_NURSERY: usize = 1 << 9;
const NURSERY: usize = 1 << 17;
/// A longer buffer goes back to the system after a collection.
const LONGEST_SPARE: usize = 1 << 23;

pub(super) struct Heap {
    pub(super) words: Vec<Value>,
    pub(super) free: usize,
    pub(super) old: usize,
    fixed: usize,
    /// The words below `old` that were written since the last collection, and so may hold young objects.
    pub(super) remembered: Vec<usize>,
    pub(super) texts: Vec<Text<Box<str>>>,
    old_texts: usize,
    text_bytes: usize,
    nursery: usize,
    /// What [`Heap::bytes`] was after the last collection.
    settled_bytes: usize,
    /// The buffer of the last collection, kept for its memory.
    spare: Vec<Value>,
}

/// Follows the thunks that stand for other thunks. Gives the last one's position and state.
#[inline(always)]
pub(super) fn resolve(words: &[Value], mut thunk: Value) -> (usize, Value) {
    loop {
        let state = words[thunk.payload()];
        if !state.is(Kind::Thunk) {
            return (thunk.payload(), state);
        }
        thunk = state;
    }
}

/// The number that `value` is, if it is one.
pub(super) fn number(words: &[Value], value: Value) -> Option<i64> {
    if value.is(Kind::LargeInt) {
        return Some(words[value.payload()].number() << 32 | words[value.payload() + 1].number());
    }
    value.is_small().then(|| value.number())
}

/// Makes `words` longer. Unused capacity costs nothing, and each move to a new allocation touches fresh
/// memory, so a short vector grows by a large factor.
pub(super) fn lengthen(words: &mut Vec<Value>, length: usize) -> Result<(), TryReserveError> {
    reserve(words, length)?;
    words.resize(length, Value::BLANK);
    Ok(())
}

fn reserve(words: &mut Vec<Value>, length: usize) -> Result<(), TryReserveError> {
    const MOST_SPARE: usize = 1 << 27;
    if length <= words.capacity() {
        return Ok(());
    }
    let mut add = |spare: usize| words.try_reserve_exact(length + spare - words.len());
    add((7 * length).min(MOST_SPARE).max(length / 2)).or_else(|_| add(length / 8))
}

fn footprint(text: &Text<Box<str>>) -> usize {
    size_of_val(text) + text.bytes.len()
}

impl Heap {
    /// Beyond this, a position could outgrow a payload before the next collection.
    pub(super) const MOST_BYTES: usize = size_of::<Value>().saturating_mul(1 << 30);
    pub(super) const NURSERY_BYTES: usize = size_of::<Value>() * NURSERY;

    pub(super) fn new(program: &Program) -> Self {
        let states =
            program.constants.iter().map(|&it| Value::pending(program.shapes.layout(it).entry, 0));
        // Position 0 is for the objects that have no field.
        let mut words: Vec<_> = [Value::BLANK].into_iter().chain(states).collect();
        let fixed = words.len();
        words.resize(fixed + FIRST_NURSERY + MARGIN, Value::BLANK);
        Self {
            words,
            free: fixed,
            old: fixed,
            fixed,
            remembered: Vec::new(),
            texts: Vec::new(),
            old_texts: 0,
            text_bytes: 0,
            nursery: FIRST_NURSERY,
            settled_bytes: size_of::<Value>() * fixed,
            spare: Vec::new(),
        }
    }

    /// The memory that its objects and strings take, whether or not they are reachable.
    pub(super) fn bytes(&self) -> usize {
        size_of::<Value>() * self.free + self.text_bytes
    }

    pub(super) fn is_full(&self) -> bool {
        self.bytes() > self.settled_bytes + size_of::<Value>() * self.nursery
    }

    /// Makes room for `count` more words, without moving any object.
    pub(super) fn reserve(&mut self, count: usize) -> Result<(), TryReserveError> {
        let length = self.free + count + MARGIN;
        if length > self.words.len() { lengthen(&mut self.words, length) } else { Ok(()) }
    }

    /// Adds an object made of `parts`, and gives its position. It starts no collection.
    pub(super) fn add(&mut self, parts: &[&[Value]]) -> Result<usize, TryReserveError> {
        let position = self.free;
        for part in parts {
            self.reserve(part.len())?;
            self.words[self.free..][..part.len()].copy_from_slice(part);
            self.free += part.len();
        }
        Ok(position)
    }

    pub(super) fn add_text(&mut self, text: Text<Box<str>>) -> Result<Value, TryReserveError> {
        self.texts.try_reserve(1)?;
        self.text_bytes += footprint(&text);
        Ok(Value::with_payload(Kind::Text, append(&mut self.texts, text) as usize))
    }

    pub(super) fn set(&mut self, position: usize, value: Value) {
        self.words[position] = value;
        if position < self.old {
            self.remembered.push(position);
        }
    }

    /// Keeps what is reachable from the values that `roots` rescues, and leaves `room` words at least.
    pub(super) fn collect(
        &mut self,
        layouts: &[Layout],
        is_major: bool,
        room: usize,
        roots: impl FnOnce(&mut Collector<'_>),
    ) -> Result<(), TryReserveError> {
        let (boundary, text_boundary) =
            if is_major { (self.fixed, 0) } else { (self.old, self.old_texts) };
        let mut kept = std::mem::take(&mut self.spare);
        reserve(&mut kept, self.free - boundary)?;
        let young_texts = self.texts.split_off(text_boundary);
        self.text_bytes -= young_texts.iter().map(footprint).sum::<usize>();
        let mut collector = Collector {
            words: &mut self.words,
            layouts,
            boundary,
            kept,
            text_boundary,
            young_texts: young_texts.into_iter().map(Err).collect(),
            kept_texts: &mut self.texts,
        };
        if is_major {
            self.remembered.clear();
            self.remembered.extend(0..self.fixed);
        }
        // To rescue a word twice would take its new position for an old one.
        self.remembered.sort_unstable();
        self.remembered.dedup();
        let rescued: Vec<_> =
            self.remembered.iter().map(|&it| collector.rescued(collector.words[it])).collect();
        roots(&mut collector);
        let mut kept = collector.finish();
        self.remembered
            .drain(..)
            .zip(rescued)
            .for_each(|(position, value)| self.words[position] = value);

        self.words[boundary..][..kept.len()].copy_from_slice(&kept);
        (self.free, self.old) = (boundary + kept.len(), boundary + kept.len());
        self.text_bytes += self.texts[text_boundary..].iter().map(footprint).sum::<usize>();
        (self.old_texts, self.settled_bytes) = (self.texts.len(), self.bytes());
        if kept.len() <= LONGEST_SPARE {
            kept.clear();
            self.spare = kept;
        }
        self.nursery = NURSERY.min(2 * self.nursery);
        self.words.truncate(self.free + self.nursery + MARGIN);
        self.reserve(room.max(self.nursery))
    }
}

/// One collection.
pub(super) struct Collector<'a> {
    words: &'a mut [Value],
    layouts: &'a [Layout],
    boundary: usize,
    /// The objects that were rescued, which will lie from the boundary on.
    kept: Vec<Value>,
    text_boundary: usize,
    /// Each string above its boundary, or its new number once it is rescued.
    young_texts: Vec<Result<u32, Text<Box<str>>>>,
    kept_texts: &'a mut Vec<Text<Box<str>>>,
}

impl Collector<'_> {
    pub(super) fn rescue(&mut self, values: &mut [Value]) {
        values.iter_mut().for_each(|value| *value = self.rescued(*value));
    }

    /// What stands for `value` after the collection. For a thunk that has been computed, that is its value.
    #[inline(always)]
    fn rescued(&mut self, mut value: Value) -> Value {
        while value.is_object() && value.payload() >= self.boundary {
            let position = value.payload();
            let first = self.words[position];
            let size = if first.is(Kind::Moved) {
                return value.moved_to(first.payload());
            } else if !value.is(Kind::Thunk) {
                self.layouts[value.shape().0 as usize].fields as usize
            } else if first.is_unfinished() {
                1 + first.payload()
            } else {
                value = first;
                continue;
            };
            let moved = self.boundary + self.kept.len();
            self.keep(position, size);
            self.words[position] = Value::with_payload(Kind::Moved, moved);
            return value.moved_to(moved);
        }
        if value.is(Kind::Text) { self.rescued_text(value) } else { value }
    }

    #[inline(always)]
    fn keep(&mut self, position: usize, size: usize) {
        let length = self.kept.len() + size;
        // A copy of constant size needs no loop, and no call.
        if size <= MARGIN && self.kept.len() + MARGIN <= self.kept.capacity() {
            self.kept.extend_from_slice(&self.words[position..position + MARGIN]);
            self.kept.truncate(length);
        } else {
            self.kept.extend_from_slice(&self.words[position..position + size]);
        }
    }

    #[inline(never)]
    fn rescued_text(&mut self, value: Value) -> Value {
        let Some(young) = value.payload().checked_sub(self.text_boundary) else { return value };
        let slot = &mut self.young_texts[young];
        let number =
            std::mem::replace(slot, Ok(0)).unwrap_or_else(|text| append(self.kept_texts, text));
        *slot = Ok(number);
        value.moved_to(number as usize)
    }

    /// Rescues what the rescued objects hold, and gives them all.
    fn finish(mut self) -> Vec<Value> {
        let mut scanned = 0;
        while let Some(&word) = self.kept.get(scanned) {
            self.kept[scanned] = self.rescued(word);
            scanned += 1;
        }
        self.kept
    }
}
