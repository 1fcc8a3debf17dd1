//! Blue-noise points at any size, in constant memory, with the same bits from any tiling, thread
//! count or backend.
//!
//! ```
//! use bluegibbs::{Amount, Sample};
//!
//! let points = Sample::new(160.0, 90.0, Amount::Points(500)).seed(7).points()?;
//! assert_eq!(points.len(), 500);
//! println!("{} {}", points[0].x(), points[0].y());
//! # Ok::<(), bluegibbs::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | fill a rectangle evenly | [`Sample`] |
//! | scatter over an endless world, from many threads | [`Plane`] |
//! | follow the tones of an image | `Stipple` (feature `files`) |
//! | draw an image in a few colours | `Dither` (feature `files`) |
//! | cover a mesh, fill a solid or a box, or thin a cloud | [`scatter`], and `meshes` for files (feature `meshes`) |
//! | even out points of your own | [`relax()`] |
//! | fill a drawing or a map | `fill` (feature `outlines`) |
//! | stream points, or write files | [`Run`] |
//! | share a run between machines | `Plan` (feature `files`) |
//!
//! [`Settings`] decide which points come out. [`Execution`] decides only how they are computed.

mod activity;
mod cancel;
mod distance;
mod engine;
mod error;
mod execution;
mod frame;
mod plane;
mod presets;
mod progressive;
mod relax;
mod relax_options;
mod run;
mod sample;
mod settings;
mod shapes;
mod summary;

#[cfg(feature = "files")]
mod bounded;
#[cfg(feature = "files")]
mod files;

pub use activity::Calibration;
pub use bluegibbs_calib::Table;
pub use bluegibbs_model::Simd;
pub use bluegibbs_rank as rank;
pub use bluegibbs_scatter as scatter;
pub use bluegibbs_tile::{Halo, Order, Proof};
pub use error::{Error, Result};
pub use execution::{Backend, Execution, Stage};
pub use frame::Point;
pub use plane::{CacheReport, Chunk, Plane, PlaneBuilder};
pub use relax::{relax, relax_while};
pub use relax_options::RelaxOptions;
pub use run::Run;
pub use sample::{Amount, Sample};
pub use settings::{Boundary, Count, Quality, Settings};
pub use summary::Summary;

#[cfg(feature = "analysis")]
pub use bluegibbs_analysis as analysis;
#[cfg(feature = "outlines")]
pub use bluegibbs_fill as fill;
#[cfg(feature = "files")]
pub use bluegibbs_io as io;
#[cfg(feature = "files")]
pub use bluegibbs_io::Dither;
#[cfg(feature = "meshes")]
pub use bluegibbs_meshes as meshes;
#[cfg(feature = "files")]
pub use files::{MaskFormat, Plan, Shard, Stipple, Work, read_table};
