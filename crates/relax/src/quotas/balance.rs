//! Cuts a domain into cells and gives each a whole number of points.
//!
//! The cells are the leaves of k-d trees over a grid of roots. A cell's quota is the difference of
//! two rounded running totals of the target, so the quotas add up to the count exactly, and each
//! is known without sampling anything. On the endless plane each root has a running total of its
//! own, which starts at a random fraction of a point.

use bluegibbs_model::{BLOCK_SHIFT, Boundary, Density, Domain, Error, Rect, require};

use super::cell::{Cell, halves, span};
use crate::scramble::scramble;

/// A root is 2 to this power sites wide. The last of a row or column takes the remainder, since a
/// sliver would leave a new point no room.
const ROOT_SHIFT: u32 = 8;

/// A cell is split while it should hold more than this many points of each class.
const MOST_POINTS: u64 = 320;

/// The most roots of a varying density, whose running totals are kept in memory.
const MAX_ROOTS: usize = 1 << 24;

/// The mass whose points stand for the density on the endless plane.
const ENDLESS_MASS: u64 = 1 << 52;

/// Adds and removes the few points that give every cell of a domain its share of a count.
#[derive(Clone, Debug)]
pub struct Balance {
    domain: Domain,
    counts: Vec<u64>,
    /// For each class, the mass before each root and then the whole. Empty for an even density,
    /// where a site has mass 1.
    running: Vec<Vec<u64>>,
    /// Whether `counts` are those of an [`ENDLESS_MASS`], and not of the domain.
    is_endless: bool,
    coarseness: u32,
    seed: u64,
}

impl Balance {
    /// The most sites along a side of a cell.
    pub const CELL_SIDE: usize = 3 << (ROOT_SHIFT - 1);

    /// Spreads `counts[c]` points of each class `c` evenly over `domain`.
    pub fn uniform(domain: Domain, counts: &[u64]) -> Result<Self, Error> {
        let total: u128 = counts.iter().map(|&count| u128::from(count)).sum();
        let fits = 2 * total <= domain.rect().area() as u128;
        require(fits, "the number of points", total, "at most half the number of sites")?;
        Ok(Self::new(domain, counts.to_vec()))
    }

    fn new(domain: Domain, counts: Vec<u64>) -> Self {
        Self { domain, counts, running: Vec::new(), is_endless: false, coarseness: 0, seed: 0 }
    }

    /// Gives each class on the endless plane `density_per_tone` points for each unit of its tone.
    #[doc(hidden)]
    pub fn endless(classes: usize, density_per_tone: f64) -> Result<Self, Error> {
        let plane = Domain::new(Rect::default().grown(1 << 56), Boundary::Plane)?;
        let counts = vec![(density_per_tone * ENDLESS_MASS as f64) as u64; classes];
        let running = vec![vec![ENDLESS_MASS]; classes];
        Ok(Self { running, is_endless: true, ..Self::new(plane, counts) })
    }

    /// Spreads `count` points over `domain` and the classes in proportion to `density`, or none
    /// if it is blank. The domain must start on a multiple of 16 sites.
    pub fn adaptive(
        domain: Domain,
        density: &dyn Density,
        classes: usize,
        count: u64,
    ) -> Result<Self, Error> {
        let rect = domain.rect();
        let aligned = (rect.left | rect.top).trailing_zeros() >= BLOCK_SHIFT;
        let first = format_args!("({}, {})", rect.left, rect.top);
        require(aligned, "the domain's first site", first, "a multiple of 16")?;
        let mut balance = Self::new(domain, Vec::new());
        let roots = balance.roots(rect);
        require(roots.area() <= MAX_ROOTS, "the number of sites", rect.area(), "at most 2^40")?;
        for class in 0..classes {
            let mut running = vec![0];
            for row in roots.top..roots.bottom {
                let band = balance.root(0, row).hull(&balance.root(roots.right - 1, row));
                let mass = balance.masses(Some(density), class, band)?;
                for column in roots.left..roots.right {
                    running.push(running[running.len() - 1] + mass(balance.root(column, row)));
                }
            }
            balance.running.push(running);
        }
        let masses: Vec<u64> = (0..classes).map(|class| balance.mass(class)).collect();
        balance.counts = apportion(count, &masses);
        Ok(balance)
    }

    /// Takes its points from a lattice whose sites are 2^`coarseness` wide, each on the first site
    /// of its square, and seats them on the ink with this seed.
    #[doc(hidden)]
    #[must_use]
    pub fn with_coarseness(self, coarseness: u32, seed: u64) -> Self {
        Self { coarseness, seed, ..self }
    }

