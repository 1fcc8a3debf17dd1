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
    /// A bucket is 2 to this power sites wide.
    shift: u32,
    /// For each row of sites, its row of buckets.
    rows: Vec<u32>,
    starts: Vec<u32>,
    /// The index, position and straying of each place, and a block of padding.
    sorted: [Vec<u32>; 3],
}

impl Buckets {
    /// Sorts `places` for searches of about `reach` sites, on ground where they lie about `spacing`
    /// apart. Each index has one of `positions`, with `bits` fractional bits, and has strayed by
    /// one of `strayings`.
    #[inline(always)]
    pub(crate) fn fill(
        &mut self,
        places: &[Place],
        (reach, spacing): (i32, f64),
        bits: u32,
        [positions, strayings]: [&[u32]; 2],
    ) {
        let first = places.first().map_or((0, 0), |place| (place.x, place.y));
        let (low, high) = places.iter().fold((first, first), |(low, high), place| {
            let low = (low.0.min(place.x), low.1.min(place.y));
            (low, (high.0.max(place.x), high.1.max(place.y)))
        });
        self.origin = low;
        // Mostly sparse ground would otherwise have many more buckets than places.
        let area = i64::from(high.0 - low.0 + 1) * i64::from(high.1 - low.1 + 1);
        let roomy = (area / (places.len() as i64 + 1) / 4).max(1).ilog2() / 2;
        self.shift = (reach / 4).max(1).ilog2().max(roomy).min(TALLEST - 1 - bits);
        self.columns = ((high.0 - low.0) >> self.shift) + 1;
        // A search then reads a fixed number of rows, and each in one step.
        let filling = f64::from((2 * reach + 1) * reach) / (spacing * spacing) / LANES as f64;
        let height = (reach as u32).div_ceil(1 + filling as u32);
        let height = height.max(2 << roomy).min(1 << (TALLEST - bits));
        self.rows.clear();
        self.rows.extend((0..=(high.1 - low.1) as u32).map(|y| y / height));

        let (shift, columns, rows) = (self.shift, self.columns as usize, &self.rows[..]);
        refill(&mut self.starts, columns * (rows[rows.len() - 1] as usize + 1) + 2, 0);
        let bucket = |place: &Place| {
            rows[(place.y - low.1) as usize] as usize * columns
                + ((place.x - low.0) >> shift) as usize
        };
        let starts = &mut self.starts[..];
        places.iter().for_each(|place| starts[bucket(place) + 2] += 1);
        let mut total = 0;
        for start in &mut *starts {
            total += *start;
            *start = total;
        }
        let [indices, sorted_positions, sorted_strayings] = self.sorted.each_mut().map(|column| {
            column.resize(places.len() + LANES, 0);
            &mut column[..places.len()]
        });
        for place in places {
            let start = &mut starts[bucket(place) + 1];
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
        let row_of = |y: i32| self.rows[(y.max(0) as usize).min(self.rows.len() - 1)];
        let rows = row_of(y - reach)..row_of(y + reach) + 1;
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
