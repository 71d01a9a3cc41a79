//! The instructions that test one value of a `match`, and fetch its fields.

use rustc_hash::FxHashMap;

use super::Matcher;
use crate::normalize::code::{Detour, Search, append};
use crate::normalize::emit::Label;
use crate::normalize::instruction::{Comparison, Instruction, Register, Relation, UNPACKED};
use crate::normalize::tree::Key;
use crate::normalize::value::{Head, Value};

/// Up to this many numbers are compared one by one.
const FEW_NUMBERS: usize = 3;
/// A jump table ends where this many constructors in a row have no case.
const WIDEST_GAP: u32 = 16;

impl Matcher<'_, '_> {
    /// The registers in which the jump to the case for `key` has put the first fields.
    pub(super) fn unpacked(&mut self, key: Key) -> FxHashMap<u32, Register> {
        let count = match key {
            Key::Head(head) if !head.has_kind_of(Value::bool(true).head()) => {
                self.emitter.program.shapes.layout(head.shape()).fields.min(UNPACKED as u32)
            }
            _ => 0,
        };
        (0..count).map(|index| (index, self.emitter.claim(self.emitter.path.top, false))).collect()
    }

    pub(super) fn field(&mut self, from: Register, key: Key, index: u32) -> Register {
        let (Key::Head(head) | Key::Record(head)) = key else {
            unreachable!("a literal has no field")
        };
        let to = self.emitter.path.top;
        self.test(Instruction::Field { to, from, head, index });
        self.emitter.claim(to, false)
    }

    fn test(&mut self, instruction: Instruction) {
        self.emitter.add_with(instruction, Detour::Suspend(self.suspend.0));
    }

    /// Goes to the label of the key that `subject` has, or to `fail`. The first case must come next.
    pub(super) fn dispatch(&mut self, subject: Register, keys: &[(Key, Label)], fail: Label) {
        let (mut heads, mut literals, mut numbers) = (Vec::new(), FxHashMap::default(), Vec::new());
        for &(key, label) in keys {
            match key {
                Key::Record(_) => return,
                Key::Head(head) => heads.push((head, label)),
                Key::String(number) => _ = literals.insert(number.into(), label.0),
                Key::Int(number) => {
                    literals.insert(number, label.0);
                    numbers.extend(Value::small(number).map(|small| (small, label)));
                }
            }
        }
        if !heads.is_empty() {
            self.jump_tables(subject, heads, fail);
        } else if numbers.len() == keys.len() && numbers.len() <= FEW_NUMBERS {
            self.comparisons(subject, &numbers, fail);
        } else {
            let search =
                Search { is_of_strings: matches!(keys[0].0, Key::String(_)), targets: literals };
            let table = append(&mut self.emitter.program.searches, search);
            self.test(Instruction::Search { subject, table, otherwise: fail.0 });
        }
    }

    fn comparisons(&mut self, left: Register, numbers: &[(Value, Label)], fail: Label) {
        let mut compare = |relation, right, otherwise: Label| {
            let comparison = Comparison { relation, left, right, otherwise: otherwise.0 };
            self.test(Instruction::UnlessRelatedToNumber(comparison));
        };
        numbers[1..]
            .iter()
            .for_each(|&(number, label)| compare(Relation::DIFFERENT, number, label));
        compare(Relation::EQUAL, numbers[0].0, fail);
    }

    fn jump_tables(&mut self, subject: Register, mut heads: Vec<(Head, Label)>, fail: Label) {
        heads.sort_unstable_by_key(|&(head, _)| head);
        let mut runs = heads.chunk_by(|a, b| b.0.after(a.0) <= WIDEST_GAP).peekable();
        while let Some(run) = runs.next() {
            let is_last = runs.peek().is_none();
            let otherwise = if is_last { fail } else { self.emitter.label() };
            let (jumps, first) = (&mut self.emitter.program.jumps, run[0].0);
            let table = jumps.len();
            for &(head, label) in run {
                jumps.resize(table + head.after(first) as usize, fail.0);
                jumps.push(label.0);
            }
            let (count, table, to) =
                ((jumps.len() - table) as u32, table as u32, self.emitter.path.top);
            self.test(Instruction::Switch {
                subject,
                to,
                first,
                count,
                table,
                otherwise: otherwise.0,
            });
            if !is_last {
                self.emitter.place(otherwise, self.emitter.path);
            }
        }
    }
}
