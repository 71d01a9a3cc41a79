//! Emitting calls, closures and recursive groups.

use retype_kernel::Constant;

use super::{Emitter, Label, Path, UNBUILT, bit};
use crate::normalize::code::{Address, Detour, Program};
use crate::normalize::instruction::{Call, Instruction, Primitive, Register};
use crate::normalize::shape::{Shape, ShapeId};
use crate::normalize::tree::{BlockId, Callee, Expr, ExprId, Variable};
use crate::normalize::value::{Head, Kind, Link};

/// The most nodes that an optional expression may have to be attempted in place.
const CHEAP_NODES: usize = 24;

/// The optional call that stands in for a cheap expression, if an attempt at it cannot finish.
pub(super) struct Postponed {
    start: Label,
    /// Where the attempt ends.
    end: Label,
    path: Path,
    shape: ShapeId,
    inputs: Vec<Register>,
}

/// Gives the calls from `start` on their addresses, in place of the shapes that stood for them.
pub(in crate::normalize) fn resolve_calls(program: &mut Program, start: Address) {
    let mut most_args = 0;
    for instruction in &mut program.code[start as usize..] {
        match instruction {
            Instruction::Call(Call { target: entry, .. })
            | Instruction::DelayCall(Call { target: entry, .. })
            | Instruction::TailCall { entry, .. } => {
                *entry = program.shapes.layout(ShapeId(*entry)).entry;
            }
            Instruction::Apply(Call { count, .. }) | Instruction::TailApply { count, .. } => {
                most_args = most_args.max(*count);
            }
            _ => {}
        }
    }
    program.add_appliers(most_args);
}

fn detour(is_optional: bool) -> Detour {
    if is_optional { Detour::Optional } else { Detour::None }
}

