//! What the model refuses.

use std::fmt::Display;

/// A parameter or field that the model cannot use.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value outside its range.
    #[error("{name} must be {expected}, not {value}")]
    #[non_exhaustive]
    Parameter {
        /// What the value is for.
        name: &'static str,
        /// The value as given.
        value: String,
        /// The range that it must lie in.
        expected: String,
    },
    /// A [`Density`](crate::Density) could not be read.
    #[error(transparent)]
    Source(Box<dyn std::error::Error + Send + Sync>),
}

/// Returns [`Error::Parameter`] unless `valid` holds.
#[doc(hidden)]
pub fn require(
    valid: bool,
    name: &'static str,
    value: impl Display,
    expected: impl Display,
) -> Result<(), Error> {
    if valid {
        return Ok(());
    }
    Err(Error::Parameter { name, value: value.to_string(), expected: expected.to_string() })
}
