//! The stages of the pipeline, one to a file.

mod gibbs;
mod quotas;
mod relax;
mod signing;
mod space;

pub(crate) use gibbs::Gibbs;
pub(crate) use quotas::Quotas;
pub(crate) use relax::Relax;
pub(crate) use space::Space;

use crate::extents::{Attempt, Extent};
use crate::signature::Signature;
use crate::sizing::Demand;
use crate::{Result, Worker};

/// One step from the random field towards the output.
pub(crate) trait Stage: Send + Sync {
    /// The farthest beyond a core that this stage's part of a receipt reaches, in sites.
    fn reach(&self) -> usize;

    /// Whether it only touches up points, so that an earlier stage's window sets a tile's memory.
    fn only_finishes(&self) -> bool {
        false
    }

    /// What it takes to run, where there are `density` points per site.
    fn demand(&self, density: f64) -> Demand;

    /// Where it must start for its points to be right on `wanted`.
    fn extent(&self, wanted: &Extent, attempt: &Attempt) -> Result<Extent>;

    /// Turns the worker's points into this stage's, and signs what the core read and offers.
    fn run(&self, task: Task<'_>, worker: &mut Worker, signature: &mut Signature) -> Result<()>;
}

/// A stage's share of an attempt.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) attempt: &'a Attempt,
    /// What [`Stage::extent`] gave for `wanted`.
    pub(crate) extent: &'a Extent,
    pub(crate) wanted: &'a Extent,
}
