//! A picture's tones, lowered where they ask for more points than a least distance has room for.
//!
//! Dropping the surplus afterwards would leave such ground emptier than ground that asks for less.

use std::sync::Arc;

use bluegibbs_model::{BLOCK_SHIFT, Density, Error, FULL_TONE, Rect};

use crate::distance::PACKING;

/// Room is judged over a square of this many least distances. A thin line then keeps about one
/// point for each distance of its length.
const SQUARE: f64 = 1.1;

/// A longer distance, in sites, is refused when the stages are made.
const LONGEST: f64 = 64.0;

/// The tones of some classes, whose full tone asks for `full` points per site, under a least
/// `distance` in sites. Also returns the share of the picture's ink that is left.
pub(super) fn with_room(
    (tones, classes): (Arc<dyn Density>, usize),
    picture: Rect,
    full: f64,
    distance: Option<[f64; 2]>,
) -> Result<(Arc<dyn Density>, f64), Error> {
    let distance = distance.map_or(0.0, |[across, down]| (across * down).sqrt());
    let fitting = PACKING / (distance * distance) / full;
    if fitting >= classes as f64 || distance > LONGEST {
        return Ok((tones, 1.0));
    }
    let reach = (SQUARE * distance / 2.0) as usize;
    let room = (fitting * f64::from(FULL_TONE) * ((2 * reach + 1) * (2 * reach + 1)) as f64) as u64;
    let mut roomy = Roomy { tones, classes, reach, room, picture, sums: Vec::new() };
    let (blocks, mut totals) = (picture.coarsened(BLOCK_SHIFT), [0u64; 2]);
    for class in 0..classes {
        let mut sums = vec![0; blocks.area()];
        for (density, total) in [&*roomy.tones, &roomy].into_iter().zip(&mut totals) {
            density.read_blocks(class, blocks, picture, &mut sums)?;
            *total += sums.iter().copied().map(u64::from).sum::<u64>();
        }
        roomy.sums.push(sums);
    }
    let [asked, left] = totals;
    Ok(if left < asked {
        (Arc::new(roomy), left as f64 / asked as f64)
    } else {
        (roomy.tones, 1.0)
    })
}

struct Roomy {
    tones: Arc<dyn Density>,
    classes: usize,
    /// The square reaches this many sites from its centre.
    reach: usize,
    /// The summed tone that it has room for.
    room: u64,
    picture: Rect,
    /// For each class, the sums of the picture's blocks.
    sums: Vec<Vec<u32>>,
}

impl Density for Roomy {
    fn read(&self, class: usize, rect: Rect, tones: &mut [u16]) -> Result<(), Error> {
        if rect.is_empty() {
            return Ok(());
        }
        let (around, side) = (rect.grown(self.reach as i64), 2 * self.reach + 1);
        let (mut read, stride) = (vec![0; around.area()], around.width() + 1);
        // A summed-area table of all classes. The wanted class is read last, and so stays in `read`.
        let mut table = vec![0u64; stride * (around.height() + 1)];
        for other in (0..self.classes).filter(|&other| other != class).chain([class]) {
            self.tones.read(other, around, &mut read)?;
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
            let upper = (y - rect.top) as usize * stride + (x - rect.left) as usize;
            let lower = upper + side * stride;
            let asked = (table[lower + side] - table[lower]) - (table[upper + side] - table[upper]);
            *tone = read[around.index(x, y)];
            if asked > self.room {
                *tone = (u64::from(*tone) * self.room).div_ceil(asked) as u16;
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
        let (all, mut tones) = (self.picture.coarsened(BLOCK_SHIFT), Vec::new());
        let known = self.sums.get(class).filter(|_| within == self.picture);
        for (sum, (x, y)) in sums.iter_mut().zip(blocks.sites()) {
            *sum = match known {
                Some(known) if all.contains(x, y) => known[all.index(x, y)],
                _ => {
                    let sites = Rect::new(x, y, 1, 1).refined(BLOCK_SHIFT).intersection(&within);
                    tones.resize(sites.area(), 0);
                    self.read(class, sites, &mut tones)?;
                    tones.iter().copied().map(u32::from).sum()
                }
            };
        }
        Ok(())
    }
}
