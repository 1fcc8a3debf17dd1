//! Numbers as image files store them.

use crate::fixed::to_fixed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Endian {
    Little,
    Big,
}

impl Endian {
    /// The unsigned number in up to eight bytes.
    #[inline]
    pub(super) fn read(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Unsigned,
    Signed,
    Float,
}

/// A type of number.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub kind: Kind,
    pub bits: usize,
    pub endian: Endian,
}

impl Sample {
    pub(super) fn is_readable(self) -> bool {
        match self.kind {
            Kind::Unsigned => matches!(self.bits, 1..=16 | 24 | 32 | 64),
            Kind::Signed => matches!(self.bits, 8 | 16 | 32 | 64),
            Kind::Float => matches!(self.bits, 16 | 32 | 64),
        }
    }

    /// The bits of the sample at `index` in a row.
    #[inline]
    pub(super) fn bits_at(self, row: &[u8], index: usize) -> u64 {
        match self.bits {
            8 => row[index].into(),
            16 => self.endian.read(&row[2 * index..][..2]),
            24 | 32 | 64 => self.endian.read(&row[self.bits / 8 * index..][..self.bits / 8]),
            _ => packed_at(row, index, self.bits),
        }
    }

    /// The number that `bits` stand for.
    pub(super) fn value(self, bits: u64) -> f64 {
        match (self.kind, self.bits) {
            (Kind::Unsigned, _) => bits as f64,
            (Kind::Signed, size) => ((bits << (64 - size)) as i64 >> (64 - size)) as f64,
            (Kind::Float, 16) => half::f16::from_bits(bits as u16).to_f64(),
            (Kind::Float, 32) => f32::from_bits(bits as u32).into(),
            (Kind::Float, _) => f64::from_bits(bits),
        }
    }

    /// Maps 0 to the largest integer, or 0.0 to 1.0, onto 16 bits, clipping what lies outside.
    #[inline]
    pub(super) fn level(self, bits: u64) -> u16 {
        match (self.kind, self.bits) {
            (Kind::Unsigned, 8) => bits as u16 * 257,
            (Kind::Unsigned, size @ 16..) => (bits >> (size - 16)) as u16,
            (Kind::Unsigned, size) => rescale(bits as u32, (1 << size) - 1),
            (Kind::Signed, size) => to_fixed(self.value(bits) / (u64::MAX >> (65 - size)) as f64),
            (Kind::Float, _) => to_fixed(self.value(bits)),
        }
    }
}

/// The field at `index` among fields of `bits` bits, packed from the highest bit of each byte.
#[inline]
pub(super) fn packed_at(row: &[u8], index: usize, bits: usize) -> u64 {
    let (start, end) = (index * bits, (index + 1) * bits);
    let window = Endian::Big.read(&row[start / 8..end.div_ceil(8)]);
    window >> (end.next_multiple_of(8) - end) & ((1 << bits) - 1)
}

/// Maps 0 to `largest`, which is at most 65535, onto 16 bits.
#[inline]
pub(super) fn rescale(value: u32, largest: u32) -> u16 {
    ((value.min(largest) * 65535 + largest / 2) / largest) as u16
}
