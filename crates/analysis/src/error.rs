//! Everything that can go wrong.

/// Why points could not be read, measured or drawn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The reader failed.
    #[error("cannot read the points: {0}")]
    Io(#[from] std::io::Error),
    /// A line of a text file is damaged, or could mean two things.
    #[error("line {line}: {problem}")]
    Line {
        /// The line's number, from 1.
        line: usize,
        /// What is wrong, and the remedy where there is one.
        problem: String,
    },
    /// The file is in another format, or is a damaged `.npy` or JSON file.
    #[error("{0}")]
    Format(String),
    /// There is nothing to measure.
    #[error("there are no points")]
    NoPoints,
    /// One point cannot be used.
    #[error("point {number}: {problem}")]
    Point {
        /// The point's place in its set, from 1.
        number: usize,
        /// What is wrong with it.
        problem: String,
    },
    /// The domain is invalid, cannot be inferred, or does not hold the points.
    #[error("{0}")]
    Domain(String),
    /// An argument is out of range, or disagrees with another.
    #[error("{0}")]
    Argument(String),
}

/// The start of `text`, quoted and escaped for a message.
pub(crate) fn quoted(text: &str) -> String {
    let start: String = text.chars().take(40).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}
