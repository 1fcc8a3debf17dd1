//! A cloud's distinct places, in a tree.

use std::array::from_fn;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use crate::Error;
use crate::error::require;
use crate::tree::{Tree, sorted};
use crate::vector::{Bounds, around, greater, length, lesser, longest_side, minus, square};
use crate::watch::Watch;

const LEAF: usize = 24;
/// The core reaches this many times its own size beyond nearly all of the places.
const MARGIN: f64 = 16.0;

pub(super) struct Cloud<const D: usize> {
    /// Along the Z-order curve.
    pub(super) places: Vec<[f64; D]>,
    pub(super) keys: Vec<u64>,
    /// The first row that has each place, and the rows that repeat one.
    pub(super) rows: Vec<u32>,
    pub(super) repeats: Vec<u32>,
    /// The box that the curve covers. Only strays lie outside it.
    pub(super) core: Bounds<D>,
    tree: Tree<D>,
}

impl<const D: usize> Cloud<D> {
    pub(super) fn new(places: &[[f64; D]]) -> Result<Self, Error> {
        require!(!places.is_empty(), Shape, "the cloud is empty: it has no points");
        require!(u32::try_from(places.len()).is_ok(), Shape, "the cloud has too many points");
        if let Some(row) =
            places.par_iter().position_first(|at| !at.iter().all(|x| x.abs() <= 1e50))
        {
            return Err(Error::Shape(format!(
                "point {row} is not a finite place: {:?}",
                places[row]
            )));
        }
        let core = core(places);
        let mut order = sorted(places.par_iter().copied(), core);
        let bits = |&(_, row): &(u64, u32)| places[row as usize].map(|x| (x + 0.0).to_bits());
        order
            .chunk_by_mut(|a, b| a.0 == b.0)
            .filter(|run| run.len() > 2)
            .for_each(|run| run.sort_by_key(bits));
        let mut repeats = Vec::new();
        order.dedup_by(|next, last| {
            let is_repeat = next.0 == last.0 && bits(next) == bits(last);
            repeats.extend(is_repeat.then_some(next.1));
            is_repeat
        });
        let (keys, rows): (Vec<_>, Vec<_>) = order.into_iter().unzip();
        let places = rows.par_iter().map(|&row| places[row as usize]).collect();
        Ok(Self { repeats, ..Self::of(places, keys, rows, core) })
    }

    fn of(places: Vec<[f64; D]>, keys: Vec<u64>, rows: Vec<u32>, core: Bounds<D>) -> Self {
        let tree = Tree::new(&keys, LEAF, |pick| [places[pick]; 2]);
        Self { places, keys, rows, repeats: Vec::new(), core, tree }
    }

    /// The cloud of some picks, which come in rising order and are its rows.
    pub(super) fn part(&self, picks: &[u32]) -> Self {
        let (places, keys) = picks
            .iter()
            .map(|&pick| (self.places[pick as usize], self.keys[pick as usize]))
            .unzip();
        Self::of(places, keys, picks.to_vec(), self.core)
    }

    /// The `K` picks nearest to `at` that are `free`, nearest first. `u32::MAX` stands for none.
    pub(super) fn nearest<const K: usize>(
        &self,
        at: [f64; D],
        free: impl Fn(usize) -> bool,
    ) -> [u32; K] {
        let mut best = [(f64::INFINITY, u32::MAX); K];
        self.tree.search(at, f64::INFINITY, |pick| {
            let distance = square(minus(self.places[pick], at));
            if distance < best[K - 1].0 && free(pick) {
                let mut rank = K - 1;
                while rank > 0 && distance < best[rank - 1].0 {
                    best[rank] = best[rank - 1];
                    rank -= 1;
                }
                best[rank] = (distance, pick as u32);
            }
            best[K - 1].0
        });
        best.map(|(_, pick)| pick)
    }

