//! Reads outlines: what an SVG drawing paints, and the features of a map.
//!
//! ```
//! use bluegibbs_outlines::Map;
//!
//! let map = Map::from_bytes(br#"{"type": "Feature", "properties": {"people": "1200"},
//!     "geometry": {"type": "Polygon", "coordinates": [[[5, 50], [6, 50], [6, 51], [5, 50]]]}}"#, None)?;
//! assert_eq!(map.features[0].polygons[0][0][1], [6.0, 50.0]);
//! assert_eq!(map.column("people")?.numbers()?.values, [Some(1200.0)]);
//! # Ok::<(), bluegibbs_outlines::Error>(())
//! ```
//!
//! Rings come out as the file has them; `bluegibbs-polygons` mends them. The features `svg`,
//! `geojson`, `shapefile` and `geopackage` each add a format, and all are on by default.

#[cfg(any(feature = "svg", feature = "lettering"))]
mod curves;
#[cfg(feature = "svg")]
mod drawing;
#[cfg(feature = "lettering")]
mod lettering;
mod map;
mod text;

#[cfg(feature = "svg")]
pub use drawing::{Drawing, Mark};
#[cfg(feature = "lettering")]
pub use lettering::Lettering;
pub use map::{Cell, Column, Coordinates, Feature, Map, Numbers, System};

/// Vertices that straight edges join.
pub type Path = Vec<[f64; 2]>;

/// Why a file was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

type Result<T> = std::result::Result<T, Error>;

/// An [`Error`] with a formatted message.
macro_rules! error {
    ($($message:tt)+) => { $crate::Error(format!($($message)+)) };
}
use error;

/// The kinds of file that this crate reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An SVG.
    Drawing,
    /// GeoJSON, a Shapefile or a GeoPackage.
    Map,
}

impl Kind {
    /// The kind that a file's extension names, or else that its first bytes show.
    pub fn of(path: &std::path::Path, head: &[u8]) -> Option<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let text = text::decode(head);
        let is_json = text.trim_start().starts_with(['{', '[', '\x1e']);
        match extension.as_str() {
            "svg" | "svgz" => Some(Self::Drawing),
            "geojson" | "geojsonl" | "geojsons" | "topojson" | "shp" | "shx" | "dbf" | "zip"
            | "gpkg" => Some(Self::Map),
            "gltf" => None,
            _ if text.trim_start().starts_with('<') && text.contains("<svg") => Some(Self::Drawing),
            _ if is_json
                && !text.contains("\"asset\"")
                && (extension == "json" || text.contains("\"type\"")) =>
            {
                Some(Self::Map)
            }
            _ => map::is_binary(head).then_some(Self::Map),
        }
    }
}
