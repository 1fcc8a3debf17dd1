//! Measures any set of points in the plane: power spectrum, radial power, anisotropy, pair
//! correlation, nearest-neighbour distances, Delaunay valence, a zone plate, and how well a
//! stipple keeps the tone of its image.
//!
//! Read or build [`PointSet`]s, and give them to an [`Analysis`]. It returns the [`Scores`] alone,
//! or a [`Report`] that prints as a table, serialises, and draws itself. [`plot`] draws other
//! figures in the same style, and [`MaskReport`] measures threshold masks. Nothing here opens or
//! writes a file.
//!
//! ```
//! use bluegibbs_analysis::{Analysis, PointSet};
//!
//! let rows = (0..400).map(|cell| format!("{}.5,{}.5\n", cell % 20, cell / 20));
//! let csv = format!("x,y\n{}", rows.collect::<String>());
//! let grid = PointSet::read(csv.as_bytes())?;
//!
//! let report = Analysis::new().size(20.0, 20.0).report(&[grid])?;
//! println!("{report}");
//! assert!(report.scores().low_power.is_some_and(|power| power < 1e-12));
//! assert!(report.to_png("A square grid")?.starts_with(b"\x89PNG"));
//! # Ok::<(), bluegibbs_analysis::Error>(())
//! ```

mod analysis;
mod distances;
mod domain;
mod error;
mod excerpt;
mod fill;
mod gaps;
mod mask;
mod measures;
mod nufft;
mod patch;
pub mod plot;
mod points;
mod radial;
mod raster;
mod read;
mod report;
mod seam;
mod sheet;
mod spectrum;
mod tone;
mod tree;
mod valence;

pub use analysis::Analysis;
pub use domain::{Domain, Edges};
pub use error::Error;
pub use mask::{MaskReport, MaskScores};
pub use measures::{Curves, Measures, Scores};
pub use points::PointSet;
pub use raster::Raster;
pub use read::{PointFile, read_kept};
pub use report::Report;
pub use tone::Reconstruction;
