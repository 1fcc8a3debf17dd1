//! Which grade each point gets where the density varies.

use std::ops::Range;

use bluegibbs_model::{Density, Error, Grid, Pyramid, Rect, Smoothing};

use super::choice::Choice;
use super::gauge::{Gauge, Reading};
use super::ladder::Ladder;
use super::levels::Levels;
use super::relaxer::Relaxer;

/// Without a local spacing, a grade follows the density over about this many points.
const SURROUNDING_POINTS: f64 = 1.5;

/// Points in one square of 2 to this power texels share a piece of a fine level.
const PIECE_SHIFT: u32 = 5;

/// This many points in a row share a look at the coarse levels, which mostly tell nothing.
const BATCH: usize = 64;

/// A slot that has no grade yet, and its site.
type Open = (usize, (i64, i64), Reading);

/// The rule that picks grades, numbered from the finest, for some classes of a target.
pub(super) struct Chooser<'a> {
    pub(super) levels: Levels<'a>,
    /// `None` goes by the density over an area.
    pub(super) gauge: Option<Gauge>,
    ladder: Ladder,
}

impl<'a> Chooser<'a> {
    pub(super) fn new(relaxer: &Relaxer, density: &'a dyn Density, classes: Range<usize>) -> Self {
        let (ladder, (broad, piece)) = (relaxer.ladder.unwrap_or_default(), Default::default());
        let levels = Levels { density, classes, coarseness: ladder.coarseness, broad, piece };
        Self { levels, gauge: Gauge::new(ladder, &relaxer.relaxation), ladder }
    }

    /// Sets the `choices` of some slots, each of which comes with its site in `rect`.
    pub(super) fn of_many(
        &mut self,
        rect: Rect,
        members: impl Iterator<Item = (usize, (i64, i64))>,
        choices: &mut [Choice],
    ) -> Result<(), Error> {
        let Self { levels, gauge: Some(gauge), .. } = self else {
            let choice = self.by_area(rect)?;
            members.for_each(|(slot, site)| choices[slot] = choice(site));
            return Ok(());
        };
        levels.build_broad(&std::array::from_fn(|level| rect.coarsened(level as u32).grown(1)))?;
        let is_open = |(.., reading): &Open| reading.fill >= Some(1.0);
        let hull = |points: &[Open]| Rect::holding(points.iter().map(|&(_, site, _)| site));
        let (mut open, mut batch, mut members) = (Vec::new(), Vec::new(), members.peekable());
        while members.peek().is_some() {
            batch.extend(members.by_ref().take(BATCH).map(|it| (it.0, it.1, Reading::default())));
            let (first, around) = (levels.coarseness + 1, hull(&batch));
            let is_full = |&level: &u32| gauge.is_brimming(level, levels.broad(level), around);
            let top = (first..=Pyramid::DEPTH).rev().take_while(is_full).last();
            for level in (first..=top.unwrap_or(Pyramid::DEPTH)).rev() {
                read(gauge, (level, levels.broad(level)), &mut batch, choices);
                batch.retain(is_open);
            }
            open.extend(batch.drain(..).filter(|_| levels.coarseness > 0));
        }
        for level in (1..=levels.coarseness).rev() {
            let piece = |&(_, (x, y), _): &Open| [y, x].map(|it| it >> (level + PIECE_SHIFT));
            open.sort_by_cached_key(piece);
            for points in open.chunk_by_mut(|a, b| piece(a) == piece(b)) {
                let grid = levels.piece(level, hull(points).coarsened(level).grown(1))?;
                read(gauge, (level, grid), points, choices);
            }
            open.retain(is_open);
        }
        Ok(())
    }

    /// The choice at each site of `rect`, by the density around it.
    pub(super) fn by_area(&self, rect: Rect) -> Result<impl Fn((i64, i64)) -> Choice, Error> {
        let (ladder, mut smoothed) = (self.ladder, Pyramid::default());
        let smoothing =
            Smoothing::new(SURROUNDING_POINTS, ladder.density_per_tone, ladder.sparsest);
        smoothed.build(self.levels.density, self.levels.classes.clone(), &smoothing.cells(rect))?;
        smoothed.smooth(&smoothing, rect);
        // Surroundings lighter than the n-th boundary get a grade after the n-th.
        let boundary = |it| (ladder.density(f64::from(it) + 0.5) / ladder.density_per_tone) as f32;
        let boundaries = Vec::from_iter((0..ladder.coarsest()).map(boundary));
        Ok(move |(x, y)| {
            let around = smoothed.level(1).enlarged(x, y);
            Choice::exactly(boundaries.iter().filter(|&&boundary| around < boundary).count() as u8)
        })
    }
}

/// Reads one level for some points, and sets the `choices` that it decides.
fn read(gauge: &Gauge, (level, grid): (u32, &Grid), points: &mut [Open], choices: &mut [Choice]) {
    for (slot, site, reading) in points {
        let choice = gauge.read(reading, level, gauge.fill(level, grid, *site));
        choices[*slot] = choice.unwrap_or(choices[*slot]);
    }
}
