//! The words that the machine computes with.
//!
//! ```text
//! 63                 32 31        5 4    0
//! [            a 63-bit number          1]
//! [      payload       |     tag    | kind 0]
//! ```
//!
//! A word says what it is, so an object in the heap is only its fields, and a `match` picks its arm
//! without reading the heap. `Some 1` is the kind `Constructor`, the tag of `Some`'s [shape](super::shape),
//! and the position of its one field. `None` has no field, and takes no room in the heap.

use super::code::Address;
use super::shape::ShapeId;

const KIND_BITS: u32 = 5;
const KIND_MASK: u32 = (1 << KIND_BITS) - 1;
/// Marks a list that was written with `::`. Only printing looks at it.
const WRITTEN_AS_SIGN: u32 = 1 << 31;
/// A tag is less than this.
pub(super) const TAGS: usize = 1 << (31 - KIND_BITS);

/// What a word is, unless it is a small number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(super) enum Kind {
    // The tag of these is a shape, and the payload is the position of the fields in the heap.
    Function = 0,
    Constructor = 2,
    Record = 4,
    Pair = 6,
    List = 8,
    /// A computation that waits for a variable or for an assumed constant.
    Neutral = 10,
    /// A number that needs all 64 bits. Its two fields are its halves.
    LargeInt = 12,
    /// A value that may not be computed yet. Its first word in the heap is its *state*: `Pending`, `Busy`,
    /// its value, or another thunk that has the same value.
    Thunk = 14,

    /// The tag is 0 or 1.
    Bool = 16,
    Unit = 18,
    /// A string that is written in the program. The payload is its number.
    Literal = 20,
    /// A string that was computed. The payload is its number.
    Text = 22,
    /// A variable under whose binder we are reading back. The payload is its level.
    Variable = 24,

    /// Left by the collector in place of an object. The payload is the new position.
    Moved = 26,
    /// The state of a thunk that has not started. The tag is its code, and the payload counts its inputs.
    Pending = 28,
    /// The state of a thunk that is being computed.
    Busy = 30,
}

/// The kind and tag of a value, which is all that a pattern compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Head(u32);

impl Head {
    pub(super) const NIL: Self = Self::new(Kind::List, ShapeId::NIL);
    pub(super) const CONS: Self = Self::new(Kind::List, ShapeId::CONS);
    /// What builds `head :: tail`. The result has the head [`Head::CONS`].
    pub(super) const CONS_SIGN: Self = Self(Self::CONS.0 | WRITTEN_AS_SIGN);
    pub(super) const PAIR: Self = Self::new(Kind::Pair, ShapeId::PAIR);
    pub(super) const LARGE_INT: Self = Self::new(Kind::LargeInt, ShapeId::LARGE_INT);
    pub(super) const NEUTRAL_APP: Self = Self::new(Kind::Neutral, ShapeId::APP);

    pub(super) const fn new(kind: Kind, shape: ShapeId) -> Self {
        Self(kind as u32 | shape.0 << KIND_BITS)
    }

    pub(super) fn shape(self) -> ShapeId {
        ShapeId(self.0 >> KIND_BITS)
    }

    pub(super) fn has_kind_of(self, other: Self) -> bool {
        (self.0 ^ other.0) & KIND_MASK == 0
    }

    /// How many tags it comes after `first`. If it comes before, or has another kind, that is at least [`TAGS`].
    pub(super) fn after(self, first: Self) -> u32 {
        self.0.wrapping_sub(first.0).rotate_right(KIND_BITS)
    }
}

/// One word of the stack or of the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Value(u64);

impl Value {
    /// Fills a word that nothing will read.
    pub(super) const BLANK: Self = Self(1);
    pub(super) const UNIT: Self = Self::with_payload(Kind::Unit, 0);
    pub(super) const NIL: Self = Self::object(Head::NIL, 0);
    pub(super) const BUSY: Self = Self::with_payload(Kind::Busy, 0);

    /// The object whose fields start at `position`, which is 0 if it has none.
    pub(super) const fn object(head: Head, position: usize) -> Self {
        Self(head.0 as u64 | (position as u64) << 32)
    }

    pub(super) const fn with_payload(kind: Kind, payload: usize) -> Self {
        Self::object(Head(kind as u32), payload)
    }

    pub(super) const fn bool(value: bool) -> Self {
        Self::object(Head::new(Kind::Bool, ShapeId(value as u32)), 0)
    }

    /// The state of a thunk that runs the code at `entry` on the next `inputs` words.
    pub(super) fn pending(entry: Address, inputs: usize) -> Self {
        Self::object(Head::new(Kind::Pending, ShapeId(entry)), inputs)
    }

    /// `number`, if it fits in 63 bits.
    pub(super) fn small(number: i64) -> Option<Self> {
        Some(Self(number.checked_add(number)? as u64 | 1))
    }

    /// A count or a position that the machine keeps among values.
    pub(super) fn index(index: usize) -> Self {
        Self((index as u64) << 1 | 1)
    }

    /// The fields of a [`Kind::LargeInt`].
    pub(super) fn halves(number: i64) -> [Self; 2] {
        [number >> 32, number].map(|half| Self::index(half as u32 as usize))
    }

