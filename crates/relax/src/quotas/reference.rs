//! The balance, with every mass summed site by site and every point looked at.

use bluegibbs_model::{Density, Error, Point, Rect};

use super::apply::check_area;
use super::cell::Cell;
use super::editor::check_surplus;
use super::editor::{BINS_PER_SPACING, BOX_POINTS, CLEARANCE, CROWD_WIDTH, GAP_WIDTH};
use super::seating::{Seating, one_to_a_site};

type Site = (i64, i64);

/// What [`Balance::apply`](crate::Balance::apply) must make of `points`.
pub fn balance(
    cells: &[Cell],
    area: Rect,
    density: Option<&dyn Density>,
    points: &mut Vec<Point>,
) -> Result<(), Error> {
    check_area(area)?;
    for cell in cells.iter().filter(|cell| cell.rect.intersection(&area) == cell.rect) {
        let rect = cell.rect.shifted(-area.left, -area.top);
        let mut inside: Vec<Point> = points.extract_if(.., |point| holds(rect, point)).collect();
        if cell.coarseness > 0 {
            let mut seated = Vec::new();
            for class in (0..cell.quotas.len()).filter(|&class| cell.quotas[class] > 0) {
                let Edit { tones, class, own, .. } =
                    Edit::new(cell, rect, class, density, &mut inside)?;
                let mass = |sites: Rect| {
                    sites.sites().map(|(x, y)| u64::from(tones[rect.index(x, y)])).sum()
                };
                let own = Vec::from_iter(own.iter().map(|point| [point.x, point.y]));
                Seating { cell, rect, class, mass }.seat(&own, &mut seated);
            }
            inside = one_to_a_site(seated);
        }
        for removing in [true, false] {
            for (class, &quota) in cell.quotas.iter().enumerate() {
                let mut edit = Edit::new(cell, rect, class, density, &mut inside)?;
                let count = edit.own.len() as u64;
                check_surplus(count, quota)?;
                if removing {
                    (quota..count).for_each(|_| edit.remove());
                } else {
                    (count..quota).for_each(|_| edit.add());
                }
            }
        }
        points.extend(inside);
    }
    points.sort();
    Ok(())
}

fn site(point: &Point) -> Site {
    (point.x.into(), point.y.into())
}

fn holds(rect: Rect, point: &Point) -> bool {
    rect.contains(point.x.into(), point.y.into())
}

fn squared_distance(a: Site, b: Site) -> i64 {
    (a.0 - b.0).pow(2) + (a.1 - b.1).pow(2)
}

/// The edits of one class in one cell. Ties go by the order of `own`.
struct Edit<'a> {
    rect: Rect,
    tones: Vec<u16>,
    points_per_mass: f64,
    class: u8,
    own: Vec<Point>,
    all: &'a mut Vec<Point>,
}

/// The points less the target, blurred, on square bins that start at the cell's corner.
struct Surplus {
    spacing: f64,
    side: i64,
    bins: Rect,
    values: Vec<f32>,
}

impl<'a> Edit<'a> {
    fn new(
        cell: &Cell,
        rect: Rect,
        class: usize,
        density: Option<&dyn Density>,
        all: &'a mut Vec<Point>,
    ) -> Result<Self, Error> {
        let mut tones = vec![1; rect.area()];
        density.map_or(Ok(()), |density| density.read(class, cell.rect, &mut tones))?;
        let mass: u64 = tones.iter().copied().map(u64::from).sum();
        let points_per_mass = cell.quotas[class] as f64 / mass.max(1) as f64;
        let own = all.iter().copied().filter(|point| usize::from(point.class) == class).collect();
        Ok(Self { rect, tones, points_per_mass, class: class as u8, own, all })
    }

    fn tone(&self, (x, y): Site) -> u64 {
        self.tones[self.rect.index(x, y)].into()
    }

    fn mass(&self, sites: Rect) -> u64 {
        sites.sites().map(|site| self.tone(site)).sum()
    }

    fn expected(&self, sites: Rect) -> f64 {
        self.mass(sites) as f64 * self.points_per_mass
    }

    fn count(&self, sites: Rect) -> usize {
        self.own.iter().filter(|point| holds(sites, point)).count()
    }

    /// The bins of this side that hold `sites`.
    fn bins(&self, sites: Rect, side: i64) -> Rect {
        let Rect { left, top, right, bottom } = sites.shifted(-self.rect.left, -self.rect.top);
        let (right, bottom) = ((right - 1) / side + 1, (bottom - 1) / side + 1);
        Rect { left: left / side, top: top / side, right, bottom }
    }

    fn sites_of(&self, (x, y): Site, side: i64) -> Rect {
        let bin = Rect::new(x * side, y * side, side as usize, side as usize);
        bin.shifted(self.rect.left, self.rect.top).intersection(&self.rect)
    }

    /// Halves the cell towards the largest surplus times `sign`, down to a few points.
    fn narrow_down(&self, sign: f64) -> Rect {
        let mut rect = self.rect;
        while self.expected(rect) > BOX_POINTS && rect.area() > 1 {
            let (x, y) = ((rect.left + rect.right) / 2, (rect.top + rect.bottom) / 2);
            let [first, second] = match rect.width() >= rect.height() {
                true => [Rect { right: x, ..rect }, Rect { left: x, ..rect }],
                false => [Rect { bottom: y, ..rect }, Rect { top: y, ..rect }],
            };
            let surplus = |half| sign * (self.count(half) as f64 - self.expected(half));
            rect = if surplus(second) > surplus(first) { second } else { first };
        }
        rect
    }

