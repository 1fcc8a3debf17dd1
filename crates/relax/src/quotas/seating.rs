//! From a coarse lattice to the sites of one cell.
//!
//! Where the coarse lattice could hold the target, each of its points takes an inked site of its
//! square. Where it could not, the cell is cut into strata of equal mass, one for each point.

use bluegibbs_model::{Point, Rect};

use super::cell::Cell;
use crate::scramble::jitter;

/// A sample with less than this share of its quota was limited by its lattice.
const FULL_ENOUGH: f64 = 0.85;

/// A point keeps to this share of its stratum, around the middle.
const FREEDOM: f64 = 0.75;

/// One class in one cell.
pub(super) struct Seating<'a, M> {
    pub(super) cell: &'a Cell,
    /// The cell's sites, in the coordinates of its points.
    pub(super) rect: Rect,
    pub(super) class: u8,
    /// The target's sum over some sites.
    pub(super) mass: M,
}

impl<'a, M: Fn(Rect) -> u64> Seating<'a, M> {
    pub(super) fn new((cell, rect): (&'a Cell, Rect), class: u8, mass: M) -> Self {
        Self { cell, rect, class, mass }
    }

    /// Seats the points of `sample`, which stand on the first sites of their squares.
    pub(super) fn seat(&self, sample: &[Point], seated: &mut Vec<Point>) {
        let quota = self.cell.quotas[usize::from(self.class)];
        if (sample.len() as f64) < FULL_ENOUGH * quota as f64 {
            return self.stratify(self.rect, quota, seated);
        }
        for point in sample {
            let side = 1 << self.cell.coarseness;
            let square = Rect::new(point.x.into(), point.y.into(), side, side);
            self.stratify(square.intersection(&self.rect), 1, seated);
        }
    }

    /// Spreads `count` points over `rect` by mass, with at most one on a site.
    fn stratify(&self, rect: Rect, count: u64, seated: &mut Vec<Point>) {
        let mass = (self.mass)(rect);
        if count == 0 || mass == 0 {
            return;
        }
        if count == 1 || rect.area() == 1 {
            let share = |axis| 0.5 + FREEDOM * self.dither(rect, axis);
            let x = self.quantile((rect, mass), 0, share(0));
            let column = Rect { left: x, right: x + 1, ..rect };
            let y = self.quantile((column, (self.mass)(column)), 1, share(1));
            return seated.push(Point { x: x as u16, y: y as u16, class: self.class });
        }
        // The cut goes across the ink's longer side, so that a line is cut along its length.
        let across = self.quantile((rect, mass), 0, 0.9) - self.quantile((rect, mass), 0, 0.1);
        let down = self.quantile((rect, mass), 1, 0.9) - self.quantile((rect, mass), 1, 0.1);
        let axis = usize::from((down, rect.height()) > (across, rect.width()));
        let (start, end) = span(rect, axis);
        let half = (count + u64::from(self.dither(rect, 0) > 0.0)) / 2;
        let wanted = half as f64 / count as f64;
        let share = |cut| (self.mass)(halves(rect, axis, cut)[0]) as f64 / mass as f64;
        let site = self.quantile((rect, mass), axis, wanted);
        let cut = site + i64::from(share(site + 1) - wanted < wanted - share(site));
        let cut = cut.clamp(start + 1, end - 1);
        let first = (count as f64 * share(cut) + 0.5 + self.dither(rect, 1)) as u64;
        for (half, count) in halves(rect, axis, cut).into_iter().zip([first, count - first]) {
            self.stratify(half, count, seated);
        }
    }

    /// The column or row in which the `mass` of `rect` passes `share` of the whole.
    #[inline(always)]
    fn quantile(&self, (rect, mass): (Rect, u64), axis: usize, share: f64) -> i64 {
        let wanted = (mass as f64 * share) as u64;
        let (mut low, mut high) = span(rect, axis);
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            let is_past = (self.mass)(halves(rect, axis, middle)[0]) > wanted;
            (low, high) = std::hint::select_unpredictable(is_past, (low, middle), (middle, high));
        }
        low
    }

    /// A number within ±0.48 that belongs to this part of the cell.
    fn dither(&self, rect: Rect, which: usize) -> f64 {
        let Rect { left, top, right, bottom } = rect.shifted(-self.rect.left, -self.rect.top);
        let name = left | top << 12 | right << 24 | bottom << 36 | i64::from(self.class) << 48;
        jitter(name, self.cell.key as i64, which)
    }
}

fn span(rect: Rect, axis: usize) -> (i64, i64) {
    if axis == 0 { (rect.left, rect.right) } else { (rect.top, rect.bottom) }
}

fn halves(rect: Rect, axis: usize, cut: i64) -> [Rect; 2] {
    match axis {
        0 => [Rect { right: cut, ..rect }, Rect { left: cut, ..rect }],
        _ => [Rect { bottom: cut, ..rect }, Rect { top: cut, ..rect }],
    }
}

/// Sorts seated points, and keeps the first class on each site.
pub(super) fn one_to_a_site(points: &mut Vec<Point>) {
    points.sort_unstable();
    points.dedup_by_key(|point| (point.x, point.y));
}
