//! What can go wrong, in words that a user can act on.

use std::io;

/// The result of this crate's fallible functions.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an image could not be read or an output written. Each message includes its cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused to open or read an input.
    #[error("cannot read {name}: {cause}")]
    Read {
        /// The input's path or name.
        name: String,
        /// What the system said.
        cause: io::Error,
    },
    /// The system refused to create or write an output.
    #[error("cannot write {name}: {cause}")]
    Write {
        /// The output's path or name.
        name: String,
        /// What the system said.
        cause: io::Error,
    },
    /// A scratch file failed, most often because its disk is full.
    #[error(
        "cannot use a scratch file in {folder}: {0} (TMPDIR chooses the folder)",
        folder = std::env::temp_dir().display()
    )]
    Scratch(io::Error),
    /// The input is in a format, or uses a feature, that this crate does not read.
    #[error("cannot read {name}: {cause}")]
    Unsupported {
        /// The input's path or name.
        name: String,
        /// The format or feature.
        cause: String,
    },
    /// The input is truncated or breaks the rules of its format.
    #[error("{name} is damaged: {cause}")]
    Damaged {
        /// The input's path or name.
        name: String,
        /// What is wrong with it.
        cause: String,
    },
    /// An input or output is past a stated limit.
    #[error("{name} is too large: {cause}")]
    TooLarge {
        /// The path or name of the input or output.
        name: String,
        /// The size and the limit.
        cause: String,
    },
    /// A setting or argument is out of range, or contradicts another.
    #[error("{0}")]
    Invalid(String),
    /// A progress callback asked to stop.
    #[error("stopped before the end")]
    Aborted,
}

impl Error {
    /// Whether the reader of a pipe went away, as `head` does when it has seen enough.
    pub fn is_broken_pipe(&self) -> bool {
        matches!(self, Self::Write { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe)
    }
}

/// Fails with [`Error::Invalid`] unless a condition holds. A comparison with NaN does not hold.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Invalid(format!($($message)+)).into());
        }
    };
}
pub(crate) use require;

/// Refuses zero, negative, infinite and NaN values of the setting called `what`.
pub(crate) fn require_positive(what: &str, value: f64) -> Result<()> {
    require!(value > 0.0 && value.is_finite(), "{what} must be a positive number, not {value}");
    Ok(())
}

/// An error from a decoder or encoder, which does not know the name of its file.
#[derive(Debug)]
pub(crate) enum Fault {
    Io(io::Error),
    Unsupported(String),
    Damaged(String),
    TooLarge(String),
    Other(Error),
}

impl Fault {
    pub(crate) fn damaged(cause: impl ToString) -> Self {
        Self::Damaged(cause.to_string())
    }

    pub(crate) fn truncated() -> Self {
        Self::damaged("the file is truncated")
    }

    pub(crate) fn unsupported(feature: impl std::fmt::Display) -> Self {
        Self::Unsupported(format!("{feature} is not supported; convert the image to PNG"))
    }

    pub(crate) fn reading(self, name: &str) -> Error {
        use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        let owned = name.to_owned();
        match self {
            Self::Io(cause) => match cause.kind() {
                UnexpectedEof => Self::truncated().reading(name),
                InvalidData | InvalidInput => Self::damaged(cause).reading(name),
                _ => Error::Read { name: owned, cause },
            },
            Self::Unsupported(cause) => Error::Unsupported { name: owned, cause },
            Self::Damaged(cause) => Error::Damaged { name: owned, cause },
            Self::TooLarge(cause) => Error::TooLarge { name: owned, cause },
            Self::Other(error) => error,
        }
    }

    pub(crate) fn writing(self, name: &str) -> Error {
        match self {
            Self::Io(cause) => Error::Write { name: name.to_owned(), cause },
            other => other.reading(name),
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}
