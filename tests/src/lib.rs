//! Shared parts of the suites that span crates: seeded cases, conformance and a chi-square test.

pub mod conformance;
pub mod dice;
pub mod gaps;
pub mod ground;
pub mod hypothesis;
pub mod pictures;
pub mod pinned;
pub mod relaxing;
pub mod second_release;

/// The examples of the manual, run as tests.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/library.md")]
#[doc = include_str!("../../docs/guides/game.md")]
struct Manual;
