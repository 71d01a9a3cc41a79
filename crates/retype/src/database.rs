//! The three questions that a tool can ask about a file.

use std::fmt;
use std::path::Path;

use retype_db::{CalculusId, Db, Erased, Files, Item, ItemKind, RootDatabase};
use retype_kernel::print::{self, Style};
use retype_kernel::{Body, Environment, Limit, Limits, NoForm, Span, Standalone, Symbol};
use retype_lambda::{Lambda, Normalizer};
use retype_translate::Translated;
use rustc_hash::FxHashMap;

use crate::{Calculus, Diagnostic, Route};

/// A file of one [`Database`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct File(retype_db::File);

/// A top-level `let`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition {
    /// Its name.
    pub name: String,
    /// Its type as printed, unless it is rejected.
    pub ty: Option<String>,
}

/// What [`Database::check`] finds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked {
    /// The file's own definitions, in order.
    pub definitions: Vec<Definition>,
    /// Its errors, and those of the files that it imports.
    pub diagnostics: Vec<Diagnostic>,
}

/// A file cannot be translated or run. It displays as its errors do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rejected {
    /// At least one error.
    pub diagnostics: Vec<Diagnostic>,
}

impl fmt::Display for Rejected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostics.iter().try_for_each(|error| writeln!(f, "{}", crate::render(error, false)))
    }
}

impl std::error::Error for Rejected {}

/// Source files, and all that has been computed from them.
#[derive(Default)]
pub struct Database {
    db: RootDatabase,
    unicode: bool,
}

impl Database {
    /// A database in which `import` sees only the files that are set.
    pub fn new() -> Self {
        Self::default()
    }

    /// A database that gets the text of other imported files, once each, from `load`.
    pub fn with_loader(
        load: impl Fn(&Path) -> Result<String, String> + Send + Sync + 'static,
    ) -> Self {
        Self { db: RootDatabase::new(Files::with_loader(Box::new(load))), unicode: false }
    }

    /// Creates or replaces the file at `path`. Its imports are relative to that path.
    pub fn set_file(&mut self, path: impl AsRef<Path>, calculus: Calculus, text: &str) -> File {
        File(self.db.set_file(path.as_ref(), calculus.0, text))
    }

    /// Changes the limits.
    pub fn set_limits(&mut self, limits: Limits) {
        self.db.set_limits(limits);
    }

    /// Chooses between `∀a. a → a` and `forall a. a -> a` in results.
    pub fn set_unicode(&mut self, unicode: bool) {
        self.unicode = unicode;
    }

    /// The type of each definition of `file`, and its errors.
    pub fn check(&self, File(file): File) -> Checked {
        let db = &self.db;
        let mut diagnostics = retype_db::diagnostics(db, file);
        let mut definitions = Vec::new();
        for &item in retype_db::items(db, file) {
            let (ItemKind::Let, Some(name)) = (item.kind(db), item.name(db)) else { continue };
            let ty = retype_db::check(db, item)
                .ty
                .as_ref()
                .map(|ty| file.calculus(db).show(ty, self.style()));
            if ty == Some(None) {
                diagnostics.push(self.too_long(item));
            }
            definitions.push(Definition { name: name.to_string(), ty: ty.flatten() });
        }
        Checked { definitions, diagnostics }
    }

    /// `file` as a complete file of the calculus at the end of `route`, with its imports inlined.
    ///
    /// # Errors
    /// If `file` has errors or passes a limit, or a result fails its re-check.
    ///
    /// # Panics
    /// If `route` does not start at the calculus of `file`.
    pub fn translate(&self, file: File, route: &Route) -> Result<String, Rejected> {
        let translated = self.along(file, route)?;
        let items: Vec<_> = translated
            .iter()
            .map(|entry| (entry.item.symbol(&self.db), entry.definition))
            .collect();
        let text = route.to().0.print(&items, self.style());
        let text = text.map_err(|overflow| Rejected {
            diagnostics: vec![self.too_long(translated[overflow.item].item)],
        })?;
        let caveat = if route.edges().all(|edge| edge.preserves_erasure()) {
            ""
        } else {
            " (coercions became functions)"
        };
        Ok(format!("-- Route: {route}{caveat}\n{}{text}", if text.is_empty() { "" } else { "\n" }))
    }

    /// The normal form of the erasure of each `eval` in `file`, or why it has none.
    ///
    /// # Errors
    /// If `file` has errors, in which case nothing is evaluated.
    pub fn run(&self, file: File) -> Result<Vec<Result<String, Diagnostic>>, Rejected> {
        let (from, to) =
            (Calculus(file.0.calculus(&self.db)), Calculus(CalculusId::of::<Lambda>()));
        let erased =
            self.along(file, &Route::find(from, &[], to).expect("every calculus erases"))?;
        let bodies = erased.iter().filter_map(|entry| Some((entry.item, body(entry.definition)?)));
        let env = Bodies(
            bodies
                .clone()
                .filter_map(|(item, body)| Some((item.symbol(&self.db)?, body)))
                .collect(),
        );
        let mut normalizer = Normalizer::new(&env, self.style().limits);
        let evals = bodies.filter(|(item, _)| item.kind(&self.db) == ItemKind::Eval);
        let results = evals.map(|(item, body)| match normalizer.normalize(body) {
            Ok(normal) => print::term(&normal, self.style()).ok_or_else(|| self.too_long(item)),
            Err(error) => Err(self.locate(item, &error)),
        });
        Ok(results.collect())
    }

    fn along(&self, File(file): File, route: &Route) -> Result<Vec<Translated<'_>>, Rejected> {
        assert_eq!(
            route.from().0,
            file.calculus(&self.db),
            "the route must start at the file's calculus"
        );
        retype_translate::translate(&self.db, file, &route.hops())
            .map_err(|diagnostics| Rejected { diagnostics })
    }

    fn style(&self) -> Style {
        Style::new(self.unicode, (&self.db as &dyn Db).limits())
    }

    fn too_long(&self, item: Item<'_>) -> Diagnostic {
        self.locate(item, &self.style().limits.error(Limit::Output, Span::ITEM_NAME))
    }

    fn locate(&self, item: Item<'_>, error: &retype_kernel::Diagnostic) -> Diagnostic {
        retype_db::locate(&self.db, item, [error]).remove(0)
    }
}

fn body(definition: &Erased) -> Option<&Body<Lambda>> {
    definition.definition::<Lambda>().body()
}

struct Bodies<'a>(FxHashMap<Symbol, &'a Body<Lambda>>);

impl Environment<Lambda> for Bodies<'_> {
    fn signature(&self, _: Symbol) -> Option<&Standalone<NoForm>> {
        None
    }

    fn body(&self, symbol: Symbol) -> Option<&Body<Lambda>> {
        self.0.get(&symbol).copied()
    }
}
