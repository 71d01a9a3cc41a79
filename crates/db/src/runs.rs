//! The queries on runs of consecutive items.
//!
//! After an edit, salsa visits every query that a question needs, to see whether it still holds. With
//! a query for each of 20,000 items, that takes far longer than inferring the one that has changed.
//! So it keeps track of runs. One that is checked again takes the verdicts that still hold from the
//! file's [`History`](crate::history::History).

mod checking;
mod subjects;
pub(crate) mod view;

use std::ops::Range;
use std::sync::Arc;

use retype_kernel::grow;
use retype_kernel::print::Style;
use retype_syntax::Block;

use crate::history::Inference;
use crate::item::parse;
use crate::lowering::Context;
use crate::scope::Place;
use crate::shadowing::Viewpoint;
use crate::{
    Db, Erased, File, Item, ItemKind, Lowered, Verdict, items, lower, pipeline, program_files,
};

#[salsa::tracked(debug)]
pub(crate) struct Run<'db> {
    #[returns(copy)]
    file: File,
    /// The position of its first item.
    #[returns(copy)]
    start: usize,
    #[tracked]
    #[returns(deref)]
    pub(crate) trees: Block,
}

impl<'db> Run<'db> {
    /// The run that holds the item at `position`, and the item's position in it.
    pub(crate) fn around(db: &'db dyn Db, file: File, position: usize) -> (Self, usize) {
        let (all, starts) = runs_with_starts(db, file);
        let index = starts.partition_point(|&start| start <= position) - 1;
        (all[index], position - starts[index])
    }

    pub(crate) fn items(self, db: &'db dyn Db) -> &'db [Item<'db>] {
        &items(db, self.file(db))[self.start(db)..][..self.trees(db).len()]
    }
}

fn runs(db: &dyn Db, file: File) -> &[Run<'_>] {
    &runs_with_starts(db, file).0
}

/// The starts are listed apart, because a search would be slow if it asked salsa for each.
#[salsa::tracked]
fn runs_with_starts(db: &dyn Db, file: File) -> (Vec<Run<'_>>, Vec<usize>) {
    let blocks = parse(db, file).blocks().iter();
    blocks.map(|(start, block)| (Run::new(db, file, *start, block.clone()), *start)).unzip()
}

/// Each item, and where each of its references is.
#[salsa::tracked(returns(deref))]
pub(crate) fn lowered<'db>(db: &'db dyn Db, run: Run<'db>) -> Vec<(Lowered<'db>, Vec<Place>)> {
    lower_run(db, run)
}

fn lower_run<'db>(db: &'db dyn Db, run: Run<'db>) -> Vec<(Lowered<'db>, Vec<Place>)> {
    let (cx, calculus) = (Context::of(db, run.file(db)), run.file(db).calculus(db));
    let (items, mut result) = (run.items(db), Vec::with_capacity(run.trees(db).len()));
    while let Some(tree) = run.trees(db).get(result.len()) {
        let (item, position) = (items[result.len()], run.start(db) + result.len());
        if tree.is_in_group() {
            let members = &items[result.len()..][..tree.member().1];
            result.extend(calculus.0.lower_members(&cx, members, position, tree));
        } else if tree.is_declaration() || item.kind(db) == ItemKind::Type {
            result.push((lower(db, item).clone(), Vec::new()));
        } else {
            result.push(calculus.0.lower(&cx, item, position, tree));
        }
    }
    result
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Checked {
    /// `None` for an item that defines nothing.
    inferences: Vec<Option<Arc<Inference>>>,
    /// The items that have an error or a warning, or may have one as an import.
    suspects: Vec<usize>,
}

impl Checked {
    pub(crate) fn verdict(&self, offset: usize) -> Option<&Verdict> {
        Some(&self.inferences[offset].as_ref()?.verdict)
    }
}

#[salsa::tracked]
pub(crate) fn checked<'db>(db: &'db dyn Db, run: Run<'db>) -> Checked {
    checking::check_run(db, run)
}

