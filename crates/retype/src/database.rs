//! The three questions that a tool can ask about a file.

use std::fmt;
use std::path::Path;

use retype_db::{Db, Dialect, Erased, Files, Item, ItemKind, Loader, RootDatabase, Showing, Shown};
use retype_kernel::print::{self, Style};
use retype_kernel::{Body, Code, Environment, Limit, Limits, NoForm, Span, Standalone, Symbol};
use retype_lambda::{Lambda, Normalizer};
use retype_translate::Translated;
use rustc_hash::FxHashMap;

use crate::{Calculus, Diagnostic, Route, Target};

/// A file of one [`Database`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct File(pub(crate) retype_db::File);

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
    pub(crate) db: RootDatabase,
    unicode: bool,
    approximate: bool,
}

impl Database {
    /// A database in which `import` sees only the files that are set.
    pub fn new() -> Self {
        Self::default()
    }

    /// A database that gets the text of other imported files, once each, from `loader`.
    pub fn with_loader(loader: impl Loader) -> Self {
        Self { db: RootDatabase::new(Files::with_loader(loader)), ..Self::default() }
    }

    /// Creates or replaces the file at `path`. Its imports are relative to that path.
    pub fn set_file(&mut self, path: impl AsRef<Path>, calculus: Calculus, text: &str) -> File {
        File(self.db.set_file(path.as_ref(), calculus.0, text))
    }

    /// Forgets the text of the file at `path`, and takes what the loader has for it now.
    pub fn reload(&mut self, path: impl AsRef<Path>) {
        self.db.reload(path.as_ref());
    }

    /// Changes the limits.
    pub fn set_limits(&mut self, limits: Limits) {
        self.db.set_limits(limits);
    }

    /// Lets large jobs use up to `threads` threads, instead of one. Their results are the same.
    pub fn set_threads(&mut self, threads: usize) {
        self.db.set_threads(threads);
    }

    /// Chooses between `∀a. a → a` and `forall a. a -> a` in results.
    pub fn set_unicode(&mut self, unicode: bool) {
        self.unicode = unicode;
    }

    /// Chooses whether [`Database::check`] shows an MLF type's ML approximation, where it has one.
    pub fn set_ml_approximations(&mut self, approximate: bool) {
        self.approximate = approximate;
    }