impl Emitter<'_> {
    pub(super) fn tail_call(&mut self, callee: Callee, args: &[ExprId]) {
        let (mut sources, count) = (self.values(args.iter().rev()), args.len() as u32);
        if let Callee::Computed(function) = callee {
            sources.push(self.value(function));
        }
        self.gather(1, &sources);
        self.path.reductions += 1;
        let steps = self.steps();
        self.add(match callee {
            Callee::Known(shape) => Instruction::TailCall { entry: shape.0, count, steps },
            Callee::Computed(_) => Instruction::TailApply { count, steps },
        });
    }

    pub(super) fn call(&mut self, callee: Callee, args: &[ExprId], is_optional: bool) -> Register {
        let (offset, count) = (self.path.top, args.len() as u32);
        // Skipping the link's register lets the arguments be computed in place. The collector must be
        // able to tell that it holds nothing, which it can for those that have a bit.
        self.path.top += u32::from(bit(offset) != 0);
        let mut sources = self.values(args.iter().rev());
        let (form, target): (fn(_) -> _, _) = match callee {
            Callee::Known(shape) => (Instruction::Call, shape.0),
            Callee::Computed(function) => match self.value(function) {
                function if function < offset => (Instruction::Apply, function),
                temporary => {
                    sources.push(temporary);
                    (Instruction::Apply, offset + count + 1)
                }
            },
        };
        self.gather(offset + 1, &sources);
        self.path.reductions += 1;
        let call = self.next_call(target, offset, count);
        self.add_with(form(call), detour(is_optional));
        self.claim(offset, !is_optional)
    }

    pub(super) fn run(&mut self, id: BlockId, is_optional: bool) -> Register {
        let (block, path) = (&self.tree.blocks[id], self.path);
        let inputs = self.captured(id);
        if !is_optional || !self.is_cheap(block.body, &mut { CHEAP_NODES }) {
            let call = self.frame(path.top, block.shape, &inputs);
            self.add_with(Instruction::Call(call), detour(is_optional));
            return self.claim(path.top, !is_optional);
        }
        let (start, end) = (self.label(), self.label());
        self.attempting = Some(start);
        self.value(block.body);
        self.attempting = None;
        self.postponed.push(Postponed { start, end, path, shape: block.shape, inputs });
        self.place(end, self.path);
        self.claim(path.top, false)
    }

    /// Whether `expression` has at most `nodes` nodes, none of which calls or allocates.
    fn is_cheap(&self, expression: ExprId, nodes: &mut usize) -> bool {
        let Some(left) = nodes.checked_sub(1) else { return false };
        *nodes = left;
        match self.tree.expressions[expression] {
            Expr::Value(_) | Expr::Variable(_) => left + 1 < CHEAP_NODES,
            Expr::Field { object, .. } => self.is_cheap(object, nodes),
            Expr::Compute(
                Primitive::Constant(
                    Constant::Concat
                    | Constant::StringSlice
                    | Constant::StringOfCode
                    | Constant::StringOfInt
                    | Constant::Error,
                ),
                _,
            ) => false,
            Expr::Compute(_, ref operands) => operands.iter().all(|&it| self.is_cheap(it, nodes)),
            _ => false,
        }
    }

    /// Emits the calls that failed attempts go to. They come last, out of the way of the usual path.
    pub(super) fn emit_postponed(&mut self) {
        for Postponed { start, end, path, shape, inputs } in std::mem::take(&mut self.postponed) {
            self.place(start, Path { top: path.top, ..Path::default() });
            let call = self.frame(path.top, shape, &inputs);
            self.add_with(Instruction::Call(call), Detour::Optional);
            self.claim(path.top, false);
            self.add(Instruction::Jump(end.0));
        }
    }

    /// Puts `inputs` in place for a call of the code of `shape`.
    fn frame(&mut self, offset: Register, shape: ShapeId, inputs: &[Register]) -> Call {
        self.gather(offset + 1, inputs);
        self.next_call(shape.0, offset, inputs.len() as u32)
    }

    /// The operands of a call that is the next instruction.
    fn next_call(&mut self, target: u32, offset: Register, count: u32) -> Call {
        let link = Link::new(self.program.next_address() + 1, offset);
        Call { link, target, offset, count, steps: self.steps() }
    }

    /// The registers of what `block` captures. If it has an environment, that is built and comes last.
    pub(super) fn captured(&mut self, block: BlockId) -> Vec<Register> {
        let captures = &self.tree.blocks[block].captures;
        let mut inputs: Vec<_> = captures.near.iter().map(|&it| self.registers[it]).collect();
        if let Some(environment) = &captures.environment {
            let outer = if environment.has_outer { self.environment } else { UNBUILT };
            let variables = environment.variables.iter().map(|&it| self.registers[it]);
            let fields: Vec<_> = [outer].into_iter().chain(variables).collect();
            let head = self.program.shapes.head(Kind::Record, Shape::Internal, fields.len());
            inputs.push(self.build(self.path.top, head, &fields));
        }
        inputs
    }

    pub(super) fn closure(
        &mut self,
        to: Register,
        block: BlockId,
        fields: &[Register],
    ) -> Register {
        self.build(to, Head::new(Kind::Function, self.tree.blocks[block].shape), fields)
    }

    /// Builds each member with holes for itself and the later ones, and then fills the holes.
    pub(super) fn group(&mut self, members: &[(Variable, BlockId)]) {
        members.iter().for_each(|&(variable, _)| self.registers[variable] = UNBUILT);
        let mut holes = Vec::new();
        for &(variable, id) in members {
            let (block, inputs) = (&self.tree.blocks[id], self.captured(id));
            let (object, is_thunk) = (self.path.top, block.parameters.is_empty());
            if is_thunk {
                let call = self.frame(object, block.shape, &inputs);
                self.add(Instruction::DelayCall(call));
                self.claim(object, false);
            } else {
                self.closure(object, id, &inputs);
            }
            // A thunk starts with its state, and an environment with its link.
            let near = (u32::from(is_thunk)..).zip(&block.captures.near).map(|it| (object, it));
            let distant = block.captures.environment.iter().flat_map(|it| (1..).zip(&it.variables));
            let all = near.chain(distant.map(|it| (inputs[inputs.len() - 1], it)));
            holes.extend(all.filter(|(_, (_, captured))| self.registers[**captured] == UNBUILT));
            self.registers[variable] = object;
        }
        for (object, (index, &captured)) in holes {
            self.add(Instruction::Fill { object, index, from: self.registers[captured] });
        }
    }
}
