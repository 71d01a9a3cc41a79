//! Checking, on one program, each theorem about its calculus and about the routes out of it.

mod diamond;
mod edges;
mod extra;
mod reduction;
mod report;
mod sameness;
#[cfg(test)]
mod tests;
mod text;
mod theorems;

use std::rc::Rc;

use retype_db::{Db, File, ItemKind, Message};
use retype_kernel::print::Style;
use retype_kernel::{Limit, Limits};
use retype_theory::Law;
use retype_translate::EdgeId;
use rustc_hash::{FxHashMap, FxHashSet};

use self::extra::ExtraBudget;
pub use self::report::{Counterexample, Finding, Outcome, Report};
use self::sameness::Sameness;
use self::text::{Reading, read_back};
use crate::explore::Space;
use crate::program::{Key, Plain};
use crate::simulation::Simulation;
use crate::stepper::{Machine, Move, State, Stepper};
use crate::stop::{Recursion, Stop, Subject, label};
use crate::{Error, Step};

/// A larger term is left out of a counterexample.
const NODES_SHOWN: u64 = 2000;

/// How much to check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// The steps to explore from each `let` and `eval`, at each stop of each route.
    pub budget: usize,
    /// More steps, for the whole program. They go to terms whose paths [`Self::budget`] does not
    /// finish, and count only where they finish them. One term at one stop gets at most half.
    pub extra_budget: usize,
    /// Chooses the random path among them.
    pub seed: u64,
    /// The one `let` to check, or the number of the one `eval`.
    pub subject: Option<String>,
    /// Whether translations are reduced as well, beyond the first that is explicit.
    pub reduces_everywhere: bool,
}

impl Default for VerifyOptions {
    fn default() -> Self {
        Self { budget: 100, extra_budget: 0, seed: 0, subject: None, reduces_everywhere: true }
    }
}

impl VerifyOptions {
    /// An [extra budget](Self::extra_budget) that finishes a small program, in a few seconds.
    pub const AMPLE: usize = 400_000;
}

/// Checks the theorems on `file`, and on what it becomes along each of `routes`. `progress` gets the
/// work done so far, and all the work.
///
/// # Errors
/// If `file` has errors.
pub fn verify(
    db: &dyn Db,
    file: File,
    routes: &[Vec<EdgeId>],
    options: &VerifyOptions,
    unicode: bool,
    progress: &mut dyn FnMut(usize, usize),
) -> Result<Report, Error> {
    Ok(Tour::of(db, file, routes, options, unicode)?.verify(progress))
}

/// A program at every stop of some routes.
struct Tour<'a> {
    /// Each comes after the one that it is translated from. The first is the program itself.
    places: Vec<Place>,
    /// The findings about the edges that gave no program.
    closed: Vec<Finding>,
    subjects: Vec<(Key, String)>,
    assumed: Vec<String>,
    options: &'a VerifyOptions,
    limits: Limits,
    style: Style,
}

struct Place {
    route: String,
    edges: Vec<EdgeId>,
    parent: Option<usize>,
    stop: Stop,
    /// What its printed text gives.
    reading: Result<Reading, Vec<Message>>,
    erased: Machine<Plain>,
    /// Present where the terms are reduced.
    stepper: Option<Rc<dyn Stepper>>,
    /// How it follows the steps of its parent.
    simulation: Option<Simulation>,
}

impl<'a> Tour<'a> {
    fn of(
        db: &dyn Db,
        file: File,
        routes: &[Vec<EdgeId>],
        options: &'a VerifyOptions,
        unicode: bool,
    ) -> Result<Self, Error> {
        let stop = Stop::of(db, file, &[])?;
        let subjects = match &options.subject {
            Some(name) => vec![Subject::named(db, file, name)?],
            None => Subject::all(db, file),
        };
        let assumed = retype_db::program(db, file).into_iter();
        let assumed = assumed
            .filter(|&item| item.kind(db) == ItemKind::Val && retype_db::role(db, item).is_none());
        let mut tour = Self {
            places: Vec::new(),
            closed: Vec::new(),
            subjects: subjects.into_iter().map(|subject| (subject.key, subject.name)).collect(),
            assumed: assumed.filter_map(|item| Some(format!("`{}`", item.name(db)?))).collect(),
            options,
            limits: db.limits(),
            style: Style::new(unicode, db.limits().with(Limit::Output, NODES_SHOWN)),
        };
        tour.arrive((db, file), label((stop.calculus, stop.mode.dialect)), &[], None, stop);
        let mut tried = FxHashSet::default();
        for edges in routes.iter().flat_map(|route| (1..=route.len()).map(|count| &route[..count]))
        {
            let (&edge, before) = edges.split_last().expect("it has an edge");
            let parent = tour.places.iter().position(|place| place.edges == before);
            let Some(parent) = parent.filter(|_| tried.insert(edges)) else { continue };
            let route = format!("{} -> {}", tour.places[parent].route, edges::label(edge));
            match Stop::of(db, file, edges) {
                Ok(stop) => tour.arrive((db, file), route, edges, Some(parent), stop),
                Err(errors) => tour.closed.push(edges::refusal(route, edge, &errors[0])),
            }
        }
        Ok(tour)
    }

