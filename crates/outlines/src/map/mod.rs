//! Features with geometries and properties.

#[cfg(any(feature = "geopackage", feature = "shapefile"))]
mod bytes;
mod column;
#[cfg(feature = "shapefile")]
mod dbase;
#[cfg(feature = "geojson")]
mod geojson;
#[cfg(feature = "geopackage")]
mod geopackage;
#[cfg(feature = "shapefile")]
mod shapefile;
#[cfg(feature = "geopackage")]
mod sqlite;
mod system;

use std::path::{Path as FilePath, PathBuf};

pub use column::{Cell, Column, Numbers};
pub use system::{Coordinates, System};

use crate::text::{listed, quoted};
use crate::{Path, Result, error};

const SQLITE: &[u8] = b"SQLite format 3\0";
const ZIP: &[u8] = b"PK\x03\x04";
const SHAPEFILE: &[u8] = b"\0\0\x27\x0a";
/// The files that make up a Shapefile.
const PARTS: [&str; 4] = ["shp", "dbf", "prj", "cpg"];

/// One layer of a map.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Map {
    /// In the order of the file, with those that have no geometry.
    pub features: Vec<Feature>,
    /// The features' properties.
    pub columns: Vec<Column>,
    /// What the file says of its coordinates.
    pub system: System,
}

/// The geometry of a feature. Heights and measures are dropped.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Feature {
    /// Each is an outer ring and then its holes.
    pub polygons: Vec<Vec<Path>>,
    /// Whether the rings of a polygon come in any order instead, as a Shapefile's do.
    pub has_loose_rings: bool,
    /// Lines.
    pub lines: Vec<Path>,
    /// Points.
    pub points: Path,
}

pub(crate) fn is_binary(head: &[u8]) -> bool {
    [SQLITE, ZIP, SHAPEFILE].iter().any(|magic| head.starts_with(magic))
}

impl Map {
    /// Reads a file, and for a Shapefile those beside it. `layer` picks one of several layers.
    ///
    /// # Errors
    /// A file cannot be read or is damaged, or there is not exactly one such layer.
    pub fn open(path: &FilePath, layer: Option<&str>) -> Result<Self> {
        let read = |path: &FilePath| {
            std::fs::read(path).map_err(|cause| error!("cannot read {}: {cause}", path.display()))
        };
        let named = |cause| error!("{}: {cause}", path.display());
        #[cfg(feature = "shapefile")]
        if let Some(parts) = parts_of(path) {
            only_layer(layer).map_err(named)?;
            let [shapes, others @ ..] = &parts;
            let [table, system, encoding] =
                others.each_ref().map(|part| part.is_file().then(|| read(part)).transpose());
            return shapefile::read(&read(shapes)?, [table?, system?, encoding?]).map_err(named);
        }
        let bytes = read(path)?;
        let mut log = path.as_os_str().to_owned();
        log.push("-wal");
        if bytes.starts_with(SQLITE) && std::fs::metadata(log).is_ok_and(|log| log.len() > 0) {
            return Err(named(error!(
                "its latest changes are still in a -wal file; close the program that has it open"
            )));
        }
        Self::from_bytes(&bytes, layer).map_err(named)
    }

    /// The files that [`open`](Self::open) may read.
    pub fn files(path: &FilePath) -> Vec<PathBuf> {
        parts_of(path).map_or_else(|| vec![path.to_owned()], Vec::from)
    }

    /// Reads GeoJSON, a GeoPackage, a zipped Shapefile or a lone `.shp`, by its content.
    ///
    /// # Errors
    /// The bytes are damaged, or there is not exactly one such layer.
    pub fn from_bytes(bytes: &[u8], layer: Option<&str>) -> Result<Self> {
        #[cfg(feature = "geopackage")]
        if bytes.starts_with(SQLITE) {
            return geopackage::read(bytes, layer);
        }
        #[cfg(feature = "shapefile")]
        if bytes.starts_with(ZIP) {
            return shapefile::unzip(bytes, layer);
        }
        only_layer(layer)?;
        #[cfg(feature = "shapefile")]
        if bytes.starts_with(SHAPEFILE) {
            return shapefile::read(bytes, [None, None, None]);
        }
        #[cfg(feature = "geojson")]
        if !is_binary(bytes) {
            return geojson::read(bytes);
        }
        Err(error!("this build does not read that kind of map"))
    }

    /// The column of this name, or else the only one that differs in case or in blanks at its ends.
    ///
    /// # Errors
    /// There is none. The message lists the columns.
    pub fn column(&self, name: &str) -> Result<&Column> {
        let names: Vec<_> = self.columns.iter().map(Column::name).collect();
        Ok(&self.columns[choose(&names, Some(name), "column")?])
    }
}

fn only_layer(layer: Option<&str>) -> Result<()> {
    layer.map_or(Ok(()), |name| {
        Err(error!("there is no layer {}: this kind of file has only one", quoted(name)))
    })
}

/// The files of the Shapefile that `path` is one of.
fn parts_of(path: &FilePath) -> Option<[PathBuf; 4]> {
    let extension = path.extension()?.to_str()?.to_ascii_lowercase();
    let beside = |part: &str| {
        let capitals = path.with_extension(part.to_uppercase());
        if capitals.is_file() { capitals } else { path.with_extension(part) }
    };
    matches!(&*extension, "shp" | "shx" | "dbf").then(|| PARTS.map(beside))
}

/// The place of the wanted name, or of the only one.
fn choose(names: &[&str], wanted: Option<&str>, what: &str) -> Result<usize> {
    let all = || listed(names.iter().copied());
    let Some(wanted) = wanted else {
        return match names.len() {
            0 => Err(error!("there is no {what} of features")),
            1 => Ok(0),
            _ => Err(error!("choose a {what} with `{what}`: there are {}", all())),
        };
    };
    let plain = |name: &str| name.trim().to_lowercase();
    let alike: Vec<_> = (0..names.len()).filter(|&at| plain(names[at]) == plain(wanted)).collect();
    let exact = names.iter().position(|&name| name == wanted);
    exact.or(alike.first().copied().filter(|_| alike.len() == 1)).ok_or_else(|| match names {
        [] => error!("there is no {what} {}, nor any other", quoted(wanted)),
        _ => error!("there is no {what} {}; the {what}s are {}", quoted(wanted), all()),
    })
}
