//! The machine that computes a value's outermost layer.
//!
//! The [`interpreter`] runs instructions for as long as they take their usual path. Then it pauses, and
//! the loop here collects garbage, checks the limits, or finishes the [`unusual`] instruction.

mod interpreter;
mod memory;
mod primitives;
pub(super) mod speculation;
mod unusual;

use retype_kernel::{Interrupt, Limit, Limits};

use self::interpreter::Pause;
use self::memory::Roots;
use self::speculation::Speculation;
pub(super) use self::speculation::Strategy;
use super::Failure;
use super::code::{Address, ENTER, HALT, Program};
use super::heap::{Heap, resolve};
use super::instruction::Register;
use super::liveness::Liveness;
use super::value::{Kind, Link, Mark, Value};

/// The most steps between two looks at whether the work is cancelled.
const LONGEST_SLICE: u64 = 1 << 16;

pub(super) struct Machine<'a> {
    pub(super) program: &'a mut Program,
    pub(super) limits: Limits,
    pub(super) heap: Heap,
    /// The values that the caller still needs after a collection.
    pub(super) roots: Roots,
    /// Whether a failed operation stays as it is. Under a binder or in an undecided branch, it may never run.
    pub(super) tolerates_failure: bool,
    stack: Vec<Value>,
    /// Where the innermost frame starts.
    base: usize,
    /// The next instruction.
    address: Address,
    /// The steps that the interpreter may still take before it pauses.
    fuel: i64,
    /// The steps that will have been taken in all when the fuel is used up.
    granted: u64,
    /// The size of the heap, in bytes, at which a collection is a major one.
    next_major: usize,
    liveness: &'a mut Liveness,
    speculation: Speculation,
}

impl<'a> Machine<'a> {
    pub(super) fn new(
        program: &'a mut Program,
        liveness: &'a mut Liveness,
        limits: Limits,
        strategy: Strategy,
    ) -> Self {
        let bottom = Link::new(HALT, 0).with(Mark::Demanded);
        Self {
            heap: Heap::new(program),
            speculation: Speculation::new(program, strategy),
            program,
            limits,
            roots: Roots::default(),
            tolerates_failure: false,
            stack: vec![bottom.word(), Value::BLANK, Value::BLANK],
            base: 0,
            address: HALT,
            fuel: 0,
            granted: 0,
            next_major: 0,
            liveness,
        }
    }

    /// `value`, or its result if it is a thunk. Of other values, only the [`Machine::roots`] stay valid.
    #[inline]
    pub(super) fn force(&mut self, value: Value) -> Result<Value, Failure> {
        let state = if value.is(Kind::Thunk) { resolve(&self.heap.words, value).1 } else { value };
        if state.is_unfinished() { self.compute_thunk(value) } else { Ok(state) }
    }

    fn compute_thunk(&mut self, thunk: Value) -> Result<Value, Failure> {
        self.stack[1..3].copy_from_slice(&[Link::new(HALT, 1).word(), thunk]);
        (self.base, self.address) = (1, ENTER);
        loop {
            self.widen_stack(0)?;
            if self.heap.is_full() {
                self.collect(0)?;
            }
            if self.fuel < 0 {
                self.refuel()?;
            }
            let outcome = match self.interpret() {
                Pause::Halted => return Ok(self.stack[1]),
                Pause::OutOfFuel => Ok(()),
                Pause::HeapFull(words) => self.collect(words),
                Pause::StackFull(words) => self.widen_stack(words),
                Pause::Thaw => self.thaw(),
                Pause::Cycle => Err(Failure::Cycle),
                Pause::Unusual => self.finish_instruction(),
            };
            outcome.or_else(|failure| self.recover(failure))?;
        }
    }

    fn refuel(&mut self) -> Result<(), Failure> {
        Interrupt::poll();
        let taken = self.granted + self.fuel.unsigned_abs();
        let left = self.limits.get(Limit::Steps).checked_sub(taken);
        let slice = left.ok_or(Failure::Limit(Limit::Steps))?.min(LONGEST_SLICE);
        let slice = slice.min(self.inspect_speculations(taken)?);
        (self.fuel, self.granted) = (slice as i64, taken + slice);
        Ok(())
    }

    fn spend(&mut self, steps: usize) {
        self.fuel -= steps as i64;
    }

    fn register(&self, register: Register) -> Value {
        self.stack[self.base + register as usize]
    }

    fn link(&self, frame: usize) -> Link {
        Link::of(self.stack[frame])
    }

    /// Where the innermost frame ends.
    fn top(&self) -> usize {
        self.base + self.program.note(self.address).top as usize
    }

    /// Ends the frame that starts at `frame`, and all above it, with the result `value`.
    fn return_from(&mut self, frame: usize, value: Value) {
        let link = self.link(frame);
        self.stack[frame] = value;
        (self.base, self.address) = (frame - link.offset(), link.address());
    }

    /// A thunk that runs the code at `entry`, with `inputs` in its registers from 1 on.
    pub(super) fn new_thunk(&mut self, entry: Address, inputs: &[Value]) -> Result<Value, Failure> {
        self.spend(inputs.len() / interpreter::WORDS_PER_STEP);
        let position = self.heap.add(&[&[Value::pending(entry, inputs.len())], inputs])?;
        Ok(Value::with_payload(Kind::Thunk, position))
    }

    /// The fields of `object`, or the inputs of a thunk that has not started.
    pub(super) fn fields(&self, object: Value) -> &[Value] {
        let words = &self.heap.words[object.payload()..];
        if object.is(Kind::Thunk) {
            return &words[1..][..words[0].payload()];
        }
        &words[..self.program.shapes.layout(object.shape()).fields as usize]
    }
}

impl Drop for Machine<'_> {
    fn drop(&mut self) {
        self.speculation.reset(self.program);
    }
}
