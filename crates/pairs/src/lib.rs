//! Neighbours and pair forces in two or three dimensions.
//!
//! *Targets* feel *sources*, which may be the same points. Sixteen consecutive targets are a
//! *cluster*. Each half of it shares one list of sources, each with a bit for every target that lists
//! it. A sum then holds a source against all eight at once. Any order of the points gives the same
//! results, and [`cluster`] finds one that gives them quickly.
//!
//! ```
//! use bluegibbs_pairs::{Kernel, Kernels, Lists, Tree};
//!
//! let points = [[0, 0], [3000, 0], [90_000, 0]];
//! let (mut tree, mut lists) = (Tree::default(), Lists::default());
//! tree.fill(&points);
//! lists.fill([&points, &points], |_| 10_000 * 10_000, &tree, |_cluster| |_source| u16::MAX);
//!
//! let kernels = Kernels::all(points.len(), |_| Kernel::eighth(10_000.0));
//! lists.forces([&points, &points], (&kernels, None), |_cluster, [x, _y]| {
//!     assert!(x[0] < 0 && x[1] == -x[0] && x[2] == 0);
//! });
//! ```
//!
//! Coordinates must lie within ±2³⁰, and radii below 2²⁹. Nothing wraps round: for a periodic
//! domain, add images of the points near its edges to the sources.

// Iterator adaptors that the compiler leaves as calls would be compiled for the baseline, and spill
// every vector.
#![allow(clippy::needless_range_loop)]

mod clusters;
mod halves;
#[allow(unsafe_code)]
mod isa;
mod kernel;
mod kernels;
mod lists;
mod packing;
mod reach;
pub mod reference;
#[allow(unsafe_code)]
mod sums;
mod tree;
#[allow(unsafe_code)]
mod vectors;

pub use clusters::{LANES, Lanes, cluster};
pub use isa::baseline;
pub use kernel::{FORCE_BITS, Kernel};
pub use kernels::Kernels;
pub use lists::Lists;
pub use tree::Tree;
pub use vectors::Vectors;
