//! A set of sites, gathered chunk by chunk without a branch on whether a chunk has any.

use crate::isa::{Isa, LANES, chunk, chunk_mut, lanes};

#[derive(Default)]
pub(crate) struct Sites {
    /// The index of a chunk in a plane, and a bit for each of its sites.
    chunks: Vec<(u32, u16)>,
    len: usize,
    indices: Vec<u32>,
}

/// Adds to [`Sites`]. It is a value of its own so that its count stays in a register.
pub(crate) struct Notes<'a> {
    room: &'a mut [(u32, u16)],
    added: usize,
    len: &'a mut usize,
}

impl Notes<'_> {
    #[inline(always)]
    pub(crate) fn note(&mut self, index: usize, mask: u16) {
        self.room[self.added] = (index as u32, mask);
        self.added += usize::from(mask != 0);
    }
}

impl Drop for Notes<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.len += self.added;
    }
}

impl Sites {
    /// Makes room for up to `chunks` notes.
    #[inline(always)]
    pub(crate) fn notes(&mut self, chunks: usize) -> Notes<'_> {
        if self.chunks.len() < self.len + chunks {
            self.chunks.resize(self.len + chunks, (0, 0));
        }
        Notes { room: &mut self.chunks[self.len..], added: 0, len: &mut self.len }
    }

    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    /// Empties the set into a list of the indices whose rank is at least `earliest`.
    #[inline(always)]
    pub(crate) fn take(&mut self, isa: impl Isa, ranks: &[u16], earliest: u16) -> &[u32] {
        if self.indices.len() < self.len * LANES {
            self.indices.resize(self.len * LANES, 0);
        }
        let (signed, mut found) = (|rank: u16| (rank ^ 0x8000) as i16, 0);
        for &(index, mask) in &self.chunks[..self.len] {
            let ranks = chunk(ranks, index as usize);
            let mask = mask & !isa.below(&lanes(|lane| signed(ranks[lane])), signed(earliest));
            isa.expand(mask, index, chunk_mut(&mut self.indices, found));
            found += mask.count_ones() as usize;
        }
        self.len = 0;
        &self.indices[..found]
    }
}
