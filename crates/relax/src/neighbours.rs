//! Neighbour lists. When they are made and whom they hold is part of the definition, not an
//! approximation that could differ between windows.

use std::ops::Range;

use bluegibbs_model::refill;

use crate::pairs::{Isa, LANES, Lanes};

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

/// Places sorted into cells, so that each row of cells is one run.
#[derive(Debug, Default)]
pub(crate) struct Cells {
    origin: (i32, i32),
    columns: i32,
    rows: i32,
    /// A cell is 2 to this power sites wide, and twice as tall.
    shift: u32,
    starts: Vec<u32>,
    /// The index, position and straying of each place, and a block of padding.
    sorted: [Vec<u32>; 3],
}

impl Cells {
    /// Sorts `places` for searches of at least `reach` sites. Each index has one of `positions`,
    /// and has strayed by one of `strayings`.
    #[inline(always)]
    pub(crate) fn fill<'a>(
        &mut self,
        places: impl Iterator<Item = &'a Place> + Clone,
        reach: i32,
        positions: &[u32],
        strayings: &[u32],
    ) {
        let first = places.clone().next().map_or((0, 0), |place| (place.x, place.y));
        let (low, high) = places.clone().fold((first, first), |(low, high), place| {
            ((low.0.min(place.x), low.1.min(place.y)), (high.0.max(place.x), high.1.max(place.y)))
        });
        self.origin = low;
        self.shift = (reach / 3).max(1).ilog2();
        self.columns = ((high.0 - low.0) >> self.shift) + 1;
        self.rows = ((high.1 - low.1) >> (self.shift + 1)) + 1;

        refill(&mut self.starts, self.columns as usize * self.rows as usize + 2, 0);
        let (shift, columns) = (self.shift, self.columns as usize);
        let cell = |place: &Place| {
            ((place.y - low.1) >> (shift + 1)) as usize * columns
                + ((place.x - low.0) >> shift) as usize
        };
        places.clone().for_each(|place| self.starts[cell(place) + 2] += 1);
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.sorted.iter_mut().for_each(|column| column.resize(total as usize + LANES, 0));
        let [indices, sorted_positions, sorted_strayings] = &mut self.sorted;
        for place in places {
            let start = &mut self.starts[cell(place) + 1];
            let slot = *start as usize;
            *start += 1;
            indices[slot] = place.index;
            sorted_positions[slot] = positions[place.index as usize];
            sorted_strayings[slot] = strayings[place.index as usize];
        }
    }

    /// Writes the indices that `search` finds around `centre` to `found`, and returns how many.
    #[inline(always)]
    fn search(&self, isa: impl Isa, centre: Place, search: &Search, found: &mut Vec<u32>) -> usize {
        let (x, y, reach) = (centre.x - self.origin.0, centre.y - self.origin.1, search.reach);
        let first = ((x - reach) >> self.shift).max(0) as usize;
        let end = (((x + reach) >> self.shift) + 1).min(self.columns) as usize;
        let rows = ((y - reach) >> (self.shift + 1)).max(0)
            ..(((y + reach) >> (self.shift + 1)) + 1).min(self.rows);
        let mut count = 0;
        for row in rows {
            let row = row as usize * self.columns as usize;
            let (mut start, end) =
                (self.starts[row + first] as usize, self.starts[row + end] as usize);
            loop {
                if found.len() < count + LANES {
                    found.resize(2 * (count + LANES), 0);
                }
                let [indices, positions, strayings] = &self.sorted;
                let candidates =
                    [lanes(indices, start), lanes(positions, start), lanes(strayings, start)];
                let out =
                    found[count..].first_chunk_mut().expect("it has just been made long enough");
                count += isa.select(candidates, (end - start).min(LANES), search, out);
                start += LANES;
                if start >= end {
                    break;
                }
            }
        }
        count
    }
}

#[inline(always)]
fn lanes(column: &[u32], start: usize) -> &Lanes<u32> {
    column[start..].first_chunk().expect("columns end in padding")
}

/// For each block, rows of neighbours with one entry per lane. Short lists are padded with the
/// point itself, which exerts no force.
#[derive(Debug, Default)]
pub(crate) struct Lists {
    /// For each block, its rows and the span of their indices.
    blocks: Vec<(Range<usize>, [u32; 2])>,
    rows: Vec<Lanes<u32>>,
    /// What each lane of the next block has found.
    found: [Vec<u32>; LANES],
    counts: Lanes<u32>,
}

/// The list of one block.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    rows: &'a [Lanes<u32>],
    span: [u32; 2],
}

impl<'a> Rows<'a> {
    #[inline(always)]
    pub(crate) fn rows(self) -> &'a [Lanes<u32>] {
        self.rows
    }

    /// No index is below the first or above the second. Unchecked reads rely on that.
    #[inline(always)]
    pub(crate) fn span(self) -> [usize; 2] {
        [self.span[0] as usize, self.span[1] as usize]
    }
}

impl Lists {
    pub(crate) fn clear(&mut self) {
        self.blocks.clear();
        self.rows.clear();
    }

    /// Lists the neighbours of one lane of the next block.
    #[inline(always)]
    pub(crate) fn search(&mut self, isa: impl Isa, cells: &Cells, centre: Place, search: &Search) {
        let lane = search.index as usize % LANES;
        self.counts[lane] = cells.search(isa, centre, search, &mut self.found[lane]) as u32;
    }

    /// Ends that block.
    #[inline(always)]
    pub(crate) fn finish_block(&mut self) {
        let (first, counts) =
            ((self.blocks.len() * LANES) as u32, std::mem::take(&mut self.counts));
        let (start, longest) = (self.rows.len(), counts.into_iter().fold(0, u32::max) as usize);
        self.rows.resize(start + longest, [0; LANES]);
        let rows = &mut self.rows[start..];
        // Every lane copies the same number of entries, so the loop's end is predictable.
        for (lane, found) in self.found.iter_mut().enumerate() {
            if found.len() < longest {
                found.resize(longest, 0);
            }
            let found = &found[..longest];
            for row in 0..longest {
                rows[row][lane] = found[row];
            }
        }
        let (mut lowest, mut highest) = ([first; LANES], [first; LANES]);
        for (number, row) in rows.iter_mut().enumerate() {
            let mut padded = *row;
            for lane in 0..LANES {
                let listed = (number as u32) < counts[lane];
                padded[lane] = if listed { padded[lane] } else { first.wrapping_add(lane as u32) };
                lowest[lane] = lowest[lane].min(padded[lane]);
                highest[lane] = highest[lane].max(padded[lane]);
            }
            *row = padded;
        }
        let span =
            [lowest.into_iter().fold(first, u32::min), highest.into_iter().fold(first, u32::max)];
        self.blocks.push((start..self.rows.len(), span));
    }

    #[inline(always)]
    pub(crate) fn of(&self, block: usize) -> Rows<'_> {
        let (rows, span) = &self.blocks[block];
        Rows { rows: &self.rows[rows.clone()], span: *span }
    }
}
