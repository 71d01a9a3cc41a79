//! Reading source files, and remembering which have been read.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use parking_lot::Mutex;
use retype::{Calculus, Database, Encoding, File, Loader};

use crate::failure::{self, Failure, Status, describe};

/// What messages call standard input.
pub(crate) const STDIN: &str = "<stdin>";

/// The file system, as the program and its imports see it.
#[derive(Clone)]
pub(crate) struct Disk {
    /// The calculus of the files on the command line, if their names do not decide it.
    pub(crate) from: Option<Calculus>,
    max_mebibytes: u64,
    denies_warnings: bool,
    /// Each file that was asked for, with the stamp that it had then.
    stamps: Arc<Mutex<BTreeMap<PathBuf, Stamp>>>,
    /// Where each path led when its links were followed. A file is read by its real path, so its
    /// stamp does not show that a link now leads to another file.
    destinations: Arc<Mutex<BTreeMap<PathBuf, Option<PathBuf>>>>,
    has_read_stdin: Arc<AtomicBool>,
}

/// A file on the command line.
pub(crate) struct Source {
    pub(crate) name: PathBuf,
    pub(crate) calculus: Calculus,
    pub(crate) text: String,
    pub(crate) encoding: Encoding,
}

/// Why a file has no text, and the status that this calls for.
type Unreadable = (Status, String);

/// A file's time of change and length, which tell its versions apart. A missing file has no stamp.
type Stamp = Option<(Option<SystemTime>, u64)>;

fn stamp(path: &Path) -> Stamp {
    std::fs::metadata(path).ok().map(|metadata| (metadata.modified().ok(), metadata.len()))
}

fn destination(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok()
}

/// Replaces what is `known` of each path by what `look` finds now, and gives the paths where it differs.
fn renew<T: PartialEq>(known: &mut BTreeMap<PathBuf, T>, look: fn(&Path) -> T) -> Vec<PathBuf> {
    let differing = known.iter_mut().filter_map(|(path, old)| {
        (std::mem::replace(old, look(path)) != *old).then(|| path.clone())
    });
    differing.collect()
}

impl Disk {
    pub(crate) fn new(from: Option<Calculus>, max_mebibytes: u64, denies_warnings: bool) -> Self {
        Self {
            from,
            max_mebibytes,
            denies_warnings,
            stamps: Arc::default(),
            destinations: Arc::default(),
            has_read_stdin: Arc::default(),
        }
    }

    /// Puts the file at `path`, or standard input for `-`, in `db`.
    pub(crate) fn open(&self, db: &mut Database, path: &Path) -> Result<(File, Calculus), Failure> {
        let Source { name, calculus, text, .. } = self.source(path)?;
        Ok((db.set_file(name, calculus, &text), calculus))
    }

    pub(crate) fn source(&self, path: &Path) -> Result<Source, Failure> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { Path::new(STDIN) } else { path };
        let unreadable = |(status, cause)| {
            Failure::Message(status, format!("cannot read `{}`: {cause}", name.display()))
        };
        let Some(calculus) = self.from.or_else(|| Calculus::of_path(path)) else {
            if !is_stdin {
                self.text(path).map_err(unreadable)?;
            }
            let names: Vec<_> = Calculus::all().map(Calculus::name).collect();
            let advice = if is_stdin {
                "name it with `--from`"
            } else {
                "give it the right extension, or use `--from`"
            };
            let (name, names) = (name.display(), names.join(", "));
            return Err(Failure::usage(format!(
                "cannot tell the calculus of `{name}`: {advice} ({names})"
            )));
        };
        self.has_read_stdin.fetch_or(is_stdin, Ordering::Relaxed);
        let (text, encoding) =
            if is_stdin { self.decode(name, io::stdin()) } else { self.text(path) }
                .map_err(unreadable)?;
        Ok(Source { name: name.to_owned(), calculus, text, encoding })
    }

    /// Each file that has been asked for, on the command line or by an import.
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        self.stamps.lock().keys().cloned().collect()
    }

    pub(crate) fn has_read_stdin(&self) -> bool {
        self.has_read_stdin.load(Ordering::Relaxed)
    }

    /// The paths whose file has changed, or that lead to another file, since they were last read or
    /// listed here.
    pub(crate) fn changed(&self) -> Vec<PathBuf> {
        let mut changed = renew(&mut self.destinations.lock(), destination);
        changed.extend(renew(&mut self.stamps.lock(), stamp));
        changed
    }

    fn text(&self, path: &Path) -> Result<(String, Encoding), Unreadable> {
        self.stamps.lock().insert(path.to_owned(), stamp(path));
        self.decode(
            path,
            std::fs::File::open(path).map_err(|error| (Status::BadUsage, describe(error)))?,
        )
    }

    fn decode(&self, name: &Path, reader: impl Read) -> Result<(String, Encoding), Unreadable> {
        let (mut bytes, max_bytes) = (Vec::new(), self.max_mebibytes.saturating_mul(1 << 20));
        reader
            .take(max_bytes.saturating_add(1))
            .read_to_end(&mut bytes)
            .map_err(|it| (Status::BadUsage, describe(it)))?;
        if bytes.len() as u64 > max_bytes {
            let cause = format!(
                "it is larger than the limit of {} MiB, which `--max-file-size` raises",
                self.max_mebibytes
            );
            return Err((Status::BadInput, cause));
        }
        let (text, encoding) = retype::decode(bytes).map_err(|cause| (Status::BadUsage, cause))?;
        match encoding_warning(encoding) {
            Some(flaw) if self.denies_warnings => {
                let cause = format!("it {flaw}; `--deny-warnings` makes this warning an error");
                return Err((Status::BadInput, cause));
            }
            Some(flaw) => failure::say(&format!("warning: `{}` {flaw}\n", name.display())),
            None => {}
        }
        Ok((text, encoding))
    }
}

impl Loader for Disk {
    fn read(&self, path: &Path) -> Result<String, String> {
        self.text(path).map(|(text, _)| text).map_err(|(_, cause)| cause)
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        let destination = destination(path);
        // An earlier destination stays, so that `changed` still reports the difference.
        self.destinations.lock().entry(path.to_owned()).or_insert_with(|| destination.clone());
        destination
    }

    fn note_unread(&self, path: &Path) {
        self.stamps.lock().insert(path.to_owned(), stamp(path));
    }
}

/// What deserves a warning about a file in `encoding`, in words that can follow its name.
fn encoding_warning(encoding: Encoding) -> Option<String> {
    match encoding {
        Encoding::Windows1252 => Some("is not UTF-8, and was read as Windows-1252".to_owned()),
        Encoding::StrayBytesInComments { line, .. } => {
            Some(format!("is not UTF-8, but only in comments, the first on line {line}"))
        }
        _ => None,
    }
}