    /// The surplus near `around`, blurred over `width` of its spacings.
    fn surplus(&self, around: Rect, width: f64) -> Surplus {
        let spacing = libm::sqrt(around.area() as f64 / self.expected(around).max(1.0));
        let side = libm::ceil(spacing / BINS_PER_SPACING - 0.25).max(1.0) as i64;
        let width = width * spacing / side as f64;
        let reach = libm::ceil(2.2 * width) as i64;
        let bins = self.bins(around.grown(reach * side).intersection(&self.rect), side);
        let raw = |bin| {
            let sites = self.sites_of(bin, side);
            let target = self.mass(sites) as f32 * -self.points_per_mass as f32;
            (0..self.count(sites)).fold(target, |value, _| value + 1.0)
        };
        let mut values: Vec<f32> = bins.sites().map(raw).collect();
        for (across, down) in [(1, 0), (0, 1)] {
            let at = |x, y| if bins.contains(x, y) { values[bins.index(x, y)] } else { 0.0 };
            let blurred = |(x, y)| {
                (1..=reach).fold(at(x, y), |sum, far| {
                    let tap = libm::exp(-((far * far) as f64) / (width * width)) as f32;
                    let (dx, dy) = (far * across, far * down);
                    sum + tap * at(x + dx, y + dy) + tap * at(x - dx, y - dy)
                })
            };
            values = bins.sites().map(blurred).collect();
        }
        Surplus { spacing, side, bins, values }
    }

    /// Removes the most crowded point of the fullest box.
    fn remove(&mut self) {
        let around = self.narrow_down(1.0);
        let Surplus { side, bins, values, .. } = self.surplus(around, CROWD_WIDTH);
        let crowding = |point: &Point| {
            let bin = self.bins(Rect::new(point.x.into(), point.y.into(), 1, 1), side);
            values[bins.index(bin.left, bin.top)]
        };
        let members = self.own.iter().copied().filter(|point| holds(around, point));
        let chosen = members.max_by(|a, b| crowding(a).total_cmp(&crowding(b)));
        for points in [&mut *self.all, &mut self.own] {
            if let Some(index) = points.iter().position(|&point| Some(point) == chosen) {
                points.swap_remove(index);
            }
        }
    }

    /// Fills the widest gap of the emptiest box, or else of the cell, or else any free site.
    fn add(&mut self) {
        let gap = self.widest_gap(self.narrow_down(-1.0)).or_else(|| self.widest_gap(self.rect));
        if let Some((x, y)) = gap.or_else(|| self.darkest_free_site()) {
            let point = Point { x: x as u16, y: y as u16, class: self.class };
            self.all.push(point);
            self.own.push(point);
        }
    }

    fn widest_gap(&self, around: Rect) -> Option<Site> {
        let Surplus { spacing, side, bins, values } = self.surplus(around, GAP_WIDTH);
        let clear = self.rect.grown(-((CLEARANCE * spacing - 0.5) as i64));
        let gap = |bin: Site| {
            let sites = self.sites_of(bin, side).intersection(&around);
            let penalty = if sites.intersection(&clear) == sites { 0.0 } else { 0.5 };
            (self.mass(sites) > 0).then(|| (values[bins.index(bin.0, bin.1)] + penalty, sites))
        };
        let mut gaps: Vec<(f32, Rect)> = self.bins(around, side).sites().filter_map(gap).collect();
        loop {
            let best = (0..gaps.len()).min_by(|&a, &b| gaps[a].0.total_cmp(&gaps[b].0))?;
            let sites = gaps.swap_remove(best).1.grown(side).intersection(&self.rect);
            if let Some(site) = self.loneliest_site(sites, spacing) {
                return Some(site);
            }
        }
    }

    /// Of the free sites that are at least half as dark as the darkest, the one farthest from the
    /// points near by and from the cell's edge.
    fn loneliest_site(&self, sites: Rect, spacing: f64) -> Option<Site> {
        let (near, Rect { left, top, right, bottom }) =
            (sites.grown(spacing as i64 + 1), self.rect);
        let room = |(x, y): Site| {
            let edge = (x - left + 1).min(right - x).min(y - top + 1).min(bottom - y);
            let near = self.all.iter().filter(|point| holds(near, point));
            near.map(|point| squared_distance(site(point), (x, y))).fold(edge * edge, i64::min)
        };
        let least = sites.sites().map(|site| self.tone(site)).max()?.div_ceil(2).max(1);
        let dark = sites.sites().filter(|&site| self.tone(site) >= least);
        let (room, site) = dark.map(|site| (room(site), site)).max()?;
        (room > 0).then_some(site)
    }

    /// Of equally dark sites, the nearest to the darkest of all.
    fn darkest_free_site(&self) -> Option<Site> {
        let darkest = self.rect.sites().max_by_key(|&site| self.tone(site))?;
        let free = self.rect.sites().filter(|&at| self.all.iter().all(|point| site(point) != at));
        free.max_by_key(|&site| (self.tone(site), -squared_distance(site, darkest)))
    }
}
