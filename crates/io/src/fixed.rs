//! Fractions from 0 to 1 in 16 bits.

/// The integer value of a tone, a colour component or an alpha of 1.
pub(crate) const FULL: u16 = u16::MAX;

/// A function on 16-bit values.
pub(crate) struct Lookup(Box<[u16; 1 << 16]>);

impl Lookup {
    pub(crate) fn of(function: impl Fn(f64) -> f64) -> Self {
        let mut table = Box::new([0; 1 << 16]);
        for (entry, input) in table.iter_mut().zip(0..=FULL) {
            *entry = to_fixed(function(f64::from(input) / f64::from(FULL)));
        }
        Self(table)
    }

    #[inline]
    pub(crate) fn at(&self, input: u16) -> u16 {
        self.0[usize::from(input)]
    }
}

/// Rounds a value from 0 to 1 to 16 bits, saturating outside that range.
pub(crate) fn to_fixed(value: f64) -> u16 {
    (value * f64::from(FULL) + 0.5) as u16
}

/// The product of two 16-bit fractions, rounded.
pub(crate) fn multiply(a: u16, b: u16) -> u16 {
    ((u32::from(a) * u32::from(b) + 32767) / 65535) as u16
}
