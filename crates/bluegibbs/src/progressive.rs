//! Hands on a run's points so that every prefix is blue noise.

use bluegibbs_model::require;
use bluegibbs_rank::Progressive;

use crate::run::{BATCH, Consumer};
use crate::{Point, Result, Run, Stage};

/// A point, its class, and what the ranker keeps for it.
const BYTES_PER_POINT: u64 = size_of::<Point>() as u64 + 1 + Progressive::BYTES_PER_POINT;

impl Run {
    /// Refuses more points than the memory holds.
    pub(crate) fn check_room_to_rank(&self) -> Result<()> {
        let room = self.execution.memory.or_else(available_memory).unwrap_or(isize::MAX as u64);
        let most = (room / BYTES_PER_POINT).min(Progressive::MAX_POINTS);
        let limit = format_args!(
            "at most {most} in progressive order, which holds {BYTES_PER_POINT} bytes for each"
        );
        Ok(require(
            self.expected <= most as f64,
            "the number of points",
            self.expected.round(),
            limit,
        )?)
    }

    /// `points` are all of the run's, row by row.
    pub(crate) fn hand_on_ranked(
        &self,
        points: &[Point],
        consumer: &mut dyn Consumer,
    ) -> Result<()> {
        let (recipe, area) = (self.engine.recipe(), self.frame.area);
        let [across, down] = recipe.arena.boundary().wraps();
        let classes: Vec<u8> = points.iter().map(|point| point.mark.class).collect();
        let ranker = Progressive::new(area.size[0], area.size[1])
            .origin(area.origin[0], area.origin[1])
            .wrap(across, down)
            .seed(recipe.seed)
            .classes(&classes);
        let progress = |done| {
            self.execution.report(Stage::Ranking, done);
            self.execution.go_on().is_ok()
        };
        let order = ranker.order_while(points.iter().map(|point| point.position), progress)?;
        order.chunks(BATCH).try_for_each(|batch| {
            self.execution.go_on()?;
            consumer.take(&Vec::from_iter(batch.iter().map(|&number| points[number as usize])))
        })
    }
}

/// The bytes that the system could still give, where it tells.
pub(crate) fn available_memory() -> Option<u64> {
    let table = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kibibytes = table.split_once("MemAvailable:")?.1.split_whitespace().next()?;
    kibibytes.parse::<u64>().ok()?.checked_mul(1024)
}
