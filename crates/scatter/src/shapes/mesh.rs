//! The surface of a soup of triangles.

use rayon::prelude::*;

use super::triangle::Triangle;
use crate::error::require;
use crate::lumps::{FINER, slice};
use crate::tree::{Tree, sorted};
use crate::vector::{around, greater, minus, moved, unit};
use crate::{Error, Lumps, Place, Scattered, Shape};

const LEAF: usize = 4;
/// The triangles that one job cuts.
const JOB: usize = 512;
/// A density is tried at about this many places, to find its peak and its sum.
const TRIALS: f64 = 262_144.0;

type Density = dyn Fn(usize, [f64; 3]) -> f64 + Send + Sync;

struct Weighting {
    density: Box<Density>,
    /// The highest density that was found, on the mesh and on each triangle.
    peak: f64,
    peaks: Vec<f64>,
}

/// The surface of any soup of triangles: it may be open, or not a manifold.
///
/// Faces without area are left out. Faces with the same three corners, as models have for the two
/// sides of a leaf, count once.
pub struct Mesh {
    pub(super) triangles: Vec<Triangle>,
    /// The caller's number for each triangle.
    faces: Vec<u32>,
    pub(super) tree: Tree<3>,
    area: f64,
    mass: f64,
    weighting: Option<Weighting>,
}

/// Where on a [`Mesh`] a point lies.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Foot {
    /// The index of its face.
    pub face: usize,
    /// The weights of that face's three corners, which add up to 1.
    pub barycentric: [f64; 3],
    /// The face's unit normal, on the side from which it runs anticlockwise.
    pub normal: [f64; 3],
}

impl Mesh {
    /// Each face is three indices into `vertices`.
    ///
    /// # Errors
    /// An index is out of range, a corner is not finite, or no face has any area.
    pub fn new(vertices: &[[f64; 3]], faces: &[[u32; 3]]) -> Result<Self, Error> {
        require!(!faces.is_empty(), Shape, "the mesh is empty: it has no faces");
        require!(u32::try_from(faces.len()).is_ok(), Shape, "the mesh has too many faces");
        for (face, corners) in faces.iter().enumerate() {
            for &index in corners {
                let (vertex, all) = (vertices.get(index as usize), vertices.len());
                require!(
                    vertex.is_some(),
                    Shape,
                    "face {face} names vertex {index}, which is out of range: there are {all}"
                );
                require!(
                    vertices[index as usize].iter().all(|x| x.abs() <= 1e50),
                    Shape,
                    "vertex {index} is not a finite place: {:?}",
                    vertices[index as usize]
                );
            }
        }
        let triangle = |face: &[u32; 3]| Triangle(face.map(|index| vertices[index as usize]));
        Self::of(faces.len(), |face| (triangle(&faces[face]), face as u32))
    }

    /// Sorts triangles and their numbers into a tree.
    fn of(count: usize, face: impl Fn(usize) -> (Triangle, u32) + Sync) -> Result<Self, Error> {
        let centre = |index| {
            let [low, high] = around(face(index).0.0);
            moved(low, minus(high, low), 0.5)
        };
        let bounds = around((0..count).map(centre));
        let mut order = sorted((0..count).into_par_iter().map(centre), bounds);
        // Twins have the same box, and so the same key.
        let corners = |&(key, index): &(u64, u32)| {
            let mut corners = face(index as usize).0.0.map(|at| at.map(|x| (x + 0.0).to_bits()));
            corners.sort_unstable();
            (key, corners)
        };
        let runs = order.chunk_by_mut(|a, b| a.0 == b.0);
        runs.filter(|run| run.len() > 2).for_each(|run| run.sort_by_key(corners));
        order.dedup_by(|next, last| next.0 == last.0 && corners(next) == corners(last));
        order.retain(|&(_, index)| face(index as usize).0.area() > 1e-140);
        require!(!order.is_empty(), Shape, "the mesh is empty: none of its faces has any area");

        let (triangles, faces): (Vec<_>, _) =
            order.par_iter().map(|&(_, index)| face(index as usize)).unzip();
        let keys: Vec<u64> = order.into_iter().map(|(key, _)| key).collect();
        let tree = Tree::new(&keys, LEAF, |piece| around(triangles[piece].0));
        let area = triangles.iter().map(Triangle::area).sum();
        Ok(Self { triangles, faces, tree, area, mass: area, weighting: None })
    }

