//! Adds and removes single points of one cell.
//!
//! An edit first halves the cell again and again towards the largest surplus or deficit, which
//! follows the local spacing. Among the dozen points left it removes the most crowded or fills the
//! widest gap. Only the cell's own points and target are read.

use bluegibbs_model::{Density, Error, Point, Rect, require};

use super::cell::{Cell, halves, span};
use super::seating::{Seating, one_to_a_site};
use super::sites::{Site, masks, within};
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

/// Refuses a cell so full that emptying it would take long and leave no blue noise.
pub(super) fn check_surplus(count: u64, quota: u64) -> Result<(), Error> {
    let most = 4 * quota + 400;
    let advice = "for an exact count (lower α, or meet the count in expectation)";
    let advice = format_args!("at most {most} {advice}");
    require(count <= most, "the number of points in a cell", count, advice)
}

/// One cell, in the coordinates of its points, and one class's target in it.
#[derive(Default)]
pub(super) struct Editor {
    rect: Rect,
    all: Vec<Point>,
    class: u8,
    /// The sites of that class's points, whose order settles ties, and those of the others.
    own: Vec<Site>,
    others: Vec<Site>,
    /// The target's summed-area table; empty if it is even.
    table: Vec<u64>,
    /// The class and the sites that it is for.
    tabulated: Option<(usize, Rect)>,
    points_per_mass: f64,
}

/// The points less the target, blurred, on bins of `side` sites that start at the cell's corner.
struct Surplus {
    /// Empty columns at their end keep rows from blurring together.
    bins: Rect,
    side: i64,
    spacing: f64,
    values: Vec<f32>,
}

impl Editor {
    /// Brings the `points` of a cell on `rect` to its quotas. Notes in `edits` each one that goes, with
    /// false, and each that comes.
    pub(super) fn edit(
        &mut self,
        (cell, rect): (&Cell, Rect),
        density: Option<&dyn Density>,
        points: Vec<Point>,
        edits: &mut Vec<(Point, bool)>,
    ) -> Result<(), Error> {
        (self.rect, self.all) = (rect, points);
        if cell.coarseness > 0 {
            edits.extend(self.all.iter().map(|&point| (point, false)));
            self.all = self.seated(cell, density)?;
        }
        let count = |class| self.all.iter().filter(|it| it.class == class as u8).count() as u64;
        let (counts, first) = (Vec::from_iter((0..cell.quotas.len()).map(count)), edits.len());
        // Removals come first, since they make room for the other classes.
        for removing in [true, false] {
            for (class, (&quota, &count)) in cell.quotas.iter().zip(&counts).enumerate() {
                check_surplus(count, quota)?;
                if count != quota && removing == (count > quota) {
                    self.aim(cell, class, density)?;
                    edits.extend((quota..count).filter_map(|_| Some((self.remove()?, false))));
                    edits.extend((count..quota).filter_map(|_| Some((self.add()?, true))));
                }
            }
        }
        if cell.coarseness > 0 {
            edits.splice(first.., self.all.iter().map(|&point| (point, true)));
        }
        Ok(())
    }

    /// The points, moved from a coarse lattice onto the cell's sites.
    fn seated(&mut self, cell: &Cell, density: Option<&dyn Density>) -> Result<Vec<Point>, Error> {
        let mut seated = Vec::new();
        for class in (0..cell.quotas.len()).filter(|&class| cell.quotas[class] > 0) {
            self.aim(cell, class, density)?;
            let (rect, class, mass) = (self.rect, self.class, |sites| self.mass(sites));
            Seating { cell, rect, class, mass }.seat(&self.own, &mut seated);
        }
        Ok(one_to_a_site(seated))
    }

    fn aim(&mut self, cell: &Cell, class: usize, ink: Option<&dyn Density>) -> Result<(), Error> {
        self.class = class as u8;
        self.own.clear();
        self.others.clear();
        for &Point { x, y, class } in &self.all {
            if class == self.class { &mut self.own } else { &mut self.others }.push([x, y]);
        }
        if let Some(density) = ink.filter(|_| self.tabulated != Some((class, cell.rect))) {
            let (mut tones, stride) = (vec![0; cell.rect.area()], cell.rect.width() + 1);
            density.read(class, cell.rect, &mut tones)?;
            self.tabulated = Some((class, cell.rect));
            self.table.clear();
            self.table.resize(stride * (cell.rect.height() + 1), 0);
            for (y, tones) in tones.chunks(cell.rect.width()).enumerate() {
                let (above, row) = self.table[y * stride + 1..].split_at_mut(stride);
                let mut sum = 0;
                for ((entry, above), &tone) in row.iter_mut().zip(&*above).zip(tones) {
                    sum += u64::from(tone);
                    *entry = above + sum;
                }
            }
        }
        self.points_per_mass = cell.quotas[class] as f64 / self.mass(self.rect).max(1) as f64;
        Ok(())
    }

