//! All reading and writing of files.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use retype::{Calculus, Database, File, Loader};

use crate::failure::Failure;

/// Puts the file at `path`, or standard input for `-`, in `db`.
pub(crate) fn open(
    db: &mut Database,
    path: &Path,
    from: Option<Calculus>,
) -> Result<(File, Calculus), Failure> {
    let is_stdin = path == Path::new("-");
    let name = if is_stdin { Path::new("<stdin>") } else { path };
    let unreadable = |cause| Failure::usage(format!("cannot read `{}`: {cause}", name.display()));
    let Some(calculus) = from.or_else(|| Calculus::of_path(path)) else {
        if !is_stdin {
            read(path).map_err(unreadable)?;
        }
        let names: Vec<_> = Calculus::all().map(Calculus::name).collect();
        let advice = if is_stdin {
            "name it with `--from`"
        } else {
            "give it the right extension, or use `--from`"
        };
        let message = format!(
            "cannot tell the calculus of `{}`: {advice} ({})",
            name.display(),
            names.join(", ")
        );
        return Err(Failure::usage(message));
    };
    let text = if is_stdin { read_stdin() } else { read(path) }.map_err(unreadable)?;
    Ok((db.set_file(name, calculus, &text), calculus))
}

/// Reads imports from the file system.
pub(crate) struct Disk;

impl Loader for Disk {
    fn read(&self, path: &Path) -> Result<String, String> {
        read(path)
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }
}

/// The text of the file at `path`, or why it has none.
fn read(path: &Path) -> Result<String, String> {
    decode(std::fs::read(path).map_err(describe)?)
}

fn read_stdin() -> Result<String, String> {
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).map_err(describe)?;
    decode(bytes)
}

fn decode(bytes: Vec<u8>) -> Result<String, String> {
    String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = 1 + valid.iter().filter(|&&byte| byte == b'\n').count();
        format!("line {line} is not UTF-8 text")
    })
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
        Some(path) => write(path, text),
        None => Ok(out.write_all(text.as_bytes())?),
    }
}

/// Replaces the file at `path` in one step, so that no reader ever sees a part of `text`.
pub(crate) fn write(path: &Path, text: &str) -> Result<(), Failure> {
    replace(path, text).map_err(|error| {
        Failure::usage(format!("cannot write `{}`: {}", path.display(), describe(error)))
    })
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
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
    draft.write_all(text.as_bytes())?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&path).map(drop).map_err(|error| error.error)
}
