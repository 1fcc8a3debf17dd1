//! The sites that a point weighs on, as chunks of weights.

use std::ops::Range;

use bluegibbs_dag::{Chain, Problem};

use crate::isa::{Isa, LANES, chunk, padded_chunk};

/// A point that is being added or taken away, in the window's coordinates.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    pub(crate) x: i64,
    pub(crate) y: i64,
    pub(crate) level: u8,
}

impl Source {
    #[inline(always)]
    pub(crate) fn at(problem: &Problem<'_>, x: usize, y: usize) -> Self {
        let level = problem.fields().level(y * problem.columns().size() + x);
        Self { x: x as i64, y: y as i64, level }
    }
}

/// A rule's stencil as padded rows, one for each `|dy|`.
pub(crate) struct Footprint {
    /// Keeps the rule alive, so that its address identifies it.
    chain: Chain,
    reach: usize,
    stride: usize,
    /// For each level and `|dy|`, the largest `|dx|` with a weight.
    half_widths: Vec<u16>,
    /// The weights at level 0 for unlike and for like points.
    weights: [Vec<i16>; 2],
    runs: Vec<u32>,
    /// For each level, the chunks of a footprint that no edge cuts.
    whole: Vec<Vec<Piece>>,
}

/// A chunk of a footprint: its offset from the point, and where its weights start.
#[derive(Clone, Copy)]
struct Piece {
    dx: i16,
    dy: i16,
    start: u32,
    /// How many of its lanes may have a weight.
    len: u8,
}

impl Footprint {
    pub(crate) fn new(chain: &Chain) -> Self {
        let rule = chain.rule();
        let reach = rule.reach();
        let stride = 2 * reach + LANES;
        let offsets = || {
            (0..=reach as i64)
                .flat_map(|dy| (0..stride).map(move |i| (i as i64 - reach as i64, dy)))
        };
        let mut half_widths = Vec::new();
        for level in (0..rule.scales().levels()).map(|level| level as u8) {
            let mut dx = rule.reach_at(level) as i64;
            for dy in 0..=reach as i64 {
                while dx > 0 && rule.weight(dx, dy, level, true) == 0 {
                    dx -= 1;
                }
                half_widths.push(dx as u16);
            }
        }
        let pieces = |(half_widths, level): (&[u16], u8)| {
            let rows = -(rule.reach_at(level) as i16)..=rule.reach_at(level) as i16;
            let row = |dy: i16| {
                let (half_width, row) = (
                    half_widths[usize::from(dy.unsigned_abs())] as i16,
                    usize::from(dy.unsigned_abs()) * stride + reach,
                );
                (-half_width..=half_width).step_by(LANES).map(move |dx| Piece {
                    dx,
                    dy,
                    start: row.wrapping_add_signed(dx.into()) as u32,
                    len: (half_width + 1 - dx).min(LANES as i16) as u8,
                })
            };
            rows.flat_map(row).collect()
        };
        Self {
            whole: half_widths.chunks(reach + 1).zip(0..=u8::MAX).map(pieces).collect(),
            chain: chain.clone(),
            reach,
            stride,
            half_widths,
            weights: [false, true]
                .map(|alike| offsets().map(|(dx, dy)| rule.weight(dx, dy, 0, alike)).collect()),
            runs: offsets().map(|(dx, dy)| rule.run(dx, dy) as u32).collect(),
        }
    }

    pub(crate) fn is_for(&self, chain: &Chain) -> bool {
        std::ptr::eq(self.chain.rule(), chain.rule())
    }

    /// No visit has more chunks than this. Periodic images are cut into more pieces the narrower
    /// the torus is, but never into more than one for each offset.
    #[inline(always)]
    pub(crate) fn most_chunks(&self) -> usize {
        (2 * self.reach + 1).pow(2)
    }

    /// Whether like and unlike points differ in weight.
    #[inline(always)]
    pub(crate) fn tells_classes_apart(&self) -> bool {
        self.chain.rule().interaction().coupling() < 1.0
    }

