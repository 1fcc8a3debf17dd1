//! Where a window's sites lie in memory.
//!
//! Rows are grouped into strips of four, and a strip is stored column by column. A chunk is then a
//! patch of 8×4 sites, so a round stencil touches half the cache lines that it would in rows.
//! Strips start where Philox blocks do. Spare rows, and columns after the last, are padding.

use bluegibbs_dag::Problem;

use crate::isa::LANES;

/// The rows of a strip.
pub(crate) const STRIP: usize = 4;

/// The columns of a chunk.
pub(crate) const COLUMNS: usize = LANES / STRIP;

/// A value for each site of a chunk, on cache lines of its own.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Line<T>(pub(crate) [T; LANES]);

/// A row, counted from the top of the first strip, over a column.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(crate) struct Site(pub(crate) u32);

impl Site {
    pub(crate) const NONE: Self = Self(u32::MAX);

    #[inline(always)]
    pub(crate) const fn new(x: usize, row: usize) -> Self {
        Self((row << 16 | x) as u32)
    }

    /// The site in a lane of the chunk that starts here.
    #[inline(always)]
    pub(crate) fn beside(self, lane: usize) -> Self {
        Self(self.0 + Self::new(lane / STRIP, lane % STRIP).0)
    }

    #[inline(always)]
    pub(crate) fn lane(self) -> usize {
        self.x() % COLUMNS * STRIP + self.row() % STRIP
    }

    #[inline(always)]
    pub(crate) fn x(self) -> usize {
        self.0 as usize & 0xFFFF
    }

    #[inline(always)]
    pub(crate) fn row(self) -> usize {
        self.0 as usize >> 16
    }

    #[inline(always)]
    pub(crate) fn strip(self) -> usize {
        self.row() / STRIP
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Layout {
    pub(crate) width: usize,
    pub(crate) height: usize,
    /// The rows of padding above the window.
    pub(crate) top: usize,
    pub(crate) strips: usize,
    /// The chunks of a strip.
    pub(crate) across: usize,
}

impl Layout {
    pub(crate) fn new(problem: &Problem<'_>) -> Self {
        let (width, height) = (problem.columns().size(), problem.rows().size());
        let top = problem.rows().world(0).rem_euclid(STRIP as i64) as usize;
        // An odd number of cache lines keeps a column from crowding into few cache sets.
        let across = width.div_ceil(COLUMNS) | 1;
        Self { width, height, top, strips: (top + height).div_ceil(STRIP), across }
    }

    #[inline(always)]
    pub(crate) fn chunks(self) -> usize {
        self.strips * self.across
    }

    #[inline(always)]
    pub(crate) fn site(self, x: usize, y: usize) -> Site {
        Site::new(x, y + self.top)
    }

    /// The window's column and row, unless the site is padding.
    #[inline(always)]
    pub(crate) fn place(self, site: Site) -> Option<(usize, usize)> {
        let y = site.row().wrapping_sub(self.top);
        (site.x() < self.width && y < self.height).then_some((site.x(), y))
    }

    #[inline(always)]
    pub(crate) fn chunk(self, site: Site) -> usize {
        site.strip() * self.across + site.x() / COLUMNS
    }

    /// The window's rows in a strip.
    #[inline(always)]
    pub(crate) fn rows(self, strip: usize) -> [Option<usize>; STRIP] {
        [0, 1, 2, 3].map(|row| self.place(Site::new(0, strip * STRIP + row)).map(|(_, y)| y))
    }

    /// Fills `out` with a strip of the plane whose rows `row` gives, and with `padding`.
    #[inline(always)]
    pub(crate) fn interleave<'a, T: Copy + 'a>(
        self,
        strip: usize,
        row: impl Fn(usize) -> &'a [T],
        padding: T,
        out: &mut [T],
    ) {
        let (columns, beyond) = out.as_chunks_mut::<STRIP>().0.split_at_mut(self.width);
        beyond.fill([padding; STRIP]);
        if let [Some(a), Some(b), Some(c), Some(d)] = self.rows(strip) {
            let [a, b, c, d] = [a, b, c, d].map(|y| &row(y)[..self.width]);
            for x in 0..self.width {
                columns[x] = [a[x], b[x], c[x], d[x]];
            }
            return;
        }
        for (lane, y) in self.rows(strip).into_iter().enumerate() {
            for (x, column) in columns.iter_mut().enumerate() {
                column[lane] = y.map_or(padding, |y| row(y)[x]);
            }
        }
    }
}
