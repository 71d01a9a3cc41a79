//! Finding the values that a `match` misses, and the arms that it never reaches.
//!
//! This explores the decision tree of Maranget's *Compiling pattern matching to good decision trees*,
//! without building it. Each arm is a *row*: the tests that are still to pass, each at a *place* in the
//! value. For
//!
//! ```text
//! match p with | (Some 0, _) -> a | (_, true) -> b
//! ```
//!
//! the rows are `a: p.1 is Some 0` and `b: p.2 is true`. The first test of the first row splits the values:
//!
//! ```text
//! p.1 is Some     a: p.1.1 is 0     b: p.2 is true      and so on
//! p.1 is other                      b: p.2 is true      p.2 is true: b is reached
//!                                                       p.2 is other: no row, so (None, false) is missed
//! ```
//!
//! A row that has no test at the place goes to every branch, which is why this can be exponential.

mod missing;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arm, Form, Match, Pattern, Role};
use crate::{
    Body, Code, Constant, Diagnostic, Environment, Language, Limit, Limits, Literal, Span, Symbol,
    Term, TermId, Terms, grow,
};

/// What is wrong with the matches of a definition.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Coverage {
    /// One for each match that misses a value, or passes the limit.
    pub errors: Vec<Diagnostic>,
    /// One for each arm that is never reached.
    pub warnings: Vec<Diagnostic>,
    /// Those arms.
    pub unreached: Vec<TermId>,
    /// For each match that misses values, a pattern for some of them, and then for a few more.
    pub missing: Vec<(TermId, Vec<String>)>,
}

/// Examines each match of the well-typed `body`.
#[inline(never)]
pub fn coverage<L: Language>(body: &Body<L>, env: &dyn Environment<L>, limits: Limits) -> Coverage {
    let (terms, mut result) = (body.terms(), Coverage::default());
    let is_marker =
        |term: &Term<L::Term>| matches!(term, Term::Constant(Constant::Match | Constant::Bind));
    for (id, term) in terms.iter() {
        if matches!(*term, Term::App(head, _) if is_marker(&terms[head]))
            && let Some(Form::Match(parts)) = Form::of(terms, id)
        {
            examine(terms, env, limits, (id, &parts), &mut result);
        }
    }
    Diagnostic::sort(&mut result.errors);
    Diagnostic::sort(&mut result.warnings);
    result
}

/// How many missing values are looked for.
const MAX_MISSING: usize = 64;

fn examine<L: Language>(
    terms: &Terms<L::Term>,
    env: &dyn Environment<L>,
    limits: Limits,
    (id, parts): (TermId, &Match),
    result: &mut Coverage,
) -> Option<()> {
    let arms: Vec<Arm> =
        parts.arms.iter().map(|&arm| Arm::of(terms, arm)).collect::<Option<_>>()?;
    let mut cx = Explorer {
        terms,
        env,
        arms: &arms,
        places: FxHashMap::default(),
        products: FxHashMap::default(),
        path: Vec::new(),
        is_reached: vec![false; arms.len()],
        missing: Vec::new(),
        budget: limits.get(Limit::Match),
    };
    let mut rows = Vec::with_capacity(arms.len());
    for (position, arm) in arms.iter().enumerate() {
        rows.push(Row { arm: position, tests: Vec::new() });
        cx.add_tests(&mut rows[position], ROOT, arm.pattern);
    }
    let span = match parts.is_let {
        true => terms.span(arms[0].pattern),
        false => Span::token(terms.span(id).first).to(terms.span(parts.subject)),
    };
    if cx.explore(rows).is_none() {
        result.errors.push(limits.error(Limit::Match, span));
        return None;
    }
    for ((arm, &id), _) in arms.iter().zip(&parts.arms).zip(&cx.is_reached).filter(|it| !it.1) {
        result.unreached.push(id);
        let warning =
            Diagnostic::new(Code::UnusedArm, terms.span(arm.pattern), "this arm is never reached");
        result.warnings.push(warning.with_label("the arms above it take all that it matches"));
    }
    let value = cx.missing.first()?;
    let mut error = match parts.is_let {
        true => Diagnostic::new(
            Code::Inexhaustive,
            span,
            format!("this pattern does not match `{value}`"),
        )
        .with_help("a parameter or a `let` needs a pattern that cannot fail, so use `match`"),
        false => Diagnostic::new(
            Code::Inexhaustive,
            span,
            format!("this `match` has no arm for `{value}`"),
        )
        .with_help(format!("add an arm, as in `| {value} -> …`")),
    };
    if arms.iter().any(|arm| arm.guard.is_some()) {
        error = error.with_note("an arm with `when` may always fail, so it covers nothing");
    }
    result.errors.push(error);
    result.missing.push((id, cx.missing));
    Some(())
}

