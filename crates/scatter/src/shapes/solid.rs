//! The space that a mesh encloses.

use std::array::from_fn;

use rayon::prelude::*;

use crate::error::require;
use crate::vector::{
    Bounds, around, dot, greater, length, lesser, longest_side, minus, moved, unit,
};
use crate::{Error, Lumps, Mesh, Place, Shape};

/// Three unit directions at right angles. Models seldom have a wall along any of them.
const AXES: [[f64; 3]; 3] = [
    [108.0 / 181.0, -96.0 / 181.0, -109.0 / 181.0],
    [19.0 / 181.0, 144.0 / 181.0, -108.0 / 181.0],
    [144.0 / 181.0, 53.0 / 181.0, 96.0 / 181.0],
];
/// The volume is measured along at least this many lines that meet the mesh.
const LINES: u64 = 1 << 13;
/// The mesh is open if more than this share of the lines enter it and never leave.
const MOST_LEAKS: f64 = 1.0 / 3.0;
/// Points keep this share of the mesh's size between them and its surface.
const CLEARANCE: f64 = 1e-6;

/// The inside of a mesh: where a ray crosses its surface an odd number of times on its way out.
///
/// The direction of faces does not matter. Small holes do not either, since a line that has passed
/// through one is not trusted. A closed mesh within another is a cavity.
pub struct Solid {
    mesh: Mesh,
    volume: f64,
    /// The bounds along [`AXES`], from the mesh's least corner.
    turned: Bounds<3>,
}

impl Solid {
    /// # Errors
    /// The mesh encloses nothing, or is mostly open.
    pub fn new(mesh: Mesh) -> Result<Self, Error> {
        let origin = mesh.tree.bounds()[0];
        let corners = mesh.triangles.iter().flat_map(|triangle| triangle.0);
        let turned = around(corners.map(|at| AXES.map(|axis| dot(minus(at, origin), axis))));
        let mut solid = Self { mesh, volume: 0.0, turned };
        let (mut hits, mut leaks) = (0, 0);
        for across in [256.0, 1024.0, 2048.0] {
            let pitch = longest_side(turned) / across;
            let row = |row| {
                let (mut depth, mut hits, mut leaks) = (0.0, 0_u64, 0_u64);
                solid.lines(row, pitch, |from, crossings| {
                    solid.spans(from, crossings, pitch, |start, end| depth += end - start);
                    (hits, leaks) = (hits + 1, leaks + crossings.len() as u64 % 2);
                });
                (depth * pitch * pitch, hits, leaks)
            };
            let rows: Vec<_> = (0..solid.lines_along(1, pitch)).into_par_iter().map(row).collect();
            (solid.volume, hits, leaks) =
                rows.into_iter().fold((0.0, 0, 0), |a, b| (a.0 + b.0, a.1 + b.1, a.2 + b.2));
            if hits >= LINES {
                break;
            }
        }
        let least = 4.0 * solid.clearance() * solid.mesh.area();
        require!(
            solid.volume > least && leaks as f64 <= MOST_LEAKS * hits as f64,
            Shape,
            "the mesh encloses nothing: it is open or flat"
        );
        Ok(solid)
    }

    /// The volume, as measured along many lines: to about a part in a thousand.
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// Whether a place is inside.
    pub fn contains(&self, at: [f64; 3]) -> bool {
        let verdict = |way| {
            let mut is_odd = [false; 2];
            self.cross(at, way, |depth| is_odd[usize::from(depth > 0.0)] ^= true);
            (is_odd[0] == is_odd[1]).then_some(is_odd[0])
        };
        AXES.into_iter().find_map(verdict).unwrap_or(false)
    }

    fn clearance(&self) -> f64 {
        CLEARANCE * longest_side(self.turned)
    }

    /// Visits the depth of each crossing of the surface along a whole line.
    fn cross(&self, from: [f64; 3], way: [f64; 3], mut visit: impl FnMut(f64)) {
        let (slopes, slack) = (way.map(f64::recip), self.clearance());
        let meets = |[low, high]: &Bounds<3>| {
            let (mut enters, mut leaves) = (f64::NEG_INFINITY, f64::INFINITY);
            for axis in 0..3 {
                let [a, b] = [low, high].map(|side| (side[axis] - from[axis]) * slopes[axis]);
                (enters, leaves) = (greater(enters, lesser(a, b)), lesser(leaves, greater(a, b)));
            }
            enters <= leaves + slack
        };
        self.mesh.tree.each(meets, |piece| {
            self.mesh.triangles[piece].crossing(from, way).into_iter().for_each(&mut visit);
        });
    }

