//! Which grade each point gets where the density varies.
//!
//! A point's *local spacing* comes from the Gaussian around it that holds a set number of the
//! target's points. On an even tone it is the mean spacing, and on a thin line it is close to the
//! spacing along it, which the density over an area would put far too high.

use std::f64::consts::TAU;

use bluegibbs_model::{Error, Grid, Pyramid, Rect, Smoothing};

use crate::Relaxation;
use crate::levels::{Levels, Wanted, variances};

/// Grades per doubling of the spacing.
pub(crate) const GRADES_PER_OCTAVE: f64 = 3.0;

/// Without a local spacing, a grade follows the density over about this many points.
const SURROUNDING_POINTS: f64 = 1.5;

/// Points in one square of 2 to this power texels share a piece of a fine level.
const PIECE_SHIFT: u32 = 5;

const LEVELS: usize = Pyramid::DEPTH as usize + 1;

/// Kernels taper by the density in a Gaussian that holds this many times more points.
const BROAD: f32 = 8.0;

/// A point's grade, and where its own spacing lies beside that.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub(crate) grade: u8,
    /// In quarters of a grade, with [`Self::EVEN`] for the grade's own spacing.
    pub(crate) narrowing: u8,
}

impl Choice {
    const EVEN: u8 = 4;
    pub(crate) const NARROWEST: u8 = 20;

    pub(crate) fn exactly(grade: u8) -> Self {
        Self { grade, narrowing: Self::EVEN }
    }

    /// The point's spacing over its grade's.
    pub(crate) fn spacing(self) -> f64 {
        libm::exp2((f64::from(self.narrowing) - f64::from(Self::EVEN)) / 4.0 / GRADES_PER_OCTAVE)
    }
}

/// The rule that picks grades, numbered from the finest.
#[derive(Clone, Debug)]
pub(crate) enum Grading {
    Area {
        smoothing: Smoothing,
        /// Surroundings lighter than the n-th tone get a grade after the n-th.
        boundaries: Vec<f32>,
    },
    Local(Gauge),
}

/// Reads local spacings off the levels of the target, each of which is close to a Gaussian blur.
#[derive(Clone, Debug)]
pub(crate) struct Gauge {
    /// For each level, what a tone of 1 puts in its Gaussian, as a share of what that should hold.
    fills: [f32; LEVELS],
    /// For each level, the grade of a point whose Gaussian is just full there.
    grades: [f32; LEVELS],
    coarsest: u8,
    taper: f32,
}

/// What the levels so far have told about one point.
#[derive(Clone, Copy, Debug, Default)]
struct Reading {
    /// How full its Gaussian was at the last level.
    fill: Option<f32>,
    /// The grade of its broad surroundings, once that is known.
    broad: Option<f32>,
}

/// Working memory.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    fine: Pyramid,
    /// The points whose Gaussian is full at the level above.
    open: Vec<(u32, Reading)>,
}

/// The densities that grades are made for, in points per site.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ladder {
    pub(crate) density_per_tone: f64,
    pub(crate) sparsest: f64,
    pub(crate) densest: f64,
}

impl Ladder {
    pub(crate) fn density(&self, grade: f64) -> f64 {
        self.densest * libm::exp2(-2.0 * grade / GRADES_PER_OCTAVE)
    }

    pub(crate) fn coarsest(&self) -> u8 {
        let octaves = libm::log2(self.densest / self.sparsest);
        (libm::round(octaves * GRADES_PER_OCTAVE / 2.0) as u8).min(64)
    }
}

impl Grading {
    pub(crate) fn new(ladder: Ladder, relaxation: &Relaxation, coarseness: u32) -> Self {
        let Ladder { density_per_tone, sparsest, densest } = ladder;
        let holding = relaxation.holding;
        if holding == 0.0 {
            let boundary =
                |grade| (ladder.density(f64::from(grade) + 0.5) / density_per_tone) as f32;
            return Self::Area {
                smoothing: Smoothing::new(SURROUNDING_POINTS, density_per_tone, sparsest),
                boundaries: (0..ladder.coarsest()).map(boundary).collect(),
            };
        }
        let areas: [f64; LEVELS] = std::array::from_fn(|level| {
            let [means, filters] = variances(level as u32, coarseness);
            let interpolation = f64::from(1u32 << (2 * level)) / 6.0;
            TAU * (means + filters + interpolation) / holding
        });
        Self::Local(Gauge {
            fills: areas.map(|area| (area * density_per_tone) as f32),
            grades: areas.map(|area| (libm::log2(area * densest) * GRADES_PER_OCTAVE / 2.0) as f32),
            coarsest: ladder.coarsest(),
            taper: relaxation.taper as f32,
        })
    }

