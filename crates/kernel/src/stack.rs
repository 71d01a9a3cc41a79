//! Recursion that neither overflows the stack nor keeps its caller waiting against its will.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const RED_ZONE: usize = 128 * 1024;
const SEGMENT: usize = 8 * 1024 * 1024;
const CALLS_PER_POLL: u32 = 4096;

thread_local! {
    /// The lowest address at which a recursion may go on. Outside one, no address is high enough.
    static FLOOR: Cell<usize> = const { Cell::new(usize::MAX) };
    static CALLS: Cell<u32> = const { Cell::new(0) };
    static WATCHED: RefCell<Option<Interrupt>> = const { RefCell::new(None) };
}

/// Runs `f`, on a new stack segment if this one is nearly full.
///
/// Every recursion over a user's term or type passes through here, so its depth is bounded by
/// [`Limits`](crate::Limits) and not by the stack of the calling thread, and an [`Interrupt`] ends it.
#[inline]
pub fn grow<R>(f: impl FnOnce() -> R) -> R {
    if !CALLS.replace(CALLS.get().wrapping_add(1)).is_multiple_of(CALLS_PER_POLL)
        && address() > FLOOR.get()
    {
        return f();
    }
    let (mut f, mut result) = (Some(f), None);
    make_room(&mut || result = f.take().map(|f| f()));
    result.expect("it has been called")
}

/// Roughly where the stack is. It grows downwards on all that `stacker` supports.
#[inline(always)]
fn address() -> usize {
    let local = 0u8;
    std::ptr::from_ref(std::hint::black_box(&local)).addr()
}

#[cold]
fn make_room(f: &mut dyn FnMut()) {
    struct Restore(usize);
    impl Drop for Restore {
        fn drop(&mut self) {
            FLOOR.set(self.0);
        }
    }
    Interrupt::poll();
    stacker::maybe_grow(RED_ZONE + 4096, SEGMENT, || {
        let room = stacker::remaining_stack().unwrap_or(0);
        let _restore = Restore(FLOOR.replace(address().saturating_sub(room) + RED_ZONE));
        f();
    });
}

/// A way for one thread to end the work of another. Clones are the same one.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

/// What work unwinds with when its [`Interrupt`] is raised.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Interrupted;

impl Interrupt {
    /// Ends the work that watches this, now and later.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Runs `f`, which unwinds with [`Interrupted`] soon after this is raised.
    pub fn watch<R>(&self, f: impl FnOnce() -> R) -> R {
        struct Restore(Option<Interrupt>);
        impl Drop for Restore {
            fn drop(&mut self) {
                WATCHED.set(self.0.take());
            }
        }
        let _restore = Restore(WATCHED.replace(Some(self.clone())));
        Self::poll();
        f()
    }

    /// The one that this thread watches, for the threads that it starts.
    pub(crate) fn watched() -> Self {
        WATCHED.with_borrow(Clone::clone).unwrap_or_default()
    }

    /// Unwinds if the one that this thread watches is raised. For long loops that do not [`grow`].
    pub fn poll() {
        if WATCHED.with_borrow(|it| it.as_ref().is_some_and(|it| it.0.load(Ordering::Relaxed))) {
            std::panic::resume_unwind(Box::new(Interrupted));
        }
    }
}