    fn arrive(
        &mut self,
        (db, file): (&dyn Db, File),
        route: String,
        edges: &[EdgeId],
        parent: Option<usize>,
        stop: Stop,
    ) {
        let before = parent.map(|parent| &self.places[parent]);
        let is_reduced = before.is_none_or(|before| {
            let is_home = stop.calculus == self.places[0].stop.calculus;
            let is_first = before.parent.is_none() && !before.stop.is_explicit();
            stop.is_explicit() && (self.options.reduces_everywhere || is_home || is_first)
        });
        let simulation = before.and_then(|it| Simulation::of(*edges.last()?, it.stepper.as_ref()?));
        let (erased, stepper) = (stop.erased(), is_reduced.then(|| stop.stepper()));
        let (reading, edges) = (read_back(db, file, edges, self.style.unicode), edges.to_vec());
        self.places.push(Place {
            route,
            edges,
            parent,
            stop,
            reading,
            erased,
            stepper,
            simulation,
        });
    }

    fn verify(&self, progress: &mut dyn FnMut(usize, usize)) -> Report {
        let reduced = self.places.iter().filter(|place| place.stepper.is_some());
        let (total, mut done) = (reduced.count() * self.subjects.len(), 0);
        let mut simulations: Vec<Option<Finding>> = vec![None; self.places.len()];
        let mut samenesses: Vec<_> = self.places.iter().map(|it| Sameness::at(self, it)).collect();
        let (values, mut report) = (edges::values(self), Report::default());
        let mut extra = ExtraBudget::new(self.options.extra_budget);
        for (position, place) in self.places.iter().enumerate() {
            report.findings.extend(edges::findings(self, place, &values));
            report.findings.extend(simulations[position].take());
            report
                .findings
                .extend(samenesses[position].take().into_iter().flat_map(|it| it.findings));
            let text = text::finding(self, place, &values);
            let Some(stepper) = &place.stepper else {
                report.findings.push(text);
                continue;
            };

            let theorems = place.stop.theorems();
            let mut findings: Vec<_> =
                theorems.iter().map(|it| Finding::about(&place.route, it)).collect();
            let recursive = place.stop.recursive(&place.erased.program);
            for (key, name) in &self.subjects {
                done += 1;
                progress(done, total);
                let Some(start) = stepper.start(*key) else { continue };
                let mut space =
                    Space::sampled(&**stepper, start, self.options.budget, self.options.seed);
                // Recursion unfolds for ever on some path, so no budget would finish it.
                if !space.is_complete() && !recursive.contains_key(key) {
                    extra.finish(&mut space, *key, &self.places, position);
                }
                let tries_all_choices = theorems.iter().any(|it| it.law == Law::Diamond)
                    && space.is_complete()
                    && extra.pays_for(diamond::cost_of_all_choices(&space));
                let (stepper, style) = (&**stepper, self.style);
                let case = Case { name, stepper, space: &space, style, tries_all_choices };
                let facts = reduction::Facts::of(&case, &place.erased);
                for (theorem, finding) in theorems.iter().zip(&mut findings) {
                    if theorem.law != Law::Termination || !recursive.contains_key(key) {
                        finding.add(reduction::check(theorem, &case, &facts));
                    }
                }
                if position == 0 {
                    samenesses.iter_mut().flatten().for_each(|it| it.check(&case));
                }
                for (next, finding) in self.places.iter().zip(&mut simulations) {
                    let simulation =
                        next.simulation.as_ref().filter(|_| next.parent == Some(position));
                    let Some(simulation) = simulation else { continue };
                    let new = || {
                        Finding::new(
                            &next.route,
                            theorems::of_simulation(simulation),
                            simulation.source,
                        )
                    };
                    finding.get_or_insert_with(new).add(edges::simulates(simulation, &case));
                }
            }
            report.findings.extend(findings.into_iter().chain([text]));
            if position == 0 {
                report.notes = self.notes(&recursive);
            }
        }
        report.findings.extend(self.closed.iter().cloned());
        report
    }

