//! Runs as other crates see them, so that their queries can be by runs too.

use std::ops::Range;

use retype_kernel::Symbol;

use super::{Checked, checked, lowered, runs_with_starts, signatures};
use crate::imports::layout;
use crate::scope::Place;
use crate::{Db, Erased, File, Item, Lowered, dependencies};

/// Some dozens of consecutive items of a file. It never splits a recursive group or a data declaration.
///
/// It is known by its number in the file, so edits make no new ones unless the file grows. A query must get
/// it from [`program_runs`] or [`ItemRun::around`], or be called by one that has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct ItemRun {
    file: File,
    number: usize,
}

/// The runs of the [`program`](crate::program) of `root`, each with the offsets of the items that come
/// next. A run comes again after an import that interrupts it.
pub fn program_runs(db: &dyn Db, root: File) -> Vec<(ItemRun, Range<usize>)> {
    let mut result = Vec::new();
    for (file, mut positions) in layout(db, root).stretches {
        let (_, starts) = runs_with_starts(db, file);
        while !positions.is_empty() {
            let (run, offset) = ItemRun::around(db, file, positions.start);
            let end = starts.get(run.number + 1).map_or(positions.end, |&it| it.min(positions.end));
            result.push((run, offset..offset + end - positions.start));
            positions.start = end;
        }
    }
    result
}

impl ItemRun {
    /// The run that holds the item at `position` of `file`, and the item's offset in it.
    pub fn around(db: &dyn Db, file: File, position: usize) -> (Self, usize) {
        let (_, starts) = runs_with_starts(db, file);
        let number = starts.partition_point(|&start| start <= position) - 1;
        (Self { file, number }, position - starts[number])
    }

    /// The file that holds it.
    pub fn file(self) -> File {
        self.file
    }

    /// The position of its first item in that file.
    pub fn start(self, db: &dyn Db) -> usize {
        runs_with_starts(db, self.file).1[self.number]
    }

    /// Its items, with what checking has found. The earlier runs must have been checked.
    pub fn checked(self, db: &dyn Db) -> CheckedRun<'_> {
        let run = runs_with_starts(db, self.file).0[self.number];
        CheckedRun {
            db,
            has_lemmas: self.file.calculus(db).0.has_lemmas(),
            items: run.items(db),
            lowered: lowered(db, run),
            checked: checked(db, run),
            signatures: signatures(db, run),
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
