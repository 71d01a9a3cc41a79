//! The items of a program at each stage of a route.
//!
//! ```text
//! interface(run, start of route) ─→ claims(run, route) ─→ interface(run, route)
//!                                          ↓                    ↓ of the runs that it mentions
//! images(run, start of route)    ─────→ images(run, route) ←────┘
//! ```
//!
//! As in checking, salsa tracks runs of items, and an item that is unchanged keeps its last image.

mod history;
mod images;
mod interfaces;
mod roles;
mod translated;
mod whole_program;

use std::ops::Range;

use retype_db::{
    Db, File, Item, ItemRun, Message, diagnostics, items, locate, lower, program_files,
    program_runs,
};
use retype_kernel::{Code, FileId, Symbol};

pub use self::history::hops_taken;
use self::images::Failure;
pub use self::translated::Translated;
pub(crate) use self::translated::translated;
use crate::EdgeId;
use crate::edge::{Grain, Typed};
use crate::jobs::share_out;

/// A program of more items than this keeps its images only at the end of a route, as those on the way
/// would take most of the memory. A shorter one keeps all, for the other routes that start the same way.
const LONG_PROGRAM: usize = 1000;

/// A route that is not empty. Routes with a common start share it.
#[salsa::interned(debug)]
pub(crate) struct Route<'db> {
    #[returns(copy)]
    before: Option<Route<'db>>,
    #[returns(copy)]
    last: EdgeId,
    /// The file whose whole program the last edge takes, if it takes one, or whose uses it looks at.
    #[returns(copy)]
    root: Option<File>,
    /// Whether each definition takes the last edge straight after the one before, whose image is dropped.
    #[returns(copy)]
    is_fused: bool,
}

impl<'db> Route<'db> {
    /// The last stop at which images are kept, and the edges from there.
    fn last_leg(mut self, db: &'db dyn Db) -> (Option<Self>, Vec<EdgeId>) {
        let mut edges = vec![self.last(db)];
        while let Some(before) = self.before(db).filter(|_| self.is_fused(db)) {
            edges.insert(0, before.last(db));
            self = before;
        }
        (self.before(db), edges)
    }

    /// Whether it never leaves the calculus, nor takes an edge into another dialect.
    pub(crate) fn stays_at_home(self, db: &'db dyn Db) -> bool {
        let mut starts = std::iter::successors(Some(self), |route| route.before(db));
        starts.all(|start| start.last(db).from() == start.last(db).to())
    }
}

/// A run of items at the end of a route. These are few and are never collected, which spares salsa a visit
/// to each use of one after every edit.
#[salsa::interned(debug, revisions = usize::MAX)]
struct Stage<'db> {
    #[returns(copy)]
    run: ItemRun,
    #[returns(copy)]
    route: Option<Route<'db>>,
}

impl<'db> Stage<'db> {
    /// The same run, one edge earlier.
    fn before(self, db: &'db dyn Db) -> Self {
        Self::new(db, self.run(db), self.route(db).and_then(|route| route.before(db)))
    }
}

/// Items of one run that follow each other in a program.
#[derive(Clone, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub(crate) struct Stretch {
    run: ItemRun,
    offsets: Range<usize>,
    /// The `eval` items of an imported file are left out.
    is_imported: bool,
}

impl Stretch {
    /// Whether the program has the item at `offset` of the run here.
    fn has(&self, offset: usize, symbol: Option<Symbol>) -> bool {
        self.offsets.contains(&offset) && (symbol.is_some() || !self.is_imported)
    }

    /// Its items, each with its offset in the run.
    fn items<'db>(&self, db: &'db dyn Db) -> impl Iterator<Item = (usize, Item<'db>)> {
        let run = &items(db, self.run.file())[self.run.start(db)..];
        let all = self.offsets.clone().map(|offset| (offset, run[offset]));
        all.filter(move |&(offset, item)| self.has(offset, item.symbol(db)))
    }
}

/// The program of `file`, in order.
pub(crate) fn own_runs(db: &dyn Db, file: File) -> Vec<Stretch> {
    let runs = program_runs(db, file).into_iter();
    runs.map(|(run, offsets)| Stretch { run, offsets, is_imported: run.file() != file }).collect()
}

fn image_of<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    route: Option<Route<'db>>,
) -> Option<Result<&'db Typed, &'db Failure>> {
    let (run, offset) = ItemRun::around(db, item.file(db), item.position(db));
    images::images(db, Stage::new(db, run, route)).get(offset)
}

/// Each start of the route that `edges` make.
fn routes<'db>(db: &'db dyn Db, file: File, edges: &[EdgeId]) -> Vec<Route<'db>> {
    let length: usize = program_files(db, file).into_iter().map(|it| items(db, it).len()).sum();
    let extend = |route: &mut Option<Route<'db>>, &edge: &EdgeId| {
        let reads_program = matches!(edge.grain, Grain::Program(_)) || edge.sparing.is_some();
        let is_fused = length > LONG_PROGRAM
            && !reads_program
            && route.is_some_and(|before| before.last(db).is_exact);
        *route = Some(Route::new(db, *route, edge, reads_program.then_some(file), is_fused));
        *route
    };
    edges.iter().scan(None, extend).collect()
}

/// Translates `file` along `edges`, with the prelude and the imported definitions in their places.
///
/// # Errors
/// The errors of `file`, or else that of the first definition that cannot be translated.
///
/// # Panics
/// If `edges` is not a path that starts at the calculus and dialect of `file`.
pub fn translate<'db>(
    db: &'db dyn Db,
    file: File,
    edges: &[EdgeId],
) -> Result<Vec<Translated<'db>>, Vec<Message>> {
    let route = confirmed_route(db, file, edges).map_err(|refusal| refusal.errors)?;
    Ok(all_translated(db, file, route))
}

