//! The options of `scatter`, `thin`, and `sample` in three dimensions.

mod cuboid;
mod flat;
mod given;
mod keep;
mod mesh;
mod outputs;
mod scores;
mod thin;

use std::path::{Path, PathBuf};

use bluegibbs::fill::Outline;
use bluegibbs::meshes::Model;
use bluegibbs::scatter::{Amount, Scatter};
use bluegibbs::{Error, Execution, Result};
use clap::Args;

use crate::values::count;
use crate::{ClassArgs, LookArgs, MachineArgs, Optionally};
pub use cuboid::BoxOptions;
use flat::FlatArgs;
pub use flat::GapOptions;
use given::Given;
use keep::KeepArgs;
pub use keep::Kept;
pub use outputs::{Made, Outcome, PointFiles};
pub use scores::ScoreOptions;
pub use thin::ThinOptions;

/// The seed and the machine.
#[derive(Args, Clone)]
pub(crate) struct RunArgs {
    /// The random seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) seed: u64,
    #[command(flatten)]
    machine: MachineArgs,
    /// Refuse a run that needs more than this, such as 200M or 2G [default: what is free]
    #[arg(long, value_name = "SIZE", value_parser = crate::work::bytes, help_heading = crate::work::WORK)]
    memory: Option<u64>,
}

impl RunArgs {
    fn execution(&self) -> Execution {
        self.machine.execution().with(self.memory, Execution::memory)
    }

    /// For a count, else a spacing, else as many as keep the least distance.
    pub(crate) fn scatter<const D: usize>(
        &self,
        points: Option<u64>,
        spacing: Option<f64>,
        min_distance: Option<f64>,
    ) -> Result<Scatter<'static, D>> {
        let amount = (points.map(Amount::Points).or(spacing.map(Amount::Spacing)))
            .or(min_distance.map(Amount::MinDistance))
            .ok_or_else(|| {
                Error::Invalid(
                    "say how many points, with --points, --spacing or --min-distance".into(),
                )
            })?;
        Ok(Scatter::new(amount).seed(self.seed).with(min_distance, Scatter::min_distance))
    }
}

/// The options of `bluegibbs scatter`.
#[derive(Args, Clone)]
pub struct ScatterOptions {
    // It comes first, since each of the others takes its values away.
    #[command(flatten)]
    pub(crate) given: Given,
    /// This many points in all
    #[arg(long, value_name = "N", value_parser = count)]
    pub(crate) points: Option<u64>,
    /// One point for each square of this side, or cube with --inside; with --weight, where densest
    #[arg(long, value_name = "S", conflicts_with = "points")]
    pub(crate) spacing: Option<String>,
    /// No two points are closer than this; alone, as many points as fit
    #[arg(long, value_name = "R")]
    pub(crate) min_distance: Option<String>,
    /// Fill the solid that a mesh encloses
    #[arg(long, conflicts_with = "weight")]
    pub(crate) inside: bool,
    /// Let the density follow this property, or share a map's points by this column; darkness is
    /// that of a mesh's colours or texture
    #[arg(long, value_name = "NAME")]
    pub(crate) weight: Option<String>,
    #[command(flatten)]
    keep: KeepArgs,
    #[command(flatten)]
    pub(crate) classes: ClassArgs,
    #[command(flatten)]
    flat: FlatArgs,
    #[command(flatten)]
    pub(crate) look: LookArgs,
    #[command(flatten)]
    pub(crate) run: RunArgs,
}

impl ScatterOptions {
    /// The threads and the order, to which a caller may add progress and cancelling.
    pub fn execution(&self) -> Execution {
        self.run.execution().order(self.look.order())
    }

    /// Adds to the points of `--keep`.
    pub fn keep(&mut self, points: Kept) {
        self.keep.given.extend(points);
    }

    /// Scatters over the shape in a file, and writes the outputs.
    pub fn write(
        &self,
        shape: &Path,
        outputs: &[PathBuf],
        execution: &Execution,
    ) -> Result<Outcome> {
        if Outline::kind_of(shape).is_some() {
            return Ok(self.fill(&Outline::open(shape, self.layer())?, outputs, execution)?.0);
        }
        self.check_for_mesh()?;
        self.keep.check(outputs)?;
        let files = PointFiles::create(outputs, &[shape])?;
        execution.install(|| files.write(&self.over(Model::open(shape)?, execution)?))
    }
}
