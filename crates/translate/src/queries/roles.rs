//! Which definitions keep their flexible bounds, on an edge that spares the others.
//!
//! ```text
//! needs(run) ─→ needed(program) ─→ roles(run) ─→ claims(run), images(run)
//! ```
//!
//! An edit infers again what one definition needs. If that is as before, nothing else runs. If not,
//! `needed` walks the program without inferring, and `roles` stops the change at each run that it misses.

use std::ops::Range;
use std::sync::Arc;

use retype_db::{Db, ItemKind};
use retype_kernel::Symbol;
use rustc_hash::FxHashSet;

use super::history::{Answer, Question, history};
use super::images::images;
use super::interfaces::{Interface, Lookup, Summary, interface, signatures};
use super::{Route, Stage, own_runs, whole_program};
use crate::edge::{Role, Roles, needed_items};
use crate::jobs::share_out;

/// Finds the roles on the last edge of `route`, before threads ask for them. `stages` has its runs.
pub(super) fn prepare<'db>(db: &'db dyn Db, route: Route<'db>, stages: &[Stage<'db>]) {
    if route.last(db).sparing.is_some() {
        share_out(db, stages, |db, &stage| _ = needs_if_spared(db, stage));
        needed(db, route);
    }
}

/// Gives the role of the item at an offset of the run of `stage`.
pub(super) fn of<'db>(db: &'db dyn Db, stage: Stage<'db>) -> impl Fn(usize) -> Role {
    let is_sparing = stage.route(db).is_some_and(|route| route.last(db).sparing.is_some());
    let roles = if is_sparing { roles(db, stage) } else { &[] };
    |offset| roles.get(offset).copied().unwrap_or_default()
}

#[salsa::tracked(returns(deref))]
fn roles<'db>(db: &'db dyn Db, stage: Stage<'db>) -> Vec<Role> {
    let Some(route) = stage.route(db) else { return Vec::new() };
    let (needed, items) = (needed(db, route), stage.run(db).checked(db).iter());
    let is_needed = |symbol: Option<Symbol>| symbol.is_some_and(|it| needed.contains(&it));
    (items.zip(stated(db, stage)))
        .map(|(it, stated)| {
            Role::of(stated.role == Role::Declared, || is_needed(it.item.symbol(db)))
        })
        .collect()
}

/// The interface before any use is looked at. It tells only which items state their own types.
#[salsa::tracked(returns(deref))]
fn stated<'db>(db: &'db dyn Db, stage: Stage<'db>) -> Interface {
    let (sparing, before) = (stage.route(db).and_then(|it| it.last(db).sparing), stage.before(db));
    let sources = images(db, before);
    let summary = |(offset, before)| {
        let source = sources.get(offset).and_then(Result::ok).zip(sparing);
        let is_declared = source.is_some_and(|(it, edge)| (edge.is_declared)(&it.definition));
        Arc::new(Summary::untyped(before, Role::of(is_declared, || false)))
    };
    interface(db, before).iter().enumerate().map(summary).collect()
}

/// The definitions whose bounds some use needs.
#[salsa::tracked]
fn needed<'db>(db: &'db dyn Db, route: Route<'db>) -> FxHashSet<Symbol> {
    let mut definitions = Vec::new();
    for stretch in route.root(db).into_iter().flat_map(|root| own_runs(db, root)) {
        let stage = Stage::new(db, stretch.run, Some(route));
        let all = needs_if_spared(db, stage).iter();
        let own = all.filter(|it| stretch.has(it.offset, it.symbol));
        definitions.extend(own.map(|needs| (stage, needs)));
    }
    if definitions.iter().all(|(_, needs)| needs.bounds.is_empty()) {
        return FxHashSet::default();
    }
    let bounds = |(stage, needs): (_, &'db Needs), is_needed| match is_needed {
        true => needs_if_needed(db, stage, needs.offset).first().map_or(&[][..], |it| &it.bounds),
        false => &needs.bounds[..],
    };
    needed_items(definitions, |(_, needs)| needs.symbol, bounds)
}

/// What one `let` or `eval` needs.
#[derive(Debug, PartialEq, Eq)]
struct Needs {
    offset: usize,
    symbol: Option<Symbol>,
    /// The definitions that must keep their bounds for it.
    bounds: Answer<Vec<Symbol>>,
}

#[salsa::tracked(returns(deref))]
fn needs_if_spared<'db>(db: &'db dyn Db, stage: Stage<'db>) -> Vec<Needs> {
    needs(db, stage, 0..stated(db, stage).len(), false)
}

#[salsa::tracked(returns(deref))]
fn needs_if_needed<'db>(db: &'db dyn Db, stage: Stage<'db>, offset: usize) -> Vec<Needs> {
    needs(db, stage, offset..offset + 1, true)
}

/// What the definitions at `offsets` need, if their own bounds are needed or are not.
fn needs<'db>(
    db: &'db dyn Db,
    stage: Stage<'db>,
    offsets: Range<usize>,
    is_needed: bool,
) -> Vec<Needs> {
    let Some(route) = stage.route(db) else { return Vec::new() };
    let Some(sparing) = route.last(db).sparing else { return Vec::new() };
    let (run, sources, own) =
        (stage.run(db).checked(db), images(db, stage.before(db)), stated(db, stage));
    let (references, limits) = (whole_program::references(db, route.before(db), run), db.limits());
    let (mut lookup, history) =
        (Lookup::new(db, Some(route), stated), &history(db).needs[usize::from(is_needed)]);
    let find = |Question { source, role, assumptions, limits }: &Question| {
        let declared = assumptions.iter().filter(|it| it.summary.role == Role::Declared);
        let declared: FxHashSet<_> = declared.map(|it| it.symbol).collect();
        let roles = Roles { own: *role, is_declared: &|symbol| declared.contains(&symbol) };
        (sparing.needs)(source, &signatures(assumptions, 1), roles, *limits)
    };
    let needs = |offset| {
        let item = run.get(offset).item;
        matches!(item.kind(db), ItemKind::Let | ItemKind::Eval).then_some(())?;
        let question = Question {
            source: sources.get(offset)?.ok()?.clone(),
            role: Role::of(own[offset].role == Role::Declared, || is_needed),
            assumptions: references(offset).into_iter().map(|it| lookup.assumption(it)).collect(),
            limits,
        };
        Some(Needs {
            offset,
            symbol: item.symbol(db),
            bounds: history.recall((item, route), question, find),
        })
    };
    offsets.filter_map(needs).collect()
}
