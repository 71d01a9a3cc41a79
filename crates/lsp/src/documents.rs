//! The open documents, and the files that URIs name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use retype::{Calculus, Database, File};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');
/// The search for the files that may import one gives up after this many entries of folders.
const MOST_ENTRIES: usize = 50_000;

#[derive(Clone)]
pub(crate) struct Document {
    pub(crate) file: File,
    pub(crate) version: i64,
}

#[derive(Clone, Default)]
pub(crate) struct Documents {
    /// By URI, as the client spells it.
    pub(crate) open: BTreeMap<String, Document>,
    pub(crate) roots: Vec<PathBuf>,
}

impl Documents {
    pub(crate) fn uri(&self, db: &Database, file: File) -> String {
        self.uri_of_path(db, db.path(file))
    }

    pub(crate) fn uri_of_path(&self, db: &Database, path: &Path) -> String {
        let open = self.open.iter().find(|(_, document)| db.path(document.file) == path);
        open.map_or_else(|| uri(path), |(uri, _)| uri.clone())
    }

    /// Loads the files of `calculus` in the workspace, any of which may use a name of another.
    pub(crate) fn load_workspace(&self, db: &Database, calculus: Calculus) {
        let (mut folders, mut budget) = (self.roots.clone(), MOST_ENTRIES);
        while let Some(folder) = folders.pop() {
            for entry in std::fs::read_dir(folder).into_iter().flatten().flatten().take(budget) {
                budget -= 1;
                let is_skipped = entry.file_name().to_str().is_some_and(|it| {
                    it.starts_with('.') || ["target", "node_modules"].contains(&it)
                });
                match entry.file_type() {
                    Ok(kind) if kind.is_dir() && !is_skipped => folders.push(entry.path()),
                    Ok(kind)
                        if kind.is_file() && Calculus::of_path(&entry.path()) == Some(calculus) =>
                    {
                        db.open(entry.path(), calculus);
                    }
                    _ => {}
                }
            }
        }
    }
}

/// A document that is not a file, such as `untitled:1`, has its URI as its path.
pub(crate) fn path(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else { return uri.into() };
    let rest = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
    let path = percent_decode_str(rest).decode_utf8_lossy();
    // A drive letter follows a slash that is no part of the path.
    if cfg!(windows) { path.trim_start_matches('/').into() } else { path.as_ref().into() }
}

pub(crate) fn uri(path: &Path) -> String {
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED))
}
