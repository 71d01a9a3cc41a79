//! One reduction step by step, or all of them as a picture.

mod beside;
pub(crate) mod text;

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use retype_constraints::is_error_in;
use retype_db::{Db, File, ItemKind, Message};
use retype_kernel::print::Style;
use retype_kernel::reduce::{self, Kind};
use retype_kernel::{Code, Diagnostic, Limit, Span, TermId};
use retype_theory::Law;
use retype_translate::EdgeId;
use rustc_hash::FxHashMap;

use self::beside::Beside;
use crate::Error;
use crate::explore::Space;
use crate::indexed::Indexed;
use crate::picture::{Outline, Picture, Stroke};
use crate::stepper::{State, Stepper};
use crate::stop::{Stop, Subject, too_long};

/// Which redex to fire.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// The leftmost outermost.
    #[default]
    Normal,
    /// The leftmost innermost that is outside all functions and branches.
    Value,
    /// The leftmost outermost of those that leave the erasure alone: the ι-steps, or the c-steps.
    Administrative,
    /// Any, as this seed decides.
    Random(u64),
    /// For each step, the redex at this position in normal order. The last term has all of its marked.
    Chosen(Vec<usize>),
    /// All of them at once. Only F_th and F_t [have such steps](Trace::has_parallel_steps).
    Parallel,
    /// As [`Strategy::Chosen`], but each step fires the redexes at all these positions at once.
    ChosenInParallel(Vec<Vec<usize>>),
}

/// What to reduce, and how.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceOptions {
    /// The name of a `let`, or the number of an `eval`. Without one, every `eval` is reduced.
    pub subject: Option<String>,
    /// Which redex to fire.
    pub strategy: Strategy,
    /// The most steps to take from one term.
    pub steps: usize,
    /// Reduces the erasure in the indexed calculus, with this index on every node.
    pub indexed: Option<u32>,
    /// Whether the translation that follows the steps takes the compact route.
    pub compact: bool,
}

impl Default for TraceOptions {
    fn default() -> Self {
        Self {
            subject: None,
            strategy: Strategy::Normal,
            steps: 1000,
            indexed: None,
            compact: false,
        }
    }
}

/// A term of a reduction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The term, on one line.
    pub term: String,
    /// The redex that is fired next, or all those of a parallel step, unless this is the last term.
    pub redexes: Vec<Redex>,
}

/// A part of a printed term to which a rule applies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Redex {
    /// The rule's name.
    pub rule: &'static str,
    /// Its bytes in the term.
    pub range: Range<usize>,
    /// Whether firing it leaves the erasure as it is.
    pub is_administrative: bool,
}

impl Step {
    pub(crate) fn of(
        stepper: &dyn Stepper,
        term: &State,
        redexes: &[reduce::Redex],
        style: Style,
    ) -> Option<Self> {
        let marked: Vec<TermId> = redexes.iter().map(|redex| redex.at).collect();
        let (term, ranges) = stepper.show(term, &marked, style)?;
        let redex = |redex: &reduce::Redex| Redex {
            rule: redex.rule.name,
            range: ranges.get(&redex.at).cloned().unwrap_or(0..term.len()),
            is_administrative: redex.rule.kind == Kind::Administrative,
        };
        Some(Self { redexes: redexes.iter().map(redex).collect(), term })
    }

    pub(crate) fn too_long() -> Self {
        Self { term: "(too long to show)".to_owned(), redexes: Vec::new() }
    }
}

/// One reduction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    /// The name of the `let`, or `eval 2`.
    pub subject: String,
    /// Its terms, from the first to the last.
    pub steps: Vec<Step>,
    /// For each of them, what the other calculus does meanwhile, if one was asked for.
    pub beside: Vec<Vec<Step>>,
    /// Why it ends.
    pub ending: Ending,
    /// Whether its calculus can fire several redexes in one step.
    pub has_parallel_steps: bool,
}

/// Why a reduction ends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// No step is left.
    Normal,
    /// The strategy takes none of those that are left.
    Halted,
    /// The erasure has steps left, which the indices or a coercion block.
    Blocked,
    /// An operation meets the wrong kind of value.
    Wrong,
    /// The other calculus cannot follow the next step.
    Unmatched,
    /// A limit was passed.
    Limit(Box<Message>),
}

