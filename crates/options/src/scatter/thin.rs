//! The options of `thin`.

use std::path::{Path, PathBuf};

use bluegibbs::meshes::Cloud;
use bluegibbs::{Execution, Order, Result};
use clap::Args;

use super::{Made, Outcome, PointFiles, RunArgs};
use crate::values::{count, named};

/// The orders of points that no lattice made.
pub(super) const ORDERS: [(&str, Order); 2] =
    [("rows", Order::Rows), ("progressive", Order::Progressive)];

/// The options of `bluegibbs thin`.
#[derive(Args, Clone)]
pub struct ThinOptions {
    /// Keep this many points
    #[arg(long, value_name = "N", value_parser = count)]
    points: Option<u64>,
    /// Keep about one for each square of this side, or cube if the cloud fills a volume
    #[arg(long, value_name = "S", conflicts_with = "points")]
    spacing: Option<f64>,
    /// No two are closer than this; alone, it keeps as many as fit
    #[arg(long, value_name = "R")]
    min_distance: Option<f64>,
    /// rows is the input's order; in progressive order every prefix is even too
    #[arg(long, default_value = "rows", value_parser = named(&ORDERS))]
    order: Order,
    #[command(flatten)]
    run: RunArgs,
}

impl ThinOptions {
    /// The threads and the order, to which a caller may add progress and cancelling.
    pub fn execution(&self) -> Execution {
        self.run.execution().order(self.order)
    }

    /// The rows to keep.
    pub fn rows<const D: usize>(
        &self,
        places: &[[f64; D]],
        execution: &Execution,
    ) -> Result<Vec<u32>> {
        let scatter = self.run.scatter(self.points, self.spacing, self.min_distance)?;
        execution.scatter(scatter, |scatter| Ok(scatter.thin(places)?))
    }

    /// Thins the cloud in a file, and writes the outputs. Also gives the rows, and their numbers.
    pub fn write(
        &self,
        path: &Path,
        outputs: &[PathBuf],
        execution: &Execution,
    ) -> Result<(Outcome, Made, Vec<u32>)> {
        self.run.scatter::<3>(self.points, self.spacing, self.min_distance).map(drop)?;
        let files = PointFiles::create(outputs, &[path])?;
        execution.install(|| {
            let cloud = Cloud::open(path)?;
            files.check(&cloud.rows(&[0]))?;
            let rows = match cloud.positions() {
                places if cloud.is_flat() => {
                    self.rows(&Vec::from_iter(places.iter().map(|&[x, y, _]| [x, y])), execution)
                }
                places => self.rows(places, execution),
            }?;
            let made = Made::new(cloud.rows(&rows)).with("input_points", cloud.positions().len());
            let made = made.with("seed", self.run.seed);
            Ok((files.write(&made)?, made, rows))
        })
    }
}
