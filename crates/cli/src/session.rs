//! What every command works with.

use std::io::Write;
use std::path::Path;

use retype::{Calculus, Database, File};

use crate::failure::{self, Failure};
use crate::files::Disk;

/// The database, the files and the output of one run of the program.
pub(crate) struct Session<'a> {
    pub(crate) db: &'a mut Database,
    pub(crate) disk: &'a Disk,
    /// Whether `--unicode` was given.
    pub(crate) unicode: bool,
    /// Standard output. It is buffered, so flush it before writing to standard error.
    pub(crate) out: &'a mut dyn Write,
}

impl Session<'_> {
    /// Puts the file at `path` in the database, and shows its warnings.
    pub(crate) fn open(&mut self, path: &Path) -> Result<(File, Calculus), Failure> {
        let (file, calculus) = self.disk.open(self.db, path)?;
        failure::warn(self.db, file, self.db.source_warnings(file))?;
        Ok((file, calculus))
    }
}
