//! One layer over an empty window, by dense sweeps, where the stencil is small.
//!
//! A site is occupied if the occupied sites of lower rank leave its field below its threshold.
//! Sweeping rows until none changes finds the one solution. A sweep compares ranks alone and stays
//! inside the window, so pairs of equal rank and pairs round a torus are *links*, kept in a list.

use bluegibbs_dag::random::Stream;
use bluegibbs_dag::{Problem, Solution};
use bluegibbs_model::{Boundary, Point, make_room, refill};

use crate::draw::Strips;
use crate::isa::{Isa, LANES, chunk, chunk_mut, lanes};
use crate::layout::{Layout, STRIP};
use crate::thresholds::Thresholds;

/// The farthest that a stencil may reach, and the rows of padding above and below.
const REACH: usize = 3;

/// The offsets of a quarter of the widest stencil.
const QUARTER: [(isize, isize); 12] = [
    (1, 0),
    (1, 1),
    (2, 0),
    (2, 1),
    (1, 2),
    (2, 2),
    (3, 0),
    (3, 1),
    (1, 3),
    (3, 2),
    (2, 3),
    (3, 3),
];

/// Weights are cut off here, which no threshold may exceed, so that four of them fit 16 bits.
pub(crate) const HEAVIEST: i16 = i16::MAX / 2;

/// The strips that are settled together, while they are in the cache.
const BAND: usize = 16;

/// What an empty site holds in place of its rank. No rank is above it.
const EMPTY: i16 = i16::MAX;

/// Planes of padded rows. Ranks have their sign bit flipped, and so compare as signed numbers.
#[derive(Default)]
pub(crate) struct Dense {
    ranks: Vec<i16>,
    thresholds: Vec<u16>,
    held: Vec<i16>,
    /// For each chunk of the planes, a bit for each occupied site.
    occupied: Vec<u32>,
    /// For each padded row, a bit for each chunk that must be swept, between two spare words.
    stale: Vec<u64>,
    /// The sites of a padded row, and its words in `stale`.
    stride: usize,
    words: usize,
    /// The offsets that come before a site, and their weights.
    before: Vec<((i64, i64), i16)>,
    /// The weight of each of [`QUARTER`], which its three turns share.
    weights: [u16; QUARTER.len()],
    links: Vec<Link>,
    draws: Strips,
    fresh: Thresholds,
}

/// Two sites that a sweep does not see together, the later one's own threshold, and their weight.
#[derive(Clone, Copy)]
struct Link {
    later: usize,
    earlier: usize,
    threshold: u16,
    weight: u16,
    /// Whether the earlier one was occupied when the link was last followed.
    is_held: bool,
}

impl Dense {
    /// Whether it can solve `problem`, if no threshold is above [`HEAVIEST`].
    pub(crate) fn suits(problem: &Problem<'_>) -> bool {
        let (chain, fields) = (problem.chain(), problem.fields());
        (chain.depth(), chain.iterations(), fields.classes()) == (1, None, 1)
            && chain.rule().reach() <= REACH
            && fields.is_uniform()
            && fields.starting_coins(0, 1 << 16) == 0
            && problem.window().domain().boundary() != Boundary::Bath
            && problem.columns().size().min(problem.rows().size()) > 2 * REACH
    }

    #[inline(always)]
    pub(crate) fn solve(&mut self, isa: impl Isa, problem: &Problem<'_>, solution: &mut Solution) {
        let layout = Layout::new(problem);
        self.reset(problem, layout);
        for first in (0..layout.strips).step_by(BAND) {
            let mut drawn = 0;
            for strip in first..layout.strips.min(first + BAND) {
                drawn = self.draw(isa, problem, layout, strip);
            }
            self.settle(isa, drawn);
        }
        self.link_round_the_torus(problem);
        while self.follow_links() {
            self.settle(isa, layout.height);
        }

        let (points, digests) = solution.reset(problem);
        make_room(points, self.occupied.iter().map(|bits| bits.count_ones() as usize).sum());
        for y in 0..layout.height {
            let row = &self.occupied[self.site(0, y) / LANES..][..layout.width.div_ceil(LANES)];
            for (pair, first) in row.chunks(2).zip((0..).step_by(2 * LANES)) {
                let mut bits =
                    pair.iter().rev().fold(0, |all, &bits| all << LANES | u64::from(bits));
                while bits != 0 {
                    let x = first + bits.trailing_zeros() as usize;
                    problem.record(digests, (x, y), (0, 0), 1);
                    points.push(Point { x: x as u16, y: y as u16, class: 0 });
                    bits &= bits - 1;
                }
            }
        }
    }

