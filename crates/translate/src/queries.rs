//! A definition at each stage of a route.

use retype_db::{
    CalculusId, Db, Dialect, Erased, File, Item, ItemKind, Message, Mode, Signatures, check,
    diagnostics, items, locate, lower, pipeline, program, signature,
};
use retype_kernel::{Diagnostic, FileId};
use rustc_hash::FxHashMap;

use crate::EdgeId;
use crate::edge::{Grain, Outcome, Typed};

const ITEMS_PER_JOB: usize = 64;

/// A route that is not empty. Routes with a common start share it.
#[salsa::interned(debug)]
struct Route<'db> {
    #[returns(copy)]
    before: Option<Route<'db>>,
    #[returns(copy)]
    last: EdgeId,
    /// The file whose whole program the last edge takes, if it takes one.
    #[returns(copy)]
    root: Option<File>,
}

/// An item at the end of a route.
#[salsa::interned(debug)]
struct Stage<'db> {
    #[returns(copy)]
    item: Item<'db>,
    #[returns(copy)]
    route: Route<'db>,
}

fn signature_at<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    route: Option<Route<'db>>,
) -> Option<&'db Erased> {
    match route {
        None => signature(db, item),
        Some(route) => translate_signature(db, Stage::new(db, item, route)),
    }
}

fn definition_at<'db>(db: &'db dyn Db, item: Item<'db>, route: Option<Route<'db>>) -> Outcome {
    match route {
        None => Some(Ok(Typed {
            definition: lower(db, item).definition.clone()?,
            ty: check(db, item).ty.clone(),
        })),
        Some(route) => translate_definition(db, Stage::new(db, item, route)).clone(),
    }
}

/// As with [`signature`], a `let`'s has no names in it, and stops an edit from going further.
#[salsa::tracked(returns(as_ref))]
fn translate_signature<'db>(db: &'db dyn Db, stage: Stage<'db>) -> Option<Erased> {
    let ty = translate_definition(db, stage).as_ref()?.as_ref().ok()?.ty.as_ref()?;
    Some(match stage.item(db).kind(db) {
        ItemKind::Val => ty.clone(),
        _ => stage.route(db).last(db).to().0.without_hints(ty),
    })
}

/// The item and all that it mentions must be accepted.
#[salsa::tracked]
fn translate_definition<'db>(db: &'db dyn Db, stage: Stage<'db>) -> Outcome {
    let (item, route) = (stage.item(db), stage.route(db));
    let Grain::Definition(translate) = route.last(db).grain else {
        return translate_program(db, route).get(&key(db, item)).cloned();
    };
    let source = definition_at(db, item, route.before(db))?;
    let [before, after] = [route.before(db), Some(route)]
        .map(|route| Signatures::of(db, item, |other| signature_at(db, other, route)));
    source.map_or_else(
        |error| Some(Err(error)),
        |source| translate(&source, [&before, &after], db.limits()),
    )
}

fn key(db: &dyn Db, item: Item<'_>) -> (FileId, usize) {
    (item.file(db).id(db), item.position(db))
}

/// The image of every item, or else the error of one.
#[salsa::tracked]
fn translate_program<'db>(
    db: &'db dyn Db,
    route: Route<'db>,
) -> FxHashMap<(FileId, usize), Result<Typed, Diagnostic>> {
    let (Grain::Program(translate), Some(root)) = (route.last(db).grain, route.root(db)) else {
        return FxHashMap::default();
    };
    let (mut keys, mut sources) = (Vec::new(), Vec::new());
    for item in own_items(db, root) {
        match definition_at(db, item, route.before(db)) {
            None => continue,
            Some(Ok(source)) => sources.push((item.symbol(db), source)),
            Some(Err(error)) => return FxHashMap::from_iter([(key(db, item), Err(error))]),
        }
        keys.push(key(db, item));
    }
    match translate(&sources, db.limits()) {
        Ok(images) => keys
            .into_iter()
            .zip(images)
            .filter_map(|(key, image)| Some((key, Ok(image?))))
            .collect(),
        Err((at, error)) => FxHashMap::from_iter([(keys[at], Err(error))]),
    }
}

