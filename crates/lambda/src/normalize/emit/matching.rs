//! Emitting a `match` as jumps.
//!
//! ```text
//! match t with                switch t: Node → (switch l: Leaf → a,  else → switch r: Leaf → b, else → c),
//! | Node Leaf _ -> a                    else → c
//! | Node _ Leaf -> b
//! | _ -> c
//! ```
//!
//! Each arm is a *row* of tests that remain, from left to right. Neighbouring rows whose next test is
//! of the same value share one switch, and go on in its cases. If they all fail, the next rows are tried.
//! So the code is linear in size, and it forces just what trying the arms one by one would force.

mod arms;
mod dispatch;

use retype_kernel::grow;
use rustc_hash::FxHashMap;

use super::{Emitter, Label, Path};
use crate::normalize::code::append;
use crate::normalize::instruction::{Instruction, Register};
use crate::normalize::tree::{Arm, Expr, ExprId, Key, Pattern, PatternId, Variable};
use crate::normalize::value::Head;

/// Where the subject, or a part of it, is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Register(Register),
    /// A pair that is written in the subject, and is built only if it is needed whole. This is its
    /// position in [`Matcher::pairs`].
    Pair(usize),
}

struct Row {
    /// The next test is last.
    tests: Vec<(Place, PatternId)>,
    bound: Vec<(Variable, Place)>,
    goal: Goal,
}

/// What a row does once it has passed its tests.
#[derive(Clone, Copy)]
enum Goal {
    Arm(usize),
    /// It is an alternative. It puts its variables, in order, in the registers from `to` on, and goes to `end`.
    Join {
        to: Register,
        end: Label,
    },
}

struct Matcher<'e, 'a> {
    emitter: &'e mut Emitter<'a>,
    arms: &'a [Arm],
    number: u32,
    pairs: Vec<[Place; 2]>,
    /// What is known before the first test.
    start: Path,
    /// For each arm, the register and the bit that say that its guard was tried, if it has a guard.
    flags: Vec<(Register, u32)>,
    /// Where to go if a test meets a neutral value.
    suspend: Label,
}

impl<'a> Emitter<'a> {
    pub(super) fn matching(&mut self, subject: ExprId, arms: &'a [Arm], number: u32) {
        let (suspend, no_arm, start) = (self.label(), self.label(), self.path);
        let (pairs, flags) = Default::default();
        let mut matcher = Matcher { emitter: self, arms, number, pairs, start, flags, suspend };
        let subject = matcher.subject(subject);
        matcher.begin();
        matcher.arms(subject, no_arm);
        matcher.suspension(suspend, subject, false);
        matcher.suspension(no_arm, subject, true);
    }
}

