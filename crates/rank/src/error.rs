//! Everything that can go wrong.

/// Why nothing was ranked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is out of range, or disagrees with another.
    #[error("{0}")]
    Invalid(String),
    /// The system refused memory.
    #[error("there is not enough memory for the ranking: {bytes} more bytes were refused")]
    Memory {
        /// The size of the refused request.
        bytes: u64,
    },
    /// The caller asked to stop.
    #[error("the ranking was cancelled")]
    Cancelled,
}

/// Returns [`Error::Invalid`] with a formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Invalid(format!($($message)+)));
        }
    };
}
pub(crate) use require;

/// An empty vector with room for `count` items, where `Vec::with_capacity` would abort.
pub(crate) fn reserved<T>(count: usize) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    let bytes = (count as u64).saturating_mul(size_of::<T>() as u64);
    items.try_reserve_exact(count).map_err(|_| Error::Memory { bytes })?;
    Ok(items)
}

/// `count` copies of a value, where `vec!` would abort.
pub(crate) fn filled<T: Clone>(value: T, count: usize) -> Result<Vec<T>, Error> {
    let mut items = reserved(count)?;
    items.resize(count, value);
    Ok(items)
}
