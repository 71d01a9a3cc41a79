//! When to collect, what the roots are, and the limit on memory.

use retype_kernel::{Interrupt, Limit};

use super::Machine;
use crate::normalize::Failure;
use crate::normalize::heap::{Heap, MARGIN, lengthen};
use crate::normalize::value::{Link, Mark, Value};

/// The stack grows by at most this many words at a time, so that it touches little memory that it does not use.
const STACK_STEP: usize = 1 << 15;

/// A stack of values that survive collections.
#[derive(Default)]
pub(in crate::normalize) struct Roots {
    values: Vec<Value>,
    /// How many of them have been there since the last collection, and so are old.
    old: usize,
}

impl Roots {
    pub(in crate::normalize) fn push(&mut self, value: Value) {
        self.values.push(value);
    }

    pub(in crate::normalize) fn pop(&mut self) -> Option<Value> {
        let value = self.values.pop();
        self.old = self.old.min(self.values.len());
        value
    }
}

impl Machine<'_> {
    /// How far above its base any frame may write.
    pub(super) fn frame_room(&self) -> usize {
        self.program.widest_frame as usize + MARGIN
    }

    /// Makes room for any frame, and for `extra` more words.
    pub(super) fn widen_stack(&mut self, extra: usize) -> Result<(), Failure> {
        let needed = self.base + extra + self.frame_room();
        if needed <= self.stack.len() {
            return Ok(());
        }
        self.check_memory(size_of::<Value>() * self.base)?;
        Ok(lengthen(&mut self.stack, needed + needed.min(STACK_STEP))?)
    }

    /// In bytes.
    pub(super) fn memory_limit(&self) -> usize {
        let limit = self.limits.get(Limit::Memory).saturating_mul(1 << 20);
        usize::try_from(limit).unwrap_or(usize::MAX).min(Heap::MOST_BYTES)
    }

    pub(super) fn check_memory(&self, bytes: usize) -> Result<(), Failure> {
        if bytes > self.memory_limit() { Err(Failure::Limit(Limit::Memory)) } else { Ok(()) }
    }

    /// Clears the dead registers of the frames from the innermost down, and replaces each link that it
    /// passes by what `pass` gives. Stops at the frame for which that is nothing, and gives its start.
    pub(super) fn tidy_frames(
        &mut self,
        mut pass: impl FnMut(usize, Link) -> Option<Link>,
    ) -> usize {
        let (mut frame, mut address, mut end) = (self.base, self.address, self.top());
        loop {
            self.liveness.clear_dead(self.program, address, &mut self.stack[frame..end]);
            let link = self.link(frame);
            let Some(replaced) = pass(frame, link).filter(|_| frame > 0) else { return frame };
            self.stack[frame] = replaced.word();
            (frame, address, end) = (frame - link.offset(), link.address(), frame);
        }
    }

    /// Collects, and leaves `room` words at least.
    #[inline(never)]
    pub(super) fn collect(&mut self, room: usize) -> Result<(), Failure> {
        Interrupt::poll();
        let is_major = self.heap.bytes() >= self.next_major;
        let unchanged = |link: Link| !is_major && link.has(Mark::Scanned);
        let bottom =
            self.tidy_frames(|_, link| (!unchanged(link)).then(|| link.with(Mark::Scanned)));
        let (top, first_root) = (self.top(), if is_major { 0 } else { self.roots.old });
        self.heap.collect(&self.program.shapes.layouts, is_major, room, |collector| {
            collector.rescue(&mut self.stack[bottom..top]);
            collector.rescue(&mut self.roots.values[first_root..]);
        })?;
        self.roots.old = self.roots.values.len();
        if is_major { self.plan_next_major(top) } else { Ok(()) }
    }

    /// A major collection is paid for by what became old since the last, but near the limit memory is dearer.
    fn plan_next_major(&mut self, top: usize) -> Result<(), Failure> {
        let live = self.heap.bytes() + size_of::<Value>() * (top + self.roots.values.len());
        self.check_memory(live)?;
        let left = self.memory_limit() - live;
        // While little is live, every collection is major. A minor one would keep all of a lazy list
        // that grows from a dead thunk among the old objects.
        let growth = if live < Heap::NURSERY_BYTES / 8 {
            0
        } else {
            (2 * live + 2 * Heap::NURSERY_BYTES).min(left.max(live / 4))
        };
        self.next_major = self.heap.bytes() + growth;
        Ok(())
    }
}
