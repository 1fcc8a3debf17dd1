//! The rounds of the least distance on one window.

use bluegibbs_model::{Point, Window, refill};
use bluegibbs_pairs::{LANES, Lists, Tree, cluster};

use super::spacer::{AIM, FIRST_THINNING, LEEWAY, NEIGHBOURLY, ROUNDS, SHARE, Spaced, Spacer};
use crate::moved::Moved;
use crate::scramble::scramble;

/// The pairs that are looked at together, so that no loop has a branch to guess.
const BATCH: usize = 256;

/// A point was too near to another in this round, or it must go. Two that are at peace stay so.
const RESTLESS: u8 = 1;
const DROPPED: u8 = 2;

/// Working memory, reused between windows.
#[derive(Debug, Default)]
pub struct Crowd {
    /// The indices of the points in the order of their clusters, which all else follows.
    order: Vec<u32>,
    /// From the centre of the window's first site.
    positions: Vec<[i32; 2]>,
    pushes: Vec<[i32; 2]>,
    bodies: Vec<Body>,
    /// After the last round, and in this one.
    states: [Vec<u8>; 2],
    /// Those that can come too near, once each.
    pairs: Vec<[u32; 2]>,
    slots: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Body {
    moved: Moved,
    /// For each axis, the least and the greatest shift.
    limits: [[i32; 2]; 2],
}

/// What a window's pairs have in common.
struct Rules<'a> {
    spacer: &'a Spacer,
    window: &'a Window,
    points: &'a [Point],
    /// The length of each axis that wraps, or else 0.
    periods: [i32; 2],
}