    /// Makes the density of points follow a function of a face's index and the weights of its
    /// corners. Only its proportions matter. Faces on which it is zero get no points.
    ///
    /// # Errors
    /// The function is negative or not finite somewhere, or zero everywhere.
    pub fn weighted(
        self,
        density: impl Fn(usize, [f64; 3]) -> f64 + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        let side = (self.area / TRIALS).sqrt();
        let survey = |(triangle, &face): (&Triangle, &u32)| {
            let (mut peak, mut mass, mut fault) = (0.0, 0.0, None);
            // A sliver is not tried all along its length.
            let longest = crate::vector::longest_side(around(triangle.0));
            let pieces = 4.0 + 4.0 * triangle.area() / (side * side);
            slice(triangle.0, greater(side, longest / pieces), |at, area| {
                let value = density(face as usize, triangle.barycentric(at));
                (peak, mass) = (greater(peak, value), mass + value * area);
                fault = (!(0.0..=1e100).contains(&value)).then_some(value);
                fault.is_none()
            });
            fault.map_or(Ok((peak, mass)), |value| Err((face, value)))
        };
        let found: Vec<_> = self.triangles.par_iter().zip(&self.faces).map(survey).collect();
        let found = found.into_iter().collect::<Result<Vec<_>, _>>().map_err(|(face, value)| {
            Error::Shape(format!("a weight on face {face} is {value}, not a number from 0 up"))
        })?;
        let live: Vec<usize> = (0..found.len()).filter(|&piece| found[piece].0 > 0.0).collect();
        require!(!live.is_empty(), Shape, "the weight is zero all over the mesh");

        let mesh = Self::of(live.len(), |index| (self.triangles[live[index]], live[index] as u32))?;
        let peaks: Vec<f64> = mesh.faces.iter().map(|&piece| found[piece as usize].0).collect();
        let peak = peaks.iter().copied().fold(0.0, greater);
        Ok(Self {
            faces: mesh.faces.iter().map(|&piece| self.faces[piece as usize]).collect(),
            area: self.area,
            mass: found.iter().map(|(_, mass)| mass).sum::<f64>() / peak,
            weighting: Some(Weighting { density: Box::new(density), peak, peaks }),
            ..mesh
        })
    }

    /// The area of the surface.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// The face under a point that was scattered over this mesh, from its position and its piece.
    ///
    /// # Panics
    /// The piece is of another shape.
    pub fn foot(&self, position: [f64; 3], piece: u32) -> Foot {
        let triangle = &self.triangles[piece as usize];
        Foot {
            face: self.faces[piece as usize] as usize,
            barycentric: triangle.barycentric(position),
            normal: unit(triangle.normal()).map(|x| x + 0.0),
        }
    }

    /// The face under each of the points that were scattered over this mesh.
    ///
    /// # Panics
    /// They were scattered over another shape.
    pub fn feet(&self, points: &Scattered<3>) -> Vec<Foot> {
        let places = points.positions().par_iter().zip(points.pieces());
        places.map(|(&at, &piece)| self.foot(at, piece)).collect()
    }

    /// The distance from a place to the surface.
    pub fn distance(&self, at: [f64; 3]) -> f64 {
        crate::vector::length(minus(self.search(at, 0).0, at))
    }

    /// The nearest place of all, and its piece.
    pub(super) fn search(&self, at: [f64; 3], first: usize) -> ([f64; 3], usize) {
        let ((mut place, mut reach), mut piece) = (self.triangles[first].nearest(at), first);
        self.tree.search(at, reach, |other| {
            let (near, distance) = self.triangles[other].nearest(at);
            if distance < reach {
                (place, reach, piece) = (near, distance, other);
            }
            reach
        });
        (place, piece)
    }

    fn cut_one(&self, piece: usize, lumps: &mut Lumps<3>) {
        let triangle = &self.triangles[piece];
        let Some(Weighting { density, peak, peaks }) = &self.weighting else {
            return lumps.add_triangle(triangle.0, piece as u32);
        };
        slice(triangle.0, FINER * lumps.side_at(peaks[piece] / peak), |at, area| {
            let value = density(self.faces[piece] as usize, triangle.barycentric(at));
            lumps.add_weighted(at, area, value / peak, piece as u32);
            !lumps.is_full()
        });
    }
}

impl Shape<3> for Mesh {
    fn dimension(&self) -> usize {
        2
    }

    fn bounds(&self, _: usize) -> [[f64; 3]; 2] {
        self.tree.bounds()
    }

    fn mass(&self, _: usize) -> f64 {
        self.mass
    }

    fn cut(&self, _: usize, lumps: &mut Lumps<3>) {
        let count = self.triangles.len();
        let each = (count / 16).clamp(1, JOB);
        lumps.in_parallel(count.div_ceil(each), |job, lumps| {
            (job * each..count.min((job + 1) * each)).for_each(|piece| self.cut_one(piece, lumps));
        });
    }

    /// A point that is still over its triangle stays on it.
    fn nearest(&self, _: usize, at: [f64; 3], piece: u32) -> Option<Place<3>> {
        let piece = piece as usize;
        let stays = self.triangles[piece].foot(at).map(|foot| (foot, piece));
        let (place, piece) = stays.unwrap_or_else(|| self.search(at, piece));
        Some(Place::new(place).across(self.triangles[piece].normal()).on_piece(piece as u32))
    }
}
