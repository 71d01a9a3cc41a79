//! Finishing an instruction that the interpreter cannot: with a result, a neutral value or an error.

use retype_kernel::{Constant, Operator};

use super::Machine;
use crate::normalize::Failure;
use crate::normalize::code::{Address, Detour};
use crate::normalize::instruction::{Comparison, Instruction, Operands, Primitive, Register};
use crate::normalize::shape::{Atom, Shape};
use crate::normalize::value::{Head, Kind, Value};

/// What such an instruction counts, as it takes about as long as this many usual ones.
const STEPS: usize = 8;
const RECORD: &str = "a record with this field";

impl Machine<'_> {
    /// None of the operands of the instruction is a thunk.
    pub(super) fn finish_instruction(&mut self) -> Result<(), Failure> {
        self.spend(STEPS);
        let instruction = self.program.code[self.address as usize];
        match (self.program.note(self.address).detour, instruction) {
            (Detour::Postpone(target), _) => self.address = target,
            (Detour::Suspend(target), _) => self.finish_test(instruction, target)?,
            (Detour::Neutral(head), _) => self.finish_as_neutral(instruction, head)?,
            (_, Instruction::TailApply { count, .. }) => self.apply_neutral(count)?,
            (_, Instruction::Malformed) => return Err(Failure::Malformed),
            _ => {
                let (primitive, to, operands) = self.computation(instruction);
                let result = self.compute(primitive, &operands)?;
                self.finish(to, result);
            }
        }
        Ok(())
    }

    fn finish(&mut self, to: Register, result: Value) {
        self.stack[self.base + to as usize] = result;
        self.address += 1;
    }

    fn branch(&mut self, test: Value, otherwise: Address) {
        self.address = if test == Value::bool(true) { self.address + 1 } else { otherwise };
    }

    pub(super) fn new_object(&mut self, head: Head, fields: &[Value]) -> Result<Value, Failure> {
        Ok(Value::object(head, self.heap.add(&[fields])?))
    }

    /// Lets an operation wait for `value`, which is not of the `needed` kind, if that may yet change.
    pub(super) fn wait_for(&mut self, value: Value, needed: &'static str) -> Result<(), Failure> {
        if value.is_neutral() {
            Ok(())
        } else {
            self.tolerate(Failure::Stuck(needed, value.describe()))
        }
    }

    /// Whether a failure is tolerated depends on who needs the value, which a speculation cannot know yet.
    pub(super) fn tolerate(&mut self, failure: Failure) -> Result<(), Failure> {
        if self.tolerates_failure && !self.is_speculating() { Ok(()) } else { Err(failure) }
    }

    /// What an arithmetic instruction computes, where the result goes, and the operands.
    fn computation(&self, instruction: Instruction) -> (Primitive, Register, [Value; 3]) {
        let with =
            |primitive, to, left, right| (primitive, to, [self.register(left), right, right]);
        let binary =
            |primitive, it: Operands| with(primitive, it.to, it.left, self.register(it.right));
        let [add, subtract, multiply] =
            [Operator::Add, Operator::Subtract, Operator::Multiply].map(Primitive::Operator);
        let [divide, remainder] = [Constant::Divide, Constant::Remainder].map(Primitive::Constant);
        match instruction {
            Instruction::Add(it) => binary(add, it),
            Instruction::AddNumber(it) => with(add, it.to, it.left, it.right),
            Instruction::Subtract(it) => binary(subtract, it),
            Instruction::SubtractNumber(it) => with(subtract, it.to, it.left, it.right),
            Instruction::Multiply(it) => binary(multiply, it),
            Instruction::MultiplyNumber(it) => with(multiply, it.to, it.left, it.right),
            Instruction::Divide(it) => binary(divide, it),
            Instruction::DivideNumber(it) => with(divide, it.to, it.left, it.right),
            Instruction::Remainder(it) => binary(remainder, it),
            Instruction::RemainderNumber(it) => with(remainder, it.to, it.left, it.right),
            Instruction::Compare(relation, it) => binary(relation.primitive, it),
            Instruction::Compute(constant, to, operands) => {
                (Primitive::Constant(constant), to, operands.map(|it| self.register(it)))
            }
            _ => unreachable!("the other instructions that can stop have a detour"),
        }
    }

    fn compare<R>(&mut self, it: Comparison<R>, right: Value) -> Result<Value, Failure> {
        self.compute(it.relation.primitive, &[self.register(it.left), right])
    }

    /// Finishes a test of a `match`, which the code at `suspend` suspends.
    fn finish_test(&mut self, instruction: Instruction, suspend: Address) -> Result<(), Failure> {
        let (subject, needed) = match instruction {
            Instruction::UnlessRelatedToNumber(it) if self.register(it.left).is(Kind::LargeInt) => {
                let test = self.compare(it, it.right)?;
                self.branch(test, it.otherwise);
                return Ok(());
            }
            Instruction::UnlessRelatedToNumber(it) => (it.left, "a number"),
            Instruction::Switch { subject, first, .. } => {
                (subject, Value::object(first, 0).describe())
            }
            Instruction::Search { subject, table, .. } => {
                let is_of_strings = self.program.searches[table as usize].is_of_strings;
                (subject, if is_of_strings { "a string" } else { "a number" })
            }
            Instruction::Field { from, .. } => (from, "a record with the fields of the pattern"),
            _ => unreachable!("a `match` has no other test"),
        };
        self.wait_for(self.register(subject), needed)?;
        self.address = suspend;
        Ok(())
    }

    /// Finishes an instruction that gives an object with the head `neutral` if it has to wait.
    fn finish_as_neutral(
        &mut self,
        instruction: Instruction,
        neutral: Head,
    ) -> Result<(), Failure> {
        let (test, otherwise) = match instruction {
            Instruction::Unless { test, otherwise } => (self.register(test), otherwise),
            Instruction::UnlessRelated(it) => {
                (self.compare(it, self.register(it.right))?, it.otherwise)
            }
            Instruction::UnlessRelatedToNumber(it) => (self.compare(it, it.right)?, it.otherwise),
            Instruction::Field { to, from, head, .. } => {
                let object = self.register(from);
                match self.program.shapes[neutral.shape()] {
                    Shape::Applied(Atom::Constant(it))
                        if head == Head::CONS && object == Value::NIL =>
                    {
                        self.tolerate(Failure::EmptyList(it.symbol().name.as_str()))?;
                    }
                    Shape::Project(_) => self.wait_for(object, RECORD)?,
                    _ => self.wait_for(object, Value::object(head, 0).describe())?,
                }
                return self.new_object(neutral, &[object]).map(|it| self.finish(to, it));
            }
            Instruction::Update { to, count, .. } => {
                self.wait_for(self.register(to), RECORD)?;
                let fields: Vec<_> = (to..=to + count).map(|it| self.register(it)).collect();
                return self.new_object(neutral, &fields).map(|it| self.finish(to, it));
            }
            Instruction::Suspend { has_no_arm, .. } => {
                if has_no_arm {
                    self.tolerate(Failure::NoArm)?;
                }
                let frame = self.saved_frame(self.address)?;
                return self.return_neutral(neutral, &[frame]);
            }
            _ => unreachable!("no other instruction has this detour"),
        };
        self.decide(test, otherwise, neutral)
    }

    /// Takes one branch, or returns both as thunks if `test` is not known.
    fn decide(&mut self, test: Value, otherwise: Address, neutral: Head) -> Result<(), Failure> {
        if test.is(Kind::Bool) {
            self.branch(test, otherwise);
            return Ok(());
        }
        self.wait_for(test, "a boolean")?;
        let branches = match self.program.shapes[neutral.shape()] {
            Shape::Applied(Atom::Constant(Constant::And)) => &[self.address + 1][..],
            Shape::Applied(_) => &[otherwise],
            _ => &[self.address + 1, otherwise],
        };
        let mut fields = vec![test];
        for &branch in branches {
            fields.push(self.saved_frame(branch)?);
        }
        self.return_neutral(neutral, &fields)
    }

    /// A thunk that goes on at `address` with a copy of this frame.
    fn saved_frame(&mut self, address: Address) -> Result<Value, Failure> {
        let top = self.program.note(address).top as usize;
        let mut frame = self.stack[self.base..][..top].to_vec();
        self.liveness.clear_dead(self.program, address, &mut frame);
        self.new_thunk(address, &frame[1..])
    }

    fn return_neutral(&mut self, head: Head, fields: &[Value]) -> Result<(), Failure> {
        self.new_object(head, fields).map(|it| self.return_from(self.base, it))
    }

    /// Applies what is not a function to `count` arguments.
    fn apply_neutral(&mut self, count: u32) -> Result<(), Failure> {
        let mut applied = self.register(count + 1);
        self.wait_for(applied, "a function")?;
        for register in (1..=count).rev() {
            applied = self.new_object(Head::NEUTRAL_APP, &[applied, self.register(register)])?;
        }
        self.return_from(self.base, applied);
        Ok(())
    }
}
