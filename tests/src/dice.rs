//! Seeded choices for property tests.

use bluegibbs_dag::random::{FieldRng, RandomField, Stream};
use rand_core::RngCore;

/// A small generator of test cases.
pub struct Dice(FieldRng);

impl Dice {
    /// The choices of one numbered case.
    pub fn new(case: u64) -> Self {
        Self(RandomField::new(case, Stream::Other(0x7e57)).rng(0))
    }

    /// Any 64 bits.
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A whole number from `low` to `high`, both included.
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + (self.bits() % (high - low + 1) as u64) as usize
    }

    /// A real number from `low` to `high`.
    pub fn real(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * f64::from(self.0.next_u32()) / 4_294_967_296.0
    }

    /// One of `options`.
    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.between(0, options.len() - 1)]
    }
}
