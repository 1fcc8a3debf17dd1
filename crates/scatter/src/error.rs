//! Everything that can go wrong.

/// Why no points were made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is out of range, or disagrees with another.
    #[error("{0}")]
    Invalid(String),
    /// The shape is damaged, or has no room for any point.
    #[error("{0}")]
    Shape(String),
    /// The points cannot keep their distances.
    #[error("{wanted} points do not fit {}: about {fitting} do", room(*distance))]
    Crowded {
        /// The part that is too full, if each has a count of its own.
        part: Option<usize>,
        /// The points that were asked for.
        wanted: u64,
        /// The points that found room.
        fitting: u64,
        /// The least distance, or 0 if only the radii of kept points are in the way.
        distance: f64,
    },
    /// The run would not fit in memory.
    #[error("{points} points need about {} MiB of memory, and {} MiB are free", needed >> 20, free >> 20)]
    Memory {
        /// The points that were asked for.
        points: u64,
        /// The bytes that they need.
        needed: u64,
        /// The bytes that the run may take.
        free: u64,
    },
    /// The caller asked to stop.
    #[error("the run was cancelled")]
    Cancelled,
}

fn room(distance: f64) -> String {
    if distance > 0.0 {
        format!("a least distance of {distance}")
    } else {
        "among the kept points".into()
    }
}

/// Returns an error of this kind with a formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $kind:ident, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::$kind(format!($($message)+)));
        }
    };
}
pub(crate) use require;