/// The items of the program of `file`, without the `eval` items of its imports.
fn own_items(db: &dyn Db, file: File) -> impl Iterator<Item = Item<'_>> {
    program(db, file)
        .into_iter()
        .filter(move |item| item.symbol(db).is_some() || item.file(db) == file)
}

/// An item of the source, in the calculus at the end of a route.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translated<'db> {
    /// The item that it comes from.
    pub item: Item<'db>,
    /// Its definition, which has passed the re-check of every hop.
    pub definition: Erased,
    /// The type that the last re-check gave it.
    pub ty: Option<Erased>,
    route: Option<Route<'db>>,
}

impl<'db> Translated<'db> {
    /// The smallest dialect of `calculus`, its own, in which it has the same type.
    pub fn dialect(&self, db: &'db dyn Db, calculus: CalculusId) -> Dialect {
        // The last re-check has shown that it is in the dialect of its edge.
        let checked = self.route.map(|route| route.last(db).to().1).filter(|&it| it == Dialect(0));
        let largest = checked.map_or(calculus.dialects().len().saturating_sub(1), |it| it.0);
        let mut chain = (0..largest).map(Dialect).filter(|&it| !calculus.is_side_dialect(it));
        chain.find(|&dialect| self.is_in(db, calculus, dialect)).unwrap_or(Dialect(largest))
    }

    /// Whether it has the same type in `dialect` of `calculus`, its own.
    pub fn is_in(&self, db: &'db dyn Db, calculus: CalculusId, dialect: Dialect) -> bool {
        let env = Signatures::of(db, self.item, |other| signature_at(db, other, self.route));
        let found = calculus.verdict(&self.definition, &env, Mode::new(dialect, db.limits())).ty;
        let [found, own] =
            [&found, &self.ty].map(|ty| ty.as_ref().map(|ty| calculus.without_hints(ty)));
        found == own || self.item.kind(db) == ItemKind::Eval && found.is_some()
    }
}

/// Each start of the route that `edges` make.
fn routes<'db>(db: &'db dyn Db, file: File, edges: &[EdgeId]) -> impl Iterator<Item = Route<'db>> {
    edges.iter().scan(None, move |route, &edge| {
        let root = matches!(edge.grain, Grain::Program(_)).then_some(file);
        *route = Some(Route::new(db, *route, edge, root));
        *route
    })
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
    let errors = diagnostics(db, file);
    if !errors.is_empty() {
        return Err(errors);
    }
    let route = routes(db, file, edges).last();
    // Long programs go through the hops as through a pipeline. The results are read below.
    let places: Vec<_> = own_items(db, file).map(|it| (it.file(db), it.position(db))).collect();
    let jobs: Vec<_> = places.chunks(ITEMS_PER_JOB).collect();
    if jobs.len() > 2 && edges.iter().all(|edge| matches!(edge.grain, Grain::Definition(_))) {
        pipeline(db, jobs.len(), |db, turn| {
            for route in routes(db, file, edges) {
                turn.in_order(|| {
                    for &(file, position) in jobs[turn.job] {
                        signature_at(db, items(db, file)[position], Some(route));
                    }
                });
            }
        });
    }
    let is_prelude = |item: Item<'db>| item.file(db).id(db) == FileId::PRELUDE;
    let mut translated = Vec::new();
    for item in own_items(db, file) {
        let Some(outcome) = definition_at(db, item, route) else { continue };
        let Typed { definition, ty } = match outcome {
            Ok(image) => image,
            // What the prelude cannot do matters only to an item that uses it.
            Err(error) if is_prelude(item) => {
                let uses = |&user: &Item<'db>| lower(db, user).references.contains(&item);
                let Some(user) = own_items(db, file).find(uses) else { continue };
                return Err(locate(db, user, [&error]));
            }
            Err(error) => return Err(locate(db, item, [&error])),
        };
        translated.push(Translated { item, definition, ty, route });
    }
    Ok(translated)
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
