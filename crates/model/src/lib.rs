//! The lattice Gibbs model of blue noise.
//!
//! A configuration marks some sites of the square lattice as points. Each point earns an
//! *activity* α, and each pair of points pays the *repulsion* β times a [`Kernel`] of their
//! distance. [`Ensemble`] states that law in `f64`; [`Rule`] is the integer form that samplers
//! evaluate, so that they all give the same bits. This crate draws no samples.
//!
//! ```
//! use bluegibbs_model::{Interaction, Kernel, Rule, Scales, Stencil, Truncation};
//!
//! let stencil = Stencil::new(Kernel::new(6.0, 6.0)?, Truncation::default())?;
//! assert_eq!(stencil.offsets().len(), 276);
//!
//! let rule = Rule::new(Interaction::default(), Scales::uniform(6.0)?)?;
//! assert_eq!(rule.certified_reach(), 9);
//! # Ok::<(), bluegibbs_model::Error>(())
//! ```

mod cached;
mod coarse;
mod density;
mod domain;
mod ensemble;
mod error;
mod field_map;
mod fields;
mod interaction;
mod kernel;
mod plane;
mod pyramid;
mod rect;
mod rule;
mod scales;
mod simd;
mod stencil;
pub mod units;
#[doc(hidden)]
pub mod vector;

#[doc(hidden)]
pub use density::BySites;
pub use density::{BLOCK_SHIFT, Density, Extended, FULL_TONE};
pub use domain::{Axis, Boundary, Domain, Window};
pub use ensemble::Ensemble;
pub use error::{Error, require};
pub use field_map::{FieldMap, FieldScratch};
pub use fields::{Fields, Point};
pub use interaction::{Interaction, MAX_CLASSES};
pub use kernel::Kernel;
pub use plane::{make_room, refill, reuse_freed_memory};
pub use pyramid::PYRAMID_PERIOD;
pub use rect::Rect;
pub use rule::Rule;
pub use scales::{SCALE_PER_SPACING, ScaleLaw, Scales};
pub use simd::{SET_BITS, Simd};
pub use stencil::{Offset, Stencil, Truncation};
#[doc(hidden)]
pub use {
    cached::Cached,
    coarse::Coarse,
    pyramid::{Grid, Pyramid, Smoothing},
};
