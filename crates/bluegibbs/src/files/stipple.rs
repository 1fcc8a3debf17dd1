//! Points that follow the tones of an image.

use std::f64::consts::PI;
use std::sync::Arc;

use bluegibbs_io::{Image, Raster, Survey, Tone};
use bluegibbs_model::{
    Boundary as Beyond, Density, Domain, Extended, PYRAMID_PERIOD, Rect, require,
};
use bluegibbs_relax::Balance;
use serde::{Deserialize, Serialize};

use super::drawing::{Drawing, Signature, Sites, overlap};
use super::room::with_room;
use crate::activity::Tones;
use crate::distance::{PACKING, in_sites};
use crate::engine::{Subject, Wanted};
use crate::error::positive;
use crate::frame::{Area, Frame};
use crate::presets::{self, Ground, VARYING_GIBBS_DENSITY};
use crate::run::MAX_POINTS;
use crate::{Boundary, Count, Error, Execution, Point, Quality, Result, Run, Settings, Stage};

/// With no count or dot size given, an all-black image gets this many dots.
const DOTS_IN_BLACK: f64 = 120_000.0;

/// The lattice goes on over the mirrored image for this many sites, where its own edge does no harm.
const APRON: i64 = 64;

/// Under a least distance, a dot on a blank pixel may move this share of it to reach ink.
const INK_LEEWAY: f64 = 0.06;

/// The most sites along a side of the lattice, and in all.
const MAX_SIDE: usize = 1 << 20;
const MAX_SITES: f64 = 1e11;

/// How to stipple an image.
///
/// ```
/// use bluegibbs::{Stipple, io::Image};
///
/// let ramp = (0..64 * 64).map(|pixel| pixel % 64 * 1024).collect();
/// let dots = Stipple::new().count(300).points(&Image::from_gray(64, 64, ramp)?)?;
/// assert_eq!(dots.len(), 300);
/// # Ok::<(), bluegibbs::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Stipple {
    #[serde(rename = "points")]
    count: Option<u64>,
    #[serde(skip)]
    dot_radius: Option<f64>,
    tone: Tone,
    boundary: Boundary,
    paper: bool,
    settings: Settings,
}

impl Stipple {
    /// Dark dots on white, as many and as large as make the greys match.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of dots. Their size follows.
    pub fn count(self, count: u64) -> Self {
        Self { count: Some(count), ..self }
    }

    /// Without a count, makes as many dots as match the greys at this radius in pixels.
    pub fn dot_radius(self, radius: f64) -> Self {
        Self { dot_radius: Some(radius), ..self }
    }

    /// Sets how pixels become ink.
    pub fn tone(self, tone: Tone) -> Self {
        Self { tone, ..self }
    }

