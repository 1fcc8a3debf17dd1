//! Blue-noise points on any shape, in two or three dimensions.
//!
//! ```
//! use bluegibbs_scatter::{Amount, Mesh, Scatter};
//!
//! let vertices = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
//! let mesh = Mesh::new(&vertices, &[[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])?;
//! let points = Scatter::new(Amount::Points(500)).seed(7).over(&mesh)?;
//! assert_eq!(points.positions().len(), 500);
//! # Ok::<(), bluegibbs_scatter::Error>(())
//! ```
//!
//! A [`Shape`] says where its mass is, and which place on it is nearest to another. [`Scatter`] cuts
//! it into [`Lumps`], draws one point from each equal share of them, and lets the points push each
//! other while the lumps pull them. A seed gives the same bits on any thread count and target.
//!
//! Along a border the points form a row, so they are not a probability sample. All of a run is
//! held in memory, and its work is shared out on the current `rayon` pool.

mod dice;
mod error;
mod frame;
mod lumps;
mod method;
mod neighbours;
mod scatter;
mod scattered;
mod scores;
mod shape;
mod shapes;
mod sums;
mod thin;
mod tree;
mod vector;
mod watch;

pub use error::Error;
pub use lumps::Lumps;
#[doc(hidden)]
pub use method::share_out;
pub use scatter::{Amount, Scatter};
pub use scattered::Scattered;
pub use scores::Scores;
pub use shape::{Place, Shape};
pub use shapes::{Cuboid, Foot, Mesh, Solid};
