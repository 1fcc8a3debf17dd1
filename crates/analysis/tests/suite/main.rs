//! The crate through its public API.

mod closed_forms;
mod domains;
mod masks;
mod patterns;
mod reading;
mod reports;
mod stipples;
