//! Which registers the rest of a block still reads.
//!
//! The collector clears the others. Otherwise `length xs + 1` would keep all of `xs` while `length` walks it.

use retype_kernel::grow;

use super::code::{Address, Detour, Program};
use super::emit::bit;
use super::instruction::{Call, Comparison, Instruction, Register, UNPACKED};
use super::value::Value;

/// A set of registers. Those past the first 64 have no bit, and always count as live.
type Registers = u64;

/// The live registers at each address that was asked about.
#[derive(Default)]
pub(super) struct Liveness(Vec<Option<Registers>>);

fn set(registers: &[Register]) -> Registers {
    registers.iter().fold(0, |set, &register| set | bit(register))
}

fn below(register: Register) -> Registers {
    bit(register).wrapping_sub(1)
}

fn range(first: Register, count: u32) -> Registers {
    below(first + count) & !below(first)
}

impl Liveness {
    /// Blanks the registers of `frame` that the code from `address` on does not read. The link stays.
    pub(super) fn clear_dead(&mut self, program: &Program, address: Address, frame: &mut [Value]) {
        self.0.resize(program.code.len(), None);
        let mut dead = !self.live(program, address) & below(frame.len() as Register) & !bit(0);
        while dead != 0 {
            frame[dead.trailing_zeros() as usize] = Value::BLANK;
            dead &= dead - 1;
        }
    }

    /// A block has no loop, so this ends.
    fn live(&mut self, program: &Program, address: Address) -> Registers {
        if let Some(known) = self.0[address as usize] {
            return known;
        }
        let live = grow(|| self.usual(program, address) | self.on_detour(program, address));
        self.0[address as usize] = Some(live);
        live
    }

    fn on_detour(&mut self, program: &Program, address: Address) -> Registers {
        match program.note(address).detour {
            Detour::Postpone(target) | Detour::Suspend(target) => self.live(program, target),
            _ => 0,
        }
    }

    fn usual(&mut self, program: &Program, address: Address) -> Registers {
        use Instruction::*;
        let mut live = |address| self.live(program, address);
        let (read, written) = match program.code[address as usize] {
            Load(to, _) => (0, bit(to)),
            Move1(to, from) => (set(&from), range(to, 1)),
            Move2(to, from) => (set(&from), range(to, 2)),
            Move3(to, from) => (set(&from), range(to, 3)),
            Move4(to, from) => (set(&from), range(to, 4)),
            Move5(to, from) => (set(&from), range(to, 5)),
            Move6(to, from) => (set(&from), range(to, 6)),
            Slide { to, from, count } => (range(from, count), range(to, count)),
            Build1(to, _, fields) => (set(&fields), bit(to)),
            Build2(to, _, fields) => (set(&fields), bit(to)),
            Build3(to, _, fields) | Compute(_, to, fields) => (set(&fields), bit(to)),
            Build4(to, _, fields) => (set(&fields), bit(to)),
            Build5(to, _, fields) => (set(&fields), bit(to)),
            BuildWide { to, count, .. } => (range(to, count), bit(to)),
            Update { to, count, .. } => (range(to, count + 1), bit(to)),
            Fill { object, from, .. } => (set(&[object, from]), 0),
            Force(register) => (bit(register), 0),
            Distant { to, environment: from, .. } | Field { to, from, .. } => (bit(from), bit(to)),
            AddNumber(it) | SubtractNumber(it) | MultiplyNumber(it) | DivideNumber(it)
            | RemainderNumber(it) => (bit(it.left), bit(it.to)),
            Add(it) | Subtract(it) | Multiply(it) | Divide(it) | Remainder(it) | Compare(_, it) => {
                (set(&[it.left, it.right]), bit(it.to))
            }
            Call(call) | DelayCall(call) => (inputs(call), bit(call.offset)),
            Apply(call) | DelayApply(call) => (inputs(call) | bit(call.target), bit(call.offset)),

            Unless { test: left, otherwise }
            | UnlessRelatedToNumber(Comparison { left, otherwise, .. }) => {
                (bit(left) | live(otherwise), 0)
            }
            UnlessRelated(it) => (set(&[it.left, it.right]) | live(it.otherwise), 0),
            Jump(target) => return live(target),
            Switch { subject, to, count, table, otherwise, .. } => {
                let cases = &program.jumps[table as usize..][..count as usize];
                let after = cases.iter().fold(live(otherwise), |set, &case| set | live(case));
                return bit(subject) | after & !range(to, UNPACKED as u32);
            }
            Search { subject, table, otherwise } => {
                let cases = program.searches[table as usize].targets.values();
                return cases.fold(bit(subject) | live(otherwise), |set, &case| set | live(case));
            }
            Suspend { number, .. } => {
                let code = &program.matches[number as usize];
                let by_arms = code.arms.iter().fold(0, |set, arm| {
                    let by_guard = arm.guard.map_or(0, |it| live(it.condition) | bit(it.tried.0));
                    set | by_guard | live(arm.body)
                });
                return by_arms & below(code.top) | bit(code.top);
            }
            TailCall { count, .. } => return range(1, count),
            TailApply { count, .. } => return range(1, count + 1),
            Return { from, .. } => return bit(from),
            Memoize | Halt => return range(1, 2),
            ReturnValue { .. } | Malformed => return 0,
        };
        read | live(address + 1) & !written
    }
}

fn inputs(call: Call) -> Registers {
    range(call.offset + 1, call.count)
}