/// The items of `file` at the end of `route`, which is [confirmed](confirmed_route).
pub(crate) fn all_translated<'db>(
    db: &'db dyn Db,
    file: File,
    route: Option<Route<'db>>,
) -> Vec<Translated<'db>> {
    let stretches = own_runs(db, file);
    stretches.iter().flat_map(|it| translated(db, it, route)).collect()
}

/// Why a file has no translation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The edge that gives a definition no image. `None` if the file itself has errors.
    pub edge: Option<EdgeId>,
    /// At least one error.
    pub errors: Vec<Message>,
}

/// The route that `edges` make, once every item of `file` has taken it and passed each re-check.
pub(crate) fn confirmed_route<'db>(
    db: &'db dyn Db,
    file: File,
    edges: &[EdgeId],
) -> Result<Option<Route<'db>>, Refusal> {
    let errors = diagnostics(db, file);
    if !errors.is_empty() {
        return Err(Refusal { edge: None, errors });
    }
    let (stretches, routes) = (own_runs(db, file), routes(db, file, edges));
    let mut stages = Vec::new();
    for (hop, &route) in routes.iter().enumerate() {
        let is_kept = routes.get(hop + 1).is_none_or(|next| !next.is_fused(db));
        stages = stretches.iter().map(|it| Stage::new(db, it.run, Some(route))).collect();
        roles::prepare(db, route, &stages);
        // Salsa recurses into what is not yet computed, so the runs go forwards.
        match route.last(db).is_exact {
            true if is_kept => share_out(db, &stages, |db, &stage| _ = images::images(db, stage)),
            true => {}
            false => stages.iter().for_each(|&stage| _ = images::images(db, stage)),
        }
    }
    for (stretch, &stage) in stretches.iter().zip(&stages) {
        let images = images::images(db, stage);
        for &offset in &images.failures {
            let item = stretch.run.checked(db).get(offset).item;
            if let Some(Err(failure)) = images.get(offset)
                && stretch.has(offset, item.symbol(db))
            {
                refuse(db, (file, edges), stage.route(db), (item, failure))?;
            }
        }
    }
    Ok(routes.last().copied())
}

/// The refusal that the `failure` of `item` causes. One in the prelude may cause none.
fn refuse<'db>(
    db: &'db dyn Db,
    (file, edges): (File, &[EdgeId]),
    route: Option<Route<'db>>,
    (item, failure): (Item<'db>, &'db Failure),
) -> Result<(), Refusal> {
    // Without the type of one item of a group, the others fail their re-check.
    let is_consequence = failure.error.code == Code::Internal && lower(db, item).is_in_group;
    let cause = (item.members(db).iter().filter(|_| is_consequence))
        .filter_map(|&it| Some((it, image_of(db, it, route)?.err()?)))
        .find(|it| it.1.error.code != Code::Internal);
    let (item, Failure { edge, error }) = cause.unwrap_or((item, failure));
    // What the prelude cannot do matters only to an item that uses it, or that goes with it.
    let is_prelude = |item: Item<'db>| item.file(db).id(db) == FileId::PRELUDE;
    let is_by_definition = edges.iter().all(|edge| matches!(edge.grain, Grain::Definition(_)));
    let is_affected = |&user: &Item<'db>| {
        lower(db, user).references.contains(&item) || !is_by_definition && !is_prelude(user)
    };
    let culprit = match is_prelude(item) {
        true => {
            own_runs(db, file).iter().flat_map(|it| it.items(db)).map(|it| it.1).find(is_affected)
        }
        false => Some(item),
    };
    culprit.map_or(Ok(()), |it| Err(Refusal { edge: Some(*edge), errors: locate(db, it, [error]) }))
}

#[cfg(all(test, feature = "system-f"))]
mod tests {
    use std::path::Path;

    use retype_db::{CalculusId, RootDatabase};
    use retype_kernel::{Body, Code, Diagnostic, Limits, Literal, Standalone, Store, Term};
    use retype_system_f::{FType, SystemF};

    use crate::EdgeId;
    use crate::edge::{Edge, Ends, Input};

    /// Turns `true` into `1`, wherever it is.
    struct Faulty;

    impl Ends for Faulty {
        type From = SystemF;
        type To = SystemF;

        const THEOREM: &'static str = "none";
    }

    impl Edge for Faulty {
        fn ty(
            ty: &Standalone<FType>,
            _: usize,
            _: Limits,
        ) -> Result<Standalone<FType>, Diagnostic> {
            Ok(ty.clone())
        }

        fn body(input: Input<'_, Self>) -> Result<Body<SystemF>, Diagnostic> {
            let mut store = input.body.to_store();
            let spoil = |store: &mut Store<SystemF>, term, _| {
                let is_true = store.terms[term] == Term::Literal(Literal::Bool(true));
                is_true.then(|| store.add(Term::Literal(Literal::Int(1))))
            };
            let root = store.rewrite(input.body.root(), spoil, |_, ty, _| ty);
            Ok(store.export(root))
        }
    }

    #[test]
    fn the_recheck_stops_an_ill_typed_result_and_one_of_another_type() {
        for term in ["if true then 1 else 2", "true"] {
            let mut db = RootDatabase::default();
            let text = format!("let fine = 1\nlet spoilt = {term}");
            let file = db.set_file(Path::new("a.f"), CalculusId::of::<SystemF>(), &text);
            let errors = super::translate(&db, file, &[EdgeId::of::<Faulty>()]).unwrap_err();
            assert_eq!(
                (errors[0].code, errors[0].primary.location.start),
                (Code::Internal, (2, 5))
            );
            assert_eq!(errors[0].notes, ["expected `Bool`, found `Int`"]);
        }
    }
}
