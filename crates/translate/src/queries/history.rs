//! What each definition gave last time, for when its run is translated again.
//!
//! Salsa tracks runs of items, so an edit to one body makes a query visit all its neighbours. Each of
//! them takes its last answer if it is asked the same question. No result depends on what is kept here.

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;
use retype_db::{Db, Item};
use retype_kernel::{Limits, Symbol};
use rustc_hash::FxHashMap;
use salsa::plumbing::AsId;

use super::Route;
use super::images::Image;
use super::interfaces::Assumption;
use crate::edge::{Role, Typed};

/// All that the translation of one definition along a route depends on.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Question {
    pub(super) source: Typed,
    pub(super) role: Role,
    pub(super) assumptions: Vec<Assumption>,
    pub(super) limits: Limits,
}

/// An answer, which the history keeps for as long as some query holds it.
#[derive(Debug)]
pub(super) struct Answer<T>(Arc<(Question, T)>);

impl<T> Deref for Answer<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.1
    }
}

impl<T: PartialEq> PartialEq for Answer<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || **self == **other
    }
}

impl<T: Eq> Eq for Answer<T> {}

/// The last answer of one kind for each item and route.
pub(super) struct Answers<T>(Mutex<Table<T>>);

struct Table<T> {
    answers: FxHashMap<[salsa::Id; 2], Arc<(Question, T)>>,
    /// How many were left when those that no query holds were last dropped.
    survivors: usize,
}

impl<T> Default for Answers<T> {
    fn default() -> Self {
        Self(Mutex::new(Table { answers: FxHashMap::default(), survivors: 0 }))
    }
}

impl<T> Answers<T> {
    /// The last answer for `item` and `route` if that was to `question`, or else what `answer` gives.
    pub(super) fn recall(
        &self,
        (item, route): (Item<'_>, Route<'_>),
        question: Question,
        answer: impl FnOnce(&Question) -> T,
    ) -> Answer<T> {
        let key = [item.as_id(), route.as_id()];
        let last = self.0.lock().answers.get(&key).cloned();
        if let Some(last) = last.filter(|last| last.0 == question) {
            return Answer(last);
        }
        let answer = answer(&question);
        let new = Arc::new((question, answer));
        let table = &mut *self.0.lock();
        table.answers.insert(key, new.clone());
        if table.answers.len() > 2 * table.survivors {
            table.answers.retain(|_, answer| Arc::strong_count(answer) > 1);
            table.survivors = table.answers.len();
        }
        Answer(new)
    }
}

#[derive(Default)]
pub(super) struct History {
    pub(super) images: Answers<Image>,
    /// What a definition needs of others, if no use needs its own bounds and if one does.
    pub(super) needs: [Answers<Vec<Symbol>>; 2],
    hops: AtomicUsize,
}

impl History {
    pub(super) fn count_hop(&self) {
        self.hops.fetch_add(1, Ordering::Relaxed);
    }
}

/// It reads no input, so a database makes it once.
#[salsa::tracked(no_eq)]
pub(super) fn history(_db: &dyn Db) -> History {
    History::default()
}

/// How often `db` has taken one item along one edge. Images that were reused do not count.
pub fn hops_taken(db: &dyn Db) -> usize {
    history(db).hops.load(Ordering::Relaxed)
}