    /// Those of `picks` that keep a `least` distance, and then others that do, up to `count` in all.
    pub(super) fn keeping(&self, least: f64, picks: Vec<u32>, count: usize) -> Vec<u32> {
        if least == 0.0 {
            return picks;
        }
        // The margin covers the rounding of anybody's check.
        let reach = greater(least * least * (1.0 + 1e-9), f64::MIN_POSITIVE);
        let (mut is_covered, mut kept) = (vec![false; self.places.len()], Vec::new());
        let count = count.max(picks.len());

        for pick in picks.into_iter().chain(0..self.places.len() as u32) {
            if kept.len() < count && !is_covered[pick as usize] {
                let at = self.places[pick as usize];
                self.tree.search(at, reach, |other| {
                    is_covered[other] |= square(minus(self.places[other], at)) < reach;
                    reach
                });
                kept.push(pick);
            }
        }
        kept
    }

    /// Drops the pick that is closest to its neighbours, until `count` are left.
    pub(super) fn without_closest(
        &self,
        mut picks: Vec<u32>,
        count: usize,
        watch: Watch<'_>,
    ) -> Result<Vec<u32>, Error> {
        while picks.len() > count {
            picks.sort_unstable();
            // A search slows down among many that are gone.
            let (cloud, left) = (self.part(&picks), count.max(picks.len() / 3));
            let mut is_gone = vec![false; picks.len()];
            let room = |pick: usize, is_gone: &[bool]| {
                let at = cloud.places[pick];
                let near = cloud.nearest::<2>(at, |other| other != pick && !is_gone[other]);
                let [first, second] = near.map(|other| {
                    cloud.places.get(other as usize).map_or(f64::MAX, |&to| length(minus(to, at)))
                });
                Reverse((
                    (first + 0.25 * second).to_bits(),
                    crate::dice::Dice(0).of(pick).0 as u32,
                    pick,
                ))
            };
            let rooms: Vec<_> =
                (0..picks.len()).into_par_iter().map(|pick| room(pick, &is_gone)).collect();
            let mut queue = BinaryHeap::from(rooms);
            while queue.len() > left
                && let Some(top) = queue.pop()
            {
                // Room only grows, so an entry that is up to date is the least.
                match room(top.0.2, &is_gone) {
                    now if now == top => is_gone[top.0.2] = true,
                    now => queue.push(now),
                }
                if queue.len() % 16384 == 0 {
                    watch.report(count as f64 / queue.len().max(1) as f64)?;
                }
            }
            picks = queue.into_iter().map(|entry| cloud.rows[entry.0.2]).collect();
        }
        Ok(picks)
    }
}

/// The box around all places but far strays, which would leave the curve too coarse for the rest.
fn core<const D: usize>(places: &[[f64; D]]) -> Bounds<D> {
    let all =
        places.par_chunks(1 << 16).map(|places| around(places.iter().copied())).collect::<Vec<_>>();
    let all = around(all.into_iter().flatten());
    let ends: [[f64; 2]; D] = from_fn(|axis| {
        let mut sample: Vec<f64> =
            places.iter().step_by(1 + places.len() / 4096).map(|at| at[axis]).collect();
        sample.sort_by(f64::total_cmp);
        [sample[sample.len() / 50], sample[sample.len() - 1 - sample.len() / 50]]
    });
    let margin = MARGIN * longest_side([ends.map(|ends| ends[0]), ends.map(|ends| ends[1])]);
    let reach = [
        from_fn(|axis| greater(all[0][axis], ends[axis][0] - margin)),
        from_fn(|axis| lesser(all[1][axis], ends[axis][1] + margin)),
    ];
    if margin == 0.0 || reach == all {
        return all;
    }
    around(places.iter().copied().filter(|at| holds(&reach, at)))
}

pub(super) fn holds<const D: usize>([low, high]: &Bounds<D>, at: &[f64; D]) -> bool {
    (0..D).all(|axis| (low[axis]..=high[axis]).contains(&at[axis]))
}
