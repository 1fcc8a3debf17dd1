//! Everything that reads or writes files.

mod drawing;
mod mask;
mod plan;
mod shard;
mod sites;
mod stipple;
mod store;
mod write;

pub(crate) use drawing::Drawing;
pub use mask::MaskFormat;
pub use plan::Plan;
pub use shard::{Shard, Work};
pub use stipple::Stipple;
pub use store::read_table;
