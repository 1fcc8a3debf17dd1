//! From a known number of points to fewer, at even intervals.

use super::Placed;

/// The points of each class that the run gives, and those that are wanted. No fewer are found in all.
#[derive(Clone, Debug)]
pub struct Surplus {
    /// What a trial found.
    pub found: Vec<u64>,
    /// What is to be left.
    pub wanted: Vec<u64>,
}

pub(super) struct Trimmer<'a> {
    surplus: &'a Surplus,
    seen: Vec<u64>,
    /// The points that each class must still get from others.
    lacking: Vec<u64>,
}

impl<'a> Trimmer<'a> {
    pub(super) fn new(surplus: &'a Surplus) -> Self {
        let counts = surplus.wanted.iter().zip(&surplus.found);
        let lacking = counts.map(|(wanted, &found)| wanted.saturating_sub(found)).collect();
        Self { surplus, seen: vec![0; surplus.found.len()], lacking }
    }

    /// A spare point joins a class that has too few, if there is one.
    pub(super) fn apply(&mut self, points: &mut Vec<impl Placed>) {
        points.retain_mut(|point| {
            let (_, mark) = point.parts();
            let class = usize::from(mark.class);
            let found = u128::from(self.surplus.found[class].max(1));
            let spare = found.saturating_sub(self.surplus.wanted[class].into());
            let spare_among = |seen: u64| (u128::from(seen) * spare + found / 2) / found;
            self.seen[class] += 1;
            if spare_among(self.seen[class]) == spare_among(self.seen[class] - 1) {
                return true;
            }
            let needy = self.lacking.iter_mut().zip(0..=u8::MAX).find(|(lack, _)| **lack > 0);
            needy.map(|(lack, class)| (*lack, mark.class) = (*lack - 1, class)).is_some()
        });
    }
}
