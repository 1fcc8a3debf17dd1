//! Points that follow the tones of an image.

use std::f64::consts::PI;
use std::sync::Arc;

use bluegibbs_io::{Crop, Image, Raster, Survey, Tone};
use bluegibbs_model::{Extended, require};
use serde::{Deserialize, Serialize};

use super::drawing::{Drawing, overlap};
use super::sites::Sites;
use crate::bounded::{Darkness, FITTED_PACKING, Picture, Request};
use crate::frame::{Area, Frame, insets};
use crate::presets::Ground;
use crate::run::MAX_POINTS;
use crate::{Boundary, Error, Execution, Point, Result, Run, Settings, Stage};

/// The lattice covers this many sites of a blank band from each side. Dots hardly feel each other
/// across twice that.
const BLANK_MARGIN: f64 = 48.0;

/// The same on a lattice that wraps, which must stay large beside the rounding of its sides.
const WRAPPED_MARGIN: f64 = 384.0;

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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    inset: Option<f64>,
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

    /// Without a count, makes as many dots as match the greys at this radius in pixels, or
    /// as a least distance has room for with all tones in proportion.
    pub fn dot_radius(self, radius: f64) -> Self {
        Self { dot_radius: Some(radius), ..self }
    }

    /// Keeps dots this many pixels from the image's edges, but for those that wrap. The image is
    /// cut there, not shrunk.
    pub fn inset(self, distance: f64) -> Self {
        Self { inset: Some(distance), ..self }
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
    /// just tile the image. The paper itself also has [`Quality::Gibbs`](crate::Quality::Gibbs) and
    /// [`Count::Expected`](crate::Count::Expected).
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

    /// Checks the parameters, reads the image, and calibrates if no table holds. With a least
    /// distance it may also run the stipple, to find the way that loses no dot.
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
        let (threads, size) = (execution.thread_count(), [image.width(), image.height()]);
        let page = Area::new([0.0; 2], size.map(f64::from))?;
        let inner = Crop::inset(size, insets(self.inset, self.boundary)?)?;
        let survey =
            Survey::within(image, &tone, inner.clone(), threads, &reading(0.0)).map_err(stopped)?;
        let darkness = Darkness {
            totals: (0..classes).map(|class| survey.total(class)).collect(),
            peak: survey.peak(),
            darkest: std::array::from_fn(|level| survey.darkest(level as u32)),
            has_blank: survey.has_blank(),
        };
        let (ink, pixels) = (darkness.ink(), page.size[0] * page.size[1]);
        let (boundary, is_paper) = (self.boundary, self.paper);
        let request = Request { darkness, settings: &settings, boundary, is_paper, overprints };
        let chosen = || request.count(pixels, self.dot_radius, tone.full_area());
        let count = self.count.map_or_else(chosen, Ok)?;

        let wraps = boundary.of_lattice().wraps();
        let margin = if wraps.contains(&true) { WRAPPED_MARGIN } else { BLANK_MARGIN };
        let crop = match settings.resolved_revision()?.skips_blank_bands() && !is_paper {
            true => Crop::to_ink(&survey, (margin * request.pitch(count)?).ceil() as usize),
            false => inner,
        };
        let [origin, size] = crop.folded();
        let layout = request.layout(Area { origin, size }, count)?;
        let sides = [layout.sites.width() as u32, layout.sites.height() as u32];
        let raster =
            Raster::within(image, &tone, &survey, crop.clone(), sides, threads, &reading(1.0));
        let raster = Arc::new(raster.map_err(stopped)?);
        if threads > 1 {
            // The system is slow to free a large scratch file.
            drop(std::thread::Builder::new().spawn(move || drop(survey)));
        }
        let picture = Picture {
            request: &request,
            tones: Arc::new(Extended::along(Sites(raster.clone()), layout.sites, wraps)),
            layout,
            ink: Arc::new(Sites(raster.clone())),
            framing: &|frame: Frame| frame.within(page).cropped(crop.clone()),
            machine,
            execution,
        };
        let run = picture.run()?;
        let covered = if is_paper || ink == 0.0 { pixels } else { ink * tone.full_area() };
        let dot_radius = (covered / (PI * count as f64)).sqrt();
        let drawing = Drawing {
            raster,
            tone,
            keeps_radius: is_paper,
            dot_radius,
            georeference: image.georeference(),
        };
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
        let corrects = is_sized && revision.makes_up_for_overlap() && self.may_cover_black()?;
        Ok(if corrects { tone.overlap(overlap(self.settings.quality)) } else { tone })
    }

    /// Whether a least distance leaves room for all the dots that black then takes.
    fn may_cover_black(&self) -> Result<bool> {
        let (Some(radius), Some(distance)) = (self.dot_radius, self.settings.min_distance) else {
            return Ok(true);
        };
        let cover = FITTED_PACKING * PI * radius * radius / (distance * distance);
        let is_fitted = self.settings.resolved_revision()?.tries_distances();
        Ok(!is_fitted || cover >= overlap(self.settings.quality).dot_area(1.0))
    }
}
