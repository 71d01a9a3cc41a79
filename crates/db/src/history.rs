//! What was last found for a file. The queries give the same results without it, only more slowly.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;
use retype_kernel::{Name, Symbol};
use retype_syntax::Parse;
use rustc_hash::FxHashMap;

use crate::{Erased, ItemKind, Mode, Verdict};

/// A verdict, with all that it rests on but the mode.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Inference {
    /// `None` if terms are not [kept](crate::Files::set_keeps_terms).
    pub(crate) definition: Option<Erased>,
    /// How many definitions its recursive group has, and how many of those were checked with it.
    pub(crate) group: (usize, usize),
    /// The signature of each item that it mentions.
    pub(crate) assumed: Box<[Option<Erased>]>,
    /// Their types with the user's names, if it is rejected.
    pub(crate) named: Box<[Option<Erased>]>,
    /// The accepted lemmas in its scope, if a search for a proof has failed without them.
    pub(crate) lemmas: Option<Lemmas>,
    pub(crate) verdict: Verdict,
    pub(crate) signature: Option<Erased>,
}

/// Lemmas, each with its signature.
pub(crate) type Lemmas = Box<[(Symbol, Erased)]>;

/// An item's kind, name and occurrence.
pub(crate) type Key = (ItemKind, Option<Name>, u32);
type Verdicts = FxHashMap<Key, Arc<Inference>>;

#[derive(Default)]
pub(crate) struct History {
    parse: Mutex<Option<Arc<Parse>>>,
    verdicts: Mutex<(Option<Mode>, Verdicts)>,
    inferences: AtomicUsize,
    /// Some of the types that were inferred last, by their digests.
    types: Mutex<FxHashMap<u32, Erased>>,
}

impl History {
    pub(crate) fn parse(&self) -> Option<Arc<Parse>> {
        self.parse.lock().clone()
    }

    pub(crate) fn set_parse(&self, parse: Arc<Parse>) {
        *self.parse.lock() = Some(parse);
    }

    /// The last inference for `key`, if it was made in `mode`.
    pub(crate) fn last(&self, key: Key, mode: Mode) -> Option<Arc<Inference>> {
        let (last_mode, verdicts) = &mut *self.verdicts.lock();
        if last_mode.replace(mode) != Some(mode) {
            verdicts.clear();
        }
        verdicts.get(&key).cloned()
    }

    /// Makes room for the inferences of `count` items.
    pub(crate) fn reserve(&self, count: usize) {
        self.verdicts.lock().1.reserve(count);
    }

    /// Counts a new inference for `key`, and keeps it if it has its definition to be recognised by.
    pub(crate) fn record(&self, key: Key, inference: Inference) -> Arc<Inference> {
        let inference = Arc::new(inference);
        self.inferences.fetch_add(1, Ordering::Relaxed);
        if inference.definition.is_some() {
            self.verdicts.lock().1.insert(key, inference.clone());
        }
        inference
    }

    /// `ty`, or an equal type that was inferred lately. Types are most of what a check keeps, and many
    /// definitions of a large file have the same.
    pub(crate) fn shared(&self, ty: Erased, digest: u32) -> Erased {
        const MOST_TYPES: u32 = 1024;
        let mut types = self.types.lock();
        let known = types.entry(digest % MOST_TYPES).or_insert_with(|| ty.clone());
        if *known != ty {
            *known = ty;
        }
        known.clone()
    }

    pub(crate) fn inferences(&self) -> usize {
        self.inferences.load(Ordering::Relaxed)
    }

    /// Drops the verdicts on items that are gone, once they outnumber the `count` that there are.
    pub(crate) fn forget_beyond(&self, count: usize) {
        let verdicts = &mut self.verdicts.lock().1;
        if verdicts.len() > 2 * count {
            verdicts.retain(|_, inference| Arc::strong_count(inference) > 1);
        }
    }
}
