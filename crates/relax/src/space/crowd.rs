//! The rounds of the least distance on one window.

use bluegibbs_model::{Point, Window, make_room, refill};
use bluegibbs_pairs::{Lists, Tree, cluster};

use super::spacer::{AIM, FIRST_THINNING, LEEWAY, NEIGHBOURLY, ROUNDS, SHARE, Spaced, Spacer};
use crate::moved::Moved;
use crate::scramble::scramble;

/// Working memory, reused between windows.
#[derive(Debug, Default)]
pub struct Crowd {
    /// The indices of the points in the order of their clusters.
    order: Vec<u32>,
    /// In that order, from the centre of the window's first site. The images round a torus follow.
    places: Vec<[i32; 2]>,
    /// For each image, the slot of what it shows and how far away it is.
    images: Vec<(usize, [i32; 2])>,
    /// Whether each slot's point was too near to another in the last round. Two at peace stay so.
    restless: Vec<bool>,
    tree: Tree<2>,
    lists: Lists,
    outcomes: Vec<Spaced>,
}

/// What all rounds have in common.
struct Rules<'a> {
    spacer: &'a Spacer,
    window: &'a Window,
    points: &'a [Point],
    starts: &'a [[i16; 2]],
    /// The length of each axis that wraps, or else 0.
    periods: [i32; 2],
}

