//! Lazy evaluation at the speed of eager evaluation, after Robert Ennals and Simon Peyton Jones,
//! *Optimistic Evaluation*.
//!
//! In `loop (n - 1) (acc + f n)`, a thunk for the second argument would cost time, and a chain of them would
//! cost memory. So the machine makes such an optional call at once, as a *speculation*. A speculation that
//! goes wrong is *frozen*: its frames move into a thunk, which the call returns. Forcing that thunk *thaws*
//! the frames, so nothing is lost, and nothing shows unless the value is needed. A *site*, which is one
//! optional call in the code, builds thunks from the start once speculating there has proved bad.
//!
//! | A speculation… | Example | What happens |
//! | --- | --- | --- |
//! | fails, or needs a value that is being computed | `fst (1, 1 / 0)` | It is frozen, and its site stays lazy |
//! | recurses deeply | `n :: from (n + 1)` | The same |
//! | runs for long | `const 1 (fib 30)` | Now and then one is frozen as a sample. A site is lazy while too many of its samples have not been needed |
//! | is short | `const 1 (fib 3)` | Nothing: the waste is small |
//!
//! Wasted work could still make a term pass a limit, so then it is evaluated again [without speculation](Strategy::Lazy).

use rustc_hash::FxHashMap;

use super::Machine;
use crate::normalize::Failure;
use crate::normalize::code::{Address, Detour, ENTER, MEMOIZE, Program, THAW};
use crate::normalize::value::{Kind, Mark, Value};

/// The steps between two inspections are from this many to twice as many.
const INTERVAL: u64 = 1 << 13;
/// The steps that an inspection gives a speculation to finish, before it counts as long.
const GRACE: u64 = 256;
/// Once speculations take this many words of the stack, all of them are frozen.
const TALL: usize = 1 << 17;
/// A site that then has this many of them recurses deeply.
const DEEP: u32 = 128;
/// A site is lazy while this many of its samples have not been needed, and one more for every few that have.
const UNNEEDED: u64 = 3;
const NEEDED_PER_UNNEEDED: u64 = 3;
/// A sample that only another speculation needs proves nothing, so that one becomes the sample, up to this
/// many times. A longer chain is taken for an accumulator.
const HANDOVERS: u32 = 3;
/// The words before a frozen speculation's frames: its site, its address, its innermost frame and its size.
const HEADER: usize = 4;

/// What optional calls do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::normalize) enum Strategy {
    Optimistic,
    /// They all build thunks.
    Lazy,
}

/// What is known of a site.
#[derive(Default)]
struct Record {
    samples: u64,
    /// The samples that have been thawed.
    needed: u64,
    stays_lazy: bool,
}

impl Record {
    fn is_lazy(&self) -> bool {
        self.stays_lazy
            || self.samples - self.needed >= UNNEEDED + self.needed / NEEDED_PER_UNNEEDED
    }
}

pub(super) struct Speculation {
    sites: FxHashMap<Address, Record>,
    /// The count of steps at which the next inspection, or the end of its grace, is due.
    due: u64,
    is_in_grace: bool,
    /// Whether any inspection has found a speculation running.
    has_seen_any: bool,
    handovers_left: u32,
    /// It has a fixed seed, so a run always takes the same steps.
    random: fastrand::Rng,
}

impl Speculation {
    pub(super) fn new(program: &mut Program, strategy: Strategy) -> Self {
        let (sites, random) = (FxHashMap::default(), fastrand::Rng::with_seed(0));
        let mut this = Self {
            sites,
            due: INTERVAL,
            is_in_grace: false,
            has_seen_any: false,
            handovers_left: 0,
            random,
        };
        if strategy == Strategy::Lazy {
            this.due = u64::MAX;
            for site in 0..program.next_address() {
                if program.note(site).detour == Detour::Optional {
                    this.note(program, site, |record| record.stays_lazy = true);
                }
            }
        }
        this
    }

