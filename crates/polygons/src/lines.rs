//! Paths as a shape.

use std::array::from_fn;

use bluegibbs_scatter::{Lumps, Place, Shape};
use rayon::prelude::*;

use crate::Surface;
use crate::edges::Edges;
use crate::path::{Path, Xy, length, minus, moved, stretched, subdivided};
use crate::surface::charted;

/// Paths on a surface, in parts that each have their own count.
pub struct Lines<S> {
    surface: S,
    parts: Vec<Part>,
}

struct Part {
    edges: Edges,
    length: f64,
    density: f64,
}

impl<S> Lines<S> {
    /// A part for each list of paths. A closed path repeats its first vertex.
    pub fn new<const D: usize>(surface: S, parts: &[Vec<Path>]) -> Self
    where
        S: Surface<D>,
    {
        let part = |paths: &Vec<Path>| {
            let paths: Vec<_> = paths.iter().map(|path| subdivided(path, S::STRAIGHT)).collect();
            let edges = Edges::of_lines(&paths);
            let length = edges.iter().fold(0.0, |sum, edge| sum + length_on(surface, edge));
            Part { edges, length, density: 1.0 }
        };
        Self { surface, parts: parts.par_iter().map(part).collect() }
    }

    /// Gives each part a density from 0 to 1.
    #[must_use]
    pub fn densities(mut self, densities: &[f64]) -> Self {
        self.parts.iter_mut().zip(densities).for_each(|(part, &density)| part.density = density);
        self
    }

    /// The coordinates of a point of a part, with its longitude in the range that the part uses.
    pub fn coordinates<const D: usize>(&self, part: usize, at: [f64; D]) -> Xy
    where
        S: Surface<D>,
    {
        charted(self.surface, at, self.parts[part].edges.bounds()).0
    }
}

fn length_on<const D: usize>(surface: impl Surface<D>, [from, to]: [Xy; 2]) -> f64 {
    length(stretched(minus(to, from), surface.scale(from[1].midpoint(to[1]))))
}

impl<const D: usize, S: Surface<D>> Shape<D> for Lines<S> {
    fn dimension(&self) -> usize {
        1
    }

    fn parts(&self) -> usize {
        self.parts.len()
    }

    fn bounds(&self, part: usize) -> [[f64; D]; 2] {
        self.surface.bounds(self.parts[part].edges.bounds())
    }

    fn mass(&self, part: usize) -> f64 {
        self.parts[part].length * self.parts[part].density
    }

    fn cut(&self, part: usize, lumps: &mut Lumps<D>) {
        let Part { edges, density, .. } = &self.parts[part];
        for edge @ [from, to] in edges.iter() {
            let length = length_on(self.surface, edge);
            let count = (length / lumps.side_at(*density)).ceil();
            for index in 0..count as u64 {
                let centre = moved(from, minus(to, from), (index as f64 + 0.5) / count);
                lumps.add_weighted(self.surface.lift(centre), length / count, *density, 0);
                if lumps.is_full() {
                    return;
                }
            }
        }
    }

    fn nearest(&self, part: usize, at: [f64; D], _: u32) -> Option<Place<D>> {
        let edges = &self.parts[part].edges;
        let (near, far) = charted(self.surface, at, edges.bounds());
        let scale = self.surface.scale(near[1]);
        let feet = [near].into_iter().chain(far).filter_map(|at| edges.nearest(at, scale));
        let (edge, share, _) = feet.min_by(|a, b| a.2.total_cmp(&b.2))?;
        let [from, to] = edges.get(edge);
        let [at, from, to] =
            [moved(from, minus(to, from), share), from, to].map(|at| self.surface.lift(at));
        Some(Place::new(at).along(from_fn(|axis| to[axis] - from[axis])))
    }
}