    /// Hands `visitor` chunks that cover the weights of `source` on the rows `within`: one set
    /// of weights for each entry of `alike`. A chunk may run past the end of its row.
    #[inline(always)]
    pub(crate) fn visit<const N: usize>(
        &self,
        isa: impl Isa,
        problem: &Problem<'_>,
        (source, within): (Source, &Range<i64>),
        alike: [bool; N],
        visitor: &mut impl Visitor<N>,
    ) {
        let (columns, rows) = (problem.columns(), problem.rows());
        let width = columns.size() as i64;
        let (rule, levels) = (problem.chain().rule(), problem.fields().levels());
        let reach = rule.reach_at(source.level) as i64;
        if (reach..width - reach).contains(&source.x)
            && (within.start + reach..within.end - reach).contains(&source.y)
        {
            let pieces = &self.whole[usize::from(source.level)];
            let place = |piece: &Piece| {
                (
                    (source.x + i64::from(piece.dx)) as usize,
                    (source.y + i64::from(piece.dy)) as usize,
                )
            };
            if levels.is_empty() {
                for piece in pieces {
                    let (x, y) = place(piece);
                    visitor.chunk(x, y, &self.uniform(piece.start as usize, alike));
                }
            } else {
                for piece in pieces {
                    let (x, y) = place(piece);
                    let lanes = (piece.start as usize, piece.len.into());
                    let levels = (&padded_chunk(levels, y * width as usize + x), source.level);
                    visitor.chunk(x, y, &self.adaptive(isa, lanes, levels, alike));
                }
            }
            return;
        }
        let half_widths = &self.half_widths[usize::from(source.level) * (self.reach + 1)..];
        for centre_y in rows.images(source.y, reach) {
            for centre_x in columns.images(source.x, reach) {
                let is_image = (centre_x, centre_y) != (source.x, source.y);
                for y in
                    (centre_y - reach).max(within.start)..(centre_y + reach + 1).min(within.end)
                {
                    let dy = (y - centre_y).unsigned_abs() as usize;
                    let half_width = i64::from(half_widths[dy]);
                    let row = (dy * self.stride + self.reach) as i64 - centre_x;
                    let end = (centre_x + half_width + 1).min(width);
                    let mut x = (centre_x - half_width).max(0);
                    while x < end {
                        let start = (row + x) as usize;
                        let mut weights = if levels.is_empty() {
                            self.uniform(start, alike)
                        } else {
                            let levels =
                                (&padded_chunk(levels, (y * width + x) as usize), source.level);
                            self.adaptive(isa, (start, (end - x) as usize), levels, alike)
                        };
                        if is_image && y == source.y {
                            weights = without_lane(weights, source.x - x);
                        }
                        visitor.chunk(x as usize, y as usize, &weights);
                        x += LANES as i64;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn uniform<const N: usize>(&self, start: usize, alike: [bool; N]) -> [[i16; LANES]; N] {
        let mut weights = [[0; LANES]; N];
        for kind in 0..N {
            weights[kind] = *chunk(&self.weights[usize::from(alike[kind])], start);
        }
        weights
    }

    /// The weights of the first `len` lanes from `start`, at each site's level or the source's.
    #[inline(always)]
    fn adaptive<const N: usize>(
        &self,
        isa: impl Isa,
        (start, len): (usize, usize),
        (levels, limit): (&[u8; LANES], u8),
        alike: [bool; N],
    ) -> [[i16; LANES]; N] {
        let mut weights = [[0; LANES]; N];
        for kind in 0..N {
            weights[kind] = if kind > 0 && !self.tells_classes_apart() {
                weights[0]
            } else {
                let table = self.chain.rule().weights(alike[kind]);
                isa.weights(table, chunk(&self.runs, start), (levels, limit), len)
            };
        }
        weights
    }
}

/// A site does not weigh on itself through its periodic images.
#[cold]
#[inline(never)]
fn without_lane<const N: usize>(mut weights: [[i16; LANES]; N], lane: i64) -> [[i16; LANES]; N] {
    weights.iter_mut().filter_map(|set| set.get_mut(lane as usize)).for_each(|weight| *weight = 0);
    weights
}

/// Takes the chunks of a footprint. A trait, since a closure cannot be forced to inline.
pub(crate) trait Visitor<const N: usize> {
    fn chunk(&mut self, x: usize, y: usize, weights: &[[i16; LANES]; N]);
}