    fn notes(&self, recursive: &FxHashMap<Key, Recursion>) -> Vec<String> {
        let mut reasons: Vec<(Recursion, Vec<String>)> = Vec::new();
        for (key, name) in &self.subjects {
            let Some(&reason) = recursive.get(key) else { continue };
            match reasons.iter_mut().find(|it| it.0 == reason) {
                Some((_, names)) => names.push(format!("`{name}`")),
                None => reasons.push((reason, vec![format!("`{name}`")])),
            }
        }
        let assumed = "Assumed constants take no step, like free variables".to_owned();
        let reasons = reasons.iter().map(|(reason, names)| (names, unclaimed(*reason)));
        let notes = [(&self.assumed, assumed)].into_iter().chain(reasons);
        let note = |(names, text): (&Vec<String>, String)| {
            let rest = names.len().checked_sub(8).filter(|&rest| rest > 0);
            let more = rest.map_or(String::new(), |rest| format!(" and {rest} more"));
            format!("{text}: {}{more}.", names[..names.len().min(8)].join(", "))
        };
        notes.filter(|(names, _)| !names.is_empty()).map(note).collect()
    }
}

/// Why termination is not claimed.
fn unclaimed(reason: Recursion) -> String {
    match reason {
        Recursion::Fix => "`fix f` steps to `f (fix f)`, and termination is not claimed for what uses `fix` or a recursive type".to_owned(),
        Recursion::Group => "A recursive group can unfold for ever, so termination is not claimed for what uses one".to_owned(),
        Recursion::NegativeType(name) => format!(
            "The type `{name}` mentions itself left of an arrow or in a bound, so it may express `fix`, and termination is not claimed for what uses it"
        ),
    }
}

/// The reductions of one `let` or `eval`.
struct Case<'a> {
    name: &'a str,
    stepper: &'a dyn Stepper,
    space: &'a Space<'a>,
    style: Style,
    /// Whether every choice of redexes is fired in parallel, however many redexes a term has.
    tries_all_choices: bool,
}

impl Case<'_> {
    /// `reason`, shown by the steps to each of `nodes`.
    fn at(&self, nodes: &[usize], reason: String) -> Counterexample {
        let path = |&node: &usize| self.shown(&self.space.path(node), &self.space.nodes[node].term);
        Counterexample::new(self.name, reason, nodes.iter().map(path).collect())
    }

    /// `reason`, shown by the steps to `from` and then by `redex` to `to`.
    fn across(&self, (from, redex, to): Arrow, reason: String) -> Counterexample {
        let mut path = self.space.path(from);
        path.push((self.space.nodes[from].term.clone(), redex));
        Counterexample::new(self.name, reason, vec![self.shown(&path, &self.space.nodes[to].term)])
    }

    fn shown(&self, moves: &[Move], last: &State) -> Vec<Step> {
        let steps = moves.iter().map(|(term, redex)| (term, Some(*redex))).chain([(last, None)]);
        let show =
            |(term, redex)| Step::of(self.stepper, term, Option::as_slice(&redex), self.style);
        steps.map(|step| show(step).unwrap_or_else(Step::too_long)).collect()
    }
}

/// A step between two nodes of a [`Space`].
type Arrow = (usize, retype_kernel::reduce::Redex, usize);

/// What one check of one theorem finds.
struct Tally {
    terms: usize,
    steps: usize,
    outcome: Outcome,
}

impl Tally {
    fn held_if(is_complete: bool) -> Self {
        let outcome = if is_complete { Outcome::Held } else { Outcome::OutOfBudget };
        Self { terms: 0, steps: 0, outcome }
    }

    fn note(&mut self, outcome: Outcome) {
        if outcome.severity() > self.outcome.severity() {
            self.outcome = outcome;
        }
    }

    /// Notes a counterexample, unless there is already one as bad.
    fn fail(&mut self, is_known: bool, example: impl FnOnce() -> Counterexample) {
        match self.outcome {
            Outcome::Failed(_) => {}
            Outcome::KnownToFail(_) if is_known => {}
            _ if is_known => self.outcome = Outcome::KnownToFail(example()),
            _ => self.outcome = Outcome::Failed(example()),
        }
    }
}
