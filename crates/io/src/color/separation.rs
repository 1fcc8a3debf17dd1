//! Splits a colour into shares of inks that lie side by side.
//!
//! Colours are vectors from the paper's colour, so the mixtures form the convex hull of the origin
//! and the inks. The nearest mixture lies in a simplex of at most four of these corners, and there
//! are few enough simplices to try them all.

use super::{Cube, dot};

const TABLE_STEPS: usize = 16;

/// Decides between mixtures that are equally near, for the one with the least ink. That is what
/// sends greys to black ink alone.
const INK_COST: f64 = 1e-7;

pub(crate) struct Separation {
    /// The inks, and last the paper.
    pub(super) corners: Vec<[f64; 3]>,
    /// Those of fewer corners first, each with its corners in order.
    pub(super) simplices: Vec<Simplex>,
}

/// A base corner and up to three edges from it.
#[derive(Clone, PartialEq)]
pub(super) struct Simplex {
    pub base: usize,
    /// Each edge's far corner, and its vector in the basis dual to the edges.
    pub edges: Vec<(usize, [f64; 3])>,
}

pub(super) fn add_scaled(a: [f64; 3], factor: f64, b: [f64; 3]) -> [f64; 3] {
    [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]]
}

impl Separation {
    pub(crate) fn new(inks: &[[f64; 3]]) -> Self {
        let corners = [inks, &[[0.0; 3]]].concat();
        let simplices =
            (0..corners.len()).map(|base| Simplex { base, edges: Vec::new() }).collect();
        let mut this = Self { corners, simplices };
        let mut next = 0;
        while let Some(simplex) = this.simplices.get(next).cloned() {
            if simplex.edges.len() < 3 {
                let last = simplex.edges.last().map_or(simplex.base, |edge| edge.0);
                let larger =
                    (last + 1..this.corners.len()).filter_map(|end| this.extend(&simplex, end));
                this.simplices.extend(larger.collect::<Vec<_>>());
            }
            next += 1;
        }
        this
    }

    pub(crate) fn tabulate(&self) -> Cube {
        Cube::new(TABLE_STEPS, self.corners.len() - 1, |color, shares| self.split(color, shares))
    }

    /// The weights of the far corners at the point of the simplex's span nearest to `color`, and
    /// the vector from that point to `color`.
    #[inline]
    pub(super) fn project(&self, simplex: &Simplex, color: [f64; 3]) -> ([f64; 3], [f64; 3]) {
        let base = self.corners[simplex.base];
        let offset = add_scaled(color, -1.0, base);
        let (mut weights, mut residual) = ([0.0; 3], offset);
        for (weight, &(end, dual)) in weights.iter_mut().zip(&simplex.edges) {
            *weight = dot(dual, offset);
            residual = add_scaled(residual, -*weight, add_scaled(self.corners[end], -1.0, base));
        }
        (weights, residual)
    }

    /// The simplex with one more corner, unless that corner lies in its span.
    fn extend(&self, simplex: &Simplex, end: usize) -> Option<Simplex> {
        let (weights, normal) = self.project(simplex, self.corners[end]);
        let square = dot(normal, normal);
        (square > 1e-10).then(|| {
            let dual = normal.map(|component| component / square);
            let edges = simplex.edges.iter().zip(weights);
            let edges =
                edges.map(|(&(corner, old), weight)| (corner, add_scaled(old, -weight, dual)));
            Simplex { base: simplex.base, edges: edges.chain([(end, dual)]).collect() }
        })
    }

    fn split(&self, color: [f64; 3], shares: &mut [u16]) {
        let paper = shares.len();
        let mut best = (f64::INFINITY, [(paper, 0.0); 4]);
        for simplex in &self.simplices {
            let (weights, residual) = self.project(simplex, color);
            let mut mixture = [(simplex.base, 1.0 - weights.iter().sum::<f64>()); 4];
            for (index, weight) in weights.into_iter().enumerate() {
                mixture[index] = (simplex.edges.get(index).map_or(paper, |edge| edge.0), weight);
            }
            if mixture.iter().all(|&(_, weight)| weight > -1e-9) {
                let ink: f64 =
                    mixture.iter().filter(|part| part.0 != paper).map(|part| part.1).sum();
                let cost = dot(residual, residual) + INK_COST * ink;
                if cost < best.0 {
                    best = (cost, mixture);
                }
            }
        }
        for (ink, weight) in best.1.into_iter().filter(|part| part.0 != paper) {
            // Rounded down, but for the error of the arithmetic, so that the sum stays within 1.
            shares[ink] = (weight * 65535.0 + 1e-3) as u16;
        }
    }
}
