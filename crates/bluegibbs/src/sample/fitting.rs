//! A sample under a least distance: what is tried before a count is refused.

use bluegibbs_engine::{Finish, Recipe, Surplus};

use super::draft::Draft;
use super::{Amount, Sample};
use crate::distance::{MOST_UNSPACED, sieve, too_many};
use crate::run::MAX_HELD;
use crate::{Error, Result, Run, Summary};

/// No more points than this are run twice.
const MOST_TRIED: f64 = 2e7;

/// Below these shares of the room, a large sample loses no point: with walls, and on a torus.
const SAFE_FILL: [f64; 2] = [0.25, 0.95];

/// How often a sample that lost points is drawn again with some to spare.
const RETRIES: usize = 3;

/// With more room than this, a count far beyond it is refused without a trial, and this share of
/// the room is advised.
const MOST_COUNTED: f64 = 1e6;
const ADVISED_FILL: f64 = 0.9;

impl Draft<'_> {
    /// A run that keeps `distance`, and meets an exact count.
    pub(super) fn fitted(&self, distance: f64) -> Result<Run> {
        let (expected, room) = (self.expected, self.room.max(1.0));
        let fits_by_area = expected <= 1.0001 * room;
        let is_torus = !self.recipe.arena.boundary().wraps().contains(&false);
        let is_safe = expected > MAX_HELD && expected < SAFE_FILL[usize::from(is_torus)] * room;
        let tries = self.settings.resolved_revision()?.tries_distances();
        if !tries || self.recipe.relaxation.is_none() {
            let run = fits_by_area.then(|| self.run(self.recipe.clone()));
            return run.unwrap_or_else(|| Err(too_many(expected, room, distance)));
        }
        if fits_by_area && (!self.is_exact || is_safe || expected > MOST_TRIED) {
            return match self.run(self.recipe.clone()) {
                Err(cause @ Error::Invalid(_)) => self.unspaced(distance)?.ok_or(cause),
                run => run,
            };
        }

        // Along walls and in corners, a few more may fit than the area has room for.
        let is_hopeful = self.is_exact && expected <= (1.05 * room + 4.0).min(MOST_TRIED);
        let (wanted, mut asked) = (expected as u64, expected as u64);
        for attempt in 0..=RETRIES {
            let recipe = Recipe { quota: Some(asked), ..self.recipe.clone() };
            let found = match is_hopeful.then(|| self.run(recipe)) {
                None | Some(Err(Error::Invalid(_))) => None,
                Some(run) => Some(run?.tried()?),
            };
            let lost = match found {
                Some((run, found)) if found.points >= wanted => return Ok(self.trimmed(run, found)),
                found => wanted - found.map_or(0, |(_, found)| found.points),
            };
            if let Some(run) =
                (attempt == 0).then(|| self.unspaced(distance)).transpose()?.flatten()
            {
                return Ok(run);
            }
            asked += 2 * lost;
            if !is_hopeful || asked as f64 > room + 4.0 {
                break;
            }
        }
        if room > if is_hopeful { MOST_TRIED } else { MOST_COUNTED } {
            return Err(too_many(expected, ADVISED_FILL * room, distance));
        }
        match self.packed(distance)?.tried()? {
            (run, found) if self.is_exact && found.points >= wanted => Ok(self.trimmed(run, found)),
            (_, found) if self.is_exact => {
                Err(too_many(expected, found.points.max(1) as f64, distance))
            }
            (_, found) => Err(too_many(expected, room.min(found.points.max(1) as f64), distance)),
        }
    }

    /// The run without the stage of the least distance, if a sieve takes none of its points.
    fn unspaced(&self, distance: f64) -> Result<Option<Run>> {
        if self.expected > MOST_UNSPACED {
            return Ok(None);
        }
        let run = self.run(Recipe { min_distance: None, ..self.recipe.clone() })?;
        let sieve = Some(sieve(distance, &run.frame, self.sample.boundary, f64::INFINITY));
        let engine = run.engine.with_finish(Finish { sieve, ..Finish::default() });
        let (run, found) = Run { engine, ..run }.tried()?;
        Ok((found.given_up == 0).then_some(run))
    }

    /// The run of the least distance alone. Its own lattice has its own σ and α.
    fn packed(&self, distance: f64) -> Result<Run> {
        let mut settings = self.settings.clone().activities([]);
        (settings.sigma, settings.table) = (None, self.sample.settings.table.clone());
        Sample { amount: Amount::MinDistance(distance), settings, ..self.sample.clone() }
            .prepare(self.execution())
    }

    /// A run that `found` enough points, as one that gives just the count.
    fn trimmed(&self, run: Run, found: Summary) -> Run {
        let (found, wanted) = (found.points_per_class, self.recipe.apportion(self.expected as u64));
        if found == wanted && run.settings == self.settings {
            return run;
        }
        let surplus = Some(Surplus { found, wanted });
        let finish = Finish { surplus, ..run.engine.recipe().finish.clone() };
        Run {
            engine: run.engine.with_finish(finish),
            settings: self.settings.clone(),
            expected: self.expected,
            is_exact: true,
            held: None,
            ..run
        }
    }
}
