//! From a rejected term to its mistakes: each of them once, and at its own place.
//!
//! Inference stops at the first two types that differ, which is often neither the only conflict nor
//! the mistake. In
//!
//! ```text
//! let size xs : Int = if null xs then "none" else fold 0 add xs
//! ```
//!
//! it blames the `0`. So the term is inferred again in *trials*, which believe the declared `Int` and go
//! on after a conflict. Here they find three: at `"none"`, at `0` and at `add`. For the first conflict,
//! each *mend* that might explain it is tried, and the one that leaves the fewest conflicts is kept.
//! Letting `"none"` fit anywhere leaves two. Swapping `0` and `add` then leaves none. So there are two
//! errors, and the second says that the arguments are swapped.
//!
//! The verdict never depends on any of this.

mod annotation;
mod arguments;
mod binders;
mod salvage;
mod suspects;
mod variables;

use retype_kernel::{Body, Code, Diagnostic, Environment, Limit, Limits, TermId, Terms};

use self::binders::Binders;
pub use self::salvage::{Salvaged, salvage};
use crate::explain::Reason;
use crate::infer::trial::{Conflict, Mend, Plan, Report};
use crate::infer::{Desugared, Inference};
use crate::{Lenience, Mlf, MlfTerm, Strategy, Variant};

/// How many errors one definition reports.
const MOST_ERRORS: usize = 100;

/// The errors of `body`, which the largest dialect rejects with `first`.
pub(crate) fn errors<V: Variant>(
    first: Diagnostic,
    body: &Body<Mlf<V>>,
    env: &dyn Environment<Mlf<V>>,
    limits: Limits,
) -> Vec<Diagnostic> {
    // In iMLF an error must be one that no hint could remove.
    let lenience = if V::IS_IMPLICIT { Lenience::All } else { Lenience::None };
    errors_with(first, body, env, Strategy { lenience, ..Strategy::default() }, limits)
}

/// The errors of `body`, which inference by `strategy` rejects with `first`.
pub(crate) fn errors_with<V: Variant>(
    first: Diagnostic,
    body: &Body<Mlf<V>>,
    env: &dyn Environment<Mlf<V>>,
    strategy: Strategy,
    limits: Limits,
) -> Vec<Diagnostic> {
    use Code::{Escape, InfiniteType, Mismatch, NeedsAnnotation, NotAFunction, NotPolymorphic};
    if ![Mismatch, NotAFunction, InfiniteType, NeedsAnnotation, NotPolymorphic, Escape]
        .contains(&first.code)
        || limits.get(Limit::Search) == 0
    {
        return vec![first];
    }
    let term = Desugared::of(body, env, strategy);
    let faults = Diagnosis::new(&term, env, strategy, limits).faults().unwrap_or_default();
    let mut errors: Vec<_> = faults.into_iter().map(|fault| fault.error).collect();
    Diagnostic::sort(&mut errors);
    match &mut errors[..] {
        [] => errors.push(first),
        // iMLF has found out that hints in other definitions would not help either.
        [only] if V::IS_IMPLICIT && !strategy.is_group => {
            *only = first.notes.last().into_iter().fold(only.clone(), Diagnostic::with_note);
        }
        _ => {}
    }
    errors
}

/// One mistake.
#[derive(Clone)]
struct Fault {
    error: Diagnostic,
    /// What makes up for it in later trials.
    mends: Vec<Mend>,
}

/// The best explanation of a conflict so far.
struct Verdict {
    fault: Fault,
    /// How many conflicts its mends leave.
    left: usize,
    /// Whether it says more than that the term at the conflict is wrong. Then only a better one replaces it.
    is_specific: bool,
}

/// The first conflict of a trial.
struct Case {
    site: TermId,
    reason: Reason,
    report: Report,
    /// The sites of all the conflicts of that trial.
    sites: Vec<TermId>,
}

struct Diagnosis<'a, V: Variant> {
    term: &'a Desugared<'a, V>,
    env: &'a dyn Environment<Mlf<V>>,
    strategy: Strategy,
    limits: Limits,
    binders: Binders,
    /// The mends of the faults so far.
    plan: Plan,
    /// How many more nodes of terms and types the trials may make.
    budget: u64,
}

impl<'a, V: Variant> Diagnosis<'a, V> {
    fn new(
        term: &'a Desugared<'a, V>,
        env: &'a dyn Environment<Mlf<V>>,
        strategy: Strategy,
        limits: Limits,
    ) -> Self {
        let (binders, budget) = (Binders::of(&term.body), limits.get(Limit::Search));
        Self { term, env, strategy, limits, binders, plan: Plan::default(), budget }
    }

