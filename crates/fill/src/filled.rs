//! The result.

use bluegibbs_polygons::Xy;
use serde::Serialize;

use crate::files::Look;
use crate::map::Layer;
use crate::run::Points;

/// Points in an outline. Each slice has an entry for each point.
#[derive(Clone, Debug)]
pub struct Filled {
    pub(crate) points: Points,
    pub(crate) report: Report,
    pub(crate) look: Look,
    pub(crate) sheet: Sheet,
}

/// What the points are drawn on.
#[derive(Clone, Debug)]
pub(crate) enum Sheet {
    Plain { origin: Xy, size: Xy, wraps: [bool; 2] },
    Map(Box<Layer>),
}

/// What was filled, and what had to be assumed. Lengths are in the outline's units, or in metres
/// among degrees.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The number of new points.
    pub points: usize,
    /// The number of classes.
    pub classes: usize,
    /// The seed.
    pub seed: u64,
    /// The area that was filled, after any inset.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<f64>,
    /// The length of the lines that were filled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<f64>,
    /// The least distance.
    pub min_distance: Option<f64>,
    /// The inset.
    pub inset: Option<f64>,
    /// The number of kept points.
    pub kept: usize,
    /// For a map, `degrees` or `plane`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coordinates: Option<&'static str>,
    /// The number of a map's features.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub features: Option<usize>,
    /// The features whose rings crossed, overlapped or jumped the date line.
    pub mended: usize,
    /// The features with nothing to fill.
    pub skipped: usize,
    /// The dots that those would have had.
    pub skipped_points: u64,
    /// The cells without a value, which count as 0.
    pub empty_cells: usize,
    /// The cells below 0, which count as 0 too.
    pub negative_cells: usize,
    /// The cells that held a number as text.
    pub text_cells: usize,
    /// What the user should know, in words.
    pub warnings: Vec<String>,
}

impl Filled {
    /// In a drawing's `viewBox`, or in a map's reference system.
    pub fn positions(&self) -> &[[f64; 2]] {
        &self.points.positions
    }

    /// The class of each point, which is 0 if there are no classes.
    pub fn classes(&self) -> &[u8] {
        &self.points.classes
    }

    /// The feature of each point, counted from 0 in the order of the file. A drawing has only one.
    pub fn features(&self) -> &[u32] {
        &self.points.parts
    }

    /// The summary.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

/// `1 feature` or `2 features`.
pub(crate) fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
