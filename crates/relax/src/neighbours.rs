//! Neighbour lists. When they are made and whom they hold is part of the definition, not an
//! approximation that could differ between windows.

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
    /// Sorts `places` for searches of at least `reach` sites. `state` gives an index's position
    /// and how far that is from its site.
    #[inline(always)]
    pub(crate) fn fill(&mut self, places: &[Place], reach: i32, state: impl Fn(usize) -> [u32; 2]) {
        let first = places.first().map_or((0, 0), |place| (place.x, place.y));
        let (low, high) = places.iter().fold((first, first), |(low, high), place| {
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
        places.iter().for_each(|place| self.starts[cell(place) + 2] += 1);
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.sorted.iter_mut().for_each(|column| refill(column, places.len() + LANES, 0));
        let [indices, positions, strayings] = &mut self.sorted;
        for place in places {
            let start = &mut self.starts[cell(place) + 1];
            let slot = *start as usize;
            *start += 1;
            indices[slot] = place.index;
            [positions[slot], strayings[slot]] = state(place.index as usize);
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
    ends: Vec<usize>,
    rows: Vec<Lanes<u32>>,
    found: [Vec<u32>; LANES],
}

impl Lists {
    pub(crate) fn clear(&mut self) {
        self.ends.clear();
        self.ends.push(0);
        self.rows.clear();
    }

    /// Adds the next block, from each point's place, its search, and the cells to search.
    #[inline(always)]
    pub(crate) fn push<'a>(
        &mut self,
        isa: impl Isa,
        points: impl Iterator<Item = (Place, Search, &'a Cells)>,
    ) {
        let first = ((self.ends.len() - 1) * LANES) as u32;
        let mut counts = [0; LANES];
        for (((place, search, cells), found), count) in points.zip(&mut self.found).zip(&mut counts)
        {
            *count = cells.search(isa, place, &search, found);
        }
        let (start, longest) = (self.rows.len(), counts.into_iter().max().unwrap_or(0));
        self.rows.resize(start + longest, [0; LANES]);
        let rows = &mut self.rows[start..];
        // Every lane copies the same number of entries, so the loop's end is predictable.
        for (lane, found) in self.found.iter_mut().enumerate() {
            if found.len() < longest {
                found.resize(longest, 0);
            }
            rows.iter_mut().zip(&*found).for_each(|(row, &index)| row[lane] = index);
        }
        let counts = counts.map(|count| count as u32);
        for (row, number) in rows.iter_mut().zip(0..) {
            let mut padded = *row;
            for (lane, index) in padded.iter_mut().enumerate() {
                *index =
                    if number < counts[lane] { *index } else { first.wrapping_add(lane as u32) };
            }
            *row = padded;
        }
        self.ends.push(self.rows.len());
    }

    #[inline(always)]
    pub(crate) fn of(&self, block: usize) -> &[Lanes<u32>] {
        &self.rows[self.ends[block]..self.ends[block + 1]]
    }
}
