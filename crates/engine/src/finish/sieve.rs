//! The least distance between final places. A point that is too near an earlier one steps aside,
//! or is given up.

use std::collections::VecDeque;

use bluegibbs_tile::Mark;

use super::{Landing, Placed, Places, squared_distance};
use crate::Result;

/// A point steps to this many least distances from the one in its way.
const AIM: f64 = 1.02;

/// The cosines and sines of the turns that it tries, from straight away from that one.
const TURNS: [[f64; 2]; 7] =
    [[1.0, 0.0], [0.96, 0.28], [0.96, -0.28], [0.8, 0.6], [0.8, -0.6], [0.6, 0.8], [0.6, -0.8]];

/// The table of cells has 2 to this power entries.
const TABLE_BITS: u32 = 17;

/// A least distance, in the output's units.
#[derive(Clone, Debug)]
pub struct Sieve {
    /// The distance.
    pub distance: f64,
    /// The numbers that points are written in.
    pub places: Places,
    /// The length of each axis that wraps.
    pub periods: [Option<f64>; 2],
    /// Points whose sites are more rows apart than this, also round a torus, are not too near.
    pub rows: i64,
    /// Neighbours are searched for in squares of this side, at least twice the distance.
    pub cell: f64,
}

impl Sieve {
    /// No point steps farther than this many least distances.
    pub const STEP: f64 = 0.6;
}

pub(super) struct Sifter<'a> {
    sieve: &'a Sieve,
    landing: Option<&'a Landing>,
    recent: Kept,
    /// The first rows of a torus, which the last ones meet.
    first: Option<Kept>,
}

impl<'a> Sifter<'a> {
    pub(super) fn new(sieve: &'a Sieve, landing: Option<&'a Landing>) -> Self {
        let kept = || Kept::new(sieve.cell);
        Self { sieve, landing, recent: kept(), first: sieve.periods[1].map(|_| kept()) }
    }

    pub(super) fn apply(&mut self, points: &mut Vec<impl Placed>) -> Result<()> {
        let mut failure = Ok(());
        points.retain_mut(|point| {
            let (position, mark) = point.parts();
            let found = self.free_place(*position, mark).map_err(|error| failure = Err(error));
            let Ok(Some(place)) = found else { return false };
            *position = place;
            let earliest = mark.y.saturating_sub(self.sieve.rows);
            self.recent.forget_above(earliest);
            self.recent.insert(place, mark.y);
            let is_open =
                |first: &&mut Kept| first.entries.front().is_none_or(|it| it.row >= earliest);
            self.first.as_mut().filter(is_open).into_iter().for_each(|it| it.insert(place, mark.y));
            true
        });
        failure
    }

    fn free_place(&self, wanted: [f64; 2], mark: &Mark) -> Result<Option<[f64; 2]>> {
        let Some(other) = self.in_the_way(wanted) else { return Ok(Some(wanted)) };
        let Sieve { distance, places, .. } = *self.sieve;
        let gap = libm::sqrt(squared_distance(wanted, other));
        let is_near = |place| squared_distance(place, wanted) <= (Sieve::STEP * distance).powi(2);
        let [x, y] = [0, 1].map(|axis| (wanted[axis] - other[axis]) * AIM * distance / gap);
        for [cos, sin] in TURNS.into_iter().filter(|_| gap > 0.0) {
            let place =
                places.nearest([other[0] + x * cos - y * sin, other[1] + x * sin + y * cos]);
            if is_near(place) && self.in_the_way(place).is_none() {
                let place = self.landing.map_or(Ok(place), |it| it.of_one(place, mark))?;
                if is_near(place) && self.in_the_way(place).is_none() {
                    return Ok(Some(place));
                }
            }
        }
        Ok(None)
    }

    /// A kept point, or its image across a wrapped edge, that is too near to `place`.
    fn in_the_way(&self, place: [f64; 2]) -> Option<[f64; 2]> {
        let Sieve { distance, places, periods, .. } = *self.sieve;
        let shifts = |axis: usize| {
            let period = |is_near: bool| periods[axis].filter(|_| is_near);
            let before = period(place[axis] - places.lowest[axis] <= 2.0 * distance);
            let after = period(places.highest[axis] - place[axis] <= 2.0 * distance);
            [Some(0.0), before, after.map(|period| -period)].into_iter().flatten()
        };
        shifts(0).find_map(|dx| {
            shifts(1).find_map(|dy| {
                let near = |kept: &Kept| kept.within([place[0] + dx, place[1] + dy], distance);
                let [x, y] = near(&self.recent).or_else(|| self.first.as_ref().and_then(near))?;
                Some([x - dx, y - dy])
            })
        })
    }
}

/// Points in the order of their rows, chained by a hash of their cell.
struct Kept {
    cells_per_unit: f64,
    entries: VecDeque<Entry>,
    /// The number of the first entry. They count from 1.
    oldest: u64,
    /// The number of the latest entry in each chain.
    latest: Vec<u64>,
}

struct Entry {
    place: [f64; 2],
    row: i64,
    /// The number of the entry before it in its chain.
    earlier: u64,
}

impl Kept {
    fn new(cell: f64) -> Self {
        let latest = vec![0; 1 << TABLE_BITS];
        Self { cells_per_unit: 1.0 / cell, entries: VecDeque::new(), oldest: 1, latest }
    }

    /// The cell at 0 is twice as wide as the others, which does no harm.
    fn cell(&self, at: f64) -> i64 {
        (at * self.cells_per_unit) as i64
    }

    /// Cells that are neighbours in a row have neighbouring chains.
    fn chain(column: i64, row: i64) -> usize {
        let start = (row as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - TABLE_BITS);
        start.wrapping_add(column as u64) as usize % (1 << TABLE_BITS)
    }

    fn insert(&mut self, place: [f64; 2], row: i64) {
        let chain = Self::chain(self.cell(place[0]), self.cell(place[1]));
        let number = self.oldest + self.entries.len() as u64;
        let earlier = std::mem::replace(&mut self.latest[chain], number);
        self.entries.push_back(Entry { place, row, earlier });
    }

    fn forget_above(&mut self, row: i64) {
        while self.entries.pop_front_if(|entry| entry.row < row).is_some() {
            self.oldest += 1;
        }
    }

    fn within(&self, place: [f64; 2], distance: f64) -> Option<[f64; 2]> {
        let cells = |at: f64| self.cell(at - distance)..=self.cell(at + distance);
        for row in cells(place[1]) {
            for column in cells(place[0]) {
                let mut number = self.latest[Self::chain(column, row)];
                while let Some(index) = number.checked_sub(self.oldest) {
                    let entry = &self.entries[index as usize];
                    if squared_distance(entry.place, place) < distance * distance {
                        return Some(entry.place);
                    }
                    number = entry.earlier;
                }
            }
        }
        None
    }
}
