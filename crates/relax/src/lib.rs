//! What follows the Gibbs sample: exact counts, true tone and optimiser quality, all local.
//!
//! [`relax`] evens out points of your own:
//!
//! ```
//! use bluegibbs_relax::{Boundary, Relaxation, relax};
//!
//! let huddle = [[0.40, 0.40], [0.45, 0.41], [0.41, 0.46], [0.47, 0.47]];
//! let even = relax(&huddle, [1.0, 1.0], Boundary::Periodic, Relaxation::good())?;
//! assert!((even[0][0] - even[1][0]).hypot(even[0][1] - even[1][1]) > 0.4);
//! # Ok::<(), bluegibbs_relax::Error>(())
//! ```
//!
//! The rest works on windows of a lattice. [`Balance`] gives each cell of a domain exactly its share of the points. A [`Relaxer`] then
//! takes a fixed number of gradient steps on a Gaussian pair energy, in fixed point. Both have a
//! finite reach, so a window's interior is the same bits in any larger window. The result is no
//! longer a draw from the Gibbs ensemble. The [`reference`](mod@reference) module defines both.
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

mod ends;
mod filter;
mod ghost;
mod moved;
mod quotas;
mod roster;
mod scramble;
mod space;
mod steps;

pub use bluegibbs_model::{Boundary, Error};
pub use moved::Moved;
pub use quotas::{Balance, Cell, apportion};
#[doc(hidden)]
pub use space::{Crowd, Spaced, Spacer};
#[doc(hidden)]
pub use steps::relax_while;
pub use steps::{Relaxation, Relaxer, Workspace, relax};

/// The definitions of the balance and the relaxation, written for reading.
///
/// They look at every pair of points, in wide integers, and nothing in them depends on what else a
/// window holds. [`Balance::apply`] and [`Relaxer::relax`] give the same bits, far sooner.
pub mod reference {
    pub use crate::quotas::reference::balance;
    #[doc(hidden)]
    pub use crate::space::reference::space;
    pub use crate::steps::reference::relax;
}
