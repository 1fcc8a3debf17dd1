//! The sites that a point weighs on, as chunks of weights.

use std::ops::Range;

use bluegibbs_dag::{Chain, Problem};

use crate::ground::{Ground, Source};
use crate::isa::{Isa, LANES, chunk};
use crate::layout::{COLUMNS, Layout, STRIP, Site};

/// The chunks of a footprint are listed in advance up to this reach.
const LISTED_REACH: i64 = 32;

/// A value for each offset from a point: one padded strip for each `dy` that a strip can start at.
struct Table<T> {
    reach: i64,
    values: Vec<T>,
}

impl<T> Table<T> {
    fn new(reach: i64, value: impl Fn(i64, i64) -> T) -> Self {
        let (side, mut values) = (reach + COLUMNS as i64, Vec::new());
        for dy in -reach - STRIP as i64..=reach {
            for dx in -side..side {
                values.extend((dy..dy + STRIP as i64).map(|dy| value(dx, dy)));
            }
        }
        Self { reach, values }
    }

    /// Where the chunk whose first site has this offset starts.
    #[inline(always)]
    fn start(&self, dx: i64, dy: i64) -> usize {
        let side = self.reach + COLUMNS as i64;
        ((dy + self.reach + STRIP as i64) * 2 * side + dx + side) as usize * STRIP
    }
}

/// A chunk of a footprint.
#[derive(Clone, Copy)]
struct Piece {
    /// What to add to the number of the point's chunk.
    offset: i32,
    /// Where its weights start.
    start: u32,
}

/// A rule's stencil in the layout of the margins.
pub(crate) struct Footprint {
    /// Keeps the rule alive, so that its address identifies it.
    chain: Chain,
    /// For each level and `|dy|`, the largest `|dx|` with a weight.
    half_widths: Vec<Vec<u16>>,
    /// The weights at level 0 for unlike and for like points.
    weights: [Table<i16>; 2],
    runs: Table<u32>,
    /// For each lane that a point can be in, the chunks of a footprint at level 0 that no edge cuts.
    whole: [Vec<Piece>; LANES],
    /// The chunks of a strip that those are for.
    across: usize,
}

impl Footprint {
    pub(crate) fn new(chain: &Chain) -> Self {
        let rule = chain.rule();
        let levels = (0..rule.scales().levels()).map(|level| level as u8);
        let half_widths = |level| {
            let mut dx = rule.reach_at(level) as i64;
            let narrow = |dy| {
                while dx > 0 && rule.weight(dx, dy, level, true) == 0 {
                    dx -= 1;
                }
                dx as u16
            };
            (0..=rule.reach_at(level) as i64).map(narrow).collect()
        };
        let weights = |alike| {
            let reach = if alike || rule.classes() > 1 { rule.reach_at(0) } else { 0 };
            Table::new(reach as i64, |dx, dy| rule.weight(dx, dy, 0, alike))
        };
        let reach = if levels.len() > 1 { rule.reach() } else { 0 };
        Self {
            chain: chain.clone(),
            half_widths: levels.clone().map(half_widths).collect(),
            weights: [false, true].map(weights),
            runs: Table::new(reach as i64, |dx, dy| rule.run(dx, dy) as u32),
            whole: Default::default(),
            across: 0,
        }
    }

    /// Prepares for a window of this layout.
    pub(crate) fn fit(&mut self, layout: Layout) {
        let reach = self.chain.rule().reach_at(0) as i64;
        if reach <= LISTED_REACH
            && std::mem::replace(&mut self.across, layout.across) != layout.across
        {
            self.whole = std::array::from_fn(|lane| self.pieces(Site(0).beside(lane), reach));
        }
    }

    fn pieces(&self, point: Site, reach: i64) -> Vec<Piece> {
        let (x, row, mut pieces) = (point.x() as i64, point.row() as i64, Vec::new());
        for strip in covering(row, reach, STRIP) {
            let dy = strip * STRIP as i64 - row;
            pieces.extend(covering(x, self.half_width(0, dy), COLUMNS).map(|along| Piece {
                offset: (strip * self.across as i64 + along) as i32,
                start: self.weights[1].start(along * COLUMNS as i64 - x, dy) as u32,
            }));
        }
        pieces
    }

    /// The largest `|dx|` with a weight in the strip that starts at `dy`.
    #[inline(always)]
    fn half_width(&self, level: u8, dy: i64) -> i64 {
        let nearest = dy.max(1 - STRIP as i64 - dy).max(0);
        self.half_widths[usize::from(level)][nearest as usize].into()
    }

    pub(crate) fn is_for(&self, chain: &Chain) -> bool {
        std::ptr::eq(self.chain.rule(), chain.rule())
    }

    /// No visit has more chunks than this. Periodic images are cut into more pieces the narrower
    /// the torus is, but never into more than one for each offset from the sites of a strip.
    #[inline(always)]
    pub(crate) fn most_chunks(&self) -> usize {
        (2 * self.chain.rule().reach() + STRIP).pow(2)
    }

