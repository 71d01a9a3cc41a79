//! Finding the places of a name in a list of names.
//!
//! A map from each name to its places would not fit the processor's cache in a large file, and every
//! mention of an item looks one up. So the table holds only a number for each name.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use retype_kernel::{Name, Namespace};
use rustc_hash::{FxBuildHasher, FxHashMap};

type Key = (Namespace, Name);

#[derive(Debug, Default)]
pub(super) struct Index {
    keys: Vec<Key>,
    /// The first place of each key.
    first: HashTable<u32>,
    /// By its first place, all the places of each key that has several.
    repeated: FxHashMap<u32, Vec<u32>>,
}

impl Index {
    pub(super) fn reserve(&mut self, count: usize) {
        self.keys.reserve(count);
        self.first.reserve(count, |&place| hash(self.keys[place as usize]));
    }

    /// Adds `key` at the next place.
    pub(super) fn push(&mut self, key: Key) {
        let place = self.keys.len() as u32;
        self.keys.push(key);
        let key_at = |&place: &u32| self.keys[place as usize];
        let entry = self.first.entry(hash(key), |it| key_at(it) == key, |it| hash(key_at(it)));
        let first = *entry.or_insert(place).get();
        if first != place {
            self.repeated.entry(first).or_insert_with(|| vec![first]).push(place);
        }
    }

    /// The places of `key`, in order.
    pub(super) fn places(&self, key: Key) -> &[u32] {
        match self.first.find(hash(key), |&place| self.keys[place as usize] == key) {
            Some(first) => self.repeated.get(first).map_or(std::slice::from_ref(first), |all| all),
            None => &[],
        }
    }
}

impl PartialEq for Index {
    fn eq(&self, other: &Self) -> bool {
        self.keys == other.keys
    }
}

impl Eq for Index {}

fn hash(key: Key) -> u64 {
    FxBuildHasher.hash_one(key)
}
