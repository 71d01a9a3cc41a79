//! What each top-level item stands for, and compiling those that a term needs.

use std::borrow::Cow;

use retype_kernel::{Body, Constant, Environment, NoForm, Store, Symbol, Term, TermId, Terms};
use rustc_hash::FxHashMap;

use super::scope::Scope;
use super::{Lifter, Spine, bare, parameters};
use crate::Lambda;
use crate::normalize::Failure;
use crate::normalize::code::{Program, append};
use crate::normalize::emit::{emit, resolve_calls};
use crate::normalize::shape::{Atom, Shape, ShapeId};
use crate::normalize::tree::Tree;
use crate::normalize::value::{Head, Kind, TAGS, Value};

/// What a top-level item or a constant stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Value(Value),
    Function {
        shape: ShapeId,
        arity: usize,
    },
    Constructor {
        symbol: Symbol,
        head: Head,
        arity: usize,
    },
    /// One that takes arguments.
    Constant(Constant),
}

impl Meaning {
    pub(super) fn of(constant: Constant) -> Self {
        match constant {
            Constant::Nil => Self::Value(Value::NIL),
            Constant::Unit => Self::Value(Value::UNIT),
            _ => Self::Constant(constant),
        }
    }

    pub(super) fn arity(self) -> usize {
        match self {
            Self::Value(_) => 0,
            Self::Function { arity, .. } | Self::Constructor { arity, .. } => arity,
            Self::Constant(Constant::Cons | Constant::And | Constant::Or) => 2,
            Self::Constant(constant) => constant.operands().len().max(1),
        }
    }
}

/// What is compiled already.
#[derive(Default)]
pub(in crate::normalize) struct Meanings {
    items: FxHashMap<Symbol, Meaning>,
    /// The constants and constructors that are used as function values.
    wrappers: FxHashMap<Atom, ShapeId>,
}

/// A definition that is mentioned, and is yet to be compiled.
struct Job<'a> {
    body: Cow<'a, Body<Lambda>>,
    /// The part of `body` to compile.
    term: TermId,
    /// What the variable that `term` is under stands for, if it is under one.
    itself: Option<Meaning>,
    shape: ShapeId,
}

pub(super) struct Linker<'a> {
    pub(super) program: &'a mut Program,
    pub(super) env: &'a dyn Environment<Lambda>,
    jobs: Vec<Job<'a>>,
}

/// Compiles `term`, and whatever it needs that `program` lacks. Gives the shape of its code.
pub(in crate::normalize) fn link(
    program: &mut Program,
    term: &Body<Lambda>,
    env: &dyn Environment<Lambda>,
) -> Result<ShapeId, Failure> {
    let start = program.next_address();
    let mut linker = Linker { program, env, jobs: Vec::new() };
    let (parameters, _) = parameters(term.terms(), term.root());
    let shape = linker.program.shapes.add_function(&parameters, 0);
    linker.jobs.push(Job { body: Cow::Borrowed(term), term: term.root(), itself: None, shape });
    while let Some(job) = linker.jobs.pop() {
        linker.compile(&job);
        if linker.program.code.len().max(linker.program.shapes.layouts.len()) >= TAGS {
            return Err(Failure::TooMuchCode);
        }
    }
    resolve_calls(linker.program, start);
    Ok(shape)
}

impl<'a> Linker<'a> {
    fn compile(&mut self, job: &Job<'_>) {
        let (tree, scope) = (Tree::default(), Scope::default());
        let mut lifter = Lifter { linker: self, terms: job.body.terms(), tree, scope };
        job.itself.into_iter().for_each(|meaning| lifter.scope.bind_item(meaning));
        lifter.function(job.term, Some(job.shape));
        let tree = Tree { variables: lifter.scope.variables(), ..lifter.tree };
        emit(self.program, &tree);
    }