    pub(super) fn is_small(self) -> bool {
        self.0 & 1 == 1
    }

    /// The number in a word that [is small](Value::is_small).
    pub(super) fn number(self) -> i64 {
        self.0 as i64 >> 1
    }

    pub(super) fn is(self, kind: Kind) -> bool {
        self.0 as u32 & KIND_MASK == kind as u32
    }

    /// Whether its kind is one of those up to [`Kind::Thunk`], whose payload is a position in the heap.
    pub(super) fn is_object(self) -> bool {
        self.0 & (Kind::Bool as u64 | 1) == 0
    }

    /// Whether it is the state of a thunk that has no value yet.
    pub(super) fn is_unfinished(self) -> bool {
        self.is(Kind::Pending) || self.is(Kind::Busy)
    }

    pub(super) fn is_neutral(self) -> bool {
        self.is(Kind::Neutral) || self.is(Kind::Variable)
    }

    pub(super) fn is_written_as_sign(self) -> bool {
        self.0 as u32 & WRITTEN_AS_SIGN != 0
    }

    pub(super) fn head(self) -> Head {
        Head(self.0 as u32 & !WRITTEN_AS_SIGN)
    }

    pub(super) fn shape(self) -> ShapeId {
        self.head().shape()
    }

    /// The code of a [`Kind::Pending`].
    pub(super) fn entry(self) -> Address {
        self.shape().0
    }

    pub(super) fn payload(self) -> usize {
        (self.0 >> 32) as usize
    }

    pub(super) fn moved_to(self, payload: usize) -> Self {
        Self::object(Head(self.0 as u32), payload)
    }

    /// How an error message speaks of it.
    pub(super) fn describe(self) -> &'static str {
        const NOUNS: [(Kind, &str); 9] = [
            (Kind::Function, "a function"),
            (Kind::Constructor, "a constructor"),
            (Kind::Record, "a record"),
            (Kind::Pair, "a pair"),
            (Kind::List, "a list"),
            (Kind::Bool, "a boolean"),
            (Kind::Unit, "`()`"),
            (Kind::Literal, "a string"),
            (Kind::Text, "a string"),
        ];
        NOUNS.iter().find(|(kind, _)| self.is(*kind)).map_or("a number", |(_, noun)| noun)
    }
}

/// Arithmetic without removing the tags. It gives nothing unless both operands and the result are small.
impl Value {
    fn tagged(self, other: Self) -> Option<(i64, i64)> {
        (self.0 & other.0 & 1 == 1).then_some((self.0 as i64, other.0 as i64))
    }

    pub(super) fn add(self, other: Self) -> Option<Self> {
        let (left, right) = self.tagged(other)?;
        Some(Self(left.checked_add(right ^ 1)? as u64))
    }

    pub(super) fn subtract(self, other: Self) -> Option<Self> {
        let (left, right) = self.tagged(other)?;
        Some(Self(left.checked_sub(right ^ 1)? as u64))
    }

    pub(super) fn multiply(self, other: Self) -> Option<Self> {
        let (left, right) = self.tagged(other)?;
        Some(Self((left >> 1).checked_mul(right ^ 1)? as u64 | 1))
    }

    pub(super) fn divide(self, other: Self) -> Option<Self> {
        self.tagged(other)?;
        Self::small(self.number().checked_div(other.number())?)
    }

    pub(super) fn remainder(self, other: Self) -> Option<Self> {
        self.tagged(other)?;
        Self::small(self.number().checked_rem(other.number())?)
    }

    pub(super) fn compare(self, other: Self) -> Option<std::cmp::Ordering> {
        self.tagged(other).map(|(left, right)| left.cmp(&right))
    }
}

/// The first word of a frame, which says where to return. To the collector it is a small number.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link(u64);

/// Something that is known of one call on the stack.
#[derive(Clone, Copy)]
pub(super) enum Mark {
    /// It computes a thunk for an instruction, which then starts again.
    Retry = 1 << 1,
    /// The frames below it have not changed since the last collection.
    Scanned = 1 << 2,
    /// Neither it nor any call below it is a speculation.
    Demanded = 1 << 3,
    /// It is a speculation that was already running at the last inspection.
    Watched = 1 << 4,
}

impl Link {
    const MARK_BITS: u32 = 5;

    /// The link of a frame that starts `offset` words above its caller's, and returns to `address`.
    pub(super) fn new(address: Address, offset: u32) -> Self {
        Self(u64::from(address) << 32 | u64::from(offset << Self::MARK_BITS) | 1)
    }

    pub(super) fn of(word: Value) -> Self {
        Self(word.0)
    }

    pub(super) fn word(self) -> Value {
        Value(self.0)
    }

    pub(super) fn address(self) -> Address {
        (self.0 >> 32) as Address
    }

    pub(super) fn offset(self) -> usize {
        (self.0 as u32 >> Self::MARK_BITS) as usize
    }

    pub(super) fn has(self, mark: Mark) -> bool {
        self.0 & mark as u64 != 0
    }

    pub(super) fn with(self, mark: Mark) -> Self {
        Self(self.0 | mark as u64)
    }

    pub(super) fn without(self, mark: Mark) -> Self {
        Self(self.0 & !(mark as u64))
    }
}
