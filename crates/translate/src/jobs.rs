//! Sharing queries among threads, where that pays.

use std::time::{Duration, Instant};

use retype_db::{Db, pipeline};
use retype_kernel::grow;

/// After an edit nearly every query still holds, and all are done before a thread could start to help.
const ALONE: Duration = Duration::from_millis(2);

/// Runs `query` for each of `jobs`, and starts them in order. It only fills salsa's memos, so no result
/// depends on the threads.
pub(crate) fn share_out<T: Sync>(
    db: &dyn Db,
    jobs: &[T],
    query: impl for<'a> Fn(&'a dyn Db, &'a T) + Sync,
) {
    // Only the outermost `grow` has to measure the stack.
    let query = |db: &dyn Db, job: &T| grow(|| query(db, job));
    let (start, mut rest) = (Instant::now(), jobs);
    while start.elapsed() < ALONE
        && let Some(job) = rest.split_off_first()
    {
        query(db, job);
    }
    if rest.len() > 1 {
        pipeline(db, rest.len(), |db, turn| query(db, &rest[turn.job]));
    }
    // Without more threads, `pipeline` has done nothing.
    rest.iter().for_each(|job| query(db, job));
}
