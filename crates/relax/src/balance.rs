//! Brings each cell to its quota, one point at a time.
//!
//! An edit first halves the cell again and again towards the largest surplus or deficit, which
//! follows the local spacing. Among the dozen points left it removes the most crowded
//! or fills the widest gap. Only the cell's own points and target are read.

use bluegibbs_model::{Density, Error, Point, Rect, require};

use crate::{Balance, Cell};

/// Halving stops at a box that should hold this many points.
const BOX_POINTS: f64 = 16.0;

/// The final choice is made on bins of which this many span a spacing.
const BINS_PER_SPACING: f64 = 4.0;

/// The widths, in spacings, of the kernels that judge crowding and gaps. A gap is judged by its
/// nearest points, or one with a single close neighbour would win.
const CROWD_WIDTH: f64 = 0.7;
const GAP_WIDTH: f64 = 0.45;

/// The cell's neighbours are unseen, so a new point avoids coming within this many spacings of them.
const CLEARANCE: f64 = 0.72;

impl Balance {
    /// Edits `points`, which lie in `area` row by row and stay in that order, so that each of
    /// `cells` that is wholly inside `area` holds its quota.
    pub fn apply(
        &self,
        cells: &[Cell],
        area: Rect,
        density: Option<&dyn Density>,
        points: &mut Vec<Point>,
    ) -> Result<(), Error> {
        let row_starts: Vec<usize> = (0..=area.height())
            .map(|y| points.partition_point(|point| usize::from(point.y) < y))
            .collect();
        let (mut born, mut dead) = (Vec::new(), Vec::new());
        let mut editor = Editor::default();
        for cell in cells.iter().filter(|cell| cell.rect.intersection(&area) == cell.rect) {
            editor.rect = cell.rect.shifted(-area.left, -area.top);
            editor.points.clear();
            for y in editor.rect.top as usize..editor.rect.bottom as usize {
                let row = &points[row_starts[y]..row_starts[y + 1]];
                let first = row.partition_point(|point| i64::from(point.x) < editor.rect.left);
                editor.points.extend(
                    row[first..].iter().take_while(|point| i64::from(point.x) < editor.rect.right),
                );
            }
            // Removals come first, since they make room for the other classes.
            for removing in [true, false] {
                for (class, &quota) in cell.quotas.iter().enumerate() {
                    let count = editor
                        .points
                        .iter()
                        .filter(|point| usize::from(point.class) == class)
                        .count() as u64;
                    let most = 4 * quota + 400;
                    let advice = format_args!(
                        "at most {most} for an exact count (lower α, or meet the count in expectation)"
                    );
                    require(count <= most, "the number of points in a cell", count, advice)?;
                    if count != quota && removing == (count > quota) {
                        editor.aim(class, quota, density.map(|density| (density, cell.rect)))?;
                        for _ in 0..count.abs_diff(quota) {
                            if removing {
                                dead.extend(editor.remove())
                            } else {
                                born.extend(editor.add())
                            }
                        }
                    }
                }
            }
        }
        dead.sort_unstable();
        let mut dead = dead.iter().peekable();
        points.retain(|point| dead.next_if_eq(&point).is_none());
        born.sort_unstable();
        points.extend(born);
        points.sort();
        Ok(())
    }
}

/// One cell, in the coordinates of its points, and one class's target in it.
#[derive(Default)]
struct Editor {
    rect: Rect,
    points: Vec<Point>,
    class: u8,
    /// The target's summed-area table; empty if it is even.
    table: Vec<u64>,
    tones: Vec<u16>,
    points_per_mass: f64,
    members: Vec<Point>,
    bins: [Vec<f32>; 2],
}

/// A smoothed surplus on bins of `side` sites, whose rectangle is in bins from the cell's corner.
struct Surplus {
    rect: Rect,
    side: i64,
    spacing: f64,
}

impl Editor {
    fn aim(
        &mut self,
        class: usize,
        quota: u64,
        target: Option<(&dyn Density, Rect)>,
    ) -> Result<(), Error> {
        self.class = class as u8;
        self.table.clear();
        if let Some((density, world)) = target {
            self.tones.resize(world.area(), 0);
            density.read(class, world, &mut self.tones)?;
            let stride = world.width() + 1;
            self.table.resize(stride, 0);
            for row in self.tones.chunks(world.width()) {
                let mut sum = 0;
                self.table.push(0);
                for &tone in row {
                    sum += u64::from(tone);
                    self.table.push(self.table[self.table.len() - stride] + sum);
                }
            }
        }
        self.points_per_mass = quota as f64 / self.mass(self.rect).max(1) as f64;
        Ok(())
    }

    #[inline]
    fn mass(&self, rect: Rect) -> u64 {
        if self.table.is_empty() {
            return rect.area() as u64;
        }
        let at = |x: i64, y: i64| {
            self.table[(y - self.rect.top) as usize * (self.rect.width() + 1)
                + (x - self.rect.left) as usize]
        };
        (at(rect.right, rect.bottom) - at(rect.left, rect.bottom))
            - (at(rect.right, rect.top) - at(rect.left, rect.top))
    }

