//! Finds the pairs of a [`Crowd`] that can come too near.

use std::ops::Range;

use bluegibbs_model::refill;

use crate::spacer::{Crowd, NEIGHBOURLY};

/// Working memory, and the pairs.
#[derive(Debug, Default)]
pub(crate) struct Near {
    buckets: Vec<u32>,
    starts: Vec<u32>,
    sorted: Vec<u32>,
    pairs: Vec<[u32; 2]>,
}

impl Near {
    /// Every such pair, once.
    pub(crate) fn pairs(&mut self, crowd: &Crowd<'_>) -> &[[u32; 2]] {
        let (rect, count) = (crowd.window.rect(), crowd.room.positions.len());
        let per_site = f64::from(1u32 << crowd.spacer.bits);
        let roomy = libm::sqrt(rect.area() as f64 / (count + 1) as f64) * per_site;
        let lengths = [rect.width(), rect.height()].map(|side| side as f64 * per_site);
        let sides = [0, 1].map(|axis| {
            let least = roomy.max(NEIGHBOURLY * crowd.spacer.radii[axis] + 1.0);
            Some((lengths[axis] / least) as i32).filter(|&buckets| buckets >= 3).unwrap_or(1)
        });
        let fold = |axis: usize, bucket: i32| match crowd.periods[axis] {
            _ if (0..sides[axis]).contains(&bucket) => bucket,
            0 => bucket.clamp(0, sides[axis] - 1),
            _ => bucket.rem_euclid(sides[axis]),
        };
        let per_unit = [0, 1].map(|axis| f64::from(sides[axis]) / lengths[axis]);
        self.buckets.clear();
        self.buckets.extend(crowd.room.positions.iter().map(|position| {
            let along = |i: usize| {
                let place = f64::from(position[i]) * per_unit[i];
                fold(i, place as i32 - i32::from(place < 0.0))
            };
            (along(1) * sides[0] + along(0)) as u32
        }));
        self.sort((sides[0] * sides[1]) as usize);

        let Self { starts, sorted, pairs, .. } = self;
        let slots = |x: i32, y: i32| {
            let bucket = (y * sides[0] + x) as usize;
            starts[bucket] as usize..starts[bucket + 1] as usize
        };
        let (mut kept, mut runs) = (0, Vec::<Range<usize>>::new());
        for (x, y) in (0..sides[1]).flat_map(|y| (0..sides[0]).map(move |x| (x, y))) {
            // A bucket meets itself and four others, which mostly lie in two runs.
            runs.clear();
            runs.push(slots(x, y));
            for [dx, dy] in [[1, 0], [-1, 1], [0, 1], [1, 1]] {
                let (column, row) = (fold(0, x + dx), fold(1, y + dy));
                if (dx == 0 || column != x) && (dy == 0 || row != y) {
                    let next = slots(column, row);
                    match runs.last_mut().filter(|last| last.end == next.start) {
                        Some(last) => last.end = next.end,
                        None => runs.push(next),
                    }
                }
            }
            for slot in slots(x, y) {
                runs[0].start = slot + 1;
                for run in &runs {
                    if pairs.len() < kept + run.len() {
                        pairs.resize(kept + run.len() + 4096, [0; 2]);
                    }
                    for &other in &sorted[run.clone()] {
                        let [x, y] = crowd.offset(sorted[slot] as usize, other as usize);
                        pairs[kept] = [sorted[slot], other];
                        kept += usize::from(x * x + y * y < NEIGHBOURLY * NEIGHBOURLY);
                    }
                }
            }
        }
        &pairs[..kept]
    }

    fn sort(&mut self, count: usize) {
        let Self { buckets, starts, sorted, .. } = self;
        refill(starts, count + 2, 0);
        buckets.iter().for_each(|&bucket| starts[bucket as usize + 2] += 1);
        (1..starts.len()).for_each(|bucket| starts[bucket] += starts[bucket - 1]);
        sorted.resize(buckets.len(), 0);
        for (point, &bucket) in (0..).zip(&*buckets) {
            sorted[starts[bucket as usize + 1] as usize] = point;
            starts[bucket as usize + 1] += 1;
        }
    }
}