    /// A chunk of padding comes before each row, and another after the last.
    #[inline(always)]
    fn site(&self, x: usize, y: usize) -> usize {
        (y + REACH) * self.stride + LANES + x
    }

    fn reset(&mut self, problem: &Problem<'_>, layout: Layout) {
        let chunks = layout.width.div_ceil(LANES);
        (self.stride, self.words) = ((chunks + 1) * LANES, chunks.div_ceil(64) + 2);
        let sites = self.site(0, layout.height + REACH);
        refill(&mut self.ranks, sites, 0);
        refill(&mut self.thresholds, sites, 0);
        refill(&mut self.held, sites, EMPTY);
        refill(&mut self.occupied, sites / LANES, 0);
        refill(&mut self.stale, (layout.height + 2 * REACH) * self.words, 0);
        let weight = |(x, y)| stencil(problem).find(|it| it.0 == (x as i64, y as i64));
        self.weights = QUARTER.map(|offset| weight(offset).map_or(0, |it| it.1 as u16));
        self.before = stencil(problem).filter(|&((x, y), _)| (y, x) < (0, 0)).collect();
        self.links.clear();
        self.draws.reset(layout);
        self.fresh.reset(layout);
        self.fresh.enter(problem, 0);
    }

    /// Fills the rows of a strip and links their ties. Returns the number of rows so far.
    #[inline(always)]
    fn draw(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        layout: Layout,
        strip: usize,
    ) -> usize {
        let rows = layout.rows(strip);
        let starts = rows.map(|y| y.map(|y| self.site(0, y)));
        let mut thresholds = vec![[0; LANES]; layout.across];
        self.fresh.strip(isa, (problem, layout), strip, 0).each(
            isa,
            #[inline(always)]
            |index, chunk| thresholds[index] = chunk,
        );
        into_rows(
            thresholds.as_flattened(),
            |it: i16| it as u16,
            (starts, layout.width),
            &mut self.thresholds,
        );
        let field = problem.chain().random(Stream::Rank);
        let ranks = self.draws.strip(isa, (problem, layout), &field, strip).as_flattened();
        into_rows(ranks, |it| it as i16 ^ i16::MIN, (starts, layout.width), &mut self.ranks);

        for y in rows.into_iter().flatten() {
            self.stale[(y + REACH) * self.words..][1..self.words - 1].fill(u64::MAX);
            for x in (0..layout.width).step_by(LANES) {
                let (ranks, mut tied) =
                    (Around::new(&self.ranks, self.site(x, y), self.stride), [0i16; LANES]);
                each_quartet(
                    &self.weights,
                    #[inline(always)]
                    |turns, _| {
                        // The last two lie before the site.
                        let (own, first, second) =
                            (ranks.at((0, 0)), ranks.at(turns[2]), ranks.at(turns[3]));
                        tied = lanes(|it| {
                            tied[it]
                                | -i16::from(own[it] == first[it])
                                | -i16::from(own[it] == second[it])
                        });
                    },
                );
                let mut tied =
                    isa.below(&tied, 0) & u32::MAX >> (x + LANES).saturating_sub(layout.width);
                while tied != 0 {
                    self.link(problem, (x + tied.trailing_zeros() as usize, y), false);
                    tied &= tied - 1;
                }
            }
        }
        rows.into_iter().flatten().last().map_or(0, |y| y + 1)
    }