/// The reduction of each subject. `beside` is the route to the calculus that is to follow it.
///
/// # Errors
/// If `file` has errors, or the options do not fit it.
pub fn trace(
    db: &dyn Db,
    file: File,
    options: &TraceOptions,
    beside: Option<&[EdgeId]>,
    style: Style,
) -> Result<Vec<Trace>, Error> {
    let stop = Stop::of(db, file, &[])?;
    let (stepper, erasure) = (stepper(&stop, options)?, stop.erased());
    if beside.is_some() && options.indexed.is_some() {
        return Err(Error::Question(
            "an indexed reduction has no translation to follow it".to_owned(),
        ));
    }
    let has_parallel_steps = stop.theorems().iter().any(|theorem| theorem.law == Law::Diamond);
    let is_parallel =
        matches!(options.strategy, Strategy::Parallel | Strategy::ChosenInParallel(_));
    if is_parallel && !has_parallel_steps {
        return Err(Error::Question(format!(
            "parallel reduction is defined for F_th, and not for {}; choose another strategy, or translate the file to `fth` first",
            stop.calculus.title()
        )));
    }
    if is_parallel && beside.is_some() {
        return Err(Error::Question(
            "a translation follows one redex at a time, so it cannot follow a parallel step"
                .to_owned(),
        ));
    }
    let mut beside = beside.map(|edges| Beside::of(db, file, edges, &stepper)).transpose()?;
    let mut traces = Vec::new();
    for subject in subjects(db, file, options)? {
        let Some(mut term) = stepper.start(subject.key) else { continue };
        beside.iter_mut().try_for_each(|beside| beside.start(&subject, &term))?;
        let limit = |error| Ending::Limit(Box::new(subject.locate(db, &error)));
        let past = |which| limit(style.limits.error(which, Span::ITEM_NAME));
        let (mut steps, mut followed, mut printed) = (Vec::new(), Vec::new(), 0);
        let mut chooser = Chooser::new(&options.strategy);
        let (ending, open) = loop {
            let redexes = stepper.redexes(&term);
            let chosen = chooser.choose(&*stepper, &term, &redexes);
            let Some(&redex) = chosen.first() else {
                let erased = stepper.erased(&term);
                let ending = match () {
                    () if is_error_in(&erased, &erasure.program) => Ending::Wrong,
                    () if !redexes.is_empty() => Ending::Halted,
                    () if !erasure.redexes(&(Rc::new(erased) as State)).is_empty() => {
                        Ending::Blocked
                    }
                    () => Ending::Normal,
                };
                break (ending, redexes);
            };
            if steps.len() == options.steps {
                break (limit(out_of_steps(options.steps)), redexes);
            }
            printed += stepper.size(&term);
            let step = Step::of(&*stepper, &term, &chosen, style);
            let Some(step) = step.filter(|_| !style.limits.exceeded(Limit::Output, printed)) else {
                break (past(Limit::Output), redexes);
            };
            let next = match stepper.theory() {
                Some(theory) if is_parallel => theory.parallel_step(&term, &chosen),
                _ => stepper.fire(&term, redex.at),
            };
            let Some(next) = next else {
                break (past(Limit::TermSize), redexes);
            };
            if let Some(beside) = &mut beside {
                let Some(moves) = beside.follow((&term, redex), &next) else {
                    break (Ending::Unmatched, redexes);
                };
                printed += beside.size(&moves);
                followed.push(beside.show(&moves, style));
            }
            steps.push(step);
            term = next;
        };
        let open = match options.strategy {
            Strategy::Chosen(_) | Strategy::ChosenInParallel(_) => &open[..],
            _ => &[],
        };
        steps.push(Step::of(&*stepper, &term, open, style).unwrap_or_else(Step::too_long));
        followed.extend(beside.as_ref().map(|beside| beside.show(&[], style)));
        let subject = subject.name.clone();
        traces.push(Trace { subject, steps, beside: followed, ending, has_parallel_steps });
    }
    Ok(traces)
}

fn out_of_steps(steps: usize) -> Diagnostic {
    let message = format!("the reduction goes on past the limit of {steps} steps");
    Diagnostic::new(Code::Limit, Span::ITEM_NAME, message).with_help("`--steps` raises the limit")
}

