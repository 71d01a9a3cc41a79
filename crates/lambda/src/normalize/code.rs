//! All the definitions that a term needs, in one flat array.

use std::sync::Arc;

use retype_kernel::{Body, Constant, Environment, Literal, Name, Operator, Symbol, Term, TermId};
use rustc_hash::FxHashMap;

use crate::Lambda;

/// A position in [`Program::code`].
pub(super) type Address = u32;

#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    Var(u32),
    /// A position in [`Program::globals`].
    Global(u32),
    Constant(Constant),
    Int(i64),
    Bool(bool),
    /// A position in [`Program::strings`].
    String(u32),
    Lam(Option<Name>, Address),
    App(Address, Address),
    Let(Address, Address),
    Pair(Address, Address),
    If(Address, Address, Address),
    Binary(Operator, Address, Address),
}

#[derive(Default)]
pub(super) struct Program {
    pub(super) code: Vec<Instruction>,
    pub(super) strings: Vec<Arc<str>>,
    /// Each item with its code. An assumed one has none.
    pub(super) globals: Vec<(Symbol, Option<Address>)>,
    numbers: FxHashMap<Symbol, u32>,
}

impl Program {
    /// Compiles `term` and whatever it needs that is not compiled yet.
    pub(super) fn link(&mut self, term: &Body<Lambda>, env: &dyn Environment<Lambda>) -> Address {
        let mut next = self.globals.len();
        let entry = self.compile(term);
        while let Some(&(symbol, _)) = self.globals.get(next) {
            self.globals[next].1 = env.body(symbol).map(|body| self.compile(body));
            next += 1;
        }
        entry
    }

    /// A body lists children first, so each term keeps its position, moved by a constant.
    fn compile(&mut self, body: &Body<Lambda>) -> Address {
        let base = self.code.len();
        let at = |term: TermId| (base + term.position()) as Address;
        for (id, term) in body.terms().iter() {
            let instruction = match *term {
                Term::Var(index) => Instruction::Var(index.0),
                Term::Global(symbol) => Instruction::Global(self.number(symbol)),
                Term::Constant(constant) => Instruction::Constant(constant),
                Term::Literal(Literal::Int(n)) => Instruction::Int(n),
                Term::Literal(Literal::Bool(b)) => Instruction::Bool(b),
                Term::Literal(Literal::String(ref text)) => {
                    self.strings.push(text.clone());
                    Instruction::String(self.strings.len() as u32 - 1)
                }
                Term::Lam(_, inner) => Instruction::Lam(body.terms().meta(id).name, at(inner)),
                Term::App(function, arg) => Instruction::App(at(function), at(arg)),
                Term::Let(value, inner) => Instruction::Let(at(value), at(inner)),
                Term::Pair(left, right) => Instruction::Pair(at(left), at(right)),
                Term::If(test, yes, no) => Instruction::If(at(test), at(yes), at(no)),
                Term::Binary(op, left, right) => Instruction::Binary(op, at(left), at(right)),
                Term::Ascribe(inner, _) => self.code[at(inner) as usize],
                Term::Own(own) => match own {},
            };
            self.code.push(instruction);
        }
        at(body.root())
    }

    fn number(&mut self, symbol: Symbol) -> u32 {
        *self.numbers.entry(symbol).or_insert_with(|| {
            self.globals.push((symbol, None));
            self.globals.len() as u32 - 1
        })
    }
}
