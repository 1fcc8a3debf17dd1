//! How many dots a picture gets, and on which lattice.

use std::f64::consts::PI;

use bluegibbs_model::{PYRAMID_PERIOD, Rect, require};

use crate::distance::PACKING;
use crate::error::positive;
use crate::frame::Area;
use crate::presets::{self, VARYING_GIBBS_DENSITY};
use crate::run::MAX_POINTS;
use crate::{Boundary, Quality, Result, Settings};

/// With no count or dot size given, an all-black image gets this many dots.
const DOTS_IN_BLACK: f64 = 120_000.0;

/// The dots in a square of the least distance, where a fitted tone scale is darkest. With more,
/// enough are given up there to bend the scale.
pub(crate) const FITTED_PACKING: f64 = 0.8;

/// Where a least distance goes by area, a dot may move this share of it to reach ink.
pub(super) const INK_LEEWAY: f64 = 0.06;

/// The most points that the full tone may ask of a site of the Gibbs sample.
const FULLEST: f64 = 4096.0;

/// The most sites along a side of the lattice, and in all.
const MAX_SIDE: usize = 1 << 20;
const MAX_SITES: f64 = 1e11;

/// What is known of a picture before it has a lattice. Tones run from 0 to 1.
pub(crate) struct Darkness {
    /// The summed tone of each ink.
    pub(crate) totals: Vec<f64>,
    /// The largest tone of any ink.
    pub(crate) peak: f64,
    /// The largest mean of the inks' sum over squares of 1, 2, 4, … pixels a side.
    pub(crate) darkest: [f64; 25],
    pub(crate) has_blank: bool,
}

/// What is asked of a picture.
pub(crate) struct Request<'a> {
    pub(crate) darkness: Darkness,
    pub(crate) settings: &'a Settings,
    pub(crate) boundary: Boundary,
    /// Whether it is the paper's set-up, with one site for each pixel.
    pub(crate) is_paper: bool,
    pub(crate) overprints: bool,
}

pub(crate) struct Layout {
    pub(crate) count: u64,
    /// What the lattice covers, in pixels.
    pub(crate) area: Area,
    pub(crate) sites: Rect,
    pub(super) densest: f64,
    pub(super) lattice_density: Option<f64>,
    pub(super) coarseness: u32,
}

impl Darkness {
    /// The summed tone of all pixels and inks.
    pub(crate) fn ink(&self) -> f64 {
        self.totals.iter().sum()
    }

    fn at(&self, level: u32) -> f64 {
        self.darkest[(level as usize).min(self.darkest.len() - 1)]
    }

    /// The largest mean over a square of this side. Between levels it is a power of the side, as
    /// it is on a line or a speck.
    fn over(&self, side: f64) -> f64 {
        let octaves = libm::log2(side).clamp(0.0, 64.0);
        let (finer, coarser) = (self.at(octaves as u32), self.at(octaves as u32 + 1));
        finer * libm::pow(coarser / finer, octaves.fract())
    }
}

