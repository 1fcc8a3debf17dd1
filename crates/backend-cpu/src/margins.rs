//! Each site's field less its threshold, for each class, and the passes that cover all sites.

use std::ops::Range;

use bluegibbs_dag::Problem;
use bluegibbs_dag::random::{RandomField, Stream};
use bluegibbs_model::units::{even_threshold, gumbel_noise, threshold};
use bluegibbs_model::{Point, refill};

use crate::bands::Band;
use crate::draw::{Rows, slots};
use crate::footprint::{Footprint, Source};
use crate::isa::{BATCH, Isa, LANES, chunk, chunk_mut, lanes};
use crate::margin::Margin;
use crate::sites::Sites;
use crate::stamps::{Adder, Planes, Relabeller, Remover};

/// The margins of a window. Rows end in padding, whose threshold is zero so that it never wants
/// a point.
#[derive(Default)]
pub(crate) struct Margins<M> {
    pub(crate) stride: usize,
    /// The length of one class's plane.
    pub(crate) plane: usize,
    classes: usize,
    /// The rows that flips act on.
    pub(crate) swept: Range<i64>,
    /// The rows below a band, as they were before its guesses.
    saved: Vec<M>,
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
    /// For each chunk of that row, its sites with a negative margin.
    negative: Vec<u16>,
}

impl<M: Margin> Margins<M> {
    /// Empties the window, draws its ranks, and lists the points of the deepest layer.
    #[inline(always)]
    pub(crate) fn start(&mut self, isa: impl Isa, problem: &Problem<'_>, points: &mut Vec<Point>) {
        let (width, height, fields) =
            (problem.columns().size(), problem.rows().size(), problem.fields());
        // An odd number of cache lines to a row keeps a column from crowding into few cache sets.
        self.stride = (width + LANES).next_multiple_of(2 * LANES) | 32;
        (self.plane, self.classes) = (self.stride * height, fields.classes());
        refill(&mut self.values, self.plane * fields.classes(), M::ZERO);
        refill(&mut self.thresholds, self.plane * fields.classes(), 0);
        self.ranks.resize(self.plane, 0);
        self.empty_noise.resize(self.stride, 0);
        self.fresh.resize(self.stride, 0);
        (self.peak, self.swept) = ([M::ZERO; LANES], 0..height as i64);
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
        let (peak, swept, class) = (self.peak, self.swept.clone(), class.into());
        let mut adder = Adder { planes: self.planes(), class, peak };
        if adder.planes.classes == 1 {
            footprint.visit(isa, problem, (source, &swept), [true], &mut adder);
        } else {
            footprint.visit(isa, problem, (source, &swept), [false, true], &mut adder);
        }
        self.peak = adder.peak;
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
        let (swept, freed) = (self.swept.clone(), freed.notes(footprint.most_chunks()));
        let mut remover = Remover { isa, planes: self.planes(), class: class.into(), freed };
        if remover.planes.classes == 1 {
            footprint.visit(isa, problem, (source, &swept), [true], &mut remover);
        } else {
            footprint.visit(isa, problem, (source, &swept), [false, true], &mut remover);
        }
    }

    /// Like [`add`](Self::add) for class `new` and then [`remove`](Self::remove) for `old`.
    #[inline(always)]
    pub(crate) fn relabel(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        footprint: &Footprint,
        (source, [old, new]): (Source, [u8; 2]),
        freed: &mut Sites,
    ) {
        if footprint.tells_classes_apart() {
            let (peak, swept) = (self.peak, self.swept.clone());
            let freed = freed.notes(footprint.most_chunks());
            self.peak = {
                let old = Remover { isa, planes: self.planes(), class: old.into(), freed };
                let mut relabeller = Relabeller { old, new: new.into(), peak };
                footprint.visit(isa, problem, (source, &swept), [false, true], &mut relabeller);
                relabeller.peak
            };
        }
    }

