//! The rounds of the least distance on one window.

use bluegibbs_model::{Point, Window, make_room, refill};
use bluegibbs_pairs::{Lists, Tree, Vectors, cluster};

use super::spacer::{AIM, FIRST_THINNING, LEEWAY, NEIGHBOURLY, ROUNDS, SHARE, Spaced, Spacer};
use crate::moved::Moved;
use crate::scramble::scramble;

/// Working memory, reused between windows. A point's *slot* is its place in the order of clusters.
#[derive(Debug, Default)]
pub struct Crowd {
    /// The index of each slot's point.
    order: Vec<u32>,
    /// From the centre of the window's first site. The images round a torus follow.
    places: Vec<[i32; 2]>,
    /// The slot that each image shows.
    shown: Vec<u32>,
    states: Vec<State>,
    /// What the others do to each slot in this round.
    pushes: Vec<[i32; 2]>,
    tree: Tree<2>,
    lists: Lists,
    outcomes: Vec<Spaced>,
}

/// Few points are restless, so what they will read is fetched this many of them ahead.
const AHEAD: usize = 8;

/// Bits that tell of one slot.
type State = u8;
/// It was too near to another in the last round. Two at peace stay so.
const RESTLESS: State = 1;
const MET: State = 2;
const LEAVING: State = 4;
const GONE: State = 8;

/// What all rounds have in common.
struct Rules<'a> {
    spacer: &'a Spacer,
    window: &'a Window,
    points: &'a [Point],
    starts: &'a [[i16; 2]],
    /// The length of each axis that wraps, or else 0.
    periods: [i32; 2],
    /// One over the distance along each axis.
    scales: [f64; 2],
    leeways: [i32; 2],
}

impl Crowd {
    /// Spaces the `points` of `window`, which have been relaxed to the shifts `starts`.
    pub fn space(
        &mut self,
        spacer: &Spacer,
        window: &Window,
        points: &[Point],
        starts: &[[i16; 2]],
    ) -> &[Spaced] {
        let axes = [window.columns(), window.rows()];
        let periods = axes.map(|it| if it.wraps() { (it.size() as i32) << spacer.bits } else { 0 });
        let (scales, leeways) =
            (spacer.radii.map(f64::recip), spacer.radii.map(|it| (LEEWAY * it) as i32));
        let rules = Rules { spacer, window, points, starts, periods, scales, leeways };
        self.gather(&rules);
        let (mut restless, mut pairs) = (Vec::new(), Vec::new());
        for round in 1..=ROUNDS {
            self.find(&rules, (round > 1).then_some(&restless), &mut pairs);
            restless.iter().for_each(|&slot| self.states[slot as usize] &= !RESTLESS);
            restless.clear();
            for pair in pairs.drain(..) {
                self.meet(&rules, round, pair.map(|it| it as usize), &mut restless);
            }
            for (turn, &slot) in restless.iter().enumerate() {
                let coming =
                    self.order[*restless.get(turn + AHEAD).unwrap_or(&slot) as usize] as usize;
                Vectors::prefetch(&self.outcomes, coming);
                Vectors::prefetch(starts, coming);
                self.settle(&rules, round, slot as usize);
            }
            restless.retain(|&slot| self.states[slot as usize] == RESTLESS);
        }
        &self.outcomes
    }

    /// Lists the pairs that can come too near.
    fn gather(&mut self, &Rules { spacer, points, starts, periods, .. }: &Rules<'_>) {
        let Self { order, places, shown, states, pushes, tree, lists, outcomes } = self;
        let mut moved = Moved { reach: spacer.reach() as u16, ..Moved::default() };
        let count = points.len();
        make_room(outcomes, count);
        outcomes.extend(starts.iter().map(|&start| {
            moved.history = 0;
            moved.go_to(start, 0);
            Spaced { moved, is_kept: true }
        }));
        refill(states, count, 0);
        refill(pushes, count, [0; 2]);
        let site = |index: u32| [points[index as usize].x.into(), points[index as usize].y.into()];
        make_room(order, count);
        order.extend(0..count as u32);
        cluster(order, site);
        make_room(places, count);
        places.extend(order.iter().map(|&index| {
            let ([x, y], [dx, dy]): ([i32; 2], _) = (site(index), starts[index as usize]);
            [(x << spacer.bits) + i32::from(dx), (y << spacer.bits) + i32::from(dy)]
        }));

        let radius = (NEIGHBOURLY * spacer.radii[0].max(spacer.radii[1])) as i32 + 1;
        shown.clear();
        for axis in (0..2).filter(|&axis| periods[axis] > 0) {
            for index in 0..places.len() {
                let at = places[index][axis].rem_euclid(periods[axis]);
                places[index][axis] = at;
                for (is_near, lap) in [(at <= radius, 1), (at >= periods[axis] - radius, -1)] {
                    if is_near {
                        let mut place = places[index];
                        place[axis] += lap * periods[axis];
                        places.push(place);
                        shown.push(
                            index.checked_sub(count).map_or(index as u32, |image| shown[image]),
                        );
                    }
                }
            }
        }
        tree.fill(places);
        lists.set_vectors(spacer.vectors);
        lists.fill([&places[..count], places], |_| (radius as u64).pow(2), tree, |_, _| u16::MAX);
    }

