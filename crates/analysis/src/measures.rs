//! The scores and curves of one group of points, averaged over its sets.

use serde::Serialize;

use crate::excerpt::Excerpt;
use crate::patch::Patch;
use crate::radial::Radial;
use crate::spectrum::Spectrum;
use crate::{Domain, PointSet, Raster, distances, valence};

/// One number for each quality of a pattern; `None` where the points do not define it.
///
/// Frequencies are in cycles per mean spacing, √(area / count). White noise has power 1.
/// Distances are in units of the spacing of a hexagonal lattice of the same density.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Scores {
    /// The mean number of points in a set.
    pub count: f64,
    /// The mean power at frequencies between 0 and 0.5.
    pub low_power: Option<f64>,
    /// The highest frequency up to which the mean power is under 0.1.
    pub quiet_band: Option<f64>,
    /// The distance between a set's closest two points.
    pub min_distance: Option<f64>,
    /// The mean distance from a point to its nearest neighbour.
    pub mean_distance: Option<f64>,
    /// The anisotropy of the worst ring from frequency 0.5 to 2; see [`Curves::anisotropy`].
    pub anisotropy_db: Option<f64>,
    /// The share of points that have six Delaunay neighbours.
    pub hexagons: Option<f64>,
    /// The PSNR in dB of ink against the image's darkness, both blurred by half a mean spacing.
    #[serde(rename = "psnr_0.5", skip_serializing_if = "Option::is_none")]
    pub psnr_half: Option<f64>,
    /// The same, blurred by one mean spacing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub psnr_1: Option<f64>,
    /// The same, blurred by two mean spacings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub psnr_2: Option<f64>,
    /// The least *gap*: the distance from a dot to the nearest other, in local spacings of the
    /// image. That is the mean spacing on an even tone, and the spacing along a thin line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub least_gap: Option<f64>,
    /// The median gap.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub median_gap: Option<f64>,
    /// The share of dots with a gap under 0.5.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crowded: Option<f64>,
    /// The ink's contrast over the image's, in details of about one mean spacing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edge_gain: Option<f64>,
}

/// Lists of `[x, y]` in the units of [`Scores`]; empty where the points do not define them.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Curves {
    /// The mean power of each ring, against frequency up to 2.
    pub radial_power: Vec<[f64; 2]>,
    /// The variance of power around each ring over its squared mean, against frequency. It is in
    /// dB above what averaging this many isotropic sets leaves.
    pub anisotropy: Vec<[f64; 2]>,
    /// The density of neighbours relative to white noise, against distance up to 4.
    pub pair_correlation: Vec<[f64; 2]>,
    /// The probability density of the distance to the nearest neighbour, up to 2.
    pub nearest_neighbour: Vec<[f64; 2]>,
    /// The share of points with each number of Delaunay neighbours, from 3 to 12 or more.
    pub valence: Vec<[f64; 2]>,
}

/// All that was measured of one class, or of all points together.
#[derive(Clone, Debug, Serialize)]
pub struct Measures {
    #[serde(rename = "class", skip_serializing_if = "Option::is_none")]
    pub(crate) label: Option<String>,
    #[serde(flatten)]
    pub(crate) scores: Scores,
    curves: Curves,
    #[serde(skip)]
    spectrum: Option<Raster>,
    #[serde(skip)]
    pub(crate) windows: usize,
    #[serde(skip)]
    pub(crate) excerpt: Option<Excerpt>,
}

/// Whether to add what only a report needs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    Scores,
    Everything,
}

impl Measures {
    pub(crate) fn new(sets: &[PointSet], domain: &Domain, depth: Depth) -> Self {
        let count = mean(sets.iter().map(|set| set.points().len() as f64)).unwrap_or(0.0);
        let mut measures = Self {
            label: None,
            scores: Scores { count, ..Scores::default() },
            curves: Curves::default(),
            spectrum: None,
            windows: 1,
            excerpt: None,
        };
        measures.add_spectrum(sets, domain, depth);
        measures.add_neighbours(sets, domain, depth);
        measures
    }

    fn add_spectrum(&mut self, sets: &[PointSet], domain: &Domain, depth: Depth) {
        let Some(spectrum) = Spectrum::measure(sets, domain, self.scores.count) else { return };
        let radial = Radial::new(&spectrum);
        self.scores.low_power = radial.low_power;
        self.scores.quiet_band = radial.quiet_band;
        self.scores.anisotropy_db = radial.anisotropy_db;
        self.curves.radial_power = radial.power;
        self.curves.anisotropy = radial.anisotropy;
        self.spectrum = (depth == Depth::Everything).then(|| spectrum.picture());
        self.windows = spectrum.cuts[0] * spectrum.cuts[1];
    }

    fn add_neighbours(&mut self, sets: &[PointSet], domain: &Domain, depth: Depth) {
        let (mut nearest, mut shares, mut pairs) = (Vec::new(), Vec::new(), Vec::new());
        for set in sets {
            let patch = Patch::new(set, domain);
            let valences = valence::valences(&patch);
            nearest.extend(distances::nearest(&patch));
            shares.push(valence::shares(&valences));
            if depth == Depth::Everything {
                pairs.push(distances::pair_correlation(&patch));
                self.excerpt.get_or_insert_with(|| Excerpt::new(&patch, &valences));
            }
        }
        self.scores.min_distance = mean(nearest.iter().map(|set| set.min));
        self.scores.mean_distance = mean(nearest.iter().map(|set| set.mean));
        self.curves.nearest_neighbour =
            mean_curve(nearest.into_iter().map(|set| set.density).collect());
        self.curves.pair_correlation = mean_curve(pairs);
        self.curves.valence = mean_curve(shares);
        self.scores.hexagons = self.curves.valence.iter().find(|p| p[0] == 6.0).map(|p| p[1]);
    }

    /// The class's label, or `None` for all points together.
    pub fn class(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The scores.
    pub fn scores(&self) -> &Scores {
        &self.scores
    }

    /// The curves.
    pub fn curves(&self) -> &Curves {
        &self.curves
    }

    /// The power at frequencies from −2 to 2 along each axis, with zero in the middle.
    pub fn spectrum(&self) -> Option<&Raster> {
        self.spectrum.as_ref()
    }

    /// A zone plate, from 0 to 1, as sampled by the middle of the first set.
    pub fn zone_plate(&self) -> Option<Raster> {
        self.excerpt.as_ref().map(Excerpt::zone_plate)
    }
}

pub(crate) fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Averages curves that have the same abscissae, though some may stop early.
fn mean_curve(curves: Vec<Vec<[f64; 2]>>) -> Vec<[f64; 2]> {
    let point = |at: usize| {
        let present = || curves.iter().filter_map(|curve| curve.get(at));
        Some([present().next()?[0], mean(present().map(|point| point[1]))?])
    };
    (0..).map_while(point).collect()
}