    /// The number of points of each class.
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    /// No cell has a longer side. For an even density that is often far below
    /// [`CELL_SIDE`](Self::CELL_SIDE).
    pub fn longest_side(&self) -> usize {
        if !self.running.is_empty() {
            return if self.is_endless { 1 << ROOT_SHIFT } else { Self::CELL_SIDE };
        }
        let (roots, total) = (self.roots(self.domain.rect()), self.counts.iter().sum());
        let corners = [0, roots.right - 1].map(|x| [0, roots.bottom - 1].map(|y| self.root(x, y)));
        // Rounding takes less than one point from the quota of each class.
        let surely_split = (MOST_POINTS + 1) * self.counts.len() as u64;
        let (mut pending, mut longest) = (corners.concat(), 0);
        while let Some(sites) = pending.pop() {
            match split(sites)
                .filter(|_| share(total, sites.area() as u64, self.mass(0)) > surely_split)
            {
                Some(halves) => pending.extend(halves),
                None => longest = longest.max(sites.width()).max(sites.height()),
            }
        }
        longest
    }

    /// The cells that hold a site of `area`. On a torus `area` may run over the edge, and the
    /// cells then do too. A varying density must be the one that the balance was made for.
    pub fn cells(&self, area: Rect, density: Option<&dyn Density>) -> Result<Vec<Cell>, Error> {
        let is_own = density.is_some() != self.running.is_empty();
        require(is_own, "the density", "another", "that of the balance")?;
        let rect = self.domain.rect();
        let [across, down] = self.domain.boundary().wraps().map(i64::from);
        let laps = Rect { left: -across, top: -down, right: 1 + across, bottom: 1 + down };
        let mut cells = Vec::new();
        for (lap_x, lap_y) in laps.sites() {
            let (dx, dy) = (lap_x * rect.width() as i64, lap_y * rect.height() as i64);
            let (piece, first) = (area.shifted(-dx, -dy).intersection(&rect), cells.len());
            if !piece.is_empty() {
                for (column, row) in self.roots(piece).sites() {
                    self.split_root((column, row), piece, density, &mut cells)?;
                }
            }
            cells[first..].iter_mut().for_each(|cell| cell.rect = cell.rect.shifted(dx, dy));
        }
        Ok(cells)
    }

    /// The last column and row of roots.
    fn last_root(&self) -> [i64; 2] {
        let count =
            |(first, end): (i64, i64)| (end - first + (1 << (ROOT_SHIFT - 1))) >> ROOT_SHIFT;
        [0, 1].map(|axis| count(span(self.domain.rect(), axis)).max(1) - 1)
    }

    /// The roots that hold `sites` of the domain.
    fn roots(&self, sites: Rect) -> Rect {
        let (rect, [x, y]) = (self.domain.rect(), self.last_root());
        let Rect { left, top, right, bottom } =
            sites.shifted(-rect.left, -rect.top).coarsened(ROOT_SHIFT);
        Rect {
            left: left.min(x),
            top: top.min(y),
            right: right.min(x + 1),
            bottom: bottom.min(y + 1),
        }
    }

    fn root(&self, column: i64, row: i64) -> Rect {
        let (rect, [x, y]) = (self.domain.rect(), self.last_root());
        let square = Rect::new(column, row, 1, 1).refined(ROOT_SHIFT).shifted(rect.left, rect.top);
        let right = if column == x { rect.right } else { square.right };
        Rect { right, bottom: if row == y { rect.bottom } else { square.bottom }, ..square }
    }

    fn mass(&self, class: usize) -> u64 {
        let whole = self.running.get(class).and_then(|running| running.last().copied());
        whole.unwrap_or(self.domain.rect().area() as u64)
    }

    /// A function that gives the mass of a class on any whole blocks of `area`.
    fn masses(
        &self,
        density: Option<&dyn Density>,
        class: usize,
        area: Rect,
    ) -> Result<impl Fn(Rect) -> u64 + use<>, Error> {
        let blocks = area.coarsened(BLOCK_SHIFT);
        let mut sums = vec![0; density.map_or(0, |_| blocks.area())];
        density
            .map_or(Ok(()), |it| it.read_blocks(class, blocks, self.domain.rect(), &mut sums))?;
        Ok(move |sites: Rect| {
            if sums.is_empty() || sites.is_empty() {
                return sites.area() as u64;
            }
            let own = sites.coarsened(BLOCK_SHIFT).sites();
            own.map(|(x, y)| u64::from(sums[blocks.index(x, y)])).sum()
        })
    }