    /// The type of each definition of `file`, and its errors.
    pub fn check(&self, File(file): File) -> Checked {
        let showing = Showing::new(self.unicode, self.approximate);
        let (mut definitions, mut too_long) = (Vec::new(), Vec::new());
        for (item, shown) in retype_db::shown(&self.db, file, showing) {
            let (ItemKind::Let, Some(name)) = (item.kind(&self.db), item.name(&self.db)) else {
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
        let mut diagnostics = retype_db::diagnostics(&self.db, file);
        diagnostics.append(&mut too_long);
        Checked { definitions, diagnostics }
    }

    /// What [`Database::check`] finds in each of `files`, which the threads share among them.
    pub fn check_all(&self, files: &[File]) -> Vec<Checked> {
        if files.len() > 1 {
            // Imports are numbered as they are met, which must not depend on the threads.
            files.iter().for_each(|file| _ = retype_db::program_files(&self.db, file.0));
            let showing = Showing::new(self.unicode, self.approximate);
            retype_db::pipeline(&self.db, files.len(), |db, turn| {
                _ = retype_db::shown(db, files[turn.job].0, showing)
            });
        }
        files.iter().map(|&file| self.check(file)).collect()
    }

    /// The errors of `file` and of the files that it imports. After an edit, this is all but free.
    pub fn diagnostics(&self, File(file): File) -> Vec<Diagnostic> {
        retype_db::diagnostics(&self.db, file)
    }

    /// How many definitions have been checked or inferred so far. Results that were reused do not count.
    pub fn inferences(&self) -> usize {
        self.db.files().inferences()
    }

    /// `file` as a complete file of the calculus at the end of `route`, with its imports inlined.
    ///
    /// # Errors
    /// If `file` has errors, is outside the route's domain or passes a limit, or if a result fails
    /// its re-check.
    ///
    /// # Panics
    /// If `route` does not start at the calculus of `file`.
    pub fn translate(&self, file: File, route: &Route) -> Result<String, Rejected> {
        let (route, translated) = self.along(file, route)?;
        let dialect = self.declaration(&translated, route.to())?;
        let items: Vec<_> = translated
            .iter()
            .map(|entry| (entry.item.symbol(&self.db), &entry.definition))
            .collect();
        let mut style = self.style();
        style.helpers = self.db.helpers().len();
        let text = route.to().calculus().0.print(&items, style);
        let text = text.map_err(|overflow| Rejected {
            diagnostics: vec![self.too_long(translated[overflow.item].item)],
        })?;
        let sections = [
            route.comment(),
            dialect.map_or_else(String::new, |name| format!("dialect {name}\n")),
            text,
        ];
        Ok(sections
            .into_iter()
            .filter(|section| !section.is_empty())
            .collect::<Vec<_>>()
            .join("\n"))
    }

    /// The dialect that was asked for, or else the one needed, unless that goes without saying.
    fn declaration(
        &self,
        translated: &[Translated<'_>],
        target: Target,
    ) -> Result<Option<&'static str>, Rejected> {
        let calculus = target.calculus().0;
        let mut needed = Dialect(0);
        for entry in translated {
            let own = entry.dialect(&self.db, calculus);
            let excludes = |asked| match calculus.is_side_dialect(asked) {
                true => !entry.is_in(&self.db, calculus, asked),
                false => own > asked,
            };
            if let Some(asked) = target.dialect().filter(|_| target.dialect.is_some_and(excludes)) {
                let message = format!(
                    "the translation of this is in the dialect `{}`, and not in `{asked}`",
                    calculus.dialects()[own.0]
                );
                let error =
                    retype_kernel::Diagnostic::new(Code::OutsideDomain, Span::ITEM_NAME, message);
                return Err(Rejected { diagnostics: vec![self.locate(entry.item, &error)] });
            }
            needed = needed.max(own);
        }
        let dialect = target.dialect.unwrap_or(needed);
        let is_silent = dialect == Dialect(0) && dialect == calculus.default_dialect();
        Ok(calculus.dialects().get(dialect.0).copied().filter(|_| !is_silent))
    }

    /// The normal form of the erasure of each `eval` in `file`, or why it has none.
    ///
    /// # Errors
    /// If `file` has errors, in which case nothing is evaluated.
    #[expect(clippy::result_large_err, reason = "there is one result for each `eval`")]
    pub fn run(&self, file: File) -> Result<Vec<Result<String, Diagnostic>>, Rejected> {
        #[cfg(any(feature = "fcc", feature = "fth"))]
        if let Some(results) = crate::blocking::run(&self.db, file.0, self.style()) {
            return Ok(results);
        }
        let (from, to) = (
            Calculus(file.0.calculus(&self.db)),
            "lam".parse::<Calculus>().expect("it is always there"),
        );
        let (_, erased) =
            self.along(file, &Route::find(from, &[], to).expect("every calculus erases"))?;
        let bodies = erased.iter().filter_map(|entry| Some((entry.item, body(&entry.definition)?)));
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

    /// A warning for each `eval` of `file` whose own reduction stops before that of its erasure.
    #[cfg_attr(not(feature = "fip"), allow(unused_variables))]
    pub fn warnings(&self, File(file): File) -> Vec<Diagnostic> {
        #[cfg(feature = "fip")]
        return crate::wedges::warnings(&self.db, file);
        #[cfg(not(feature = "fip"))]
        Vec::new()
    }

    /// The translation of `file`, and the route that it took in the end.
    pub(crate) fn along(
        &self,
        File(file): File,
        route: &Route,
    ) -> Result<(Route, Vec<Translated<'_>>), Rejected> {
        let db = &self.db;
        assert_eq!(
            route.from().0,
            file.calculus(db),
            "the route must start at the file's calculus"
        );
        let dialect = retype_db::program_dialect(db, file);
        let mut route = route
            .starting_in(dialect, &[])
            .expect("every dialect has a way to its calculus's default");
        let (mut closed, mut first_refusal) = (Vec::new(), None);
        loop {
            let hops = route.hops();
            let diagnostics = match retype_translate::translate(db, file, &hops) {
                Ok(translated) => return Ok((route, translated)),
                Err(diagnostics) if diagnostics[0].code != Code::OutsideDomain => {
                    return Err(Rejected { diagnostics });
                }
                Err(diagnostics) => first_refusal.get_or_insert(diagnostics),
            };
            let is_refused =
                |&count: &usize| retype_translate::translate(db, file, &hops[..count]).is_err();
            closed.extend((1..=hops.len()).find(is_refused).map(|count| hops[count - 1]));
            // No other route ends in a dialect that the program is outside of.
            let (asked, calculus) = (route.to().dialect, route.to().calculus().0);
            let may_turn =
                !route.is_direct && asked.is_none_or(|asked| asked == calculus.default_dialect());
            // With every way closed, System F may still make the program fit the closed edge.
            let detour = route.starting_in(dialect, &closed).ok().or_else(|| {
                closed.clear();
                route.through_system_f()?.starting_in(dialect, &[]).ok()
            });
            match detour {
                Some(detour) if may_turn && detour != route => route = detour,
                _ => return Err(Rejected { diagnostics: std::mem::take(diagnostics) }),
            }
            route.obstacle = Some(diagnostics[0].message.clone());
        }
    }

    pub(crate) fn style(&self) -> Style {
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
