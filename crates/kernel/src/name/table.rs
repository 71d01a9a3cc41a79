//! The table that holds each name once.
//!
//! The crate `ustr` does the same, but starts with 12 MiB of tables, and takes a lock for every name that
//! is read. That was a tenth of the time of checking a large file.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

pub(super) struct Entry {
    /// It depends only on the text, so tables of names are in the same order in every run.
    pub(super) hash: u64,
    pub(super) text: Box<str>,
}

/// Each has a lock of its own, so that threads seldom meet.
const SHARDS: usize = 16;
const RECENT_NAMES: usize = 512;

/// The hash is beside each entry too, so that a table grows without reading them all.
static TABLES: [Mutex<HashTable<(u64, &'static Entry)>>; SHARDS] =
    [const { Mutex::new(HashTable::new()) }; SHARDS];

thread_local! {
    /// By their hashes, the names that this thread has met last. Most names are found here.
    static RECENT: [Cell<Option<&'static Entry>>; RECENT_NAMES] =
        const { [const { Cell::new(None) }; RECENT_NAMES] };
}

/// The one entry for `text`.
pub(super) fn intern(text: &str) -> &'static Entry {
    let hash = FxBuildHasher.hash_one(text);
    let is_same = |entry: &&Entry| entry.hash == hash && *entry.text == *text;
    // A table looks at both ends of a hash, so these choices take bits from the middle.
    let middle = (hash >> 32) as usize;
    RECENT.with(|recent| {
        let slot = &recent[middle % RECENT_NAMES];
        slot.get().filter(is_same).unwrap_or_else(|| {
            let mut table = TABLES[middle % SHARDS].lock().unwrap_or_else(PoisonError::into_inner);
            let new = || (hash, &*Box::leak(Box::new(Entry { hash, text: text.into() })));
            let place = table.entry(hash, |it| it.0 == hash && is_same(&it.1), |it| it.0);
            let entry = place.or_insert_with(new).get().1;
            slot.set(Some(entry));
            entry
        })
    })
}
