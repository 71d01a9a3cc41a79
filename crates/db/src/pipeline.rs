//! Sharing a large job among threads. They only fill salsa's memos, so no result depends on them.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::{Condvar, Mutex};
use retype_kernel::{Interrupt, share};

use crate::Db;

/// How often a thread looks whether its turn has come, before it sleeps.
const SPINS: usize = 1000;

#[derive(Default)]
struct Progress {
    /// For each ordered stage, how many jobs have passed it. `None` once a thread has unwound.
    passed: Mutex<Option<Vec<usize>>>,
    changed: Condvar,
}

/// One job of a [`pipeline`].
pub struct Turn<'a> {
    /// Its number.
    pub job: usize,
    stage: Cell<usize>,
    progress: &'a Progress,
}

impl Turn<'_> {
    /// Runs the next stage of this job, once all earlier jobs have passed that stage.
    pub fn in_order(&self, work: impl FnOnce()) {
        let (stage, Progress { passed, changed }) =
            (self.stage.replace(self.stage.get() + 1), self.progress);
        let must_wait = |passed: &mut Option<Vec<usize>>| {
            passed.as_ref().is_some_and(|passed| passed.get(stage).copied().unwrap_or(0) < self.job)
        };
        // The wait is mostly shorter than it takes to wake a thread that has gone to sleep.
        let spins = (0..SPINS).take_while(|_| must_wait(&mut passed.lock()));
        spins.for_each(|_| std::thread::yield_now());
        let mut state = passed.lock();
        changed.wait_while(&mut state, must_wait);
        if state.is_none() {
            return;
        }
        drop(state);
        work();
        if let Some(passed) = &mut *passed.lock() {
            passed.resize(passed.len().max(stage + 1), 0);
            passed[stage] += 1;
        }
        changed.notify_all();
    }
}

/// Releases the other threads if this one unwinds, as it does when it is cancelled.
struct Release<'a>(&'a Progress);

impl Drop for Release<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            *self.0.passed.lock() = None;
            self.0.changed.notify_all();
        }
    }
}

/// Runs `work` for each of `jobs`, on the threads that `db` allows. With only one it does nothing, as
/// the caller is about to ask for the same results.
pub fn pipeline(db: &dyn Db, jobs: usize, work: impl Fn(&dyn Db, &Turn<'_>) + Sync) {
    let mut helpers = db.helpers();
    helpers.truncate(jobs.saturating_sub(1));
    if helpers.is_empty() {
        return;
    }
    let next = AtomicUsize::new(0);
    let progress = Progress { passed: Mutex::new(Some(Vec::new())), ..Progress::default() };
    let run = |db: &dyn Db| {
        let _release = Release(&progress);
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for job in numbers.take_while(|&job| job < jobs) {
            Interrupt::poll();
            work(db, &Turn { job, stage: Cell::new(0), progress: &progress });
        }
    };
    share(|| run(db), helpers.into_iter().map(|helper| move || run(&*helper)));
}
