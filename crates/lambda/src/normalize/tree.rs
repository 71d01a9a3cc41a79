//! A definition between [lifting](super::lift) and [emitting](super::emit): closed blocks of code, in which
//! each call says whether its result is certain to be needed.

use super::instruction::Primitive;
use super::shape::ShapeId;
use super::value::{Head, Value};

/// A position in [`Tree::expressions`].
pub(super) type ExprId = usize;
/// A position in [`Tree::blocks`].
pub(super) type BlockId = usize;
/// A position in [`Tree::patterns`].
pub(super) type PatternId = usize;
/// The variables of one definition are numbered from 0.
pub(super) type Variable = usize;

#[derive(Default)]
pub(super) struct Tree {
    pub(super) expressions: Vec<Expr>,
    pub(super) blocks: Vec<Block>,
    pub(super) patterns: Vec<Pattern>,
    pub(super) variables: usize,
}

/// The code of a function or of a thunk.
pub(super) struct Block {
    pub(super) shape: ShapeId,
    pub(super) parameters: Vec<Variable>,
    pub(super) captures: Captures,
    pub(super) body: ExprId,
}

/// What a block needs of the block around it.
#[derive(Default)]
pub(super) struct Captures {
    /// The variables that it gets in registers.
    pub(super) near: Vec<Variable>,
    /// One more input, if it has [distant](super::lift::scope) variables.
    pub(super) environment: Option<Environment>,
}

impl Captures {
    pub(super) fn count(&self) -> usize {
        self.near.len() + usize::from(self.environment.is_some())
    }
}

/// An object that holds the environment of the block around, and then some variables.
pub(super) struct Environment {
    pub(super) has_outer: bool,
    pub(super) variables: Vec<Variable>,
}

pub(super) enum Expr {
    /// What takes no allocation: a literal, a constructor without fields, or a top-level item.
    Value(Value),
    Variable(Variable),
    /// A variable in the environment that is `hops` blocks out.
    Distant {
        hops: u32,
        slot: u32,
    },
    Build(Head, Vec<ExprId>),
    Closure(BlockId),
    /// Runs a block that has no parameter.
    Run {
        block: BlockId,
        is_optional: bool,
    },
    Call {
        callee: Callee,
        args: Vec<ExprId>,
        is_optional: bool,
    },
    Let(Variable, ExprId, ExprId),
    /// Functions and thunks that can mention each other, and what uses them.
    Group(Vec<(Variable, BlockId)>, ExprId),

    // The rest can fail, so they stand only where their value is needed.
    Compute(Primitive, Vec<ExprId>),
    /// A field of an object with this `head`. If the object is neutral, the result has the head `neutral`.
    Field {
        object: ExprId,
        head: Head,
        index: u32,
        neutral: Head,
    },
    Update {
        base: ExprId,
        values: Vec<ExprId>,
        number: u32,
    },
    Malformed,

    // These stand only at the end of a block, so a branch needs nothing but a copy of its frame to run later.
    If {
        test: ExprId,
        yes: ExprId,
        no: ExprId,
        neutral: Head,
    },
    /// `number` is a position in [`Program::matches`](super::code::Program::matches).
    Match {
        subject: ExprId,
        arms: Vec<Arm>,
        number: u32,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Callee {
    /// A top-level function that takes exactly these arguments.
    Known(ShapeId),
    Computed(ExprId),
}

pub(super) struct Arm {
    pub(super) variables: Vec<Variable>,
    pub(super) pattern: PatternId,
    pub(super) guard: Option<ExprId>,
    pub(super) body: ExprId,
}

pub(super) enum Pattern {
    Any,
    Bind(Variable),
    Both(PatternId, PatternId),
    /// Alternatives, and the variables that each of them binds.
    Either(Vec<PatternId>, Vec<Variable>),
    /// Forces the value and compares it. Then each field at these positions must match its pattern.
    Test(Key, Vec<(u32, PatternId)>),
}

/// What a pattern expects of the outermost layer of a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key {
    /// A constructor, a list, a pair or a Boolean.
    Head(Head),
    Record(Head),
    Int(i64),
    /// The number of a literal.
    String(u32),
}

impl Key {
    /// Whether one test can choose between the two.
    pub(super) fn is_comparable(self, other: Self) -> bool {
        match (self, other) {
            (Self::Head(ours), Self::Head(theirs)) => ours.has_kind_of(theirs),
            (Self::Int(_), Self::Int(_)) | (Self::String(_), Self::String(_)) => true,
            _ => self == other,
        }
    }
}