    /// Links a site to its ties in the rows so far, or else to its neighbours `round` the torus.
    fn link(&mut self, problem: &Problem<'_>, (x, y): (usize, usize), round: bool) {
        let (columns, rows, mut links) =
            (problem.columns(), problem.rows(), std::mem::take(&mut self.links));
        let order = |(x, y)| {
            (self.ranks[self.site(x, y)], rows.order(y), columns.order(x), self.site(x, y))
        };
        let own = order((x, y));
        for &((dx, dy), weight) in &self.before {
            let is_inside =
                (0..columns.size() as i64).contains(&(x as i64 + dx)) && y as i64 + dy >= 0;
            let other = (is_inside != round).then(|| columns.step(x, dx).zip(rows.step(y, dy)));
            if let Some(other) =
                other.flatten().map(order).filter(|other| round || other.0 == own.0)
            {
                let (earlier, later) = (own.min(other).3, own.max(other).3);
                links.push(Link {
                    later,
                    earlier,
                    threshold: self.thresholds[later],
                    weight: weight as u16,
                    is_held: false,
                });
            }
        }
        self.links = links;
    }

    fn link_round_the_torus(&mut self, problem: &Problem<'_>) {
        let (columns, rows, reach) =
            (problem.columns(), problem.rows(), problem.chain().rule().reach());
        for y in 0..rows.size() {
            let side = if columns.wraps() { reach } else { 0 };
            let left = if rows.wraps() && y < reach { columns.size() - side } else { side };
            for x in (0..left).chain(columns.size() - side..columns.size()) {
                self.link(problem, (x, y), true);
            }
        }
    }

    /// Takes the weights of occupied earlier sites off thresholds, and returns whether those sites changed.
    fn follow_links(&mut self) -> bool {
        let (mut links, mut any) = (std::mem::take(&mut self.links), false);
        for Link { later, earlier, threshold, is_held, .. } in &mut links {
            self.thresholds[*later] = *threshold;
            if *is_held != (self.occupied[*earlier / LANES] >> (*earlier % LANES) & 1 != 0) {
                (*is_held, any) = (!*is_held, true);
                self.make_stale(*later);
            }
        }
        for &Link { later, weight, is_held, .. } in &links {
            let threshold = &mut self.thresholds[later];
            *threshold = threshold.saturating_sub(u16::from(is_held) * weight);
        }
        self.links = links;
        any
    }

    #[inline(always)]
    fn make_stale(&mut self, site: usize) {
        let (row, chunk) = (site / self.stride, site % self.stride / LANES - 1);
        self.stale[row * self.words + 1 + chunk / 64] |= 1 << (chunk % 64);
    }

    /// Sweeps the first `rows` until none changes.
    #[inline(always)]
    fn settle(&mut self, isa: impl Isa, rows: usize) {
        let (words, chunks) = (self.words, self.stride / LANES - 1);
        let weighed = QUARTER.iter().zip(self.weights).filter(|it| it.1 > 0);
        let reach = weighed.map(|(&(x, _), _)| x as usize).fold(0, usize::max);
        let mut first = 0;
        while first < rows {
            for y in std::mem::replace(&mut first, rows)..rows {
                for word in 0..words - 2 {
                    let mut stale = std::mem::take(&mut self.stale[(y + REACH) * words + 1 + word]);
                    stale &= u64::MAX >> (64 * (word + 1)).saturating_sub(chunks);
                    // A bit for each chunk that feels a change, from the one before this word's.
                    let mut felt = 0u128;
                    while stale != 0 {
                        let bit = stale.trailing_zeros();
                        let changes =
                            self.sweep(isa, self.site((64 * word + bit as usize) * LANES, y));
                        let [left, own, right] =
                            [changes << (LANES - REACH), changes, changes >> (LANES - REACH)]
                                .map(|changes| u128::from(changes != 0));
                        felt |= (left | own << 1 | right << 2) << bit;
                        stale &= stale - 1;
                    }
                    if felt != 0 {
                        first = first.min(y.saturating_sub(reach));
                        for row in y + REACH - reach..=y + REACH + reach {
                            let stale = &mut self.stale[row * words + word..][..3];
                            stale[0] |= (felt as u64) << 63;
                            stale[1] |= (felt >> 1) as u64;
                            stale[2] |= (felt >> 65) as u64;
                        }
                    }
                }
            }
        }
    }

