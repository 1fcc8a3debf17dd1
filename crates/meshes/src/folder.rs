//! The files beside a model.

use std::path::{Component, Path, PathBuf};

use crate::error::{Parsed, check};

/// A model's folder. One that came as bytes has none.
pub(crate) struct Folder(Option<PathBuf>);

impl Folder {
    pub(crate) const NONE: Self = Self(None);

    pub(crate) fn of(model: &Path) -> Self {
        let parent = model.parent().filter(|parent| !parent.as_os_str().is_empty());
        Self(parent.unwrap_or(Path::new(".")).canonicalize().ok())
    }

    /// Reads an ordinary file in the folder or below it, wherever links lead.
    pub(crate) fn read(&self, name: &str) -> Parsed<Vec<u8>> {
        let outside = format!("{name:?} is not in the model's folder, and nothing else is read");
        let path = PathBuf::from(name.trim().replace('\\', "/"));
        let mut depth = 0_usize;
        for component in path.components() {
            let next = match component {
                Component::CurDir => Some(depth),
                Component::Normal(_) => Some(depth + 1),
                Component::ParentDir => depth.checked_sub(1),
                _ => None,
            };
            depth = next.filter(|_| !name.contains(':')).ok_or(&outside)?;
        }
        let folder =
            self.0.as_ref().ok_or_else(|| format!("{name:?} did not come with the model"))?;
        let cause = |error: std::io::Error| format!("{name:?} cannot be opened: {error}");
        let path = folder.join(path).canonicalize().map_err(cause)?;
        check!(path.starts_with(folder), "{outside}");
        check!(path.is_file(), "{name:?} is not a file");
        std::fs::read(path).map_err(cause)
    }
}
