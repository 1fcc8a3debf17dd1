//! What the caller asks for.

use std::path::PathBuf;

use bluegibbs_io::{Style, refuse_overwriting};
use bluegibbs_outlines::Coordinates;

use crate::files::Destination;
use crate::outline::Source;
use crate::{Distance, Filled, Outline, Result, drawing, map, require};

/// How many points to make.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Quantity {
    /// Exactly this many. A map's features share them by area, or by [`Fill::weight`].
    Points(u64),
    /// One for each square of this side, or for each such length of a line.
    Spacing(Distance),
    /// As many as [`Fill::min_distance`] allows.
    Packed,
    /// For each feature its value over [`Fill::per`], rounded. Each column is a class.
    Columns(Vec<String>),
    /// The same with the values themselves, as `values[class][feature]`. NaN is an empty cell.
    Values(Vec<Vec<f64>>),
}

/// Spreads points over an [`Outline`].
#[derive(Clone)]
#[must_use]
pub struct Fill<'a> {
    pub(crate) quantity: Quantity,
    pub(crate) seed: u64,
    pub(crate) min_distance: Option<Distance>,
    pub(crate) inset: Option<Distance>,
    pub(crate) kept: Vec<([f64; 2], f64)>,
    pub(crate) shares: Vec<f64>,
    pub(crate) per: Option<f64>,
    pub(crate) weight: Option<String>,
    pub(crate) properties: Vec<String>,
    pub(crate) coordinates: Option<Coordinates>,
    pub(crate) is_progressive: bool,
    pub(crate) style: Style,
    pub(crate) memory: Option<u64>,
    pub(crate) vector_bits: Option<u32>,
    pub(crate) observer: Option<&'a (dyn Fn(f64) -> bool + Sync)>,
}

impl<'a> Fill<'a> {
    /// For this many points, with seed 0.
    pub fn new(quantity: Quantity) -> Self {
        Self {
            quantity,
            seed: 0,
            min_distance: None,
            inset: None,
            kept: Vec::new(),
            shares: Vec::new(),
            per: None,
            weight: None,
            properties: Vec::new(),
            coordinates: None,
            is_progressive: false,
            style: Style::new(),
            memory: None,
            vector_bits: Some(u32::MAX),
            observer: None,
        }
    }

    /// Picks one of the many possible results.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// No two points are closer than this, nor is any to a kept one.
    pub fn min_distance(self, distance: Distance) -> Self {
        Self { min_distance: Some(distance), ..self }
    }

    /// No point is closer than this to the edge of the outline, or of its feature.
    pub fn inset(self, distance: Distance) -> Self {
        Self { inset: Some(distance), ..self }
    }

    /// Adds points that are there already, in the outline's coordinates, each with a radius to keep
    /// clear or 0. Among degrees a radius is in metres. Only new points are counted and written.
    pub fn keep(mut self, points: impl IntoIterator<Item = ([f64; 2], f64)>) -> Self {
        self.kept.extend(points);
        self
    }

    /// Splits the points into classes in these proportions.
    pub fn shares(self, shares: impl Into<Vec<f64>>) -> Self {
        Self { shares: shares.into(), ..self }
    }

    /// What one dot stands for, where a map's values give the counts. The default is 1.
    pub fn per(self, value: f64) -> Self {
        Self { per: Some(value), ..self }
    }

    /// Shares the points between a map's features in proportion to this column.
    pub fn weight(self, column: impl Into<String>) -> Self {
        Self { weight: Some(column.into()), ..self }
    }

    /// Copies these columns of each point's feature into CSV and GeoJSON.
    pub fn properties(self, columns: impl Into<Vec<String>>) -> Self {
        Self { properties: columns.into(), ..self }
    }

    /// Overrules what a map's file says of its coordinates, or what their range suggests.
    pub fn coordinates(self, coordinates: Coordinates) -> Self {
        Self { coordinates: Some(coordinates), ..self }
    }

    /// Whether to order the points so that every prefix is blue noise too.
    pub fn progressive(self, is_progressive: bool) -> Self {
        Self { is_progressive, ..self }
    }

    /// How the outputs look. A drawing with a real size is its own page, unless this has another,
    /// on which lengths with a unit are then measured.
    pub fn style(self, style: Style) -> Self {
        Self { style, ..self }
    }

    /// Refuses a run that would take more bytes than this.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Uses no vectors wider than this, or with `None` the method's plain reference. The points
    /// stay the same.
    pub fn vector_bits(self, vector_bits: Option<u32>) -> Self {
        Self { vector_bits, ..self }
    }

    /// Tells `observer` the share that is done, from time to time, and stops if it returns false.
    pub fn watch(self, observer: &'a (dyn Fn(f64) -> bool + Sync)) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// Makes the points, on the current `rayon` pool.
    ///
    /// # Errors
    /// An option does not suit the outline, there is nothing to fill, the points do not fit, or
    /// the run was cancelled.
    pub fn over(&self, outline: &Outline) -> Result<Filled> {
        let is_counted = matches!(self.quantity, Quantity::Columns(_) | Quantity::Values(_));
        require!(is_counted || self.per.is_none(), "`per` needs `Quantity::Columns`");
        require!(
            !is_counted || self.weight.is_none(),
            "`Quantity::Columns` gives the counts, so `weight` cannot"
        );
        require!(
            !is_counted || self.shares.len() < 2,
            "the columns of `Quantity::Columns` are the classes"
        );
        require!(
            self.quantity != Quantity::Packed || self.min_distance.is_some(),
            "packing needs a least distance"
        );
        let for_maps = [
            ("`Quantity::Columns`", is_counted),
            ("`weight`", self.weight.is_some()),
            ("`properties`", !self.properties.is_empty()),
            ("`coordinates`", self.coordinates.is_some()),
        ];
        match (&outline.source, for_maps.iter().find(|option| option.1)) {
            (Source::Map(map), _) => map::fill(self, map),
            (_, Some((name, _))) => Err(crate::Error::Invalid(format!("{name} is for maps"))),
            (Source::Drawing(drawing), None) => drawing::fill(self, drawing),
            (&Source::Rectangle { origin, size, wraps }, None) => {
                drawing::fill_rectangle(self, origin, size, wraps)
            }
        }
    }

    /// Makes the points and writes them, in the format that each extension names; `-` is CSV on
    /// standard output. The files are opened first, and none is replaced until all are complete.
    ///
    /// # Errors
    /// As for [`over`](Self::over), or a file cannot be written.
    pub fn write(&self, outline: &Outline, paths: &[PathBuf]) -> Result<Filled> {
        let (look, mut destinations) = (outline.look(&self.style), Vec::new());
        for (index, path) in paths.iter().enumerate() {
            require!(
                !paths[..index].contains(path),
                "{} is named as an output twice",
                path.display()
            );
            outline.files.iter().try_for_each(|input| refuse_overwriting(input, path))?;
            destinations.push(Destination::create(path, &look)?);
        }
        let mut filled = self.over(outline)?;
        filled.write(destinations, || self.observer.is_none_or(|observer| observer(1.0)))?;
        Ok(filled)
    }
}
