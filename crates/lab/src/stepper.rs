//! Taking steps, in any calculus.

mod by_value;
mod standard;

use std::any::Any;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::rc::Rc;

use retype_db::{Erased, Mode};
use retype_kernel::print::{self, Mark, Style};
use retype_kernel::reduce::{self, Kind, Redex, Rule};
use retype_kernel::{Body, Diagnostic, Language, Limit, Store, Term, TermId};
use retype_theory::Steps;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

pub(crate) use self::standard::Unreached;
use crate::program::{Erases, Key, Plain, Program};

/// How often the search for a reduction may propose one that the calculus does not allow.
const MOST_REFUSALS: usize = 64;

/// A term, which only the [`Stepper`] that made it can read.
pub(crate) type State = Rc<dyn Any>;

/// A term, and the redex of it that is fired next.
pub(crate) type Move = (State, Redex);

pub(crate) fn body<L: Language>(state: &State) -> &Body<L> {
    state.downcast_ref().expect("a term of this language")
}

/// One calculus's reduction, on the terms of one program.
pub(crate) trait Stepper: Any {
    fn start(&self, key: Key) -> Option<State>;

    /// Leftmost outermost first.
    fn redexes(&self, term: &State) -> Vec<Redex>;

    /// `None` if the result is past the limit on the size of terms.
    fn fire(&self, term: &State, at: TermId) -> Option<State>;

    /// The places at which call by value may reduce, in the order in which it tries them.
    fn by_value(&self, term: &State) -> Vec<TermId>;

    fn size(&self, term: &State) -> usize;

    /// The same for terms that are [equal](Stepper::equal).
    fn fingerprint(&self, term: &State) -> u64;

    fn equal(&self, first: &State, second: &State) -> bool;

    fn erased(&self, term: &State) -> Body<Plain>;

    /// `term` on one line, and where each of `marked` is in it.
    fn show(&self, term: &State, marked: &[TermId], style: Style) -> Option<Shown>;

    /// What the theorems ask beyond steps, in a calculus that they are about.
    fn theory(&self) -> Option<&dyn Theory> {
        None
    }
}

pub(crate) type Shown = (String, FxHashMap<TermId, Range<usize>>);

/// One of the [`Theory::halves`] of a term.
pub(crate) struct Half {
    pub(crate) at: TermId,
    /// The half as a term of its own.
    pub(crate) term: State,
    /// How many of the whole term's redexes are in it.
    pub(crate) redexes: usize,
}

pub(crate) trait Theory {
    /// The type of `term`, without names. An erased term has none to lose.
    fn ty(&self, term: &State) -> Result<Option<Erased>, Diagnostic>;

    /// Whether the normal form `term` is a value, where the calculus has a grammar of them.
    fn is_value(&self, term: &State) -> Option<bool>;

    /// `term` after all the administrative steps that may be needed to uncover a β-redex.
    fn uncovered(&self, term: &State) -> Option<State>;

    /// `term` after all administrative steps.
    fn simplified(&self, term: &State) -> Option<State>;

    /// Why the paper's rules leave a redex of the erasure of the `uncovered` term blocked.
    fn obstacle(&self, uncovered: &State) -> Option<String>;

    /// `term` after the parallel step that fires `redexes`, unless that passes the limit on terms.
    fn parallel_step(&self, term: &State, redexes: &[Redex]) -> Option<State>;

    /// The same, and then the result of firing what is left of the other redexes.
    fn two_parallel_steps(&self, term: &State, redexes: &[Redex]) -> Option<[State; 2]>;

    /// The two sides of the pair or the operation that holds all the `redexes` of `term`, if each side
    /// has some, and only pairs and operations are around it. A step in one never affects the other.
    fn halves(&self, term: &State, redexes: &[Redex]) -> Option<[Half; 2]>;

    /// `term` with the closed term `part` in place of its subterm `at`.
    fn with_part(&self, term: &State, at: TermId, part: &State) -> State;

    /// A few steps that lead from `from` to `to`, or up to `longer` if that is given.
    fn reach(
        &self,
        from: &State,
        to: &State,
        longer: Option<usize>,
    ) -> Result<Vec<Move>, Unreached>;
}

/// A language that a [`Machine`] can run.
pub(crate) trait Runs: Steps + Erases {}

impl<L: Steps + Erases> Runs for L {}

pub(crate) struct Machine<L: Runs> {
    pub(crate) program: Program<L>,
    pub(crate) mode: Mode,
}

impl<L: Runs> Machine<L> {
    fn largest(&self) -> usize {
        usize::try_from(self.mode.limits.get(Limit::TermSize)).unwrap_or(usize::MAX)
    }

    fn normalized(&self, term: &State, allowed: fn(Rule) -> bool) -> Option<State> {
        let mut store = body::<L>(term).to_store();
        let root = reduce::simplify_in(&mut store, &self.program, body::<L>(term).root(), allowed);
        (store.terms.tree_size(root) <= self.largest())
            .then(|| Rc::new(store.export(root)) as State)
    }
}

impl<L: Runs> Stepper for Machine<L> {
    fn start(&self, key: Key) -> Option<State> {
        Some(Rc::new(self.program.term(key)?.clone()))
    }

    fn redexes(&self, term: &State) -> Vec<Redex> {
        L::redexes(body(term), &self.program, self.mode.dialect)
    }

    fn fire(&self, term: &State, at: TermId) -> Option<State> {
        Some(Rc::new(reduce::fire(body::<L>(term), &self.program, at, self.largest())?))
    }

    fn by_value(&self, term: &State) -> Vec<TermId> {
        by_value::places(body(term), &self.program)
    }

