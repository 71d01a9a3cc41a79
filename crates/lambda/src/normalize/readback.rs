//! From a value to the term that it denotes, evaluating under binders on the way.

use retype_kernel::{
    Body, Constant, Level, Limit, Literal, Meta, Name, Operator, Store, Term, TermId,
};

use super::Failure;
use super::code::{Address, Instruction};
use super::heap::{Cell, Ref};
use super::machine::Machine;
use crate::Lambda;

#[derive(Clone, Copy)]
struct Place {
    depth: u32,
    speculating: bool,
}

enum Task {
    /// Reads the last of the machine's roots.
    Read(Place),
    /// Builds a term from the last results.
    Build(Shape),
}

#[derive(Clone, Copy)]
enum Shape {
    Lam(Option<Name>),
    App,
    Pair,
    If,
    Binary(Operator),
    /// `cons` applied to one result, or to two.
    Cons {
        has_tail: bool,
    },
}

struct Reader<'a> {
    machine: Machine<'a>,
    store: Store<Lambda>,
    tasks: Vec<Task>,
    results: Vec<TermId>,
}

pub(super) fn normal_form(
    mut machine: Machine<'_>,
    entry: Address,
) -> Result<Body<Lambda>, Failure> {
    let root = machine.delay(entry, Ref::NONE);
    machine.roots.push(root);
    let tasks = vec![Task::Read(Place { depth: 0, speculating: false })];
    let mut reader = Reader { machine, store: Store::default(), tasks, results: Vec::new() };
    while let Some(task) = reader.tasks.pop() {
        match task {
            Task::Read(place) => reader.read(place)?,
            Task::Build(shape) => reader.build(shape),
        }
        let size = reader.store.terms.node_count() + reader.tasks.len();
        if reader.machine.limits.exceeded(Limit::Output, size) {
            return Err(Failure::Limit(Limit::Output));
        }
    }
    let root = reader.result();
    Ok(reader.store.into_body(root))
}

impl Reader<'_> {
    fn read(&mut self, place: Place) -> Result<(), Failure> {
        let cell = self.machine.roots.pop().expect("each read has its root");
        self.machine.speculating = place.speculating;
        let program = self.machine.program;
        let leaf = match self.machine.force(cell)? {
            Cell::Int(n) => Term::Literal(Literal::Int(n)),
            Cell::Bool(b) => Term::Literal(Literal::Bool(b)),
            Cell::String(text) => {
                Term::Literal(Literal::String(program.strings[text as usize].clone()))
            }
            Cell::Constant(constant) => Term::Constant(constant),
            Cell::Var(level) => Term::Var(level.index(place.depth as usize)),
            Cell::Assumed(global) => Term::Global(program.globals[global as usize].0),
            compound => {
                self.open(compound, place);
                return Ok(());
            }
        };
        self.results.push(self.store.add(leaf));
        Ok(())
    }

    fn open(&mut self, value: Cell, place: Place) {
        let unsure = Place { speculating: true, ..place };
        match value {
            Cell::Closure(address, env) => {
                let (name, body) = self.machine.lambda(address);
                let variable = self.machine.heap.alloc(Cell::Var(Level(place.depth)));
                let env = self.machine.heap.alloc(Cell::Env(variable, env));
                let body = self.machine.delay(body, env);
                self.schedule(
                    Shape::Lam(name),
                    &[body],
                    Place { depth: place.depth + 1, ..unsure },
                );
            }
            Cell::Pair(left, right) => self.schedule(Shape::Pair, &[left, right], place),
            Cell::PartialCons(head) => {
                self.schedule(Shape::Cons { has_tail: false }, &[head], unsure)
            }
            Cell::Cons(head, tail) => {
                self.schedule(Shape::Cons { has_tail: true }, &[head, tail], place)
            }
            Cell::App(function, arg) => self.schedule(Shape::App, &[function, arg], unsure),
            Cell::Binary(op, left, right) => {
                self.schedule(Shape::Binary(op), &[left, right], place)
            }
            Cell::If(test, address, env) => {
                let Instruction::If(_, yes, no) = self.machine.program.code[address as usize]
                else {
                    unreachable!("a stuck conditional holds an `if`");
                };
                let parts = [test, self.machine.delay(yes, env), self.machine.delay(no, env)];
                self.schedule(Shape::If, &parts, unsure);
            }
            _ => unreachable!("the machine returns only values"),
        }
    }

    fn schedule(&mut self, shape: Shape, parts: &[Ref], place: Place) {
        self.tasks.push(Task::Build(shape));
        self.tasks.extend(parts.iter().map(|_| Task::Read(place)));
        self.machine.roots.extend(parts.iter().rev());
    }

    fn result(&mut self) -> TermId {
        self.results.pop().expect("a shape's parts are read before it is built")
    }

    fn build(&mut self, shape: Shape) {
        let last = self.result();
        let mut meta = Meta::default();
        let term = match shape {
            Shape::Lam(name) => {
                meta = meta.named(name);
                Term::Lam(None, last)
            }
            Shape::App => Term::App(self.result(), last),
            Shape::Pair => Term::Pair(self.result(), last),
            Shape::Binary(op) => Term::Binary(op, self.result(), last),
            Shape::If => {
                let yes = self.result();
                Term::If(self.result(), yes, last)
            }
            Shape::Cons { has_tail } => {
                let mut function = self.store.add(Term::Constant(Constant::Cons));
                if has_tail {
                    let head = self.result();
                    function = self.store.add(Term::App(function, head));
                }
                Term::App(function, last)
            }
        };
        self.results.push(self.store.add_with(term, meta));
    }
}
