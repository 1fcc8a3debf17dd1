//! Finds the neighbours of a point.

use bluegibbs_model::refill;

use crate::pairs::{Isa, LANES, Lanes};

/// A bucket is at most 2 to this power units of a position tall. A radius is below 2¹⁴ units, so a
/// search then sees nothing 2¹⁶ − 2¹⁴ units away, where a wrapped offset could pass for a near one.
const TALLEST: u32 = 14;

/// A point or a ghost, where it is when lists are made.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    /// The site that it is nearest to, in the window's coordinates.
    pub(crate) x: i32,
    pub(crate) y: i32,
    /// Where its position is kept.
    pub(crate) index: u32,
}

/// Whom a point lists: those within a radius, unless they have strayed farther than
/// `straying` from their sites. That bounds how far away the sites of its neighbours are.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Search {
    pub(crate) index: u32,
    pub(crate) position: u32,
    /// In units of a position.
    pub(crate) squared_radius: u32,
    pub(crate) straying: u32,
    /// In sites, with room for rounding.
    pub(crate) reach: i32,
}

/// Places sorted into buckets, so that each row of buckets is one run.
#[derive(Debug, Default)]
pub(crate) struct Buckets {
    origin: (i32, i32),
    columns: i32,
    rows: i32,
    /// A bucket is 2 to this power sites wide, and twice as tall.
    shift: u32,
    starts: Vec<u32>,
    /// The index, position and straying of each place, and a block of padding.
    sorted: [Vec<u32>; 3],
}

impl Buckets {
    /// Sorts `places` for searches of at least `reach` sites. Each index has one of `positions`,
    /// with `bits` fractional bits, and has strayed by one of `strayings`.
    #[inline(always)]
    pub(crate) fn fill<'a>(
        &mut self,
        places: impl Iterator<Item = &'a Place> + Clone,
        reach: i32,
        bits: u32,
        positions: &[u32],
        strayings: &[u32],
    ) {
        let first = places.clone().next().map_or((0, 0), |place| (place.x, place.y));
        let (low, high, count) =
            places.clone().fold((first, first, 0), |(low, high, count), place| {
                let low = (low.0.min(place.x), low.1.min(place.y));
                (low, (high.0.max(place.x), high.1.max(place.y)), count + 1)
            });
        self.origin = low;
        // Mostly sparse ground would otherwise have many more buckets than places.
        let area = i64::from(high.0 - low.0 + 1) * i64::from(high.1 - low.1 + 1);
        let roomy = (area / (count + 1) / 2).max(1).ilog2() / 2;
        self.shift = (reach / 3).max(1).ilog2().max(roomy).min(TALLEST - 1 - bits);
        self.columns = ((high.0 - low.0) >> self.shift) + 1;
        self.rows = ((high.1 - low.1) >> (self.shift + 1)) + 1;

        refill(&mut self.starts, self.columns as usize * self.rows as usize + 2, 0);
        let (shift, columns) = (self.shift, self.columns as usize);
        let bucket = |place: &Place| {
            ((place.y - low.1) >> (shift + 1)) as usize * columns
                + ((place.x - low.0) >> shift) as usize
        };
        places.clone().for_each(|place| self.starts[bucket(place) + 2] += 1);
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.sorted.iter_mut().for_each(|column| column.resize(total as usize + LANES, 0));
        let [indices, sorted_positions, sorted_strayings] = &mut self.sorted;
        for place in places {
            let start = &mut self.starts[bucket(place) + 1];
            let slot = *start as usize;
            *start += 1;
            indices[slot] = place.index;
            sorted_positions[slot] = positions[place.index as usize];
            sorted_strayings[slot] = strayings[place.index as usize];
        }
    }

    /// Writes the indices that `search` finds around `centre` to `found`, and returns how many,
    /// unless `found` is too short. Growing it here would cost the loop its registers.
    #[inline(always)]
    pub(crate) fn search(
        &self,
        isa: impl Isa,
        centre: Place,
        search: &Search,
        found: &mut [u32],
    ) -> Option<usize> {
        let (x, y, reach) = (centre.x - self.origin.0, centre.y - self.origin.1, search.reach);
        let first = ((x - reach) >> self.shift).max(0) as usize;
        let end = (((x + reach) >> self.shift) + 1).min(self.columns) as usize;
        let rows = ((y - reach) >> (self.shift + 1)).max(0)
            ..(((y + reach) >> (self.shift + 1)) + 1).min(self.rows);
        let (starts, columns, [indices, positions, strayings]) =
            (&self.starts[..], self.columns as usize, &self.sorted);
        let sorted = [&indices[..], &positions[..indices.len()], &strayings[..indices.len()]];
        let mut count = 0;
        for row in rows.map(|row| row as usize * columns) {
            let (mut start, end) = (starts[row + first] as usize, starts[row + end] as usize);
            loop {
                let candidates =
                    [lanes(sorted[0], start), lanes(sorted[1], start), lanes(sorted[2], start)];
                let out = found.get_mut(count..count + LANES)?.first_chunk_mut()?;
                count += isa.select(candidates, (end - start).min(LANES), search, out);
                start += LANES;
                if start >= end {
                    break;
                }
            }
        }
        Some(count)
    }
}

#[inline(always)]
fn lanes(column: &[u32], start: usize) -> &Lanes<u32> {
    column[start..start + LANES].first_chunk().expect("columns end in padding")
}
