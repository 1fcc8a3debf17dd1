//! The sampler as a finite graph of coordinate-keyed random choices.
//!
//! A [`Chain`] runs `D` Gibbs sweeps in the order of a random rank field. Every random number is
//! a function of the seed and a site's world coordinates, so any window can be solved on its own.
//! A [`Backend`] does the solving; all backends give the bits of [`Reference`], which follows
//! the definition line by line and is slow.
//!
//! ```
//! use bluegibbs_dag::{Backend, Chain, Problem, Reference, Solution};
//! use bluegibbs_model::{Boundary, Domain, Fields, Interaction, Rect, Rule, Scales};
//!
//! let chain = Chain::new(Rule::new(Interaction::default(), Scales::uniform(3.0)?)?).with_seed(7);
//! let window = Domain::new(Rect::new(0, 0, 40, 40), Boundary::Periodic)?.whole()?;
//! let fields = Fields::uniform(&[7.5], &[0.06])?;
//!
//! let mut solution = Solution::default();
//! Reference::default().solver()?.solve(&Problem::new(&chain, window, &fields)?, &mut solution)?;
//! assert!((85..110).contains(&solution.points().len()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod backend;
mod chain;
mod digest;
#[doc(hidden)]
pub mod envelope;
mod problem;
pub mod random;
mod reference;
mod trace;

pub use backend::{Backend, Error, Solution, Solver};
pub use chain::{Chain, Node, Resolution};
pub use digest::{Bins, change_hash};
pub use problem::{BathPoint, Problem};
pub use reference::Reference;
pub use trace::{ChainLengths, Tracer};
