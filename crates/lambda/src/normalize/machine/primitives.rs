//! The operations on numbers, Booleans and strings.

use retype_kernel::{Builtin, Constant, Literal};

use super::Machine;
use crate::normalize::Failure;
use crate::normalize::code::{Address, Search};
use crate::normalize::heap::number;
use crate::normalize::instruction::Primitive;
use crate::normalize::shape::{Atom, Shape};
use crate::normalize::text::{Literals, Text};
use crate::normalize::value::{Head, Kind, Value};

/// Reading or writing this much of a string counts as a step, so the limit on steps bounds the time.
const BYTES_PER_STEP: usize = 256;
/// A string longer than this is built only once it is needed.
const LONGEST_SPECULATED: usize = 1 << 16;

/// All the strings that values can stand for.
#[derive(Clone, Copy)]
pub(super) struct Strings<'a> {
    pub(super) literals: &'a Literals,
    pub(super) texts: &'a [Text<Box<str>>],
}

impl<'a> Strings<'a> {
    fn get(self, value: Value) -> Option<Text<&'a str>> {
        if value.is(Kind::Literal) {
            return Some(self.literals[value.payload() as u32].view());
        }
        value.is(Kind::Text).then(|| self.texts[value.payload()].view())
    }

    /// The result of `constant`, if it takes no allocation and no more time than a step.
    #[inline(always)]
    pub(super) fn compute_in_place(
        self,
        constant: Constant,
        first: Value,
        second: Value,
    ) -> Option<Value> {
        match constant {
            Constant::Not => first.is(Kind::Bool).then(|| Value::bool(first == Value::bool(false))),
            Constant::Null => first.is(Kind::List).then(|| Value::bool(first == Value::NIL)),
            Constant::Negate => Value::index(0).subtract(first),
            // Equal literals have the same number.
            Constant::StringEqual if first.is(Kind::Literal) && second.is(Kind::Literal) => {
                Some(Value::bool(first == second))
            }
            _ => self.read(constant, first, second, BYTES_PER_STEP),
        }
    }

    /// The result of a constant that only reads strings, if it compares at most `most_bytes`.
    #[inline(never)]
    fn read(
        self,
        constant: Constant,
        first: Value,
        second: Value,
        most_bytes: usize,
    ) -> Option<Value> {
        let (a, b) = (self.get(first)?, self.get(second)?);
        match constant {
            Constant::StringLength => Some(Value::index(a.characters)),
            Constant::StringCode => {
                Value::small(a.bytes.chars().next().map_or(-1, |c| u32::from(c).into()))
            }
            _ if a.bytes.len().min(b.bytes.len()) > most_bytes => None,
            Constant::StringEqual => Some(Value::bool(a.bytes == b.bytes)),
            Constant::StringCompare => Value::small(a.bytes.cmp(b.bytes) as i64),
            _ => None,
        }
    }

    /// The case of `search` for `subject`, or none. It gives nothing for a subject of the wrong kind.
    #[inline(never)]
    pub(super) fn search(
        self,
        search: &Search,
        words: &[Value],
        subject: Value,
    ) -> Option<Option<Address>> {
        let key = match search.is_of_strings {
            true if subject.is(Kind::Literal) => Some(subject.payload() as i64),
            true => self.literals.find(self.get(subject)?.bytes).map(i64::from),
            false => Some(number(words, subject)?),
        };
        Some(key.and_then(|key| search.targets.get(&key).copied()))
    }
}