    /// For each strip, the first and the number of the chunks that a flip at `site` is likely to
    /// touch. They may lie outside the window.
    #[inline(always)]
    pub(crate) fn near(&self, layout: Layout, site: Site) -> impl Iterator<Item = (usize, usize)> {
        // Where scales vary, most points have a wider stencil than the finest.
        let reach = (self.half_widths[0].len() - 1) << usize::from(self.half_widths.len() > 1);
        let reach = reach.min(COLUMNS);
        let first = layout.chunk(Site(site.0.wrapping_sub(Site::new(reach, reach).0)));
        let [down, along] = [STRIP, COLUMNS].map(|size| (2 * reach).div_ceil(size) + 1);
        (0..down).map(move |strip| (first + strip * layout.across, along))
    }

    /// Hands `visitor` chunks that cover the weights of `source`: those on like points if `N` is 1,
    /// or those on unlike and on like points if it is 2. A chunk may run into padding.
    #[inline(always)]
    pub(crate) fn visit<const N: usize>(
        &self,
        isa: impl Isa,
        (problem, ground): (&Problem<'_>, &mut Ground),
        source: Source,
        visitor: &mut impl Visitor<N>,
    ) {
        let (layout, varying) = (ground.layout, !ground.levels.is_empty());
        let (width, height, top) = (layout.width as i64, layout.height as i64, layout.top as i64);
        let reach = self.half_widths[usize::from(source.level)].len() as i64 - 1;
        if !varying
            && reach <= LISTED_REACH
            && (reach..width - reach).contains(&source.x)
            && (reach..height - reach).contains(&source.y)
        {
            let point = layout.site(source.x as usize, source.y as usize);
            let (own, weights) = (layout.chunk(point), self.tables());
            for piece in &self.whole[point.lane()] {
                let chunk = own.wrapping_add_signed(piece.offset as isize);
                visitor.chunk(chunk, &chunks(weights, piece.start as usize));
            }
            return;
        }
        for centre_y in problem.rows().images(source.y, reach) {
            let strips = covering(centre_y + top, reach, STRIP);
            for centre_x in problem.columns().images(source.x, reach) {
                let is_image = (centre_x, centre_y) != (source.x, source.y);
                for strip in strips.start.max(0)..strips.end.min(layout.strips as i64) {
                    let dy = strip * STRIP as i64 - top - centre_y;
                    let half_width = self.half_width(source.level, dy);
                    let (from, to) =
                        ((centre_x - half_width).max(0), (centre_x + half_width + 1).min(width));
                    if from >= to {
                        continue;
                    }
                    let (columns, strip) = (from as usize..to as usize, strip as usize);
                    let along = columns.start / COLUMNS..columns.end.div_ceil(COLUMNS);
                    let (weights, start) = if varying {
                        let runs = &self.runs.values[self.runs.start(from - centre_x, dy)..];
                        (
                            ground.gather(
                                isa,
                                self.chain.rule(),
                                (strip, columns),
                                (runs, source.level),
                            ),
                            0,
                        )
                    } else {
                        let dx = (along.start * COLUMNS) as i64 - centre_x;
                        (self.tables(), self.weights[1].start(dx, dy))
                    };
                    for (along, start) in along.zip((start..).step_by(LANES)) {
                        let (chunk, mut weights) =
                            (strip * layout.across + along, chunks(weights, start));
                        if is_image {
                            weights = without_own_site(weights, layout, source, chunk);
                        }
                        visitor.chunk(chunk, &weights);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn tables<const N: usize>(&self) -> [&[i16]; N] {
        std::array::from_fn(|kind| &*self.weights[kind + 2 - N].values)
    }
}

#[inline(always)]
fn chunks<const N: usize>(weights: [&[i16]; N], start: usize) -> [[i16; LANES]; N] {
    let mut chunks = [[0; LANES]; N];
    for kind in 0..N {
        chunks[kind] = *chunk(weights[kind], start);
    }
    chunks
}

/// The groups of `size` rows or columns that come within `reach` of `centre`.
#[inline(always)]
fn covering(centre: i64, reach: i64, size: usize) -> Range<i64> {
    (centre - reach) >> size.ilog2()..((centre + reach) >> size.ilog2()) + 1
}

/// A site does not weigh on itself through its periodic images.
#[cold]
#[inline(never)]
fn without_own_site<const N: usize>(
    mut weights: [[i16; LANES]; N],
    layout: Layout,
    source: Source,
    chunk: usize,
) -> [[i16; LANES]; N] {
    let site = layout.site(source.x as usize, source.y as usize);
    if layout.chunk(site) == chunk {
        weights.iter_mut().for_each(|set| set[site.lane()] = 0);
    }
    weights
}

/// Takes the chunks of a footprint. A trait, since a closure cannot be forced to inline.
pub(crate) trait Visitor<const N: usize> {
    fn chunk(&mut self, chunk: usize, weights: &[[i16; LANES]; N]);
}
