//! A guaranteed least distance: pairs that are too near move apart, and one of each that stays so
//! is dropped.

use bluegibbs_model::{Error, Point, Window, require};

use crate::setup::scramble;
use crate::{Moved, Relaxer};

/// In each round all points move at once.
pub(crate) const ROUNDS: u32 = 24;

/// A pair that is too near aims at this many least distances, and each makes up this share.
const AIM: f64 = 1.03;
const SHARE: f64 = 0.6;

/// A point moves at most this many least distances along an axis.
const LEEWAY: f64 = 0.25;

/// So no pair that starts this many apart can come too near.
const NEIGHBOURLY: f64 = 1.0 + 2.0 * std::f64::consts::SQRT_2 * LEEWAY + 0.01;

/// In the first round, pairs within this share of the distance are thinned. It rises to all of it.
const FIRST_THINNING: f64 = 0.3;

/// Keeps relaxed points a least distance apart.
#[derive(Clone, Debug)]
pub struct Spacer {
    /// The distance along each axis, in units of a shift.
    radii: [f64; 2],
    bits: u32,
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
    spacer: &'a Spacer,
    window: &'a Window,
    points: &'a [Point],
    starts: &'a [[i16; 2]],
    /// The length of each axis that wraps, or else 0.
    periods: [i32; 2],
    scales: [f64; 2],
    positions: Vec<[i32; 2]>,
    pushes: Vec<[i32; 2]>,
    /// The points that were too near to another in this round, perhaps more than once, and whether
    /// they must go.
    touched: Vec<(usize, bool)>,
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
    pub fn space(&self, window: &Window, points: &[Point], shifts: &[[i16; 2]]) -> Vec<Spaced> {
        let mut crowd = Crowd::new(self, window, points, shifts);
        let (pairs, mut restless) = (crowd.neighbours(), vec![true; points.len()]);
        for round in 1..=ROUNDS {
            // Two points that were both at peace still are.
            for &[a, b] in &pairs {
                if restless[a as usize] | restless[b as usize] {
                    crowd.meet(round, a as usize, b as usize);
                }
            }
            if crowd.touched.is_empty() {
                break;
            }
            restless.fill(false);
            crowd.touched.iter().for_each(|&(point, _)| restless[point] = true);
            crowd.finish(round);
        }
        crowd.outcomes
    }
}

impl<'a> Crowd<'a> {
    pub(crate) fn new(
        spacer: &'a Spacer,
        window: &'a Window,
        points: &'a [Point],
        starts: &'a [[i16; 2]],
    ) -> Self {
        let position = |(point, shift): (&Point, &[i16; 2])| {
            [(point.x, shift[0]), (point.y, shift[1])]
                .map(|(site, shift)| (i32::from(site) << spacer.bits) + i32::from(shift))
        };
        let outcome = |&shift| {
            let mut moved = Moved::default();
            moved.go_to(shift, 0);
            Spaced { moved, is_kept: true }
        };
        let axes = [window.columns(), window.rows()];
        Self {
            spacer,
            window,
            points,
            starts,
            periods: axes
                .map(|axis| if axis.wraps() { (axis.size() as i32) << spacer.bits } else { 0 }),
            scales: spacer.radii.map(f64::recip),
            positions: points.iter().zip(starts).map(position).collect(),
            pushes: vec![[0; 2]; points.len()],
            touched: Vec::new(),
            outcomes: starts.iter().map(outcome).collect(),
        }
    }

    /// From `b` to `a` the shortest way, in least distances.
    #[inline]
    fn offset(&self, a: usize, b: usize) -> [f64; 2] {
        [0, 1].map(|axis| {
            let (mut offset, period) =
                (self.positions[a][axis] - self.positions[b][axis], self.periods[axis]);
            if period > 0 && offset.abs() >= period / 2 {
                offset = (offset + period / 2).rem_euclid(period) - period / 2;
                // Half way round, both ways are as short. Neither point may then favour one.
                offset = if 2 * offset == -period && self.rank(a) > self.rank(b) {
                    -offset
                } else {
                    offset
                };
            }
            f64::from(offset) * self.scales[axis]
        })
    }

    /// Of two points, that of the lower rank gives way. It is the same in every window.
    fn rank(&self, point: usize) -> (u64, i64, i64) {
        let x = self.window.columns().world(self.points[point].x.into());
        let y = self.window.rows().world(self.points[point].y.into());
        (scramble(x, y), x, y)
    }

