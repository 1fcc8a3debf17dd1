//! The thresholds of a layer, strip by strip.

use bluegibbs_dag::Problem;
use bluegibbs_dag::random::{RandomField, Stream};
use bluegibbs_model::refill;
use bluegibbs_model::units::{FORBIDDEN, even_threshold, gumbel_noise, threshold};

use crate::draw::{Strips, slots};
use crate::isa::{Isa, LANES, lanes};
use crate::layout::{Layout, STRIP};

#[derive(Default)]
pub(crate) struct Thresholds {
    coins: Vec<RandomField>,
    draws: Strips,
    /// With several classes: a strip of the empty state's noise, and of one class's less that.
    empty_noise: Vec<i16>,
    noise: Vec<i16>,
    /// A strip of activity offsets, which forbid the padding.
    offsets: Vec<i16>,
    /// With uniform fields, a row of offsets and the rows that `offsets` has them in.
    zeros: Vec<i16>,
    filled: [bool; STRIP],
}

/// What the thresholds of one class in one strip are made from.
pub(crate) struct Strip<'a> {
    noise: Noise<'a>,
    base: i32,
    offsets: &'a [[i16; LANES]],
    uniform: bool,
}

enum Noise<'a> {
    Coins(&'a [[u16; LANES]]),
    Ready(&'a [[i16; LANES]]),
}

impl Thresholds {
    pub(crate) fn reset(&mut self, layout: Layout) {
        self.draws.reset(layout);
        self.empty_noise.resize(layout.across * LANES, 0);
        self.noise.resize(layout.across * LANES, 0);
        refill(&mut self.offsets, layout.across * LANES, FORBIDDEN);
        self.zeros.resize(layout.width, 0);
        self.filled = [false; STRIP];
    }

    /// Picks the coins of `layer`.
    pub(crate) fn enter(&mut self, problem: &Problem<'_>, layer: u32) {
        let coins = |slot| problem.chain().random(Stream::Coin { layer, slot });
        self.coins.clear();
        self.coins.extend((0..slots(problem)).map(coins));
    }

    /// Take the classes of a strip in order.
    #[inline(always)]
    pub(crate) fn strip(
        &mut self,
        isa: impl Isa,
        (problem, layout): (&Problem<'_>, Layout),
        strip: usize,
        class: usize,
    ) -> Strip<'_> {
        let (fields, rows) = (problem.fields(), layout.rows(strip).map(|y| y.is_some()));
        if !fields.is_uniform() {
            let row = |y| &fields.offsets(class)[y * layout.width..];
            layout.interleave(strip, row, FORBIDDEN, &mut self.offsets);
        } else if std::mem::replace(&mut self.filled, rows) != rows {
            layout.interleave(strip, |_| &self.zeros, FORBIDDEN, &mut self.offsets);
        }
        let noise = if fields.classes() == 1 {
            Noise::Coins(self.draws.strip(isa, (problem, layout), &self.coins[0], strip))
        } else {
            let table = gumbel_noise();
            if class == 0 {
                let coins = self.draws.strip(isa, (problem, layout), &self.coins[0], strip);
                for (noise, &coin) in self.empty_noise.iter_mut().zip(coins.as_flattened()) {
                    *noise = table[usize::from(coin)];
                }
            }
            let coins = self.draws.strip(isa, (problem, layout), &self.coins[class + 1], strip);
            for ((noise, &coin), &empty) in
                self.noise.iter_mut().zip(coins.as_flattened()).zip(&self.empty_noise)
            {
                *noise = table[usize::from(coin)].wrapping_sub(empty);
            }
            Noise::Ready(self.noise.as_chunks().0)
        };
        Strip {
            noise,
            base: fields.base(class),
            offsets: self.offsets.as_chunks().0,
            uniform: fields.is_uniform(),
        }
    }
}

impl Strip<'_> {
    /// Hands `take` the number and the thresholds of each chunk.
    #[inline(always)]
    pub(crate) fn each(self, isa: impl Isa, mut take: impl FnMut(usize, [i16; LANES])) {
        let Self { noise, base, offsets, uniform } = self;
        for (index, offsets) in offsets.iter().enumerate() {
            let noise = match noise {
                Noise::Coins(coins) => isa.logistic(&coins[index]),
                Noise::Ready(noise) => noise[index],
            };
            take(
                index,
                if uniform {
                    lanes(|lane| even_threshold(base, noise[lane]) & !(offsets[lane] >> 15))
                } else {
                    lanes(|lane| threshold(base, offsets[lane], noise[lane].into()) as i16)
                },
            );
        }
    }
}
