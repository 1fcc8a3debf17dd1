//! Everything that defines the points, as a job for the tile scheduler.

mod attempt;
mod signer;

use std::sync::Arc;

use bluegibbs_dag::Backend;
use bluegibbs_model::{Cached, Density, Point, Rect};
use bluegibbs_relax::{Balance, Relaxer, Workspace};
use bluegibbs_tile::{Halo, Job, Lattice, LatticeWorker, Solved, TileGrid, TileId};

use self::attempt::Attempt;
use crate::{Error, Result};

/// Everything that defines the points, whatever the tiles.
pub(crate) struct Engine {
    pub(crate) backend: Arc<dyn Backend>,
    pub(crate) lattice: Lattice,
    pub(crate) density: Option<Arc<dyn Density>>,
    /// The sites that may hold output, where the lattice goes on beyond them.
    pub(crate) picture: Option<Rect>,
    pub(crate) balance: Option<Balance>,
    pub(crate) relaxer: Option<Relaxer>,
}

/// One thread's working memory.
pub(crate) struct Worker {
    lattice: LatticeWorker,
    cache: Option<Cached>,
    workspace: Workspace,
    points: Vec<Point>,
}

/// An engine on a grid of tiles.
#[derive(Clone, Copy)]
pub(crate) struct Tiled<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) grid: TileGrid,
    pub(crate) halo: Halo,
    /// Whether every tile needs a safe halo, because its neighbours come late or never.
    pub(crate) cautious: bool,
}

impl Engine {
    pub(crate) fn classes(&self) -> usize {
        self.lattice.chain().rule().classes()
    }
}

impl Job for Tiled<'_> {
    type Worker = Worker;
    type Error = Error;

    fn grid(&self) -> &TileGrid {
        &self.grid
    }

    fn reach(&self) -> usize {
        self.engine
            .lattice
            .reach()
            .max(self.engine.relaxer.as_ref().map_or(0, |relaxer| relaxer.reaches()[1]))
    }

    fn retries(&self) -> bool {
        self.halo.retries()
    }

    fn worker(&self) -> Result<Worker> {
        let engine = self.engine;
        Ok(Worker {
            lattice: LatticeWorker::new(&*engine.backend)?,
            cache: engine.density.clone().map(|density| Cached::new(density, engine.classes())),
            workspace: Workspace::default(),
            points: Vec::new(),
        })
    }

    fn solve(&self, worker: &mut Worker, tile: TileId, number: u32) -> Result<Solved> {
        let solved = Attempt::new(self, tile, number).solve(worker)?;
        // A retry leaves buffers that are larger than the next tiles need.
        if number > 0 {
            *worker = self.worker()?;
        }
        Ok(solved)
    }
}
