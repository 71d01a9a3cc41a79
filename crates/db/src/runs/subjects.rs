//! What checking needs of the lowered items of a run.
//!
//! Terms are a third of all that a check keeps. A database that is [asked only once](crate::Files::set_keeps_terms)
//! hands them from lowering to checking, which drops them.

use parking_lot::Mutex;

use super::{Run, lower_run, lowered};
use crate::scope::Place;
use crate::{Db, Erased, Lowered};

/// An item that is about to be checked.
pub(super) struct Subject {
    /// Its definition, or else its draft.
    pub(super) definition: Option<Erased>,
    pub(super) is_draft: bool,
    pub(super) is_in_group: bool,
    /// Whether lowering has found an error or a warning.
    pub(super) has_messages: bool,
    /// Where each item is that it mentions.
    pub(super) places: Vec<Place>,
}

impl Subject {
    fn new(lowered: &Lowered<'_>, places: Vec<Place>) -> Self {
        Self {
            definition: lowered.definition_or_draft().cloned(),
            is_draft: lowered.draft.is_some(),
            is_in_group: lowered.is_in_group,
            has_messages: !lowered.errors.is_empty() || !lowered.warnings.is_empty(),
            places,
        }
    }
}

/// Lowers `run`, so that [`subjects`] has little left to do.
pub(super) fn lower_ahead<'db>(db: &'db dyn Db, run: Run<'db>) {
    if db.files().keeps_terms() {
        lowered(db, run);
    } else {
        handed_over(db, run);
    }
}

pub(super) fn subjects<'db>(db: &'db dyn Db, run: Run<'db>) -> Vec<Subject> {
    // They are gone if checking has been cancelled, or is done again.
    let taken = (!db.files().keeps_terms()).then(|| handed_over(db, run).lock().take());
    taken.flatten().unwrap_or_else(|| {
        lowered(db, run).iter().map(|(item, places)| Subject::new(item, places.clone())).collect()
    })
}

/// The subjects of `run`, for whoever comes first.
#[salsa::tracked(no_eq)]
fn handed_over<'db>(db: &'db dyn Db, run: Run<'db>) -> Mutex<Option<Vec<Subject>>> {
    let all = lower_run(db, run).into_iter().map(|(item, places)| Subject::new(&item, places));
    Mutex::new(Some(all.collect()))
}