    fn expected(&self, rect: Rect) -> f64 {
        self.mass(rect) as f64 * self.points_per_mass
    }

    fn remove(&mut self) -> Option<Point> {
        let around = self.narrow_down(1.0);
        let surplus = self.smooth_surplus(around, CROWD_WIDTH);
        let crowding =
            |point: &Point| self.bins[0][self.bin(&surplus, point.x.into(), point.y.into())];
        let chosen = *self.members.iter().max_by(|a, b| crowding(a).total_cmp(&crowding(b)))?;
        self.points.retain(|&point| point != chosen);
        Some(chosen)
    }

    fn add(&mut self) -> Option<Point> {
        let around = self.narrow_down(-1.0);
        let (x, y) = self
            .widest_gap(around)
            .or_else(|| self.widest_gap(self.rect))
            .or_else(|| self.any_site())?;
        let point = Point { x: x as u16, y: y as u16, class: self.class };
        self.points.push(point);
        Some(point)
    }

    /// The box where `sign` times the surplus is largest, with its points left in `members`.
    fn narrow_down(&mut self, sign: f64) -> Rect {
        self.members.clear();
        self.members.extend(self.points.iter().filter(|point| point.class == self.class));
        let mut rect = self.rect;
        while self.expected(rect) > BOX_POINTS && rect.area() > 1 {
            let (x, y) = ((rect.left + rect.right) / 2, (rect.top + rect.bottom) / 2);
            let halves = if rect.width() >= rect.height() {
                [Rect { right: x, ..rect }, Rect { left: x, ..rect }]
            } else {
                [Rect { bottom: y, ..rect }, Rect { top: y, ..rect }]
            };
            let holds = |rect: Rect, point: &Point| rect.contains(point.x.into(), point.y.into());
            let first = self.members.iter().filter(|point| holds(halves[0], point)).count();
            let [a, b] = [(halves[0], first), (halves[1], self.members.len() - first)]
                .map(|(half, count)| sign * (count as f64 - self.expected(half)));
            rect = halves[usize::from(b > a)];
            self.members.retain(|point| holds(rect, point));
        }
        rect
    }

    fn bin(&self, surplus: &Surplus, x: i64, y: i64) -> usize {
        surplus.rect.index((x - self.rect.left) / surplus.side, (y - self.rect.top) / surplus.side)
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
        let surplus = Surplus { rect, side, spacing };

        let [mut values, mut lines] = std::mem::take(&mut self.bins);
        values.clear();
        values.extend(rect.sites().map(|bin| -self.expected(self.sites_of(side, bin)) as f32));
        let covered = self
            .sites_of(side, (rect.left, rect.top))
            .hull(&self.sites_of(side, (rect.right - 1, rect.bottom - 1)));
        for point in self.points.iter().filter(|point| {
            point.class == self.class && covered.contains(point.x.into(), point.y.into())
        }) {
            values[self.bin(&surplus, point.x.into(), point.y.into())] += 1.0;
        }
        let taps: Vec<f32> = (1..=reach)
            .map(|bins| libm::exp(-((bins * bins) as f64) / (width * width)) as f32)
            .collect();
        lines.clone_from(&values);
        for (line, row) in lines.chunks_mut(rect.width()).zip(values.chunks(rect.width())) {
            spread(line, row, &taps, 1);
        }
        values.clone_from(&lines);
        spread(&mut values, &lines, &taps, rect.width());
        self.bins = [values, lines];
        surplus
    }

    fn widest_gap(&mut self, around: Rect) -> Option<(i64, i64)> {
        let surplus = self.smooth_surplus(around, GAP_WIDTH);
        let clear = self.rect.grown(-((CLEARANCE * surplus.spacing - 0.5) as i64));
        let mut gaps: Vec<(f32, Rect)> = Vec::new();
        for (bin, &value) in surplus.rect.sites().zip(&self.bins[0]) {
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
        let around = sites.grown(spacing as i64 + 1);
        let places = self.points.iter().map(|point| (i64::from(point.x), i64::from(point.y)));
        let near: Vec<(i64, i64)> = places.filter(|&(x, y)| around.contains(x, y)).collect();
        let room = |(x, y): (i64, i64)| {
            let edge = (x - self.rect.left + 1)
                .min(self.rect.right - x)
                .min(y - self.rect.top + 1)
                .min(self.rect.bottom - y);
            near.iter()
                .map(|point| (point.0 - x).pow(2) + (point.1 - y).pow(2))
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

/// Adds to `sums` the `values` that lie 1, 2, 3… `step`s to either side, times the taps.
fn spread(sums: &mut [f32], values: &[f32], taps: &[f32], step: usize) {
    for (&tap, offset) in taps.iter().zip((step..values.len()).step_by(step)) {
        sums.iter_mut().zip(&values[offset..]).for_each(|(sum, value)| *sum += tap * value);
        sums[offset..].iter_mut().zip(values).for_each(|(sum, value)| *sum += tap * value);
    }
}
