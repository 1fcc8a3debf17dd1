//! The greedy ranker. `reference.rs` defines its result, by searching everything at each step.
//!
//! That search would leap about in memory. But energies only rise, so a candidate that is less
//! than all others within reach will be taken at its present energy, whatever happens elsewhere.
//! Each *round* therefore sweeps the field once, takes such candidates up to some energy, and
//! sorts them. Where the rounds end changes the time, and never the result.

use crate::Error;
use crate::error::filled;
use crate::schedule::Stage;

/// Progress is reported whenever a round has taken this many more candidates.
const REPORT_EVERY: usize = 1 << 16;

/// Candidates with energies, in blocks of neighbours. Within a stage no energy ever falls.
pub(crate) trait Field {
    /// The most energy that one round spans, which bounds how far it overshoots its stage.
    const LONGEST_ROUND: u32;

    fn blocks(&self) -> usize;

    /// Sets the energies for a new stage.
    fn begin(&mut self, stage: &Stage);

    fn energy(&self, candidate: u32) -> u32;

    /// The least [`key`] of a block's free candidates; if it has none, one far above all such keys.
    fn least(&self, block: usize) -> u64;

    /// Appends the blocks of all candidates that this one would give energy to or get it from.
    fn near(&self, candidate: u32, blocks: &mut Vec<u32>);

    /// Marks a candidate as taken, and adds its kernel to the energies in the blocks `near` it.
    fn take(&mut self, candidate: u32, near: &[u32]);

    /// Marks a candidate as free again. Energies are wrong until the next stage begins.
    fn release(&mut self, candidate: u32);
}

/// Orders candidates by energy, and then by number.
pub(crate) fn key(energy: u32, candidate: u32) -> u64 {
    u64::from(energy) << 32 | u64::from(candidate)
}

/// Hands `visit` every candidate with its rank, and `progress` the share of the work that is done.
/// It stops once `progress` returns false.
pub(crate) fn rank<F: Field>(
    field: &mut F,
    stages: &[Stage],
    mut visit: impl FnMut(u32, u32),
    mut progress: impl FnMut(f64) -> bool,
) -> Result<(), Error> {
    let floors = filled(0, field.blocks())?;
    let mut sweep = Sweep { field, floors, chain: Vec::new(), near: Vec::new(), taken: Vec::new() };
    let (mut ranked, count) = (0, stages.last().map_or(0, |stage| stage.end));
    for (index, stage) in stages.iter().enumerate() {
        sweep.begin(stage);
        let (size, mut span) = (u64::from(stage.end - ranked), u64::from(F::LONGEST_ROUND / 16));
        // Part of the cost comes with each stage, and the rest with each candidate.
        let mut report = |ranked: u32| {
            let staged = (index + 1) as f64 / stages.len() as f64;
            let done = (staged + 3.0 * f64::from(ranked.min(stage.end)) / f64::from(count)) / 4.0;
            if progress(done) { Ok(()) } else { Err(Error::Cancelled) }
        };
        while ranked < stage.end {
            sweep.round(span, |taken| report(ranked + taken as u32))?;
            let wanted = sweep.taken.len().min((stage.end - ranked) as usize);
            let (kept, surplus) = sweep.taken.split_at(wanted);
            kept.iter().zip(ranked..).for_each(|(&key, rank)| visit(key as u32, rank));
            surplus.iter().for_each(|&key| sweep.field.release(key as u32));
            ranked += wanted as u32;
            // At the last round's yield, the next would take most of what the stage still needs.
            let aim = u64::from(stage.end - ranked) * 3 / 4 + size / 64 + 1;
            let fitted = (span * aim / (wanted as u64 + 1)).min(3 * span);
            span = fitted.clamp(1, F::LONGEST_ROUND.into());
        }
        report(ranked)?;
    }
    Ok(())
}

/// A candidate that waits for lesser ones near it.
struct Link {
    key: u64,
    block: usize,
    /// Where its blocks start in `Sweep::near`.
    near: usize,
}

struct Sweep<'a, F> {
    field: &'a mut F,
    /// Each block's least key when it was last looked at, which is never too high.
    floors: Vec<u64>,
    /// Candidates with falling keys, each near the one before.
    chain: Vec<Link>,
    near: Vec<u32>,
    /// The keys that this round has taken.
    taken: Vec<u64>,
}

impl<F: Field> Sweep<'_, F> {
    fn begin(&mut self, stage: &Stage) {
        self.field.begin(stage);
        for (block, floor) in self.floors.iter_mut().enumerate() {
            *floor = self.field.least(block);
        }
    }

    /// Takes all that goes within `span` of the least energy, and leaves it in order in `taken`.
    fn round(
        &mut self,
        span: u64,
        mut report: impl FnMut(usize) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.taken.clear();
        let lowest = self.floors.iter().copied().fold(u64::MAX, u64::min);
        let (limit, mut reported) = (lowest.saturating_add(span << 32), 0);
        for block in 0..self.floors.len() {
            while self.is_under(block, limit) {
                self.settle(block);
            }
            if self.taken.len() >= reported + REPORT_EVERY {
                reported = self.taken.len();
                report(reported)?;
            }
        }
        self.taken.sort_unstable();
        Ok(())
    }

    /// Whether a block's least key is under `limit`. If so, its floor is that key.
    fn is_under(&mut self, block: usize, limit: u64) -> bool {
        let floor = self.floors[block];
        if floor < limit && !self.is_current(floor) {
            self.floors[block] = self.field.least(block);
        }
        self.floors[block] < limit
    }

    fn is_current(&self, old: u64) -> bool {
        key(self.field.energy(old as u32), old as u32) == old
    }

    /// Takes lesser candidates near a block's least, until that one is taken or gains energy.
    fn settle(&mut self, block: usize) {
        self.link(block);
        while let Some(&Link { key, block, near }) = self.chain.last() {
            if self.is_current(key) {
                if let Some(lesser) = self.least_under(key, near) {
                    self.link(lesser);
                    continue;
                }
                self.field.take(key as u32, &self.near[near..]);
                self.taken.push(key);
            }
            self.floors[block] = self.field.least(block);
            self.near.truncate(near);
            self.chain.pop();
        }
    }

    fn link(&mut self, block: usize) {
        let key = self.floors[block];
        self.chain.push(Link { key, block, near: self.near.len() });
        self.field.near(key as u32, &mut self.near);
    }

    /// Of the blocks from `start` on in `near`, the one with the least key, if that is under `limit`.
    fn least_under(&mut self, mut limit: u64, start: usize) -> Option<usize> {
        let mut least = None;
        for at in start..self.near.len() {
            let block = self.near[at] as usize;
            if self.is_under(block, limit) {
                (least, limit) = (Some(block), self.floors[block]);
            }
        }
        least
    }
}
