//! What the crate promises, through its public interface.

mod clouds;
mod distances;
mod measure;
mod meshes;
mod parts;
mod shapes;
mod stability;
