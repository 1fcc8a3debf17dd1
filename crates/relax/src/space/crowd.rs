//! The rounds of the least distance on one window.

use bluegibbs_model::{Point, Window, refill};
use bluegibbs_pairs::{LANES, Lanes, Lists, Tree};

use super::spacer::{AIM, FIRST_THINNING, LEEWAY, NEIGHBOURLY, ROUNDS, SHARE, Spaced, Spacer};
use crate::ends::Ends;
use crate::roster::Roster;
use crate::scramble::scramble;

/// Working memory, reused between windows.
#[derive(Debug, Default)]
pub struct Crowd {
    roster: Roster,
    /// The shifts that each cluster started from.
    starts: Vec<[Lanes<i16>; 2]>,
    states: Vec<State>,
    /// What the others do to each slot in this round.
    pushes: Vec<[i32; 2]>,
    tree: Tree<2>,
    lists: Lists,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    /// Two at peace stay so.
    Calm,
    /// It has been too near to another since pairs were last looked for.
    Restless,
    Leaving,
    Gone,
}

impl Crowd {
    /// Spaces the `points` of `window`, which have been relaxed to the shifts `starts`.
    pub fn space<'c>(
        &'c mut self,
        spacer: &Spacer,
        window: &Window,
        (points, starts): (&[Point], &[[i16; 2]]),
    ) -> impl Iterator<Item = Spaced> + Clone + use<'c> {
        self.gather(spacer, window, (points, starts));
        let longest = spacer.radii[0].max(spacer.radii[1]) as u64 + 1;
        let (mut pairs, mut met) = (Vec::new(), Vec::from_iter(0..points.len() as u32));
        for round in 1..=ROUNDS {
            let Self { roster, states, lists, .. } = &*self;
            let square = |slot| if states[slot] == State::Restless { longest * longest } else { 0 };
            lists.pairs_within(roster.targets_and_sources(), square, |a, image| {
                // Of two that are restless, the first takes the pair.
                let b = roster.source(image);
                let takes = states[b] == State::Calm || states[b] == State::Restless && a < b;
                pairs.extend(takes.then_some([a, b, image]));
            });
            met.drain(..).for_each(|slot| self.states[slot as usize] = State::Calm);
            pairs.drain(..).for_each(|pair| self.meet((spacer, window), round, pair, &mut met));
            met.retain(|&slot| self.settle((spacer, window), round, slot as usize));
            self.roster.move_ghosts();
        }
        let (Self { roster, states, .. }, reach) = (&*self, spacer.reach() as u16);
        roster.slots.iter().map(move |&slot| Spaced {
            moved: roster.moved(slot as usize, reach),
            is_kept: states[slot as usize] != State::Gone,
        })
    }

    /// Lists the pairs that can come too near.
    fn gather(&mut self, spacer: &Spacer, window: &Window, given: (&[Point], &[[i16; 2]])) {
        let (Self { roster, starts, states, pushes, tree, lists }, count) = (self, given.0.len());
        roster.fill(given.0);
        let unwalled = |ends| if let Ends::Walls { .. } = ends { Ends::Open } else { ends };
        roster.surround(Ends::of(window).map(unwalled), given.0, spacer.reach(), spacer.bits);
        refill(starts, count.div_ceil(LANES), [[0; LANES]; 2]);
        for (&slot, &start) in roster.slots.iter().zip(given.1) {
            let ([xs, ys], lane) = (&mut starts[slot as usize / LANES], slot as usize % LANES);
            [xs[lane], ys[lane]] = start;
        }
        roster.all_go_to(|cluster| starts[cluster].map(|shifts| shifts.map(i32::from)));
        refill(states, count, State::Restless);
        refill(pushes, count, [0; 2]);
        let radius = (NEIGHBOURLY * spacer.radii[0].max(spacer.radii[1])) as u64 + 1;
        tree.fill(&roster.positions);
        lists.vectors = spacer.vectors;
        lists.fill(roster.targets_and_sources(), |_| radius * radius, tree, |_| |_| u16::MAX);
    }

    /// Notes what `a` and an `image` of `b` do to each other, if they are too near, and adds them to
    /// those `met`.
    #[inline(always)]
    fn meet(
        &mut self,
        (spacer, window): (&Spacer, &Window),
        round: u32,
        [a, b, image]: [usize; 3],
        met: &mut Vec<u32>,
    ) {
        let (Self { roster, states, pushes, .. }, axes) = (self, [window.columns(), window.rows()]);
        // The point of the lower rank gives way. That is the same in every window.
        let rank = |Point { x, y, .. }| {
            let (x, y) = (axes[0].world(x.into()), axes[1].world(y.into()));
            (scramble(x, y), x, y)
        };
        let is_senior = || rank(roster.point(a)) > rank(roster.point(b));
        let offset = [0, 1].map(|axis| roster.positions[a][axis] - roster.positions[image][axis]);
        // Only the nearest image counts. Half way round a torus, the ranks say which that is.
        let is_nearest = |axis: usize| {
            let (twice, period) = (2 * offset[axis], (axes[axis].size() as i32) << spacer.bits);
            let half_way = || if is_senior() { period } else { -period };
            !axes[axis].wraps() || twice.abs() < period || twice == half_way()
        };
        let [x, y] = [0, 1].map(|axis| f64::from(offset[axis]) * spacer.radii[axis].recip());
        if x * x + y * y >= 1.0 || !is_nearest(0) || !is_nearest(1) {
            return;
        }
        let mut mark = |slot: usize, state: State| {
            met.extend((states[slot] == State::Calm).then_some(slot as u32));
            states[slot] = if states[slot] == State::Leaving { State::Leaving } else { state };
        };
        let distance = (x * x + y * y).sqrt();
        let rising = (1.0 - FIRST_THINNING) * f64::from(round) / f64::from(ROUNDS);
        if distance < FIRST_THINNING + rising || round == ROUNDS {
            return mark(if is_senior() { b } else { a }, State::Leaving);
        }
        let share = SHARE * (AIM - distance) / distance;
        let [x, y] = [(share * x * spacer.radii[0]) as i32, (share * y * spacer.radii[1]) as i32];
        for (slot, sign) in [(a, 1), (b, -1)] {
            pushes[slot] = [pushes[slot][0] + sign * x, pushes[slot][1] + sign * y];
            mark(slot, State::Restless);
        }
    }

    /// Drops a point that has met another, or moves it within its leeway and the walls. Returns
    /// whether it stays.
    #[inline(always)]
    fn settle(&mut self, (spacer, window): (&Spacer, &Window), round: u32, slot: usize) -> bool {
        let (from, push) = (self.roster.shift(slot), std::mem::take(&mut self.pushes[slot]));
        let (Point { x, y, .. }, rect) = (self.roster.point(slot), window.rect());
        let (walls, bits) = (window.domain().rect().shifted(-rect.left, -rect.top), spacer.bits);
        let along = |axis: usize, site: u16, walls: [i64; 2]| {
            let start = i64::from(self.starts[slot / LANES][axis][slot % LANES]);
            let leeway = (LEEWAY * spacer.radii[axis]) as i64;
            let free = (i64::from(from[axis]) + i64::from(push[axis]))
                .clamp(start - leeway, start + leeway);
            let edge =
                |wall: i64| ((2 * (wall - i64::from(site)).clamp(-65536, 65536) - 1) << bits) / 2;
            let is_walled = window.domain().boundary().walls()[axis];
            (if is_walled { free.clamp(edge(walls[0]), edge(walls[1])) } else { free }) as i16
        };
        if self.states[slot] == State::Leaving {
            self.states[slot] = State::Gone;
            self.roster.go_to(slot, from, ROUNDS + round);
        } else if push != [0; 2] {
            let to =
                [along(0, x, [walls.left, walls.right]), along(1, y, [walls.top, walls.bottom])];
            self.roster.go_to(slot, to, round);
        }
        self.states[slot] != State::Gone
    }
}
