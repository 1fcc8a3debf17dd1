//! Adds and removes single points of one cell.
//!
//! An edit first halves the cell again and again towards the largest surplus or deficit, which
//! follows the local spacing. Among the dozen points left it removes the most crowded or fills the
//! widest gap. Only the cell's own points and target are read.

use bluegibbs_model::{Density, Error, Point, Rect};
use bluegibbs_pairs::Vectors;

use super::cell::Cell;
use super::seating::{Seating, one_to_a_site};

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
    pub(super) points: Vec<Point>,
    class: u8,
    /// The points of that class.
    own: Vec<Point>,
    /// Their columns and rows, which vectorise.
    coordinates: [Vec<u16>; 2],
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
        self.own = filtered(&self.points, |point| point.class == class as u8);
        let [xs, ys] = &mut self.coordinates;
        xs.clear();
        ys.clear();
        xs.extend(self.own.iter().map(|point| point.x));
        ys.extend(self.own.iter().map(|point| point.y));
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
            let seating = Seating::new(
                (cell, self.rect),
                self.class,
                #[inline(always)]
                |rect| self.mass(rect),
            );
            seating.seat(&self.own, &mut seated);
        }
        one_to_a_site(&mut seated);
        self.points = seated;
        Ok(())
    }

    #[inline(always)]
    fn mass(&self, rect: Rect) -> u64 {
        if self.table.is_empty() {
            return ((rect.right - rect.left) * (rect.bottom - rect.top)) as u64;
        }
        let at = |x: i64, y: i64| {
            self.table[(y - self.rect.top) as usize
                * (self.rect.right - self.rect.left + 1) as usize
                + (x - self.rect.left) as usize]
        };
        (at(rect.right, rect.bottom) - at(rect.left, rect.bottom))
            - (at(rect.right, rect.top) - at(rect.left, rect.top))
    }

    fn expected(&self, rect: Rect) -> f64 {
        self.mass(rect) as f64 * self.points_per_mass
    }

    pub(super) fn remove(&mut self) -> Option<Point> {
        let around = self.narrow_down(1.0);
        let surplus = self.smooth_surplus(around, CROWD_WIDTH);
        let crowding =
            |point: &Point| self.bins[0][self.bin(&surplus, point.x.into(), point.y.into())];
        let chosen =
            *within(&self.own, around).iter().max_by(|a, b| crowding(a).total_cmp(&crowding(b)))?;
        let index = |points: &[Point]| points.iter().position(|&point| point == chosen);
        let (among_all, among_own) = (index(&self.points)?, index(&self.own)?);
        self.points.swap_remove(among_all);
        self.own.swap_remove(among_own);
        for coordinates in &mut self.coordinates {
            coordinates.swap_remove(among_own);
        }
        Some(chosen)
    }

    pub(super) fn add(&mut self) -> Option<Point> {
        let around = self.narrow_down(-1.0);
        let (x, y) = self
            .widest_gap(around)
            .or_else(|| self.widest_gap(self.rect))
            .or_else(|| self.any_site())?;
        let point = Point { x: x as u16, y: y as u16, class: self.class };
        self.points.push(point);
        self.own.push(point);
        self.coordinates[0].push(point.x);
        self.coordinates[1].push(point.y);
        Some(point)
    }

    /// The box where `sign` times the surplus is largest.
    fn narrow_down(&self, sign: f64) -> Rect {
        let (mut rect, mut held) = (self.rect, self.own.len());
        while self.expected(rect) > BOX_POINTS && rect.area() > 1 {
            let (x, y) = ((rect.left + rect.right) / 2, (rect.top + rect.bottom) / 2);
            let wide = rect.width() >= rect.height();
            let halves = if wide {
                [Rect { right: x, ..rect }, Rect { left: x, ..rect }]
            } else {
                [Rect { bottom: y, ..rect }, Rect { top: y, ..rect }]
            };
            let first = self.count(halves[0]);
            let counts = [first, held - first];
            let [a, b] = [0, 1].map(|i| sign * (counts[i] as f64 - self.expected(halves[i])));
            (rect, held) = (halves[usize::from(b > a)], counts[usize::from(b > a)]);
        }
        rect
    }

    /// The points of the class in `rect`.
    fn count(&self, rect: Rect) -> usize {
        let ([xs, ys], [left, top]) = (&self.coordinates, [rect.left as u16, rect.top as u16]);
        let [width, height] = [rect.width() as u16, rect.height() as u16];
        let inside =
            |(x, y): (&u16, &u16)| (x.wrapping_sub(left) < width) & (y.wrapping_sub(top) < height);
        xs.iter().zip(ys).map(|point| u32::from(inside(point))).sum::<u32>() as usize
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

        let [mut values, mut lines] = std::mem::take(&mut self.bins);
        values.clear();
        values.resize(padded.area(), 0.0);
        let weight = -self.points_per_mass as f32;
        for (row, y) in values.chunks_mut(padded.width()).zip(rect.top..) {
            let mut sites = self.sites_of(side, (rect.left, y));
            for value in &mut row[..rect.width()] {
                *value = self.mass(sites) as i64 as f32 * weight;
                (sites.left, sites.right) = (sites.right, self.rect.right.min(sites.right + side));
            }
        }
        let covered = self
            .sites_of(side, (rect.left, rect.top))
            .hull(&self.sites_of(side, (rect.right - 1, rect.bottom - 1)));
        for point in &within(&self.own, covered) {
            values[self.bin(&surplus, point.x.into(), point.y.into())] += 1.0;
        }
        let taps: Vec<f32> = (1..=reach)
            .map(|bins| libm::exp(-((bins * bins) as f64) / (width * width)) as f32)
            .collect();
        spread(&mut lines, &values, &taps, 1);
        spread(&mut values, &lines, &taps, padded.width());
        self.bins = [values, lines];
        surplus
    }

    fn widest_gap(&mut self, around: Rect) -> Option<(i64, i64)> {
        let surplus = self.smooth_surplus(around, GAP_WIDTH);
        let clear = self.rect.grown(-((CLEARANCE * surplus.spacing - 0.5) as i64));
        let mut gaps: Vec<(f32, Rect)> = Vec::new();
        let inner = around.shifted(-self.rect.left, -self.rect.top);
        let [left, top] = [inner.left, inner.top].map(|edge| edge / surplus.side);
        let [right, bottom] = [inner.right, inner.bottom].map(|edge| (edge - 1) / surplus.side + 1);
        for bin in (Rect { left, top, right, bottom }).sites() {
            let value = self.bins[0][surplus.padded.index(bin.0, bin.1)];
            let sites = self.sites_of(surplus.side, bin).intersection(&around);
            if !sites.is_empty() && self.mass(sites) > 0 {
                gaps.push((
                    value + if sites.intersection(&clear) == sites { 0.0 } else { 0.5 },
                    sites,
                ));
            }
        }
        loop {
            let best = (0..gaps.len()).min_by(|&a, &b| gaps[a].0.total_cmp(&gaps[b].0))?;
            let sites = gaps.swap_remove(best).1.grown(surplus.side).intersection(&self.rect);
            if let Some(site) = self.loneliest_site(sites, surplus.spacing) {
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
        let near = within(&self.points, sites.grown(spacing as i64 + 1));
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
        let free = self.rect.sites().filter(|&site| {
            self.points.iter().all(|point| (point.x.into(), point.y.into()) != site)
        });
        free.max_by_key(|&site| {
            (self.tone(site), -(site.0 - darkest.0).pow(2) - (site.1 - darkest.1).pow(2))
        })
    }
}

/// The `wanted` points, picked without a branch.
fn filtered(points: &[Point], wanted: impl Fn(&Point) -> bool) -> Vec<Point> {
    let (mut picked, mut kept) = (points.to_vec(), 0);
    for point in points {
        picked[kept] = *point;
        kept += usize::from(wanted(point));
    }
    picked.truncate(kept);
    picked
}

fn within(points: &[Point], rect: Rect) -> Vec<Point> {
    let size = [rect.width(), rect.height()].map(|side| side as u64);
    let from = |coordinate: u16, first: i64| (i64::from(coordinate) - first) as u64;
    filtered(points, |point| {
        (from(point.x, rect.left) < size[0]) & (from(point.y, rect.top) < size[1])
    })
}

/// Makes `all` the `values` plus those that lie 1, 2, 3… `step`s to either side, times the taps.
fn spread(all: &mut Vec<f32>, values: &[f32], taps: &[f32], step: usize) {
    values.clone_into(all);
    Vectors::at_most(256).run(
        #[inline(always)]
        || {
            for (&tap, offset) in taps.iter().zip((step..values.len()).step_by(step)) {
                let (later, earlier) = (&values[offset..], &values[..values.len() - offset]);
                for (first, values) in [(0, later), (offset, earlier)] {
                    let sums = &mut all[first..][..values.len()];
                    (0..values.len()).for_each(|bin| sums[bin] += tap * values[bin]);
                }
            }
        },
    );
}
