//! Checking an item, and what its users see of the result.

use retype_kernel::{Diagnostic, Environment, Standalone, Symbol};
use rustc_hash::FxHashMap;

use crate::runs::{self, Run};
use crate::{Calculus, Db, Erased, Item, lower};

/// The outcome of checking one item.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The type of an accepted `let`, `val` or `eval`, with the user's names in it.
    pub ty: Option<Erased>,
    /// The type errors.
    pub errors: Vec<Diagnostic>,
}

/// Checks `item`, or infers its type.
#[salsa::tracked]
pub fn check<'db>(db: &'db dyn Db, item: Item<'db>) -> Verdict {
    let (run, offset) = Run::around(db, item.file(db), item.position(db));
    runs::checked(db, run).verdict(offset).cloned().unwrap_or_default()
}

/// The type of `item` as its users see it.
///
/// A `let`'s has no names in it, so that an edit to its body that keeps the type, up to renaming,
/// checks nothing else again.
#[salsa::tracked(returns(as_ref))]
pub fn signature<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<Erased> {
    let (run, offset) = Run::around(db, item.file(db), item.position(db));
    runs::signatures(db, run)[offset].clone()
}

/// The types of the items that one item mentions.
#[derive(Debug)]
pub struct Signatures<'db>(FxHashMap<Symbol, &'db Erased>);

impl<'db> Signatures<'db> {
    /// The given types.
    pub fn new(types: impl Iterator<Item = (Symbol, &'db Erased)>) -> Self {
        Self(types.collect())
    }

    /// Asks `type_of` for each item that `item` mentions.
    pub fn of(
        db: &'db dyn Db,
        item: Item<'db>,
        type_of: impl Fn(Item<'db>) -> Option<&'db Erased>,
    ) -> Self {
        let references = lower(db, item).references.iter();
        Self(references.filter_map(|&item| Some((item.symbol(db)?, type_of(item)?))).collect())
    }
}

impl<C: Calculus> Environment<C> for Signatures<'_> {
    fn signature(&self, symbol: Symbol) -> Option<&Standalone<C::Type>> {
        Some(self.0.get(&symbol)?.ty::<C>())
    }
}