    #[inline(always)]
    fn planes(&mut self) -> Planes<'_, M> {
        let Self { stride, plane: length, classes, .. } = *self;
        Planes { values: &mut self.values, stride, length, classes }
    }

    /// Raises the margins of a point's own site, so that it never looks like an empty site that
    /// wants a point, or lowers them again.
    #[inline(always)]
    pub(crate) fn set_occupied(&mut self, index: usize, occupied: bool) {
        for class in 0..self.classes {
            let margin = &mut self.values[class * self.plane + index];
            *margin = if occupied { margin.plus(M::BLOCK) } else { margin.minus(M::BLOCK) };
            if *margin == M::FULL {
                self.peak[0] = M::FULL;
            }
        }
    }

    /// Confines flips to the rows that `band` sweeps.
    pub(crate) fn begin_band(&mut self, band: &Band) {
        self.swept = band.swept.start as i64..band.swept.end as i64;
        self.saved.clear();
        for plane in self.values.chunks(self.plane) {
            self.saved
                .extend_from_slice(&plane[band.end * self.stride..band.swept.end * self.stride]);
        }
    }

    /// Takes back what its sweep did below it.
    pub(crate) fn end_band(&mut self, band: &Band) {
        self.swept = 0..(self.plane / self.stride) as i64;
        let length = self.saved.len() / self.classes;
        for (class, plane) in self.values.chunks_mut(self.plane).enumerate() {
            plane[band.end * self.stride..][..length]
                .copy_from_slice(&self.saved[class * length..][..length]);
        }
    }

    /// Notes in `wanting` the sites of a row with a negative margin.
    #[inline(always)]
    pub(crate) fn note_row(&self, isa: impl Isa, y: usize, wanting: &mut Sites) {
        let mut noted = wanting.notes(self.stride / LANES);
        for index in (y * self.stride..(y + 1) * self.stride).step_by(LANES) {
            let mut negative = 0;
            for class in 0..self.classes {
                negative |= M::negative(isa, chunk(&self.values, class * self.plane + index));
            }
            noted.note(index, negative);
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
        refill(&mut self.negative, padded / LANES, 0);
        for class in 0..fields.classes() {
            let slot = class + usize::from(!binary);
            let (coins, fresh) = (
                self.coins[slot].row(isa, problem, &self.coin_fields[slot], y),
                &mut self.fresh[..padded],
            );
            if binary {
                let batches = fresh.as_chunks_mut().0.iter_mut().zip(coins.as_chunks().0);
                for ((noise, coins), ahead) in batches.zip(((y + 2) * self.stride..).step_by(BATCH))
                {
                    *noise = isa.logistic(coins);
                    isa.prefetch(&self.values, ahead);
                    isa.prefetch(&self.thresholds, ahead);
                    isa.prefetch(&self.ranks, ahead);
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
            let mut peak = self.peak;
            for (((values, old), new), negative) in values
                .iter_mut()
                .zip(thresholds)
                .zip(fresh.as_chunks::<LANES>().0)
                .zip(&mut self.negative)
            {
                let (before, was, new) = (*values, *old, *new);
                let after = lanes(|lane| before[lane].plus(was[lane].wrapping_sub(new[lane])));
                (*values, *old) = (after, new);
                peak = lanes(|lane| peak[lane].max(after[lane]));
                *negative |= M::negative(isa, &after);
            }
            self.peak = peak;
        }
        let mut noted = wanting.notes(padded / LANES);
        for (chunk, &negative) in self.negative.iter().enumerate() {
            noted.note(y * self.stride + chunk * LANES, negative);
        }
    }

    /// The state that the site at this index wants: 0 for empty, else 1 + the class.
    #[inline(always)]
    pub(crate) fn decide(&self, mut index: usize, occupied: bool) -> u8 {
        let zero = M::ZERO.plus(if occupied { M::BLOCK } else { 0 });
        if self.classes == 1 {
            return u8::from(self.values[index] < zero);
        }
        let (mut lowest, mut state, mut candidate) = (zero, 0, 1);
        while let Some(&margin) = self.values.get(index) {
            state = if margin < lowest { candidate } else { state };
            (lowest, candidate, index) = (lowest.min(margin), candidate + 1, index + self.plane);
        }
        state
    }
}