    /// The target's sum over some sites.
    #[inline(always)]
    fn mass(&self, Rect { left, top, right, bottom }: Rect) -> u64 {
        if self.table.is_empty() {
            return ((right - left) * (bottom - top)) as u64;
        }
        let stride = self.rect.right - self.rect.left + 1;
        let at = |x, y| self.table[((y - self.rect.top) * stride + x - self.rect.left) as usize];
        (at(right, bottom) + at(left, top)) - (at(left, bottom) + at(right, top))
    }

    fn expected(&self, sites: Rect) -> f64 {
        self.mass(sites) as f64 * self.points_per_mass
    }

    fn remove(&mut self) -> Option<Point> {
        let around = self.narrow_down(1.0);
        let Surplus { bins, side, values, .. } = self.surplus(around, CROWD_WIDTH);
        let mut worst = (f32::MIN, None);
        within(&self.own, around, |index| {
            let value = values[self.bin(bins, side, self.own[index])];
            worst = if value.total_cmp(&worst.0).is_ge() { (value, Some(index)) } else { worst };
        });
        let [x, y] = self.own.swap_remove(worst.1?);
        let index = self.all.iter().position(|&it| it == Point { x, y, class: self.class })?;
        Some(self.all.swap_remove(index))
    }

    fn add(&mut self) -> Option<Point> {
        let gap = self.widest_gap(self.narrow_down(-1.0)).or_else(|| self.widest_gap(self.rect));
        let [x, y] = gap.or_else(|| self.any_site()).map(|(x, y)| [x as u16, y as u16])?;
        self.own.push([x, y]);
        Some(*self.all.push_mut(Point { x, y, class: self.class }))
    }

    /// The box where `sign` times the surplus is largest.
    fn narrow_down(&self, sign: f64) -> Rect {
        let (mut rect, mut held) = (self.rect, self.own.len() as u32);
        while self.expected(rect) > BOX_POINTS && rect.area() > 1 {
            let axis = usize::from(rect.width() < rect.height());
            let [a, b] = halves(rect, axis, (span(rect, axis).0 + span(rect, axis).1) / 2);
            let mut first = 0;
            masks(&self.own, a, |_, bits| first += (bits as u16).count_ones());
            let surplus = |count: u32, half| sign * (f64::from(count) - self.expected(half));
            let is_second = surplus(held - first, b) > surplus(first, a);
            (rect, held) = if is_second { (b, held - first) } else { (a, first) };
        }
        rect
    }

    /// The index, among `bins`, of a site's.
    fn bin(&self, bins: Rect, side: i64, [x, y]: Site) -> usize {
        let along = |at: u16, first: i64| (u32::from(at - first as u16) / side as u32).into();
        bins.index(along(x, self.rect.left), along(y, self.rect.top))
    }

    /// The bins that hold `sites`.
    fn bins(&self, sites: Rect, side: i64) -> Rect {
        let Rect { left, top, right, bottom } = sites.shifted(-self.rect.left, -self.rect.top);
        let (right, bottom) = ((right - 1) / side + 1, (bottom - 1) / side + 1);
        Rect { left: left / side, top: top / side, right, bottom }
    }

    /// The sites of some `bins`, as far as they are `within` others.
    #[inline(always)]
    fn sites(&self, bins: Rect, side: i64, within: Rect) -> Rect {
        let (x, y) = (|it| self.rect.left + it * side, |it| self.rect.top + it * side);
        let (left, top, right, bottom) = (x(bins.left), y(bins.top), x(bins.right), y(bins.bottom));
        Rect { left, top, right, bottom }.intersection(&within)
    }