    /// Finds the pairs that may be too near: all, or those of which one is `restless`.
    fn find(&self, rules: &Rules<'_>, restless: Option<&[u32]>, pairs: &mut Vec<[u32; 2]>) {
        let Self { order, places, shown, states, lists, .. } = self;
        let longest = rules.spacer.radii[0].max(rules.spacer.radii[1]) as i64 + 1;
        let slot =
            |source: usize| source.checked_sub(order.len()).map_or(source as u32, |it| shown[it]);
        let [across, down] = rules.periods.map(|it| if it > 0 { it } else { i32::MAX });
        let mut listed = Vec::new();
        for (turn, &a) in restless.unwrap_or_default().iter().enumerate() {
            lists.prefetch(*restless.and_then(|all| all.get(turn + AHEAD)).unwrap_or(&a) as usize);
            let [x, y] = places[a as usize];
            for b in lists.of_target(a as usize, &mut listed).iter().map(|&it| slot(it as usize)) {
                let [dx, dy] =
                    [(x - places[b as usize][0]).abs(), (y - places[b as usize][1]).abs()];
                let [dx, dy] = [dx.min(across - dx), dy.min(down - dy)].map(i64::from);
                // Of two that are restless, the first takes the pair.
                if (dx * dx + dy * dy < longest * longest)
                    & (states[b as usize] <= State::from(a < b))
                {
                    pairs.push([a, b]);
                }
            }
        }
        if restless.is_none() {
            let found = |a: usize, source| {
                pairs.extend(Some([a as u32, slot(source)]).filter(|[a, b]| a < b))
            };
            lists.pairs_within(
                [&places[..order.len()], places],
                |_| (longest * longest) as u64,
                found,
            );
        }
        // Round a small torus, two points are near both ways.
        if i64::from(across.min(down)) < 3 * longest {
            pairs.sort_unstable();
            pairs.dedup();
        }
    }

    /// Notes what two points do to each other, if they are too near, and adds them to those `met`.
    #[inline(always)]
    fn meet(&mut self, rules: &Rules<'_>, round: u32, [a, b]: [usize; 2], met: &mut Vec<u32>) {
        let Self { order, places, states, pushes, .. } = self;
        let radii = rules.spacer.radii;
        let is_senior = || rules.rank(order[a] as usize) > rules.rank(order[b] as usize);
        let along = |axis: usize| {
            let (offset, period) = (places[a][axis] - places[b][axis], rules.periods[axis]);
            if period == 0 || offset.abs() < period / 2 {
                return offset;
            }
            // Half way round, both ways are as short. Neither point may then favour one.
            let offset = (offset + period / 2).rem_euclid(period) - period / 2;
            if 2 * offset == -period && is_senior() { -offset } else { offset }
        };
        let [x, y] = [f64::from(along(0)) * rules.scales[0], f64::from(along(1)) * rules.scales[1]];
        if x * x + y * y >= 1.0 {
            return;
        }
        let mut mark = |slot: usize, state: State| {
            met.extend((states[slot] & MET == 0).then_some(slot as u32));
            states[slot] |= state;
        };
        let distance = (x * x + y * y).sqrt();
        let rising = (1.0 - FIRST_THINNING) * f64::from(round) / f64::from(ROUNDS);
        if distance < FIRST_THINNING + rising || round == ROUNDS {
            return mark(if is_senior() { b } else { a }, MET | LEAVING);
        }
        let share = SHARE * (AIM - distance) / distance;
        let [x, y] = [(share * x * radii[0]) as i32, (share * y * radii[1]) as i32];
        for (slot, sign) in [(a, 1), (b, -1)] {
            pushes[slot] = [pushes[slot][0] + sign * x, pushes[slot][1] + sign * y];
            mark(slot, MET);
        }
    }

    /// Drops or moves a point that has met another.
    #[inline(always)]
    fn settle(&mut self, rules: &Rules<'_>, round: u32, slot: usize) {
        let (index, push) = (self.order[slot] as usize, std::mem::take(&mut self.pushes[slot]));
        let Spaced { moved, is_kept } = &mut self.outcomes[index];
        *is_kept = self.states[slot] & LEAVING == 0;
        self.states[slot] = if *is_kept { RESTLESS } else { GONE };
        if !*is_kept {
            moved.go_to(moved.shift, ROUNDS + round);
        } else if push != [0; 2] {
            let (from, mut to) = (moved.shift.map(i32::from), [0; 2]);
            for axis in 0..2 {
                to[axis] = rules.limited(index, axis, from[axis] + push[axis]);
                self.places[slot][axis] += to[axis] - from[axis];
            }
            moved.go_to([to[0] as i16, to[1] as i16], round);
        }
    }
}

impl Rules<'_> {
    /// Of two points, that of the lower rank gives way. It is the same in every window.
    fn rank(&self, point: usize) -> (u64, i64, i64) {
        let Point { x, y, .. } = self.points[point];
        let (x, y) = (self.window.columns().world(x.into()), self.window.rows().world(y.into()));
        (scramble(x, y), x, y)
    }

    /// The nearest shift to `wanted` that is within the point's leeway and inside the walls.
    #[inline(always)]
    fn limited(&self, point: usize, axis: usize, wanted: i32) -> i32 {
        let (start, leeway) = (i32::from(self.starts[point][axis]), self.leeways[axis]);
        let mut wanted = i64::from(wanted.clamp(start - leeway, start + leeway));
        let (domain, rect) = (self.window.domain(), self.window.rect());
        if domain.boundary().walls()[axis] {
            let Point { x, y, .. } = self.points[point];
            let walls = domain.rect().shifted(-rect.left - i64::from(x), -rect.top - i64::from(y));
            let [first, end] = [[walls.left, walls.right], [walls.top, walls.bottom]][axis];
            let edge = |site: i64| ((2 * site.clamp(-65536, 65536) - 1) << self.spacer.bits) / 2;
            wanted = wanted.clamp(edge(first), edge(end));
        }
        wanted as i32
    }
}
