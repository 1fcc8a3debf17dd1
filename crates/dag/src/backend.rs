//! What every solver offers.

use bluegibbs_model::Point;

use crate::Problem;

/// Why a solve failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter or field is unusable.
    #[error(transparent)]
    Model(#[from] bluegibbs_model::Error),
    /// The backend's hardware or driver failed.
    #[error(transparent)]
    Device(Box<dyn std::error::Error + Send + Sync>),
}

/// A way to solve windows. Every backend gives the same [`Solution`] for a [`Problem`].
pub trait Backend: Send + Sync {
    /// A short name for messages.
    fn name(&self) -> String;

    /// A solver with working memory of its own. Make one for each thread and reuse it.
    fn solver(&self) -> Result<Box<dyn Solver>, Error>;
}

/// The working memory of a [`Backend`].
pub trait Solver: Send {
    /// Overwrites `solution` with the output layer of `problem`.
    fn solve(&mut self, problem: &Problem<'_>, solution: &mut Solution) -> Result<(), Error>;

    /// Frees the buffers that grow with a window. The solver stays usable.
    fn release(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

/// The output layer of a window, and digests of how it came about.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Solution {
    points: Vec<Point>,
    digests: Vec<u64>,
}

impl Solution {
    /// The occupied sites, row by row.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// For each of the problem's [`Bins`](crate::Bins), the wrapping sum of the
    /// [`change_hash`](crate::change_hash) of every change of state in it.
    pub fn digests(&self) -> &[u64] {
        &self.digests
    }

    /// For backends: empties the points, zeroes one digest per bin, and lends both.
    pub fn reset(&mut self, problem: &Problem<'_>) -> (&mut Vec<Point>, &mut [u64]) {
        self.points.clear();
        self.digests.clear();
        self.digests.resize(problem.bins().map_or(0, crate::Bins::count), 0);
        (&mut self.points, &mut self.digests)
    }
}