    /// The surplus near `around`, blurred over `width` of its spacings.
    fn surplus(&self, around: Rect, width: f64) -> Surplus {
        let spacing = libm::sqrt(around.area() as f64 / self.expected(around).max(1.0));
        let side = libm::ceil(spacing / BINS_PER_SPACING - 0.25).max(1.0) as i64;
        let width = width * spacing / side as f64;
        let reach = libm::ceil(2.2 * width) as usize;
        let near = self.bins(around.grown(reach as i64 * side).intersection(&self.rect), side);
        let bins = Rect { right: near.right + reach as i64, ..near };

        // As many empty bins come first as the blur reaches.
        let [mut values, mut lines] = [(); 2].map(|()| Vec::with_capacity(3 * bins.area() + 256));
        values.resize(reach + bins.area(), 0.0);
        let weight = -self.points_per_mass as f32;
        let edge = |bin: i64, end: usize| ((bin * side) as usize).min(end);
        let (columns, rows) = (self.rect.width(), self.rect.height());
        for (row, y) in values[reach..].chunks_mut(bins.width()).zip(near.top..) {
            let (row, top, bottom) = (&mut row[..near.width()], edge(y, rows), edge(y + 1, rows));
            if self.table.is_empty() {
                let last = edge(near.right, columns) - edge(near.right - 1, columns);
                row.fill(((bottom - top) * side as usize) as f32 * weight);
                row[near.width() - 1] = ((bottom - top) * last) as f32 * weight;
                continue;
            }
            let line = |y: usize| &self.table[y * (columns + 1)..][..=columns];
            let (above, below) = (line(top), line(bottom));
            let before = |x: i64| below[edge(x, columns)] - above[edge(x, columns)];
            row.iter_mut().zip(near.left + 1..).fold(before(near.left), |sum, (value, x)| {
                let next = before(x);
                *value = (next - sum) as i64 as f32 * weight;
                next
            });
        }
        let covered = self.sites(near, side, self.rect);
        within(&self.own, covered, |it| values[reach + self.bin(bins, side, self.own[it])] += 1.0);
        let mut taps = vec![(reach, 1.0); 2 * reach + 1];
        for far in 1..=reach {
            let tap = libm::exp(-((far * far) as f64) / (width * width)) as f32;
            (taps[2 * far - 1], taps[2 * far]) = ((reach + far, tap), (reach - far, tap));
        }
        lines.resize(reach * bins.width(), 0.0);
        filter(&mut lines, bins.area(), &mut values, &taps);
        values.clear();
        taps.iter_mut().for_each(|tap| tap.0 *= bins.width());
        filter(&mut values, bins.area(), &mut lines, &taps);
        Surplus { bins, side, spacing, values }
    }

    fn widest_gap(&self, around: Rect) -> Option<(i64, i64)> {
        let Surplus { bins, side, spacing, values } = self.surplus(around, GAP_WIDTH);
        let clear = self.rect.grown(-((CLEARANCE * spacing - 0.5) as i64));
        let sites_of = |(x, y)| self.sites(Rect::new(x, y, 1, 1), side, around);
        let (near, mut gaps) = (self.bins(around, side), Vec::with_capacity(bins.area()));
        for y in near.top..near.bottom {
            for x in near.left..near.right {
                let sites @ Rect { left, top, right, bottom } = sites_of((x, y));
                let is_clear = clear.contains(left, top) & clear.contains(right - 1, bottom - 1);
                let value = values[bins.index(x, y)] + if is_clear { 0.0 } else { 0.5 };
                gaps.extend((self.mass(sites) > 0).then_some((value, (x, y))));
            }
        }
        loop {
            let least = gaps.iter().fold(f32::MAX, |least, it| least.min(it.0));
            let (_, bin) = gaps.swap_remove(gaps.iter().position(|gap| gap.0 == least)?);
            let sites = sites_of(bin).grown(side).intersection(&self.rect);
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
        let around = sites.grown(spacing as i64 + 1).intersection(&self.rect);
        let mut near = Vec::with_capacity(64);
        for all in [&self.own, &self.others] {
            within(all, around, |index| near.push(all[index].map(i64::from)));
        }
        let Rect { left, top, right, bottom } = self.rect;
        let room = |(x, y): (i64, i64)| {
            let edge = (x - left + 1).min(right - x).min(y - top + 1).min(bottom - y);
            let square = |it: &[i64; 2]| (it[0] - x).pow(2) + (it[1] - y).pow(2);
            near.iter().map(square).fold(edge * edge, i64::min)
        };
        let least = sites.sites().map(|site| self.tone(site)).max()?.div_ceil(2).max(1);
        let dark = sites.sites().filter(|&site| self.tone(site) >= least);
        dark.map(|site| (room(site), site)).max().filter(|best| best.0 > 0).map(|best| best.1)
    }

    /// The last resort: the darkest free site, and of those the nearest to the darkest of all.
    fn any_site(&self) -> Option<(i64, i64)> {
        let (x, y) = self.rect.sites().max_by_key(|&site| self.tone(site))?;
        let is_free = |&(x, y): &_| self.all.iter().all(|it| (x, y) != (it.x.into(), it.y.into()));
        let merit = |&at: &(i64, i64)| (self.tone(at), -(at.0 - x).pow(2) - (at.1 - y).pow(2));
        self.rect.sites().filter(is_free).max_by_key(merit)
    }
}
