//! The crate through its public API.

mod masks;
mod measure;
mod orders;