    /// The grade of a point at `site`, with nothing shared between points.
    pub(crate) fn of_one(&self, levels: &Levels<'_>, (x, y): (i64, i64)) -> Result<Choice, Error> {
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
    pub(crate) fn of_many(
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
        open.extend(members.map(|number| (number as u32, Reading::default())));
        for level in (1..=Pyramid::DEPTH).rev() {
            let texel = |&(number, _): &(u32, Reading)| {
                let (x, y) = site(number as usize);
                Rect::new(x, y, 1, 1).coarsened(level)
            };
            let piece = |point: &(u32, Reading)| {
                let Rect { left, top, .. } = texel(point).coarsened(PIECE_SHIFT);
                (top, left)
            };
            let is_broad = levels.is_broad(level);
            if !is_broad {
                open.sort_unstable_by_key(piece);
            }
            for points in open.chunk_by_mut(|a, b| is_broad || piece(a) == piece(b)) {
                if !is_broad {
                    let hull = points.iter().fold(Rect::default(), |all, it| all.hull(&texel(it)));
                    levels.build(level, hull.grown(1), fine)?;
                }
                let grid = levels.grid(level, if is_broad { broad } else { fine });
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

impl Gauge {
    /// How full the Gaussian of a level is at a site.
    #[inline]
    fn fill(&self, level: u32, grid: &Grid, (x, y): (i64, i64)) -> f32 {
        let split = |site: i64| {
            let twice = 2 * site + 1 - (1 << level);
            (twice >> (level + 1), (twice & ((2 << level) - 1)) as f32 / (2 << level) as f32)
        };
        let ((left, across), (top, down)) = (split(x), split(y));
        let [upper, lower] = [top, top + 1].map(|y| {
            let row = grid.row(y, left..left + 2);
            row[0] + across * (row[1] - row[0])
        });
        (upper + down * (lower - upper)) * self.fills[level as usize]
    }

    /// Takes in how full the next finer level is, and chooses as soon as it can.
    #[inline]
    fn read(&self, reading: &mut Reading, level: u32, fill: f32) -> Option<Choice> {
        let above = reading.fill.replace(fill);
        let broadly = |fill: f32| fill / BROAD;
        reading.broad =
            reading.broad.or_else(|| self.grade(level, broadly(fill), above.map(broadly)));
        let own = self.grade(level, fill, above)?;
        let broad = reading.broad? - log2(BROAD) * (GRADES_PER_OCTAVE / 2.0) as f32;
        // Grade 1 is about a picture's darkest. The taper is full two octaves of density below it.
        let sparseness = ((broad.max(own) - 1.0) / GRADES_PER_OCTAVE as f32).clamp(0.0, 1.0);
        let tapered = own + log2(1.0 - self.taper) * sparseness * GRADES_PER_OCTAVE as f32;
        let grade = ((tapered + 0.5) as u8).min(self.coarsest);
        let own = own.min(self.coarsest.into());
        let narrowing = (own - f32::from(grade)) * 4.0 + f32::from(Choice::EVEN) + 0.5;
        Some(Choice { grade, narrowing: (narrowing as u8).min(Choice::NARROWEST) })
    }

    /// The grade, unless the Gaussian is still full and a finer level must be read. `above` is how
    /// full it was one level up. Between levels the fill is taken to be a power of the width, and
    /// beyond them its square.
    #[inline]
    fn grade(&self, level: u32, fill: f32, above: Option<f32>) -> Option<f32> {
        if fill >= 1.0 && level > 1 {
            return None;
        }
        let (here, lack) = (self.grades[level as usize], -log2(fill));
        Some(match above.filter(|_| fill < 1.0) {
            Some(above) => {
                here + (self.grades[level as usize + 1] - here) * lack / (lack + log2(above) + 1e-6)
            }
            None => here + lack * (GRADES_PER_OCTAVE / 2.0) as f32,
        })
    }
}

/// Within 0.01, and the same bits on every machine.
#[inline]
fn log2(value: f32) -> f32 {
    let bits = value.to_bits() as i32;
    let mantissa = (bits & 0x7F_FFFF) as f32 / 8_388_608.0;
    ((bits >> 23) - 127) as f32 + mantissa + 0.346 * mantissa * (1.0 - mantissa)
}
