//! The instructions of the machine.
//!
//! A frame is a row of registers. Register 0 is its [`Link`]. Then come the arguments,
//! the last one first, the captured values, and the temporaries. A call starts the new frame at some
//! `offset` in the caller's, where the arguments already are, and the result replaces the link.
//!
//! ```text
//! let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
//!
//! 0: unless r1 < 2 go to 2     3: r2 = call fib     6: r2 = r2 + r3
//! 1: return r1                 4: r4 = r1 - 2       7: return r2
//! 2: r3 = r1 - 1               5: r3 = call fib
//! ```
//!
//! Any register may hold a thunk. An instruction that finds one has it computed, and starts again.

use std::cmp::Ordering;

use retype_kernel::{Constant, Operator};

use super::code::Address;
use super::value::{Head, Link, Value};

/// A position in a frame.
pub(super) type Register = u32;

/// How many fields [`Instruction::Switch`] copies.
pub(super) const UNPACKED: usize = 4;

/// An operation that needs the values of all its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Primitive {
    Operator(Operator),
    Constant(Constant),
}

/// A comparison of numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Relation {
    pub(super) primitive: Primitive,
    /// Whether it holds of a left operand that is less, equal or greater, in bits 0, 1 and 2.
    outcomes: u8,
}

impl Relation {
    pub(super) const EQUAL: Self =
        Self { primitive: Primitive::Operator(Operator::Equal), outcomes: 0b010 };
    pub(super) const DIFFERENT: Self =
        Self { primitive: Primitive::Constant(Constant::NotEqual), outcomes: 0b101 };

    pub(super) fn of(primitive: Primitive) -> Option<Self> {
        let outcomes = match primitive {
            Primitive::Operator(Operator::Less) => 0b001,
            Primitive::Operator(Operator::Equal) => 0b010,
            Primitive::Constant(Constant::AtMost) => 0b011,
            Primitive::Constant(Constant::Greater) => 0b100,
            Primitive::Constant(Constant::NotEqual) => 0b101,
            Primitive::Constant(Constant::AtLeast) => 0b110,
            _ => return None,
        };
        Some(Self { primitive, outcomes })
    }

    pub(super) fn holds(self, ordering: Ordering) -> bool {
        self.outcomes >> (ordering as i8 + 1) & 1 == 1
    }
}

/// `to = left ∘ right`, where `right` is a register or a small number.
#[derive(Clone, Copy, Debug)]
pub(super) struct Operands<Right = Register> {
    pub(super) to: Register,
    pub(super) left: Register,
    pub(super) right: Right,
}

/// Goes to `otherwise` unless `left` is in the `relation` to `right`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Comparison<Right = Register> {
    pub(super) relation: Relation,
    pub(super) left: Register,
    pub(super) right: Right,
    pub(super) otherwise: Address,
}

/// A call whose frame starts at `offset`, and has its first `count` registers set.
#[derive(Clone, Copy, Debug)]
pub(super) struct Call {
    /// What the new frame starts with.
    pub(super) link: Link,
    /// The address of the code, or the register that holds the function.
    pub(super) target: u32,
    pub(super) offset: Register,
    pub(super) count: u32,
    pub(super) steps: u32,
}

