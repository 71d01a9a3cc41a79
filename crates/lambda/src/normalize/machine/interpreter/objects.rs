//! The interpreter's work on the heap.

use std::hint::cold_path;

use super::{Interpreter, Pause, Step, WORDS_PER_STEP, pause, unfit};
use crate::normalize::heap::MARGIN;
use crate::normalize::instruction::Register;
use crate::normalize::value::{Head, Value};

/// Fewer words than this are copied with some that follow, since a copy of constant size needs no loop.
const FEW: usize = 4;

impl Interpreter<'_> {
    #[inline(always)]
    pub(super) fn allocate(&mut self, size: usize) -> Step<usize> {
        let position = self.free;
        if position + size + MARGIN > self.words.len() {
            return pause(Pause::HeapFull(size));
        }
        self.free += size;
        Ok(position)
    }

    #[inline(always)]
    pub(super) fn build<const N: usize>(
        &mut self,
        to: Register,
        head: Head,
        fields: &[Register; N],
    ) -> Step {
        let (values, position) = (self.get_all(fields), self.allocate(N)?);
        self.words[position..position + N].copy_from_slice(&values);
        self.finish(to, Value::object(head, position))
    }

    /// The position of the object in `register`, which must have this `head`.
    #[inline(always)]
    pub(super) fn object(&self, register: Register, head: Head) -> Step<usize> {
        let value = self.get(register);
        if value.head() == head { Ok(value.payload()) } else { unfit(register, register) }
    }

    #[inline(always)]
    pub(super) fn update(&mut self, to: Register, number: u32) -> Step {
        let update = &self.program.updates[number as usize];
        let base = self.object(to, update.record)?;
        let size = self.layouts[update.record.shape().0 as usize].fields as usize;
        let position = self.allocate(size)?;
        self.duplicate(position, base, size);
        for (&(index, _), register) in update.fields.iter().zip(to + 1..) {
            self.words[position + index as usize] = self.get(register);
        }
        self.finish(to, Value::object(update.record, position))
    }

    /// Changes a word of an object that may be old.
    #[inline(always)]
    pub(super) fn write(&mut self, position: usize, value: Value) {
        self.words[position] = value;
        if position < self.old {
            cold_path();
            self.remembered.push(position);
        }
    }

    /// Copies `count` registers to the end of the heap.
    #[inline(always)]
    pub(super) fn store(&mut self, position: usize, first: Register, count: usize) {
        // Wider loads would stall, as these registers have just been written one by one.
        for index in 0..count {
            self.words[position + index] = self.get(first + index as Register);
        }
    }

    /// Copies `count` words of an object to the end of the heap.
    #[inline(always)]
    pub(super) fn duplicate(&mut self, position: usize, from: usize, count: usize) {
        self.fuel -= (count / WORDS_PER_STEP) as i64;
        for index in 0..count {
            self.words[position + index] = self.words[from + index];
        }
    }

    #[inline(always)]
    pub(super) fn fetch_exactly(&self, first: Register, position: usize, count: usize) {
        self.set_all(first, &self.words[position..position + count]);
    }

    /// Copies `count` words of an object, and perhaps a few more, to the last registers in use.
    #[inline(always)]
    pub(super) fn fetch(&mut self, first: Register, position: usize, count: usize) {
        if count <= FEW {
            self.fetch_exactly(first, position, FEW);
        } else {
            self.fuel -= (count / WORDS_PER_STEP) as i64;
            self.fetch_exactly(first, position, count);
        }
    }
}
