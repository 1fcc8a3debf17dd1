//! The shapes that come with the crate.

mod cuboid;
mod mesh;
mod solid;
mod triangle;

pub use cuboid::Cuboid;
pub use mesh::{Foot, Mesh};
pub use solid::Solid;
