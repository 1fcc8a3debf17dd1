//! Each site's field less its threshold, for each class, and the passes that cover all sites.

use bluegibbs_dag::Problem;
use bluegibbs_dag::random::{RandomField, Stream};
use bluegibbs_model::units::{even_threshold, gumbel_noise, threshold};
use bluegibbs_model::{Point, refill};

use crate::draw::{Rows, slots};
use crate::footprint::{Footprint, Source, Visitor};
use crate::isa::{Isa, LANES, bits, chunk, chunk_mut, lanes};
use crate::sites::{Notes, Sites};

/// The integer type of margins.
pub(crate) trait Margin: Copy + Default + Ord {
    /// How a margin of zero is stored.
    const ZERO: Self;
    /// The value that an overflow sticks at.
    const FULL: Self;

    fn plus(self, weight: i16) -> Self;
    fn minus(self, weight: i16) -> Self;
    /// A bit for each negative margin.
    fn negative(isa: impl Isa, chunk: &[Self; LANES]) -> u16;
}

/// The largest threshold that 16-bit margins allow. Biased by it, they hold fields of 448 nats.
pub(crate) const NARROW_THRESHOLD: i16 = 8192;

impl Margin for i16 {
    const ZERO: Self = Self::MIN + NARROW_THRESHOLD;
    const FULL: Self = Self::MAX;

    #[inline(always)]
    fn plus(self, weight: i16) -> Self {
        self.saturating_add(weight)
    }

    #[inline(always)]
    fn minus(self, weight: i16) -> Self {
        self.wrapping_sub(weight)
    }

    #[inline(always)]
    fn negative(isa: impl Isa, chunk: &[Self; LANES]) -> u16 {
        isa.below(chunk, Self::ZERO)
    }
}

/// A rule guarantees that these never overflow.
impl Margin for i32 {
    const ZERO: Self = 0;
    const FULL: Self = Self::MAX;

    #[inline(always)]
    fn plus(self, weight: i16) -> Self {
        self.wrapping_add(weight.into())
    }

    #[inline(always)]
    fn minus(self, weight: i16) -> Self {
        self.wrapping_sub(weight.into())
    }

    #[inline(always)]
    fn negative(_: impl Isa, chunk: &[Self; LANES]) -> u16 {
        bits(lanes(|lane| chunk[lane] < 0))
    }
}

/// The margins of a window. Rows end in padding, whose threshold is zero so that it never wants
/// a point.
#[derive(Default)]
pub(crate) struct Margins<M> {
    pub(crate) stride: usize,
    /// The length of one class's plane.
    pub(crate) plane: usize,
    pub(crate) values: Vec<M>,
    pub(crate) ranks: Vec<u16>,
    thresholds: Vec<i16>,
    /// The largest values so far; an overflow leaves `FULL` here.
    peak: [M; LANES],
    coins: Vec<Rows>,
    coin_fields: Vec<RandomField>,
    /// One row of the noise of the empty state, and of the thresholds of a class.
    empty_noise: Vec<i16>,
    fresh: Vec<i16>,
}

