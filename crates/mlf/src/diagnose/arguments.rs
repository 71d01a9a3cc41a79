//! Explaining a conflict by the arguments of a call: swapped, missing, extra or not in parentheses.

use retype_kernel::{Code, Label, Repair, Term, TermId};

use super::{Case, Diagnosis, Fault, Verdict};
use crate::Variant;
use crate::explain::is_recursion;
use crate::infer::call::{halves, spine};
use crate::infer::trial::{Argument, Mend};

/// The number of changes grows with the square of this.
const MOST_ARGUMENTS: usize = 12;

/// A change to the arguments of a call, which are counted from 0.
#[derive(Clone, Copy)]
enum Change {
    Swap(usize, usize),
    /// The first of these two is applied to those up to the second.
    Enclose(usize, usize),
    /// One is added before this.
    Insert(usize),
    Remove(usize),
}

impl Change {
    /// All the changes to `count` arguments that touch the one at `faulty`, or come before it.
    fn all(count: usize, faulty: Option<usize>) -> impl Iterator<Item = Self> {
        let pairs = move || (0..count).flat_map(move |i| (i + 1..count).map(move |j| (i, j)));
        let swaps = pairs().filter(move |&(i, j)| faulty.is_none_or(|it| it == i || it == j));
        let last = faulty.unwrap_or(count - 1);
        (swaps.map(|(i, j)| Self::Swap(i, j)))
            .chain(pairs().filter(move |it| it.0 <= last).map(|(i, j)| Self::Enclose(i, j)))
            .chain((0..=last).rev().map(Self::Insert))
            .chain((0..=last).rev().filter(move |_| count > 1).map(Self::Remove))
    }

    fn of(self, applications: &[TermId]) -> Vec<Argument> {
        let mut all: Vec<_> = applications.iter().map(|&it| Argument::Written(it)).collect();
        match self {
            Self::Swap(i, j) => all.swap(i, j),
            Self::Enclose(i, j) => {
                _ = all.splice(i..=j, [Argument::Call(applications[i..=j].into())])
            }
            Self::Insert(i) => all.insert(i, Argument::Missing),
            Self::Remove(i) => all[i] = Argument::Extra(applications[i]),
        }
        all
    }

    /// Whether each argument still has to fit. Otherwise it is too easy for the change to work.
    fn is_exact(self) -> bool {
        matches!(self, Self::Swap(..) | Self::Enclose(..))
    }
}

impl<V: Variant> Diagnosis<'_, V> {
    pub(super) fn try_arguments(&mut self, case: &Case, best: &mut Verdict) {
        let terms = self.terms();
        let around = case.report.calls.iter().copied().filter(|&call| call != case.site);
        let calls: Vec<_> = std::iter::once(case.site).chain(around).collect();
        for call in calls {
            let (head, applications) = spine(terms, call, |it| !is_recursion(terms, it));
            let holds_site =
                |&it: &TermId| terms.span(halves(terms, it).1).contains(terms.span(case.site));
            let faulty = applications.iter().position(holds_site);
            let is_direct = faulty.is_none_or(|at| halves(terms, applications[at]).1 == case.site);
            if !(1..=MOST_ARGUMENTS).contains(&applications.len())
                || self.plan.arguments.contains_key(&call)
                || matches!(terms[head], Term::Constant(_))
                || !is_direct && (best.left == 0 || !case.report.variables.is_empty())
            {
                continue;
            }
            if case.report.error.code == Code::NotAFunction && faulty.is_none() && call != case.site
            {
                self.count_arguments(case, &applications, &mut best.fault);
            }
            for change in Change::all(applications.len(), faulty) {
                let may_tie = change.is_exact() && is_direct && !best.is_specific;
                if best.left == 0 && !may_tie {
                    continue;
                }
                let mends = vec![Mend::Arguments(call, change.of(&applications))];
                let Some(left) = self.left_by(&mends, case) else { continue };
                if left < best.left || left == best.left && may_tie {
                    let fault = Fault { error: case.report.error.clone(), mends };
                    *best = Verdict {
                        fault: self.advised(fault, change, &applications),
                        left,
                        is_specific: true,
                    };
                }
            }
        }
    }

    /// Says how many arguments the function takes, if it is given more.
    fn count_arguments(&self, case: &Case, applications: &[TermId], fault: &mut Fault) {
        let Some(last) = applications.iter().position(|&it| it == case.site) else { return };
        let (taken, given) = (last + 1, applications.len());
        let noun = if taken == 1 { "argument" } else { "arguments" };
        let note = format!("the function takes {taken} {noun}, but it is given {given}");
        fault.error = fault.error.clone().with_note(note);
    }

    fn advised(&self, fault: Fault, change: Change, applications: &[TermId]) -> Fault {
        let span = |at: usize| self.terms().span(halves(self.terms(), applications[at]).1);
        let place = fault.error.primary.span;
        let mut error = match change {
            Change::Swap(i, j) => {
                let help = format!("swap the {} and the {} argument", nth(i), nth(j));
                fault.error.with_help(help)
            }
            Change::Enclose(i, j) => fault.error.with_fix(
                format!(
                    "the {} argument is a call, so put it in parentheses with its own arguments",
                    nth(i)
                ),
                [Repair::surround("(", span(i).to(span(j)), ")")],
            ),
            Change::Insert(i) => {
                fault.error.with_help(format!("the {} argument seems to be missing", nth(i)))
            }
            // The function does take this argument, and leaving the last one out mends any call.
            Change::Remove(i) if i + 1 == applications.len() && span(i).contains(place) => {
                fault.error
            }
            Change::Remove(i) => {
                fault.error.with_help(format!("the {} argument seems to be one too many", nth(i)))
            }
        };
        if let Change::Swap(i, j) = change
            && let Some(other) = [(i, j), (j, i)].iter().find(|it| span(it.0) == place)
        {
            error = error.with_secondary(Label::new(span(other.1), "this would fit in its place"));
        }
        Fault { error, ..fault }
    }
}

fn nth(position: usize) -> &'static str {
    const WORDS: [&str; MOST_ARGUMENTS] = [
        "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth",
        "tenth", "eleventh", "twelfth",
    ];
    WORDS[position]
}
