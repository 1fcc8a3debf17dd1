//! Which grade each point gets where the density varies.

use bluegibbs_model::{Error, Pyramid, Rect, Smoothing};

use super::choice::Choice;
use super::gauge::{Gauge, Reading};
use super::ladder::Ladder;
use super::levels::{Levels, Wanted};
use super::relaxation::Relaxation;

/// Without a local spacing, a grade follows the density over about this many points.
const SURROUNDING_POINTS: f64 = 1.5;

/// Points in one square of 2 to this power texels share a piece of a fine level.
const PIECE_SHIFT: u32 = 5;

/// This many points in a row share a look at the coarse levels, which mostly tell nothing.
const BATCH: usize = 64;

/// The rule that picks grades, numbered from the finest.
#[derive(Clone, Debug)]
pub(super) enum Chooser {
    Area {
        smoothing: Smoothing,
        /// Surroundings lighter than the n-th tone get a grade after the n-th.
        boundaries: Vec<f32>,
    },
    Local(Gauge),
}

/// Working memory.
#[derive(Debug, Default)]
pub(super) struct Scratch {
    fine: Pyramid,
    /// The points whose Gaussian is full at the level above.
    open: Vec<(u32, Reading)>,
}

impl Chooser {
    pub(super) fn new(ladder: Ladder, relaxation: &Relaxation, coarseness: u32) -> Self {
        let Ladder { density_per_tone, sparsest, .. } = ladder;
        if relaxation.holding == 0.0 {
            let boundary =
                |grade| (ladder.density(f64::from(grade) + 0.5) / density_per_tone) as f32;
            return Self::Area {
                smoothing: Smoothing::new(SURROUNDING_POINTS, density_per_tone, sparsest),
                boundaries: (0..ladder.coarsest()).map(boundary).collect(),
            };
        }
        Self::Local(Gauge::new(ladder, relaxation, coarseness))
    }

    /// The grade of a point at `site`, with nothing shared between points.
    pub(super) fn of_one(&self, levels: &Levels<'_>, (x, y): (i64, i64)) -> Result<Choice, Error> {
        let (site, mut pyramid) = (Rect::new(x, y, 1, 1), Pyramid::default());
        let Self::Local(gauge) = self else {
            self.smooth(levels, site, &mut pyramid)?;
            return Ok(self.by_area(&pyramid, (x, y)));
        };
        let mut reading = Reading::default();
        for level in (1..=Pyramid::DEPTH).rev() {
            levels.build(level, site.coarsened(level).grown(1), &mut pyramid)?;
            let fill = gauge.fill(level, levels.grid(level, &pyramid), (x, y));
            if let Some(choice) = gauge.read(&mut reading, level, fill) {
                return Ok(choice);
            }
        }
        unreachable!("level 1 always decides")
    }

    /// Calls `set` with the number and the grade of each of `members`, whose sites are in `rect`.
    pub(super) fn of_many(
        &self,
        (levels, rect): (&Levels<'_>, Rect),
        members: impl Iterator<Item = usize>,
        site: impl Fn(usize) -> (i64, i64),
        (broad, Scratch { fine, open }): (&mut Pyramid, &mut Scratch),
        mut set: impl FnMut(usize, Choice),
    ) -> Result<(), Error> {
        let Self::Local(gauge) = self else {
            self.smooth(levels, rect, broad)?;
            members.for_each(|number| set(number, self.by_area(broad, site(number))));
            return Ok(());
        };
        let wanted: Wanted = std::array::from_fn(|level| rect.coarsened(level as u32).grown(1));
        levels.build_broad(&wanted, broad)?;
        open.clear();
        let (first_broad, mut members) = (levels.coarseness + 1, members.peekable());
        while members.peek().is_some() {
            let first = open.len();
            open.extend(members.by_ref().take(BATCH).map(|it| (it as u32, Reading::default())));
            let sites = open[first..].iter().map(|&(number, _)| site(number as usize));
            let hull = sites.fold(Rect::default(), |all, (x, y)| all.hull(&Rect::new(x, y, 1, 1)));
            let tells_nothing =
                |&level: &u32| gauge.is_brimming(level, levels.grid(level, broad), hull);
            let top = (first_broad..=Pyramid::DEPTH).rev().take_while(tells_nothing).last();
            for level in (first_broad..=top.unwrap_or(Pyramid::DEPTH)).rev() {
                let (grid, mut kept) = (levels.grid(level, broad), first);
                for index in first..open.len() {
                    let (number, mut reading) = open[index];
                    match gauge.read(
                        &mut reading,
                        level,
                        gauge.fill(level, grid, site(number as usize)),
                    ) {
                        Some(choice) => set(number as usize, choice),
                        None => (open[kept], kept) = ((number, reading), kept + 1),
                    }
                }
                open.truncate(kept);
            }
        }
        for level in (1..first_broad).rev() {
            let texel = |&(number, _): &(u32, Reading)| {
                let (x, y) = site(number as usize);
                Rect::new(x, y, 1, 1).coarsened(level)
            };
            let piece = |point: &(u32, Reading)| {
                let Rect { left, top, .. } = texel(point).coarsened(PIECE_SHIFT);
                (top, left)
            };
            open.sort_by_cached_key(piece);
            for points in open.chunk_by_mut(|a, b| piece(a) == piece(b)) {
                let hull = points.iter().fold(Rect::default(), |all, it| all.hull(&texel(it)));
                levels.build(level, hull.grown(1), fine)?;
                let grid = levels.grid(level, fine);
                for (number, reading) in points {
                    let fill = gauge.fill(level, grid, site(*number as usize));
                    if let Some(choice) = gauge.read(reading, level, fill) {
                        set(*number as usize, choice);
                    }
                }
            }
            open.retain(|(_, reading)| reading.fill >= Some(1.0));
        }
        Ok(())
    }

    fn smooth(&self, levels: &Levels<'_>, rect: Rect, pyramid: &mut Pyramid) -> Result<(), Error> {
        if let Self::Area { smoothing, .. } = self {
            pyramid.build(levels.density, levels.classes.clone(), &smoothing.cells(rect))?;
            pyramid.smooth(smoothing, rect);
        }
        Ok(())
    }

    fn by_area(&self, smoothed: &Pyramid, (x, y): (i64, i64)) -> Choice {
        let Self::Area { boundaries, .. } = self else { return Choice::exactly(0) };
        let around = smoothed.level(1).enlarged(x, y);
        Choice::exactly(boundaries.iter().filter(|&&boundary| around < boundary).count() as u8)
    }
}
