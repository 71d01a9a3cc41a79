//! Emitting moves, allocations, arithmetic and comparisons.

use retype_kernel::{Constant, Operator};

use super::{Emitter, Label, bit};
use crate::normalize::code::Detour;
use crate::normalize::instruction::{
    Comparison, Instruction, Operands, Primitive, Register, Relation,
};
use crate::normalize::shape::Shape;
use crate::normalize::tree::{Expr, ExprId};
use crate::normalize::value::{Head, Kind, Value};

const WIDEST_MOVE: usize = 6;

impl Emitter<'_> {
    /// Copies `sources`, all at once, to the registers from `to` on, and gives up those that follow.
    pub(super) fn gather(&mut self, to: Register, sources: &[Register]) {
        let is_misplaced = |&index: &usize| sources[index] != to + index as Register;
        let first = (0..sources.len()).find(is_misplaced).unwrap_or(0);
        let end = (0..sources.len()).rfind(is_misplaced).map_or(0, |last| last + 1);
        let (start, moved) = (to + first as Register, &sources[first..end]);
        if moved.len() <= WIDEST_MOVE {
            self.copy(start, moved);
        } else {
            let (from, count) = (self.path.top.max(start), moved.len() as u32);
            let starts = (from..).step_by(WIDEST_MOVE);
            starts.zip(moved.chunks(WIDEST_MOVE)).for_each(|(to, chunk)| self.copy(to, chunk));
            self.path.top = from + count;
            if from != start {
                self.add(Instruction::Slide { to: start, from, count });
            }
        }
        self.path.top = to + sources.len() as Register;
        self.path.evaluated &= bit(to).wrapping_sub(1);
    }

    fn copy(&mut self, to: Register, sources: &[Register]) {
        self.add(match *sources {
            [] => return,
            [a] => Instruction::Move1(to, [a]),
            [a, b] => Instruction::Move2(to, [a, b]),
            [a, b, c] => Instruction::Move3(to, [a, b, c]),
            [a, b, c, d] => Instruction::Move4(to, [a, b, c, d]),
            [a, b, c, d, e] => Instruction::Move5(to, [a, b, c, d, e]),
            [a, b, c, d, e, f] => Instruction::Move6(to, [a, b, c, d, e, f]),
            _ => unreachable!("a wider move is made in parts"),
        });
    }

    pub(super) fn build(&mut self, to: Register, head: Head, fields: &[Register]) -> Register {
        let instruction = match *fields {
            [] => Instruction::Load(to, Value::object(head, 0)),
            [a] => Instruction::Build1(to, head, [a]),
            [a, b] => Instruction::Build2(to, head, [a, b]),
            [a, b, c] => Instruction::Build3(to, head, [a, b, c]),
            [a, b, c, d] => Instruction::Build4(to, head, [a, b, c, d]),
            [a, b, c, d, e] => Instruction::Build5(to, head, [a, b, c, d, e]),
            _ => {
                self.gather(to, fields);
                Instruction::BuildWide { to, head, count: fields.len() as u32 }
            }
        };
        self.add(instruction);
        self.claim(to, true)
    }

    pub(super) fn update(&mut self, base: ExprId, values: &[ExprId], number: u32) -> Register {
        let to = self.path.top;
        let sources = self.values([&base].into_iter().chain(values));
        self.gather(to, &sources);
        let Self { program, path, .. } = self;
        let record = program.updates[number as usize].record.shape();
        path.reductions += 1;
        path.work += program.shapes.layout(record).fields / 4;
        let neutral = program.shapes.head(Kind::Neutral, Shape::Update(number), sources.len());
        let count = values.len() as u32;
        self.add_with(Instruction::Update { to, count, number }, Detour::Neutral(neutral));
        self.claim(to, true)
    }

    /// Emits `operands` so that they are forced from left to right.
    fn operands(&mut self, operands: &[ExprId]) -> Vec<Register> {
        let mut registers: Vec<Register> = Vec::new();
        for &operand in operands {
            let is_atom =
                matches!(self.tree.expressions[operand], Expr::Value(_) | Expr::Variable(_));
            // An attempt forces nothing, so its order is of no account.
            if !is_atom && self.attempting.is_none() {
                for &earlier in &registers {
                    if self.path.evaluated & bit(earlier) == 0 {
                        self.add(Instruction::Force(earlier));
                    }
                }
                self.note_forced(&registers);
            }
            registers.push(self.value(operand));
        }
        registers
    }

    fn note_forced(&mut self, registers: &[Register]) {
        if self.attempting.is_none() {
            registers.iter().for_each(|&register| self.path.evaluated |= bit(register));
        }
    }

    /// The left operand, and the right one if it is a small number.
    fn split_number(&self, operands: &[ExprId]) -> Option<(ExprId, Value)> {
        let &[left, right] = operands else { return None };
        let Expr::Value(number) = self.tree.expressions[right] else { return None };
        number.is_small().then_some((left, number))
    }

    pub(super) fn compute(&mut self, primitive: Primitive, operands: &[ExprId]) -> Register {
        let to = self.path.top;
        let (instruction, forced) = match (with_number(primitive), self.split_number(operands)) {
            (Some(form), Some((left, right))) => {
                let left = self.value(left);
                (form(Operands { to, left, right }), vec![left])
            }
            _ => {
                let registers = self.operands(operands);
                (computation(primitive, to, &registers), registers)
            }
        };
        self.path.reductions += 1;
        self.add(instruction);
        self.note_forced(&forced);
        self.claim(to, true)
    }

    /// Goes to `otherwise` if `test` is false. If it is neutral, the block returns the head `neutral`.
    pub(super) fn unless(&mut self, test: ExprId, neutral: Head, otherwise: Label) {
        let (tree, top, otherwise) = (self.tree, self.path.top, otherwise.0);
        let (instruction, forced) = if let Expr::Compute(primitive, ref operands) =
            tree.expressions[test]
            && let Some(relation) = Relation::of(primitive)
        {
            self.path.reductions += 1;
            if let Some((left, right)) = self.split_number(operands) {
                let comparison = Comparison { relation, left: self.value(left), right, otherwise };
                (Instruction::UnlessRelatedToNumber(comparison), vec![comparison.left])
            } else {
                let registers = self.operands(operands);
                let (left, right) = (registers[0], registers[1]);
                (
                    Instruction::UnlessRelated(Comparison { relation, left, right, otherwise }),
                    registers,
                )
            }
        } else {
            let test = self.value(test);
            (Instruction::Unless { test, otherwise }, vec![test])
        };
        self.path.reductions += 1;
        self.add_with(instruction, Detour::Neutral(neutral));
        self.note_forced(&forced);
        self.path.top = top;
    }
}