    pub(super) fn meaning(&mut self, symbol: Symbol) -> Meaning {
        if let Some(&known) = self.program.meanings.items.get(&symbol) {
            return known;
        }
        let meaning = match self.env.body(symbol) {
            Some(body) => self.define(body),
            None => self.declare(symbol),
        };
        self.program.meanings.items.insert(symbol, meaning);
        meaning
    }

    /// The meaning of an item without a body: a constructor, or something assumed.
    fn declare(&mut self, symbol: Symbol) -> Meaning {
        let shapes = &mut self.program.shapes;
        let role = self.env.signature(symbol).and_then(|ty| ty.role());
        let (head, arity) = match role.filter(|role| !role.of.is_record) {
            Some(role) => (shapes.declared(&role.of, role.tag), role.member().arity),
            None => (shapes.head(Kind::Neutral, Shape::Applied(Atom::Item(symbol)), 0), 0),
        };
        match arity {
            0 => Meaning::Value(Value::object(head, 0)),
            _ => Meaning::Constructor { symbol, head, arity },
        }
    }

    fn define(&mut self, body: &'a Body<Lambda>) -> Meaning {
        let terms = body.terms();
        if let Term::Constant(constant) = terms[body.root()]
            && !constant.is_marker()
        {
            return Meaning::of(constant);
        }
        let recursive = self.under_fix(terms, body.root());
        let term = recursive.unwrap_or(body.root());
        let (parameters, _) = parameters(terms, term);
        let shape = self.program.shapes.add_function(&parameters, 0);
        let meaning = if parameters.is_empty() {
            let position = 1 + append(&mut self.program.constants, shape) as usize;
            Meaning::Value(Value::with_payload(Kind::Thunk, position))
        } else {
            Meaning::Function { shape, arity: parameters.len() }
        };
        let itself = recursive.map(|_| meaning);
        self.jobs.push(Job { body: Cow::Borrowed(body), term, itself, shape });
        meaning
    }

    /// `e`, if `term` is `fix (fun x -> e)`.
    fn under_fix(&self, terms: &Terms<NoForm>, term: TermId) -> Option<TermId> {
        let Spine { head, args, .. } = Spine::of(terms, term);
        let (&[step], mut head) = (&args[..], &terms[head]) else { return None };
        if let Term::Global(symbol) = *head {
            head = self.env.body(symbol).map(|body| &body.terms()[body.root()])?;
        }
        match (head, &terms[bare(terms, step)]) {
            (Term::Constant(Constant::Fix), &Term::Lam(_, body)) => Some(body),
            _ => None,
        }
    }

    /// The first shape of `meaning`, which takes arguments, as a function value. For a constant or a
    /// constructor `c`, that is `fun x y -> c x y`.
    pub(super) fn as_function(&mut self, meaning: Meaning) -> ShapeId {
        let (atom, head) = match meaning {
            Meaning::Function { shape, .. } => return shape,
            Meaning::Constructor { symbol, .. } => (Atom::Item(symbol), Term::Global(symbol)),
            Meaning::Constant(constant) => (Atom::Constant(constant), Term::Constant(constant)),
            Meaning::Value(_) => unreachable!("a value takes no argument"),
        };
        if let Some(&known) = self.program.meanings.wrappers.get(&atom) {
            return known;
        }
        let (mut store, arity) = (Store::default(), meaning.arity());
        let applied = (0..arity as u32).rfold(store.add(head), |function, index| {
            let arg = store.var(index);
            store.add(Term::App(function, arg))
        });
        let wrapper = (0..arity).fold(applied, |body, _| store.add(Term::Lam(None, body)));
        let body = store.into_body(wrapper);
        let shape = self.program.shapes.add_function(&vec![Shape::Applied(atom); arity], 0);
        self.program.meanings.wrappers.insert(atom, shape);
        self.jobs.push(Job { term: body.root(), body: Cow::Owned(body), itself: None, shape });
        shape
    }
}
