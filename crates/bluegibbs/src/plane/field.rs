//! A density function as the tones of sites, evaluated a block at a time and kept.

use std::ops::RangeInclusive;
use std::sync::Arc;

use bluegibbs_engine::Shelf;
use bluegibbs_model::{BLOCK_SHIFT, Density, Error, FULL_TONE, Rect, require};

/// A block is 2 to this power sites wide.
const SHIFT: u32 = 6;
const SIDE: usize = 1 << SHIFT;

/// While a query runs, blocks are its working memory, and may take this many bytes at least.
const WORKING_BYTES: usize = 32 << 20;

/// Where the samples around a site differ by no more than this factor, it takes their mean.
const SMOOTH: f64 = 1.25;

pub(super) type Function = dyn Fn(f64, f64) -> f64 + Send + Sync;

/// The user's function, and what it may return.
#[derive(Clone)]
pub(super) struct Checked {
    pub(super) function: Arc<Function>,
    pub(super) range: RangeInclusive<f64>,
    pub(super) refuses_nan: bool,
    pub(super) is_strict: bool,
}

impl Checked {
    #[inline]
    pub(super) fn at(&self, x: f64, y: f64) -> Result<f64, Error> {
        let value = (self.function)(x, y);
        if value == 0.0 || self.range.contains(&value) {
            return Ok(value);
        }
        let allowed = !(self.is_strict || self.refuses_nan && value.is_nan());
        let (range, found) = (&self.range, format_args!("{value} at ({x}, {y})"));
        let expected = format_args!("0 or from {} to {}", range.start(), range.end());
        require(allowed, "the value of the density function", found, expected)?;
        Ok(value.max(0.0))
    }
}

/// The tones of classes at the centres of sites.
pub(super) struct Field {
    pub(super) density: Checked,
    /// The density of the full tone.
    pub(super) greatest: f64,
    pub(super) pitch: f64,
    pub(super) shares: Vec<f64>,
    /// Whether smooth ground is sampled on every second row and column only.
    pub(super) interpolates: bool,
    pub(super) capacity: usize,
    pub(super) blocks: Shelf<(i64, i64), Vec<Levels>>,
}

/// One class in one block.
pub(super) struct Levels {
    /// For each level, the mean tone of its squares, row by row.
    means: Vec<Vec<u16>>,
    /// The summed tone of the squares of the last level.
    sums: Vec<u32>,
}

impl Levels {
    fn new(tones: Vec<u16>) -> Self {
        let mut sums: Vec<u32> = tones.iter().copied().map(u32::from).collect();
        let mut means = vec![tones];
        for level in 1..=BLOCK_SHIFT {
            let (side, mut halved) = (SIDE >> level, Vec::with_capacity(sums.len() / 4));
            for (upper, lower) in sums.chunks(4 * side).map(|rows| rows.split_at(2 * side)) {
                let pairs = upper.as_chunks::<2>().0.iter().zip(lower.as_chunks::<2>().0);
                halved.extend(pairs.map(|(a, b)| a[0] + a[1] + b[0] + b[1]));
            }
            sums = halved;
            let half = 1 << (2 * level - 1);
            means.push(sums.iter().map(|sum| ((sum + half) >> (2 * level)) as u16).collect());
        }
        Self { means, sums }
    }
}

impl Field {
    /// Forgets what the cache has no room for. Call it when a query ends.
    pub(super) fn trim(&self) {
        self.blocks.trim(self.capacity);
    }

    /// The density at a site, as a share of the greatest.
    #[inline]
    fn share(&self, x: i64, y: i64) -> Result<f64, Error> {
        let [x, y] = [x, y].map(|site| (site as f64 + 0.5) * self.pitch);
        Ok((self.density.at(x, y)? / self.greatest).min(1.0))
    }

    fn shares_of(&self, sites: Rect) -> Result<Vec<f64>, Error> {
        if !self.interpolates {
            return sites.sites().map(|(x, y)| self.share(x, y)).collect();
        }
        let (samples, mut shares) = (SIDE / 2 + 1, vec![0.0; SIDE * SIDE]);
        let (mut upper, mut lower) = (vec![0.0; samples], vec![0.0; samples]);
        for y in (sites.top..=sites.bottom).step_by(2) {
            std::mem::swap(&mut upper, &mut lower);
            for (share, x) in lower.iter_mut().zip((sites.left..).step_by(2)) {
                *share = self.share(x, y)?;
            }
            for column in (0..samples - 1).filter(|_| y > sites.top) {
                let [a, b, c, d] =
                    [upper[column], upper[column + 1], lower[column], lower[column + 1]];
                let (x, y) = (sites.left + 2 * column as i64, y - 2);
                let [right, below, between] =
                    if a.max(b).max(c.max(d)) <= SMOOTH * a.min(b).min(c.min(d)) {
                        [0.5 * (a + b), 0.5 * (a + c), 0.25 * ((a + b) + (c + d))]
                    } else {
                        [self.share(x + 1, y)?, self.share(x, y + 1)?, self.share(x + 1, y + 1)?]
                    };
                let first = sites.index(x, y);
                shares[first..first + 2].copy_from_slice(&[a, right]);
                shares[first + SIDE..first + SIDE + 2].copy_from_slice(&[below, between]);
            }
        }
        Ok(shares)
    }

    fn block(&self, (x, y): (i64, i64)) -> Result<Arc<Vec<Levels>>, Error> {
        if let Some(block) = self.blocks.get((x, y)) {
            return Ok(block);
        }
        let shares = self.shares_of(Rect::new(x, y, 1, 1).refined(SHIFT))?;
        let of_class = |of_class: &f64| {
            let tone = |share: &f64| (share * of_class * f64::from(FULL_TONE) + 0.5) as u16;
            Levels::new(shares.iter().map(tone).collect())
        };
        let block = Arc::new(self.shares.iter().map(of_class).collect::<Vec<_>>());
        self.blocks.insert((x, y), block.clone(), 3 * SIDE * SIDE * block.len());
        self.blocks.trim(self.capacity.max(WORKING_BYTES));
        Ok(block)
    }

    /// Copies the `squares` of a level to `out`, from what `pick` finds in each block.
    fn gather<T: Copy>(
        &self,
        (level, squares): (u32, Rect),
        out: &mut [T],
        pick: impl Fn(&[Levels]) -> &[T],
    ) -> Result<(), Error> {
        for (x, y) in squares.coarsened(SHIFT - level).sites().filter(|_| !squares.is_empty()) {
            let (block, held) = (self.block((x, y))?, Rect::new(x, y, 1, 1).refined(SHIFT - level));
            let (part, values) = (held.intersection(&squares), pick(&block));
            for y in part.top..part.bottom {
                out[squares.index(part.left, y)..][..part.width()]
                    .copy_from_slice(&values[held.index(part.left, y)..][..part.width()]);
            }
        }
        Ok(())
    }
}

impl Density for Field {
    fn read(&self, class: usize, rect: Rect, tones: &mut [u16]) -> Result<(), Error> {
        self.read_means(class, 0, rect, tones)
    }

    fn read_means(
        &self,
        class: usize,
        level: u32,
        squares: Rect,
        out: &mut [u16],
    ) -> Result<(), Error> {
        self.gather((level, squares), out, |block| &block[class].means[level as usize])
    }

    /// The plane has no edge, so every site counts.
    fn read_blocks(
        &self,
        class: usize,
        blocks: Rect,
        _: Rect,
        sums: &mut [u32],
    ) -> Result<(), Error> {
        self.gather((BLOCK_SHIFT, blocks), sums, |block| &block[class].sums)
    }
}
