//! Exploring all the paths of a term, without trying each interleaving of steps that are independent.
//!
//! If `a` and `b` each reduce to 2,000 terms, then `(a, b)` reduces to four million. But a step in one
//! half never affects the other half. So it is enough to explore `(a, B)` and `(A, b)`, where `A` and `B`
//! are normal forms of `a` and `b`. Those two have every step that either half can take, and so any
//! endless path and any second normal form. Both are reducts of `(a, b)`, and a *shortcut* leads to each.

use super::{Arrival, Space};
use crate::stepper::{Move, State, Stepper};

/// Many more steps are taken here than in a sample, so each pays for a smaller term.
const NODES_PER_STEP: usize = 100;

/// The reduction of one half of a term to its normal form.
#[derive(Clone, Copy)]
pub(super) struct Shortcut {
    /// The redexes of the other half that come before those of this half.
    skipped: usize,
    /// All the redexes of the other half.
    kept: usize,
}

impl Shortcut {
    /// Its single steps from `start`, for a counterexample.
    pub(super) fn moves(self, stepper: &dyn Stepper, start: &State) -> Vec<Move> {
        let (mut moves, mut term) = (Vec::new(), start.clone());
        while let redexes = stepper.redexes(&term)
            && redexes.len() > self.kept
            && let Some(next) = stepper.fire(&term, redexes[self.skipped].at)
        {
            moves.push((std::mem::replace(&mut term, next), redexes[self.skipped]));
        }
        moves
    }
}

impl Space<'_> {
    /// This space with all its paths, if `budget` more steps reach them, and the steps that were spent.
    pub(crate) fn exhausted(&self, budget: usize) -> (Option<Self>, usize) {
        let mut whole = Self { budget, nodes_per_step: NODES_PER_STEP, ..self.clone() };
        // The same half turns up in many terms, so its reduction is remembered.
        let mut halves =
            Self { nodes: Vec::new(), by_fingerprint: Default::default(), ..whole.clone() };
        let mut node = 0;
        while node < whole.nodes.len() && whole.explore(node, &mut halves).is_some() {
            node += 1;
        }
        let spent = budget - whole.budget;
        (whole.is_complete().then_some(whole), spent)
    }

    /// Takes the shortcuts from `node`, or else all its steps. `None` if the budget will not do.
    fn explore(&mut self, node: usize, halves: &mut Self) -> Option<()> {
        self.nodes[node].shortcuts = self.shortcuts(node, halves);
        if self.nodes[node].shortcuts.is_some() {
            return Some(());
        }
        // Firing some of n redexes usually gives 2^n terms, which is known to be too many before trying.
        let count = self.nodes[node].moves.len();
        let expected_steps = 2_usize.checked_pow(count as u32)?.saturating_mul(count / 2);
        (expected_steps <= self.budget).then_some(())?;
        (0..count).try_for_each(|choice| self.fire(node, choice).map(drop))
    }

    fn shortcuts(&mut self, node: usize, halves: &mut Self) -> Option<[usize; 2]> {
        let (theory, term) = (self.stepper.theory()?, self.nodes[node].term.clone());
        let redexes: Vec<_> = self.nodes[node].moves.iter().map(|&(redex, _)| redex).collect();
        let [left, right] = theory.halves(&term, &redexes)?;
        let [left_end, right_end] = [&left, &right].map(|half| {
            halves.budget = self.budget;
            let start = halves.add(half.term.clone(), None);
            let steps_alone_as_in_term = halves.nodes[start].moves.len() == half.redexes;
            let end = steps_alone_as_in_term.then(|| halves.normal_form(start)).flatten();
            self.budget = halves.budget;
            Some(theory.with_part(&term, half.at, &halves.nodes[end?].term))
        });
        let ends = [
            (left_end?, Shortcut { skipped: 0, kept: right.redexes }),
            (right_end?, Shortcut { skipped: left.redexes, kept: left.redexes }),
        ];
        Some(ends.map(|(end, shortcut)| {
            self.pay_for(&end);
            self.add(end, Some((node, Arrival::Shortcut(shortcut))))
        }))
    }

    /// Where normal order leads from `node`, unless it goes round in a circle or past the budget.
    fn normal_form(&mut self, mut node: usize) -> Option<usize> {
        let mut length = 0;
        while !self.nodes[node].moves.is_empty() {
            (node, length) = (self.fire(node, 0)?, length + 1);
            (length < self.nodes.len()).then_some(())?;
        }
        Some(node)
    }
}
