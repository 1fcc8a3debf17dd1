//! The result of an analysis, as a table, as JSON and as a sheet.

use std::fmt;

use serde::Serialize;

use crate::plot::{Panel, Sheet};
use crate::{Domain, Error, Measures, Reconstruction, Scores};

/// Everything measured. `Display` gives a short table; `Serialize` gives the scores and curves.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    pub(crate) sets: usize,
    pub(crate) domain: Domain,
    pub(crate) notes: Vec<String>,
    #[serde(flatten)]
    pub(crate) all: Measures,
    pub(crate) classes: Vec<Measures>,
    #[serde(skip)]
    pub(crate) reconstruction: Option<Reconstruction>,
    #[serde(skip)]
    pub(crate) points: Panel,
}

/// A score's name, its value, how to print it, and what it means.
type ScoreRow = (&'static str, fn(&Scores) -> Option<f64>, fn(f64) -> String, &'static str);

const ROWS: [ScoreRow; 14] = [
    ("count", |s| Some(s.count), count, "points in a set"),
    ("low_power", |s| s.low_power, power, "low-frequency noise; white noise is 1"),
    ("quiet_band", |s| s.quiet_band, fixed::<3>, "mean power is under 0.1 up to here"),
    ("min_distance", |s| s.min_distance, fixed::<3>, "closest pair; a hexagonal grid is 1"),
    ("mean_distance", |s| s.mean_distance, fixed::<3>, "to the nearest point; white noise is 0.47"),
    ("anisotropy_db", |s| s.anisotropy_db, fixed::<1>, "worst ring; up to about 3 is chance"),
    ("hexagons", |s| s.hexagons, fixed::<3>, "share with six neighbours"),
    ("psnr_0.5", |s| s.psnr_half, fixed::<1>, "dB against the image, blurred 0.5 spacings"),
    ("psnr_1", |s| s.psnr_1, fixed::<1>, "blurred 1 spacing"),
    ("psnr_2", |s| s.psnr_2, fixed::<1>, "blurred 2 spacings"),
    ("least_gap", |s| s.least_gap, fixed::<3>, "closest pair, in local spacings"),
    ("median_gap", |s| s.median_gap, fixed::<3>, "to the nearest dot; white noise is 0.47"),
    ("crowded", |s| s.crowded, fixed::<4>, "share of dots with a gap under 0.5"),
    ("edge_gain", |s| s.edge_gain, fixed::<2>, "contrast of fine detail; above 1 is crisp"),
];
/// The rows that apply without an image.
const UNIFORM_ROWS: usize = 7;

pub(crate) fn fixed<const PLACES: usize>(value: f64) -> String {
    format!("{value:.PLACES$}")
}

fn count(value: f64) -> String {
    fixed::<1>(value).trim_end_matches(".0").into()
}

pub(crate) fn power(value: f64) -> String {
    if (0.01..1000.0).contains(&value) { fixed::<3>(value) } else { format!("{value:.2e}") }
}

impl Report {
    /// The scores of all points together.
    pub fn scores(&self) -> &Scores {
        self.all.scores()
    }

    /// The measures of all points together.
    pub fn all(&self) -> &Measures {
        &self.all
    }

    /// The measures of each class, in the order of the labels. Empty for fewer than two classes.
    pub fn classes(&self) -> &[Measures] {
        &self.classes
    }

    /// The domain that was measured, and how its edges were treated.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// What a reader should know before trusting the scores.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The density estimate, if an image was given.
    pub fn reconstruction(&self) -> Option<&Reconstruction> {
        self.reconstruction.as_ref()
    }

    /// The first set as a panel, coloured by class; of a large set, the middle.
    pub fn points_panel(&self) -> Panel {
        self.points.clone()
    }

    /// One labelled sheet of every measure, as a PNG file's bytes.
    ///
    /// # Errors
    /// As for [`Sheet::to_png`].
    pub fn to_png(&self, title: &str) -> Result<Vec<u8>, Error> {
        crate::sheet::compose(self, Sheet::new(title).subtitle(self.summary())).to_png()
    }

    fn summary(&self) -> String {
        let Domain { origin: [x, y], size: [width, height], .. } = self.domain;
        let sets =
            if self.sets == 1 { "1 set".into() } else { format!("Mean of {} sets", self.sets) };
        let edges = if self.domain.is_periodic() { "periodic" } else { "a window (not periodic)" };
        // Inferred sides are differences, whose last digits are rounding.
        let [width, height] = [width, height].map(|side| side as f32);
        let short = |at: f64| {
            if at.abs() <= f64::from(width.min(height)) {
                (at as f32).to_string()
            } else {
                at.to_string()
            }
        };
        let [x, y] = [x, y].map(short);
        format!("{sets} on {width}x{height} at {x},{y}, measured as {edges}")
    }

    /// Each score with its value and meaning.
    pub(crate) fn score_table(&self) -> Vec<Vec<String>> {
        let rows = &ROWS[..if self.reconstruction.is_some() { ROWS.len() } else { UNIFORM_ROWS }];
        let cells = |row: &ScoreRow| vec![row.0.into(), cell(row, self.scores()), row.3.into()];
        rows.iter().map(cells).collect()
    }

    /// A header, then a row of scores for each class.
    pub(crate) fn class_table(&self) -> Vec<Vec<String>> {
        let line = |first: &str, rest: &dyn Fn(&ScoreRow) -> String| {
            [first.into()].into_iter().chain(ROWS[..UNIFORM_ROWS].iter().map(rest)).collect()
        };
        let classes = self.classes.iter();
        let classes = classes.map(|c| line(c.class().unwrap_or(""), &|row| cell(row, c.scores())));
        [line("class", &|row| row.0.into())].into_iter().chain(classes).collect()
    }
}

fn cell((_, value, print, _): &ScoreRow, scores: &Scores) -> String {
    value(scores).map_or("-".into(), print)
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.summary())?;
        write_table(f, &self.score_table())?;
        if !self.classes.is_empty() {
            writeln!(f)?;
            write_table(f, &self.class_table())?;
        }
        if !self.notes.is_empty() {
            write!(f, "\n\n{}", self.notes.join("\n"))?;
        }
        Ok(())
    }
}

/// Starts a new line for each row, and leaves the last one open.
pub(crate) fn write_table(f: &mut fmt::Formatter<'_>, rows: &[Vec<String>]) -> fmt::Result {
    let width = |at: usize| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0);
    for row in rows {
        let cells = row.iter().enumerate().map(|(at, cell)| format!("{cell:0$}  ", width(at)));
        write!(f, "\n{}", cells.collect::<String>().trim_end())?;
    }
    Ok(())
}
