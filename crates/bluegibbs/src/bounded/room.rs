//! A picture's tones, lowered where they ask for more points than a least distance has room for.
//!
//! Dropping the surplus afterwards would leave such ground emptier than ground that asks for less.

use std::sync::Arc;

use bluegibbs_model::{BLOCK_SHIFT, BySites, Density, Error, FULL_TONE, Rect};

use crate::distance::PACKING;

/// Room is judged over a square of this many least distances. A thin line then keeps about one
/// point for each distance of its length.
const SQUARE: f64 = 1.1;

/// Under a longer distance, in sites, tones stay as they are.
const LONGEST: f64 = 64.0;

/// Means are read in squares of 2 to this power sites.
const PIECE_SHIFT: u32 = 6;

/// The weights of two squares add up to this.
const WHOLE: u64 = 256;

/// Some classes of a picture, whose full tone asks for `full` points per site.
#[derive(Clone)]
pub(super) struct Asked {
    pub(super) tones: Arc<dyn Density>,
    pub(super) classes: usize,
    pub(super) picture: Rect,
    pub(super) full: f64,
}

impl Asked {
    /// The tones under a least `distance` in sites, and the share of the ink that is left. Room is
    /// judged over whole sites, unless the square is to be `exact`.
    pub(super) fn with_room(
        self,
        distance: [f64; 2],
        exact: bool,
    ) -> Result<(Arc<dyn Density>, f64), Error> {
        let distance = (distance[0] * distance[1]).sqrt();
        let fitting = PACKING / (distance * distance) / self.full;
        if fitting >= self.classes as f64 || distance > LONGEST {
            return Ok((self.tones, 1.0));
        }
        let (side, area) = (SQUARE * distance, |reach: usize| (2 * reach + 1).pow(2) as f64);
        let reach = (if exact { side - 1.0 } else { side } / 2.0) as usize;
        let outer = (side * side - area(reach)) / (area(reach + 1) - area(reach));
        let outer = if exact { (outer * WHOLE as f64) as u64 } else { 0 };
        let squares = [(reach, WHOLE - outer), (reach + 1, outer)];
        let room = |(reach, weight)| weight * (fitting * f64::from(FULL_TONE) * area(reach)) as u64;
        let room = squares.into_iter().map(room).sum();
        let mut lowered = Lowered { asked: self, squares, room, sums: Vec::new() };
        let [asked, left] = lowered.sum_blocks()?;
        Ok(match left < asked {
            true => (Arc::new(lowered), left as f64 / asked as f64),
            false => (lowered.asked.tones, 1.0),
        })
    }
}

struct Lowered {
    asked: Asked,
    /// How many sites each square reaches from its centre, and its weight.
    squares: [(usize, u64); 2],
    /// The weighted sum of tones that they have room for.
    room: u64,
    /// For each class, the sums of the picture's blocks.
    sums: Vec<Vec<u32>>,
}

impl Lowered {
    /// Returns the summed tone that was asked for, and that which is left.
    fn sum_blocks(&mut self) -> Result<[u64; 2], Error> {
        let (picture, mut totals) = (self.asked.picture, [0; 2]);
        let blocks = picture.coarsened(BLOCK_SHIFT);
        for class in 0..self.asked.classes {
            let mut sums = vec![0; blocks.area()];
            self.asked.tones.read_blocks(class, blocks, picture, &mut sums)?;
            for (sum, (x, y)) in sums.iter_mut().zip(blocks.sites()).filter(|(sum, _)| **sum > 0) {
                totals[0] += u64::from(*sum);
                let block = Rect::new(x, y, 1, 1);
                BySites(self).read_blocks(class, block, picture, std::slice::from_mut(sum))?;
                totals[1] += u64::from(*sum);
            }
            self.sums.push(sums);
        }
        Ok(totals)
    }

    fn is_blank(&self, class: usize, sites: Rect) -> bool {
        let (picture, blocks) = (self.asked.picture, sites.coarsened(BLOCK_SHIFT));
        let all = picture.coarsened(BLOCK_SHIFT);
        sites.intersection(&picture) == sites
            && blocks.sites().all(|(x, y)| self.sums[class][all.index(x, y)] == 0)
    }
}

impl Density for Lowered {
    fn read(&self, class: usize, rect: Rect, tones: &mut [u16]) -> Result<(), Error> {
        if rect.is_empty() {
            return Ok(());
        }
        let [_, (widest, _)] = self.squares;
        let around = rect.grown(widest as i64);
        let (mut read, stride) = (vec![0; around.area()], around.width() + 1);
        // A summed-area table of all classes. The wanted class is read last, and so stays in `read`.
        let mut table = vec![0u64; stride * (around.height() + 1)];
        for other in (0..self.asked.classes).filter(|&other| other != class).chain([class]) {
            self.asked.tones.read(other, around, &mut read)?;
            for (entries, row) in table.chunks_mut(stride).skip(1).zip(read.chunks(around.width()))
            {
                let mut sum = 0;
                for (entry, &tone) in entries[1..].iter_mut().zip(row) {
                    sum += u64::from(tone);
                    *entry += sum;
                }
            }
        }
        (stride..table.len()).for_each(|index| table[index] += table[index - stride]);
        for (tone, (x, y)) in tones.iter_mut().zip(rect.sites()) {
            let centre = (y - around.top) as usize * stride + (x - around.left) as usize;
            let weighted = |&(reach, weight): &(usize, u64)| {
                let (upper, side) = (centre - reach * (stride + 1), 2 * reach + 1);
                let lower = upper + side * stride;
                weight
                    * ((table[lower + side] - table[lower]) - (table[upper + side] - table[upper]))
            };
            let asked = self.squares.iter().map(weighted).sum();
            *tone = read[around.index(x, y)];
            if asked > self.room {
                *tone = (u64::from(*tone) * self.room).div_ceil(asked) as u16;
            }
        }
        Ok(())
    }

    /// Reads only the sites near ink.
    fn read_means(
        &self,
        class: usize,
        level: u32,
        squares: Rect,
        out: &mut [u16],
    ) -> Result<(), Error> {
        let (shift, mut means) = (PIECE_SHIFT - level, Vec::new());
        out[..squares.area()].fill(0);
        for (x, y) in squares.coarsened(shift).sites().filter(|_| !squares.is_empty()) {
            let piece = Rect::new(x, y, 1, 1).refined(shift).intersection(&squares);
            if !self.is_blank(class, piece.refined(level)) {
                means.resize(piece.area(), 0);
                BySites(self).read_means(class, level, piece, &mut means)?;
                for (row, y) in means.chunks(piece.width()).zip(piece.top..) {
                    out[squares.index(piece.left, y)..][..row.len()].copy_from_slice(row);
                }
            }
        }
        Ok(())
    }

    fn read_blocks(
        &self,
        class: usize,
        blocks: Rect,
        within: Rect,
        sums: &mut [u32],
    ) -> Result<(), Error> {
        let all = self.asked.picture.coarsened(BLOCK_SHIFT);
        if within != self.asked.picture {
            return BySites(self).read_blocks(class, blocks, within, sums);
        }
        for (sum, (x, y)) in sums.iter_mut().zip(blocks.sites()) {
            *sum = if all.contains(x, y) { self.sums[class][all.index(x, y)] } else { 0 };
        }
        Ok(())
    }
}
