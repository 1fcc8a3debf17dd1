//! A guaranteed least distance: pairs that are too near move apart, and one of each that stays so
//! is dropped.

use bluegibbs_model::{Error, Point, Window, refill, require};

use crate::setup::scramble;
use crate::{Moved, Relaxer, Workspace};

/// In each round all points move at once.
pub(crate) const ROUNDS: u32 = 16;

/// A pair that is too near aims at this many least distances, and each makes up this share.
const AIM: f64 = 1.03;
const SHARE: f64 = 0.6;

/// A point moves at most this many least distances along an axis.
const LEEWAY: f64 = 0.12;

/// So no pair that starts this many apart can come too near.
pub(crate) const NEIGHBOURLY: f64 = 1.0 + 2.0 * std::f64::consts::SQRT_2 * LEEWAY + 0.01;

/// In the first round, pairs within this share of the distance are thinned. It rises to all of it.
const FIRST_THINNING: f64 = 0.3;

/// Keeps relaxed points a least distance apart.
#[derive(Clone, Debug)]
pub struct Spacer {
    /// The distance along each axis, in units of a shift.
    pub(crate) radii: [f64; 2],
    pub(crate) bits: u32,
    /// How far the relaxation has moved points, in sites.
    roamed: usize,
}

/// What became of a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spaced {
    /// Its shift, and a hash of every shift that it had and of when it was dropped.
    pub moved: Moved,
    /// Whether it stays.
    pub is_kept: bool,
}

/// The points of one window as they move. Positions count from the centre of its first site.
pub(crate) struct Crowd<'a> {
    pub(crate) spacer: &'a Spacer,
    pub(crate) window: &'a Window,
    points: &'a [Point],
    starts: &'a [[i16; 2]],
    /// The length of each axis that wraps, or else 0.
    pub(crate) periods: [i32; 2],
    scales: [f64; 2],
    pub(crate) room: &'a mut Room,
}

/// A crowd's memory.
#[derive(Debug, Default)]
pub(crate) struct Room {
    pub(crate) positions: Vec<[i32; 2]>,
    pushes: Vec<[i32; 2]>,
    /// The points that were too near to another in this round, perhaps more than once, and whether
    /// they must go.
    touched: Vec<(u32, bool)>,
    pub(crate) outcomes: Vec<Spaced>,
}

impl Spacer {
    /// For the points of `relaxer`. The distance is given in sites along each axis, which need not
    /// be equally long.
    pub fn new(relaxer: &Relaxer, distance: [f64; 2]) -> Result<Self, Error> {
        let radii = distance.map(|distance| distance / relaxer.unit());
        let fits = radii.iter().all(|&radius| radius > 0.0 && LEEWAY * radius <= 16_000.0);
        require(
            fits,
            "the least distance in sites",
            distance[0],
            "positive, and a few spacings at most",
        )?;
        Ok(Self { radii, bits: relaxer.bits, roamed: relaxer.roam() })
    }

    /// The least distance in sites, along the axis where that is most.
    pub fn distance(&self) -> f64 {
        self.radii[0].max(self.radii[1]) / f64::from(1u32 << self.bits)
    }

    /// No point ends more than this many sites from its own along an axis.
    pub fn roam(&self) -> usize {
        self.roamed + (LEEWAY * self.distance()) as usize + 1
    }

    /// How far from its site, along an axis, lie the sites of the points that a point can meet.
    pub fn reach(&self) -> usize {
        2 * self.roamed + (NEIGHBOURLY * self.distance()) as usize + 1
    }

    /// No point depends on one whose site is farther away along an axis.
    pub fn cone_radius(&self) -> usize {
        ROUNDS as usize * self.reach()
    }

    /// Spaces the `points` of `window`, which have been relaxed to `shifts`.
    pub fn space<'w>(
        &self,
        window: &Window,
        points: &[Point],
        shifts: &[[i16; 2]],
        workspace: &'w mut Workspace,
    ) -> &'w [Spaced] {
        let (room, near) = &mut workspace.spacing;
        let mut crowd = Crowd::new(self, window, points, shifts, room);
        let (pairs, mut restless) = (near.pairs(&crowd), vec![true; points.len()]);
        for round in 1..=ROUNDS {
            // Two points that were both at peace still are.
            for pairs in pairs.chunks(256) {
                let (mut few, mut count) = ([[0; 2]; 256], 0);
                for &[a, b] in pairs {
                    few[count % 256] = [a as usize, b as usize];
                    count += usize::from(restless[a as usize] | restless[b as usize]);
                }
                for &[a, b] in &few[..count] {
                    crowd.meet(round, a, b);
                }
            }
            if crowd.room.touched.is_empty() {
                break;
            }
            restless.fill(false);
            crowd.room.touched.iter().for_each(|&(point, _)| restless[point as usize] = true);
            crowd.finish(round);
        }
        &room.outcomes
    }
}

