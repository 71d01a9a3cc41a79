//! Emitting the guards and bodies of a `match`, so that they can also be read back if it is suspended.

use rustc_hash::FxHashSet;

use super::{Matcher, Place};
use crate::normalize::code::{Detour, Guard};
use crate::normalize::emit::{Label, Path};
use crate::normalize::instruction::{Instruction, Operands};
use crate::normalize::shape::Shape;
use crate::normalize::tree::{ExprId, Variable};
use crate::normalize::value::{Kind, Value};

/// How many guards one register can mark as tried.
const GUARDS_PER_REGISTER: u32 = 60;

impl Matcher<'_, '_> {
    /// Clears the marks of the guards. A suspended `match` leaves out the arms whose guards were tried.
    pub(super) fn begin(&mut self) {
        let (mut register, mut guards) = (0, 0);
        for arm in self.arms {
            if arm.guard.is_some() && guards % GUARDS_PER_REGISTER == 0 {
                register = self.emitter.load(Value::index(0));
            }
            self.flags.push((register, guards % GUARDS_PER_REGISTER));
            guards += u32::from(arm.guard.is_some());
        }
        self.emitter.path.reductions += 1;
        self.start = self.emitter.path;
        self.emitter.program.matches[self.number as usize].top = self.start.top;
    }

    pub(super) fn suspension(&mut self, label: Label, subject: Place, has_no_arm: bool) {
        self.emitter.place(label, self.start);
        let subject = self.register(subject);
        self.emitter.gather(self.start.top, &[subject]);
        let neutral = self.emitter.program.shapes.head(Kind::Neutral, Shape::Match(self.number), 1);
        let instruction = Instruction::Suspend { number: self.number, has_no_arm };
        self.emitter.add_with(instruction, Detour::Neutral(neutral));
    }

    /// Emits the arm `number`, whose pattern has matched.
    pub(super) fn take(&mut self, number: usize, bound: Vec<(Variable, Place)>, fail: Label) {
        let arm = &self.arms[number];
        self.bind(bound);
        let registers = arm.variables.iter().map(|&it| self.emitter.registers[it]).collect();
        let path = self.emitter.path;
        let guard = arm.guard.map(|condition| (condition, self.guard(condition)));
        self.emitter.path.evaluated = path.evaluated;
        let body = self.emitter.program.next_address();
        self.emitter.returned(arm.body);
        let guard = guard.map(|(condition, (label, failed))| {
            let tried @ (flags, bit) = self.flags[number];
            self.emitter.place(label, failed);
            let right = Value::index(1 << bit);
            self.emitter.add(Instruction::AddNumber(Operands { to: flags, left: flags, right }));
            self.emitter.add(Instruction::Jump(fail.0));
            let address = self.emitter.program.next_address();
            self.emitter.path = path;
            self.emitter.returned(condition);
            Guard { condition: address, tried }
        });
        let code = &mut self.emitter.program.matches[self.number as usize].arms[number];
        (code.registers, code.top, code.guard, code.body) = (registers, path.top, guard, body);
    }

    /// Gives each variable a register of its own, so that reading back can put a fresh variable there.
    fn bind(&mut self, bound: Vec<(Variable, Place)>) {
        let (mut taken, mut copied, mut sources) = (FxHashSet::default(), Vec::new(), Vec::new());
        for (variable, place) in bound {
            let register = self.register(place);
            if register >= self.start.top && taken.insert(register) {
                self.emitter.registers[variable] = register;
            } else {
                copied.push(variable);
                sources.push(register);
            }
        }
        let to = self.emitter.path.top;
        self.emitter.gather(to, &sources);
        copied
            .into_iter()
            .zip(to..)
            .for_each(|(it, register)| self.emitter.registers[it] = register);
    }

    /// Tests `condition`, and gives the label and the path for when it is false.
    fn guard(&mut self, condition: ExprId) -> (Label, Path) {
        let neutral = self.emitter.program.shapes.head(Kind::Neutral, Shape::If, 3);
        let failed = self.emitter.label();
        self.emitter.unless(condition, neutral, failed);
        (failed, self.emitter.path)
    }
}
