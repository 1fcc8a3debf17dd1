//! Shared parts of the suites that span crates: seeded cases, conformance and a chi-square test.

pub mod conformance;
pub mod dice;
pub mod hypothesis;
