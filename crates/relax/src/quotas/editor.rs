//! Adds and removes single points of one cell.
//!
//! An edit first halves the cell again and again towards the largest surplus or deficit, which
//! follows the local spacing. Among the dozen points left it removes the most crowded or fills the
//! widest gap. Only the cell's own points and target are read.

use bluegibbs_model::{Density, Error, Point, Rect};

use super::bunch::Bunch;
use super::cell::Cell;
use super::seating::{Seating, one_to_a_site};
use crate::filter::filter;

/// Halving stops at a box that should hold this many points.
pub(super) const BOX_POINTS: f64 = 16.0;

/// The final choice is made on bins of which this many span a spacing.
pub(super) const BINS_PER_SPACING: f64 = 4.0;

/// The widths, in spacings, of the kernels that judge crowding and gaps. A gap is judged by its
/// nearest points, or one with a single close neighbour would win.
pub(super) const CROWD_WIDTH: f64 = 0.7;
pub(super) const GAP_WIDTH: f64 = 0.45;

/// The cell's neighbours are unseen, so a new point avoids coming within this many spacings of them.
pub(super) const CLEARANCE: f64 = 0.72;

/// One cell, in the coordinates of its points, and one class's target in it.
#[derive(Default)]
pub(super) struct Editor {
    pub(super) rect: Rect,
    pub(super) all: Bunch,
    class: u8,
    /// The points of that class.
    own: Bunch,
    /// The target's summed-area table; empty if it is even.
    table: Vec<u64>,
    /// The class and the sites that it is for.
    tabulated: Option<(usize, Rect)>,
    tones: Vec<u16>,
    points_per_mass: f64,
    bins: [Vec<f32>; 2],
}

/// A smoothed surplus on bins of `side` sites.
struct Surplus {
    /// In bins from the cell's corner. Empty columns at its end keep rows from blurring together.
    padded: Rect,
    side: i64,
    spacing: f64,
}

impl Editor {
    pub(super) fn aim(
        &mut self,
        class: usize,
        quota: u64,
        target: Option<(&dyn Density, Rect)>,
    ) -> Result<(), Error> {
        self.class = class as u8;
        self.own.fill(self.all.points(), |point| point.class == class as u8);
        if let Some((density, world)) = target.filter(|it| self.tabulated != Some((class, it.1))) {
            self.tabulated = Some((class, world));
            self.table.clear();
            self.tones.resize(world.area(), 0);
            density.read(class, world, &mut self.tones)?;
            let stride = world.width() + 1;
            self.table.resize(stride * (world.height() + 1), 0);
            for (y, tones) in self.tones.chunks(world.width()).enumerate() {
                let (above, row) = self.table[y * stride + 1..].split_at_mut(stride);
                let mut sum = 0;
                for ((entry, above), &tone) in row.iter_mut().zip(&*above).zip(tones) {
                    sum += u64::from(tone);
                    *entry = above + sum;
                }
            }
        }
        self.points_per_mass = quota as f64 / self.mass(self.rect).max(1) as f64;
        Ok(())
    }

    /// Moves the points of `cell` from its coarse lattice onto its sites.
    pub(super) fn seat(&mut self, cell: &Cell, density: Option<&dyn Density>) -> Result<(), Error> {
        let mut seated = Vec::new();
        for (class, &quota) in cell.quotas.iter().enumerate().filter(|&(_, &quota)| quota > 0) {
            self.aim(class, quota, density.map(|density| (density, cell.rect)))?;
            let (table, within) = (&self.table[..], self.rect);
            let seating = Seating::new(
                (cell, within),
                self.class,
                #[inline(always)]
                move |rect| mass(table, within, rect),
            );
            seating.seat(self.own.points(), &mut seated);
        }
        one_to_a_site(&mut seated);
        self.all.fill(&seated, |_| true);
        Ok(())
    }

    #[inline(always)]
    fn mass(&self, rect: Rect) -> u64 {
        mass(&self.table, self.rect, rect)
    }

    fn expected(&self, rect: Rect) -> f64 {
        self.mass(rect) as f64 * self.points_per_mass
    }

    pub(super) fn remove(&mut self) -> Option<Point> {
        let around = self.narrow_down(1.0);
        let surplus = self.smooth_surplus(around, CROWD_WIDTH);
        let crowding =
            |point: &Point| self.bins[0][self.bin(&surplus, point.x.into(), point.y.into())];
        let crowdings = self.own.within(around).map(|point| (crowding(&point), point));
        let (_, chosen) = crowdings.max_by(|a, b| a.0.total_cmp(&b.0))?;
        self.all.remove(chosen).and(self.own.remove(chosen))
    }

