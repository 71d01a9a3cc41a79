//! From a value to the term that it denotes, evaluating under binders on the way.

mod data;

use retype_kernel::{
    Body, Constant, Level, Limit, Literal, Meta, Name, NoForm, Store, Term, TermId,
};

use super::Failure;
use super::machine::Machine;
use super::shape::{Atom, Layout, Shape, ShapeId};
use super::value::{Head, Kind, Value};
use crate::Lambda;
use crate::erase::cons_sign;

/// A computed string counts against the limit on output as one node for this many bytes.
const BYTES_PER_NODE: usize = 16;
/// From this many nodes on, the result's arena grows by a large factor. Doubling it would touch twice the memory.
const FIRST_ROOM: usize = 20_000;
const MOST_SPARE_NODES: usize = 1 << 23;

/// Where in the result a value is read.
#[derive(Clone, Copy)]
struct Place {
    /// How many variables are in scope.
    depth: u32,
    /// Whether it is in a function or in an undecided branch, and so may never be evaluated.
    is_unsure: bool,
}

/// Work that is left. Each task but the first builds a term from the last results.
#[derive(Clone, Copy)]
enum Task {
    /// Reads the last of the machine's roots.
    Read(Place),
    Build(Shape),
    Match {
        arms: u32,
        is_let: bool,
    },
    /// One of the arms of the `match` with this number.
    Arm {
        number: u32,
        arm: u32,
    },
}

struct Reader<'m, 'a> {
    machine: &'m mut Machine<'a>,
    store: Store<Lambda>,
    tasks: Vec<Task>,
    results: Vec<TermId>,
    /// The size of the computed strings that have been read.
    text_bytes: usize,
}

/// The normal form of the closed term whose code has this `shape`.
pub(super) fn normal_form(
    machine: &mut Machine<'_>,
    shape: ShapeId,
) -> Result<Body<Lambda>, Failure> {
    let value = match machine.program.shapes.layout(shape) {
        Layout { missing: 0, entry, .. } => machine.new_thunk(entry, &[])?,
        _ => Value::object(Head::new(Kind::Function, shape), 0),
    };
    machine.roots.push(value);
    let tasks = vec![Task::Read(Place { depth: 0, is_unsure: false })];
    let mut reader =
        Reader { machine, store: Store::default(), tasks, results: Vec::new(), text_bytes: 0 };
    let mut room = FIRST_ROOM;
    while let Some(task) = reader.tasks.pop() {
        let built = match task {
            Task::Read(place) => reader.read(place)?,
            Task::Build(shape) => Some(reader.build(shape)),
            Task::Match { arms, is_let } => Some(reader.build_match(arms, is_let)),
            Task::Arm { number, arm } => Some(reader.build_arm(number, arm)),
        };
        reader.results.extend(built);
        reader.check_size()?;
        if reader.store.terms.node_count() >= room {
            room += (15 * room).min(MOST_SPARE_NODES);
            reader.make_room(room);
        }
    }
    let root = reader.result();
    Ok(reader.store.into_body(root))
}

impl Reader<'_, '_> {
    fn check_size(&self) -> Result<(), Failure> {
        let size =
            self.store.terms.node_count() + self.tasks.len() + self.text_bytes / BYTES_PER_NODE;
        let is_over = self.machine.limits.exceeded(Limit::Output, size);
        if is_over { Err(Failure::Limit(Limit::Output)) } else { Ok(()) }
    }

    /// Moves the terms to an arena for `nodes` nodes, in which they have the same ids.
    fn make_room(&mut self, nodes: usize) {
        let full = std::mem::replace(&mut self.store, Store::with_capacity(nodes)).terms;
        full.iter().for_each(|(id, term)| _ = self.store.add_with(term.clone(), full.meta(id)));
    }

    /// Gives the term for the next value or for its head, or nothing if only its parts come first.
    fn read(&mut self, place: Place) -> Result<Option<TermId>, Failure> {
        let value = self.machine.roots.pop().expect("each read has its root");
        self.machine.tolerates_failure = place.is_unsure;
        let value = self.machine.force(value)?;
        let leaf = if value.is(Kind::Variable) {
            Term::Var(Level(value.payload() as u32).index(place.depth as usize))
        } else if value.is_object() && !value.is(Kind::LargeInt) {
            return self.open(value, place);
        } else {
            self.machine.literal(value).map_or(Term::Constant(Constant::Unit), Term::Literal)
        };
        if let Term::Literal(Literal::String(text)) = &leaf
            && value.is(Kind::Text)
        {
            self.text_bytes += text.len();
        }
        Ok(Some(self.store.add(leaf)))
    }