impl Crowd {
    /// Spaces the `points` of `window`, which have been relaxed to `shifts`.
    pub fn space(
        &mut self,
        spacer: &Spacer,
        window: &Window,
        points: &[Point],
        shifts: &[[i16; 2]],
    ) -> impl ExactSizeIterator<Item = Spaced> + use<'_> {
        let axes = [window.columns(), window.rows()];
        let periods = axes.map(|it| if it.wraps() { (it.size() as i32) << spacer.bits } else { 0 });
        let rules = Rules { spacer, window, points, periods };
        self.gather(&rules, shifts);
        self.find_pairs(&rules);
        for round in 1..=ROUNDS {
            spacer.vectors.run(
                #[inline(always)]
                || self.meet(&rules, round),
            );
            if !self.settle(round) {
                break;
            }
        }
        self.slots.iter().map(|&slot| Spaced {
            moved: self.bodies[slot as usize].moved,
            is_kept: self.states[0][slot as usize] < DROPPED,
        })
    }

    fn gather(&mut self, &Rules { spacer, window, points, .. }: &Rules<'_>, shifts: &[[i16; 2]]) {
        let position = |index: u32| {
            let (Point { x, y, .. }, shift) = (points[index as usize], shifts[index as usize]);
            [(x, shift[0]), (y, shift[1])]
                .map(|(at, by)| (i32::from(at) << spacer.bits) + i32::from(by))
        };
        self.order.clear();
        self.order.extend(0..points.len() as u32);
        cluster(&mut self.order, position);
        refill(&mut self.slots, points.len(), 0);
        refill(&mut self.positions, points.len(), [0; 2]);
        refill(&mut self.pushes, points.len(), [0; 2]);
        refill(&mut self.bodies, points.len(), Body::default());
        refill(&mut self.states[0], points.len(), RESTLESS);
        refill(&mut self.states[1], points.len(), 0);

        // A point keeps within its leeway, and inside the walls.
        let (rect, domain) = (window.rect(), window.domain());
        let (sites, walls) =
            (domain.rect().shifted(-rect.left, -rect.top), domain.boundary().walls());
        let edge = |site: i64| ((2 * site.clamp(-65536, 65536) - 1) << spacer.bits) / 2;
        let leeways = spacer.radii.map(|radius| (LEEWAY * radius) as i32);
        for (slot, &index) in self.order.iter().enumerate() {
            let (point, start, body) =
                (points[index as usize], shifts[index as usize], &mut self.bodies[slot]);
            (self.slots[index as usize], self.positions[slot]) = (slot as u32, position(index));
            body.moved.reach = spacer.reach() as u16;
            body.moved.go_to(start, 0);
            for (axis, (at, ends)) in
                [(point.x, [sites.left, sites.right]), (point.y, [sites.top, sites.bottom])]
                    .into_iter()
                    .enumerate()
            {
                let [first, end] = ends.map(|end| edge(end - i64::from(at)) as i32);
                let inside = |shift: i32| if walls[axis] { shift.clamp(first, end) } else { shift };
                body.limits[axis] =
                    [-leeways[axis], leeways[axis]].map(|by| inside(i32::from(start[axis]) + by));
            }
        }
    }

    fn find_pairs(&mut self, &Rules { spacer, periods, .. }: &Rules<'_>) {
        let (radius, count) =
            ((NEIGHBOURLY * spacer.radii[0].max(spacer.radii[1])) as i32 + 1, self.order.len());
        // The points, within one lap, and then their images round each axis that wraps.
        let (mut places, mut sources) = (self.positions.clone(), Vec::new());
        for axis in (0..2).filter(|&axis| periods[axis] > 0) {
            for index in 0..places.len() {
                let at = places[index][axis].rem_euclid(periods[axis]);
                places[index][axis] = at;
                for (is_near, lap) in [(at <= radius, 1), (at >= periods[axis] - radius, -1)] {
                    if is_near {
                        let mut image = places[index];
                        image[axis] += lap * periods[axis];
                        places.push(image);
                        sources.push(index.checked_sub(count).map_or(index, |it| sources[it]));
                    }
                }
            }
        }
        let (mut tree, mut lists) = (Tree::default(), Lists::new(spacer.vectors));
        tree.fill(&places);
        let earlier = |cluster: usize, source: usize| {
            ((1u32 << source.saturating_sub(cluster * LANES).min(LANES)) - 1) as u16
        };
        lists.fill_where(&places[..count], |_| (radius as u64).pow(2), &tree, earlier);
        self.pairs.clear();
        lists.pairs(|a, source| {
            let b = source.checked_sub(count).map_or(source, |image| sources[image]);
            self.pairs.extend((a < b).then_some([a as u32, b as u32]));
        });
        if periods.iter().any(|period| (1..=2 * radius + 2 + radius / 100).contains(period)) {
            self.pairs.sort_unstable();
            self.pairs.dedup();
        }
    }

    /// Notes what the pairs do to each other in this round.
    #[inline(always)]
    fn meet(&mut self, rules: &Rules<'_>, round: u32) {
        let Self { order, positions, pushes, states: [before, now], pairs, .. } = self;
        let (radii, scales) = (rules.spacer.radii, rules.spacer.radii.map(f64::recip));
        let rising = (1.0 - FIRST_THINNING) * f64::from(round) / f64::from(ROUNDS);
        let thinning = if round == ROUNDS { f64::INFINITY } else { FIRST_THINNING + rising };
        let halves = rules.periods.map(|period| if period > 0 { period / 2 } else { i32::MAX });
        let rank = |slot: u32| rules.rank(order[slot as usize]);
        let (mut few, mut offsets, mut distances) =
            ([[0; 2]; BATCH], [[0.0; BATCH]; 2], [0.0; BATCH]);
        for pairs in pairs.chunks(BATCH) {
            let mut awake = 0;
            for &[a, b] in pairs {
                few[awake % BATCH] = [a, b];
                awake += usize::from(before[a as usize] | before[b as usize] == RESTLESS);
            }
            let mut near = 0;
            for index in 0..awake {
                let [a, b] = few[index % BATCH];
                let ([ax, ay], [bx, by]) = (positions[a as usize], positions[b as usize]);
                let mut offset = [ax - bx, ay - by];
                if (offset[0].abs() >= halves[0]) | (offset[1].abs() >= halves[1]) {
                    offset = rules.wrapped(offset, rank(a) > rank(b));
                }
                let [x, y] = [f64::from(offset[0]) * scales[0], f64::from(offset[1]) * scales[1]];
                (few[near % BATCH], offsets[0][near % BATCH], offsets[1][near % BATCH]) =
                    ([a, b], x, y);
                near += usize::from(x * x + y * y < 1.0);
            }
            for index in 0..near.min(BATCH) {
                let [x, y] = [offsets[0][index], offsets[1][index]];
                distances[index] = (x * x + y * y).sqrt();
                let share = SHARE * (AIM - distances[index]) / distances[index];
                (offsets[0][index], offsets[1][index]) =
                    (share * x * radii[0], share * y * radii[1]);
            }
            for (index, &[a, b]) in few[..near].iter().enumerate() {
                if distances[index] < thinning {
                    now[if rank(a) < rank(b) { a } else { b } as usize] |= DROPPED | RESTLESS;
                    continue;
                }
                let [x, y] = [offsets[0][index] as i32, offsets[1][index] as i32];
                for (slot, sign) in [(a as usize, 1), (b as usize, -1)] {
                    pushes[slot] = [pushes[slot][0] + sign * x, pushes[slot][1] + sign * y];
                    now[slot] |= RESTLESS;
                }
            }
        }
    }

    /// Drops and moves the points as the round's meetings say, and returns whether any met.
    fn settle(&mut self, round: u32) -> bool {
        let (Self { positions, pushes, bodies, states: [before, now], .. }, mut any) =
            (self, false);
        let mut touched = [0; BATCH];
        for (first, now) in (0..).step_by(BATCH).zip(now.chunks_mut(BATCH)) {
            let mut count = 0;
            for ((now, before), slot) in now.iter_mut().zip(&mut before[first..]).zip(first..) {
                touched[count % BATCH] = slot;
                count += usize::from(*now & RESTLESS);
                *before = *before & DROPPED | std::mem::take(now);
            }
            any |= count > 0;
            for &slot in &touched[..count] {
                let (Body { moved, limits }, push) =
                    (&mut bodies[slot], std::mem::take(&mut pushes[slot]));
                if before[slot] >= DROPPED {
                    moved.go_to(moved.shift, ROUNDS + round);
                } else if push != [0; 2] {
                    let from = moved.shift.map(i32::from);
                    let to =
                        [0, 1].map(|i| (from[i] + push[i]).max(limits[i][0]).min(limits[i][1]));
                    positions[slot] = [0, 1].map(|i| positions[slot][i] + to[i] - from[i]);
                    moved.go_to(to.map(|shift| shift as i16), round);
                }
            }
        }
        any
    }
}

impl Rules<'_> {
    /// The shortest way round. Half way, both are as short, and neither point may favour one.
    #[cold]
    fn wrapped(&self, offset: [i32; 2], is_senior: bool) -> [i32; 2] {
        [0, 1].map(|axis| match self.periods[axis] {
            0 => offset[axis],
            period => {
                let offset = (offset[axis] + period / 2).rem_euclid(period) - period / 2;
                if 2 * offset == -period && is_senior { -offset } else { offset }
            }
        })
    }

    /// Of two points, that of the lower rank gives way. It is the same in every window.
    #[cold]
    fn rank(&self, point: u32) -> (u64, i64, i64) {
        let Point { x, y, .. } = self.points[point as usize];
        let (x, y) = (self.window.columns().world(x.into()), self.window.rows().world(y.into()));
        (scramble(x, y), x, y)
    }
}
