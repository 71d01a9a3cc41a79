//! The database that the queries run in.

use std::path::Path;
use std::sync::Arc;

use retype_kernel::Limits;
use salsa::Setter;

use crate::{CalculusId, File, Files};

/// What the queries need from a salsa database.
#[salsa::db]
pub trait Db: salsa::Database {
    /// The table of files.
    fn files(&self) -> &Files;
}

#[salsa::input]
pub(crate) struct Settings {
    #[returns(copy)]
    pub(crate) limits: Limits,
}

impl dyn Db + '_ {
    /// The limits in force.
    pub fn limits(&self) -> Limits {
        self.files().settings(self).limits(self)
    }
}

/// A database with Retype's queries and nothing else.
#[salsa::db]
#[derive(Clone, Default)]
pub struct RootDatabase {
    storage: salsa::Storage<Self>,
    files: Files,
}

#[salsa::db]
impl salsa::Database for RootDatabase {}

#[salsa::db]
impl Db for RootDatabase {
    fn files(&self) -> &Files {
        &self.files
    }
}

impl RootDatabase {
    /// A database with `files`.
    pub fn new(files: Files) -> Self {
        Self { storage: salsa::Storage::default(), files }
    }

    /// A database that reports salsa's events to `log`.
    pub fn with_event_log(log: impl Fn(salsa::Event) + Send + Sync + 'static) -> Self {
        Self { storage: salsa::Storage::new(Some(Box::new(log))), files: Files::default() }
    }

    /// Sets the text of the file at `path`, whether or not it exists elsewhere.
    pub fn set_file(&mut self, path: &Path, calculus: CalculusId, text: &str) -> File {
        let contents = Ok(Arc::from(text));
        let file = self.files.get_or_create(self, path, calculus, |_| contents.clone());
        if *file.contents(self) != contents {
            let _previous = file.set_contents(self).to(contents);
        }
        file
    }

    /// Changes the limits.
    pub fn set_limits(&mut self, limits: Limits) {
        let settings = self.files.settings(self);
        if settings.limits(self) != limits {
            settings.set_limits(self).to(limits);
        }
    }
}
