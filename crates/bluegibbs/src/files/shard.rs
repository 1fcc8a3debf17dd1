//! Doing a plan's tiles in shards, and merging the parts.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::atomic::{AtomicU64, Ordering};

use bluegibbs_io::Output;
use bluegibbs_tile::{Job, Solved, TileGrid, TileId};
use serde::Serialize;

use super::store::{self, failed};
use crate::engine::{Tiled, Worker};
use crate::{Error, Execution, Plan, Result, Run, Stage, Summary};

/// How many unusable parts an error names one by one.
const NAMED: usize = 12;

/// One of several interleaved shares of a plan's tiles. It parses from `I/N`, with `I` from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u64,
    count: u64,
    /// Chooses the order of its tiles; 0 is their own.
    shuffle: u64,
}

impl Shard {
    /// Shard `index` of `count`, which has every `count`-th tile from tile `index` on.
    pub fn new(index: u64, count: u64) -> Result<Self> {
        if index >= count {
            return Err(Error::Invalid(format!(
                "there is no shard {index}/{count}: the index counts from 0 and stays below the total"
            )));
        }
        Ok(Self { index, count, shuffle: 0 })
    }

    /// The same tiles in an order that `seed` chooses. Workers on one shard skip the tiles that
    /// others have stored, so with different seeds they share its work.
    #[must_use]
    pub fn shuffled(self, seed: u32) -> Self {
        Self { shuffle: (u64::from(seed) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15), ..self }
    }

    /// The number of the tile that is taken at `turn`, of the shard's `tiles`.
    fn tile(self, turn: u64, tiles: u64) -> u64 {
        // Steps of any size that shares no factor with the count visit every tile once.
        let is_coprime = |&step: &u64| {
            let (mut a, mut b) = (step, tiles);
            while b > 0 {
                (a, b) = (b, a % b);
            }
            a == 1
        };
        let step = ((self.shuffle >> 32) + 1..).find(is_coprime).unwrap_or(1);
        let place = u128::from(self.shuffle) + u128::from(turn) * u128::from(step);
        self.index + (place % u128::from(tiles)) as u64 * self.count
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| index.trim().parse().ok().zip(count.trim().parse().ok()));
        let (index, count) = numbers
            .ok_or_else(|| Error::Invalid(format!("a shard is written like 0/8, not {text:?}")))?;
        Self::new(index, count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

/// What a worker did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Work {
    solved: u64,
    skipped: u64,
}

impl Work {
    /// The tiles that it solved.
    pub fn solved(&self) -> u64 {
        self.solved
    }

    /// The tiles that already had a sound part.
    pub fn skipped(&self) -> u64 {
        self.skipped
    }
}

impl Plan {
    /// Solves the shard's tiles that have no sound part yet, and stores each as it is done.
    pub fn work(&self, shard: Shard, execution: &Execution) -> Result<Work> {
        let run = self.prepare(execution)?;
        let (job, tiles) =
            (run.tiled(), self.tiles().saturating_sub(shard.index).div_ceil(shard.count));
        let (next, solved) = (AtomicU64::new(0), AtomicU64::new(0));
        let take_tiles = || {
            let mut worker = job.worker()?;
            while let turn = next.fetch_add(1, Ordering::Relaxed)
                && turn < tiles
            {
                execution.report(Stage::Sampling, turn as f64 / tiles as f64);
                let tile = run.grid.tile(shard.tile(turn, tiles));
                if self.part(&run, tile).is_err() {
                    let (part, path) = (job.solve(&mut worker, tile, 0)?, self.path(tile));
                    let folder = path.parent().unwrap_or(&self.folder);
                    std::fs::create_dir_all(folder)
                        .map_err(|cause| failed("create", folder, cause))?;
                    store::write(&path, &part.to_bytes(self.fingerprint))?;
                    solved.fetch_add(1, Ordering::Relaxed);
                }
            }
            Ok(())
        };
        let until_failure = |_: rayon::BroadcastContext<'_>| {
            take_tiles().inspect_err(|_: &Error| next.store(tiles, Ordering::Relaxed))
        };
        execution
            .on_pool(|| rayon::broadcast(until_failure).into_iter().collect::<Result<()>>())?;
        let solved = solved.into_inner();
        Ok(Work { solved, skipped: tiles - solved })
    }