/// A part of the inspected value.
type Place = usize;
const ROOT: Place = 0;

/// What a test asks a value to be, or what kind of value a place is inside.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Head {
    Literal(Literal),
    Nil,
    Cons,
    Constructor(Symbol),
    Pair,
    Field(Symbol),
}

#[derive(Clone)]
struct Row {
    arm: usize,
    /// The last is the next. No pattern here is a pair or a record, or matches everything.
    tests: Vec<(Place, TermId)>,
}

/// What a branch knows of a place.
enum Fact {
    Is(Head),
    IsNoneOf(Vec<Head>),
}

struct Explorer<'a, L: Language> {
    terms: &'a Terms<L::Term>,
    env: &'a dyn Environment<L>,
    arms: &'a [Arm],
    /// Each place but the root, by its parent, what that is, and its position there.
    places: FxHashMap<(Place, Head, usize), Place>,
    /// The parent of each place that is a part of a pair or a record.
    products: FxHashMap<Place, Place>,
    path: Vec<(Place, Fact)>,
    is_reached: Vec<bool>,
    missing: Vec<String>,
    budget: u64,
}

impl<L: Language> Explorer<'_, L> {
    fn inside(&mut self, parent: Place, head: Head, position: usize) -> Place {
        let next = self.places.len() + 1;
        let is_product = matches!(head, Head::Pair | Head::Field(_));
        let place = *self.places.entry((parent, head, position)).or_insert(next);
        if is_product {
            self.products.insert(place, parent);
        }
        place
    }

    /// Adds the tests of `pattern` at `place`, to come before those that `row` has.
    fn add_tests(&mut self, row: &mut Row, place: Place, pattern: TermId) {
        let mut pending = vec![(place, pattern)];
        while let Some((place, term)) = pending.pop() {
            match Pattern::of(self.terms, term) {
                None | Some(Pattern::Wildcard | Pattern::Variable(_) | Pattern::Unit) => {}
                Some(Pattern::Annotated(inner, _) | Pattern::Both(inner, _)) => {
                    pending.push((place, inner))
                }
                Some(Pattern::Pair(left, right)) => {
                    pending.extend(
                        [(0, left), (1, right)]
                            .map(|(n, it)| (self.inside(place, Head::Pair, n), it)),
                    );
                }
                Some(Pattern::Record(fields)) => {
                    pending.extend(
                        fields
                            .iter()
                            .map(|it| (self.inside(place, Head::Field(it.symbol), 0), it.value)),
                    );
                }
                Some(_) => row.tests.push((place, term)),
            }
        }
    }

    fn spend(&mut self, amount: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(amount as u64 + 1)?;
        Some(())
    }

    /// Follows every value that fits the path so far through `rows`. `None` if the budget runs out.
    fn explore(&mut self, mut rows: Vec<Row>) -> Option<()> {
        // A row with no test is reached, and unless it has a guard the rows below it are not.
        let done = rows.iter().take_while(|row| row.tests.is_empty()).count();
        for row in rows.drain(..done) {
            self.is_reached[row.arm] = true;
            if self.arms[row.arm].guard.is_none() {
                return Some(());
            }
        }
        let Some(&(place, _)) = rows.first().and_then(|row| row.tests.last()) else {
            if self.missing.len() < MAX_MISSING {
                self.note_missing();
            }
            return Some(());
        };
        let (branches, others) = self.split(rows, place)?;
        let heads: Vec<Head> = branches.iter().map(|(head, _)| head.clone()).collect();
        let is_complete = self.alternatives(&heads[..]).is_some_and(|count| count == heads.len());
        let rest = (!is_complete).then_some((Fact::IsNoneOf(heads), others));
        // A value that is missed there is the simplest to show, so that branch goes first.
        for (fact, rows) in
            rest.into_iter().chain(branches.into_iter().map(|(head, rows)| (Fact::Is(head), rows)))
        {
            self.path.push((place, fact));
            grow(|| self.explore(rows))?;
            self.path.pop();
        }
        Some(())
    }

    /// The rows for each head that some row asks for at `place`, and those for any other head.
    fn split(&mut self, mut rows: Vec<Row>, place: Place) -> Option<(Branches, Vec<Row>)> {
        let (mut branches, mut others): (Branches, Vec<Row>) = Default::default();
        let mut positions = FxHashMap::<Head, usize>::default();
        // `(A, x) | (x, B)` is one test of the pair, and must be opened before a side is split.
        // Opened later, it would ask again about a place whose head is known.
        let around: FxHashSet<Place> =
            std::iter::successors(Some(place), |it| self.products.get(it).copied()).collect();
        rows.reverse();
        while let Some(mut row) = rows.pop() {
            let is_due = |&(tested, term): &(Place, TermId)| {
                tested == place
                    || around.contains(&tested)
                        && matches!(Pattern::of(self.terms, term), Some(Pattern::Either(..)))
            };
            let Some(at) = row.tests.iter().rposition(is_due) else {
                self.spend((row.tests.len() + 1) * (branches.len() + 1))?;
                branches.iter_mut().for_each(|(_, rows)| rows.push(row.clone()));
                let is_last = row.tests.is_empty() && self.arms[row.arm].guard.is_none();
                others.push(row);
                if is_last {
                    break;
                }
                continue;
            };
            self.spend(row.tests.len() - at)?;
            let (tested, term) = row.tests.remove(at);
            let pattern = Pattern::of(self.terms, term)?;
            let head = match pattern {
                Pattern::Either(first, second) => {
                    self.spend(row.tests.len())?;
                    for (mut row, side) in [(row.clone(), second), (row, first)] {
                        self.add_tests(&mut row, tested, side);
                        rows.push(row);
                    }
                    continue;
                }
                Pattern::Literal(ref literal) => Head::Literal(literal.clone()),
                Pattern::Constructor(symbol, ..) => Head::Constructor(symbol),
                Pattern::Nil => Head::Nil,
                _ => Head::Cons,
            };
            for (position, part) in pattern.parts().into_iter().enumerate().rev() {
                let inner = self.inside(place, head.clone(), position);
                self.add_tests(&mut row, inner, part);
            }
            let position = *positions.entry(head.clone()).or_insert(branches.len());
            if position == branches.len() {
                self.spend(others.iter().map(|row| row.tests.len() + 1).sum())?;
                branches.push((head, others.clone()));
            }
            branches[position].1.push(row);
        }
        Some((branches, others))
    }

    fn role(&self, symbol: Symbol) -> Option<&Role> {
        self.env.signature(symbol)?.role()
    }

    /// How many heads the type of `heads` has, if they are finitely many. An untyped program can mix types.
    fn alternatives(&self, heads: &[Head]) -> Option<usize> {
        let kind = |head: &Head| match *head {
            Head::Literal(Literal::Bool(_)) => Some((crate::Builtin::Bool.symbol(), 2)),
            Head::Nil | Head::Cons => Some((crate::Builtin::List.symbol(), 2)),
            Head::Constructor(symbol) => {
                self.role(symbol).map(|it| (it.of.symbol, it.of.members.len()))
            }
            _ => None,
        };
        let first = kind(heads.first()?)?;
        heads.iter().all(|head| kind(head) == Some(first)).then_some(first.1)
    }
}

type Branches = Vec<(Head, Vec<Row>)>;
