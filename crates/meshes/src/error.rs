//! Everything that can go wrong.

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused a file.
    #[error("cannot read {name}: {cause}")]
    Open {
        /// The file.
        name: String,
        /// The refusal.
        cause: std::io::Error,
    },
    /// A file is damaged or of a kind that is not read.
    #[error("cannot read {name}: {cause}")]
    Read {
        /// The file.
        name: String,
        /// What is wrong with it.
        cause: String,
    },
    /// What was asked for cannot be done with this input or this format.
    #[error("{0}")]
    Invalid(String),
    /// The output refused the bytes.
    #[error(transparent)]
    Write(#[from] std::io::Error),
}

/// The bytes of a file, and its name.
pub(crate) fn load(path: &std::path::Path) -> Result<(Vec<u8>, String), Error> {
    let name = path.display().to_string();
    match std::fs::read(path) {
        Ok(bytes) => Ok((bytes, name)),
        Err(cause) => Err(Error::Open { name, cause }),
    }
}

impl Error {
    pub(crate) fn reading(name: &str) -> impl Fn(String) -> Self {
        move |cause| Self::Read { name: name.into(), cause }
    }
}

/// A reader's result. The error is a cause, to which the caller adds the file's name.
pub(crate) type Parsed<T> = Result<T, String>;

pub(crate) const CUT_SHORT: &str = "it is cut short: its header promises more than it holds";

/// Returns a formatted cause unless the condition holds.
macro_rules! check {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($message)+));
        }
    };
}
pub(crate) use check;
