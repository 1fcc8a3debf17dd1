//! Polygons and lines, in the plane or on the globe, as shapes to scatter points over.
//!
//! ```
//! use bluegibbs_polygons::{Areas, Plane, Region};
//! use bluegibbs_scatter::{Amount, Scatter};
//!
//! let plate = Region::rectangle([[0.0, 0.0], [120.0, 80.0]]);
//! let window = Region::rectangle([[40.0, 30.0], [80.0, 50.0]]);
//! let shape = Areas::new(Plane, &[plate.minus(&window).inset(3.0)]);
//! let points = Scatter::new(Amount::Points(300)).over(&shape)?;
//! assert!(points.positions().iter().all(|&[x, _]| 3.0 < x && x < 117.0));
//! # Ok::<(), bluegibbs_scatter::Error>(())
//! ```
//!
//! A [`Region`] is a mended set of rings. [`Areas`] and [`Lines`] lay regions and paths on a
//! [`Surface`]. On the [`Globe`], coordinates are degrees, edges are straight in longitude and
//! latitude, and the points come out in space, where [`Surface::chart`] turns them back.

mod areas;
mod cells;
mod date_line;
mod edges;
mod globe;
mod inset;
mod interior;
mod lines;
mod path;
mod projection;
mod region;
mod surface;

pub use areas::Areas;
pub use globe::Globe;
pub use lines::Lines;
pub use path::{Bounds, Path, Xy, bounds_of, cropped, join_ends, subdivided, thinned};
pub use projection::Projection;
pub use region::{FillRule, Region};
pub use surface::{Plane, Surface};
