//! The third stage: a guaranteed least distance. Pairs that are too near move apart, and one of
//! each that stays so is dropped.

mod crowd;
pub(crate) mod reference;
mod spacer;

pub use crowd::Crowd;
pub use spacer::{Spaced, Spacer};
