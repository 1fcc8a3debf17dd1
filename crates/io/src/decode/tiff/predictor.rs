//! Undoes the differences that a TIFF stores in place of its samples.

use super::tag;
use crate::decode::Result;
use crate::decode::ifd::Directory;
use crate::decode::samples::{Endian, Sample, packed_at};
use crate::error::Fault;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Predictor {
    None,
    Horizontal,
    FloatingPoint,
}

impl Predictor {
    pub(super) fn new(tags: &Directory, sample: Sample) -> Result<Self> {
        match (tags.number(tag::PREDICTOR)?.unwrap_or(1), sample.bits) {
            (1, _) => Ok(Self::None),
            (2, _) => Ok(Self::Horizontal),
            (3, 16 | 32 | 64) => Ok(Self::FloatingPoint),
            (code, bits) => {
                Err(Fault::unsupported(format_args!("{bits}-bit TIFF with predictor {code}")))
            }
        }
    }

    /// Restores a row that has `stride` samples for each pixel.
    pub(super) fn undo(self, row: &mut [u8], Sample { bits, endian, .. }: Sample, stride: usize) {
        match (self, bits) {
            (Self::None, _) => {}
            (Self::Horizontal, 8) => accumulate::<1>(row, stride, endian),
            (Self::Horizontal, 16) => accumulate::<2>(row, stride, endian),
            (Self::Horizontal, 24) => accumulate::<3>(row, stride, endian),
            (Self::Horizontal, 32) => accumulate::<4>(row, stride, endian),
            (Self::Horizontal, 64) => accumulate::<8>(row, stride, endian),
            (Self::Horizontal, _) => accumulate_packed(row, stride, bits),
            (Self::FloatingPoint, _) => {
                accumulate::<1>(row, stride, endian);
                // The row holds every sample's highest byte, then every second byte, and so on.
                let size = bits / 8;
                for (rank, bytes) in row.to_vec().chunks_exact(row.len() / size).enumerate() {
                    let place = if endian == Endian::Big { rank } else { size - 1 - rank };
                    let samples = row.chunks_exact_mut(size);
                    samples.zip(bytes).for_each(|(sample, &byte)| sample[place] = byte);
                }
            }
        }
    }
}

/// Adds to each number of `SIZE` bytes the one that lies `stride` before it.
fn accumulate<const SIZE: usize>(row: &mut [u8], stride: usize, endian: Endian) {
    let numbers = row.as_chunks_mut::<SIZE>().0;
    for index in stride..numbers.len() {
        let sum = endian.read(&numbers[index]).wrapping_add(endian.read(&numbers[index - stride]));
        numbers[index].copy_from_slice(&sum.to_le_bytes()[..SIZE]);
        if endian == Endian::Big {
            numbers[index].reverse();
        }
    }
}

/// The same for numbers that do not fill whole bytes.
fn accumulate_packed(row: &mut [u8], stride: usize, bits: usize) {
    for index in stride..row.len() * 8 / bits {
        let difference = packed_at(row, index, bits);
        let changed = difference ^ (difference + packed_at(row, index - stride, bits));
        for (bit, position) in (index * bits..(index + 1) * bits).rev().enumerate() {
            row[position / 8] ^= ((changed >> bit & 1) as u8) << (7 - position % 8);
        }
    }
}
