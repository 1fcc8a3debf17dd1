//! The state of a tiled run: which tiles are solved, which disagree, and which are proven.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Error, Marks, Order, Receipt, Solved, TileGrid, TileId};

/// A halo has grown over a thousandfold by this attempt.
const MAX_ATTEMPTS: u32 = 18;

/// What the receipts of a run showed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Proof {
    points: u64,
    tiles: u64,
    seams: u64,
    disagreements: u64,
    retries: u64,
}

impl Proof {
    /// The points handed on.
    pub fn points(&self) -> u64 {
        self.points
    }

    /// The tiles solved, not counting retries.
    pub fn tiles(&self) -> u64 {
        self.tiles
    }

    /// The pairs of tiles whose receipts were compared.
    pub fn seams(&self) -> u64 {
        self.seams
    }

    /// The pairs that disagree in the output. It is 0 unless retries were off.
    pub fn disagreements(&self) -> u64 {
        self.disagreements
    }

    /// The times that a tile was solved again with a wider halo.
    pub fn retries(&self) -> u64 {
        self.retries
    }
}

struct Entry {
    attempt: u32,
    /// `None` while the tile is being solved.
    receipt: Option<Receipt>,
    /// `None` also once they have been handed on.
    marks: Option<Marks>,
    /// The tiles that this one has been compared with, for counting each seam once.
    compared: Vec<TileId>,
}

/// What a thread should do next.
pub(crate) enum Task {
    Solve(TileId, u32),
    /// Hand on these tiles, which are a whole row or a single tile.
    Emit(Vec<(TileId, Marks)>),
    Wait,
    Stop,
}

pub(crate) struct Ledger {
    grid: TileGrid,
    order: Order,
    retries: bool,
    /// How many rows, and columns, of tiles a core may read across.
    span: (i64, i64),
    lookahead: u64,
    entries: BTreeMap<TileId, Entry>,
    to_retry: BTreeSet<TileId>,
    unsolved: BTreeSet<TileId>,
    started: u64,
    emitted: u64,
    emitting: bool,
    pub(crate) proof: Proof,
}

impl Ledger {
    pub(crate) fn new(
        grid: TileGrid,
        reach: usize,
        order: Order,
        retries: bool,
        threads: usize,
    ) -> Self {
        let span = |step: i64| reach.div_ceil(step as usize) as i64;
        Self {
            grid,
            order,
            retries,
            span: (span(grid.down.step), span(grid.across.step)),
            lookahead: 2 * threads as u64,
            entries: BTreeMap::new(),
            to_retry: BTreeSet::new(),
            unsolved: BTreeSet::new(),
            started: 0,
            emitted: 0,
            emitting: false,
            proof: Proof::default(),
        }
    }

    pub(crate) fn next_task(&mut self) -> Task {
        let (total, columns) = (self.grid.count(), self.grid.across.count() as u64);
        let (batch, settled) = match self.order {
            Order::Rows | Order::Progressive => {
                (columns, (self.emitted + columns * (self.span.0 as u64 + 1)).min(total))
            }
            Order::Tiles => (1, self.emitted + 1),
        };
        let ready = self.started >= settled
            && self.unsolved.first().is_none_or(|&first| first > self.grid.tile(settled - 1));
        if self.emitted == total {
            return Task::Stop;
        }
        if ready && !self.emitting {
            self.emitting = true;
            let tiles = (self.emitted..self.emitted + batch).map(|number| self.grid.tile(number));
            return Task::Emit(
                tiles
                    .filter_map(|tile| Some((tile, self.entries.get_mut(&tile)?.marks.take()?)))
                    .collect(),
            );
        }
        if let Some(tile) = self.to_retry.pop_first() {
            return Task::Solve(tile, self.entries[&tile].attempt);
        }
        if self.started < total.min(settled + self.lookahead) {
            let tile = self.grid.tile(self.started);
            self.started += 1;
            self.unsolved.insert(tile);
            self.entries.insert(
                tile,
                Entry { attempt: 0, receipt: None, marks: None, compared: Vec::new() },
            );
            return Task::Solve(tile, 0);
        }
        Task::Wait
    }

