//! What the tag of an object stands for.

use std::sync::Arc;

use retype_kernel::data::DataType;
use retype_kernel::{Constant, Name, Operator, Symbol};
use rustc_hash::FxHashMap;

use super::code::Address;
use super::value::{Head, Kind};

/// A position in [`Shapes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ShapeId(pub(super) u32);

impl ShapeId {
    pub(super) const NIL: Self = Self(0);
    pub(super) const CONS: Self = Self(1);
    pub(super) const PAIR: Self = Self(2);
    pub(super) const LARGE_INT: Self = Self(3);
    pub(super) const APP: Self = Self(4);

    /// The shape `count` places on: a later constructor, or a function with that many more arguments.
    pub(super) fn plus(self, count: usize) -> Self {
        Self(self.0 + count as u32)
    }
}

/// How an object is read back as a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    /// A constant or a constructor, applied to the fields. A function has its fields last first.
    Applied(Atom),
    Pair,
    /// A position in [`Shapes::record_types`].
    Record(u32),
    /// A function whose next parameter has this name.
    Lambda(Option<Name>),
    /// What only the machine reads.
    Internal,

    // The rest are neutral.
    App,
    If,
    Binary(Operator),
    /// The item of the field.
    Project(Symbol),
    /// A position in [`Program::updates`](super::code::Program::updates). The fields are the base and the new values.
    Update(u32),
    /// A position in [`Program::matches`](super::code::Program::matches). The one field holds the frame.
    Match(u32),
}

/// The head of an application that is not a `fun`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    Constant(Constant),
    /// A constructor, or an item with no body.
    Item(Symbol),
}

/// What the machine needs to know of a shape.
#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    pub(super) fields: u32,
    /// How many more arguments a function needs before it runs.
    pub(super) missing: u32,
    /// The code of a function.
    pub(super) entry: Address,
}

pub(super) struct Shapes {
    pub(super) layouts: Vec<Layout>,
    pub(super) record_types: Vec<Arc<DataType>>,
    shapes: Vec<Shape>,
    shared: FxHashMap<(Shape, usize), ShapeId>,
    /// The shape of each record type, and of the first constructor of each variant type.
    declared: FxHashMap<Symbol, ShapeId>,
}

impl Default for Shapes {
    fn default() -> Self {
        let (layouts, record_types, shapes, shared, declared) = Default::default();
        let mut all = Self { layouts, record_types, shapes, shared, declared };
        all.add(Shape::Applied(Atom::Constant(Constant::Nil)), 0);
        all.add(Shape::Applied(Atom::Constant(Constant::Cons)), 2);
        all.add(Shape::Pair, 2);
        all.add(Shape::Internal, 2);
        all.add(Shape::App, 2);
        all
    }
}

impl std::ops::Index<ShapeId> for Shapes {
    type Output = Shape;

    fn index(&self, shape: ShapeId) -> &Shape {
        &self.shapes[shape.0 as usize]
    }
}

impl Shapes {
    fn next(&self) -> ShapeId {
        ShapeId(self.shapes.len() as u32)
    }

    fn add(&mut self, shape: Shape, fields: usize) -> ShapeId {
        let id = self.next();
        self.shapes.push(shape);
        self.layouts.push(Layout { fields: fields as u32, ..Layout::default() });
        id
    }

    pub(super) fn layout(&self, shape: ShapeId) -> Layout {
        self.layouts[shape.0 as usize]
    }

    /// The head of any object of this kind and shape that has so many `fields`.
    pub(super) fn head(&mut self, kind: Kind, shape: Shape, fields: usize) -> Head {
        let known = self.shared.get(&(shape, fields)).copied();
        let id = known.unwrap_or_else(|| self.add(shape, fields));
        self.shared.insert((shape, fields), id);
        Head::new(kind, id)
    }

    /// The head of a record of type `ty`, or of its constructor number `tag`. The constructors of a type
    /// have consecutive tags, so that a `match` can index a table with them.
    pub(super) fn declared(&mut self, ty: &Arc<DataType>, tag: usize) -> Head {
        let next = self.next();
        let first = *self.declared.entry(ty.symbol).or_insert(next);
        if ty.is_record {
            if first == next {
                self.add(Shape::Record(self.record_types.len() as u32), ty.members.len());
                self.record_types.push(ty.clone());
            }
            return Head::new(Kind::Record, first);
        }
        if first == next {
            for member in &ty.members {
                self.add(Shape::Applied(Atom::Item(member.symbol)), member.arity);
            }
        }
        Head::new(Kind::Constructor, first.plus(tag))
    }

    /// Adds the shapes of a function that holds `captured` values: one for each argument that it has
    /// yet to get, in order. A thunk's code takes no argument, and gets one shape to hold its address.
    pub(super) fn add_function(&mut self, parameters: &[Shape], captured: usize) -> ShapeId {
        if parameters.is_empty() {
            return self.add(Shape::Internal, captured);
        }
        let first = self.next();
        for (given, &shape) in parameters.iter().enumerate() {
            let id = self.add(shape, captured + given);
            self.layouts[id.0 as usize].missing = (parameters.len() - given) as u32;
        }
        first
    }

    pub(super) fn set_entry(&mut self, function: ShapeId, entry: Address) {
        let count = self.layout(function).missing.max(1) as usize;
        self.layouts[function.0 as usize..][..count].iter_mut().for_each(|it| it.entry = entry);
    }
}
