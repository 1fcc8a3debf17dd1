//! Runs the tiles of a job on threads, and streams the proven points to a sink.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::ledger::{Ledger, Task};
use crate::{Error, Mark, Marks, Proof, Solved, TileGrid, TileId};

/// Marks are handed on in batches of about this many.
const BATCH: usize = 2048;

/// Work that can be done tile by tile.
pub trait Job: Sync {
    /// The working memory of one thread.
    type Worker;
    /// What can go wrong.
    type Error: From<Error> + Send;

    /// The tiles.
    fn grid(&self) -> &TileGrid;

    /// The farthest that any core reads beyond its edge, in sites.
    fn reach(&self) -> usize;

    /// Whether tiles that disagree should be solved again.
    fn retries(&self) -> bool;

    /// New working memory.
    fn worker(&self) -> Result<Self::Worker, Self::Error>;

    /// Solves a tile. Each later `attempt` must use a wider halo.
    fn solve(
        &self,
        worker: &mut Self::Worker,
        tile: TileId,
        attempt: u32,
    ) -> Result<Solved, Self::Error>;
}

/// Takes the points of a run, from one thread at a time.
pub trait Sink<E>: Send {
    /// Takes the next marks.
    fn marks(&mut self, marks: &[Mark]) -> Result<(), E>;

    /// No later mark has its site above this row.
    fn rows_done(&mut self, _row: i64) -> Result<(), E> {
        Ok(())
    }

    /// One more tile has been solved for the first time.
    fn tile_done(&mut self) {}
}

impl<E> Sink<E> for Vec<Mark> {
    fn marks(&mut self, marks: &[Mark]) -> Result<(), E> {
        self.extend_from_slice(marks);
        Ok(())
    }
}

/// The order of the output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// By the row and then the column of each point's site, whatever the tiles. Two rows of tiles
    /// wait in memory.
    #[default]
    Rows,
    /// Tile by tile, so that memory does not grow with the width. A tile goes out before its later
    /// neighbours are solved, so the job should use safe halos.
    Tiles,
    /// Such that every prefix is blue noise. All points wait in memory. A [`Schedule`] hands them
    /// on by rows, for its caller to rank.
    Progressive,
}

/// How a job is run. The default is one thread and [`Order::Rows`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Schedule {
    threads: usize,
    order: Order,
}

struct Shared<E> {
    ledger: Ledger,
    failure: Option<E>,
    stopped: bool,
    unreported: u64,
}

impl Schedule {
    /// Sets the number of threads. With one, the caller's thread does all the work.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Sets the order of the output.
    #[must_use]
    pub fn with_order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Solves every tile and hands the points to `sink`. They are proven once this returns `Ok`
    /// with no [`disagreements`](Proof::disagreements).
    pub fn run<J: Job>(&self, job: &J, sink: &mut dyn Sink<J::Error>) -> Result<Proof, J::Error> {
        let threads = (self.threads as u64).clamp(1, job.grid().count()) as usize;
        let ledger = Ledger::new(*job.grid(), job.reach(), self.order, job.retries(), threads);
        let crew = Crew {
            job,
            shared: Mutex::new(Shared { ledger, failure: None, stopped: false, unreported: 0 }),
            changed: Condvar::new(),
            sink: Mutex::new(sink),
        };
        if threads == 1 {
            crew.work();
        } else {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            pool.map_err(|error| Error::Threads(error.to_string()))?.broadcast(|_| crew.work());
        }
        let shared = crew.shared.into_inner().unwrap_or_else(PoisonError::into_inner);
        shared.failure.map_or(Ok(shared.ledger.proof), Err)
    }
}

struct Crew<'a, J: Job> {
    job: &'a J,
    shared: Mutex<Shared<J::Error>>,
    changed: Condvar,
    sink: Mutex<&'a mut dyn Sink<J::Error>>,
}

/// Stops the other threads when one ends, so that a panic does not leave them waiting.
struct Leaving<'a, 'b, J: Job>(&'a Crew<'b, J>);

impl<J: Job> Drop for Leaving<'_, '_, J> {
    fn drop(&mut self) {
        lock(&self.0.shared).stopped = true;
        self.0.changed.notify_all();
    }
}

impl<J: Job> Crew<'_, J> {
    fn work(&self) {
        let _leaving = Leaving(self);
        if let Err(error) = self.take_tasks() {
            lock(&self.shared).failure.get_or_insert(error);
        }
    }

    fn take_tasks(&self) -> Result<(), J::Error> {
        let mut worker = self.job.worker()?;
        let mut shared = lock(&self.shared);
        while !shared.stopped {
            match shared.ledger.next_task() {
                Task::Stop => break,
                Task::Wait => {
                    shared = self.changed.wait(shared).unwrap_or_else(PoisonError::into_inner);
                    continue;
                }
                Task::Solve(tile, attempt) => {
                    drop(shared);
                    let solved = self.job.solve(&mut worker, tile, attempt)?;
                    shared = lock(&self.shared);
                    shared.ledger.solved(solved)?;
                    shared.unreported += u64::from(attempt == 0);
                }
                Task::Emit(tiles) => {
                    drop(shared);
                    self.emit(&tiles)?;
                    shared = lock(&self.shared);
                    shared
                        .ledger
                        .emitted(tiles.len(), tiles.iter().map(|(_, marks)| marks.count()).sum());
                }
            }
            // Progress waits for a later turn while another thread is writing.
            if let Ok(mut sink) = self.sink.try_lock() {
                (0..std::mem::take(&mut shared.unreported)).for_each(|_| sink.tile_done());
            }
            self.changed.notify_all();
        }
        Ok(())
    }

    fn emit(&self, tiles: &[(TileId, Marks)]) -> Result<(), J::Error> {
        let (grid, mut sink) = (self.job.grid(), lock(&self.sink));
        let cores: Vec<_> = tiles.iter().map(|(tile, _)| grid.core(*tile)).collect();
        let band = cores.iter().fold(cores[0], |band, core| band.hull(core));
        let (ends_row, is_row) = (
            band.right == grid.domain().rect().right,
            band.width() == grid.domain().rect().width(),
        );
        let mut batch = Vec::with_capacity(2 * BATCH);
        for y in band.top..band.bottom {
            for ((_, marks), &core) in tiles.iter().zip(&cores) {
                marks.rows(core, y..y + 1).for_each(|mark| batch.push(mark));
                if batch.len() >= BATCH {
                    sink.marks(&batch)?;
                    sink.rows_done(if is_row { y } else { band.top })?;
                    batch.clear();
                }
            }
        }
        sink.marks(&batch)?;
        sink.rows_done(if ends_row { band.bottom } else { band.top })
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
