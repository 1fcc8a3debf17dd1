//! The crate through its public API.

mod closed_forms;
mod domains;
mod patterns;
mod reading;
mod reports;
mod stipples;