    /// Changes the record of `site`, and with it the instruction there.
    fn note(&mut self, program: &mut Program, site: Address, change: impl FnOnce(&mut Record)) {
        let record = self.sites.entry(site).or_default();
        change(record);
        program.set_laziness(site, record.is_lazy());
    }

    /// Leaves `program` as it was, so that one `eval` has no bearing on the next.
    pub(super) fn reset(&mut self, program: &mut Program) {
        self.sites.drain().for_each(|(site, _)| program.set_laziness(site, false));
    }
}

/// A speculation that is running.
#[derive(Clone, Copy)]
struct Running {
    frame: usize,
    site: Address,
}

impl Machine<'_> {
    /// The start of each frame from `innermost` down, as long as a speculation may be among them.
    fn uncertain_frames(&self, innermost: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(innermost), |&frame| Some(frame - self.link(frame).offset()))
            .take_while(|&frame| !self.link(frame).has(Mark::Demanded))
    }

    fn speculation_at(&self, frame: usize) -> Option<Running> {
        let link = self.link(frame);
        let site = link.address().checked_sub(1).filter(|_| !link.has(Mark::Retry))?;
        (self.program.note(site).detour == Detour::Optional).then_some(Running { frame, site })
    }

    fn mark(&mut self, frame: usize, mark: Mark) {
        self.stack[frame] = self.link(frame).with(mark).word();
    }

    /// Saves the next search from looking at the frames from `innermost` down, none of which is a speculation.
    fn mark_demanded(&mut self, innermost: usize) {
        let mut frame = innermost;
        while !self.link(frame).has(Mark::Demanded) {
            self.mark(frame, Mark::Demanded);
            frame -= self.link(frame).offset();
        }
    }

    fn innermost_speculation(&mut self, from: usize) -> Option<Running> {
        let found = self.uncertain_frames(from).find_map(|frame| self.speculation_at(frame));
        if found.is_none() {
            self.mark_demanded(from);
        }
        found
    }

    pub(super) fn is_speculating(&mut self) -> bool {
        self.innermost_speculation(self.base).is_some()
    }

    /// Goes on after `failure` if only a speculation has met it.
    pub(super) fn recover(&mut self, failure: Failure) -> Result<(), Failure> {
        let culprit =
            if failure.is_lack_of_room() { None } else { self.innermost_speculation(self.base) };
        self.abandon(culprit.ok_or(failure)?)
    }

    fn abandon(&mut self, running: Running) -> Result<(), Failure> {
        self.speculation.note(self.program, running.site, |record| record.stays_lazy = true);
        self.freeze(running.frame, None)
    }

    fn sample(&mut self, running: Running) -> Result<(), Failure> {
        self.speculation.note(self.program, running.site, |record| record.samples += 1);
        self.freeze(running.frame, Some(running.site))
    }

    /// Inspects the stack if that is due after `taken` steps. Gives the steps until it is due again.
    pub(super) fn inspect_speculations(&mut self, taken: u64) -> Result<u64, Failure> {
        // A thunk that is about to get its value must not be frozen, or it would stay busy.
        if taken < self.speculation.due || self.address == MEMOIZE {
            return Ok(self.speculation.due.saturating_sub(taken));
        }
        let frames = self.uncertain_frames(self.base);
        let running: Vec<_> = frames.filter_map(|frame| self.speculation_at(frame)).collect();
        let outermost =
            running.last().map_or(self.base, |it| it.frame - self.link(it.frame).offset());
        self.mark_demanded(outermost);
        self.speculation.has_seen_any |= !running.is_empty();
        // An inspection costs time for each word of the stack, so a tall one is inspected seldom.
        let height = self.base - outermost;
        let mut wait = INTERVAL + self.speculation.random.u64(..INTERVAL) + 2 * height as u64;
        let was_in_grace = std::mem::take(&mut self.speculation.is_in_grace);
        if height > TALL.min(self.memory_limit() / size_of::<Value>() / 64) {
            self.freeze_all(&running)?;
        } else if was_in_grace {
            let is_long = |it: &Running| self.link(it.frame).has(Mark::Watched);
            let long: Vec<_> = running.into_iter().filter(is_long).collect();
            if let Some(chosen) = self.speculation.random.choice(long) {
                self.speculation.handovers_left = HANDOVERS;
                self.sample(chosen)?;
            }
        } else if !running.is_empty() {
            running.into_iter().for_each(|it| self.mark(it.frame, Mark::Watched));
            (self.speculation.is_in_grace, wait) = (true, GRACE);
        }
        self.speculation.due = taken.saturating_add(wait);
        Ok(wait)
    }

    /// Any of the `running` speculations may be the unneeded one, and trying them in turn could take all
    /// the memory. The innermost comes first.
    fn freeze_all(&mut self, running: &[Running]) -> Result<(), Failure> {
        let mut counts = FxHashMap::<Address, u32>::default();
        running.iter().for_each(|it| *counts.entry(it.site).or_default() += 1);
        running.iter().try_for_each(|&it| {
            if counts[&it.site] >= DEEP { self.abandon(it) } else { self.sample(it) }
        })
    }

    /// Whether speculations may have used up a noticeable part of the steps or of the memory.
    pub(in crate::normalize) fn may_have_wasted(&self) -> bool {
        self.speculation.has_seen_any || self.granted < 1000 * INTERVAL
    }

    /// Moves the frames from `outermost` up into a thunk, and returns that thunk from `outermost`.
    ///
    /// Others may need a thunk that those frames are computing. So the frames of each such thunk are
    /// frozen apart, and it stands for the result.
    fn freeze(&mut self, outermost: usize, site: Option<Address>) -> Result<(), Failure> {
        self.tidy_frames(|frame, link| (frame > outermost).then(|| link.without(Mark::Scanned)));
        let (mut frame, mut top) = (self.base, self.top());
        while frame > outermost {
            let link = self.link(frame);
            if link.address() == MEMOIZE {
                let frozen = self.frozen(frame, top, None)?;
                self.heap.set(self.stack[frame - 1].payload(), frozen);
                (self.base, self.address, top) = (frame - link.offset(), ENTER, frame);
            }
            frame -= link.offset();
        }
        self.frozen(outermost, top, site).map(|thunk| self.return_from(outermost, thunk))
    }

    /// A thunk that holds the stack from `frame` up to `top`, and goes on where the machine is.
    fn frozen(
        &mut self,
        frame: usize,
        top: usize,
        site: Option<Address>,
    ) -> Result<Value, Failure> {
        let words = &self.stack[frame + 1..top];
        let header: [_; HEADER] =
            [site.unwrap_or(0) as usize, self.address as usize, self.base - frame, words.len()]
                .map(Value::index);
        let state = Value::pending(THAW, HEADER + words.len());
        let position = self.heap.add(&[&[state], &header, words])?;
        Ok(Value::with_payload(Kind::Thunk, position))
    }

    /// Goes on with the frozen speculation whose words are in the registers.
    pub(super) fn thaw(&mut self) -> Result<(), Failure> {
        let (frame, first) = (self.base, self.base + 1);
        let [site, address, innermost, size] =
            [1, 2, 3, 4].map(|it| self.register(it).number() as usize);
        self.stack.copy_within(first + HEADER..first + HEADER + size, first);
        (self.base, self.address) = (frame + innermost, address as Address);
        if site == 0 {
            return Ok(());
        }
        self.speculation.note(self.program, site as Address, |record| record.needed += 1);
        if self.speculation.handovers_left > 0
            && let Some(consumer) = self.innermost_speculation(frame)
        {
            self.speculation.handovers_left -= 1;
            self.sample(consumer)?;
        }
        Ok(())
    }
}