    /// Checks every part and every receipt, redoes tiles that disagree, and writes the outputs.
    pub fn merge(
        &self,
        outputs: impl IntoIterator<Item = Output>,
        execution: &Execution,
    ) -> Result<Summary> {
        let run = self.prepare(execution)?;
        let mut faults = (0..self.tiles()).filter_map(|number| {
            self.part(&run, run.grid.tile(number))
                .err()
                .map(|fault| format!("\n  tile {number}: {fault}"))
        });
        let named: Vec<String> = faults.by_ref().take(NAMED).collect();
        if !named.is_empty() {
            let others = faults.count();
            let more = if others > 0 { format!("\n  and {others} more") } else { String::new() };
            return Err(Error::Stored(format!(
                "{} of {} parts cannot be used; run `work` again, where tile T belongs to shard (T mod N)/N:{}{more}",
                named.len() + others,
                self.tiles(),
                named.concat()
            )));
        }
        run.write_job(outputs, |tiled| Merge { plan: self, run: &run, tiled })
    }

    fn path(&self, tile: TileId) -> PathBuf {
        self.folder
            .join("parts")
            .join(format!("{:05}", tile.row))
            .join(format!("{:05}.bgpart", tile.column))
    }

    /// A tile's part, or what is wrong with it.
    fn part(&self, run: &Run, tile: TileId) -> Result<Solved, String> {
        let path = self.path(tile);
        let fault = match store::read(&path, Solved::MAX_BYTES)
            .map(|bytes| Solved::from_bytes(&bytes))
        {
            Ok(Ok((plan, _))) if plan != self.fingerprint => "it is from another plan".into(),
            Ok(Ok((_, part))) if part.fits(&run.grid, tile, run.engine.classes()) => {
                return Ok(part);
            }
            Ok(Ok(_)) => "it is the part of another tile".into(),
            Ok(Err(damage)) => damage.to_string(),
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => "it is missing".into(),
            Err(cause) => cause.to_string(),
        };
        Err(format!("{}: {fault}", path.display()))
    }
}

/// A job whose first attempt at each tile is its stored part.
struct Merge<'a> {
    plan: &'a Plan,
    run: &'a Run,
    tiled: Tiled<'a>,
}

impl Job for Merge<'_> {
    type Worker = Option<Worker>;
    type Error = Error;

    fn grid(&self) -> &TileGrid {
        self.tiled.grid()
    }

    fn reach(&self) -> usize {
        self.tiled.reach()
    }

    fn retries(&self) -> bool {
        self.tiled.retries()
    }

    fn worker(&self) -> Result<Self::Worker> {
        Ok(None)
    }

    fn solve(&self, worker: &mut Self::Worker, tile: TileId, attempt: u32) -> Result<Solved> {
        // After a restart the halo is wider than the parts', so they are of no more use.
        if attempt == 0 && self.tiled.halo == self.run.execution.halo {
            return self.plan.part(self.run, tile).map_err(Error::Stored);
        }
        match worker {
            Some(worker) => self.tiled.solve(worker, tile, attempt),
            None => self.tiled.solve(worker.insert(self.tiled.worker()?), tile, attempt),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Shard;

    #[test]
    fn a_shuffled_shard_has_the_same_tiles_in_another_order() {
        let shard = Shard::new(1, 3).unwrap();
        for (tiles, seed) in [(30, 0), (64, 3), (97, 7)] {
            let order =
                |shard: Shard| Vec::from_iter((0..tiles).map(|turn| shard.tile(turn, tiles)));
            let mut shuffled = order(shard.shuffled(seed));
            assert_ne!(shuffled, order(shard.shuffled(seed + 1)));
            shuffled.sort_unstable();
            assert_eq!(shuffled, order(shard));
            assert!(shuffled.into_iter().eq((1..3 * tiles).step_by(3)));
        }
    }
}