    fn terms(&self) -> &'a Terms<MlfTerm> {
        self.term.body.terms()
    }

    /// The mistakes, unless a trial passes a limit.
    #[inline(never)]
    fn faults(&mut self) -> Option<Vec<Fault>> {
        self.plan.pushes = true;
        let mut faults = self.remaining_faults()?;
        if faults.len() >= MOST_ERRORS {
            return Some(faults);
        }
        // Pushing does not see a variable escape, and can be stricter than inference. So that has the
        // last word, both on what is missing and on what is not needed.
        self.plan.pushes = false;
        let missed = self.remaining_faults()?;
        let mut position = 0;
        while position < faults.len() && self.budget > 0 {
            let (fault, terms) = (faults.remove(position), self.terms());
            let encloses = |term| terms.span(term).contains(fault.error.primary.span);
            // Such a mend lifts the type that the fault disagrees with.
            let is_hidden = missed
                .iter()
                .flat_map(|it| &it.mends)
                .any(|it| matches!(*it, Mend::Excuse(term) if encloses(term)))
                || faults
                    .iter()
                    .flat_map(|it| &it.mends)
                    .any(|it| matches!(*it, Mend::Specialize(term, _) if encloses(term)));
            let without =
                Plan::default().with(faults.iter().chain(&missed).flat_map(|it| &it.mends));
            if is_hidden || !self.conflicts(without)?.is_empty() {
                faults.insert(position, fault);
                position += 1;
            }
        }
        faults.extend(missed);
        Some(faults)
    }

    /// The faults that the plan does not mend yet. It mends them afterwards.
    fn remaining_faults(&mut self) -> Option<Vec<Fault>> {
        let mut faults = Vec::new();
        while faults.len() < MOST_ERRORS {
            // Without a budget for trials, each conflict counts as a mistake.
            let worded = if self.budget == 0 { MOST_ERRORS - faults.len() } else { 1 };
            let conflicts = self.conflicts(Plan { worded, ..self.plan.clone() })?;
            let sites: Vec<_> = conflicts.iter().map(|it| it.site).collect();
            for Conflict { site, reason, report } in conflicts {
                let Some(report) = report else { break };
                let fault = self.explain(&Case { site, reason, report, sites: sites.clone() });
                self.plan = std::mem::take(&mut self.plan).with(&fault.mends);
                faults.push(fault);
            }
            if sites.is_empty() {
                break;
            }
        }
        Some(faults)
    }

    /// The mistake that explains `case`, and as many other conflicts as one can.
    fn explain(&mut self, case: &Case) -> Fault {
        if let Some(fault) = self.missing_annotation(case) {
            return fault;
        }
        let mut mends = vec![Mend::Excuse(case.site)];
        // Either the record or the field is wrong, so the field's type says nothing.
        if let Reason::Record(whole, _) = case.reason {
            mends.push(Mend::Excuse(whole));
        }
        let left = self.left_by(&mends, case).unwrap_or(case.sites.len() - 1);
        let mut best = Verdict {
            fault: Fault { error: case.report.error.clone(), mends },
            left,
            is_specific: false,
        };
        self.try_arguments(case, &mut best);
        self.try_suspects(case, &mut best);
        self.try_quantifiers(case, &mut best);
        self.try_variables(case, &mut best);
        best.fault
    }

    /// How many conflicts `mends` leave, if they remove that of `case`.
    fn left_by(&mut self, mends: &[Mend], case: &Case) -> Option<usize> {
        self.left_in(self.plan.clone().with(mends), case)
    }

    fn left_in(&mut self, plan: Plan, case: &Case) -> Option<usize> {
        (self.budget > 0).then_some(())?;
        let conflicts = self.conflicts(plan)?;
        conflicts.iter().all(|it| it.site != case.site).then_some(conflicts.len())
    }

    fn conflicts(&mut self, plan: Plan) -> Option<Vec<Conflict>> {
        Some(self.trial(plan)?.trial?.conflicts)
    }

    /// Inference as `plan` leaves it, unless that passes a limit.
    fn trial(&mut self, plan: Plan) -> Option<Inference<'a, V>> {
        let mut cx = Inference::new(self.term, self.env, self.strategy, self.limits).trying(plan);
        let outcome = cx.whole();
        let cost = self.terms().node_count() + cx.graph().node_count();
        self.budget = self.budget.saturating_sub(cost as u64);
        outcome.ok().map(|_| cx)
    }
}
