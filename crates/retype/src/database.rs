//! The database that a tool holds: its files, and the questions about them.

use std::fmt;
use std::path::Path;

use retype_db::{Db, Files, Loader, RootDatabase};
use retype_kernel::Limits;

use crate::queries::Queries;
use crate::snapshot::Snapshots;
use crate::{Calculus, Diagnostic, Route, Snapshot};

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
    denies_warnings: bool,
    snapshots: Snapshots,
    /// The modules that a host has given as data, by their names.
    #[cfg(all(feature = "emlf", feature = "xmlf"))]
    pub(crate) modules: rustc_hash::FxHashMap<retype_kernel::Name, crate::embed::queries::Input>,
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
        self.snapshots.cancel();
        File(self.db.set_file(path.as_ref(), calculus.0, text))
    }

    /// Forgets the text of the file at `path`, and takes what the loader has for it now.
    pub fn reload(&mut self, path: impl AsRef<Path>) {
        self.db.reload(path.as_ref(), || self.snapshots.cancel());
    }

    /// The file at `path`, which is loaded if it has never been set or imported.
    pub fn open(&self, path: impl AsRef<Path>, calculus: Calculus) -> File {
        File(self.db.files().get(&self.db, path.as_ref(), calculus.0))
    }

    /// The files that have been set, opened or imported, in the order in which they were.
    pub fn files(&self) -> Vec<File> {
        self.db.files().all(&self.db).into_iter().map(File).collect()
    }

    /// The path of `file`.
    pub fn path(&self, File(file): File) -> &Path {
        file.path(&self.db)
    }

    /// The calculus of `file`.
    pub fn calculus(&self, File(file): File) -> Calculus {
        Calculus(file.calculus(&self.db))
    }

    /// The text of `file`, which is empty if it cannot be read.
    pub fn text(&self, File(file): File) -> &str {
        file.text(&self.db)
    }

    /// Changes the limits.
    pub fn set_limits(&mut self, limits: Limits) {
        self.snapshots.cancel();
        self.db.set_limits(limits);
    }

    /// Lets large jobs use up to `threads` threads, instead of one. Their results are the same.
    pub fn set_threads(&mut self, threads: usize) {
        self.db.set_threads(threads);
    }

    /// Chooses whether a term is kept once it has been checked, as it is by default. No result depends on this.
    ///
    /// A [check](Database::check) that is done only once is faster and smaller without them. Any other
    /// question, and a check after an edit, takes longer.
    pub fn set_keeps_terms(&mut self, keeps: bool) {
        self.db.files().set_keeps_terms(keeps);
    }

    /// Chooses between `∀a. a → a` and `forall a. a -> a` in results.
    pub fn set_unicode(&mut self, unicode: bool) {
        self.unicode = unicode;
    }

    /// Chooses whether [`Database::check`] shows an MLF type's ML approximation, where it has one.
    pub fn set_ml_approximations(&mut self, approximate: bool) {
        self.approximate = approximate;
    }

    /// Chooses whether warnings are errors. [`Database::source_warnings`] and [`Database::warnings`] still
    /// list them, but not as [warnings](Diagnostic::is_warning), and a file with one is not translated or run.
    pub fn set_deny_warnings(&mut self, deny: bool) {
        self.denies_warnings = deny;
    }

    /// The type of each definition of `file`, and its errors. [`Database::source_warnings`] has its warnings.
    pub fn check(&self, file: File) -> Checked {
        self.queries().check(file)
    }

    /// What [`Database::check`] finds in each of `files`, which the threads share among them.
    pub fn check_all(&self, files: &[File]) -> Vec<Checked> {
        if files.len() > 1 {
            // Imports are numbered as they are met, which must not depend on the threads.
            files.iter().for_each(|file| _ = retype_db::program_files(&self.db, file.0));
            let showing = self.queries().showing();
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

    /// What `file` and its imports say that is accepted, but is probably not meant.
    pub fn source_warnings(&self, File(file): File) -> Vec<Diagnostic> {
        self.with_severity(retype_db::warnings(&self.db, file))
    }

    /// How many definitions have been checked or inferred so far. Results that were reused do not count.
    pub fn inferences(&self) -> usize {
        let count = self.db.files().inferences();
        #[cfg(all(feature = "emlf", feature = "xmlf"))]
        let count = self.modules.values().fold(count, |sum, it| sum + it.inferred(&self.db));
        count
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
        self.refuse_denied(file, Self::source_warnings)?;
        self.queries().translate(file, route)
    }

    /// The normal form of the erasure of each `eval` in `file`, or why it has none.
    ///
    /// # Errors
    /// If `file` has errors, in which case nothing is evaluated.
    pub fn run(&self, file: File) -> Result<Vec<Result<String, Diagnostic>>, Rejected> {
        self.refuse_denied(file, Self::source_warnings)?;
        let results = self.queries().run(file)?;
        self.refuse_denied(file, Self::warnings)?;
        Ok(results)
    }

    /// A warning for each `eval` of `file` whose own reduction stops before that of its erasure.
    pub fn warnings(&self, File(file): File) -> Vec<Diagnostic> {
        self.with_severity(file.calculus(&self.db).run_warnings(&self.db, file))
    }

    /// The database as it is now, for another thread.
    pub fn snapshot(&self) -> Snapshot {
        self.snapshots.add(Self {
            db: self.db.clone(),
            snapshots: Snapshots::default(),
            #[cfg(all(feature = "emlf", feature = "xmlf"))]
            modules: self.modules.clone(),
            ..*self
        })
    }

    /// Cancels every snapshot, as a change does.
    pub fn cancel_snapshots(&self) {
        self.snapshots.cancel();
    }

    fn with_severity(&self, mut warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
        for warning in warnings.iter_mut().filter(|_| self.denies_warnings) {
            warning.is_warning = false;
            warning.notes.push("`--deny-warnings` makes this warning an error".to_owned());
        }
        warnings
    }

    /// Rejects `file`, with its errors too, if it has `warnings` and those are denied.
    pub(crate) fn refuse_denied(
        &self,
        file: File,
        warnings: fn(&Self, File) -> Vec<Diagnostic>,
    ) -> Result<(), Rejected> {
        let denied = if self.denies_warnings { warnings(self, file) } else { Vec::new() };
        match denied.is_empty() {
            true => Ok(()),
            false => Err(Rejected { diagnostics: [denied, self.diagnostics(file)].concat() }),
        }
    }

    pub(crate) fn queries(&self) -> Queries<'_> {
        Queries { db: &self.db, unicode: self.unicode, approximate: self.approximate }
    }

    #[cfg(feature = "lab")]
    pub(crate) fn style(&self) -> retype_kernel::print::Style {
        self.queries().style()
    }
}
