//! Asking questions on other threads, and giving up on them.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use retype_kernel::{Interrupt, Interrupted};

use crate::Database;

/// A [`Database`] as it was at one time, for any thread. Clones are the same snapshot.
///
/// It shares all that the database has computed, and the other way round. Changing the database
/// cancels it, so an old snapshot never holds an edit up.
///
/// ```
/// let (mut db, lam) = (retype::Database::new(), "lam".parse()?);
/// let file = db.set_file("main.lam", lam, "eval (fun x -> x x) (fun x -> x x)");
/// let snapshot = db.snapshot();
/// let worker = std::thread::spawn(move || snapshot.query(|db| db.run(file)).is_err());
///
/// db.set_file("main.lam", lam, "eval 1");
/// assert!(worker.join().unwrap(), "the edit has cancelled it");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Snapshot(Arc<Shared>);

struct Shared {
    db: Mutex<Option<Database>>,
    interrupt: Interrupt,
}

/// A [`Snapshot`] was cancelled, or its database has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cancelled;

impl fmt::Display for Cancelled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the work was cancelled")
    }
}

impl std::error::Error for Cancelled {}

impl Snapshot {
    /// What `question` gives. A snapshot answers one at a time.
    ///
    /// # Errors
    /// If the snapshot is cancelled first.
    pub fn query<R>(&self, question: impl Fn(&Database) -> R) -> Result<R, Cancelled> {
        let db = self.0.db.lock();
        let db = db.as_ref().ok_or(Cancelled)?;
        loop {
            let panic =
                match catch_unwind(AssertUnwindSafe(|| self.0.interrupt.watch(|| question(db)))) {
                    Ok(answer) => return Ok(answer),
                    Err(panic) => panic,
                };
            match panic.downcast_ref::<salsa::Cancelled>() {
                // It was waiting for another snapshot's work, and that one has been cancelled.
                Some(salsa::Cancelled::PropagatedPanic) => {}
                None if !panic.is::<Interrupted>() => resume_unwind(panic),
                _ => return Err(Cancelled),
            }
        }
    }

    /// Ends the question under way soon, and refuses all later ones.
    pub fn cancel(&self) {
        self.0.interrupt.raise();
    }
}

/// The snapshots of one database.
#[derive(Default)]
pub(crate) struct Snapshots(Mutex<Vec<Weak<Shared>>>);

impl Snapshots {
    pub(crate) fn add(&self, db: Database) -> Snapshot {
        let shared = Arc::new(Shared { db: Mutex::new(Some(db)), interrupt: Interrupt::default() });
        let mut all = self.0.lock();
        all.retain(|other| other.strong_count() > 0);
        all.push(Arc::downgrade(&shared));
        Snapshot(shared)
    }

    /// Takes their handles away, as salsa lets no input change while there are others.
    pub(crate) fn cancel(&self) {
        let all: Vec<Arc<Shared>> = self.0.lock().drain(..).filter_map(|it| it.upgrade()).collect();
        all.iter().for_each(|shared| shared.interrupt.raise());
        all.iter().for_each(|shared| *shared.db.lock() = None);
    }
}
