//! The values that settings may leave open. A later release may improve them, under a new
//! revision. Nothing outside this folder tells one revision from another.

mod lattice;
mod relaxation;
mod revision;

pub(crate) use lattice::*;
pub(crate) use relaxation::{Ground, relaxation};
pub(crate) use revision::Revision;

/// From this many classes on, each starts nearly alone, and few steps then even out their union.
const MANY_CLASSES: usize = 4;
