//! From a coarse lattice to the sites of one cell.
//!
//! Where the coarse lattice could hold the target, each of its points takes an inked site of its
//! square. Where it could not, the cell is cut into strata of equal mass, one for each point.

use bluegibbs_model::{Point, Rect};

use super::cell::{Cell, halves, span};
use super::sites::Site;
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

impl<M: Fn(Rect) -> u64> Seating<'_, M> {
    /// Seats the points of `sample`, which stand on the first sites of their squares.
    pub(super) fn seat(&self, sample: &[Site], seated: &mut Vec<Point>) {
        let quota = self.cell.quotas[usize::from(self.class)];
        if (sample.len() as f64) < FULL_ENOUGH * quota as f64 {
            return self.stratify((self.rect, (self.mass)(self.rect)), quota, seated);
        }
        for &[x, y] in sample {
            let side = 1 << self.cell.coarseness;
            let square = Rect::new(x.into(), y.into(), side, side).intersection(&self.rect);
            self.stratify((square, (self.mass)(square)), 1, seated);
        }
    }

    /// Spreads `count` points over `rect` by its `mass`, with at most one on a site.
    fn stratify(&self, (rect, mass): (Rect, u64), count: u64, seated: &mut Vec<Point>) {
        if count == 0 || mass == 0 {
            return;
        }
        if count == 1 || rect.area() == 1 {
            let share = |axis| 0.5 + FREEDOM * self.dither(rect, axis);
            let [x] = self.quantiles((rect, mass), 0, [share(0)]);
            let column = Rect { left: x, right: x + 1, ..rect };
            let [y] = self.quantiles((column, (self.mass)(column)), 1, [share(1)]);
            return seated.push(Point { x: x as u16, y: y as u16, class: self.class });
        }
        let half = (count + u64::from(self.dither(rect, 0) > 0.0)) / 2;
        let wanted = half as f64 / count as f64;
        let [left, x, right] = self.quantiles((rect, mass), 0, [0.1, wanted, 0.9]);
        let [top, y, bottom] = self.quantiles((rect, mass), 1, [0.1, wanted, 0.9]);
        // The cut goes across the ink's longer side, so that a line is cut along its length.
        let axis = usize::from((bottom - top, rect.height()) > (right - left, rect.width()));
        let ((start, end), site) = (span(rect, axis), [x, y][axis]);
        let mass_before = |cut| (self.mass)(halves(rect, axis, cut)[0]);
        let masses = [mass_before(site), mass_before(site + 1)];
        let [before, after] = masses.map(|part| part as i64 as f64 / mass as f64);
        let cut = (site + i64::from(after - wanted < wanted - before)).clamp(start + 1, end - 1);
        let (part, [first, second]) = (masses[(cut - site) as usize], halves(rect, axis, cut));
        let share = if cut == site { before } else { after };
        let earlier = (count as f64 * share + 0.5 + self.dither(rect, 1)) as u64;
        self.stratify((first, part), earlier, seated);
        self.stratify((second, mass - part), count - earlier, seated);
    }

    /// The columns or rows in which the `mass` of `rect` passes these `shares` of the whole. The
    /// searches run side by side, since each step of one waits for the last.
    #[inline(always)]
    fn quantiles<const N: usize>(
        &self,
        (rect, mass): (Rect, u64),
        axis: usize,
        shares: [f64; N],
    ) -> [i64; N] {
        let (wanted, (start, end)) =
            (shares.map(|share| (mass as i64 as f64 * share) as i64 as u64), span(rect, axis));
        let (mut found, mut open) = ([start; N], end - start);
        while open > 1 {
            for (low, wanted) in found.iter_mut().zip(wanted) {
                let is_past = (self.mass)(halves(rect, axis, *low + open / 2)[0]) > wanted;
                *low = std::hint::select_unpredictable(is_past, *low, *low + open / 2);
            }
            open -= open / 2;
        }
        found
    }

    /// A number within ±0.48 that belongs to this part of the cell.
    fn dither(&self, rect: Rect, which: usize) -> f64 {
        let Rect { left, top, right, bottom } = rect.shifted(-self.rect.left, -self.rect.top);
        let name = left | top << 12 | right << 24 | bottom << 36 | i64::from(self.class) << 48;
        jitter(name, self.cell.key as i64, which)
    }
}

/// Sorts seated points, and keeps the first class on each site.
pub(super) fn one_to_a_site(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_unstable();
    points.dedup_by_key(|point| (point.x, point.y));
    points
}
