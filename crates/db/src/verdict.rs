//! Checking an item, and what its users see of the result.

use std::collections::VecDeque;

use retype_kernel::{Body, Code, Diagnostic, Environment, Standalone, Symbol};
use rustc_hash::FxHashMap;

use crate::runs::{self, Run};
use crate::{Calculus, Db, Erased, Item, Mode, dependencies, dialect, lower};

/// How many definitions an error may look at besides those that its item mentions.
const MAX_INDIRECT: usize = 64;

/// The outcome of checking one item.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The type of an accepted `let`, `val` or `eval`, with the user's names in it.
    pub ty: Option<Erased>,
    /// The type errors.
    pub errors: Vec<Diagnostic>,
    /// What is accepted, but is probably a mistake.
    pub warnings: Vec<Diagnostic>,
    /// The type that a rejected `let` states in full. Nothing has confirmed it.
    pub declared: Option<Erased>,
    /// Whether it was checked with the lemmas in its scope.
    pub(crate) sees_lemmas: bool,
}

impl Verdict {
    /// The type that the item's users are checked against: the one that it has, or else states.
    pub fn ty_for_users(&self) -> Option<&Erased> {
        self.ty.as_ref().or(self.declared.as_ref())
    }
}

/// Checks `item`, or infers its type.
#[salsa::tracked]
pub fn check<'db>(db: &'db dyn Db, item: Item<'db>) -> Verdict {
    let Some(verdict) = from_signatures(db, item) else { return Verdict::default() };
    let calculus = item.file(db).calculus(db);
    let is_type_error = verdict.errors.iter().any(|error| error.code != Code::Limit);
    if is_type_error
        && calculus.0.errors_read_terms()
        && !lower(db, item).is_in_group
        && let Some(definition) = lower(db, item).definition_or_draft()
    {
        let mode = Mode::new(dialect(db, item.file(db)), db.limits());
        let mut verdict = calculus.verdict(definition, &Signatures::with_terms(db, item), mode);
        if lower(db, item).draft.is_some() {
            calculus.0.discount_holes(&[definition], std::slice::from_mut(&mut verdict), mode);
        }
        return verdict;
    }
    verdict.clone()
}

/// The verdict that `item` gets from the types of other items alone.
fn from_signatures<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<&'db Verdict> {
    let (run, offset) = Run::around(db, item.file(db), item.position(db));
    runs::checked(db, run).verdict(offset)
}

/// The type of `item` as its users see it. A rejected `let` has one if it [states](Verdict::declared) it,
/// so this does not tell that the item is accepted.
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
pub struct Signatures<'db> {
    types: FxHashMap<Symbol, &'db Erased>,
    /// Empty, except for wording an error.
    definitions: FxHashMap<Symbol, &'db Erased>,
}

impl<'db> Signatures<'db> {
    /// The given types.
    pub fn new(types: impl Iterator<Item = (Symbol, &'db Erased)>) -> Self {
        // Most items mention a handful, and their table then never grows.
        let mut table = FxHashMap::with_capacity_and_hasher(7, Default::default());
        table.extend(types);
        Self { types: table, definitions: FxHashMap::default() }
    }

    /// Asks `type_of` for each of the [`dependencies`] of `item`.
    pub fn of(
        db: &'db dyn Db,
        item: Item<'db>,
        type_of: impl Fn(Item<'db>) -> Option<&'db Erased>,
    ) -> Self {
        Self::new(
            dependencies(db, item).filter_map(|item| Some((item.symbol(db)?, type_of(item)?))),
        )
    }

    /// The types of the items that `item` uses, the nearest first, and the definitions of the accepted ones.
    fn with_terms(db: &'db dyn Db, item: Item<'db>) -> Self {
        let mut pending: VecDeque<_> = lower(db, item).references.iter().copied().collect();
        let (most, mut env) = (pending.len() + MAX_INDIRECT, Self::new(std::iter::empty()));
        while let Some(used) = pending.pop_front().filter(|_| env.types.len() < most) {
            let lowered = lower(db, used);
            if let Some((symbol, verdict)) = used.symbol(db).zip(from_signatures(db, used))
                && let Some(ty) = verdict.ty_for_users()
                && env.types.insert(symbol, ty).is_none()
                && let Some(definition) = verdict.ty.as_ref().and(lowered.definition.as_ref())
            {
                env.definitions.insert(symbol, definition);
                pending.extend(&lowered.references);
            }
        }
        env
    }
}

impl<C: Calculus> Environment<C> for Signatures<'_> {
    fn signature(&self, symbol: Symbol) -> Option<&Standalone<C::Type>> {
        Some(self.types.get(&symbol)?.ty::<C>())
    }

    fn body(&self, symbol: Symbol) -> Option<&Body<C>> {
        self.definitions.get(&symbol)?.definition::<C>().body()
    }

    fn offered(&self) -> Vec<Symbol> {
        self.types.keys().copied().collect()
    }
}