impl Machine<'_> {
    fn strings(&self) -> Strings<'_> {
        Strings { literals: &self.program.strings, texts: &self.heap.texts }
    }

    /// The literal that `value` is, if it is one.
    pub(in crate::normalize) fn literal(&self, value: Value) -> Option<Literal> {
        if let Some(number) = number(&self.heap.words, value) {
            Some(Literal::Int(number))
        } else if value.is(Kind::Literal) {
            Some(Literal::String(self.program.strings[value.payload() as u32].bytes.clone()))
        } else if value.is(Kind::Bool) {
            Some(Literal::Bool(value == Value::bool(true)))
        } else {
            self.strings().get(value).map(|text| Literal::String(text.bytes.into()))
        }
    }

    /// The result of `primitive` on `operands`, none of which is a thunk. It may be neutral.
    pub(super) fn compute(
        &mut self,
        primitive: Primitive,
        operands: &[Value],
    ) -> Result<Value, Failure> {
        let (shape, types) = match primitive {
            Primitive::Operator(op) => (Shape::Binary(op), &[Builtin::Int; 2][..]),
            Primitive::Constant(it @ Constant::Null) => {
                (Shape::Applied(Atom::Constant(it)), &[Builtin::List][..])
            }
            Primitive::Constant(it) => (Shape::Applied(Atom::Constant(it)), it.operands()),
        };
        let (operands, mut is_stuck) = (&operands[..types.len()], false);
        for (&operand, &ty) in operands.iter().zip(types) {
            let (fits, needed) = match ty {
                Builtin::Int => (operand.is_small() || operand.is(Kind::LargeInt), "a number"),
                Builtin::Bool => (operand.is(Kind::Bool), "a boolean"),
                Builtin::List => (operand.is(Kind::List), "a list"),
                _ => (self.strings().get(operand).is_some(), "a string"),
            };
            if !fits {
                self.wait_for(operand, needed)?;
                is_stuck = true;
            }
        }
        if !is_stuck && let Some(result) = self.result(primitive, operands)? {
            return Ok(result);
        }
        let head = self.program.shapes.head(Kind::Neutral, shape, operands.len());
        self.new_object(head, operands)
    }

    /// As [`Machine::compute`], for operands of the right kinds. It gives nothing if a failure is tolerated.
    fn result(
        &mut self,
        primitive: Primitive,
        operands: &[Value],
    ) -> Result<Option<Value>, Failure> {
        if let Primitive::Constant(constant) = primitive
            && let Some(result) = self.on_strings(constant, operands)?
        {
            return Ok(Some(result));
        }
        let literals: Vec<_> = operands.iter().filter_map(|&it| self.literal(it)).collect();
        let result = match (primitive, &literals[..]) {
            (Primitive::Operator(op), &[Literal::Int(left), Literal::Int(right)]) => {
                op.apply(left, right).ok_or(Failure::Overflow(left, op, right))
            }
            (Primitive::Operator(_), _) => unreachable!("the operands are numbers"),
            (Primitive::Constant(it), _) => {
                it.compute(&literals).map_err(|it| Failure::Fault(Box::new(it)))
            }
        };
        Ok(Some(match result {
            Ok(Literal::Bool(value)) => Value::bool(value),
            Ok(Literal::String(text)) => self.new_string(Text::new((*text).into()))?,
            Ok(Literal::Int(number)) => match Value::small(number) {
                Some(small) => small,
                None => self.new_object(Head::LARGE_INT, &Value::halves(number))?,
            },
            Err(failure) => return self.tolerate(failure).map(|()| None),
        }))
    }

    /// The result of a function on strings. [`Constant::compute`] would need copies of them, and would
    /// allocate before the limit on memory is checked.
    fn on_strings(
        &mut self,
        constant: Constant,
        operands: &[Value],
    ) -> Result<Option<Value>, Failure> {
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let [a, b] = [first, last].map(|it| self.strings().get(it).unwrap_or_default().bytes.len());
        if constant == Constant::Concat {
            if a + b > LONGEST_SPECULATED && self.is_speculating() {
                return Err(Failure::NotWorthSpeculating);
            }
            self.check_memory(a + b + a.max(b))?;
        }
        let Some(text) = self.strings().get(first) else { return Ok(None) };
        let (made, read) = match constant {
            Constant::Concat => {
                (Text::joined(&[text, self.strings().get(last).unwrap_or_default()])?, 0)
            }
            Constant::StringSlice => {
                // Decoding characters is far slower than copying bytes.
                const DECODING: usize = 8;
                let [start, end] =
                    [operands[1], last].map(|it| number(&self.heap.words, it).unwrap_or(0));
                let (part, decoded) = text.slice(start, end);
                (Text::joined(&[part])?, decoded * DECODING)
            }
            _ => {
                self.spend(a.min(b) / BYTES_PER_STEP);
                return Ok(self.strings().read(constant, first, last, usize::MAX));
            }
        };
        self.spend(read / BYTES_PER_STEP);
        self.new_string(made).map(Some)
    }

    fn new_string(&mut self, text: Text<Box<str>>) -> Result<Value, Failure> {
        self.spend(text.bytes.len() / BYTES_PER_STEP);
        Ok(self.heap.add_text(text)?)
    }
}
