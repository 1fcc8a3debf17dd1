//! How much ink round dots waste on each other.

use serde::{Deserialize, Serialize};

/// How evenly dots lie, which decides how much they overlap in dark tones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Overlap {
    /// That of relaxed points.
    Relaxed,
    /// That of points straight from the Gibbs ensemble.
    Gibbs,
}

impl Overlap {
    /// The summed area of the dots that cover a share `tone` of a unit of paper.
    ///
    /// It is fitted to the distances from random spots to their nearest dot in even stipples. The
    /// last gaps close slowly, so a tone of 1 stops at a cover of 99.3% or more. Stored plans
    /// depend on these numbers.
    pub fn dot_area(self, tone: f64) -> f64 {
        let waste = match self {
            Self::Relaxed => 1.15,
            Self::Gibbs => 2.8,
        };
        let fourth = (tone * tone) * (tone * tone);
        let eighth = fourth * fourth;
        let thirty_second = (eighth * eighth) * (eighth * eighth);
        tone + waste * (0.16 * eighth + 0.2 * thirty_second)
    }
}
