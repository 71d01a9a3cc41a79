//! A definition at each stage of a route.

use retype_db::{
    Db, Erased, File, Item, Message, Signatures, check, diagnostics, locate, lower, program,
    signature,
};
use retype_kernel::Diagnostic;

use crate::EdgeId;
use crate::edge::Typings;

/// A route that is not empty. Routes with a common start share it.
#[salsa::interned(debug)]
struct Route<'db> {
    #[returns(copy)]
    before: Option<Route<'db>>,
    #[returns(copy)]
    last: EdgeId,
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

fn definition_at<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    route: Option<Route<'db>>,
) -> Option<Result<&'db Erased, &'db Diagnostic>> {
    match route {
        None => lower(db, item).definition.as_ref().map(Ok),
        Some(route) => {
            translate_definition(db, Stage::new(db, item, route)).as_ref().map(Result::as_ref)
        }
    }
}

#[salsa::tracked(returns(as_ref))]
fn translate_signature<'db>(db: &'db dyn Db, stage: Stage<'db>) -> Option<Erased> {
    let route = stage.route(db);
    route.last(db).0.signature(signature_at(db, stage.item(db), route.before(db))?, db.limits())
}

/// `None` for an item that defines nothing. The item and all that it mentions must be accepted.
#[salsa::tracked]
fn translate_definition<'db>(
    db: &'db dyn Db,
    stage: Stage<'db>,
) -> Option<Result<Erased, Diagnostic>> {
    let (item, route) = (stage.item(db), stage.route(db));
    let source = match definition_at(db, item, route.before(db))? {
        Ok(source) => source,
        Err(error) => return Some(Err(error.clone())),
    };
    let typings = |route: Option<Route<'db>>| Typings {
        // The first hop gets the type with the user's names in it.
        own: if route.is_none() {
            check(db, item).ty.as_ref()
        } else {
            signature_at(db, item, route)
        },
        others: Signatures::of(db, item, |other| signature_at(db, other, route)),
    };
    Some(route.last(db).0.definition(
        source,
        &typings(route.before(db)),
        &typings(Some(route)),
        db.limits(),
    ))
}

/// An item of the source, in the calculus at the end of a route.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Translated<'db> {
    /// The item that it comes from.
    pub item: Item<'db>,
    /// Its definition, which has passed the re-check of every hop.
    pub definition: &'db Erased,
}

/// Translates `file` along `edges`, with the prelude and the imported definitions in their places.
///
/// # Errors
/// The errors of `file`, or else that of the first definition that cannot be translated.
///
/// # Panics
/// If `edges` is not a path that starts at the calculus of `file`.
pub fn translate<'db>(
    db: &'db dyn Db,
    file: File,
    edges: &[EdgeId],
) -> Result<Vec<Translated<'db>>, Vec<Message>> {
    let errors = diagnostics(db, file);
    if !errors.is_empty() {
        return Err(errors);
    }
    let route = edges.iter().fold(None, |before, &edge| Some(Route::new(db, before, edge)));
    let mut translated = Vec::new();
    for item in program(db, file) {
        let is_imported_eval = item.symbol(db).is_none() && item.file(db) != file;
        if !is_imported_eval && let Some(result) = definition_at(db, item, route) {
            let definition = result.map_err(|error| locate(db, item, [error]))?;
            translated.push(Translated { item, definition });
        }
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
    use crate::edge::{Edge, Input};

    /// Turns `true` into `1`, wherever it is.
    struct Faulty;

    impl Edge for Faulty {
        type From = SystemF;
        type To = SystemF;

        const THEOREM: &'static str = "none";

        fn ty(ty: &Standalone<FType>, _: usize, _: Limits) -> Option<Standalone<FType>> {
            Some(ty.clone())
        }

        fn body(input: Input<'_, SystemF>) -> Result<Body<SystemF>, Diagnostic> {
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
