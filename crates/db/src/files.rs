//! Source files, which are the inputs of all queries. Reading them is left to the host.

mod paths;
mod registry;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use retype_kernel::{Constant, FileId, Limits};
use rustc_hash::FxHashMap;

use self::registry::Registry;
use crate::database::Settings;
use crate::history::History;
use crate::{CalculusId, Db};

#[allow(missing_docs, reason = "salsa generates undocumented constructors and setters")]
mod input {
    use super::{Arc, CalculusId, FileId, PathBuf};

    /// A source file, or the absence of one that was imported.
    #[salsa::input(debug)]
    pub struct File {
        /// Its path, without `.` and with `..` only at the start.
        #[returns(deref)]
        pub path: PathBuf,
        /// Its identity in symbols.
        #[returns(copy)]
        pub id: FileId,
        /// Its calculus.
        #[returns(copy)]
        pub calculus: CalculusId,
        /// Its text, or why it cannot be read.
        pub contents: Result<Arc<str>, String>,
    }
}

pub use input::File;

/// The text of a file, or why it cannot be read.
pub(crate) type Contents = Result<Arc<str>, String>;

impl File {
    /// Its text, which is empty if it cannot be read.
    pub fn text(self, db: &dyn Db) -> &str {
        self.contents(db).as_deref().unwrap_or("")
    }
}

/// Where the files come from that are imported but were never set.
pub trait Loader: Send + Sync + 'static {
    /// The text of the file at `path`.
    ///
    /// # Errors
    /// Why it has none, in words that can follow "cannot import it:".
    fn read(&self, path: &Path) -> Result<String, String>;

    /// The one path of the file or folder at `path`, if links can give it several. It is `None` where
    /// nothing exists, and a file that does not exist yet is then known by the path of its folder.
    fn canonical(&self, _path: &Path) -> Option<PathBuf> {
        None
    }

    /// Tells the loader that an import names `path`, which is not read because it is of another calculus.
    fn note_unread(&self, _path: &Path) {}
}

impl<F: Fn(&Path) -> Result<String, String> + Send + Sync + 'static> Loader for F {
    fn read(&self, path: &Path) -> Result<String, String> {
        self(path)
    }
}

/// The table of a database's files. Clones share it.
#[derive(Clone, Default)]
pub struct Files(Arc<Table>);

#[derive(Default)]
struct Table {
    registry: Mutex<Registry>,
    preludes: Mutex<FxHashMap<CalculusId, File>>,
    histories: Mutex<FxHashMap<File, Arc<History>>>,
    settings: OnceLock<Settings>,
    drops_terms: AtomicBool,
    loader: Option<Arc<dyn Loader>>,
}

impl Files {
    /// A table that turns to `loader` for imports. The default one has only the files that are set.
    pub fn with_loader(loader: impl Loader) -> Self {
        Self(Arc::new(Table { loader: Some(Arc::new(loader)), ..Table::default() }))
    }

    /// An empty table with the same loader, for another database.
    #[must_use]
    pub fn emptied(&self) -> Self {
        Self(Arc::new(Table { loader: self.0.loader.clone(), ..Table::default() }))
    }

    /// The file at `path`, loaded if this is its first mention.
    pub fn get(&self, db: &dyn Db, path: &Path, calculus: CalculusId) -> File {
        self.get_or_create(db, path, calculus, &|path| self.load(path))
    }

    pub(crate) fn note_unread(&self, path: &Path) {
        self.0.loader.iter().for_each(|loader| loader.note_unread(path));
    }

    pub(crate) fn load(&self, path: &Path) -> Contents {
        match &self.0.loader {
            Some(loader) => loader.read(path).map(Arc::from),
            None => Err("there is no such file".to_owned()),
        }
    }

    /// The files that have been set or imported, in the order in which they were.
    pub fn all(&self, db: &dyn Db) -> Vec<File> {
        let mut files: Vec<File> = self.0.registry.lock().files().collect();
        files.sort_by_key(|file| file.id(db).0);
        files
    }

    /// The prelude of `calculus`. Only there does a name mean the constant itself, so that a
    /// translation turns each of these items into the wrapper that its target needs.
    pub fn prelude(&self, db: &dyn Db, calculus: CalculusId) -> File {
        let mut preludes = self.0.preludes.lock();
        *preludes.entry(calculus).or_insert_with(|| {
            let names = Constant::ALL.iter().map(|constant| constant.symbol().name);
            let text: String = names.map(|name| format!("let {name} = {name}\n")).collect();
            File::new(db, "<prelude>".into(), FileId::PRELUDE, calculus, Ok(text.into()))
        })
    }

    /// How many definitions have been checked or inferred so far. Results that were reused do not count.
    pub fn inferences(&self) -> usize {
        let histories = self.0.histories.lock();
        histories.values().map(|history| history.inferences()).sum()
    }

    /// Chooses whether a term is kept once it has been checked, as it is by default. No result depends on this.
    ///
    /// A check that is done only once is faster and smaller without them. Any other question then lowers them
    /// again, and after an edit the definitions around it are all inferred again.
    pub fn set_keeps_terms(&self, keeps: bool) {
        self.0.drops_terms.store(!keeps, Ordering::Relaxed);
    }

    pub(crate) fn keeps_terms(&self) -> bool {
        !self.0.drops_terms.load(Ordering::Relaxed)
    }

    pub(crate) fn history(&self, file: File) -> Arc<History> {
        self.0.histories.lock().entry(file).or_default().clone()
    }

    pub(crate) fn settings(&self, db: &dyn Db) -> Settings {
        *self.0.settings.get_or_init(|| Settings::new(db, Limits::default()))
    }
}