    pub(super) fn add(&mut self) -> Option<Point> {
        let around = self.narrow_down(-1.0);
        let (x, y) = self
            .widest_gap(around)
            .or_else(|| self.widest_gap(self.rect))
            .or_else(|| self.any_site())?;
        let point = Point { x: x as u16, y: y as u16, class: self.class };
        self.all.push(point);
        self.own.push(point);
        Some(point)
    }

    /// The box where `sign` times the surplus is largest.
    fn narrow_down(&self, sign: f64) -> Rect {
        let (mut rect, mut held) = (self.rect, self.own.points().len());
        while self.expected(rect) > BOX_POINTS && rect.area() > 1 {
            let (x, y) = ((rect.left + rect.right) / 2, (rect.top + rect.bottom) / 2);
            let wide = rect.width() >= rect.height();
            let halves = if wide {
                [Rect { right: x, ..rect }, Rect { left: x, ..rect }]
            } else {
                [Rect { bottom: y, ..rect }, Rect { top: y, ..rect }]
            };
            let first = self.own.count(halves[0]);
            let counts = [first, held - first];
            let [a, b] = [0, 1].map(|i| sign * (counts[i] as f64 - self.expected(halves[i])));
            (rect, held) = (halves[usize::from(b > a)], counts[usize::from(b > a)]);
        }
        rect
    }

    fn bin(&self, surplus: &Surplus, x: i64, y: i64) -> usize {
        surplus
            .padded
            .index((x - self.rect.left) / surplus.side, (y - self.rect.top) / surplus.side)
    }

    fn sites_of(&self, side: i64, (x, y): (i64, i64)) -> Rect {
        Rect::new(self.rect.left + x * side, self.rect.top + y * side, side as usize, side as usize)
            .intersection(&self.rect)
    }

    /// Leaves in `bins[0]` the points less the target, blurred at the spacing of `around`.
    fn smooth_surplus(&mut self, around: Rect, width: f64) -> Surplus {
        let spacing = libm::sqrt(around.area() as f64 / self.expected(around).max(1.0));
        let side = libm::ceil(spacing / BINS_PER_SPACING - 0.25).max(1.0) as i64;
        let width = width * spacing / side as f64;
        let reach = libm::ceil(2.2 * width) as usize;
        let near = around
            .grown(reach as i64 * side)
            .intersection(&self.rect)
            .shifted(-self.rect.left, -self.rect.top);
        let rect = Rect {
            left: near.left / side,
            top: near.top / side,
            right: (near.right - 1) / side + 1,
            bottom: (near.bottom - 1) / side + 1,
        };
        let padded = Rect { right: rect.right + reach as i64, ..rect };
        let surplus = Surplus { padded, side, spacing };

        // As many empty bins come first as the blur reaches.
        let ([mut values, mut lines], stride) = (std::mem::take(&mut self.bins), padded.width());
        let (columns, weight) = (self.rect.width(), -self.points_per_mass as f32);
        values.clear();
        values.resize(reach + padded.area(), 0.0);
        for (row, y) in values[reach..].chunks_mut(stride).zip(rect.top..) {
            let [top, bottom] = [y, y + 1].map(|y| ((y * side) as usize).min(self.rect.height()));
            let edge = |bin: usize| ((rect.left as usize + bin) * side as usize).min(columns);
            let (row, last) = (&mut row[..rect.width()], rect.width() - 1);
            if self.table.is_empty() {
                row.fill(((bottom - top) * side as usize) as f32 * weight);
                row[last] = ((bottom - top) * (edge(last + 1) - edge(last))) as f32 * weight;
                continue;
            }
            let [above, below] =
                [top, bottom].map(|y| &self.table[y * (columns + 1)..][..=columns]);
            let mut before = below[edge(0)] - above[edge(0)];
            for (value, x) in row.iter_mut().zip((1..).map(edge)) {
                let after = below[x] - above[x];
                (*value, before) = ((after - before) as i64 as f32 * weight, after);
            }
        }
        let covered = self
            .sites_of(side, (rect.left, rect.top))
            .hull(&self.sites_of(side, (rect.right - 1, rect.bottom - 1)));
        self.own.within(covered).for_each(|point| {
            values[reach + self.bin(&surplus, point.x.into(), point.y.into())] += 1.0;
        });
        let mut taps = Vec::with_capacity(2 * reach + 1);
        taps.push((reach, 1.0));
        for bins in 1..=reach {
            let tap = libm::exp(-((bins * bins) as f64) / (width * width)) as f32;
            taps.extend([(reach + bins, tap), (reach - bins, tap)]);
        }
        lines.clear();
        lines.resize(reach * stride, 0.0);
        filter(&mut lines, padded.area(), &mut values, &taps);
        values.clear();
        taps.iter_mut().for_each(|tap| tap.0 *= stride);
        filter(&mut values, padded.area(), &mut lines, &taps);
        self.bins = [values, lines];
        surplus
    }