/// The firewall against edits to bodies.
#[salsa::tracked(returns(deref))]
pub(crate) fn signatures<'db>(db: &'db dyn Db, run: Run<'db>) -> Vec<Option<Erased>> {
    checked(db, run).inferences.iter().map(|it| it.as_ref()?.signature.clone()).collect()
}

/// The items at `positions` that may have an error.
pub(crate) fn suspects(db: &dyn Db, file: File, positions: Range<usize>) -> Vec<(Run<'_>, usize)> {
    let runs = runs(db, file);
    let [first, end] = [positions.start + 1, positions.end]
        .map(|at| runs.partition_point(|run| run.start(db) < at));
    let runs = &runs[first.saturating_sub(1).min(end)..end];
    let all =
        runs.iter().flat_map(|&run| checked(db, run).suspects.iter().map(move |&it| (run, it)));
    all.filter(|&(run, offset)| positions.contains(&(run.start(db) + offset))).collect()
}

/// Checks `root` and all that it imports, in order, so that no query on one of their items recurses.
pub fn check_program(db: &dyn Db, root: File) {
    program_files(db, root).into_iter().for_each(|file| prepare(db, file, None));
}

/// Brings the runs of `file` up to date, in order. Those of its imports must be.
pub(crate) fn prepare(db: &dyn Db, file: File, showing: Option<Showing>) {
    let (all, history) = (runs(db, file), db.files().history(file));
    // After an edit there is too little to do for threads to pay.
    if all.len() > 2 && history.inferences() == 0 {
        history.reserve(if db.files().keeps_terms() { items(db, file).len() } else { 0 });
        pipeline(db, all.len(), |db, turn| {
            let run = runs(db, file)[turn.job];
            grow(|| {
                subjects::lower_ahead(db, run);
                turn.in_order(|| _ = signatures(db, run));
                showing.into_iter().for_each(|showing| _ = printed(db, run, showing));
            });
        });
    }
    // Only the outermost `grow` has to measure the stack.
    grow(|| all.iter().for_each(|&run| _ = signatures(db, run)));
    history.forget_beyond(items(db, file).len().max(all.len() * Block::LENGTH));
}

/// How to print types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Showing {
    unicode: bool,
    approximate: bool,
}

impl Showing {
    /// In ASCII or Unicode, and as they are or as their ML approximations.
    pub fn new(unicode: bool, approximate: bool) -> Self {
        Self { unicode, approximate }
    }
}

/// The type of a `let`, as `check` prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shown {
    /// It has this one.
    Type(Box<str>),
    /// It has none, or is no `let`.
    Rejected,
    /// It has one that is past the limit on output.
    TooLong,
}

#[salsa::tracked(returns(deref))]
fn printed<'db>(db: &'db dyn Db, run: Run<'db>, showing: Showing) -> Vec<Shown> {
    let (calculus, style) = (run.file(db).calculus(db), Style::new(showing.unicode, db.limits()));
    let checked = checked(db, run);
    let mut viewpoint = Viewpoint::new(db, run.file(db), 0);
    let show = |(offset, item): (usize, &Item<'db>)| {
        let ty = checked.verdict(offset).and_then(|verdict| verdict.ty.as_ref());
        let Some(ty) = ty.filter(|_| item.kind(db) == ItemKind::Let) else {
            return Shown::Rejected;
        };
        let approximation =
            showing.approximate.then(|| calculus.approximate(ty, style.limits)).flatten();
        viewpoint.position = run.start(db) + offset;
        let text = viewpoint.show(approximation.as_ref().unwrap_or(ty), style);
        text.map_or(Shown::TooLong, |text| Shown::Type(text.into()))
    };
    run.items(db).iter().enumerate().map(show).collect()
}

/// Each item of `file`, with its type as printed.
pub fn shown(db: &dyn Db, file: File, showing: Showing) -> Vec<(Item<'_>, &Shown)> {
    for other in program_files(db, file) {
        prepare(db, other, (other == file).then_some(showing));
    }
    let types = runs(db, file).iter().flat_map(|&run| printed(db, run, showing));
    let mut result = Vec::with_capacity(items(db, file).len());
    result.extend(items(db, file).iter().copied().zip(types));
    result
}
