//! Ranks candidates so that the first *n* of them are blue noise, for every *n*.
//!
//! [`Progressive`] orders your points, and [`Mask`] ranks the pixels of a tiling threshold mask.
//! One greedy rule serves both: the free candidate that is least crowded by those taken goes next.
//! Energies are integers, so a seed gives the same ranks on any machine and thread count.
//!
//! ```
//! use bluegibbs_rank::{Mask, Progressive};
//!
//! // Dither a grey of one quarter.
//! let mask = Mask::builder(64, 48).seed(7).build()?;
//! let lit = mask.levels(8)?.filter(|&level| level < 64).count();
//! assert_eq!(lit, 64 * 48 / 4);
//!
//! // Pick 25 well-spread points of a grid.
//! let points: Vec<[f64; 2]> = (0..400).map(|at| [at % 20, at / 20].map(f64::from)).collect();
//! let order = Progressive::new(20.0, 20.0).order(points.iter().copied())?;
//! for &index in &order[..25] {
//!     println!("{:?}", points[index as usize]);
//! }
//! # Ok::<(), bluegibbs_rank::Error>(())
//! ```

mod error;
mod greedy;
mod mask;
mod order;
mod random;
#[cfg(test)]
mod reference;
mod schedule;

pub use error::Error;
pub use mask::{Mask, MaskBuilder};
pub use order::Progressive;