    /// Notes that a batch was handed on, and forgets the receipts that no later tile can need.
    pub(crate) fn emitted(&mut self, tiles: usize, points: usize) {
        self.emitting = false;
        self.emitted += tiles as u64;
        self.proof.tiles = self.emitted;
        self.proof.points += points as u64;
        let next = self.grid.tile(self.emitted);
        if next.column == 0 {
            let kept_for_wrap = if self.grid.down.periodic { self.span.0 } else { 0 };
            self.entries
                .retain(|tile, _| tile.row < kept_for_wrap || tile.row >= next.row - self.span.0);
        }
    }

    /// Files a solved tile and compares it with every solved neighbour.
    pub(crate) fn solved(&mut self, Solved { tile, marks, receipt }: Solved) -> Result<(), Error> {
        let mut suspects = BTreeSet::new();
        let mut compared = Vec::new();
        for other in self.neighbours(tile) {
            let Some(entry @ Entry { receipt: Some(theirs), .. }) = self.entries.get(&other) else {
                continue;
            };
            if !receipt.owners().any(|owner| owner == other)
                && !theirs.owners().any(|owner| owner == tile)
            {
                continue;
            }
            let own = &self.entries[&tile];
            if !own.compared.contains(&other) && !entry.compared.contains(&tile) {
                compared.push(other);
            }
            let failed = [
                (!receipt.is_confirmed_by(tile, other, theirs)).then_some((tile, other)),
                (!theirs.is_confirmed_by(other, tile, &receipt)).then_some((other, tile)),
            ];
            if !self.retries {
                self.proof.disagreements += u64::from(failed != [None, None]);
                continue;
            }
            for (viewer, owner) in failed.into_iter().flatten() {
                // The viewer was nearer its window's edge, so it is the first suspect.
                let viewers_turn = self.entries[&viewer].attempt <= self.entries[&owner].attempt;
                let suspect = if viewers_turn { viewer } else { owner };
                // A tile that is gone cannot be redone, so its neighbour gets two more chances.
                let gone = suspect == other && entry.marks.is_none();
                if gone && own.attempt > entry.attempt + 1 {
                    return Err(Error::Contradicted);
                }
                suspects.insert(if gone { tile } else { suspect });
            }
        }

        self.proof.seams += compared.len() as u64;
        self.unsolved.remove(&tile);
        if let Some(entry) = self.entries.get_mut(&tile) {
            (entry.receipt, entry.marks) = (Some(receipt), Some(marks));
            entry.compared.extend(compared);
        }
        suspects.into_iter().try_for_each(|suspect| self.retry(suspect))
    }

    fn retry(&mut self, tile: TileId) -> Result<(), Error> {
        let entry = self.entries.get_mut(&tile).filter(|entry| entry.attempt < MAX_ATTEMPTS);
        let entry = entry.ok_or(Error::Unsettled(tile))?;
        (entry.attempt, entry.receipt, entry.marks) = (entry.attempt + 1, None, None);
        self.proof.retries += 1;
        self.unsolved.insert(tile);
        self.to_retry.insert(tile);
        Ok(())
    }

    fn neighbours(&self, tile: TileId) -> BTreeSet<TileId> {
        // The last tile of a torus may be thin, which brings one more within reach.
        let around = |at: i64, span: i64, count: i64, periodic: bool| {
            let span = (span + i64::from(periodic)).min(count);
            (at - span..=at + span)
                .map(move |index| if periodic { index.rem_euclid(count) } else { index })
        };
        let (down, across) = (self.grid.down, self.grid.across);
        around(tile.row, self.span.0, down.count(), down.periodic)
            .flat_map(|row| {
                around(tile.column, self.span.1, across.count(), across.periodic)
                    .map(move |column| TileId { row, column })
            })
            .filter(|&other| other != tile)
            .collect()
    }
}
