//! Nameless variables. Term variables and type variables are counted apart.

use std::ops::Add;

/// A variable, counted outwards from its use: 0 is the nearest binder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Index(pub u32);

/// A variable, counted inwards from the root: it keeps its number under further binders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Level(pub u32);

impl Index {
    /// The same variable as a level, where `depth` variables are in scope.
    pub fn level(self, depth: usize) -> Level {
        Level(depth as u32 - 1 - self.0)
    }

    /// This variable's entry in a scope whose innermost entry is last.
    pub fn of<T>(self, scope: &[T]) -> &T {
        &scope[self.level(scope.len()).0 as usize]
    }
}

impl Level {
    /// The same variable as an index, where `depth` variables are in scope.
    pub fn index(self, depth: usize) -> Index {
        Index(depth as u32 - 1 - self.0)
    }
}

/// A number of term variables and a number of type variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Binders {
    /// Term variables. Coercion variables count among them.
    pub terms: u32,
    /// Type variables.
    pub types: u32,
}

impl Binders {
    /// No variable.
    pub const NONE: Self = Self { terms: 0, types: 0 };
    /// One term variable.
    pub const TERM: Self = Self { terms: 1, types: 0 };
    /// One type variable.
    pub const TYPE: Self = Self { terms: 0, types: 1 };
}

impl Add for Binders {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { terms: self.terms + other.terms, types: self.types + other.types }
    }
}