impl<'a> Matcher<'_, 'a> {
    fn subject(&mut self, expression: ExprId) -> Place {
        let tree = self.emitter.tree;
        let Expr::Build(Head::PAIR, ref halves) = tree.expressions[expression] else {
            return Place::Register(self.emitter.value(expression));
        };
        let halves = [halves[0], halves[1]].map(|half| grow(|| self.subject(half)));
        Place::Pair(append(&mut self.pairs, halves) as usize)
    }

    fn register(&mut self, place: Place) -> Register {
        match place {
            Place::Register(register) => register,
            Place::Pair(pair) => {
                let to = self.emitter.path.top;
                let halves = self.pairs[pair].map(|half| grow(|| self.register(half)));
                self.emitter.build(to, Head::PAIR, &halves)
            }
        }
    }

    /// An arm like `A | B -> e` becomes a row for each alternative, so that it shares its neighbours' switch.
    fn arms(&mut self, subject: Place, no_arm: Label) {
        let (tree, mut rows, mut joined) = (self.emitter.tree, Vec::new(), Vec::new());
        for (number, arm) in self.arms.iter().enumerate() {
            let row =
                |pattern, goal| Row { tests: vec![(subject, pattern)], bound: Vec::new(), goal };
            match (&tree.patterns[arm.pattern], arm.guard) {
                (Pattern::Either(alternatives, variables), None) => {
                    let end = self.emitter.label();
                    let goal = Goal::Join { to: self.start.top, end };
                    rows.extend(alternatives.iter().map(|&pattern| row(pattern, goal)));
                    joined.push((number, variables, end));
                }
                _ => rows.push(row(arm.pattern, Goal::Arm(number))),
            }
        }
        self.rows(rows, no_arm);
        for (number, variables, end) in joined {
            let bound = self.join(variables, self.start, end);
            self.take(number, bound, no_arm);
        }
    }

    /// Goes on at `end`, where some alternatives have left `variables` at the top of `path`.
    fn join(&mut self, variables: &[Variable], path: Path, end: Label) -> Vec<(Variable, Place)> {
        self.emitter.place(end, path);
        let bind = |&it| (it, Place::Register(self.emitter.claim(self.emitter.path.top, false)));
        variables.iter().map(bind).collect()
    }

    /// Takes apart the patterns of `row` that need no code, up to its next test. Gives that test.
    fn next_test(&self, row: &mut Row) -> Option<(Place, &'a Pattern)> {
        let tree = self.emitter.tree;
        loop {
            let (place, id) = row.tests.pop()?;
            match (&tree.patterns[id], place) {
                (Pattern::Any, _) => {}
                (&Pattern::Bind(variable), _) => row.bound.push((variable, place)),
                (&Pattern::Both(first, second), _) => {
                    row.tests.extend([(place, second), (place, first)]);
                }
                (Pattern::Test(Key::Head(Head::PAIR), parts), Place::Pair(pair)) => {
                    let halves =
                        parts.iter().map(|&(at, part)| (self.pairs[pair][at as usize], part));
                    row.tests.extend(halves.rev());
                }
                (pattern, _) => {
                    row.tests.push((place, id));
                    return Some((place, pattern));
                }
            }
        }
    }

    /// Tries `rows` in order, and goes to `fail` if none matches.
    fn rows(&mut self, rows: Vec<Row>, fail: Label) {
        let (mut rows, mut path) = (rows.into_iter().peekable(), self.emitter.path);
        while let Some(mut row) = rows.next() {
            let (test, mut group) = (self.next_test(&mut row), vec![row]);
            if let Some((place, &Pattern::Test(key, _))) = test {
                while let Some((at, &Pattern::Test(other, _))) =
                    rows.peek_mut().and_then(|row| self.next_test(row))
                    && at == place
                    && other.is_comparable(key)
                {
                    group.extend(rows.next());
                }
            }
            let is_last = rows.peek().is_none();
            let next = if is_last { fail } else { self.emitter.label() };
            grow(|| match test {
                Some((place, Pattern::Either(alternatives, variables))) => {
                    self.alternatives(group.remove(0), place, alternatives, variables, next);
                }
                Some((place, _)) => self.switch(group, place, next),
                None => self.finish(group.remove(0), next),
            });
            if !is_last {
                path.work += 1;
                self.emitter.place(next, path);
            }
        }
    }

    fn alternatives(
        &mut self,
        mut row: Row,
        place: Place,
        alternatives: &[PatternId],
        variables: &[Variable],
        fail: Label,
    ) {
        let (path, end) = (self.emitter.path, self.emitter.label());
        let goal = Goal::Join { to: path.top, end };
        let alternative = |&pattern| Row { tests: vec![(place, pattern)], bound: Vec::new(), goal };
        self.rows(alternatives.iter().map(alternative).collect(), fail);
        row.tests.pop();
        row.bound.extend(self.join(variables, path, end));
        self.rows(vec![row], fail);
    }

    /// Chooses among `rows`, whose next tests are all of `place`.
    fn switch(&mut self, rows: Vec<Row>, place: Place, fail: Label) {
        let (tree, subject) = (self.emitter.tree, self.register(place));
        let (mut keys, mut cases) = (Vec::new(), FxHashMap::<Key, Vec<_>>::default());
        for mut row in rows {
            let test = row.tests.pop().map(|(_, pattern)| &tree.patterns[pattern]);
            let Some(&Pattern::Test(key, ref parts)) = test else { unreachable!("it has a test") };
            let case = cases.entry(key).or_default();
            if case.is_empty() {
                keys.push((key, self.emitter.label()));
            }
            case.push((row, parts));
        }
        self.dispatch(subject, &keys, fail);
        let path = self.emitter.path;
        for (key, label) in keys {
            self.emitter.place(label, path);
            let mut fields = self.unpacked(key);
            let mut rows = Vec::new();
            for (mut row, parts) in cases.remove(&key).unwrap_or_default() {
                let first = row.tests.len();
                for &(index, part) in parts {
                    // A record is forced by reading a field, even if the pattern ignores it.
                    if fields.is_empty() || !matches!(tree.patterns[part], Pattern::Any) {
                        let field =
                            fields.entry(index).or_insert_with(|| self.field(subject, key, index));
                        row.tests.push((Place::Register(*field), part));
                    }
                }
                row.tests[first..].reverse();
                rows.push(row);
            }
            self.rows(rows, fail);
        }
    }

    fn finish(&mut self, row: Row, fail: Label) {
        match row.goal {
            Goal::Arm(number) => self.take(number, row.bound, fail),
            Goal::Join { to, end } => {
                let mut bound = row.bound;
                bound.sort_unstable_by_key(|&(variable, _)| variable);
                let sources: Vec<_> = bound.into_iter().map(|(_, it)| self.register(it)).collect();
                self.emitter.gather(to, &sources);
                self.emitter.add(Instruction::Jump(end.0));
            }
        }
    }
}