/// All the reductions of each subject, nearest first, as far as the limit on steps goes.
///
/// # Errors
/// If `file` has errors, the options do not fit it, or the picture is past the limit on output.
pub fn reductions(
    db: &dyn Db,
    file: File,
    options: &TraceOptions,
    style: Style,
) -> Result<Picture, Error> {
    let (stepper, mut picture) = (stepper(&Stop::of(db, file, &[])?, options)?, Picture::default());
    for subject in subjects(db, file, options)? {
        let Some(start) = stepper.start(subject.key) else { continue };
        let mut space = Space::new(&*stepper, start, options.steps);
        space.spread();
        let mut shapes = Vec::new();
        for node in &space.nodes {
            let outline = match () {
                () if node.moves.is_empty() => Outline::Heavy,
                () if node.moves.iter().any(|(_, next)| next.is_none()) => Outline::Dashed,
                () => Outline::Box,
            };
            let step = Step::of(&*stepper, &node.term, &[], style).unwrap_or_else(Step::too_long);
            shapes.push(picture.shape(&step.term, outline));
        }
        for (from, redex, to) in space.steps() {
            picture.line(shapes[from], shapes[to], redex.rule.name, Stroke::Arrow);
        }
        if !picture.fits(style.limits) {
            return Err(too_long(db, subject.item, style.limits));
        }
    }
    Ok(picture)
}

fn stepper(stop: &Stop, options: &TraceOptions) -> Result<Rc<dyn Stepper>, Error> {
    match options.indexed {
        None => Ok(stop.stepper()),
        Some(_) if stop.has_assumptions() => Err(Error::Question(
            "the indexed calculus has no assumptions; translate the file to `fcc` first".to_owned(),
        )),
        Some(fuel) => Ok(Rc::new(Indexed { machine: stop.erased(), fuel })),
    }
}

fn subjects<'db>(
    db: &'db dyn Db,
    file: File,
    options: &TraceOptions,
) -> Result<Vec<Subject<'db>>, Error> {
    if let Some(name) = &options.subject {
        return Ok(vec![Subject::named(db, file, name)?]);
    }
    let mut evals = Subject::all(db, file);
    evals.retain(|subject| subject.item.kind(db) == ItemKind::Eval);
    if evals.is_empty() {
        let path = file.path(db).display();
        return Err(Error::Question(format!(
            "`{path}` has no `eval`; name a `let` to reduce that"
        )));
    }
    Ok(evals)
}

struct Chooser<'a> {
    strategy: &'a Strategy,
    random: fastrand::Rng,
    taken: usize,
}

impl<'a> Chooser<'a> {
    fn new(strategy: &'a Strategy) -> Self {
        let seed = if let Strategy::Random(seed) = *strategy { seed } else { 0 };
        Self { strategy, random: fastrand::Rng::with_seed(seed), taken: 0 }
    }

    /// The redexes that the next step fires, or none if the reduction ends here.
    fn choose(
        &mut self,
        stepper: &dyn Stepper,
        term: &State,
        redexes: &[reduce::Redex],
    ) -> Vec<reduce::Redex> {
        self.taken += 1;
        let one = match self.strategy {
            Strategy::Parallel => return redexes.to_vec(),
            Strategy::ChosenInParallel(choices) => {
                let positions: BTreeSet<_> =
                    choices.get(self.taken - 1).into_iter().flatten().collect();
                let chosen = positions.into_iter().map(|&at| redexes.get(at).copied());
                return chosen.collect::<Option<_>>().unwrap_or_default();
            }
            Strategy::Normal => redexes.first(),
            Strategy::Administrative => {
                redexes.iter().find(|it| it.rule.kind == Kind::Administrative)
            }
            Strategy::Random(_) => self.random.choice(redexes),
            Strategy::Chosen(choices) => {
                choices.get(self.taken - 1).and_then(|&at| redexes.get(at))
            }
            Strategy::Value => {
                let by_place: FxHashMap<TermId, _> = redexes.iter().map(|it| (it.at, it)).collect();
                stepper.by_value(term).iter().find_map(|at| by_place.get(at).copied())
            }
        };
        one.copied().into_iter().collect()
    }
}
