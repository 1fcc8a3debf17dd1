//! A shape's mass, as weighted places about half a spacing apart.

use std::array::from_fn;

use rayon::prelude::*;

use crate::dice::Dice;
use crate::frame::Frame;
use crate::vector::{dot, greater, length, minus, moved, power, root, scaled, square, z_order};

/// Pieces are merged in batches of this many, while they are still in the cache.
const BATCH: usize = 4096;
/// The jobs that run between two looks at the room.
const WAVE: usize = 32;
/// Triangles are cut this much finer than the cubes, so that the lumps are alike in shape.
pub(crate) const FINER: f64 = 0.7;
/// No cube is more than 2 to this power times the least.
const COARSEST: u8 = 12;

/// The mass of a part within one cube.
#[derive(Clone, Copy)]
pub(crate) struct Lump<const D: usize> {
    /// The cube's number along the Z-order curve.
    key: u64,
    /// The centre of mass.
    pub(crate) at: [i32; D],
    pub(crate) mass: f32,
    pub(crate) piece: u32,
    /// How often the cube was doubled, for a low density.
    pub(crate) level: u8,
    /// Whether the density is below 1.
    pub(crate) is_weighted: bool,
}

/// Takes the pieces of a [`Shape`](crate::Shape), and merges those that share a small cube.
pub struct Lumps<const D: usize> {
    frame: Frame<D>,
    corner: [f64; D],
    side: f64,
    dimension: usize,
    /// The most lumps. If there are more, the part is cut again more coarsely.
    room: usize,
    lumps: Vec<Lump<D>>,
    /// Where the batch starts that is not merged yet.
    fresh: usize,
    is_full: bool,
}

impl<const D: usize> Lumps<D> {
    pub(crate) fn new(
        frame: Frame<D>,
        corner: [f64; D],
        side: f64,
        dimension: usize,
        room: usize,
    ) -> Self {
        Self { frame, corner, side, dimension, room, lumps: Vec::new(), fresh: 0, is_full: false }
    }

    /// The widest that a piece may be where the density is 1. The cubes have this side, and start
    /// at the least corner of the part's bounds.
    pub fn side(&self) -> f64 {
        self.side
    }

    /// The widest that a piece may be at a density from 0 to 1.
    pub fn side_at(&self, density: f64) -> f64 {
        self.side / root(density, self.dimension)
    }

    /// Whether the pieces are too many, as those of a very thin shape can be. A shape may then
    /// stop, and will be asked again with a longer side.
    pub fn is_full(&self) -> bool {
        self.is_full
    }

    /// Adds a piece by its centre and its length, area or volume. `piece` is the shape's own number
    /// for what lies there, which comes back to [`Shape::nearest`](crate::Shape::nearest).
    pub fn add(&mut self, centre: [f64; D], measure: f64, piece: u32) {
        self.add_weighted(centre, measure, 1.0, piece);
    }

    /// Adds a piece that has a density from 0 to 1.
    pub fn add_weighted(&mut self, centre: [f64; D], measure: f64, density: f64, piece: u32) {
        let mass = (measure * density / power(self.side, self.dimension)) as f32;
        if !mass.is_normal() || mass < 0.0 || self.is_full {
            return;
        }
        let is_weighted = density < 0.999;
        let doublings = || 0.35 - libm::log2(density) / self.dimension as f64;
        let level = if is_weighted { (doublings() as u8).min(COARSEST) } else { 0 };
        let cubes = scaled(minus(centre, self.corner), self.side.recip());
        let key = z_order(cubes.map(|cubes| (cubes as i64 >> level << level) as u64));
        self.lumps.push(Lump { key, at: self.frame.fix(centre), mass, piece, level, is_weighted });
        if self.lumps.len() >= self.fresh + BATCH {
            self.merge_from(self.fresh);
            self.check_room();
        }
    }

    /// Cuts a straight line into pieces, and adds them.
    pub fn add_segment(&mut self, [from, to]: [[f64; D]; 2], piece: u32) {
        let way = minus(to, from);
        let count = (length(way) / self.side).ceil();
        for index in 0..count as u64 {
            self.add(moved(from, way, (index as f64 + 0.5) / count), length(way) / count, piece);
            if self.is_full {
                return;
            }
        }
    }

    /// Cuts a triangle into pieces, and adds them.
    pub fn add_triangle(&mut self, corners: [[f64; D]; 3], piece: u32) {
        slice(corners, FINER * self.side, |centre, area| {
            self.add(centre, area, piece);
            !self.is_full
        });
    }

