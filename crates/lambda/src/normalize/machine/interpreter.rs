//! The main loop, which has the usual path of each instruction.
//!
//! Everything here is inlined into that loop, so that its state stays in the processor's registers.
//! An instruction that pauses has changed nothing that matters, and starts again afterwards.

mod calls;
mod objects;

use std::cell::Cell;
use std::hint::cold_path;
use std::slice::Iter;

use super::Machine;
use super::primitives::Strings;
use crate::normalize::code::{Address, Program};
use crate::normalize::instruction::{Comparison, Instruction, Operands, Register, UNPACKED};
use crate::normalize::shape::Layout;
use crate::normalize::value::{Kind, Value};

/// Copying this many words counts as a step, so that the limit on steps bounds the time.
pub(super) const WORDS_PER_STEP: usize = 16;

/// Why the interpreter has stopped.
#[derive(Clone, Copy)]
pub(super) enum Pause {
    Halted,
    OutOfFuel,
    /// It needs this many more words.
    HeapFull(usize),
    StackFull(usize),
    /// The inputs of a frozen speculation are in the registers.
    Thaw,
    /// A thunk needs its own value.
    Cycle,
    /// An operand is a large number, is neutral or is of the wrong kind, or the operation allocates or fails.
    Unusual,
}

/// Why an instruction has not finished.
enum Exit {
    Pause(Pause),
    /// It cannot use what is in these registers. One of them may be a thunk.
    Operands(Register, Register),
}

type Step<T = ()> = Result<T, Exit>;

struct Interpreter<'a> {
    program: &'a Program,
    code: &'a [Instruction],
    /// The code from the current instruction on.
    rest: Iter<'a, Instruction>,
    stack: &'a [Cell<Value>],
    /// The stack from the current frame on.
    frame: &'a [Cell<Value>],
    /// How long `frame` must be at least.
    frame_room: usize,
    words: &'a mut [Value],
    free: usize,
    old: usize,
    remembered: &'a mut Vec<usize>,
    layouts: &'a [Layout],
    strings: Strings<'a>,
    fuel: i64,
}

impl Machine<'_> {
    #[inline(never)]
    pub(super) fn interpret(&mut self) -> Pause {
        let (frame_room, program) = (self.frame_room(), &*self.program);
        let stack = Cell::from_mut(&mut self.stack[..]).as_slice_of_cells();
        let mut interpreter = Interpreter {
            program,
            code: &program.code,
            rest: program.code[self.address as usize..].iter(),
            stack,
            frame: &stack[self.base..],
            frame_room,
            words: &mut self.heap.words,
            free: self.heap.free,
            old: self.heap.old,
            remembered: &mut self.heap.remembered,
            layouts: &program.shapes.layouts,
            strings: Strings { literals: &program.strings, texts: &self.heap.texts },
            fuel: self.fuel,
        };
        let pause = loop {
            let outcome = match interpreter.step() {
                Err(Exit::Operands(first, second)) => interpreter.force_either(first, second),
                outcome => outcome,
            };
            if let Err(Exit::Pause(pause)) = outcome {
                break pause;
            }
        };
        (self.base, self.address) = (interpreter.base(), interpreter.address());
        (self.heap.free, self.fuel) = (interpreter.free, interpreter.fuel);
        pause
    }
}

#[inline(always)]
fn pause<T>(pause: Pause) -> Step<T> {
    cold_path();
    Err(Exit::Pause(pause))
}

#[inline(always)]
fn unfit<T>(first: Register, second: Register) -> Step<T> {
    cold_path();
    Err(Exit::Operands(first, second))
}

