//! What is filled.

use std::io::Read;
use std::path::{Path, PathBuf};

use bluegibbs_outlines::{Drawing, Kind, Map};

use crate::{Result, require};

/// Enough of a file to tell its kind.
const HEAD_BYTES: usize = 4096;

/// A drawing, a map or a rectangle.
#[derive(Clone, Debug)]
pub struct Outline {
    pub(crate) source: Source,
    /// What was read, and so must not be written over.
    pub(crate) files: Vec<PathBuf>,
}

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Drawing(Drawing),
    Map(Map),
    Rectangle { origin: [f64; 2], size: [f64; 2], wraps: [bool; 2] },
}

impl Outline {
    /// Whether a file is a drawing or a map, by its name and else by how it starts.
    pub fn kind_of(path: &Path) -> Option<Kind> {
        let mut head = Vec::new();
        // What is read of a pipe is lost.
        if let Some(file) = path.is_file().then(|| std::fs::File::open(path).ok()).flatten() {
            file.take(HEAD_BYTES as u64).read_to_end(&mut head).ok()?;
        }
        Kind::of(path, &head)
    }

    /// Reads an SVG, GeoJSON, a Shapefile, zipped or not, or a GeoPackage. `layer` picks one of several.
    ///
    /// # Errors
    /// A file cannot be read or is damaged, or there is not exactly one such layer.
    pub fn open(path: impl AsRef<Path>, layer: Option<&str>) -> Result<Self> {
        let path = path.as_ref();
        let unread = |cause| bluegibbs_io::Error::Read { name: path.display().to_string(), cause };
        if Self::kind_of(path) != Some(Kind::Drawing) {
            path.metadata().map_err(unread)?;
            return Ok(Self { files: Map::files(path), ..Map::open(path, layer)?.into() });
        }
        let bytes = std::fs::read(path).map_err(unread)?;
        Ok(Self { files: vec![path.into()], ..Self::drawing(&bytes, layer)? })
    }

    /// The same from memory, where a Shapefile must be zipped to have its columns.
    ///
    /// # Errors
    /// The bytes are damaged, or there is not exactly one such layer.
    pub fn from_bytes(bytes: &[u8], layer: Option<&str>) -> Result<Self> {
        match Kind::of(Path::new(""), &bytes[..bytes.len().min(HEAD_BYTES)]) {
            Some(Kind::Drawing) => Self::drawing(bytes, layer),
            _ => Ok(Map::from_bytes(bytes, layer)?.into()),
        }
    }

    /// The rectangle with this least corner and size, which repeats along the axes that `wraps`.
    pub fn rectangle(origin: [f64; 2], size: [f64; 2], wraps: [bool; 2]) -> Self {
        Self { source: Source::Rectangle { origin, size, wraps }, files: Vec::new() }
    }

    fn drawing(bytes: &[u8], layer: Option<&str>) -> Result<Self> {
        require!(
            layer.is_none(),
            "`layer` is for maps; hide the layers of a drawing that are not to be filled"
        );
        Ok(Self { source: Source::Drawing(Drawing::from_bytes(bytes)?), files: Vec::new() })
    }
}

impl From<Map> for Outline {
    fn from(map: Map) -> Self {
        Self { source: Source::Map(map), files: Vec::new() }
    }
}
