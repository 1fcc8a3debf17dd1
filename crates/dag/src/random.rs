//! Rank and coin fields: 16 random bits for every site, from Philox4x32-10.
//!
//! Each field has its own key, which is the first half of the block with the counter
//! `(stream, layer, slot, 0)` under the seed. One block then serves a patch two sites wide and four
//! tall: its counter is `x >> 1` and `y >> 2` as two little-endian 64-bit words, word `y & 3` of
//! the output belongs to a row, and half `x & 1` of that word to a site. Consecutive SIMD lanes
//! therefore hold consecutive sites of a row at any vector width, and no bit is wasted.

use philox::Philox4x32_10;
use rand_core::{RngCore, impls};

/// The Philox4x32-10 block function.
#[inline]
pub fn block(key: [u32; 2], counter: [u32; 4]) -> [u32; 4] {
    Philox4x32_10::default().next(key.into(), counter.into()).into()
}

/// What a random field is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stream {
    /// The order of every sweep.
    Rank,
    /// The deepest layer.
    Start,
    /// The coins of a layer. The binary model uses slot 0. With several classes, slot 0 is the
    /// noise of the empty state and slot `c + 1` that of class `c`.
    Coin {
        /// The layer; 0 is the output.
        layer: u32,
        /// Which coin of the site.
        slot: u32,
    },
    /// The thermal bath around a layer.
    Bath {
        /// The layer; 0 is the output.
        layer: u32,
    },
    /// Free for callers: independent of everything that the sampler draws.
    Other(u32),
}

/// One field of random values over the endless lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RandomField {
    key: [u32; 2],
}

impl RandomField {
    /// The field that `seed` gives for `stream`.
    pub fn new(seed: u64, stream: Stream) -> Self {
        let counter = match stream {
            Stream::Rank => [0, 0, 0, 0],
            Stream::Start => [1, 0, 0, 0],
            Stream::Coin { layer, slot } => [2, layer, slot, 0],
            Stream::Bath { layer } => [3, layer, 0, 0],
            Stream::Other(index) => [4, index, 0, 0],
        };
        let [low, high, ..] = block(split(seed), counter);
        Self { key: [low, high] }
    }

    /// Its Philox key.
    #[inline]
    pub fn key(&self) -> [u32; 2] {
        self.key
    }

    /// The block whose counter is these two numbers.
    #[inline]
    pub fn block(&self, column: i64, row: i64) -> [u32; 4] {
        let ([a, b], [c, d]) = (split(column as u64), split(row as u64));
        block(self.key, [a, b, c, d])
    }

    /// The value at a site.
    #[inline]
    pub fn at(&self, x: i64, y: i64) -> u16 {
        (self.block(x >> 1, y >> 2)[(y & 3) as usize] >> (16 * (x & 1))) as u16
    }

    /// An ordinary generator that reads the blocks of one row from column 0 on.
    pub fn rng(&self, row: i64) -> FieldRng {
        FieldRng { field: *self, row, words_read: 0, words: [0; 4] }
    }
}

fn split(value: u64) -> [u32; 2] {
    [value as u32, (value >> 32) as u32]
}

/// A [`RandomField`] read in sequence.
#[derive(Clone, Debug)]
pub struct FieldRng {
    field: RandomField,
    row: i64,
    words_read: u64,
    words: [u32; 4],
}

impl RngCore for FieldRng {
    fn next_u32(&mut self) -> u32 {
        let word = (self.words_read % 4) as usize;
        if word == 0 {
            self.words = self.field.block((self.words_read / 4) as i64, self.row);
        }
        self.words_read += 1;
        self.words[word]
    }

    fn next_u64(&mut self) -> u64 {
        impls::next_u64_via_u32(self)
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        impls::fill_bytes_via_next(self, bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The known answers published with Random123.
    #[test]
    fn philox_gives_the_known_answers() {
        assert_eq!(block([0; 2], [0; 4]), [0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8]);
        assert_eq!(block([!0; 2], [!0; 4]), [0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd]);
        assert_eq!(
            block([0xa4093822, 0x299f31d0], [0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344]),
            [0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1]
        );
    }

    #[test]
    fn a_patch_of_sites_uses_every_bit_of_its_block() {
        let field = RandomField::new(3, Stream::Rank);
        let word = |y| u32::from(field.at(-6, y)) | u32::from(field.at(-5, y)) << 16;
        assert_eq!([-4, -3, -2, -1].map(word), field.block(-3, -1));
    }

    #[test]
    fn far_coordinates_and_high_seed_bits_matter() {
        let field = RandomField::new(0, Stream::Start);
        assert_ne!(field.block(0, 0), field.block(1 << 40, 0));
        assert_ne!(field.block(0, 0), field.block(0, 1 << 40));
        assert_ne!(field, RandomField::new(1 << 40, Stream::Start));
    }

    #[test]
    fn the_generator_reads_consecutive_blocks() {
        let field = RandomField::new(9, Stream::Other(1));
        let mut rng = field.rng(5);
        let words: Vec<u32> = (0..8).map(|_| rng.next_u32()).collect();
        assert_eq!(words, [field.block(0, 5), field.block(1, 5)].concat());
    }
}
