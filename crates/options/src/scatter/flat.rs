//! `scatter` in a drawing or a map, and `sample` among kept points.

use std::ffi::OsString;
use std::path::PathBuf;

use bluegibbs::fill::{Coordinates, Distance, Fill, Filled, Outline, Quantity};
use bluegibbs::{Error, Execution, Result};
use clap::Args;
use serde_json::Value;

use super::{Outcome, ScatterOptions};
use crate::values::{named, origin, size};
use crate::{ClassArgs, Optionally};

const FLAT: &str = "Drawings and maps";

/// The options that only drawings and maps have.
#[derive(Args, Clone)]
pub(crate) struct FlatArgs {
    /// No point lies within this distance of the outline; with real units, also 3mm or 50m
    #[arg(long, value_name = "D", help_heading = FLAT)]
    inset: Option<Distance>,
    /// Give each feature as many dots as this column says; several columns are classes
    #[arg(long, value_name = "COLUMN", value_delimiter = ',', conflicts_with_all = ["points", "spacing"], help_heading = FLAT)]
    count_from: Vec<String>,
    /// One dot stands for this much of the column [default: 1]
    #[arg(long, value_name = "V", value_parser = per, help_heading = FLAT)]
    per: Option<f64>,
    /// Copy these columns of each dot's feature into CSV and GeoJSON
    #[arg(long, value_name = "COLUMN", value_delimiter = ',', help_heading = FLAT)]
    properties: Vec<String>,
    /// The layer of a GeoPackage or zip file that has several
    #[arg(long, value_name = "NAME", help_heading = FLAT)]
    layer: Option<String>,
    /// For a map whose file does not say which, or says it wrongly
    #[arg(long, help_heading = FLAT, value_parser = named(&[("degrees", Coordinates::Degrees), ("plane", Coordinates::Plane)]))]
    coordinates: Option<Coordinates>,
    /// Stands for the columns.
    #[arg(skip)]
    values: Option<Vec<Vec<f64>>>,
}

/// Any number, or a count such as `100k`.
fn per(text: &str) -> Result<f64, String> {
    text.trim().parse().or_else(|_| crate::values::count(text).map(|count| count as f64))
}

impl ScatterOptions {
    /// Takes the counts of a map's features from `values[class][feature]`.
    pub fn count_from(&mut self, values: Vec<Vec<f64>>) {
        self.flat.values = Some(values);
    }

    /// The layer that was asked for.
    pub fn layer(&self) -> Option<&str> {
        self.flat.layer.as_deref()
    }

    pub(super) fn refuse_flat(&self) -> Result<()> {
        self.given
            .refuse::<FlatArgs>(|_, _| false, "is for drawings and maps, and not for a mesh")?;
        let refusal = || Error::Invalid("counts are for maps, and not for a mesh".into());
        self.flat.values.as_ref().map_or(Ok(()), |_| Err(refusal()))
    }

    /// Fills a drawing or a map, and writes the outputs.
    pub fn fill(
        &self,
        outline: &Outline,
        outputs: &[PathBuf],
        execution: &Execution,
    ) -> Result<(Outcome, Filled)> {
        self.given
            .refuse::<ClassArgs>(|name, _| name != "gamma", "needs the lattice of a rectangle")?;
        if self.inside {
            return Err(Error::Invalid(
                "--inside is for a mesh; an outline is always filled".into(),
            ));
        }
        let (flat, length) =
            (&self.flat, |text: &Option<String>| text.as_deref().map(str::parse).transpose());
        let min_distance = length(&self.min_distance)?;
        let mut given = [
            flat.values.clone().map(Quantity::Values),
            (!flat.count_from.is_empty()).then(|| Quantity::Columns(flat.count_from.clone())),
            self.points.map(Quantity::Points),
            length(&self.spacing)?.map(Quantity::Spacing),
        ]
        .into_iter()
        .flatten();
        let quantity = given.next().or(min_distance.map(|_| Quantity::Packed));
        let quantity = quantity.filter(|_| given.next().is_none()).ok_or_else(|| {
            Error::Invalid("say how many points, with one of --points, --spacing, --min-distance and --count-from".into())
        })?;
        self.keep.check(outputs)?;
        let kept = self.keep.read(false)?;
        let fill = (Fill::new(quantity).seed(self.run.seed).style(self.look.style()?))
            .shares(self.classes.shares()?)
            .keep(kept.into_iter().map(|([x, y, _], radius)| ([x, y], radius)))
            .properties(flat.properties.clone())
            .with(min_distance, Fill::min_distance)
            .with(flat.inset, Fill::inset)
            .with(flat.per, Fill::per)
            .with(self.weight.clone(), Fill::weight)
            .with(flat.coordinates, Fill::coordinates);
        let filled = execution.fill(fill, |fill| Ok(fill.write(outline, outputs)?))?;
        let report = filled.report();
        let mut outcome = Outcome {
            points: report.points as u64,
            notes: report.warnings.clone(),
            ..Outcome::default()
        };
        if let Ok(Value::Object(details)) = serde_json::to_value(report) {
            outcome.details = details;
            outcome.details.remove("warnings");
        }
        Ok((outcome, filled))
    }
}

/// The options of `bluegibbs sample --keep`.
#[derive(Args, Clone)]
pub struct GapOptions {
    /// All but the rectangle.
    #[command(flatten)]
    pub scatter: ScatterOptions,
    /// The rectangle's width and height
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: [f64; 2],
    /// The rectangle's top left corner
    #[arg(long, value_name = "X,Y", value_parser = origin, default_value = "0,0", allow_hyphen_values = true)]
    origin: [f64; 2],
    /// vacuum and plane are walls; periodic output tiles seamlessly, or wraps along one axis
    #[arg(long, default_value = "vacuum", value_parser = named(&[
        ("vacuum", [false; 2]), ("plane", [false; 2]), ("periodic", [true; 2]),
        ("periodic-x", [true, false]), ("periodic-y", [false, true]),
    ]))]
    boundary: [bool; 2],
}

impl GapOptions {
    /// Whether some flags name points to keep.
    pub fn is_meant(words: &[OsString]) -> bool {
        words.iter().any(|word| word.to_string_lossy().split('=').next() == Some("--keep"))
    }

    /// The rectangle.
    pub fn outline(&self) -> Outline {
        Outline::rectangle(self.origin, self.size, self.boundary)
    }
}
