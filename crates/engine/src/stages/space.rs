//! The least distance, which moves relaxed points a little and drops a few.

use bluegibbs_model::{Domain, require};
use bluegibbs_relax::{Relaxer, Spaced, Spacer, reference};
use bluegibbs_tile::{Halo, Spread, TileGrid};

use super::signing::Signing;
use super::{Stage, Task};
use crate::extents::{Attempt, Extent};
use crate::signature::Signature;
use crate::sizing::Demand;
use crate::worker::Points;
use crate::{Machine, Motion, Recipe, Result, Worker};

/// The densest part may ask for this many points in a square of the least distance.
const MOST_CROWDED: f64 = 25.0;

/// With up to this many, few differences from the relaxation travel much farther here.
const ROOMY: f64 = 0.9;

pub(crate) struct Space {
    spacer: Spacer,
    arena: Domain,
    unit: f64,
    is_roomy: bool,
    is_reference: bool,
}

impl Space {
    pub(crate) fn new(
        recipe: &Recipe,
        distance: [f64; 2],
        relaxer: &Relaxer,
        machine: &Machine,
    ) -> Result<Self> {
        let crowding = recipe.densest() * distance[0] * distance[1];
        let name = "the number of points that the darkest part asks for where one fits";
        require(
            crowding <= MOST_CROWDED,
            name,
            crowding.round(),
            "at most 25 (ask for fewer points)",
        )?;
        Ok(Self {
            spacer: Spacer::new(distance, relaxer.unit(), relaxer.roam())?
                .with_vectors(relaxer.vectors()),
            arena: recipe.arena,
            unit: relaxer.unit(),
            is_roomy: crowding <= ROOMY && recipe.classes() == 1,
            is_reference: machine.simd.is_none(),
        })
    }

    pub(crate) fn motion(&self) -> Motion {
        Motion { unit: self.unit, roam: self.spacer.roam() }
    }

    /// How far a difference spreads, in least distances, beyond the band that a core reads.
    fn spread() -> Spread {
        Spread::new(9.0, 16.0)
    }
}

impl Stage for Space {
    fn reach(&self) -> usize {
        self.spacer.reach()
    }

    fn only_finishes(&self) -> bool {
        true
    }

    fn demand(&self, density: f64) -> Demand {
        Demand { halo: 0.0, bytes_per_site: 80.0 * density, work_per_site: 300.0 * density }
    }

    fn extent(&self, wanted: &Extent, attempt: &Attempt) -> Result<Extent> {
        if wanted.sites.is_empty() {
            return Ok(wanted.clone());
        }
        let width = match attempt.halo {
            Halo::Fixed(sites) => (sites as u64).min(1 << 40) as usize,
            Halo::Certified => self.spacer.cone_radius() + self.reach(),
            _ => (attempt.hops(Self::spread()) * self.spacer.distance()) as usize + self.reach(),
        };
        let window = TileGrid::new(self.arena, 1, 1)?
            .window(wanted.sites.grown(width as i64), self.reach())?;
        // The rare differences that go deep take the whole of a safe halo.
        let shared = if attempt.exposed { width / 4 } else { width * 3 / 5 };
        let slack = if self.is_roomy { shared } else { 0 };
        Ok(Extent { sites: window.rect(), slack, ..wanted.clone() })
    }

    fn run(&self, task: Task<'_>, worker: &mut Worker, signature: &mut Signature) -> Result<()> {
        let (Task { attempt, extent, .. }, Worker { points, crowd, .. }) = (task, worker);
        if extent.sites.is_empty() {
            return Ok(());
        }
        points.crop(&attempt.grid, extent);
        let window = self.arena.window(extent.sites)?;
        let (signing, given) = (
            Signing { reaches: [self.reach(); 2], attempt, window },
            (&points.sites[..], &points.shifts[..]),
        );
        if self.is_reference {
            let outcomes = reference::space(&self.spacer, &window, given.0, given.1);
            return keep(outcomes.into_iter(), &signing, points, signature);
        }
        keep(crowd.space(&self.spacer, &window, given), &signing, points, signature)
    }
}

/// Signs the `outcomes` of all points, and then leaves those that stay.
fn keep(
    mut outcomes: impl Iterator<Item = Spaced> + Clone,
    signing: &Signing<'_>,
    points: &mut Points,
    signature: &mut Signature,
) -> Result<()> {
    signing.sign(outcomes.clone().map(|outcome| outcome.moved), points, signature)?;
    points.retain(|point| outcomes.next()?.is_kept.then_some(point));
    Ok(())
}