impl Interpreter<'_> {
    #[inline(always)]
    fn step(&mut self) -> Step {
        match self.rest.as_slice()[0] {
            Instruction::Load(to, value) => self.finish(to, value),
            Instruction::Move1(to, ref from) => self.copy(to, from),
            Instruction::Move2(to, ref from) => self.copy(to, from),
            Instruction::Move3(to, ref from) => self.copy(to, from),
            Instruction::Move4(to, ref from) => self.copy(to, from),
            Instruction::Move5(to, ref from) => self.copy(to, from),
            Instruction::Move6(to, ref from) => self.copy(to, from),
            Instruction::Slide { to, from, count } => {
                (0..count).for_each(|index| self.set(to + index, self.get(from + index)));
                self.next()
            }
            Instruction::Distant { to, environment, hops, slot } => {
                let holder =
                    (0..hops).fold(self.get(environment), |it, _| self.words[it.payload()]);
                self.finish(to, self.words[holder.payload() + 1 + slot as usize])
            }

            Instruction::Build1(to, head, ref fields) => self.build(to, head, fields),
            Instruction::Build2(to, head, ref fields) => self.build(to, head, fields),
            Instruction::Build3(to, head, ref fields) => self.build(to, head, fields),
            Instruction::Build4(to, head, ref fields) => self.build(to, head, fields),
            Instruction::Build5(to, head, ref fields) => self.build(to, head, fields),
            Instruction::BuildWide { to, head, count } => {
                let position = self.allocate(count as usize)?;
                self.store(position, to, count as usize);
                self.finish(to, Value::object(head, position))
            }
            Instruction::Fill { object, index, from } => {
                self.write(self.get(object).payload() + index as usize, self.get(from));
                self.next()
            }
            Instruction::Field { to, from, head, index } => {
                let object = self.object(from, head)?;
                self.finish(to, self.words[object + index as usize])
            }
            Instruction::Update { to, number, .. } => self.update(to, number),

            Instruction::Add(operands) => self.binary(operands, Value::add),
            Instruction::AddNumber(operands) => self.with_number(operands, Value::add),
            Instruction::Subtract(operands) => self.binary(operands, Value::subtract),
            Instruction::SubtractNumber(operands) => self.with_number(operands, Value::subtract),
            Instruction::Multiply(operands) => self.binary(operands, Value::multiply),
            Instruction::MultiplyNumber(operands) => self.with_number(operands, Value::multiply),
            Instruction::Divide(operands) => self.binary(operands, Value::divide),
            Instruction::DivideNumber(operands) => self.with_number(operands, Value::divide),
            Instruction::Remainder(operands) => self.binary(operands, Value::remainder),
            Instruction::RemainderNumber(operands) => self.with_number(operands, Value::remainder),
            Instruction::Compare(relation, operands) => {
                self.binary(operands, |a, b| Some(Value::bool(relation.holds(a.compare(b)?))))
            }
            Instruction::Compute(constant, to, [a, b, c]) => {
                match self.strings.compute_in_place(constant, self.get(a), self.get(b)) {
                    Some(result) => self.finish(to, result),
                    None if self.get(a).is(Kind::Thunk) => unfit(a, a),
                    None => unfit(b, c),
                }
            }
            Instruction::Force(it) if self.get(it).is(Kind::Thunk) => unfit(it, it),
            Instruction::Force(_) => self.next(),

            Instruction::Jump(target) => self.jump(target),
            Instruction::Unless { test, otherwise } => match self.get(test) {
                value if value == Value::bool(true) => self.next(),
                value if value == Value::bool(false) => self.jump(otherwise),
                _ => unfit(test, test),
            },
            Instruction::UnlessRelated(it) => self.branch(it, self.get(it.right), it.right),
            Instruction::UnlessRelatedToNumber(it) => self.branch(it, it.right, it.left),
            Instruction::Switch { subject, to, first, count, table, otherwise } => {
                let value = self.get(subject);
                let index = value.head().after(first);
                if index < count {
                    self.fetch_exactly(to, value.payload(), UNPACKED);
                    self.jump(self.program.jumps[table as usize + index as usize])
                } else if value.head().has_kind_of(first) {
                    self.jump(otherwise)
                } else {
                    unfit(subject, subject)
                }
            }
            Instruction::Search { subject, table, otherwise } => {
                let search = &self.program.searches[table as usize];
                match self.strings.search(search, self.words, self.get(subject)) {
                    Some(found) => self.jump(found.unwrap_or(otherwise)),
                    None => unfit(subject, subject),
                }
            }

            Instruction::Call(call) => {
                self.push(call.link)?;
                self.jump(call.target)?;
                self.spend(call.steps)
            }
            Instruction::Apply(call) => {
                let function = self.get(call.target);
                self.push(call.link)?;
                self.apply(function, call.count, call.steps)
            }
            Instruction::DelayCall(call) => self.delay(call, call.target, call.count),
            Instruction::DelayApply(call) => {
                self.set(call.offset + call.count + 1, self.get(call.target));
                self.delay(call, self.program.appliers[call.count as usize], call.count + 1)
            }
            Instruction::TailCall { entry, steps, .. } => {
                self.jump(entry)?;
                self.spend(steps)
            }
            Instruction::TailApply { count, steps } => {
                self.apply(self.get(count + 1), count, steps)
            }
            Instruction::Return { from, steps } => {
                let value = self.get(from);
                self.fuel -= i64::from(steps);
                if value.is(Kind::Thunk) {
                    self.enter(value)?
                } else {
                    self.leave(value)
                }
                self.spend(0)
            }
            Instruction::ReturnValue { value, steps } => {
                self.leave(value);
                self.spend(steps)
            }
            Instruction::Memoize => {
                self.write(self.get(1).payload(), self.get(2));
                self.leave(self.get(2));
                Ok(())
            }
            Instruction::Halt => pause(Pause::Halted),
            Instruction::Suspend { .. } | Instruction::Malformed => pause(Pause::Unusual),
        }
    }

    #[inline(always)]
    fn address(&self) -> Address {
        (self.code.len() - self.rest.len()) as Address
    }

    /// Where the frame starts in the stack.
    #[inline(always)]
    fn base(&self) -> usize {
        self.stack.len() - self.frame.len()
    }

    #[inline(always)]
    fn get(&self, register: Register) -> Value {
        self.frame[register as usize].get()
    }

    #[inline(always)]
    fn set(&self, register: Register, value: Value) {
        self.frame[register as usize].set(value);
    }

    #[inline(always)]
    fn get_all<const N: usize>(&self, registers: &[Register; N]) -> [Value; N] {
        let mut values = [Value::BLANK; N];
        for (value, &register) in values.iter_mut().zip(registers) {
            *value = self.get(register);
        }
        values
    }

    #[inline(always)]
    fn set_all(&self, first: Register, values: &[Value]) {
        let registers = &self.frame[first as usize..first as usize + values.len()];
        for (register, &value) in registers.iter().zip(values) {
            register.set(value);
        }
    }

    #[inline(always)]
    fn next(&mut self) -> Step {
        self.rest.next();
        Ok(())
    }

    #[inline(always)]
    fn jump(&mut self, target: Address) -> Step {
        self.rest = self.code[target as usize..].iter();
        Ok(())
    }

    #[inline(always)]
    fn finish(&mut self, to: Register, result: Value) -> Step {
        self.set(to, result);
        self.next()
    }

    #[inline(always)]
    fn spend(&mut self, steps: u32) -> Step {
        self.fuel -= i64::from(steps);
        if self.fuel < 0 { pause(Pause::OutOfFuel) } else { Ok(()) }
    }

    #[inline(always)]
    fn copy<const N: usize>(&mut self, to: Register, from: &[Register; N]) -> Step {
        self.set_all(to, &self.get_all(from));
        self.next()
    }

    #[inline(always)]
    fn binary(&mut self, it: Operands, op: impl Fn(Value, Value) -> Option<Value>) -> Step {
        let Some(result) = op(self.get(it.left), self.get(it.right)) else {
            return unfit(it.left, it.right);
        };
        self.finish(it.to, result)
    }

    #[inline(always)]
    fn with_number(
        &mut self,
        it: Operands<Value>,
        op: impl Fn(Value, Value) -> Option<Value>,
    ) -> Step {
        let Some(result) = op(self.get(it.left), it.right) else { return unfit(it.left, it.left) };
        self.finish(it.to, result)
    }

    #[inline(always)]
    fn branch<R>(&mut self, it: Comparison<R>, right: Value, second: Register) -> Step {
        let Some(ordering) = self.get(it.left).compare(right) else {
            return unfit(it.left, second);
        };
        if it.relation.holds(ordering) {
            return self.next();
        }
        // A conditional move here would make the next instruction wait for the comparison.
        std::hint::black_box(());
        self.jump(it.otherwise)
    }
}
