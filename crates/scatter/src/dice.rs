//! Random numbers that depend only on a key and a counter.

/// A key for a family of random numbers.
#[derive(Clone, Copy)]
pub(crate) struct Dice(pub(crate) u64);

impl Dice {
    /// The family that belongs to `counter`. Its key is itself a random number.
    pub(crate) fn of(self, counter: usize) -> Self {
        let stir = |bits: u64| (bits ^ bits >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
        let bits = stir(stir(stir(self.0 ^ 0x2545_f491_4f6c_dd1d).wrapping_add(counter as u64)));
        Self(bits ^ bits >> 32)
    }

    /// A number from 0 up to 1.
    pub(crate) fn share(self) -> f64 {
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// A place in the cube of side 1 around the origin.
    pub(crate) fn offset<const D: usize>(self) -> [f64; D] {
        std::array::from_fn(|axis| f64::from((self.0 >> (16 * axis)) as i16) / 65536.0)
    }
}
