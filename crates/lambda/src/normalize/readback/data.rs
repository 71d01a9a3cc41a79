//! Reading back records, and a `match` that is suspended.

use retype_kernel::data::{Arm, Field, Form, Match, Record};
use retype_kernel::{Meta, Symbol, TermId};

use super::{Place, Reader, Task, variable};
use crate::normalize::Failure;
use crate::normalize::code::ArmCode;
use crate::normalize::value::Value;

impl Reader<'_, '_> {
    /// A suspended `match` keeps all its arms, but for those whose guards were tried.
    pub(super) fn open_match(
        &mut self,
        number: u32,
        saved: Value,
        place: Place,
    ) -> Result<(), Failure> {
        // Register `r` is at `r - 1`, and the subject comes last.
        let mut frame = self.machine.fields(saved).to_vec();
        let subject = frame.pop().expect("a suspended `match` has its subject");
        let was_tried = |arm: &ArmCode| {
            arm.guard
                .is_some_and(|it| frame[it.tried.0 as usize - 1].number() >> it.tried.1 & 1 == 1)
        };
        let code = &self.machine.program.matches[number as usize];
        let arms: Vec<_> = (0..code.arms.len()).filter(|&it| !was_tried(&code.arms[it])).collect();
        self.tasks.push(Task::Match { arms: arms.len() as u32, is_let: code.is_let });
        for arm in arms.into_iter().rev() {
            self.tasks.push(Task::Arm { number, arm: arm as u32 });
            let code = &self.machine.program.matches[number as usize].arms[arm];
            let mut inputs = frame.clone();
            inputs.resize(code.top as usize - 1, Value::BLANK);
            for (&register, level) in code.registers.iter().zip(place.depth..) {
                inputs[register as usize - 1] = variable(level);
            }
            let depth = place.depth + code.registers.len() as u32;
            for entry in [code.body].into_iter().chain(code.guard.map(|guard| guard.condition)) {
                let part = self.machine.new_thunk(entry, &inputs)?;
                self.schedule(part, Place { depth, ..place });
            }
        }
        self.schedule(subject, place);
        Ok(())
    }

    pub(super) fn build_arm(&mut self, number: u32, arm: u32) -> TermId {
        let code = &self.machine.program.matches[number as usize].arms[arm as usize];
        let mut result = || self.results.pop().expect("an arm's parts are read before it is built");
        let (body, guard) = (result(), code.guard.map(|_| result()));
        let pattern = self.store.import(&code.pattern);
        Arm::add(&mut self.store, [&[], &code.names], (pattern, guard, body), Meta::default())
    }

    pub(super) fn build_match(&mut self, arms: u32, is_let: bool) -> TermId {
        let arms = self.last_results(arms as usize);
        let subject = self.result();
        self.add_form(&Form::Match(Match { subject, arms, is_let }))
    }

    /// A record has its fields in the order of the declaration.
    pub(super) fn build_record(&mut self, ty: u32) -> TermId {
        let members = &self.machine.program.shapes.record_types[ty as usize].members;
        let fields = self.fields(members.iter().map(|member| member.symbol).collect());
        self.add_form(&Form::Record(Record { ty: None, base: None, fields }))
    }

    pub(super) fn build_update(&mut self, number: u32) -> TermId {
        let written = &self.machine.program.updates[number as usize].fields;
        let fields = self.fields(written.iter().map(|&(_, symbol)| symbol).collect());
        let base = Some(self.result());
        self.add_form(&Form::Record(Record { ty: None, base, fields }))
    }

    pub(super) fn build_projection(&mut self, symbol: Symbol) -> TermId {
        let value = self.result();
        self.add_form(&Form::Project(Field { symbol, label: Meta::default(), value }))
    }

    /// The fields with these items, whose values are the last results.
    fn fields(&mut self, symbols: Vec<Symbol>) -> Vec<Field> {
        let values = self.last_results(symbols.len());
        let field = |(symbol, value)| Field { symbol, label: Meta::default(), value };
        symbols.into_iter().zip(values).map(field).collect()
    }

    fn add_form(&mut self, form: &Form) -> TermId {
        form.add_to(&mut self.store, Meta::default())
    }
}