impl<M: Margin> Margins<M> {
    /// Empties the window, draws its ranks, and lists the points of the deepest layer.
    #[inline(always)]
    pub(crate) fn start(&mut self, isa: impl Isa, problem: &Problem<'_>, points: &mut Vec<Point>) {
        let (width, height, fields) =
            (problem.columns().size(), problem.rows().size(), problem.fields());
        // An odd number of cache lines to a row keeps a column from crowding into few cache sets.
        self.stride = (width + LANES).next_multiple_of(2 * LANES) | 32;
        self.plane = self.stride * height;
        refill(&mut self.values, self.plane * fields.classes(), M::ZERO);
        refill(&mut self.thresholds, self.plane * fields.classes(), 0);
        refill(&mut self.ranks, self.plane, 0);
        self.empty_noise.resize(self.stride, 0);
        self.fresh.resize(self.stride, 0);
        self.peak = [M::ZERO; LANES];
        self.coins.resize_with(slots(problem) as usize + 1, Rows::default);
        self.coins.iter_mut().for_each(|rows| rows.reset(problem));

        let (ranks, starts) =
            (problem.chain().random(Stream::Rank), problem.chain().random(Stream::Start));
        let most: u32 =
            (0..fields.classes()).map(|class| fields.starting_coins(class, 1 << 16)).sum();
        let bound = (most / 2 + 1).min(32768) as i32 - 16384;
        let mut columns = vec![0; width + 2 * LANES];
        points.clear();
        for y in 0..height {
            let row = self.coins[0].row(isa, problem, &ranks, y);
            self.ranks[y * self.stride..][..width].copy_from_slice(&row[..width]);
            let coins = self.coins[1].row(isa, problem, &starts, y);
            let mut found = 0;
            for x in (0..width).step_by(LANES) {
                let coins = chunk(coins, x);
                let mask = isa.below(&lanes(|lane| (coins[lane] / 2) as i16 - 16384), bound as i16);
                isa.expand(mask, x as u32, chunk_mut(&mut columns, found));
                found += mask.count_ones() as usize;
            }
            for x in columns[..found].iter().map(|&x| x as usize).take_while(|&x| x < width) {
                if let Some(class) = fields.starting_state(y * width + x, coins[x]).checked_sub(1) {
                    points.push(Point { x: x as u16, y: y as u16, class });
                }
            }
        }
    }

    /// Whether any margin has overflowed, which makes all of them meaningless.
    pub(crate) fn overflowed(&self) -> bool {
        self.peak.contains(&M::FULL)
    }

    /// Adds the weights of a point of `class`.
    #[inline(always)]
    pub(crate) fn add(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        footprint: &Footprint,
        source: Source,
        class: u8,
    ) {
        for other in 0..problem.fields().classes() {
            let values = &mut self.values[other * self.plane..];
            let mut adder = Adder { values, stride: self.stride, peak: self.peak };
            footprint.visit(isa, problem, source, other == usize::from(class), &mut adder);
            self.peak = adder.peak;
        }
    }

    /// Takes away the weights of a point of `class`, and notes in `freed` the sites where a
    /// margin turned negative.
    #[inline(always)]
    pub(crate) fn remove(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        footprint: &Footprint,
        (source, class): (Source, u8),
        freed: &mut Sites,
    ) {
        for other in 0..problem.fields().classes() {
            let values = &mut self.values[other * self.plane..];
            let mut remover = Remover {
                isa,
                values,
                stride: self.stride,
                freed: freed.notes(footprint.most_chunks()),
            };
            footprint.visit(isa, problem, source, other == usize::from(class), &mut remover);
        }
    }

    /// Swaps the thermal bath for that of `layer`, and picks that layer's coins. Follow it with
    /// [`redraw_row`](Self::redraw_row) on every row.
    #[inline(always)]
    pub(crate) fn enter(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        footprint: &Footprint,
        layer: u32,
    ) {
        self.coin_fields.clear();
        self.coin_fields.extend(
            (0..slots(problem)).map(|slot| problem.chain().random(Stream::Coin { layer, slot })),
        );
        let mut ignored = Sites::default();
        for (layer, arriving) in [(layer + 1, false), (layer, true)] {
            for point in
                if layer < problem.chain().depth() { problem.bath(layer) } else { Vec::new() }
            {
                let source = Source { x: point.x, y: point.y, level: point.level };
                if arriving {
                    self.add(isa, problem, footprint, source, point.class);
                } else {
                    self.remove(isa, problem, footprint, (source, point.class), &mut ignored);
                    ignored.clear();
                }
            }
        }
    }

