//! Regions as a shape.

use bluegibbs_scatter::{Lumps, Place, Shape};
use rayon::prelude::*;

use crate::cells::Rows;
use crate::interior::Interior;
use crate::path::{Xy, length, minus, stretched};
use crate::surface::charted;
use crate::{Region, Surface};

/// The edge of a part is cut into at most this many pieces for each cell of its area. A sliver's
/// points lie much further apart than its area says.
const MOST_BORDER_CELLS: f64 = 16.0;

/// Regions on a surface, each a part with its own count. Every point is strictly inside its region.
pub struct Areas<S> {
    surface: S,
    /// `None` for a region without area.
    parts: Vec<Option<Part>>,
}

struct Part {
    interior: Interior,
    area: f64,
    density: f64,
}

impl<S> Areas<S> {
    /// A part for each region. They may overlap, and some may be empty.
    pub fn new<const D: usize>(surface: S, regions: &[Region]) -> Self
    where
        S: Surface<D>,
    {
        let part = |region| {
            let part =
                Part { interior: Interior::new(region)?, area: surface.area(region), density: 1.0 };
            (part.area > 0.0).then_some(part)
        };
        Self { surface, parts: regions.par_iter().map(part).collect() }
    }

    /// Gives each part a density from 0 to 1.
    #[must_use]
    pub fn densities(mut self, densities: &[f64]) -> Self {
        for (part, &density) in self.parts.iter_mut().zip(densities) {
            part.iter_mut().for_each(|part| part.density = density);
        }
        self
    }

    /// How far a part's points may be moved, in units of the chart, and still be inside it.
    pub fn margin(&self, part: usize) -> f64 {
        self.parts[part].as_ref().map_or(f64::INFINITY, |part| part.interior.margin)
    }

    /// The coordinates of a point of a part, with its longitude in the range that the part uses.
    pub fn coordinates<const D: usize>(&self, part: usize, at: [f64; D]) -> Xy
    where
        S: Surface<D>,
    {
        let Some(Part { interior, .. }) = &self.parts[part] else { return self.surface.chart(at) };
        charted(self.surface, at, interior.edges.bounds()).0
    }
}

impl<const D: usize, S: Surface<D>> Shape<D> for Areas<S> {
    fn dimension(&self) -> usize {
        2
    }

    fn parts(&self) -> usize {
        self.parts.len()
    }

    fn bounds(&self, part: usize) -> [[f64; D]; 2] {
        let bounds = |part: &Part| self.surface.bounds(part.interior.edges.bounds());
        self.parts[part].as_ref().map_or([[0.0; D]; 2], bounds)
    }

    fn mass(&self, part: usize) -> f64 {
        self.parts[part].as_ref().map_or(0.0, |part| part.area * part.density)
    }

    fn cut(&self, part: usize, lumps: &mut Lumps<D>) {
        let Some(Part { interior: Interior { edges, .. }, area, density }) = &self.parts[part]
        else {
            return;
        };
        let [low, high] = edges.bounds();
        let widest = |low: f64, high: f64| self.surface.scale(0.0_f64.clamp(low, high));
        let (scale, side) = (widest(low[1], high[1]), lumps.side_at(*density));
        let perimeter: f64 =
            edges.iter().map(|[from, to]| length(stretched(minus(to, from), scale))).sum();
        let most = MOST_BORDER_CELLS * (area / (side * side) + 16.0) + edges.count() as f64;
        let side = side.max(perimeter / most);
        let rows = Rows {
            corner: low,
            height: side / scale[1],
            width: |low, high| side / widest(low, high)[0],
        };
        rows.cut(edges, |centre, area| {
            let [across, up] = self.surface.scale(centre[1]);
            lumps.add_weighted(self.surface.lift(centre), area * across * up, *density, 0);
            !lumps.is_full()
        });
    }

    fn nearest(&self, part: usize, at: [f64; D], _: u32) -> Option<Place<D>> {
        let interior = &self.parts[part].as_ref()?.interior;
        let (near, far) = charted(self.surface, at, interior.edges.bounds());
        if interior.holds(near) {
            return Some(self.surface.settle(at));
        }
        let scale = self.surface.scale(near[1]);
        let feet = [near].into_iter().chain(far).filter_map(|at| interior.edges.nearest(at, scale));
        let (edge, share, _) = feet.min_by(|a, b| a.2.total_cmp(&b.2))?;
        Some(self.surface.settle(self.surface.lift(interior.beside(edge, share)?)))
    }

    fn is_even(&self, part: usize, at: [f64; D], radius: f64) -> bool {
        let Some(Part { interior, density, .. }) = &self.parts[part] else { return false };
        // Parts may overlap, so only a lone one is sure.
        self.parts.len() == 1 && *density == 1.0 && {
            let at = charted(self.surface, at, interior.edges.bounds()).0;
            let up = radius / self.surface.scale(0.0)[1];
            interior.edges.is_clear(at, [radius / self.surface.scale(at[1].abs() + up)[0], up])
        }
    }
}
