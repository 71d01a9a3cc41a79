//! Strong normalisation: compile a term for a register machine, evaluate it lazily, and read the value back.
//!
//! ```text
//! term ─lift→ tree ─emit→ instructions ─machine→ value ─readback→ normal form
//! ```
//!
//! Reading back a function runs its body on fresh variables. An operation that meets one cannot finish,
//! and gives a *neutral* value, which records the operation and is read back as such.
//!
//! Nothing here recurses on the size of a value. Pending work is on explicit stacks, and values
//! are in a collected heap, so the limits on steps and memory are the only ones.

mod code;
mod emit;
mod heap;
mod instruction;
mod lift;
mod liveness;
mod machine;
mod readback;
mod shape;
mod text;
mod tree;
mod value;

use std::mem::take;

use retype_kernel::{Body, Code, Diagnostic, Environment, Fault, Limit, Limits, Operator, Span};

use self::code::Program;
use self::liveness::Liveness;
use self::machine::{Machine, Strategy};
use self::readback::normal_form;
use crate::Lambda;

/// Why evaluation stopped.
#[derive(Debug)]
enum Failure {
    Limit(Limit),
    /// The system has refused memory.
    Exhausted,
    /// The program has more instructions than a tag can number.
    TooMuchCode,
    /// A value needs itself, and so would use up any number of steps.
    Cycle,
    /// A speculation is about to do something costly, which had better wait until it is needed.
    NotWorthSpeculating,
    Overflow(i64, Operator, i64),
    EmptyList(&'static str),
    /// What was needed, and what was there.
    Stuck(&'static str, &'static str),
    Fault(Box<Fault>),
    /// A `match` has met a value of a type that none of its patterns has.
    NoArm,
    Malformed,
}

impl Failure {
    /// Whether the steps or the memory have run out, for which speculations may be to blame.
    fn is_lack_of_room(&self) -> bool {
        matches!(self, Self::Limit(Limit::Steps | Limit::Memory) | Self::Exhausted)
    }
}

impl From<std::collections::TryReserveError> for Failure {
    fn from(_: std::collections::TryReserveError) -> Self {
        Self::Exhausted
    }
}

/// Finds normal forms, compiling each definition the first time that it is needed.
pub struct Normalizer<'a> {
    env: &'a dyn Environment<Lambda>,
    limits: Limits,
    program: Program,
    liveness: Liveness,
}

impl<'a> Normalizer<'a> {
    /// A normaliser for terms that mention the items of `env`. One with no body stays as it is.
    /// `env` must give the signatures of constructors and fields, which have their roles.
    pub fn new(env: &'a dyn Environment<Lambda>, limits: Limits) -> Self {
        Self { env, limits, program: Program::default(), liveness: Liveness::default() }
    }

    /// The normal form of `term`, which normal-order reduction would reach.
    ///
    /// # Errors
    /// If a limit is passed, or an operation fails outside any function or undecided branch.
    pub fn normalize(&mut self, term: &Body<Lambda>) -> Result<Body<Lambda>, Diagnostic> {
        self.evaluate(term).map_err(|failure| self.diagnostic(failure))
    }

    fn evaluate(&mut self, term: &Body<Lambda>) -> Result<Body<Lambda>, Failure> {
        // If linking stops halfway, the next term starts from nothing.
        let (mut program, liveness) = (take(&mut self.program), take(&mut self.liveness));
        let shape = lift::link(&mut program, term, self.env)?;
        (self.program, self.liveness) = (program, liveness);
        let Self { program, liveness, limits, .. } = self;
        let mut machine = Machine::new(program, liveness, *limits, Strategy::Optimistic);
        let first = match normal_form(&mut machine, shape) {
            Err(failure) if failure.is_lack_of_room() && machine.may_have_wasted() => failure,
            outcome => return outcome,
        };
        drop(machine);
        normal_form(&mut Machine::new(program, liveness, *limits, Strategy::Lazy), shape)
            .map_err(|second| if second.is_lack_of_room() { first } else { second })
    }

    fn diagnostic(&self, failure: Failure) -> Diagnostic {
        let (code, message) = match failure {
            Failure::Limit(limit) => return self.limits.error(limit, Span::ITEM),
            Failure::Cycle => return self.limits.error(Limit::Steps, Span::ITEM),
            Failure::NotWorthSpeculating => unreachable!("it ends only the speculation"),
            Failure::TooMuchCode => {
                (Code::Limit, format!("this needs more than {} instructions of code", value::TAGS))
            }
            Failure::Exhausted => (
                Code::Limit,
                "the system ran out of memory before the limit of `--max-memory`".to_owned(),
            ),
            Failure::Overflow(left, op, right) => (
                Code::Overflow,
                format!("`{left} {} {right}` overflows the 64 bits of an `Int`", op.as_str()),
            ),
            Failure::EmptyList(function) => {
                (Code::EmptyList, format!("`{function}` was given the empty list"))
            }
            Failure::Stuck(needed, found) => {
                (Code::Stuck, format!("evaluation needs {needed}, but found {found}"))
            }
            Failure::Fault(fault) => (fault.code, fault.message),
            Failure::NoArm => (Code::Stuck, "no arm of a `match` fits its value".to_owned()),
            Failure::Malformed => {
                (Code::BadData, "a `match` or a record does not fit the declarations".to_owned())
            }
        };
        Diagnostic::new(code, Span::ITEM, message).with_label("while evaluating this")
    }
}
