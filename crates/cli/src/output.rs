//! Where `-o` sends a command's result.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::failure::Failure;
use crate::files::{Disk, STDIN};
use crate::save::{folder_of, link_chain, link_target, save};
use crate::session::Session;

/// What an output path stands for. All but a file are streams, which keep what they already hold.
enum Destination {
    Stdout,
    Stderr,
    /// Another descriptor that this process has inherited, as `/dev/fd/3` is.
    #[cfg(unix)]
    Descriptor(std::os::fd::RawFd),
    /// A descriptor of another process, as `/proc/1234/fd/1` is.
    ForeignDescriptor,
    File,
}

/// Writes `text` to `path`, or to standard output if there is none or it is `-`.
pub(crate) fn emit(
    path: Option<&Path>,
    text: &str,
    session: &mut Session<'_>,
) -> Result<(), Failure> {
    let (path, bytes) = (path.unwrap_or(Path::new("-")), text.as_bytes());
    refuse_input(path, session.disk)?;
    let written = match destination(path) {
        Destination::Stdout => return Ok(session.out.write_all(bytes)?),
        Destination::Stderr => io::stderr().write_all(bytes),
        #[cfg(unix)]
        Destination::Descriptor(number) => duplicate(number).and_then(|mut it| it.write_all(bytes)),
        Destination::ForeignDescriptor => {
            File::options().append(true).open(path).and_then(|mut it| it.write_all(bytes))
        }
        Destination::File => save(path, bytes),
    };
    written.map_err(|error| Failure::unwritable(path, error))
}

/// Fails if `output` is a file that has been read from `disk`, by this name or any other.
pub(crate) fn refuse_input(output: &Path, disk: &Disk) -> Result<(), Failure> {
    if output == Path::new("-") {
        return Ok(());
    }
    let Some(target) = identity(output) else { return Ok(()) };
    let is_stdin = disk.has_read_stdin()
        && Handle::stdin().is_ok_and(|stdin| Identity::Existing(stdin) == target);
    let is_target = |input: &PathBuf| identity(input).as_ref() == Some(&target);
    match disk.inputs().into_iter().find(is_target).or(is_stdin.then(|| STDIN.into())) {
        Some(input) => Err(Failure::OutputIsInput { output: output.to_owned(), input }),
        None => Ok(()),
    }
}

/// What all the names of one ordinary file have in common.
#[derive(PartialEq)]
enum Identity {
    Existing(Handle),
    /// The folder and the name that the file would have.
    Missing(PathBuf, OsString),
}

/// A terminal or a pipe has no identity: writing to it destroys nothing, and opening it may block.
fn identity(path: &Path) -> Option<Identity> {
    if path.exists() {
        return path.is_file().then(|| Handle::from_path(path).ok())?.map(Identity::Existing);
    }
    let target = link_target(path);
    Some(Identity::Missing(folder_of(&target).canonicalize().ok()?, target.file_name()?.into()))
}

fn destination(path: &Path) -> Destination {
    if path == Path::new("-") {
        return Destination::Stdout;
    }
    if let Some(descriptor) = link_chain(path).find_map(|link| descriptor(&link)) {
        return descriptor;
    }
    match identity(path) {
        Some(Identity::Existing(file)) if Handle::stdout().is_ok_and(|it| it == file) => {
            Destination::Stdout
        }
        Some(Identity::Existing(file)) if Handle::stderr().is_ok_and(|it| it == file) => {
            Destination::Stderr
        }
        _ => Destination::File,
    }
}

/// The open descriptor that `path` is, if it is in a folder where the system lists descriptors.
fn descriptor(path: &Path) -> Option<Destination> {
    let number: i32 = path.file_name()?.to_str()?.parse().ok()?;
    let folder = folder_of(path).canonicalize().ok().filter(|_| path.exists())?;
    let is_in = |listing: &Path| folder.starts_with(listing) && folder.ends_with("fd");
    let is_ours = folder == Path::new("/dev/fd")
        || Path::new("/proc/self").canonicalize().is_ok_and(|process| is_in(&process));
    match number {
        1 if is_ours => Some(Destination::Stdout),
        #[cfg(unix)]
        _ if is_ours => Some(Destination::Descriptor(number)),
        _ => is_in(Path::new("/proc")).then_some(Destination::ForeignDescriptor),
    }
}

/// A copy shares the descriptor's position. Opening its path again would not, and what the shell
/// wrote next would land on top of our text.
#[cfg(unix)]
fn duplicate(number: std::os::fd::RawFd) -> io::Result<File> {
    // SAFETY: the system has just listed this descriptor as open, and no other thread is at work
    // that could close it.
    let descriptor = unsafe { std::os::fd::BorrowedFd::borrow_raw(number) };
    descriptor.try_clone_to_owned().map(File::from)
}
