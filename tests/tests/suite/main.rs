//! The suites that span crates, linked as one program.

mod backends;
mod law;