/// Only calls and returns count `steps`: those of the path that has led to them.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Instruction {
    Load(Register, Value),
    // These read all their sources, and then write consecutive registers.
    Move1(Register, [Register; 1]),
    Move2(Register, [Register; 2]),
    Move3(Register, [Register; 3]),
    Move4(Register, [Register; 4]),
    Move5(Register, [Register; 5]),
    Move6(Register, [Register; 6]),
    /// Copies consecutive registers to lower ones.
    Slide {
        to: Register,
        from: Register,
        count: u32,
    },
    /// Reads a [distant](super::lift::scope) variable.
    Distant {
        to: Register,
        environment: Register,
        hops: u32,
        slot: u32,
    },

    Build1(Register, Head, [Register; 1]),
    Build2(Register, Head, [Register; 2]),
    Build3(Register, Head, [Register; 3]),
    Build4(Register, Head, [Register; 4]),
    Build5(Register, Head, [Register; 5]),
    /// Builds an object whose fields are in the registers from `to` on.
    BuildWide {
        to: Register,
        head: Head,
        count: u32,
    },
    /// Sets a word of an object, to tie the knot of a recursive group.
    Fill {
        object: Register,
        index: u32,
        from: Register,
    },
    /// Reads a field of an object that must have this `head`.
    Field {
        to: Register,
        from: Register,
        head: Head,
        index: u32,
    },
    /// `{ base with … }`, where the base is in `to`, and the `count` new values follow it.
    Update {
        to: Register,
        count: u32,
        number: u32,
    },

    Add(Operands),
    AddNumber(Operands<Value>),
    Subtract(Operands),
    SubtractNumber(Operands<Value>),
    Multiply(Operands),
    MultiplyNumber(Operands<Value>),
    Divide(Operands),
    DivideNumber(Operands<Value>),
    Remainder(Operands),
    RemainderNumber(Operands<Value>),
    Compare(Relation, Operands),
    /// Any other constant. One with fewer operands repeats the last.
    Compute(Constant, Register, [Register; 3]),
    /// Computes a thunk now, because whatever it reports must come before what the next operand does.
    Force(Register),

    Jump(Address),
    Unless {
        test: Register,
        otherwise: Address,
    },
    UnlessRelated(Comparison),
    UnlessRelatedToNumber(Comparison<Value>),
    /// Goes to the entry of a table that is for the subject's head, and puts its first fields from `to` on.
    Switch {
        subject: Register,
        to: Register,
        first: Head,
        count: u32,
        table: u32,
        otherwise: Address,
    },
    /// Looks a number or a string up in one of [`Program::searches`](super::code::Program::searches).
    Search {
        subject: Register,
        table: u32,
        otherwise: Address,
    },
    /// Returns a `match` that cannot choose an arm, as a neutral value.
    Suspend {
        number: u32,
        has_no_arm: bool,
    },

    /// Calls code that takes exactly these inputs.
    Call(Call),
    /// Calls a function value, which may take fewer or more arguments.
    Apply(Call),
    /// Makes a thunk that will make that call.
    DelayCall(Call),
    DelayApply(Call),
    TailCall {
        entry: Address,
        count: u32,
        steps: u32,
    },
    /// The function is in the register after the arguments.
    TailApply {
        count: u32,
        steps: u32,
    },
    /// Returns a register's value, which it computes first if it is a thunk.
    Return {
        from: Register,
        steps: u32,
    },

    /// Returns a value that is no thunk.
    ReturnValue {
        value: Value,
        steps: u32,
    },

    /// Gives the thunk in register 1 the value in register 2, and returns that value.
    Memoize,
    Halt,
    /// A form with the wrong parts, or one whose declaration the environment does not know.
    Malformed,
}

impl Instruction {
    /// Where it may go, besides the next instruction and the entries of its table.
    pub(super) fn target(&mut self) -> Option<&mut Address> {
        match self {
            Self::Jump(target)
            | Self::Unless { otherwise: target, .. }
            | Self::UnlessRelated(Comparison { otherwise: target, .. })
            | Self::UnlessRelatedToNumber(Comparison { otherwise: target, .. })
            | Self::Switch { otherwise: target, .. }
            | Self::Search { otherwise: target, .. } => Some(target),
            _ => None,
        }
    }

    /// The form of a call that makes a thunk, or the form that runs at once.
    pub(super) fn with_laziness(self, is_lazy: bool) -> Self {
        match (self, is_lazy) {
            (Self::Call(call), true) => Self::DelayCall(call),
            (Self::Apply(call), true) => Self::DelayApply(call),
            (Self::DelayCall(call), false) => Self::Call(call),
            (Self::DelayApply(call), false) => Self::Apply(call),
            _ => self,
        }
    }
}