fn computation(primitive: Primitive, to: Register, registers: &[Register]) -> Instruction {
    let padded = [0, 1, 2].map(|index| registers[index.min(registers.len() - 1)]);
    let operands = Operands { to, left: padded[0], right: padded[1] };
    match (primitive, Relation::of(primitive)) {
        (_, Some(relation)) => Instruction::Compare(relation, operands),
        (Primitive::Operator(Operator::Add), _) => Instruction::Add(operands),
        (Primitive::Operator(Operator::Subtract), _) => Instruction::Subtract(operands),
        (Primitive::Operator(_), _) => Instruction::Multiply(operands),
        (Primitive::Constant(Constant::Divide), _) => Instruction::Divide(operands),
        (Primitive::Constant(Constant::Remainder), _) => Instruction::Remainder(operands),
        (Primitive::Constant(constant), _) => Instruction::Compute(constant, to, padded),
    }
}

/// The instruction for `primitive` whose right operand is a small number, if there is one.
fn with_number(primitive: Primitive) -> Option<fn(Operands<Value>) -> Instruction> {
    Some(match primitive {
        Primitive::Operator(Operator::Add) => Instruction::AddNumber,
        Primitive::Operator(Operator::Subtract) => Instruction::SubtractNumber,
        Primitive::Operator(Operator::Multiply) => Instruction::MultiplyNumber,
        Primitive::Constant(Constant::Divide) => Instruction::DivideNumber,
        Primitive::Constant(Constant::Remainder) => Instruction::RemainderNumber,
        _ => return None,
    })
}
