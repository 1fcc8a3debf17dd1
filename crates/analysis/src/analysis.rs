//! The settings of an analysis, and the two ways to run it.

use std::collections::BTreeSet;

use crate::fill::Fill;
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
        Ok(self.measure(sets, &self.scope(sets)?, Depth::Scores).scores)
    }

    /// Every measure, of all points together and of each class.
    ///
    /// # Errors
    /// As for [`scores`](Self::scores).
    pub fn report(&self, sets: &[PointSet]) -> Result<Report, Error> {
        let scope = self.scope(sets)?;
        let all = self.measure(sets, &scope, Depth::Everything);
        let (domain, classes) = (scope.domain, measure_classes(sets, &scope));
        Ok(Report {
            sets: sets.len(),
            domain: scope.inside.unwrap_or(domain),
            notes: self.notes(sets, &scope, &all),
            reconstruction: self.image.map(|image| Reconstruction::new(image, &sets[0], &domain)),
            points: sheet::points_panel(&sets[0], &domain, self.image.is_some()),
            all,
            classes,
        })
    }

    fn scope(&self, sets: &[PointSet]) -> Result<Scope, Error> {
        if sets.is_empty() {
            return Err(Error::NoPoints);
        }
        let values = self.image.map_or(&[][..], Raster::values);
        if let Some(value) = values.iter().find(|value| !(-0.001..=1.001).contains(*value)) {
            return Err(Error::Argument(format!("the darkness {value} is not between 0 and 1")));
        }
        let pixels = self.image.map(|image| [image.width() as f64, image.height() as f64]);
        let mut domain = Domain::resolve(self.origin, self.size.or(pixels), self.edges, sets)?;
        let fill = self.image.is_none().then(|| Fill::of_part(sets, &domain)).flatten();
        let is_partial =
            fill.is_some() || (self.image.is_none() && leaves_a_side_empty(sets, &domain));
        let inside = fill.filter(|_| self.edges == Edges::Auto).and_then(|fill| fill.window());
        if domain.edges == Edges::Auto {
            // Where no points meet at the edges, that none collide there is no sign of a torus.
            let is_window = is_partial || self.image.is_some();
            domain.edges =
                if is_window { Edges::Window } else { seam::choose_edges(sets, &domain) };
        }
        Ok(Scope { domain, is_partial, inside })
    }

    fn measure(&self, sets: &[PointSet], scope: &Scope, depth: Depth) -> Measures {
        let (mut all, domain) = (scope.measure(sets, depth), &scope.domain);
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

    fn notes(&self, sets: &[PointSet], scope: &Scope, all: &Measures) -> Vec<String> {
        let counts = || sets.iter().map(|set| set.points().len());
        let (fewest, most) = (counts().min().unwrap_or(0), counts().max().unwrap_or(0));
        let mut notes = Vec::new();
        let mut note = |applies: bool, text: &str| notes.extend(applies.then(|| text.to_owned()));
        note(
            scope.domain.inferred && scope.inside.is_none(),
            "The domain was inferred from the points. Give its size if you know it.",
        );
        note(
            self.image.is_some(),
            "Judge a stipple from PSNR on: the scores before it take the image's tones for noise.",
        );
        note(
            scope.is_partial,
            match (scope.inside, self.edges) {
                (Some(_), _) => {
                    "The points fill only part of their box, so every score but the count is that \
                     of the largest rectangle that they fill. State the edges to measure the box."
                }
                (None, Edges::Auto) => {
                    "The points fill only part of the domain, so it was taken for a window. Its \
                     empty parts count as noise: check its size and origin."
                }
                (None, _) => "The points fill only part of the domain. Check its size and origin.",
            },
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

/// What is measured.
struct Scope {
    domain: Domain,
    /// Whether the points fill only part of the domain.
    is_partial: bool,
    /// The window in that part, if it stands for the whole.
    inside: Option<Domain>,
}

impl Scope {
    fn measure(&self, sets: &[PointSet], depth: Depth) -> Measures {
        let Some(window) = &self.inside else { return Measures::new(sets, &self.domain, depth) };
        let crop = |set: &PointSet| {
            PointSet::new(set.points().iter().copied().filter(|&point| window.holds(point))).ok()
        };
        let cropped = Vec::from_iter(sets.iter().filter_map(crop));
        if cropped.is_empty() {
            return Measures::new(sets, &self.domain, depth);
        }
        let mut measures = Measures::new(&cropped, window, depth);
        measures.scores.count = mean_count(sets);
        measures
    }
}

fn mean_count(sets: &[PointSet]) -> f64 {
    mean(sets.iter().map(|set| set.points().len() as f64)).unwrap_or(0.0)
}

/// A lone class would only repeat the measures of all points.
fn measure_classes(sets: &[PointSet], scope: &Scope) -> Vec<Measures> {
    let labels: BTreeSet<_> = sets.iter().flat_map(PointSet::labels).collect();
    let measure = |&label| {
        let members: Vec<_> = sets.iter().filter_map(|set| set.class(label)).collect();
        let mut measures = scope.measure(&members, Depth::Everything);
        measures.label = Some(label.to_string());
        measures
    };
    labels.iter().filter(|_| labels.len() > 1).map(measure).collect()
}

/// Whether no point comes within two mean spacings of some edge.
fn leaves_a_side_empty(sets: &[PointSet], domain: &Domain) -> bool {
    let sides = domain.spacings(mean_count(sets));
    [(0, 0.0), (0, 1.0), (1, 0.0), (1, 1.0)].into_iter().any(|(axis, edge)| {
        let mut points = sets.iter().flat_map(PointSet::points);
        points.all(|&point| (domain.unit(point)[axis] - edge).abs() * sides[axis] > 2.0)
    })
}