    fn size(&self, term: &State) -> usize {
        body::<L>(term).terms().node_count() + body::<L>(term).types().node_count()
    }

    fn fingerprint(&self, term: &State) -> u64 {
        let (body, mut hasher) = (body::<L>(term), FxHasher::default());
        for (_, form) in body.terms().iter() {
            form.shape().hash(&mut hasher);
            form.annotations().for_each(|ty| body.types().tree_size(ty).hash(&mut hasher));
        }
        hasher.finish()
    }

    fn equal(&self, first: &State, second: &State) -> bool {
        body::<L>(first).equal(body(second))
    }

    fn erased(&self, term: &State) -> Body<Plain> {
        L::erased(body(term))
    }

    fn show(&self, term: &State, marked: &[TermId], style: Style) -> Option<Shown> {
        let marked: FxHashSet<TermId> = marked.iter().copied().collect();
        show(body::<L>(term), style, &|term| marked.contains(&term).then(Mark::default))
    }

    fn theory(&self) -> Option<&dyn Theory> {
        Some(self)
    }
}

impl<L: Runs> Theory for Machine<L> {
    fn ty(&self, term: &State) -> Result<Option<Erased>, Diagnostic> {
        let Some(mut checked) = L::check_reduct(
            body(term),
            &self.program,
            Mode::new(self.mode.dialect, self.mode.limits.for_term(self.size(term))),
        ) else {
            return Ok(None);
        };
        match checked.errors.is_empty() {
            true => Ok(checked.ty.map(|ty| Erased::new(ty.without_hints()))),
            false => Err(checked.errors.remove(0)),
        }
    }

    fn is_value(&self, term: &State) -> Option<bool> {
        L::is_value(body(term), &self.program, self.mode.dialect)
    }

    fn uncovered(&self, term: &State) -> Option<State> {
        self.normalized(term, L::uncovers)
    }

    fn simplified(&self, term: &State) -> Option<State> {
        self.normalized(term, |rule| rule.kind == Kind::Administrative)
    }

    fn obstacle(&self, uncovered: &State) -> Option<String> {
        L::obstacle(body(uncovered), &self.program, self.mode)
    }

    fn parallel_step(&self, term: &State, redexes: &[Redex]) -> Option<State> {
        Some(Rc::new(L::parallel_step(body(term), &self.program, self.mode, &among(redexes))?))
    }

    fn two_parallel_steps(&self, term: &State, redexes: &[Redex]) -> Option<[State; 2]> {
        let terms = L::two_parallel_steps(body(term), &self.program, self.mode, &among(redexes))?;
        Some(terms.map(|term| Rc::new(term) as State))
    }

    fn halves(&self, term: &State, redexes: &[Redex]) -> Option<[Half; 2]> {
        let body = body::<L>(term);
        let mut fork = body.root();
        loop {
            let (Term::Pair(left, right) | Term::Binary(_, left, right)) = body.terms()[fork]
            else {
                return None;
            };
            // A body lists each subterm right after its own subterms, and left before right.
            let up_to = |last: TermId| {
                redexes.iter().filter(|redex| redex.at.position() <= last.position()).count()
            };
            match [up_to(left), up_to(right) - up_to(left)] {
                [0, 0] => return None,
                [0, _] => fork = right,
                [_, 0] => fork = left,
                [in_left, in_right] => {
                    let store = body.to_store();
                    let half =
                        |(at, redexes)| Half { at, term: Rc::new(store.export(at)), redexes };
                    let halves = [(left, in_left), (right, in_right)];
                    return (in_left + in_right == redexes.len()).then(|| halves.map(half));
                }
            }
        }
    }

    fn with_part(&self, term: &State, at: TermId, part: &State) -> State {
        let mut store = body::<L>(term).to_store();
        let replace = |store: &mut Store<L>, id, _| (id == at).then(|| store.import(body(part)));
        let root = store.rewrite(body::<L>(term).root(), replace, |_, ty, _| ty);
        Rc::new(store.export(root))
    }

    fn reach(
        &self,
        from: &State,
        to: &State,
        longer: Option<usize>,
    ) -> Result<Vec<Move>, Unreached> {
        // The search is not trusted: its steps are taken again, among those that the calculus allows.
        let mut refused = Vec::new();
        'search: while refused.len() < MOST_REFUSALS {
            let (mut moves, mut term) = (Vec::new(), from.clone());
            let paths =
                standard::reduction(body::<L>(from), body(to), &self.program, &refused, longer)?;
            for path in &paths {
                let at = standard::subterm(body::<L>(&term), path);
                let Some(redex) = self.redexes(&term).into_iter().find(|it| Some(it.at) == at)
                else {
                    refused.push(paths[..=moves.len()].to_vec());
                    continue 'search;
                };
                let next = self.fire(&term, redex.at).ok_or(Unreached::GaveUp)?;
                moves.push((std::mem::replace(&mut term, next), redex));
            }
            return if self.equal(&term, to) { Ok(moves) } else { Err(Unreached::Never) };
        }
        Err(Unreached::GaveUp)
    }
}

fn among(redexes: &[Redex]) -> impl Fn(Redex) -> bool {
    let places: FxHashSet<TermId> = redexes.iter().map(|redex| redex.at).collect();
    move |redex| places.contains(&redex.at)
}

pub(crate) fn show<L: Runs>(
    body: &Body<L>,
    style: Style,
    marker: print::Marker<'_>,
) -> Option<Shown> {
    let (text, places) =
        print::with_places::<L>(body.terms(), body.types(), body.root(), style, marker)?;
    Some((text, places.into_iter().map(|place| (place.term, place.range)).collect()))
}
