//! Fills drawings and maps with points, and writes them.
//!
//! ```
//! use bluegibbs_fill::{Fill, Outline, Quantity};
//!
//! let plate = Outline::from_bytes(br#"<svg xmlns="http://www.w3.org/2000/svg" width="6cm"
//!     height="6cm" viewBox="0 0 60 60"><circle cx="30" cy="30" r="30"/></svg>"#, None)?;
//! let holes = Fill::new(Quantity::Packed).min_distance("4mm".parse()?).inset("3mm".parse()?).over(&plate)?;
//! assert!(holes.positions().iter().all(|[x, y]| (x - 30.0).hypot(y - 30.0) <= 27.0));
//! let cutting_file = holes.to_bytes("dxf")?;
//! # assert!(cutting_file.ends_with(b"EOF\n"));
//! # Ok::<(), bluegibbs_fill::Error>(())
//! ```
//!
//! Positions are rounded before anything is written, and keep their distances as rounded.

mod distance;
mod drawing;
mod files;
mod fill;
mod filled;
mod map;
mod outline;
mod picture;
mod run;
mod shares;
mod table;

pub use bluegibbs_outlines::{Cell, Column, Coordinates, Kind, Map};
pub use distance::Distance;
pub use fill::{Fill, Quantity};
pub use filled::{Filled, Report};
pub use outline::Outline;

/// Why no points were made or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range, or does not suit the others or the outline.
    #[error("{0}")]
    Invalid(String),
    /// The outline has nothing to fill.
    #[error("{0}")]
    Empty(String),
    /// The file cannot be read, or lacks a column.
    #[error(transparent)]
    Read(#[from] bluegibbs_outlines::Error),
    /// The points do not fit, or the run was cancelled.
    #[error(transparent)]
    Scatter(#[from] bluegibbs_scatter::Error),
    /// A file cannot be opened or written.
    #[error(transparent)]
    Io(#[from] bluegibbs_io::Error),
}

type Result<T> = std::result::Result<T, Error>;

/// Returns [`Error::Invalid`] with a formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Invalid(format!($($message)+)));
        }
    };
}
use require;