    /// Notes what two points do to each other in this round. Their order does not matter.
    #[inline]
    pub(crate) fn meet(&mut self, round: u32, a: usize, b: usize) {
        let [x, y] = self.offset(a, b);
        let square = x * x + y * y;
        if square >= 1.0 || !self.outcomes[a].is_kept || !self.outcomes[b].is_kept {
            return;
        }
        let distance = libm::sqrt(square);
        let thinning =
            FIRST_THINNING + (1.0 - FIRST_THINNING) * f64::from(round) / f64::from(ROUNDS);
        if distance < thinning || round == ROUNDS {
            return self.touched.push((if self.rank(a) < self.rank(b) { a } else { b }, true));
        }
        let share = SHARE * (AIM - distance) / distance;
        for (axis, offset) in [x, y].into_iter().enumerate() {
            let push = (share * offset * self.spacer.radii[axis]) as i32;
            self.pushes[a][axis] += push;
            self.pushes[b][axis] -= push;
        }
        self.touched.extend([(a, false), (b, false)]);
    }

    /// Drops and moves the points as the round's meetings say.
    pub(crate) fn finish(&mut self, round: u32) {
        let mut touched = std::mem::take(&mut self.touched);
        for &(point, _) in touched.iter().filter(|(_, is_dropped)| *is_dropped) {
            let Spaced { moved, is_kept } = &mut self.outcomes[point];
            if std::mem::take(is_kept) {
                moved.go_to(moved.shift, ROUNDS + round);
            }
        }
        for (point, _) in touched.drain(..) {
            let (push, from) =
                (std::mem::take(&mut self.pushes[point]), self.outcomes[point].moved.shift);
            if push != [0; 2] && self.outcomes[point].is_kept {
                let to = [0, 1]
                    .map(|axis| self.limited(point, axis, i32::from(from[axis]) + push[axis]));
                (0..2).for_each(|axis| {
                    self.positions[point][axis] += to[axis] - i32::from(from[axis])
                });
                self.outcomes[point].moved.go_to(to.map(|shift| shift as i16), round);
            }
        }
        self.touched = touched;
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

    /// Every pair that can come too near, once.
    fn neighbours(&self) -> Vec<[u32; 2]> {
        let (rect, count) = (self.window.rect(), self.points.len());
        let per_site = f64::from(1u32 << self.spacer.bits);
        let roomy = libm::sqrt(rect.area() as f64 / (count + 1) as f64) * per_site;
        let lengths = [rect.width(), rect.height()].map(|side| side as f64 * per_site);
        let sides = [0, 1].map(|axis| {
            let buckets =
                (lengths[axis] / roomy.max(NEIGHBOURLY * self.spacer.radii[axis] + 1.0)) as i32;
            if buckets < 3 { 1 } else { buckets }
        });
        let fold = |axis: usize, bucket: i32| match self.periods[axis] {
            0 => bucket.clamp(0, sides[axis] - 1),
            _ => bucket.rem_euclid(sides[axis]),
        };
        let per_unit = [0, 1].map(|axis| f64::from(sides[axis]) / lengths[axis]);
        let bucket = |position: &[i32; 2]| {
            let [x, y] =
                [0, 1].map(|i| fold(i, libm::floor(f64::from(position[i]) * per_unit[i]) as i32));
            (y * sides[0] + x) as usize
        };
        let mut starts = vec![0u32; (sides[0] * sides[1]) as usize + 2];
        let buckets: Vec<usize> = self.positions.iter().map(bucket).collect();
        buckets.iter().for_each(|&bucket| starts[bucket + 2] += 1);
        (1..starts.len()).for_each(|bucket| starts[bucket] += starts[bucket - 1]);
        let mut sorted = vec![0; count];
        for (point, &bucket) in (0..).zip(&buckets) {
            sorted[starts[bucket + 1] as usize] = point;
            starts[bucket + 1] += 1;
        }

        let members = |[x, y]: [i32; 2]| {
            let bucket = (y * sides[0] + x) as usize;
            &sorted[starts[bucket] as usize..starts[bucket + 1] as usize]
        };
        let (mut pairs, mut others) = (Vec::with_capacity(5 * count), Vec::new());
        for own in (0..sides[1]).flat_map(|y| (0..sides[0]).map(move |x| [x, y])) {
            others.clear();
            others.extend_from_slice(members(own));
            let inside = others.len();
            for step in [[1, 0], [-1, 1], [0, 1], [1, 1]].into_iter().filter(|_| inside > 0) {
                let to = [0, 1].map(|axis| fold(axis, own[axis] + step[axis]));
                if (0..2).all(|axis| step[axis] == 0 || to[axis] != own[axis]) {
                    others.extend_from_slice(members(to));
                }
            }
            for (index, &a) in others[..inside].iter().enumerate() {
                let (mut kept, candidates) = (pairs.len(), &others[index + 1..]);
                pairs.resize(kept + candidates.len(), [0; 2]);
                for &b in candidates {
                    let [x, y] = self.offset(a as usize, b as usize);
                    pairs[kept] = [a, b];
                    kept += usize::from(x * x + y * y < NEIGHBOURLY * NEIGHBOURLY);
                }
                pairs.truncate(kept);
            }
        }
        pairs
    }
}