/// A slot, and its push from one other point. With none, it must go.
type Meeting = (u32, Option<[i32; 2]>);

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
        let rules = Rules { spacer, window, points, starts, periods };
        self.gather(&rules);
        let mut meetings = Vec::new();
        for round in 1..=ROUNDS {
            self.meet(&rules, round, &mut meetings);
            if meetings.is_empty() {
                break;
            }
            self.settle(&rules, round, &mut meetings);
        }
        &self.outcomes
    }

    /// Lists the pairs that can come too near.
    fn gather(&mut self, &Rules { spacer, points, starts, periods, .. }: &Rules<'_>) {
        let Self { order, places, images, restless, tree, lists, outcomes } = self;
        let moved = Moved { reach: spacer.reach() as u16, ..Moved::default() };
        refill(outcomes, points.len(), Spaced { moved, is_kept: true });
        outcomes.iter_mut().zip(starts).for_each(|(it, &start)| it.moved.go_to(start, 0));
        refill(restless, points.len(), true);
        let place = |index: u32| {
            let (Point { x, y, .. }, [dx, dy]) = (points[index as usize], starts[index as usize]);
            let along = |site: u16, shift: i16| (i32::from(site) << spacer.bits) + i32::from(shift);
            [along(x, dx), along(y, dy)]
        };
        make_room(order, points.len());
        order.extend(0..points.len() as u32);
        cluster(order, place);
        make_room(places, points.len());
        places.extend(order.iter().map(|&index| place(index)));

        let radius = (NEIGHBOURLY * spacer.radii[0].max(spacer.radii[1])) as i32 + 1;
        images.clear();
        for axis in (0..2).filter(|&axis| periods[axis] > 0) {
            for index in 0..places.len() {
                let at = places[index][axis].rem_euclid(periods[axis]);
                places[index][axis] = at;
                for (is_near, lap) in [(at <= radius, 1), (at >= periods[axis] - radius, -1)] {
                    if is_near {
                        let mut place = places[index];
                        place[axis] += lap * periods[axis];
                        places.push(place);
                        let image = index.checked_sub(points.len()).map(|image| images[image]);
                        let (slot, mut away) = image.unwrap_or((index, [0; 2]));
                        away[axis] = lap * periods[axis];
                        images.push((slot, away));
                    }
                }
            }
        }
        tree.fill(places);
        lists.set_vectors(spacer.vectors);
        lists.fill(&places[..points.len()], |_| (radius as u64).pow(2), tree);
    }

    /// Notes what the points that are too near do to each other.
    fn meet(&self, rules: &Rules<'_>, round: u32, meetings: &mut Vec<Meeting>) {
        let Self { order, places, images, restless, lists, outcomes, .. } = self;
        let (radii, mut pairs) = (rules.spacer.radii, Vec::new());
        let longest = radii[0].max(radii[1]) as u64 + 1;
        lists.pairs_within(
            [&places[..order.len()], places],
            #[inline(always)]
            |slot| u64::from(restless[slot]) * longest * longest,
            |a, source| {
                let b = source.checked_sub(order.len()).map_or(source, |image| images[image].0);
                pairs.extend((a < b || !restless[b]).then_some([a as u32, b as u32]));
            },
        );
        // Round a small torus, two points are near both ways.
        if rules.periods.iter().any(|&period| (1..3 * longest).contains(&(period as u64))) {
            pairs.sort_unstable();
            pairs.dedup();
        }
        let rising = (1.0 - FIRST_THINNING) * f64::from(round) / f64::from(ROUNDS);
        let (index, scales) = (|slot: u32| order[slot as usize] as usize, radii.map(f64::recip));
        let is_senior = |a, b| rules.rank(index(a)) > rules.rank(index(b));
        for [a, b] in pairs {
            let along = |axis: usize| {
                let (offset, period) =
                    (places[a as usize][axis] - places[b as usize][axis], rules.periods[axis]);
                if period == 0 || offset.abs() < period / 2 {
                    return offset;
                }
                // Half way round, both ways are as short. Neither point may then favour one.
                let offset = (offset + period / 2).rem_euclid(period) - period / 2;
                if 2 * offset == -period && is_senior(a, b) { -offset } else { offset }
            };
            let [x, y] = [f64::from(along(0)) * scales[0], f64::from(along(1)) * scales[1]];
            if x * x + y * y >= 1.0 || !outcomes[index(a)].is_kept || !outcomes[index(b)].is_kept {
                continue;
            }
            let distance = (x * x + y * y).sqrt();
            if distance < FIRST_THINNING + rising || round == ROUNDS {
                meetings.push((if is_senior(a, b) { b } else { a }, None));
            } else {
                let share = SHARE * (AIM - distance) / distance;
                let [x, y] = [(share * x * radii[0]) as i32, (share * y * radii[1]) as i32];
                meetings.extend([(a, Some([x, y])), (b, Some([-x, -y]))]);
            }
        }
    }

    /// Drops and moves the points as the `meetings` say.
    fn settle(&mut self, rules: &Rules<'_>, round: u32, meetings: &mut Vec<Meeting>) {
        let Self { order, places, images, restless, outcomes, .. } = self;
        restless.fill(false);
        meetings.sort_unstable_by_key(|meeting| meeting.0);
        for own in meetings.chunk_by(|a, b| a.0 == b.0) {
            let (slot, index) = (own[0].0 as usize, order[own[0].0 as usize] as usize);
            let Spaced { moved, is_kept } = &mut outcomes[index];
            let push =
                own.iter().try_fold([0; 2], |[x, y], it| it.1.map(|[dx, dy]| [x + dx, y + dy]));
            (*is_kept, restless[slot]) = (push.is_some(), push.is_some());
            match push {
                None => moved.go_to(moved.shift, ROUNDS + round),
                Some([0, 0]) => {}
                Some(push) => {
                    let (from, mut to) = (moved.shift.map(i32::from), [0; 2]);
                    for axis in 0..2 {
                        to[axis] = rules.limited(index, axis, from[axis] + push[axis]);
                        places[slot][axis] += to[axis] - from[axis];
                    }
                    moved.go_to([to[0] as i16, to[1] as i16], round);
                }
            }
        }
        meetings.clear();
        for (image, &(slot, [x, y])) in (order.len()..).zip(&*images) {
            places[image] = [places[slot][0] + x, places[slot][1] + y];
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
    fn limited(&self, point: usize, axis: usize, wanted: i32) -> i32 {
        let (start, leeway) =
            (i32::from(self.starts[point][axis]), (LEEWAY * self.spacer.radii[axis]) as i32);
        let mut wanted = i64::from(wanted.clamp(start - leeway, start + leeway));
        let (domain, rect, Point { x, y, .. }) =
            (self.window.domain(), self.window.rect(), self.points[point]);
        if domain.boundary().walls()[axis] {
            let walls = domain.rect().shifted(-rect.left - i64::from(x), -rect.top - i64::from(y));
            let [first, end] = [[walls.left, walls.right], [walls.top, walls.bottom]][axis];
            let edge = |site: i64| ((2 * site.clamp(-65536, 65536) - 1) << self.spacer.bits) / 2;
            wanted = wanted.clamp(edge(first), edge(end));
        }
        wanted as i32
    }
}
