//! Neighbour lists. When they are made and whom they hold is part of the definition, not an
//! approximation that could differ between windows.

use std::ops::Range;

use crate::buckets::{Buckets, Place, Search};
use crate::pairs::{Isa, LANES, Lanes};

/// For each block, rows of neighbours with one entry per lane. Short lists are padded with the
/// point itself, which exerts no force.
#[derive(Debug, Default)]
pub(crate) struct Lists {
    /// For each block, its rows and the span of their indices.
    blocks: Vec<(Range<u32>, [u32; 2])>,
    /// Indices count from the start of their span. Nearly all blocks then need only 16 bits.
    near: Vec<Lanes<u16>>,
    far: Vec<Lanes<u32>>,
    /// What each lane of the next block has found, and the same as rows.
    found: [Vec<u32>; LANES],
    counts: Lanes<u32>,
    rows: Vec<Lanes<u32>>,
}

/// The list of one block. One of its two kinds of row is empty.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    near: &'a [Lanes<u16>],
    far: &'a [Lanes<u32>],
    span: [u32; 2],
}

impl<'a> Rows<'a> {
    /// No entry exceeds the length of the [`span`](Self::span). Unchecked reads rely on that.
    #[inline(always)]
    pub(crate) fn rows(self) -> (&'a [Lanes<u16>], &'a [Lanes<u32>]) {
        (self.near, self.far)
    }

    /// The lowest index and the highest.
    #[inline(always)]
    pub(crate) fn span(self) -> [usize; 2] {
        [self.span[0] as usize, self.span[1] as usize]
    }

    /// Each row as indices of positions.
    #[inline(always)]
    pub(crate) fn indices(self) -> impl Iterator<Item = Lanes<u32>> {
        let (near, far) = self.rows();
        let rows = near.iter().map(|row| row.map(u32::from)).chain(far.iter().copied());
        rows.map(move |row| row.map(|entry| self.span[0] + entry))
    }
}

fn is_near([lowest, highest]: [u32; 2]) -> bool {
    highest - lowest <= u16::MAX.into()
}

impl Lists {
    pub(crate) fn clear(&mut self) {
        self.blocks.clear();
        self.near.clear();
        self.far.clear();
    }

    /// Lists the neighbours of one lane of the next block.
    #[inline(always)]
    pub(crate) fn search(
        &mut self,
        isa: impl Isa,
        buckets: &Buckets,
        centre: Place,
        search: &Search,
    ) {
        let lane = search.index as usize % LANES;
        let found = &mut self.found[lane];
        self.counts[lane] = loop {
            match buckets.search(isa, centre, search, found) {
                Some(count) => break count as u32,
                None => found.resize(2 * (found.len() + LANES), 0),
            }
        };
    }

    /// Ends that block.
    #[inline(always)]
    pub(crate) fn finish_block(&mut self, isa: impl Isa) {
        let (first, counts) =
            ((self.blocks.len() * LANES) as u32, std::mem::take(&mut self.counts));
        let longest = counts.into_iter().fold(0, u32::max) as usize;
        let padded = longest.next_multiple_of(8);
        self.rows.resize(self.rows.len().max(padded), [0; LANES]);
        for found in self.found.iter_mut().filter(|found| found.len() < padded) {
            found.resize(padded, 0);
        }
        for (group, rows) in self.rows[..padded].as_chunks_mut().0.iter_mut().enumerate() {
            let mut lanes = [&[0; 8]; LANES];
            for (lane, found) in lanes.iter_mut().zip(&self.found) {
                *lane = &found.as_chunks().0[group];
            }
            isa.transpose(lanes, rows);
        }
        let (rows, mut lowest, mut highest) =
            (&mut self.rows[..longest], [first; LANES], [first; LANES]);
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
        let start = if is_near(span) {
            append(&mut self.near, rows, |index| (index - span[0]) as u16)
        } else {
            append(&mut self.far, rows, |index| index - span[0])
        };
        self.blocks.push((start as u32..(start + longest) as u32, span));
    }

    #[inline(always)]
    pub(crate) fn of(&self, block: usize) -> Rows<'_> {
        let (ref rows, span) = self.blocks[block];
        let rows = rows.start as usize..rows.end as usize;
        let (near, far) = if is_near(span) { (rows, 0..0) } else { (0..0, rows) };
        Rows { near: &self.near[near], far: &self.far[far], span }
    }
}

/// Appends converted `rows`, and returns where they start.
#[inline(always)]
fn append<T: Copy + Default>(
    to: &mut Vec<Lanes<T>>,
    rows: &[Lanes<u32>],
    convert: impl Fn(u32) -> T,
) -> usize {
    for row in rows {
        let mut converted = [T::default(); LANES];
        for lane in 0..LANES {
            converted[lane] = convert(row[lane]);
        }
        to.push(converted);
    }
    to.len() - rows.len()
}