    /// Replaces the thresholds of a row, and notes in `wanting` its sites with a negative margin.
    #[inline(always)]
    pub(crate) fn redraw_row(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        y: usize,
        wanting: &mut Sites,
    ) {
        let (width, fields) = (problem.columns().size(), problem.fields());
        let (binary, padded) = (fields.classes() == 1, width.next_multiple_of(2 * LANES));
        if !binary {
            let (coins, table) =
                (self.coins[0].row(isa, problem, &self.coin_fields[0], y), gumbel_noise());
            self.empty_noise
                .iter_mut()
                .zip(&coins[..width])
                .for_each(|(noise, &coin)| *noise = table[usize::from(coin)]);
        }
        for class in 0..fields.classes() {
            let slot = class + usize::from(!binary);
            let (coins, fresh) = (
                self.coins[slot].row(isa, problem, &self.coin_fields[slot], y),
                &mut self.fresh[..padded],
            );
            if binary {
                for (noise, coins) in fresh.as_chunks_mut().0.iter_mut().zip(coins.as_chunks().0) {
                    *noise = isa.logistic(coins);
                }
            } else {
                let table = gumbel_noise();
                for ((noise, &coin), &empty) in fresh.iter_mut().zip(coins).zip(&self.empty_noise) {
                    *noise = table[usize::from(coin)].wrapping_sub(empty);
                }
            }
            let (base, offsets) = (fields.base(class), fields.offsets(class));
            if offsets.is_empty() {
                for value in &mut *fresh {
                    *value = even_threshold(base, *value);
                }
            } else {
                for (value, &offset) in fresh.iter_mut().zip(&offsets[y * width..]) {
                    *value = threshold(base, offset, (*value).into()) as i16;
                }
            }
            fresh[width..].fill(0);

            let row = class * self.plane + y * self.stride;
            let values = self.values[row..][..padded].as_chunks_mut::<LANES>().0;
            let thresholds = self.thresholds[row..][..padded].as_chunks_mut::<LANES>().0;
            let (mut peak, mut noted) = (self.peak, wanting.notes(padded / LANES));
            for (((values, old), new), index) in values
                .iter_mut()
                .zip(thresholds)
                .zip(fresh.as_chunks::<LANES>().0)
                .zip((y * self.stride..).step_by(LANES))
            {
                let (before, was, new) = (*values, *old, *new);
                let after = lanes(|lane| before[lane].plus(was[lane].wrapping_sub(new[lane])));
                (*values, *old) = (after, new);
                peak = lanes(|lane| peak[lane].max(after[lane]));
                noted.note(index, M::negative(isa, &after));
            }
            self.peak = peak;
        }
    }

    /// The state that the site at this index wants: 0 for empty, else 1 + the class.
    #[inline(always)]
    pub(crate) fn decide(&self, mut index: usize) -> u8 {
        if self.values.len() == self.plane {
            return u8::from(self.values[index] < M::ZERO);
        }
        let (mut lowest, mut state, mut candidate) = (M::ZERO, 0, 1);
        while let Some(&margin) = self.values.get(index) {
            state = if margin < lowest { candidate } else { state };
            (lowest, candidate, index) = (lowest.min(margin), candidate + 1, index + self.plane);
        }
        state
    }
}

struct Adder<'a, M> {
    values: &'a mut [M],
    stride: usize,
    peak: [M; LANES],
}

impl<M: Margin> Visitor for Adder<'_, M> {
    #[inline(always)]
    fn chunk(&mut self, x: usize, y: usize, weights: [i16; LANES]) {
        let values = chunk_mut(self.values, y * self.stride + x);
        let after = lanes(|lane| values[lane].plus(weights[lane]));
        *values = after;
        self.peak = lanes(|lane| self.peak[lane].max(after[lane]));
    }
}

struct Remover<'a, I, M> {
    isa: I,
    values: &'a mut [M],
    stride: usize,
    freed: Notes<'a>,
}

impl<I: Isa, M: Margin> Visitor for Remover<'_, I, M> {
    #[inline(always)]
    fn chunk(&mut self, x: usize, y: usize, weights: [i16; LANES]) {
        let values = chunk_mut(self.values, y * self.stride + x);
        let before = *values;
        let after = lanes(|lane| before[lane].minus(weights[lane]));
        *values = after;
        self.freed.note(
            y * self.stride + x,
            M::negative(self.isa, &after) & !M::negative(self.isa, &before),
        );
    }
}
