//! An engine on a grid of tiles, as a job for the scheduler.

use std::marker::PhantomData;

use bluegibbs_tile::{Error, Halo, Job, Mark, Marks, Receipt, Solved, TileGrid, TileId};

use crate::extents::{Attempt, Extents};
use crate::plate::Plate;
use crate::signature::Signature;
use crate::{Engine, Result, Worker};

/// A receipt numbers the stages in the order in which they sign, and has this many numbers for
/// each plate.
const STAGES_PER_PLATE: u8 = 4;

/// An engine on a grid of tiles. It fails with an `E`, which lets a sink have errors of its own.
pub struct Tiled<'a, E> {
    engine: &'a Engine,
    grid: TileGrid,
    /// How halos are chosen.
    pub halo: Halo,
    /// Whether every tile needs a safe halo, because its neighbours come late or never.
    pub cautious: bool,
    has_apron: bool,
    error: PhantomData<fn() -> E>,
}

impl<E> Clone for Tiled<'_, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for Tiled<'_, E> {}

impl<'a, E> Tiled<'a, E> {
    /// A job with automatic halos, whose tiles are checked against each other.
    pub fn new(engine: &'a Engine, grid: TileGrid) -> Self {
        Self {
            engine,
            grid,
            halo: Halo::Auto,
            cautious: false,
            has_apron: false,
            error: PhantomData,
        }
    }

    /// Gives the rim of a Gibbs sample on the plane one safe border, which the outer tiles own and
    /// sign, so that they need no safe halo on their other sides. Their receipts then differ from
    /// those in stored parts.
    pub fn with_apron(self) -> Self {
        Self { has_apron: true, ..self }
    }

    /// Refuses a halo that cannot work, without sampling anything.
    pub fn check(&self) -> Result<()> {
        Extents::new(&self.engine.plates[0].stages, &self.attempt(self.grid.tile(0), 0)).map(drop)
    }

    pub(crate) fn attempt(&self, tile: TileId, number: u32) -> Attempt {
        let (core, picture) = (self.grid.core(tile), self.engine.recipe.picture());
        Attempt {
            grid: self.grid,
            tile,
            own: picture.map_or(core, |picture| picture.intersection(&core)),
            halo: self.halo,
            exposed: self.cautious || self.grid.is_exposed(tile, self.engine.reach()),
            has_apron: self.has_apron && !self.cautious,
            number,
        }
    }

    fn run(&self, worker: &mut Worker, attempt: &Attempt) -> Result<Solved> {
        let mut receipt = Receipt::default();
        let mut solve = |plate: &Plate, class: u8| -> Result<_> {
            let mut signature = Signature::Tile(Vec::new());
            let marks = plate.solve(worker, attempt, &mut signature)?;
            let Signature::Tile(parts) = signature else { unreachable!("stages keep the kind") };
            for (part, stage) in parts.into_iter().zip(class * STAGES_PER_PLATE..) {
                receipt.append(part, stage);
            }
            Ok(marks)
        };
        if let [plate] = &self.engine.plates[..] {
            let marks = solve(plate, 0)?;
            return Ok(Solved::new(attempt.tile, marks, receipt));
        }
        let (core, mut all) = (attempt.core(), Vec::new());
        for (plate, class) in self.engine.plates.iter().zip(0..) {
            let marks = solve(plate, class)?;
            all.extend(marks.rows(core, core.top..core.bottom).map(|mark| Mark { class, ..mark }));
        }
        all.sort_by_key(|mark| (mark.y, mark.x));
        Ok(Solved::new(attempt.tile, Marks::new(core, all), receipt))
    }
}

impl<E: From<Error> + Send> Job for Tiled<'_, E> {
    type Worker = Worker;
    type Error = E;

    fn grid(&self) -> &TileGrid {
        &self.grid
    }

    fn reach(&self) -> usize {
        self.engine.reach()
    }

    fn retries(&self) -> bool {
        self.halo.retries()
    }

    fn worker(&self) -> Result<Worker, E> {
        Ok(Worker::new(self.engine)?)
    }

    fn solve(&self, worker: &mut Worker, tile: TileId, number: u32) -> Result<Solved, E> {
        let solved = self.run(worker, &self.attempt(tile, number))?;
        // A retry leaves buffers that are larger than the next tiles need, and a lone tile has no next.
        if number > 0 || self.grid.count() == 1 {
            worker.release()?;
        }
        Ok(solved)
    }
}