impl<'a> Crowd<'a> {
    pub(crate) fn new(
        spacer: &'a Spacer,
        window: &'a Window,
        points: &'a [Point],
        starts: &'a [[i16; 2]],
        room: &'a mut Room,
    ) -> Self {
        let position = |(point, shift): (&Point, &[i16; 2])| {
            let along = |site: u16, shift: i16| (i32::from(site) << spacer.bits) + i32::from(shift);
            [along(point.x, shift[0]), along(point.y, shift[1])]
        };
        let outcome = |&shift| {
            let mut moved = Moved::default();
            moved.go_to(shift, 0);
            Spaced { moved, is_kept: true }
        };
        room.positions.clear();
        room.positions.extend(points.iter().zip(starts).map(position));
        room.outcomes.clear();
        room.outcomes.extend(starts.iter().map(outcome));
        refill(&mut room.pushes, points.len(), [0; 2]);
        let axes = [window.columns(), window.rows()];
        Self {
            spacer,
            window,
            points,
            starts,
            periods: axes
                .map(|axis| if axis.wraps() { (axis.size() as i32) << spacer.bits } else { 0 }),
            scales: spacer.radii.map(f64::recip),
            room,
        }
    }

    /// From `b` to `a` the shortest way, in least distances.
    #[inline(always)]
    pub(crate) fn offset(&self, a: usize, b: usize) -> [f64; 2] {
        let ([ax, ay], [bx, by]) = (self.room.positions[a], self.room.positions[b]);
        let mut offset = [ax - bx, ay - by];
        for (offset, period) in offset.iter_mut().zip(self.periods) {
            if period > 0 && offset.abs() >= period / 2 {
                *offset = self.wrapped(*offset, period, [a, b]);
            }
        }
        [f64::from(offset[0]) * self.scales[0], f64::from(offset[1]) * self.scales[1]]
    }

    #[cold]
    fn wrapped(&self, offset: i32, period: i32, [a, b]: [usize; 2]) -> i32 {
        let offset = (offset + period / 2).rem_euclid(period) - period / 2;
        // Half way round, both ways are as short. Neither point may then favour one.
        if 2 * offset == -period && self.rank(a) > self.rank(b) { -offset } else { offset }
    }

    /// Of two points, that of the lower rank gives way. It is the same in every window.
    fn rank(&self, point: usize) -> (u64, i64, i64) {
        let x = self.window.columns().world(self.points[point].x.into());
        let y = self.window.rows().world(self.points[point].y.into());
        (scramble(x, y), x, y)
    }

    /// Notes what two points do to each other in this round. Their order does not matter.
    #[inline(always)]
    pub(crate) fn meet(&mut self, round: u32, a: usize, b: usize) {
        let [x, y] = self.offset(a, b);
        let square = x * x + y * y;
        if square >= 1.0 || !self.room.outcomes[a].is_kept || !self.room.outcomes[b].is_kept {
            return;
        }
        let distance = libm::sqrt(square);
        let thinning =
            FIRST_THINNING + (1.0 - FIRST_THINNING) * f64::from(round) / f64::from(ROUNDS);
        if distance < thinning || round == ROUNDS {
            return self
                .room
                .touched
                .push((if self.rank(a) < self.rank(b) { a } else { b } as u32, true));
        }
        let share = SHARE * (AIM - distance) / distance;
        for (axis, offset) in [x, y].into_iter().enumerate() {
            let push = (share * offset * self.spacer.radii[axis]) as i32;
            self.room.pushes[a][axis] += push;
            self.room.pushes[b][axis] -= push;
        }
        self.room.touched.extend([(a as u32, false), (b as u32, false)]);
    }

    /// Drops and moves the points as the round's meetings say.
    pub(crate) fn finish(&mut self, round: u32) {
        let mut touched = std::mem::take(&mut self.room.touched);
        for &(point, _) in touched.iter().filter(|(_, is_dropped)| *is_dropped) {
            let Spaced { moved, is_kept } = &mut self.room.outcomes[point as usize];
            if std::mem::take(is_kept) {
                moved.go_to(moved.shift, ROUNDS + round);
            }
        }
        for point in touched.drain(..).map(|(point, _)| point as usize) {
            let (push, from) = (
                std::mem::take(&mut self.room.pushes[point]),
                self.room.outcomes[point].moved.shift,
            );
            if push != [0; 2] && self.room.outcomes[point].is_kept {
                let to = [0, 1]
                    .map(|axis| self.limited(point, axis, i32::from(from[axis]) + push[axis]));
                (0..2).for_each(|axis| {
                    self.room.positions[point][axis] += to[axis] - i32::from(from[axis])
                });
                self.room.outcomes[point].moved.go_to(to.map(|shift| shift as i16), round);
            }
        }
        self.room.touched = touched;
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
