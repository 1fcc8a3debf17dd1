//! Each site's field less its threshold, for each class, and the passes that cover all sites.

use bluegibbs_dag::Problem;
use bluegibbs_dag::random::Stream;
use bluegibbs_model::{Point, make_room, refill};

use crate::draw::Strips;
use crate::footprint::Footprint;
use crate::ground::{Ground, Source};
use crate::isa::{Isa, LANES, chunk_mut, lanes};
use crate::layout::{COLUMNS, Layout, Line, STRIP, Site};
use crate::stamps::Stamp;
use crate::thresholds::Thresholds;
use crate::word::{Word, add};

/// The margins of a window. The threshold of padding is zero, so that it never wants a point.
#[derive(Default)]
pub(crate) struct Margins<M> {
    pub(crate) ground: Ground,
    pub(crate) classes: usize,
    /// For each chunk, a line for each class.
    pub(crate) values: Vec<Line<M>>,
    pub(crate) ranks: Vec<Line<u16>>,
    /// The thresholds that are in the values, if another layer follows, and the source of new ones.
    thresholds: Vec<Line<i16>>,
    fresh: Thresholds,
    /// The largest values so far; an overflow leaves `FULL` here.
    pub(crate) peak: [M; LANES],
    draws: Strips,
}

impl<M: Word> Margins<M> {
    /// Empties the window, draws its ranks, and lists the points of the deepest layer.
    #[inline(always)]
    pub(crate) fn start(&mut self, isa: impl Isa, problem: &Problem<'_>, points: &mut Vec<Point>) {
        let (layout, fields) = (Layout::new(problem), problem.fields());
        self.classes = fields.classes();
        refill(&mut self.values, layout.chunks() * self.classes, Line([M::ZERO; LANES]));
        let kept = if problem.chain().depth() > 1 { self.values.len() } else { 0 };
        refill(&mut self.thresholds, kept, Line::default());
        make_room(&mut self.ranks, layout.chunks());
        self.peak = [M::ZERO; LANES];
        self.ground.reset(problem, layout);
        self.fresh.reset(layout);
        self.draws.reset(layout);

        let (ranks, starts) =
            (problem.chain().random(Stream::Rank), problem.chain().random(Stream::Start));
        let most: u32 =
            (0..fields.classes()).map(|class| fields.starting_coins(class, 1 << 16)).sum();
        let bound = (most / 2 + 1).min(32768) as i32 - 16384;
        let mut sites = vec![Site::NONE; layout.across * LANES];
        let mut masks = vec![(0, Site::NONE); layout.across];
        points.clear();
        for strip in 0..layout.strips {
            let ranks = self.draws.strip(isa, (problem, layout), &ranks, strip);
            self.ranks.extend(ranks.iter().copied().map(Line));
            if most == 0 {
                continue;
            }
            let coins = self.draws.strip(isa, (problem, layout), &starts, strip);
            let (mut held, mut found) = (0, 0);
            for (column, coins) in coins.iter().enumerate() {
                let mask = isa.below(&lanes(|lane| (coins[lane] / 2) as i16 - 16384), bound as i16);
                masks[held] = (mask, Site::new(column * COLUMNS, strip * STRIP));
                held += usize::from(mask != 0);
            }
            for &(mask, first) in &masks[..held] {
                isa.expand(mask, first, chunk_mut(&mut sites, found));
                found += mask.count_ones() as usize;
            }
            for &site in &sites[..found] {
                let Some((x, y)) = layout.place(site) else { continue };
                let state =
                    fields.starting_state(y * layout.width + x, coins[x / COLUMNS][site.lane()]);
                if let Some(class) = state.checked_sub(1) {
                    points.push(Point { x: x as u16, y: y as u16, class });
                }
            }
        }
    }

    /// Whether any margin has overflowed, which makes all of them meaningless.
    pub(crate) fn overflowed(&self) -> bool {
        self.peak.contains(&M::FULL)
    }

    /// The margins of a chunk, a line for each class.
    #[inline(always)]
    pub(crate) fn of(&self, chunk: usize) -> &[Line<M>] {
        &self.values[chunk * self.classes..][..self.classes]
    }

    /// Lets the margins feel sites change from an old state to a new one.
    #[inline(always)]
    pub(crate) fn feel(
        &mut self,
        isa: impl Isa,
        (problem, footprint): (&Problem<'_>, &Footprint),
        flips: impl Iterator<Item = (Source, [u8; 2])>,
    ) {
        let Self { ground, values, classes, peak, .. } = self;
        isa.apart(
            #[inline(always)]
            move || {
                let (values, classes, mut highest) = (&mut values[..], *classes, *peak);
                for (source, states) in flips {
                    let mut stamp = Stamp::new(isa, (values, classes), states, highest, ());
                    if classes == 1 {
                        footprint.visit::<1>(isa, (problem, ground), source, &mut stamp);
                    } else {
                        footprint.visit::<2>(isa, (problem, ground), source, &mut stamp);
                    }
                    highest = stamp.peak;
                }
                *peak = highest;
            },
        );
    }

    /// Swaps the thermal bath for that of `layer`, and picks that layer's coins. Follow it with
    /// [`redraw`](Self::redraw) on every strip.
    #[inline(always)]
    pub(crate) fn enter(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        footprint: &Footprint,
        layer: u32,
    ) {
        self.fresh.enter(problem, layer);
        for bath in (layer..problem.chain().depth().min(layer + 2)).rev() {
            let flips = problem.bath(bath).into_iter().map(|point| {
                let states =
                    if bath == layer { [0, point.class + 1] } else { [point.class + 1, 0] };
                (Source { x: point.x, y: point.y, level: point.level }, states)
            });
            self.feel(isa, (problem, footprint), flips);
        }
    }

    /// Replaces the thresholds of a strip.
    #[inline(always)]
    pub(crate) fn redraw(&mut self, isa: impl Isa, problem: &Problem<'_>, strip: usize) {
        let (layout, classes) = (self.ground.layout, self.classes);
        let lines = layout.across * classes;
        for class in 0..classes {
            let fresh = self.fresh.strip(isa, (problem, layout), strip, class);
            let own = strip * lines + class..(strip + 1) * lines;
            let thresholds = self.thresholds.get_mut(own.clone()).unwrap_or_default();
            let values = &mut self.values[own];
            let peak = &mut self.peak;
            isa.apart(
                #[inline(always)]
                move || {
                    let mut highest = *peak;
                    fresh.each(
                        isa,
                        #[inline(always)]
                        |column, new| {
                            let line = column * classes;
                            isa.prefetch(values, line + lines);
                            isa.prefetch(thresholds, line + lines);
                            let was = thresholds
                                .get_mut(line)
                                .map_or([0; LANES], |it| std::mem::replace(&mut it.0, new));
                            let change = lanes(|lane| was[lane].wrapping_sub(new[lane]));
                            add(&mut values[line], &change, &mut highest);
                        },
                    );
                    *peak = highest;
                },
            );
        }
    }
}
