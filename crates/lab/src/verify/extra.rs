//! Spending the [extra budget](super::VerifyOptions::extra_budget) on the terms that it can finish.

use rustc_hash::FxHashSet;

use super::Place;
use crate::explore::Space;
use crate::program::Key;

/// A step that a translation must follow takes about this many times as long to check.
const COST_OF_A_FOLLOWED_STEP: usize = 4;

pub(super) struct ExtraBudget {
    left: usize,
    most_for_one: usize,
    /// Each term that it has not finished, with the position of the place.
    unfinished: FxHashSet<(Key, usize)>,
}

impl ExtraBudget {
    pub(super) fn new(steps: usize) -> Self {
        Self { left: steps, most_for_one: steps / 2, unfinished: FxHashSet::default() }
    }

    fn allowance(&self) -> usize {
        self.left.min(self.most_for_one)
    }

    /// Whether it has `steps` for one term. If so, they are spent.
    pub(super) fn pays_for(&mut self, steps: usize) -> bool {
        let can = steps <= self.allowance();
        self.left -= if can { steps } else { 0 };
        can
    }

    /// Gives `space` all its paths, or else leaves it as it is. It is that of the term `key`, at the
    /// place with this `position`.
    pub(super) fn finish(
        &mut self,
        space: &mut Space<'_>,
        key: Key,
        places: &[Place],
        position: usize,
    ) {
        let follows = |place: &Place| place.parent.filter(|_| place.simulation.is_some());
        let is_followed = places.iter().any(|place| follows(place) == Some(position));
        let cost = if is_followed { COST_OF_A_FOLLOWED_STEP } else { 1 };
        // A translation has at least the paths of the program itself, and of any term that it follows.
        let mut smaller = [0].into_iter().chain(follows(&places[position]));
        let is_hopeless = smaller.any(|place| self.unfinished.contains(&(key, place)));
        if self.allowance() > 0 && !is_hopeless {
            let (whole, spent) = space.exhausted(self.allowance() / cost);
            if let Some(whole) = whole {
                (*space, self.left) = (whole, self.left - spent * cost);
                return;
            }
            self.left -= spent;
        }
        self.unfinished.insert((key, position));
    }
}