    /// Sets what lies beyond the image.
    pub fn boundary(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    /// Uses the paper's set-up: one site per pixel, σ and α from raw pixels, and dots that would
    /// just tile the image. The paper itself also has [`Quality::Gibbs`] and [`Count::Expected`].
    pub fn paper(self, paper: bool) -> Self {
        Self { paper, ..self }
    }

    /// Replaces all settings, the seed and the quality among them.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// The dots in pixels of the upright image, computed on all cores.
    pub fn points(&self, image: &Image) -> Result<Vec<Point>> {
        Ok(self.prepare(image, &Execution::new())?.collect()?.0)
    }

    /// Checks the parameters, reads the image, and calibrates if no table holds.
    pub fn prepare(&self, image: &Image, execution: &Execution) -> Result<Run> {
        let (machine, classes) = (execution.open()?, self.tone.channels());
        let overprints = self.settings.resolved_overprint(classes)?;
        let tone = self.resolved_tone(image, overprints)?;
        let mut settings = self.settings.clone();
        settings.smoothing = settings.smoothing.or(self.paper.then_some(0.0));
        // Bad settings are refused before the image is read.
        settings.regime(&vec![1.0; classes], true)?;
        settings.relaxation(Ground::Picture, classes)?;
        if let Some(count) = self.count {
            require(
                (1..=MAX_POINTS as u64).contains(&count),
                "the number of points",
                count,
                "from 1 to 1e12",
            )?;
        }

        let reading = |pass: f64| {
            move |done: f64| {
                execution.report(Stage::Reading, (pass + done) / 2.0);
                execution.go_on().is_ok()
            }
        };
        let stopped = |error| match error {
            bluegibbs_io::Error::Aborted => Error::Cancelled,
            other => Error::from(other),
        };
        let threads = execution.thread_count();
        let survey =
            Survey::of_with_progress(image, &tone, threads, &reading(0.0)).map_err(stopped)?;
        let area = Area::new([0.0; 2], [image.width().into(), image.height().into()])?;
        let Layout { count, ink, picture, densest, lattice_density, coarseness } =
            self.layout(area, &survey, tone.full_area(), overprints)?;
        let (columns, rows) = (picture.width() as u32, picture.height() as u32);
        let raster = Arc::new(
            Raster::build_with_progress(
                image,
                &tone,
                &survey,
                columns,
                rows,
                threads,
                &reading(1.0),
            )
            .map_err(stopped)?,
        );

        let (beyond, wraps) = (self.boundary.of_lattice(), self.boundary.of_lattice().wraps());
        let tones: Arc<dyn Density> =
            Arc::new(Extended::along(Sites(raster.clone()), picture, wraps));
        let arena =
            Domain::new(picture, if wraps.contains(&true) { beyond } else { Beyond::Vacuum })?;
        let domain = match self.boundary {
            Boundary::Vacuum | Boundary::Bath => Domain::new(picture, beyond)?,
            _ => {
                let [x, y] = wraps.map(|wraps| if wraps { 0 } else { APRON << coarseness });
                let (right, bottom) = (picture.right + x, picture.bottom + y);
                Domain::new(Rect { left: -x, top: -y, right, bottom }, arena.boundary())?
            }
        };

        let pixels_per_site = area.size[0] * area.size[1] / picture.area() as f64;
        let full =
            if ink > 0.0 { count as f64 * survey.peak() / ink * pixels_per_site } else { densest };
        let shares: Vec<f64> =
            (0..classes).map(|class| survey.total(class).max(0.01 * ink).max(1e-9)).collect();
        // Quotas are also what corrects the tone, so relaxed stipples always have them.
        let balanced = settings.count == Count::Exact || settings.quality != Quality::Gibbs;
        let pitch = [area.size[0] / f64::from(columns), area.size[1] / f64::from(rows)];
        let min_distance = self.kept_distance(&survey)?.map(|distance| in_sites(distance, pitch));
        let (tones, kept) = with_room((tones, classes), picture, full, min_distance)?;
        let subject = Subject {
            min_distance,
            arena,
            shares,
            density: Wanted::Varying(Tones { tones, full, densest, coarseness, overprints }),
            quota: balanced.then_some(((count as f64 * kept).round() as u64).max(1)),
            lattice_density,
        };
        let (engine, settings) = subject.build(&settings, machine, execution)?;

        let mut frame = Frame::fitted(area, picture, wraps, engine.motion());
        if survey.has_blank() {
            let roam = engine.motion().map_or(0, |motion| motion.roam);
            frame = frame.with_slack((2 * roam + Balance::CELL_SIDE) as f64 + 2.0 / frame.pitch[1]);
        }
        let covered = if self.paper || ink == 0.0 {
            area.size[0] * area.size[1]
        } else {
            ink * tone.full_area()
        };
        let drawing = Drawing {
            raster,
            tone,
            keeps_radius: self.paper,
            dot_radius: (covered / (PI * count as f64)).sqrt(),
            has_blank: survey.has_blank(),
            leeway: self.settings.min_distance.map(|distance| INK_LEEWAY * distance),
            // A dot that has not been relaxed finds ink within its own site.
            signature: settings.resolved_revision()?.keeps_moved_dots_distinct().then_some(
                Signature {
                    steps: 10i64.pow(frame.decimals),
                    period: if engine.motion().is_some() { 32 } else { 8 },
                },
            ),
        };
        let run = Run::new(engine, domain, frame, count as f64, settings, execution)?;
        Ok(Run { drawing: Some(drawing), ..run })
    }

    /// This stipple with the count and the settings that `run` settled on.
    pub(super) fn pinned(&self, run: &Run) -> Self {
        Self {
            count: Some(run.expected as u64),
            dot_radius: None,
            tone: run.drawing.as_ref().map_or(&self.tone, |drawing| &drawing.tone).clone(),
            settings: run.settings.clone(),
            ..self.clone()
        }
    }

    pub(super) fn with_table(self, table: crate::Table) -> Self {
        Self { settings: self.settings.table(table), ..self }
    }

    /// Dots whose size is fixed cannot grow to close the gaps in dark tones, so there are more.
    fn resolved_tone(&self, image: &Image, overprints: bool) -> Result<Tone> {
        let revision = self.settings.resolved_revision()?;
        let mut tone = (self.tone.clone().overprint(overprints))
            .share_strengths(revision.shares_strengths() && self.tone.channels() > 1);
        if revision.stretches_faint_floats() {
            tone = tone.stretched_if_faint(image)?;
        }
        let is_sized = self.count.is_none() && self.dot_radius.is_some() && !self.paper;
        let corrects = is_sized && revision.makes_up_for_overlap();
        Ok(if corrects { tone.overlap(overlap(self.settings.quality)) } else { tone })
    }

    /// The least distance, with room for two dots to move onto ink.
    fn kept_distance(&self, survey: &Survey) -> Result<Option<f64>> {
        let room = if survey.has_blank() { 1.0 + 2.0 * INK_LEEWAY } else { 1.0 };
        Ok(self.settings.checked_min_distance()?.map(|distance| room * distance))
    }

    /// Chooses the count, and a lattice on which the darkest part has the lattice density.
    fn layout(
        &self,
        area: Area,
        survey: &Survey,
        full_area: f64,
        overprints: bool,
    ) -> Result<Layout> {
        let pixels = area.size[0] * area.size[1];
        let ink: f64 = (0..self.tone.channels()).map(|class| survey.total(class)).sum();
        let count = match (self.count, self.dot_radius) {
            (Some(count), _) => count as f64,
            (None, Some(radius)) => {
                full_area * ink / (PI * positive("the dot radius", radius)? * radius)
            }
            (None, None) if self.paper => ink * VARYING_GIBBS_DENSITY / survey.darkest(0).max(1e-9),
            (None, None) => match self.kept_distance(survey)? {
                // The darkest part just fits.
                Some(distance) => {
                    let darkest = survey.darkest((distance as u32).max(1).ilog2());
                    (DOTS_IN_BLACK * ink / pixels)
                        .min(PACKING * ink / (darkest * distance * distance))
                }
                None => DOTS_IN_BLACK * ink / pixels,
            },
        };
        let count = count.round().clamp(1.0, MAX_POINTS);
        let per_tone = count / ink;
        // Inks that overprint each have a lattice of their own.
        let (ceiling, lattices) =
            if overprints { (survey.peak(), self.tone.channels()) } else { (f64::MAX, 1) };
        let darkest_at = |level| survey.darkest(level).min(ceiling);

        let (mut sides, mut darkest) = (area.size.map(|side| side as usize), darkest_at(0));
        let mut lattice_density = None;
        if self.paper {
            require(
                self.settings.lattice_density.is_none(),
                "the lattice density",
                "given",
                "left to the paper's one site per pixel",
            )?;
        } else {
            // A speck that holds less than half a point needs no finer lattice than its surroundings.
            let holds_a_point =
                |level: &u32| darkest_at(*level) * per_tone * (1u64 << (2 * level)) as f64 >= 0.5;
            darkest = darkest_at((0..24).find(holds_a_point).unwrap_or(24));
            let density = self.settings.resolved_lattice_density(true, self.tone.channels())?;
            let sites = pixels * darkest * per_tone / *lattice_density.insert(density);
            sides = area.lattice(if ink > 0.0 { sites } else { 1.0 });
        }
        let coarseness =
            self.coarseness(lattices as f64 * sides[0] as f64 * sides[1] as f64 / count)?;
        if !self.paper {
            for (side, wraps) in sides.iter_mut().zip(self.boundary.of_lattice().wraps()) {
                *side = side.next_multiple_of(if wraps { PYRAMID_PERIOD } else { 1 } << coarseness);
            }
        }
        let sites = sides[0] as f64 * sides[1] as f64;
        require(
            sides[0].max(sides[1]) <= MAX_SIDE && sites <= MAX_SITES,
            "the lattice",
            format_args!("{}x{}", sides[0], sides[1]),
            "at most 2^20 sites a side and 1e11 in all (ask for fewer points, or crop the image to its ink)",
        )?;
        let densest =
            if ink > 0.0 { darkest * per_tone * pixels / sites } else { VARYING_GIBBS_DENSITY };
        let advice = "at most 0.5 (ask for fewer points)";
        require(
            densest <= 0.5,
            "the number of points per site in the darkest part",
            format_args!("{densest:.2}"),
            advice,
        )?;
        Ok(Layout {
            count: count as u64,
            ink,
            picture: Rect::new(0, 0, sides[0], sides[1]),
            densest,
            lattice_density,
            coarseness,
        })
    }

    /// Only a relaxed stipple whose lattice need not match its pixels can be coarse.
    fn coarseness(&self, sites_per_dot: f64) -> Result<u32> {
        if self.paper || self.settings.quality == Quality::Gibbs {
            return Ok(0);
        }
        let preset = presets::coarseness(self.settings.resolved_revision()?, sites_per_dot);
        let coarseness = self.settings.coarseness.unwrap_or(preset);
        require(coarseness <= 4, "the coarseness", coarseness, "from 0 to 4")?;
        Ok(coarseness)
    }
}

struct Layout {
    count: u64,
    /// The summed tone of all pixels and inks.
    ink: f64,
    picture: Rect,
    densest: f64,
    lattice_density: Option<f64>,
    coarseness: u32,
}
