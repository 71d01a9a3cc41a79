//! All reading and writing of files.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use retype::{Calculus, Database, Encoding, File, Loader};

use crate::failure::{self, Failure, Status};
use crate::watch::{Stamp, stamp};

/// The file system, as the program and its imports see it.
#[derive(Clone)]
pub(crate) struct Disk {
    /// The calculus of the files on the command line, if their names do not decide it.
    pub(crate) from: Option<Calculus>,
    max_mebibytes: u64,
    /// Each file that was asked for, as it was then.
    stamps: Arc<Mutex<BTreeMap<PathBuf, Stamp>>>,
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

impl Disk {
    pub(crate) fn new(from: Option<Calculus>, max_mebibytes: u64) -> Self {
        Self { from, max_mebibytes, stamps: Arc::default() }
    }

    /// Puts the file at `path`, or standard input for `-`, in `db`.
    pub(crate) fn open(&self, db: &mut Database, path: &Path) -> Result<(File, Calculus), Failure> {
        let Source { name, calculus, text, .. } = self.source(path)?;
        Ok((db.set_file(name, calculus, &text), calculus))
    }

    pub(crate) fn source(&self, path: &Path) -> Result<Source, Failure> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { Path::new("<stdin>") } else { path };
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
        let (text, encoding) =
            if is_stdin { self.decode(name, io::stdin()) } else { self.text(path) }
                .map_err(unreadable)?;
        Ok(Source { name: name.to_owned(), calculus, text, encoding })
    }

    /// The files that are no longer as they were when they were last read or listed here.
    pub(crate) fn changed(&self) -> Vec<PathBuf> {
        let renew = |(path, old): (&PathBuf, &mut Stamp)| {
            (std::mem::replace(old, stamp(path)) != *old).then(|| path.clone())
        };
        self.stamps.lock().iter_mut().filter_map(renew).collect()
    }

    fn text(&self, path: &Path) -> Result<(String, Encoding), Unreadable> {
        self.stamps.lock().insert(path.to_owned(), stamp(path));
        self.decode(
            path,
            std::fs::File::open(path).map_err(|error| (Status::BadUsage, describe(error)))?,
        )
    }

    fn decode(&self, name: &Path, reader: impl Read) -> Result<(String, Encoding), Unreadable> {
        let (mut bytes, most) = (Vec::new(), self.max_mebibytes.saturating_mul(1 << 20));
        reader
            .take(most.saturating_add(1))
            .read_to_end(&mut bytes)
            .map_err(|it| (Status::BadUsage, describe(it)))?;
        if bytes.len() as u64 > most {
            let cause = format!(
                "it is larger than the limit of {} MiB, which `--max-file-size` raises",
                self.max_mebibytes
            );
            return Err((Status::BadInput, cause));
        }
        let (text, encoding) = retype::decode(bytes).map_err(|cause| (Status::BadUsage, cause))?;
        if encoding == Encoding::Windows1252 {
            failure::say(&format!(
                "warning: `{}` is not UTF-8, and was read as Windows-1252\n",
                name.display()
            ));
        }
        Ok((text, encoding))
    }
}

impl Loader for Disk {
    fn read(&self, path: &Path) -> Result<String, String> {
        self.text(path).map(|(text, _)| text).map_err(|(_, cause)| cause)
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }
}

fn describe(error: io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        _ => error.to_string(),
    }
}

/// Writes `text` to the file at `path`, or to `out` if there is none or it is `-`.
pub(crate) fn emit(path: Option<&Path>, text: &str, out: &mut dyn Write) -> Result<(), Failure> {
    match path.filter(|&path| path != Path::new("-")) {
        Some(path) => write(path, text.as_bytes()),
        None => Ok(out.write_all(text.as_bytes())?),
    }
}

/// Replaces the file at `path` in one step, so that no reader ever sees a part of `text`.
pub(crate) fn write(path: &Path, text: &[u8]) -> Result<(), Failure> {
    replace(path, text).map_err(|error| {
        Failure::usage(format!("cannot write `{}`: {}", path.display(), describe(error)))
    })
}

fn replace(path: &Path, text: &[u8]) -> io::Result<()> {
    let existing = std::fs::metadata(path).ok();
    // A device or a pipe is written to, not replaced.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return std::fs::write(path, text);
    }
    // A link keeps pointing at its file.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(Path::new("."));
    // Opened as any new file is, it gets the user's usual permissions.
    let mut draft =
        tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    draft.write_all(text)?;
    if let Some(existing) = existing {
        // Only some users may give a file away, and the text matters more.
        #[cfg(unix)]
        let _ = {
            use std::os::unix::fs::{MetadataExt, fchown};
            fchown(draft.as_file(), Some(existing.uid()), Some(existing.gid()))
        };
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&path).map(drop).map_err(|error| error.error)
}