    /// Where the running total of a class stands at the start of a root.
    fn mass_before(&self, class: usize, column: i64, row: i64) -> u64 {
        let (rect, root) = (self.domain.rect(), self.root(column, row));
        match self.running.get(class) {
            Some(_) if self.is_endless => {
                let key = scramble(self.seed as i64, class as i64) as i64;
                scramble(scramble(column, row) as i64, key) / (u64::MAX / ENDLESS_MASS + 1)
            }
            Some(running) => running[self.roots(rect).index(column, row)],
            None => {
                let above = (root.top - rect.top) * rect.width() as i64;
                (above + (root.left - rect.left) * root.height() as i64) as u64
            }
        }
    }

    fn split_root(
        &self,
        (column, row): (i64, i64),
        area: Rect,
        density: Option<&dyn Density>,
        cells: &mut Vec<Cell>,
    ) -> Result<(), Error> {
        let (root, classes) = (self.root(column, row), self.counts.len());
        let masses = (0..classes).map(|class| self.masses(density, class, root));
        let (masses, mut pending) = (masses.collect::<Result<Vec<_>, _>>()?, vec![root]);
        let mut before = Vec::from_iter((0..classes).map(|it| self.mass_before(it, column, row)));
        while let Some(sites) = pending.pop() {
            let after = Vec::from_iter((0..classes).map(|it| before[it] + masses[it](sites)));
            let so_far = |it: usize, mass: &[u64]| share(self.counts[it], mass[it], self.mass(it));
            let quotas =
                Vec::from_iter((0..classes).map(|it| so_far(it, &after) - so_far(it, &before)));
            let wanted = !sites.intersection(&area).is_empty();
            if wanted
                && quotas.iter().sum::<u64>() > MOST_POINTS * classes as u64
                && let Some([first, second]) = split(sites)
            {
                pending.extend([second, first]);
                continue;
            }
            before = after;
            let corner = (sites.top as u64) << 32 ^ sites.left as u64;
            let key = self.seed.wrapping_mul(0xd6e8_feb8_6659_fd93).rotate_left(29) ^ corner;
            let coarseness = self.coarseness;
            cells.extend(wanted.then_some(Cell { rect: sites, quotas, coarseness, key }));
        }
        Ok(())
    }
}

/// Cuts the longer side near its middle, between blocks and on a large power of two.
fn split(sites: Rect) -> Option<[Rect; 2]> {
    let length = sites.width().max(sites.height());
    let grain = 1 << (length / 3).max(1 << BLOCK_SHIFT).ilog2();
    let cut = ((length + grain) / 2 / grain * grain) as i64;
    let axis = usize::from(length != sites.width());
    (length >= 2 << BLOCK_SHIFT).then(|| halves(sites, axis, span(sites, axis).0 + cut))
}

/// `count·part/whole`, rounded.
fn share(count: u64, part: u64, whole: u64) -> u64 {
    (u128::from(count) * u128::from(part) + u128::from(whole / 2))
        .checked_div(whole.into())
        .unwrap_or(0) as u64
}

/// Whole numbers in proportion to `weights` that add up to `count`, or zeros if all weights are 0.
pub fn apportion(count: u64, weights: &[u64]) -> Vec<u64> {
    let whole = weights.iter().sum();
    let mut so_far = 0;
    let next = |weight: &u64| {
        so_far += weight;
        share(count, so_far, whole) - share(count, so_far - weight, whole)
    };
    weights.iter().map(next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_is_longer_than_the_bound_which_is_tight_where_points_are_dense() {
        let balance = |width, height, count| {
            let domain = Domain::new(Rect::new(-9, 4, width, height), Boundary::Vacuum).unwrap();
            Balance::uniform(domain, &[count, count / 3]).unwrap()
        };
        for (width, height) in [(1, 900), (383, 640), (700, 1023), (50, 50)] {
            for sites_per_point in 3..120 {
                let balance = balance(width, height, (width * height / sites_per_point) as u64);
                let cells = balance.cells(balance.domain.rect(), None).unwrap();
                let side = |cell: &Cell| cell.rect.width().max(cell.rect.height());
                assert!(cells.iter().all(|cell| side(cell) <= balance.longest_side()));
            }
        }
        assert_eq!(balance(1024, 1024, 100_000).longest_side(), 64);
    }
}
