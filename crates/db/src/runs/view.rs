//! Runs as other crates see them, so that their queries can be by runs too.

use std::ops::Range;

use retype_kernel::Symbol;

use super::{Checked, Run, checked, lowered, runs_with_starts, signatures};
use crate::imports::layout;
use crate::scope::Place;
use crate::{Db, Erased, File, Item, Lowered, dependencies};

/// Some dozens of consecutive items of a file. It never splits a recursive group or a data declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct ItemRun<'db>(Run<'db>);

/// The runs of the [`program`](crate::program) of `root`, each with the offsets of the items that come
/// next. A run comes again after an import that interrupts it.
pub fn program_runs(db: &dyn Db, root: File) -> Vec<(ItemRun<'_>, Range<usize>)> {
    let mut result = Vec::new();
    for (file, mut positions) in layout(db, root).stretches {
        let (runs, starts) = runs_with_starts(db, file);
        while !positions.is_empty() {
            let index = starts.partition_point(|&start| start <= positions.start) - 1;
            let end = starts.get(index + 1).map_or(positions.end, |&it| it.min(positions.end));
            result
                .push((ItemRun(runs[index]), positions.start - starts[index]..end - starts[index]));
            positions.start = end;
        }
    }
    result
}

impl<'db> ItemRun<'db> {
    /// The run that holds the item at `position` of `file`, and the item's offset in it.
    pub fn around(db: &'db dyn Db, file: File, position: usize) -> (Self, usize) {
        let (run, offset) = Run::around(db, file, position);
        (Self(run), offset)
    }

    /// The file that holds it.
    pub fn file(self, db: &dyn Db) -> File {
        self.0.file(db)
    }

    /// The position of its first item in that file.
    pub fn start(self, db: &dyn Db) -> usize {
        self.0.start(db)
    }

    /// Its items, with what checking has found. The earlier runs must have been checked.
    pub fn checked(self, db: &'db dyn Db) -> CheckedRun<'db> {
        CheckedRun {
            db,
            has_lemmas: self.file(db).calculus(db).0.has_lemmas(),
            items: self.0.items(db),
            lowered: lowered(db, self.0),
            checked: checked(db, self.0),
            signatures: signatures(db, self.0),
        }
    }
}

/// The items of one run. Reading them makes a query depend on the run, and not on each item.
#[derive(Clone, Copy)]
pub struct CheckedRun<'db> {
    db: &'db dyn Db,
    has_lemmas: bool,
    items: &'db [Item<'db>],
    lowered: &'db [(Lowered<'db>, Vec<Place>)],
    checked: &'db Checked,
    signatures: &'db [Option<Erased>],
}

/// One item of a [`CheckedRun`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CheckedItem<'db> {
    /// The item.
    pub item: Item<'db>,
    /// What it defines, if anything.
    pub definition: Option<&'db Erased>,
    /// Its type with the user's names, if it is accepted.
    pub ty: Option<&'db Erased>,
    /// Its [`signature`](crate::signature).
    pub signature: Option<&'db Erased>,
    /// Whether it is a definition of a `let rec … and …`.
    pub is_in_group: bool,
}

/// Where an item is that another one mentions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Reference {
    /// Its symbol.
    pub symbol: Symbol,
    /// The file that holds it.
    pub file: File,
    /// Its position there.
    pub position: usize,
}

impl<'db> CheckedRun<'db> {
    /// The item at `offset`.
    pub fn get(&self, offset: usize) -> CheckedItem<'db> {
        let lowered = &self.lowered[offset].0;
        CheckedItem {
            item: self.items[offset],
            definition: lowered.definition.as_ref(),
            ty: self.checked.verdict(offset).and_then(|verdict| verdict.ty.as_ref()),
            signature: self.signatures[offset].as_ref(),
            is_in_group: lowered.is_in_group,
        }
    }

    /// All its items, in order.
    pub fn iter(self) -> impl ExactSizeIterator<Item = CheckedItem<'db>> {
        (0..self.items.len()).map(move |offset| self.get(offset))
    }

    /// The [`dependencies`] of the item at `offset`.
    pub fn references(&self, offset: usize) -> Vec<Reference> {
        let db = self.db;
        if self.has_lemmas {
            let reference = |item: Item<'db>| {
                let (file, position) = (item.file(db), item.position(db));
                Some(Reference { symbol: item.symbol(db)?, file, position })
            };
            return dependencies(db, self.items[offset]).filter_map(reference).collect();
        }
        let places = self.lowered[offset].1.iter();
        places
            .map(|&Place { symbol, file, position }| Reference { symbol, file, position })
            .collect()
    }
}
