//! That parallel steps join: Theorem 2 of *Full reduction in the face of absurdity*.
//!
//! It is enough that each parallel step from a term can be continued, by one more, to the result of
//! firing all the redexes of that term. Any two steps then meet there.

use retype_kernel::reduce::Redex;
use retype_theory::Theorem;

use super::{Case, Counterexample, Outcome, Tally};
use crate::Step;
use crate::explore::{NODES_PER_STEP, Space};
use crate::stepper::{State, Theory};

/// Up to this many redexes, every choice of them is tried.
const FEW_REDEXES: usize = 4;

/// A small space gets this many parallel steps, and a larger one as many as it has terms. A step
/// to a large term counts as several.
const LEAST_STEPS: usize = 64;

/// The steps of a budget that it takes to try every choice of redexes, on each term of `space`.
pub(super) fn cost_of_all_choices(space: &Space<'_>) -> usize {
    const STEPS_PER_CHOICE: usize = 8;
    let choices = space.nodes.iter().map(|node| 2_usize.saturating_pow(node.moves.len() as u32));
    choices.fold(0, usize::saturating_add).saturating_mul(STEPS_PER_CHOICE)
}

pub(super) fn check(theorem: &Theorem, case: &Case<'_>, theory: &dyn Theory) -> Tally {
    let space = case.space;
    let mut tally = Tally::held_if(space.is_complete());
    let (mut budget, few) = match case.tries_all_choices {
        true => (usize::MAX, usize::MAX),
        false => (space.nodes.len().max(LEAST_STEPS), FEW_REDEXES),
    };
    for (position, node) in space.nodes.iter().enumerate() {
        let redexes: Vec<Redex> = node.moves.iter().map(|&(redex, _)| redex).collect();
        let all = (budget > 0).then(|| theory.parallel_step(&node.term, &redexes)).flatten();
        if all.is_none() || redexes.len() > few {
            tally.note(Outcome::OutOfBudget);
        }
        let Some(all) = all else { break };
        tally.terms += 1;
        for chosen in choices(&redexes, few, position as u64) {
            tally.steps += 1;
            budget = budget.saturating_sub(case.stepper.size(&all).div_ceil(NODES_PER_STEP));
            match theory.two_parallel_steps(&node.term, &chosen) {
                None => tally.note(Outcome::OutOfBudget),
                Some([_, second]) if case.stepper.equal(&second, &all) => {}
                Some([first, second]) => tally.fail(theorem.is_false, || {
                    let paths = vec![
                        path(case, position, &redexes, &[&all]),
                        path(case, position, &chosen, &[&first, &second]),
                    ];
                    let reason = "firing all these redexes at once differs from firing some, and then what is left of the others";
                    Counterexample::new(case.name, reason.to_owned(), paths)
                }),
            }
        }
    }
    tally
}

/// Ways to choose some of `redexes`, but not all. If there are only a `few`, these are all the ways.
fn choices(redexes: &[Redex], few: usize, seed: u64) -> Vec<Vec<Redex>> {
    let keep = |is_kept: &mut dyn FnMut(usize) -> bool| {
        redexes.iter().enumerate().filter(|it| is_kept(it.0)).map(|it| *it.1).collect()
    };
    if redexes.len() <= few {
        let proper = 1..(1_usize << redexes.len()) - 1;
        return proper.map(|bits| keep(&mut |n| bits >> n & 1 == 1)).collect();
    }
    let mut random = fastrand::Rng::with_seed(seed);
    vec![keep(&mut |n| n == 0), keep(&mut |_| random.bool()), keep(&mut |_| random.bool())]
}

/// The steps to the term at `node`, then the one that fires `redexes`, and then the terms that are `next`.
fn path(case: &Case<'_>, node: usize, redexes: &[Redex], next: &[&State]) -> Vec<Step> {
    let (space, mut steps) = (case.space, Vec::new());
    let before = space.path(node);
    let before = before.iter().map(|(term, redex)| (term, std::slice::from_ref(redex)));
    let after = next.iter().map(|&term| (term, &[][..]));
    for (term, marked) in before.chain([(&space.nodes[node].term, redexes)]).chain(after) {
        steps.push(Step::of(case.stepper, term, marked, case.style).unwrap_or_else(Step::too_long));
    }
    steps
}
