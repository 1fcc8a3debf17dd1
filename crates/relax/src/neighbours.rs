//! Neighbour lists. They are made once, from the points' sites, so they are part of the
//! definition and not an approximation that could differ between windows.

use bluegibbs_model::refill;

/// Points in a block: one for each SIMD lane.
pub(crate) const LANES: usize = 16;

/// A point or a ghost, at its site in the window's coordinates.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Site {
    pub(crate) x: i32,
    pub(crate) y: i32,
    /// Where its position is kept.
    pub(crate) index: u32,
}

/// Sites sorted into cells, so that each row of cells is one run.
#[derive(Debug, Default)]
pub(crate) struct Cells {
    origin: (i32, i32),
    columns: i32,
    rows: i32,
    /// A cell is 2 to this power sites wide, and twice as tall.
    shift: u32,
    starts: Vec<u32>,
    sites: Vec<Site>,
}

impl Cells {
    /// Sorts `sites` for searches of at least `reach`.
    pub(crate) fn fill(&mut self, sites: impl Iterator<Item = Site> + Clone, reach: usize) {
        let corners = ((i32::MAX, i32::MAX), (i32::MIN, i32::MIN));
        let (low, high) = sites.clone().fold(corners, |(low, high), site| {
            ((low.0.min(site.x), low.1.min(site.y)), (high.0.max(site.x), high.1.max(site.y)))
        });
        let (low, high) = if low.0 > high.0 { ((0, 0), (0, 0)) } else { (low, high) };
        self.origin = low;
        self.shift = (reach / 3).max(1).ilog2();
        self.columns = ((high.0 - low.0) >> self.shift) + 1;
        self.rows = ((high.1 - low.1) >> (self.shift + 1)) + 1;

        refill(&mut self.starts, self.columns as usize * self.rows as usize + 2, 0);
        let (shift, columns) = (self.shift, self.columns as usize);
        let cell = |site: Site| {
            ((site.y - low.1) >> (shift + 1)) as usize * columns
                + ((site.x - low.0) >> shift) as usize
        };
        sites.clone().for_each(|site| self.starts[cell(site) + 2] += 1);
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        refill(&mut self.sites, total as usize, Site::default());
        sites.for_each(|site| {
            let slot = &mut self.starts[cell(site) + 1];
            self.sites[*slot as usize] = site;
            *slot += 1;
        });
    }

    /// Runs of sites that include all within `reach` of `centre` along both axes.
    #[inline]
    fn runs(&self, centre: Site, reach: i32) -> impl Iterator<Item = &[Site]> {
        let (x, y) = (centre.x - self.origin.0, centre.y - self.origin.1);
        let first = ((x - reach) >> self.shift).max(0) as usize;
        let end = (((x + reach) >> self.shift) + 1).min(self.columns) as usize;
        let rows = ((y - reach) >> (self.shift + 1)).max(0)
            ..(((y + reach) >> (self.shift + 1)) + 1).min(self.rows);
        rows.map(move |row| {
            let row = row as usize * self.columns as usize;
            &self.sites[self.starts[row + first] as usize..self.starts[row + end] as usize]
        })
    }
}

/// For each block, rows of neighbours with one entry per lane. Short lists are padded with the
/// point itself, which exerts no force.
#[derive(Debug, Default)]
pub(crate) struct Lists {
    ends: Vec<usize>,
    rows: Vec<[u32; LANES]>,
    pending: Vec<[u32; LANES]>,
}

impl Lists {
    pub(crate) fn clear(&mut self) {
        self.ends.clear();
        self.ends.push(0);
        self.rows.clear();
    }

    /// Adds the next block, from each point's site, squared radius, and the cells to search.
    pub(crate) fn push<'a>(&mut self, points: impl Iterator<Item = (Site, i32, &'a Cells)>) {
        let first = ((self.ends.len() - 1) * LANES) as u32;
        let mut lengths = [0; LANES];
        for ((centre, squared_radius, cells), lane) in points.zip(0..LANES) {
            let mut length = 0;
            for run in cells.runs(centre, squared_radius.isqrt()) {
                if self.pending.len() <= length + run.len() {
                    self.pending.resize(length + run.len() + 1, [0; LANES]);
                }
                for site in run {
                    let (dx, dy) = (site.x - centre.x, site.y - centre.y);
                    self.pending[length][lane] = site.index;
                    length += usize::from(((dx * dx + dy * dy - 1) as u32) < squared_radius as u32);
                }
            }
            lengths[lane] = length as u32;
        }
        let longest = lengths.into_iter().max().unwrap_or(0);
        self.rows.extend(self.pending.iter().zip(0..longest).map(|(row, index)| {
            std::array::from_fn(
                |lane| if index < lengths[lane] { row[lane] } else { first + lane as u32 },
            )
        }));
        self.ends.push(self.rows.len());
    }

    #[inline(always)]
    pub(crate) fn of(&self, block: usize) -> &[[u32; LANES]] {
        &self.rows[self.ends[block]..self.ends[block + 1]]
    }
}
