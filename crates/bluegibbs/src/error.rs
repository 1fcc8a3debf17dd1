//! What can go wrong.

/// The result of this crate's fallible functions.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a run could not be prepared or finished. Each message includes its cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of range, or contradicts another.
    #[error("{0}")]
    Invalid(String),
    /// No activity gives the density, or a table is damaged or made for other parameters.
    #[error(transparent)]
    Calibration(bluegibbs_calib::Error),
    /// The backend or a density failed.
    #[error(transparent)]
    Device(Box<dyn std::error::Error + Send + Sync>),
    /// The tiles could not be run or proven.
    #[error(transparent)]
    Tiling(bluegibbs_tile::Error),
    /// An image could not be read, or an output written.
    #[cfg(feature = "files")]
    #[error(transparent)]
    Io(bluegibbs_io::Error),
    /// A shape or its file is damaged or empty.
    #[error(transparent)]
    Shape(Box<dyn std::error::Error + Send + Sync>),
    /// A stored plan, table or part is missing, damaged or does not belong.
    #[error("{0}")]
    Stored(String),
    /// [`Execution::cancel_when`](crate::Execution::cancel_when) stopped the run.
    #[error("the run was cancelled")]
    Cancelled,
    /// The caller's own sink failed.
    #[error(transparent)]
    Sink(Box<dyn std::error::Error + Send + Sync>),
}

impl From<bluegibbs_model::Error> for Error {
    fn from(error: bluegibbs_model::Error) -> Self {
        match error {
            bluegibbs_model::Error::Source(cause) => Self::Device(cause),
            other => Self::Invalid(other.to_string()),
        }
    }
}

impl From<bluegibbs_dag::Error> for Error {
    fn from(error: bluegibbs_dag::Error) -> Self {
        match error {
            bluegibbs_dag::Error::Model(error) => error.into(),
            bluegibbs_dag::Error::Device(cause)
                if matches!(cause.downcast_ref(), Some(Self::Cancelled)) =>
            {
                Self::Cancelled
            }
            other => Self::Device(other.into()),
        }
    }
}

impl From<bluegibbs_calib::Error> for Error {
    fn from(error: bluegibbs_calib::Error) -> Self {
        match error {
            bluegibbs_calib::Error::Model(error) => error.into(),
            bluegibbs_calib::Error::Backend(error) => error.into(),
            other => Self::Calibration(other),
        }
    }
}

impl From<bluegibbs_tile::Error> for Error {
    fn from(error: bluegibbs_tile::Error) -> Self {
        match error {
            bluegibbs_tile::Error::Model(error) => error.into(),
            bluegibbs_tile::Error::Backend(error) => error.into(),
            other => Self::Tiling(other),
        }
    }
}

impl From<bluegibbs_rank::Error> for Error {
    fn from(error: bluegibbs_rank::Error) -> Self {
        match error {
            bluegibbs_rank::Error::Invalid(cause) => Self::Invalid(cause),
            bluegibbs_rank::Error::Cancelled => Self::Cancelled,
            other => Self::Device(other.into()),
        }
    }
}

#[cfg(feature = "files")]
impl From<bluegibbs_io::Error> for Error {
    fn from(error: bluegibbs_io::Error) -> Self {
        match error {
            bluegibbs_io::Error::Invalid(message) => Self::Invalid(message),
            other => Self::Io(other),
        }
    }
}

/// Refuses zero, negative, infinite and NaN values.
pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64> {
    bluegibbs_model::require(value > 0.0 && value.is_finite(), name, value, "a positive number")?;
    Ok(value)
}
