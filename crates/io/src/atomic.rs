//! Files that appear complete or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Seek, Write};
use std::panic::{AssertUnwindSafe, resume_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use crate::error::require;
use crate::output::{MOST_CLASSES, path_of_class};
use crate::{Error, Result};

/// The temporary files of this process. They are made, renamed and removed under its lock.
struct Registry {
    paths: Vec<PathBuf>,
    created: u64,
    closed: bool,
}

fn registry() -> MutexGuard<'static, Registry> {
    static REGISTRY: Mutex<Registry> =
        Mutex::new(Registry { paths: Vec::new(), created: 0, closed: false });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary file of every unfinished output, for a process that is about to exit.
///
/// From then on no output can be created or committed. This takes a lock, so call it from a
/// thread that waits for Ctrl-C, not from a signal handler itself.
pub fn remove_temporary_files() {
    let mut registry = registry();
    registry.closed = true;
    for path in registry.paths.drain(..) {
        let _ = fs::remove_file(path);
    }
}

/// Fails if `output` is the same file as `input`, under any name or link. An output with `{class}`
/// in its name stands for the file of every class.
pub fn refuse_overwriting(input: impl AsRef<Path>, output: impl AsRef<Path>) -> Result<()> {
    let (input, output) = (input.as_ref(), output.as_ref());
    let mut of_classes = (0..MOST_CLASSES).map_while(|class| path_of_class(output, class));
    of_classes.try_for_each(|output| refuse_overwriting(input, output))?;
    // Comparing opens both files, which would block on a named pipe.
    let comparable = [input, output].iter().all(|path| *path != Path::new("-") && path.is_file());
    require!(
        !(comparable && same_file::is_same_file(input, output).unwrap_or(false)),
        "the output {} would overwrite {}; choose another name",
        output.display(),
        input.display()
    );
    Ok(())
}

/// A temporary file beside its destination, removed when dropped.
#[derive(Debug)]
struct Temporary {
    path: PathBuf,
    destination: PathBuf,
}

impl Temporary {
    fn create(destination: PathBuf) -> io::Result<(File, Self)> {
        let mut registry = registry();
        if registry.closed {
            return Err(io::Error::other("the program is exiting"));
        }
        loop {
            registry.created += 1;
            let name = format!(".bluegibbs-{}-{}.tmp", std::process::id(), registry.created);
            let path = destination.with_file_name(name);
            match File::create_new(&path) {
                Ok(file) => {
                    registry.paths.push(path.clone());
                    return Ok((file, Self { path, destination }));
                }
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    return Err(io::Error::new(error.kind(), "its folder does not exist"));
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn rename(&self) -> io::Result<()> {
        let mut registry = registry();
        fs::rename(&self.path, &self.destination)?;
        registry.paths.retain(|path| *path != self.path);
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut registry = registry();
        if let Some(index) = registry.paths.iter().position(|path| *path == self.path) {
            let _ = fs::remove_file(registry.paths.swap_remove(index));
        }
    }
}

/// A buffered file that takes the place of its destination on [`commit`](Self::commit).
///
/// Dropping it first leaves the destination as it was. A replaced file keeps its permissions, and
/// a symbolic link is followed. A device or a pipe cannot be replaced, and is written directly.
#[derive(Debug)]
pub struct AtomicFile {
    name: String,
    file: BufWriter<File>,
    temporary: Option<Temporary>,
    syncing: AssertUnwindSafe<Option<JoinHandle<io::Result<()>>>>,
}

impl AtomicFile {
    /// Opens the temporary file, so that a destination that cannot be written fails at once.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        match open(path.as_ref()) {
            Ok((file, temporary)) => Ok(Self {
                name,
                file: BufWriter::new(file),
                temporary,
                syncing: AssertUnwindSafe(None),
            }),
            Err(cause) => Err(Error::Write { name, cause }),
        }
    }

    /// Puts the data on disk and renames the file to its destination.
    pub fn commit(mut self) -> Result<()> {
        let outcome =
            self.sync().and_then(|()| self.temporary.iter().try_for_each(Temporary::rename));
        outcome.map_err(|cause| Error::Write { name: self.name, cause })
    }

    /// Has another thread put what has been written on disk, so that the final sync has little to
    /// wait for. It does nothing while an earlier one is at work, or if none can be started.
    pub(crate) fn begin_sync(&mut self) -> io::Result<()> {
        if self.temporary.is_some() && self.syncing.as_ref().is_none_or(JoinHandle::is_finished) {
            self.await_sync()?;
            let start = |file| thread::Builder::new().spawn(move || sync_if_possible(&file));
            *self.syncing = self.handle().and_then(start).ok();
        }
        Ok(())
    }

    /// The system reports a failure only once, so that thread's outcome counts.
    fn await_sync(&mut self) -> io::Result<()> {
        let outcome = self.syncing.take().map_or(Ok(Ok(())), JoinHandle::join);
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    pub(crate) fn sync(&mut self) -> io::Result<()> {
        self.file.flush()?;
        self.await_sync()?;
        if self.temporary.is_some() { sync_if_possible(self.file.get_ref()) } else { Ok(()) }
    }

    /// A second, unbuffered handle on the same file and position.
    pub(crate) fn handle(&self) -> io::Result<File> {
        self.file.get_ref().try_clone()
    }

    /// True for temporary files, and for devices such as `/dev/null` that can seek.
    pub(crate) fn can_rewind(&self) -> bool {
        let mut file = self.file.get_ref();
        self.temporary.is_some()
            || (file.metadata().is_ok_and(|found| !found.is_file())
                && file.stream_position().is_ok())
    }

    pub(crate) fn rewind(&mut self) -> io::Result<()> {
        self.file.rewind()?;
        if self.temporary.is_some() { self.file.get_ref().set_len(0) } else { Ok(()) }
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Puts a file's data on disk, unless its file system has no way to, as some network shares do not.
fn sync_if_possible(file: &File) -> io::Result<()> {
    let cannot_sync = |error: &io::Error| {
        // Rust has no kind for these, which are what macOS answers.
        #[cfg(unix)]
        if matches!(error.raw_os_error(), Some(libc::ENOTSUP | libc::ENOTTY)) {
            return true;
        }
        matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
    };
    file.sync_data().or_else(|error| if cannot_sync(&error) { Ok(()) } else { Err(error) })
}

/// Whether `path` is a device, a pipe or an open descriptor, none of which can be replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
    let descriptors = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];
    let is_descriptor = |path: &PathBuf| descriptors.iter().any(|known| path.starts_with(known));
    links(path).any(|link| is_descriptor(&link))
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// `path`, then each target along its chain of symbolic links, whether or not the last exists.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    const LONGEST_CHAIN: usize = 64;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(LONGEST_CHAIN)
}

fn open(path: &Path) -> io::Result<(File, Option<Temporary>)> {
    if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder"));
    }
    if path.file_name().is_none() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a file name"));
    }
    // Opening changes nothing, and shows whether an existing file is write-protected.
    let permissions = match OpenOptions::new().append(true).open(path) {
        Ok(file) if is_stream(path) => return Ok((file, None)),
        Ok(file) => Some(file.metadata()?.permissions()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let (file, temporary) =
        Temporary::create(links(path).last().unwrap_or_else(|| path.to_owned()))?;
    if let Some(permissions) = permissions {
        // Some file systems have no permissions to keep.
        let _ = file.set_permissions(permissions);
    }
    Ok((file, Some(temporary)))
}

#[cfg(all(test, unix))]
mod tests {
    #[test]
    fn a_file_that_cannot_sync_is_no_failure() {
        let (_reader, writer) = std::io::pipe().unwrap();
        let pipe = std::fs::File::from(std::os::fd::OwnedFd::from(writer));
        assert!(pipe.sync_data().is_err());
        super::sync_if_possible(&pipe).unwrap();
    }
}
