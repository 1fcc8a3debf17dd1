//! What follows the Gibbs sample: exact counts, true tone and optimiser quality, all local.
//!
//! [`Balance`] gives each cell of a domain exactly its share of the points. A [`Relaxer`] then
//! takes a fixed number of gradient steps on a Gaussian pair energy, in fixed point. Both have a
//! finite reach, so a window's interior is the same bits in any larger window. The result is no
//! longer a draw from the Gibbs ensemble.
//!
//! ```
//! use bluegibbs_model::{Boundary, Domain, Point, Rect};
//! use bluegibbs_relax::{Relaxation, Relaxer, Workspace};
//!
//! // Two points side by side on a torus that has room for them to part.
//! let torus = Domain::new(Rect::new(0, 0, 6, 3), Boundary::Periodic)?;
//! let points = [Point { x: 2, y: 1, class: 0 }, Point { x: 3, y: 1, class: 0 }];
//! let relaxer = Relaxer::uniform(Relaxation::good(), torus, &[2.0 / 18.0])?;
//!
//! let mut workspace = Workspace::default();
//! let moved: Vec<_> = relaxer.relax(&torus.whole()?, &points, None, &mut workspace)?.collect();
//! let gap = 1.0 + f64::from(moved[1].shift[0] - moved[0].shift[0]) * relaxer.unit();
//! assert!((gap - 3.0).abs() < 0.1);
//! # Ok::<(), bluegibbs_model::Error>(())
//! ```

mod balance;
mod cells;
mod edges;
mod editor;
mod listing;
mod lists;
mod neighbours;
mod pairs;
mod relaxer;
mod scale;
mod settings;
mod setup;
mod step;
mod target;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

pub use cells::{Balance, Cell, apportion};
pub use relaxer::{Moved, Relaxer, Workspace};
pub use settings::Relaxation;
