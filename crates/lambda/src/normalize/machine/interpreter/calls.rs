//! The interpreter's calls, returns and thunks.

use super::{Interpreter, Pause, Step, pause, unfit};
use crate::normalize::code::{Address, Detour, ENTER, MEMOIZE, THAW};
use crate::normalize::heap::resolve;
use crate::normalize::instruction::{Call, Register};
use crate::normalize::shape::Layout;
use crate::normalize::value::{Head, Kind, Link, Mark, Value};

impl Interpreter<'_> {
    /// Starts a frame, or pauses if that would leave too little stack.
    #[inline(always)]
    pub(super) fn push(&mut self, link: Link) -> Step {
        let frame = &self.frame[link.offset()..];
        frame[0].set(link.word());
        if frame.len() < self.frame_room {
            return pause(Pause::StackFull(link.offset()));
        }
        self.frame = frame;
        Ok(())
    }

    /// Pauses unless there is room for a frame at `offset`.
    #[inline(always)]
    fn require_room(&self, offset: usize) -> Step {
        if self.frame.len() < offset + self.frame_room {
            pause(Pause::StackFull(offset))
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, result: Value) {
        let link = Link::of(self.frame[0].replace(result));
        self.frame = &self.stack[self.base() - link.offset()..];
        self.rest = self.code[link.address() as usize..].iter();
    }

    /// Applies `function` to the `count` arguments that the frame starts with.
    #[inline(always)]
    pub(super) fn apply(&mut self, function: Value, count: u32, steps: u32) -> Step {
        if function.is(Kind::Function) {
            let layout = self.layouts[function.shape().0 as usize];
            if layout.missing == count {
                self.fetch(count + 1, function.payload(), layout.fields as usize);
                self.jump(layout.entry)?;
                return self.spend(steps);
            }
        }
        // From here on, starting again means running the applier.
        self.set(count + 1, function);
        self.jump(self.program.appliers[count as usize])?;
        self.spend(steps)?;
        if !function.is(Kind::Function) {
            return unfit(count + 1, count + 1);
        }
        let Layout { fields, missing, entry } = self.layouts[function.shape().0 as usize];
        if let Some(extra) = count.checked_sub(missing) {
            // The last arguments wait below a frame for the first ones, to which the result is applied.
            let link = Link::new(self.program.appliers[extra as usize], extra + 1);
            self.require_room(link.offset())?;
            (extra + 1..=count)
                .rev()
                .for_each(|register| self.set(register + 1, self.get(register)));
            self.push(link)?;
            self.fetch(missing + 1, function.payload(), fields as usize);
            return self.jump(entry);
        }
        let (count, fields) = (count as usize, fields as usize);
        let position = self.allocate(count + fields)?;
        self.store(position, 1, count);
        self.duplicate(position + count, function.payload(), fields);
        self.leave(Value::object(
            Head::new(Kind::Function, function.shape().plus(count)),
            position,
        ));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn delay(&mut self, call: Call, entry: Address, inputs: u32) -> Step {
        // The collector may look at this register, which has no link.
        self.set(call.offset, Value::BLANK);
        let position = self.allocate(1 + inputs as usize)?;
        self.words[position] = Value::pending(entry, inputs as usize);
        self.store(position + 1, call.offset + 1, inputs as usize);
        self.finish(call.offset, Value::with_payload(Kind::Thunk, position))?;
        self.spend(call.steps)
    }

    /// Has the first thunk in these registers computed, after which the instruction starts again.
    #[inline(always)]
    pub(super) fn force_either(&mut self, first: Register, second: Register) -> Step {
        let register = if self.get(first).is(Kind::Thunk) { first } else { second };
        let thunk = self.get(register);
        if !thunk.is(Kind::Thunk) {
            return pause(Pause::Unusual);
        }
        let (_, state) = resolve(self.words, thunk);
        if !state.is_unfinished() {
            self.set(register, state);
            return Ok(());
        }
        let note = self.program.note(self.address());
        if let Detour::Postpone(target) = note.detour {
            return self.jump(target);
        }
        self.push(Link::new(self.address(), note.top).with(Mark::Retry))?;
        self.enter(thunk)
    }

    /// Ends the frame with the value of `thunk`.
    #[inline(always)]
    pub(super) fn enter(&mut self, thunk: Value) -> Step {
        let (position, state) = resolve(self.words, thunk);
        if !state.is_unfinished() {
            self.leave(state);
            return Ok(());
        }
        self.set(1, Value::with_payload(Kind::Thunk, position));
        self.jump(ENTER)?;
        let inputs = state.payload();
        if state.is(Kind::Busy) {
            return pause(Pause::Cycle);
        }
        self.require_room(2 + inputs)?;
        if Link::of(self.get(0)).address() == MEMOIZE {
            // Another thunk waits for this very value. Sharing its frame keeps a loop in constant space.
            self.write(position, self.stack[self.base() - 1].get());
        } else {
            self.words[position] = Value::BUSY;
            self.push(Link::new(MEMOIZE, 2))?;
        }
        self.fetch(1, position + 1, inputs);
        self.jump(state.entry())?;
        // No note says how many registers a frozen speculation has, so nothing may happen before it thaws.
        if state.entry() == THAW { pause(Pause::Thaw) } else { Ok(()) }
    }
}
