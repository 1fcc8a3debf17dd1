//! Everything that reads or writes files.

mod plan;
mod shard;
mod stipple;
mod store;
mod write;

pub use plan::Plan;
pub use shard::{Shard, Work};
pub(crate) use stipple::Drawing;
pub use stipple::Stipple;
pub use store::read_table;