    fn open(&mut self, object: Value, place: Place) -> Result<Option<TermId>, Failure> {
        let is_function = object.is(Kind::Function);
        let place =
            Place { is_unsure: place.is_unsure || is_function || object.is_neutral(), ..place };
        let shape = self.machine.program.shapes[object.shape()];
        let count = self.machine.fields(object).len();
        let field = |this: &Self, index| this.machine.heap.words[object.payload() + index];
        match shape {
            Shape::Lambda(_) => self.open_function(object, place)?,
            Shape::Match(number) => self.open_match(number, field(self, 0), place)?,
            Shape::Applied(atom) => {
                for index in (0..count).rev() {
                    self.tasks.push(Task::Build(Shape::App));
                    self.schedule(
                        field(self, if is_function { count - 1 - index } else { index }),
                        place,
                    );
                }
                return Ok(Some(self.build_atom(atom, object)));
            }
            _ => {
                self.tasks.push(Task::Build(shape));
                (0..count).rev().for_each(|index| self.schedule(field(self, index), place));
            }
        }
        Ok(None)
    }

    /// Reads the body of `function`, with a fresh variable for each argument that it lacks.
    fn open_function(&mut self, function: Value, place: Place) -> Result<(), Failure> {
        let shapes = &self.machine.program.shapes;
        let layout = shapes.layout(function.shape());
        let binders =
            (0..layout.missing as usize).map(|given| shapes[function.shape().plus(given)]);
        self.tasks.extend(binders.map(Task::Build));
        let depth = place.depth + layout.missing;
        let args = (place.depth..depth).rev().map(variable);
        let inputs: Vec<_> = args.chain(self.machine.fields(function).iter().copied()).collect();
        let body = self.machine.new_thunk(layout.entry, &inputs)?;
        self.schedule(body, Place { depth, ..place });
        Ok(())
    }

    /// What is scheduled last is read first.
    fn schedule(&mut self, value: Value, place: Place) {
        self.tasks.push(Task::Read(place));
        self.machine.roots.push(value);
    }

    fn result(&mut self) -> TermId {
        self.results.pop().expect("a term's parts are read before it is built")
    }

    fn last_results(&mut self, count: usize) -> Vec<TermId> {
        self.results.split_off(self.results.len() - count)
    }

    fn build(&mut self, shape: Shape) -> TermId {
        match shape {
            Shape::Lambda(name) => self.build_function(name),
            Shape::App => self.build_two(Term::App),
            Shape::Pair => self.build_two(Term::Pair),
            Shape::Binary(op) => self.build_two(|left, right| Term::Binary(op, left, right)),
            Shape::If => {
                let (no, yes, test) = (self.result(), self.result(), self.result());
                self.store.add(Term::If(test, yes, no))
            }
            Shape::Record(ty) => self.build_record(ty),
            Shape::Update(number) => self.build_update(number),
            Shape::Project(field) => self.build_projection(field),
            Shape::Applied(_) | Shape::Match(_) | Shape::Internal => {
                unreachable!("no task builds these")
            }
        }
    }

    fn build_function(&mut self, name: Option<Name>) -> TermId {
        let body = self.result();
        self.store.add_with(Term::Lam(None, body), Meta::default().named(name))
    }

    fn build_two(&mut self, form: impl FnOnce(TermId, TermId) -> Term<NoForm>) -> TermId {
        let (second, first) = (self.result(), self.result());
        self.store.add(form(first, second))
    }

    fn build_atom(&mut self, atom: Atom, object: Value) -> TermId {
        match atom {
            _ if object.head() == Head::CONS && object.is_written_as_sign() => {
                cons_sign(&mut self.store, Meta::default())
            }
            Atom::Constant(constant) => self.store.add(Term::Constant(constant)),
            Atom::Item(symbol) => self.store.add(Term::Global(symbol)),
        }
    }
}

fn variable(level: u32) -> Value {
    Value::with_payload(Kind::Variable, level as usize)
}