    fn widest_gap(&mut self, around: Rect) -> Option<(i64, i64)> {
        let Surplus { padded, side, spacing } = self.smooth_surplus(around, GAP_WIDTH);
        let clear = self.rect.grown(-((CLEARANCE * spacing - 0.5) as i64));
        let inner = around.shifted(-self.rect.left, -self.rect.top);
        let span = |bin: i64, start: i64, [first, end]: [i64; 2]| {
            [(start + bin * side).max(first), (start + (bin + 1) * side).min(end)]
        };
        let (mut gaps, mut values) =
            (Vec::with_capacity(padded.area()), Vec::with_capacity(padded.area()));
        for y in inner.top / side..(inner.bottom - 1) / side + 1 {
            let [top, bottom] = span(y, self.rect.top, [around.top, around.bottom]);
            for x in inner.left / side..(inner.right - 1) / side + 1 {
                let [left, right] = span(x, self.rect.left, [around.left, around.right]);
                let is_clear = (left >= clear.left)
                    & (right <= clear.right)
                    & (top >= clear.top)
                    & (bottom <= clear.bottom);
                if self.mass(Rect { left, top, right, bottom }) > 0 {
                    gaps.push([left, top, right, bottom].map(|edge| edge as u16));
                    values
                        .push(self.bins[0][padded.index(x, y)] + if is_clear { 0.0 } else { 0.5 });
                }
            }
        }
        loop {
            let least =
                values.iter().fold(f32::MAX, |least, &it| if it < least { it } else { least });
            let best = values.iter().position(|&value| value == least)?;
            values.swap_remove(best);
            let [left, top, right, bottom] = gaps.swap_remove(best).map(i64::from);
            let sites = Rect { left, top, right, bottom }.grown(side).intersection(&self.rect);
            if let Some(site) = self.loneliest_site(sites, spacing) {
                return Some(site);
            }
        }
    }

    fn tone(&self, (x, y): (i64, i64)) -> u64 {
        self.mass(Rect::new(x, y, 1, 1))
    }

    /// Of the free sites that are at least half as dark as the darkest, the one farthest from any
    /// point of any class and from the cell's edge.
    fn loneliest_site(&self, sites: Rect, spacing: f64) -> Option<(i64, i64)> {
        let near = Vec::from_iter(
            self.all.within(sites.grown(spacing as i64 + 1).intersection(&self.rect)),
        );
        let room = |(x, y): (i64, i64)| {
            let edge = (x - self.rect.left + 1)
                .min(self.rect.right - x)
                .min(y - self.rect.top + 1)
                .min(self.rect.bottom - y);
            near.iter()
                .map(|point| (i64::from(point.x) - x).pow(2) + (i64::from(point.y) - y).pow(2))
                .fold(edge * edge, i64::min)
        };
        let least = sites.sites().map(|site| self.tone(site)).max()?.div_ceil(2).max(1);
        let (room, site) = sites
            .sites()
            .filter(|&site| self.tone(site) >= least)
            .map(|site| (room(site), site))
            .max()?;
        (room > 0).then_some(site)
    }

    /// The last resort: the darkest free site, and of those the nearest to the darkest of all.
    fn any_site(&self) -> Option<(i64, i64)> {
        let darkest = self.rect.sites().max_by_key(|&site| self.tone(site))?;
        let free =
            self.rect.sites().filter(|&site| self.all.count(Rect::new(site.0, site.1, 1, 1)) == 0);
        free.max_by_key(|&site| {
            (self.tone(site), -(site.0 - darkest.0).pow(2) - (site.1 - darkest.1).pow(2))
        })
    }
}

/// The target's sum over `rect`, from its summed-area `table` of a `cell`.
#[inline(always)]
fn mass(table: &[u64], cell: Rect, rect: Rect) -> u64 {
    if table.is_empty() {
        return ((rect.right - rect.left) * (rect.bottom - rect.top)) as u64;
    }
    let stride = cell.right - cell.left + 1;
    let at = |x: i64, y: i64| table[(y * stride + x - (cell.top * stride + cell.left)) as usize];
    let first = at(rect.left, rect.top);
    (at(rect.right, rect.bottom) + first) - (at(rect.left, rect.bottom) + at(rect.right, rect.top))
}
