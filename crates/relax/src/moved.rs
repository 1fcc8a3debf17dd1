//! What the stages that move points report.

/// An offset from the centre of a site, in units of a position.
pub(crate) type Shift = [i16; 2];

/// What became of a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Moved {
    /// Its offset from its site's centre, in [`Relaxer::unit`](crate::Relaxer::unit)s.
    pub shift: [i16; 2],
    /// How far from its site, along an axis, lie the sites of the points that it felt.
    pub reach: u16,
    /// A hash of every position that it had.
    pub history: u64,
}

impl Moved {
    /// Moves the point, and adds that and the `round` to its history.
    pub(crate) fn go_to(&mut self, shift: [i16; 2], round: u32) {
        let before = [(self.history >> 32) as u32, self.history as u32 ^ round];
        let [high, low] = stir(before, shift.map(i32::from));
        (self.shift, self.history) = (shift, u64::from(high) << 32 | u64::from(low));
    }
}

/// Adds a shift to a history. It is a Feistel round: histories that differ can merge only if a
/// shift happens to undo it.
#[inline(always)]
pub(crate) fn stir([first, second]: [u32; 2], [x, y]: [i32; 2]) -> [u32; 2] {
    let shift = x as u32 & 0xFFFF | (y as u32) << 16;
    let stirred = (first ^ shift).wrapping_mul(0x9e37_79b1).rotate_left(15);
    [second.wrapping_add(stirred.wrapping_mul(0x85eb_ca6b) >> 7), stirred]
}