    fn lines_along(&self, axis: usize, pitch: f64) -> usize {
        ((self.turned[1][axis] - self.turned[0][axis]) / pitch).ceil() as usize
    }

    /// Visits a row of lines along the last axis that meet the mesh, with their crossings in order.
    fn lines(&self, row: usize, pitch: f64, mut visit: impl FnMut([f64; 3], &[f64])) {
        let offset =
            |axis: usize, index: usize| self.turned[0][axis] + (index as f64 + 0.5) * pitch;
        let start = moved(self.mesh.tree.bounds()[0], AXES[1], offset(1, row));
        let mut crossings = Vec::new();
        for column in 0..self.lines_along(0, pitch) {
            let from = moved(start, AXES[0], offset(0, column));
            crossings.clear();
            self.cross(from, AXES[2], |depth| crossings.push(depth));
            crossings.sort_unstable_by(f64::total_cmp);
            if !crossings.is_empty() {
                visit(from, &crossings);
            }
        }
    }

    /// Visits the stretches of a line that are inside. One that leaks is tried at every `step`.
    fn spans(&self, from: [f64; 3], crossings: &[f64], step: f64, mut visit: impl FnMut(f64, f64)) {
        if let (pairs, []) = crossings.as_chunks() {
            return pairs.iter().for_each(|&[start, end]| visit(start, end));
        }
        let ends = [&[self.turned[0][2]], crossings, &[self.turned[1][2]]].concat();
        for pair in ends.windows(2) {
            let steps = lesser(((pair[1] - pair[0]) / step).ceil(), 16.0);
            let depth = |index: f64| pair[0] + (pair[1] - pair[0]) * index / steps;
            for index in (0..steps as u32).map(f64::from) {
                if self.contains(moved(from, AXES[2], depth(index + 0.5))) {
                    visit(depth(index), depth(index + 1.0));
                }
            }
        }
    }

    /// Whether no face comes within `radius` of a place.
    fn is_clear(&self, at: [f64; 3], radius: f64) -> bool {
        let mut reach = radius * radius;
        self.mesh.tree.search(at, reach, |piece| {
            if reach > 0.0 && self.mesh.triangles[piece].nearest(at).1 < reach {
                reach = 0.0;
            }
            reach
        });
        reach > 0.0
    }
}

impl Shape<3> for Solid {
    fn dimension(&self) -> usize {
        3
    }

    fn bounds(&self, _: usize) -> [[f64; 3]; 2] {
        self.mesh.tree.bounds()
    }

    fn mass(&self, _: usize) -> f64 {
        self.volume
    }

    fn cut(&self, _: usize, lumps: &mut Lumps<3>) {
        // A few points in a thin solid would miss most of it with lines a lump apart.
        let side = lumps.side();
        let pitch = lesser(0.7 * side, longest_side(self.turned) / 64.0);
        lumps.in_parallel(self.lines_along(1, pitch), |row, lumps| {
            self.lines(row, pitch, |from, crossings| {
                self.spans(from, crossings, side, |start, end| {
                    let count = ((end - start) / side).ceil();
                    let depth = (end - start) / count;
                    for index in 0..count as u64 {
                        let centre = moved(from, AXES[2], start + (index as f64 + 0.5) * depth);
                        lumps.add(centre, pitch * pitch * depth, 0);
                    }
                });
            });
        });
    }

    fn nearest(&self, _: usize, at: [f64; 3], piece: u32) -> Option<Place<3>> {
        let clearance = self.clearance();
        let is_inside = |at| self.contains(at) && self.is_clear(at, clearance);
        if is_inside(at) {
            return Some(Place::new(at).on_piece(piece));
        }
        // Just past the surface: straight on, or else to either side of the face.
        let (surface, piece) = self.mesh.search(at, piece as usize);
        let (onward, normal) = (minus(surface, at), unit(self.mesh.triangles[piece].normal()));
        let depth = greater(8.0 * clearance, 0.01 * length(onward));
        let ways = [unit(onward), normal, from_fn(|axis| -normal[axis])];
        let inside =
            ways.into_iter().map(|way| moved(surface, way, depth)).find(|&at| is_inside(at));
        inside.map(|at| Place::new(at).on_piece(piece as u32))
    }

    fn is_even(&self, _: usize, at: [f64; 3], radius: f64) -> bool {
        self.is_clear(at, radius)
    }
}
