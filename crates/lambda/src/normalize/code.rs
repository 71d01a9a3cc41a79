//! All the definitions that a term needs, compiled into one array of instructions.

use retype_kernel::{Body, Meta, Symbol};
use rustc_hash::FxHashMap;

use super::instruction::{Instruction, Register};
use super::lift::Meanings;
use super::shape::{ShapeId, Shapes};
use super::text::Literals;
use super::value::Head;
use crate::Lambda;

/// A position in [`Program::code`].
pub(super) type Address = u32;

// The routines that every program starts with.
pub(super) const HALT: Address = 0;
/// Returns the value of the thunk in register 1.
pub(super) const ENTER: Address = 1;
pub(super) const MEMOIZE: Address = 2;
/// Stands for the code of a thunk that holds a frozen speculation. No real thunk starts by halting.
pub(super) const THAW: Address = HALT;

/// What an instruction needs only when it leaves its usual path.
#[derive(Clone, Copy)]
pub(super) struct Note {
    /// The first register that is free before the instruction.
    pub(super) top: Register,
    pub(super) detour: Detour,
}

/// What to do when an instruction cannot finish.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detour {
    None,
    /// The result may never be needed, so an operand is not worth forcing. The code at this address
    /// makes an optional call instead.
    Postpone(Address),
    /// It is a test of a `match`, which the code at this address suspends.
    Suspend(Address),
    /// It gives a neutral value with this head.
    Neutral(Head),
    /// It is a call whose result may never be needed, and so can be given up.
    Optional,
}

/// Where each of some numbers, or each of some strings, leads.
pub(super) struct Search {
    pub(super) is_of_strings: bool,
    /// A string counts as its number among the literals.
    pub(super) targets: FxHashMap<i64, Address>,
}

/// `{ r with x = e }`
pub(super) struct Update {
    pub(super) record: Head,
    /// The position and the item of each field, as written.
    pub(super) fields: Vec<(u32, Symbol)>,
}

/// What it takes to read back a `match` that is suspended.
pub(super) struct MatchCode {
    /// The first register that is free before the tests. The subject is put there.
    pub(super) top: Register,
    pub(super) arms: Vec<ArmCode>,
    pub(super) is_let: bool,
}

pub(super) struct ArmCode {
    /// The names of its variables, outermost first.
    pub(super) names: Vec<Meta>,
    pub(super) pattern: Body<Lambda>,
    /// The register of each variable.
    pub(super) registers: Vec<Register>,
    /// The first register that is free in the guard and the body.
    pub(super) top: Register,
    pub(super) guard: Option<Guard>,
    pub(super) body: Address,
}

#[derive(Clone, Copy)]
pub(super) struct Guard {
    /// Code that returns the condition.
    pub(super) condition: Address,
    /// The register, and the bit of its number, that is set once the guard has been tried.
    pub(super) tried: (Register, u32),
}

pub(super) struct Program {
    pub(super) code: Vec<Instruction>,
    /// One for each instruction.
    pub(super) notes: Vec<Note>,
    pub(super) shapes: Shapes,
    pub(super) strings: Literals,
    /// The tables of every [`Instruction::Switch`].
    pub(super) jumps: Vec<Address>,
    pub(super) searches: Vec<Search>,
    pub(super) updates: Vec<Update>,
    pub(super) matches: Vec<MatchCode>,
    /// For each number of arguments, code that applies the function that follows them.
    pub(super) appliers: Vec<Address>,
    /// The code of each definition that is not a function. Their thunks start the heap, from position 1.
    pub(super) constants: Vec<ShapeId>,
    /// The most registers that one frame uses.
    pub(super) widest_frame: Register,
    pub(super) meanings: Meanings,
}

impl Default for Program {
    fn default() -> Self {
        let (code, notes, shapes, strings, jumps, searches) = Default::default();
        let (updates, matches, appliers, constants, widest_frame, meanings) = Default::default();
        let mut program = Self {
            code,
            notes,
            shapes,
            strings,
            jumps,
            searches,
            updates,
            matches,
            appliers,
            constants,
            widest_frame,
            meanings,
        };
        program.add(Instruction::Halt, 2, Detour::None);
        program.add(Instruction::Return { from: 1, steps: 0 }, 2, Detour::None);
        program.add(Instruction::Memoize, 3, Detour::None);
        program
    }
}

/// Adds `item` to `items`, and gives its position.
pub(super) fn append<T>(items: &mut Vec<T>, item: T) -> u32 {
    items.push(item);
    items.len() as u32 - 1
}

impl Program {
    pub(super) fn add(&mut self, instruction: Instruction, top: Register, detour: Detour) {
        self.code.push(instruction);
        self.notes.push(Note { top, detour });
        self.widest_frame = self.widest_frame.max(top);
    }

    pub(super) fn next_address(&self) -> Address {
        self.code.len() as Address
    }

    pub(super) fn note(&self, address: Address) -> Note {
        self.notes[address as usize]
    }

    /// Adds the [`Program::appliers`] for up to `most` arguments.
    pub(super) fn add_appliers(&mut self, most: u32) {
        for count in self.appliers.len() as u32..=most {
            self.appliers.push(self.next_address());
            self.add(Instruction::TailApply { count, steps: 0 }, count + 2, Detour::None);
        }
    }

    /// Makes the optional call at `site` build a thunk, or run at once.
    pub(super) fn set_laziness(&mut self, site: Address, is_lazy: bool) {
        let instruction = &mut self.code[site as usize];
        *instruction = instruction.with_laziness(is_lazy);
    }
}