impl Request<'_> {
    /// The distance that the stages keep. By area, it has room for two dots to move onto ink.
    pub(super) fn staged_distance(&self) -> Result<Option<f64>> {
        let is_tried = self.settings.resolved_revision()?.tries_distances();
        let room = if self.darkness.has_blank && !is_tried { 1.0 + 2.0 * INK_LEEWAY } else { 1.0 };
        Ok(self.settings.checked_min_distance()?.map(|distance| room * distance))
    }

    /// The count for a picture of this many `pixels`, if none is given. Dots of a `radius` cover
    /// `full_area` of a pixel whose tone is 1.
    pub(crate) fn count(&self, pixels: f64, radius: Option<f64>, full_area: f64) -> Result<u64> {
        let (darkness, ink) = (&self.darkness, self.darkness.ink());
        let wanted = match radius {
            Some(radius) => full_area * ink / (PI * positive("the dot radius", radius)? * radius),
            None if self.is_paper => ink * VARYING_GIBBS_DENSITY / darkness.at(0).max(1e-9),
            None => DOTS_IN_BLACK * ink / pixels,
        };
        // The darkest part just fits.
        let fitting =
            |packing, darkest: f64, distance| packing * ink / (darkest * distance * distance);
        let count = match self.staged_distance()? {
            Some(distance) if self.settings.resolved_revision()?.tries_distances() => {
                wanted.min(fitting(FITTED_PACKING, darkness.over(distance), distance))
            }
            Some(distance) if radius.is_none() && !self.is_paper => wanted.min(fitting(
                PACKING,
                darkness.at((distance as u32).max(1).ilog2()),
                distance,
            )),
            _ => wanted,
        };
        Ok(count.round().clamp(1.0, MAX_POINTS) as u64)
    }

    /// The tone of the darkest part that the lattice must resolve for `count` dots.
    fn darkest(&self, count: u64) -> f64 {
        // Inks that overprint each have a lattice of their own.
        let ceiling = if self.overprints { self.darkness.peak } else { f64::MAX };
        let (at, per_tone) = (|level| self.darkness.at(level).min(ceiling), self.per_tone(count));
        // A speck that holds less than half a point needs no finer lattice than its surroundings.
        let holds_a_point =
            |level: &u32| at(*level) * per_tone * (1u64 << (2 * level)) as f64 >= 0.5;
        at(if self.is_paper { 0 } else { (0..24).find(holds_a_point).unwrap_or(24) })
    }

    fn per_tone(&self, count: u64) -> f64 {
        count as f64 / self.darkness.ink()
    }

    fn lattice_density(&self) -> Result<f64> {
        self.settings.resolved_lattice_density(true, self.darkness.totals.len())
    }

    /// About how many pixels wide a site will be.
    pub(crate) fn pitch(&self, count: u64) -> Result<f64> {
        Ok((self.lattice_density()? / (self.darkest(count) * self.per_tone(count))).sqrt())
    }

    /// Chooses a lattice over `area` on which the darkest part has the lattice density.
    pub(crate) fn layout(&self, area: Area, count: u64) -> Result<Layout> {
        let (pixels, has_ink) = (area.size[0] * area.size[1], self.darkness.ink() > 0.0);
        let (darkest, per_tone) = (self.darkest(count), self.per_tone(count));
        let (mut sides, mut lattice_density) = (area.size.map(|side| side.ceil() as usize), None);
        let mut coarseness = 0;
        if self.is_paper {
            require(
                self.settings.lattice_density.is_none(),
                "the lattice density",
                "given",
                "left to the paper's one site per pixel",
            )?;
        } else {
            let density = *lattice_density.insert(self.lattice_density()?);
            let sites = if has_ink { pixels * darkest * per_tone / density } else { 1.0 };
            (sides, coarseness) = self.lattice(area, sites, count)?;
        }
        let sites = sides[0] as f64 * sides[1] as f64;
        require(
            sides[0].max(sides[1]) <= MAX_SIDE && sites <= MAX_SITES,
            "the lattice",
            format_args!("{}x{}", sides[0], sides[1]),
            "at most 2^20 sites a side and 1e11 in all (ask for fewer points, or crop the image to its ink)",
        )?;
        let densest =
            if has_ink { darkest * per_tone * pixels / sites } else { VARYING_GIBBS_DENSITY };
        require(
            densest <= 0.5,
            "the number of points per site in the darkest part",
            format_args!("{densest:.2}"),
            "at most 0.5 (ask for fewer points)",
        )?;
        let sites = Rect::new(0, 0, sides[0], sides[1]);
        Ok(Layout { count, area, sites, densest, lattice_density, coarseness })
    }

    /// The sides and the coarseness of a lattice of about this many `sites`. It is finer if a few
    /// dots share specks so small that a site's tone could not show them.
    fn lattice(&self, area: Area, mut sites: f64, count: u64) -> Result<([usize; 2], u32)> {
        let lattices = if self.overprints { self.darkness.totals.len() } else { 1 };
        let [columns, rows] = area.lattice(sites, 1.0).map(|side| side as f64);
        let mut coarseness = self.coarseness(lattices as f64 * columns * rows / count as f64)?;
        let (ink, wraps) = (self.darkness.ink(), self.boundary.of_lattice().wraps());
        loop {
            let sides = area.lattice(sites, 1.0);
            let step = |axis: usize| if wraps[axis] { PYRAMID_PERIOD } else { 1 } << coarseness;
            let sides = [0, 1].map(|axis| sides[axis].next_multiple_of(step(axis)));
            let pixels = area.size[0] * area.size[1] / (sides[0] as f64 * sides[1] as f64);
            let full = count as f64 * self.darkness.peak / ink * pixels;
            if ink == 0.0 || full * f64::from(1u32 << (2 * coarseness)) <= FULLEST {
                return Ok((sides, coarseness));
            } else if coarseness > 0 && self.settings.coarseness.is_none() {
                coarseness -= 1;
            } else {
                sites *= 2.0;
            }
        }
    }

    /// Only a relaxed stipple can be coarse.
    fn coarseness(&self, sites_per_dot: f64) -> Result<u32> {
        if self.settings.quality == Quality::Gibbs {
            return Ok(0);
        }
        let preset = presets::coarseness(self.settings.resolved_revision()?, sites_per_dot);
        let coarseness = self.settings.coarseness.unwrap_or(preset);
        require(coarseness <= 4, "the coarseness", coarseness, "from 0 to 4")?;
        Ok(coarseness)
    }
}
