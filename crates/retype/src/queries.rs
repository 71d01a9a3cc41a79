//! Checking, translating and running a file, in any salsa database.

use retype_db::{CalculusId, Db, Erased, Item, ItemKind, Showing, Shown, value_as_seen};
use retype_kernel::print::Style;
use retype_kernel::{
    Body, Definition as Defined, Environment, Limit, NoForm, Span, Standalone, Symbol,
};
use retype_lambda::{Lambda, Normalizer};
use retype_translate::Arrival;
use rustc_hash::FxHashMap;

use crate::{Calculus, Checked, Definition, Diagnostic, File, Rejected, Route};

/// A database, and how to print what is found in it.
#[derive(Clone, Copy)]
pub(crate) struct Queries<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) unicode: bool,
    pub(crate) approximate: bool,
}

impl<'db> Queries<'db> {
    pub(crate) fn new(db: &'db dyn Db) -> Self {
        Self { db, unicode: false, approximate: false }
    }

    pub(crate) fn check(self, File(file): File) -> Checked {
        let items = retype_db::shown(self.db, file, self.showing());
        let (mut definitions, mut too_long) = (Vec::with_capacity(items.len()), Vec::new());
        for (item, shown) in items {
            let (ItemKind::Let, Some(name)) = (item.kind(self.db), item.name(self.db)) else {
                continue;
            };
            let ty = match shown {
                Shown::Type(ty) => Some(ty.to_string()),
                Shown::Rejected => None,
                Shown::TooLong => {
                    too_long.push(self.too_long(item));
                    None
                }
            };
            definitions.push(Definition { name: name.as_str().to_owned(), ty });
        }
        let mut diagnostics = retype_db::diagnostics(self.db, file);
        diagnostics.append(&mut too_long);
        Checked { definitions, diagnostics }
    }

    pub(crate) fn translate(self, file: File, route: &Route) -> Result<String, Rejected> {
        let heading = &|edges: &[_], obstacle: Option<&str>| route.comment(edges, obstacle);
        let text = route.itinerary.write(self.db, file.0, self.style(), heading);
        text.map_err(|diagnostics| Rejected { diagnostics })
    }

    #[expect(clippy::result_large_err, reason = "there is one result for each `eval`")]
    pub(crate) fn run(self, file: File) -> Result<Vec<Result<String, Diagnostic>>, Rejected> {
        let from = file.0.calculus(self.db);
        if let Some(results) = from.run(self.db, file.0, self.style()) {
            return Ok(results);
        }
        let route = Route::find(Calculus(from), &[], Calculus(CalculusId::of::<Lambda>()))
            .expect("every calculus is registered with its erasure");
        let erased = self.follow(file, &route)?.items;
        let bodies = erased.iter().filter_map(|entry| Some((entry.item, body(&entry.definition)?)));
        let named = erased.iter().filter_map(|entry| {
            Some((entry.item.symbol(self.db)?, entry.definition.definition::<Lambda>()))
        });
        // A type may have the name of its constructor.
        let env = Untyped(named.filter(|it| !matches!(it.1, Defined::Type { .. })).collect());
        let mut normalizer = Normalizer::new(&env, self.style().limits);
        let evals = bodies.filter(|(item, _)| item.kind(self.db) == ItemKind::Eval);
        let results = evals.map(|(item, body)| match normalizer.normalize(body) {
            Ok(normal) => value_as_seen(self.db, item, &normal, &env, self.style())
                .ok_or_else(|| self.too_long(item)),
            Err(error) => Err(self.locate(item, &error)),
        });
        Ok(results.collect())
    }

    /// The translation of `file` along `route`, or along a detour from it.
    pub(crate) fn follow(self, File(file): File, route: &Route) -> Result<Arrival<'db>, Rejected> {
        let arrival = route.itinerary.follow(self.db, file);
        arrival.map_err(|refusal| Rejected { diagnostics: refusal.errors })
    }

    pub(crate) fn showing(self) -> Showing {
        Showing::new(self.unicode, self.approximate)
    }

    pub(crate) fn style(self) -> Style {
        Style::new(self.unicode, self.db.limits())
    }

    fn too_long(self, item: Item<'db>) -> Diagnostic {
        self.locate(item, &self.style().limits.error(Limit::Output, Span::ITEM_NAME))
    }

    fn locate(self, item: Item<'db>, error: &retype_kernel::Diagnostic) -> Diagnostic {
        retype_db::locate(self.db, item, [error]).remove(0)
    }
}

fn body(definition: &Erased) -> Option<&Body<Lambda>> {
    definition.definition::<Lambda>().body()
}

/// The erased items. Only the assumed ones have signatures, which tell constructors and fields.
struct Untyped<'a>(FxHashMap<Symbol, &'a Defined<Lambda>>);

impl Environment<Lambda> for Untyped<'_> {
    fn signature(&self, symbol: Symbol) -> Option<&Standalone<NoForm>> {
        if let Defined::Val(ty) = self.0.get(&symbol)? { Some(ty) } else { None }
    }

    fn body(&self, symbol: Symbol) -> Option<&Body<Lambda>> {
        self.0.get(&symbol)?.body()
    }
}
