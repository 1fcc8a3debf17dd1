//! The settings of an analysis, and the two ways to run it.

use std::collections::BTreeSet;

use crate::measures::{Depth, mean};
use crate::{Domain, Edges, Error, Measures, PointSet, Raster, Reconstruction, Report, Scores};
use crate::{gaps, seam, sheet, tone};

/// Measures point sets that share a domain, and averages over them.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Analysis<'a> {
    origin: Option<[f64; 2]>,
    size: Option<[f64; 2]>,
    edges: Edges,
    image: Option<&'a Raster>,
}

impl<'a> Analysis<'a> {
    /// An analysis that infers the domain and its edges from the points.
    pub fn new() -> Self {
        Self::default()
    }

    /// The width and height of the domain.
    pub fn size(self, width: f64, height: f64) -> Self {
        Self { size: Some([width, height]), ..self }
    }

    /// The domain's corner with the least coordinates: by default 0,0, or inferred with the size.
    pub fn origin(self, x: f64, y: f64) -> Self {
        Self { origin: Some([x, y]), ..self }
    }

    /// Whether the domain is a torus or a window.
    pub fn edges(self, edges: Edges) -> Self {
        Self { edges, ..self }
    }

    /// The darkness, from 0 to 1, that the points stipple. It covers the domain, which by default
    /// is a window with one unit to a pixel.
    pub fn image(self, darkness: &'a Raster) -> Self {
        Self { image: Some(darkness), ..self }
    }

    /// The scores of all points together, without classes, curves or pictures.
    ///
    /// # Errors
    /// There are no sets, the image's darkness is out of range, or the domain is invalid, cannot
    /// be inferred or does not hold the points.
    pub fn scores(&self, sets: &[PointSet]) -> Result<Scores, Error> {
        Ok(self.measure(sets, &self.domain(sets)?, Depth::Scores).scores)
    }

    /// Every measure, of all points together and of each class.
    ///
    /// # Errors
    /// As for [`scores`](Self::scores).
    pub fn report(&self, sets: &[PointSet]) -> Result<Report, Error> {
        let domain = self.domain(sets)?;
        let all = self.measure(sets, &domain, Depth::Everything);
        let classes = measure_classes(sets, &domain);
        Ok(Report {
            sets: sets.len(),
            domain,
            notes: self.notes(sets, &domain, &all),
            reconstruction: self.image.map(|image| Reconstruction::new(image, &sets[0], &domain)),
            points: sheet::points_panel(&sets[0], &domain, self.image.is_some()),
            all,
            classes,
        })
    }

    fn domain(&self, sets: &[PointSet]) -> Result<Domain, Error> {
        if sets.is_empty() {
            return Err(Error::NoPoints);
        }
        let values = self.image.map_or(&[][..], Raster::values);
        if let Some(value) = values.iter().find(|value| !(-0.001..=1.001).contains(*value)) {
            return Err(Error::Argument(format!("the darkness {value} is not between 0 and 1")));
        }
        let pixels = self.image.map(|image| [image.width() as f64, image.height() as f64]);
        let mut domain = Domain::resolve(self.origin, self.size.or(pixels), self.edges, sets)?;
        if domain.edges == Edges::Auto {
            domain.edges =
                self.image.map_or_else(|| seam::choose_edges(sets, &domain), |_| Edges::Window);
        }
        Ok(domain)
    }

    fn measure(&self, sets: &[PointSet], domain: &Domain, depth: Depth) -> Measures {
        let mut all = Measures::new(sets, domain, depth);
        if let Some(image) = self.image {
            let scores = &mut all.scores;
            [scores.psnr_half, scores.psnr_1, scores.psnr_2] = tone::psnr(image, sets, domain);
            let gaps: Vec<_> =
                sets.iter().filter_map(|set| gaps::measure(image, set, domain)).collect();
            scores.least_gap = mean(gaps.iter().map(|gaps| gaps.least));
            scores.median_gap = mean(gaps.iter().map(|gaps| gaps.median));
            scores.crowded = mean(gaps.iter().map(|gaps| gaps.crowded));
            scores.edge_gain =
                mean(sets.iter().filter_map(|set| tone::edge_gain(image, set, domain)));
        }
        all
    }

    fn notes(&self, sets: &[PointSet], domain: &Domain, all: &Measures) -> Vec<String> {
        let counts = || sets.iter().map(|set| set.points().len());
        let (fewest, most) = (counts().min().unwrap_or(0), counts().max().unwrap_or(0));
        let mut notes = Vec::new();
        let mut note = |applies: bool, text: &str| notes.extend(applies.then(|| text.to_owned()));
        note(
            domain.inferred,
            "The domain was inferred from the points. Give its size if you know it.",
        );
        note(
            self.image.is_some(),
            "Judge a stipple from PSNR on: the scores before it take the image's tones for noise.",
        );
        note(
            self.image.is_none() && leaves_a_side_empty(sets, domain, all.scores.count),
            "The points fill only part of the domain. Check its size and origin.",
        );
        note(
            most as f64 > 1.2 * fewest as f64,
            &format!(
                "The sets hold from {fewest} to {most} points, which smears the mean spectrum."
            ),
        );
        note(
            all.windows > 1,
            &format!("The spectrum is the mean of {} tapered windows per set.", all.windows),
        );
        note(all.scores.min_distance == Some(0.0), "Some points coincide.");
        note(all.spectrum().is_none(), "Too few points span the domain to give a spectrum.");
        notes
    }
}

/// A lone class would only repeat the measures of all points.
fn measure_classes(sets: &[PointSet], domain: &Domain) -> Vec<Measures> {
    let labels: BTreeSet<_> = sets.iter().flat_map(PointSet::labels).collect();
    let measure = |&label| {
        let members: Vec<_> = sets.iter().filter_map(|set| set.class(label)).collect();
        let mut measures = Measures::new(&members, domain, Depth::Everything);
        measures.label = Some(label.to_string());
        measures
    };
    labels.iter().filter(|_| labels.len() > 1).map(measure).collect()
}

/// Whether no point comes within two mean spacings of some edge.
fn leaves_a_side_empty(sets: &[PointSet], domain: &Domain, count: f64) -> bool {
    let sides = domain.spacings(count);
    [(0, 0.0), (0, 1.0), (1, 0.0), (1, 1.0)].into_iter().any(|(axis, edge)| {
        let mut points = sets.iter().flat_map(PointSet::points);
        points.all(|&point| (domain.unit(point)[axis] - edge).abs() * sides[axis] > 2.0)
    })
}
