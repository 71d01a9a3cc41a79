//! Cells of one size, and a copying collector for them.

use std::collections::TryReserveError;

use retype_kernel::{Constant, Level, Operator};

use super::code::Address;

/// A cell of the heap. Any allocation keeps it valid; a collection moves it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ref(u32);

impl Ref {
    /// The empty environment, and the mark of a global that was not needed yet.
    pub(super) const NONE: Self = Self(u32::MAX);
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Cell {
    /// A variable's cell, and the rest of the environment.
    Env(Ref, Ref),
    /// Code with its environment, not yet evaluated.
    Thunk(Address, Ref),
    /// A thunk under evaluation.
    Busy,
    /// Where the collector has put this cell.
    Moved(Ref),

    /// The address of a `Lam`, with its environment.
    Closure(Address, Ref),
    Int(i64),
    Bool(bool),
    String(u32),
    Pair(Ref, Ref),
    /// A constant with no argument, `nil` among them.
    Constant(Constant),
    /// `cons head`
    PartialCons(Ref),
    Cons(Ref, Ref),

    // The neutral values, which wait on a variable or on an assumed constant.
    Var(Level),
    Assumed(u32),
    App(Ref, Ref),
    /// The condition, the address of the `If`, and its environment.
    If(Ref, Address, Ref),
    Binary(Operator, Ref, Ref),
}

impl Cell {
    pub(super) fn is_neutral(self) -> bool {
        matches!(
            self,
            Self::Var(_) | Self::Assumed(_) | Self::App(..) | Self::If(..) | Self::Binary(..)
        )
    }

    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::Int(_) => "a number",
            Self::Bool(_) => "a boolean",
            Self::String(_) => "a string",
            Self::Pair(..) => "a pair",
            Self::Constant(Constant::Nil) | Self::Cons(..) => "a list",
            _ => "a function",
        }
    }

    fn refs(&mut self) -> [Option<&mut Ref>; 2] {
        match self {
            Self::Env(a, b)
            | Self::Pair(a, b)
            | Self::Cons(a, b)
            | Self::App(a, b)
            | Self::If(a, _, b)
            | Self::Binary(_, a, b) => [Some(a), Some(b)],
            Self::Thunk(_, a) | Self::Closure(_, a) | Self::PartialCons(a) => [Some(a), None],
            _ => [None, None],
        }
    }
}

#[derive(Default)]
pub(super) struct Heap(Vec<Cell>);

impl std::ops::Index<Ref> for Heap {
    type Output = Cell;

    fn index(&self, cell: Ref) -> &Cell {
        &self.0[cell.0 as usize]
    }
}

impl std::ops::IndexMut<Ref> for Heap {
    fn index_mut(&mut self, cell: Ref) -> &mut Cell {
        &mut self.0[cell.0 as usize]
    }
}

impl Heap {
    /// Beyond this, the heap could outgrow a [`Ref`] before the next collection.
    pub(super) const MAX_LIVE_CELLS: usize = 1 << 30;

    #[inline]
    pub(super) fn alloc(&mut self, cell: Cell) -> Ref {
        self.0.push(cell);
        Ref(self.0.len() as u32 - 1)
    }

    pub(super) fn cells(&self) -> usize {
        self.0.len()
    }

    /// Keeps what `roots` reach, and updates them (Cheney's algorithm). It trades places with `old`,
    /// which then tells where each cell has [moved](Heap::moved).
    pub(super) fn collect<'a>(
        &mut self,
        old: &mut Self,
        roots: impl Iterator<Item = &'a mut Ref>,
    ) -> Result<(), TryReserveError> {
        if old.0.capacity() < self.cells() {
            old.0 = Vec::new();
        }
        old.0.clear();
        old.0.try_reserve_exact(self.cells())?;
        std::mem::swap(self, old);
        roots.for_each(|root| self.rescue(old, root));
        let mut scanned = 0;
        while let Some(mut cell) = self.0.get(scanned).copied() {
            cell.refs().into_iter().flatten().for_each(|child| self.rescue(old, child));
            self.0[scanned] = cell;
            scanned += 1;
        }
        Ok(())
    }

    /// Makes room for `cells` in all. If it has to grow, the smaller `spare` goes first.
    pub(super) fn reserve(
        &mut self,
        cells: usize,
        spare: &mut Self,
    ) -> Result<(), TryReserveError> {
        if self.0.capacity() < cells {
            spare.0 = Vec::new();
            self.0.try_reserve_exact(cells + cells / 8 - self.cells())?;
        }
        Ok(())
    }

    pub(super) fn moved(&self, cell: Ref) -> Option<Ref> {
        if let Cell::Moved(moved) = self[cell] { Some(moved) } else { None }
    }

    fn rescue(&mut self, old: &mut Self, cell: &mut Ref) {
        if *cell == Ref::NONE {
            return;
        }
        let moved = match old[*cell] {
            Cell::Moved(moved) => moved,
            contents => self.alloc(contents),
        };
        old[*cell] = Cell::Moved(moved);
        *cell = moved;
    }
}
