//! The options of `sample` that mean something without a rectangle.

use bluegibbs::io::Style;
use bluegibbs::{
    Boundary, Count, Error, Execution, Plane, PlaneBuilder, Quality, Result, Settings,
};
use clap::{ArgGroup, Args};

use crate::model::SettingsArgs;
use crate::{ClassArgs, CutArgs, MachineArgs, Optionally};

/// The endless pattern on which `bluegibbs sample` with the same options opens a window.
#[derive(Args, Clone)]
#[command(group(ArgGroup::new("how_many").required(true).multiple(true).args(["spacing", "min_distance"])))]
pub struct PlaneOptions {
    /// One point for each square of this side
    #[arg(long, value_name = "S")]
    spacing: Option<f64>,
    #[command(flatten)]
    classes: ClassArgs,
    #[command(flatten)]
    settings: SettingsArgs,
    #[command(flatten)]
    cut: CutArgs,
    #[command(flatten)]
    machine: MachineArgs,
}

impl PlaneOptions {
    /// The threads and the tiles, to which a caller may add cancelling.
    pub fn execution(&self) -> Execution {
        self.cut.apply(self.machine.execution())
    }

    /// The number of classes.
    pub fn classes(&self) -> Result<usize> {
        Ok(self.classes.shares()?.len())
    }

    /// The plane, ready to be built.
    pub fn builder(&self, execution: Execution) -> Result<PlaneBuilder> {
        if self.settings.boundary != Boundary::Plane {
            return Err(Error::Invalid("the endless plane has no boundary to choose".into()));
        }
        if self.settings.inset.is_some() {
            return Err(Error::Invalid(
                "the endless plane has no edge to keep an inset from".into(),
            ));
        }
        let min_distance = self.settings.min_distance(&Style::new(), [1.0; 2])?;
        let settings = (self.settings.settings(Quality::default(), Count::Exact, None)?)
            .with(min_distance, Settings::min_distance)
            .with(self.classes.gamma, Settings::coupling);
        let plane = self.spacing.map(Plane::with_spacing);
        let plane = plane.or(min_distance.map(Plane::with_min_distance));
        Ok((plane.expect("the grammar requires one").shares(self.classes.shares()?))
            .settings(settings)
            .execution(execution))
    }
}