    /// Runs `job` for each number below `jobs`, on many threads.
    pub fn in_parallel(&mut self, jobs: usize, job: impl Fn(usize, &mut Self) + Sync) {
        let (empty, mut done) = (Self { lumps: Vec::new(), fresh: 0, ..*self }, Vec::new());
        let run = |index| {
            let mut own = Self { lumps: Vec::new(), ..empty };
            job(index, &mut own);
            own.merge_from(own.fresh);
            own
        };
        // One thread takes in the last wave while the others begin the next.
        for first in (0..jobs + WAVE).step_by(WAVE) {
            let wave = || (first..jobs.min(first + WAVE)).into_par_iter().map(run).collect();
            ((), done) = rayon::join(|| self.take_in(done), wave);
            if self.is_full {
                return;
            }
        }
    }

    fn take_in(&mut self, wave: Vec<Self>) {
        for own in wave {
            self.is_full |= own.is_full;
            self.lumps.extend(own.lumps);
        }
        self.fresh = self.lumps.len();
        self.check_room();
    }

    /// The lumps along the Z-order curve, unless they are too many.
    pub(crate) fn finish(mut self) -> Option<Vec<Lump<D>>> {
        self.merge_from(0);
        self.lumps.shrink_to_fit();
        (!self.is_full && self.lumps.len() <= self.room).then_some(self.lumps)
    }

    /// Batches may share cubes, so the lumps are too many only if they still are when all are merged.
    fn check_room(&mut self) {
        if self.lumps.len() > (self.room + self.room / 4).max(16 * BATCH) {
            self.merge_from(0);
            self.is_full |= self.lumps.len() > self.room;
        }
    }

    fn merge_from(&mut self, first: usize) {
        let lumps = &mut self.lumps[first..];
        // A stable sort has one result, however the library goes about it.
        if lumps.len() > 4 * BATCH {
            lumps.par_sort_by_key(|lump| lump.key);
        } else {
            lumps.sort_by_key(|lump| lump.key);
        }
        // Keys repeat, but only between cubes that are very far apart.
        let widest = greater(self.side * self.frame.scale * f64::from(2 << COARSEST), 2.0);
        let mut kept = 0_usize;
        for index in 0..lumps.len() {
            let next = lumps[index];
            match kept.checked_sub(1).map(|last| &mut lumps[last]) {
                Some(last) if last.key == next.key && last.is_within(&next, widest) => {
                    last.absorb(&next);
                }
                _ => {
                    lumps[kept] = next;
                    kept += 1;
                }
            }
        }
        self.lumps.truncate(first + kept);
        self.fresh = self.lumps.len();
    }
}

impl<const D: usize> Lump<D> {
    fn is_within(&self, other: &Self, units: f64) -> bool {
        (0..D).all(|axis| f64::from(self.at[axis].abs_diff(other.at[axis])) <= units)
    }

    /// Either piece may stand for both, so that the two sides of a thin wall get their share.
    fn absorb(&mut self, other: &Self) {
        self.mass += other.mass;
        let share = f64::from(other.mass / self.mass);
        if Dice(self.key).of(self.mass.to_bits() as usize).share() < share {
            self.piece = other.piece;
        }
        let step = |axis: usize| (share * f64::from(other.at[axis] - self.at[axis])) as i32;
        self.at = from_fn(|axis| self.at[axis] + step(axis));
    }
}

/// Visits the centre and the area of pieces of a triangle that are at most `side` wide, until
/// `visit` returns false. The cuts run across the longest edge, so a sliver gives a single row.
pub(crate) fn slice<const D: usize>(
    corners: [[f64; D]; 3],
    side: f64,
    mut visit: impl FnMut([f64; D], f64) -> bool,
) {
    let edges: [f64; 3] = from_fn(|at| square(minus(corners[(at + 1) % 3], corners[at])));
    let longest = (1..3).fold(0, |best, at| if edges[at] > edges[best] { at } else { best });
    let [a, b, apex] = from_fn(|at| corners[(longest + at) % 3]);
    let base = minus(b, a);
    if edges[longest] == 0.0 {
        return;
    }
    let foot = moved(a, base, dot(minus(apex, a), base) / edges[longest]);
    let up = minus(apex, foot);
    let height = length(up);
    if edges[longest] <= side * side {
        let centre = moved(moved(a, base, 1.0 / 3.0), minus(apex, a), 1.0 / 3.0);
        visit(centre, 0.5 * edges[longest].sqrt() * height);
        return;
    }
    // Each half is a right triangle, which rises from its tip to the apex.
    for tip in [a, b] {
        let across = minus(foot, tip);
        let width = length(across);
        let slices = (width / side).ceil();
        for index in (0..slices as u64).map(|index| index as f64) {
            let (near, far) = (index / slices, (index + 1.0) / slices);
            let middle = 2.0 / 3.0 * (near * near + near * far + far * far) / (near + far);
            let rows = (far * height / side).ceil();
            let area = 0.5 * (near + far) * height * width / (slices * rows);
            let (bottom, rise) = (moved(tip, across, middle), middle / rows);
            for row in 0..rows as u64 {
                if !visit(moved(bottom, up, (row as f64 + 0.5) * rise), area) {
                    return;
                }
            }
        }
    }
}