    /// Decides the chunk at `site` again, and returns a bit for each site that changed.
    #[inline(always)]
    fn sweep(&mut self, isa: impl Isa, site: usize) -> u32 {
        let (own, mut spare) = (*chunk(&self.ranks, site), *chunk(&self.thresholds, site));
        let held = Around::new(&self.held, site, self.stride);
        each_quartet(
            &self.weights,
            #[inline(always)]
            |turns, weight| {
                let mut counts = [0u16; LANES];
                for offset in turns {
                    let other = held.at(offset);
                    counts = lanes(|lane| counts[lane] + u16::from(other[lane] < own[lane]));
                }
                spare = lanes(|lane| spare[lane].saturating_sub(counts[lane].wrapping_mul(weight)));
            },
        );
        *chunk_mut(&mut self.held, site) =
            lanes(|lane| if spare[lane] > 0 { own[lane] } else { EMPTY });
        let occupied = !isa.below(&lanes(|lane| spare[lane] as i16), 1);
        std::mem::replace(&mut self.occupied[site / LANES], occupied) ^ occupied
    }
}

/// The rows of a plane around one chunk.
struct Around<'a>([&'a [i16; LANES + 2 * REACH]; 2 * REACH + 1]);

impl<'a> Around<'a> {
    #[inline(always)]
    fn new(plane: &'a [i16], site: usize, stride: usize) -> Self {
        // Narrow numbers cannot overflow, which spares half the checks.
        let (first, stride) =
            ((site - REACH * stride - REACH) as u32 as usize, stride as u32 as usize);
        let row = |y: usize| {
            plane[first + y * stride..first + y * stride + LANES + 2 * REACH]
                .try_into()
                .expect("it is that long")
        };
        Self([row(0), row(1), row(2), row(3), row(4), row(5), row(6)])
    }

    #[inline(always)]
    fn at(&self, (x, y): (isize, isize)) -> &'a [i16; LANES] {
        chunk(self.0[REACH.wrapping_add_signed(y)], REACH.wrapping_add_signed(x))
    }
}

/// Visits the four turns of each offset that has a weight. Written out, the offsets are constants.
#[inline(always)]
fn each_quartet(weights: &[u16; QUARTER.len()], mut visit: impl FnMut([(isize, isize); 4], u16)) {
    macro_rules! each {
        ($($index:literal)*) => {$(
            if weights[$index] > 0 {
                let (x, y) = QUARTER[$index];
                visit([(x, y), (-y, x), (-x, -y), (y, -x)], weights[$index]);
            }
        )*};
    }
    each!(0 1 2 3 4 5 6 7 8 9 10 11);
}

/// The offsets that have a weight.
fn stencil<'a>(problem: &Problem<'a>) -> impl Iterator<Item = ((i64, i64), i16)> + use<'a> {
    let rule = problem.chain().rule();
    let (reach, level) = (rule.reach() as i64, problem.fields().level(0));
    let offsets = (-reach..=reach).flat_map(move |y| (-reach..=reach).map(move |x| (x, y)));
    let weighed = offsets.map(move |(x, y)| ((x, y), rule.weight(x, y, level, true).min(HEAVIEST)));
    weighed.filter(|&(_, weight)| weight > 0)
}

/// Copies the rows of a strip to where they start in `plane`.
#[inline(always)]
fn into_rows<T: Copy, U>(
    strip: &[T],
    convert: impl Fn(T) -> U,
    (starts, width): ([Option<usize>; STRIP], usize),
    plane: &mut [U],
) {
    let columns = &strip.as_chunks::<STRIP>().0[..width];
    if let [Some(a), Some(b), Some(c), Some(d)] = starts
        && let Ok([a, b, c, d]) =
            plane.get_disjoint_mut([a, b, c, d].map(|start| start..start + width))
    {
        for x in 0..width {
            let [first, second, third, fourth] = columns[x];
            (a[x], b[x], c[x], d[x]) =
                (convert(first), convert(second), convert(third), convert(fourth));
        }
        return;
    }
    for (lane, start) in starts.into_iter().enumerate() {
        let row = start.map_or(&mut [][..], |start| &mut plane[start..start + width]);
        row.iter_mut().zip(columns).for_each(|(value, column)| *value = convert(column[lane]));
    }
}
