//! Sharing one job among threads.

use std::panic::resume_unwind;

use crate::Interrupt;

const STACK: usize = 16 << 20;

/// What `own` gives on this thread, and each of `helpers` on another, all under this one's [`Interrupt`].
///
/// A helper whose thread cannot be started gives nothing, so they must take their work from one pool.
pub fn share<R: Send>(
    own: impl FnOnce() -> R,
    helpers: impl IntoIterator<Item = impl FnOnce() -> R + Send>,
) -> Vec<R> {
    let interrupt = &Interrupt::watched();
    std::thread::scope(|scope| {
        let start = |helper| {
            let builder = std::thread::Builder::new().stack_size(STACK);
            builder.spawn_scoped(scope, move || interrupt.watch(helper)).ok()
        };
        let threads: Vec<_> = helpers.into_iter().filter_map(start).collect();
        let own = own();
        let others = threads.into_iter().map(|it| it.join().unwrap_or_else(|it| resume_unwind(it)));
        std::iter::once(own).chain(others).collect()
    })
}
