//! A varying density that ends, such as a picture: from its tones on a lattice to its run.

mod layout;
mod room;

use std::sync::Arc;

use bluegibbs_engine::{Engine, Finish, Ink, Landing, Machine, Places, Recipe, Sieve, Target};
use bluegibbs_model::{Boundary as Beyond, Density, Domain, Rect};
use bluegibbs_relax::Balance;

pub(crate) use layout::{Darkness, FITTED_PACKING, Layout, Request};

use crate::activity::Tones;
use crate::distance::{self, MOST_UNSPACED, in_sites, on_lattice};
use crate::engine::{Subject, Wanted};
use crate::frame::Frame;
use crate::run::MAX_HELD;
use crate::{Boundary, Count, Error, Execution, Quality, Result, Run, Settings, Summary};
use layout::INK_LEEWAY;
use room::Asked;

/// The lattice goes on over the mirrored image for this many sites, where its own edge does no harm.
const APRON: i64 = 64;

/// A run that loses more than this share of its many dots could not do without spacing them.
const FEW_LOST: f64 = 0.01;

/// The sieve alone is less even than the stage, so it must keep this many times as many dots.
const WORTHWHILE: f64 = 1.05;

/// A picture on its lattice.
pub(crate) struct Picture<'a> {
    pub(crate) request: &'a Request<'a>,
    pub(crate) layout: Layout,
    /// Over the whole plane.
    pub(crate) tones: Arc<dyn Density>,
    pub(crate) ink: Arc<dyn Ink>,
    /// From the frame of the layout's area to that of the whole picture.
    pub(crate) framing: &'a dyn Fn(Frame) -> Frame,
    pub(crate) machine: Machine,
    pub(crate) execution: &'a Execution,
}

impl Picture<'_> {
    /// Its run. If a least distance costs dots, runs without its stage are tried too: that sees
    /// neither single pixels nor where dots land, and cannot move a dot far along a line.
    pub(crate) fn run(&self) -> Result<Run> {
        let Request { settings, overprints, .. } = self.request;
        let (count, (recipe, explicit)) = (self.layout.count, self.recipe()?);
        let can_space = recipe.min_distance.is_some() && recipe.relaxation.is_some() && !overprints;
        if !can_space || !settings.resolved_revision()?.tries_distances() {
            return self.run_of(recipe, &explicit);
        }
        let unspaced = Recipe { min_distance: None, ..recipe.clone() };
        let run = match self.run_of(recipe, &explicit) {
            // The distance spans too many sites for the stage.
            Err(Error::Invalid(_)) => self.run_of(unspaced.clone(), &explicit),
            run => run,
        }?;
        if count as f64 > MAX_HELD {
            return Ok(run);
        }
        let (run, Summary { points, .. }) = run.tried()?;
        let lost = count.saturating_sub(points) as f64;
        if lost > 0.0 && (count as f64 <= MOST_UNSPACED || lost <= FEW_LOST * count as f64) {
            let mut plain = Recipe { quota: Some(count), ..unspaced.clone() };
            if let Target::Varying(varying) = &mut plain.target {
                varying.tones = self.tones.clone();
            }
            let (plain, found) = self.run_of(plain, &explicit)?.tried()?;
            if found.points == count {
                return Ok(plain);
            }
        }
        let is_gain = |more: u64| more as f64 > WORTHWHILE * points as f64;
        if run.engine.recipe().min_distance.is_some() && unspaced.quota.is_some_and(is_gain) {
            let (sifted, found) = self.run_of(unspaced, &explicit)?.tried()?;
            if is_gain(found.points) {
                return Ok(sifted);
            }
        }
        Ok(run)
    }

    fn recipe(&self) -> Result<(Recipe, Settings)> {
        let Request { darkness, settings, boundary, overprints, .. } = self.request;
        let Layout { count, area, sites, densest, lattice_density, coarseness } = self.layout;
        let (ink, is_tried) = (darkness.ink(), settings.resolved_revision()?.tries_distances());
        let pixels_per_site = area.size[0] * area.size[1] / sites.area() as f64;
        let full =
            if ink > 0.0 { count as f64 * darkness.peak / ink * pixels_per_site } else { densest };
        let pitch = [area.size[0] / sites.width() as f64, area.size[1] / sites.height() as f64];
        let on_sites =
            |it| if is_tried { on_lattice(it, pitch, sites) } else { in_sites(it, pitch) };
        let distance = self.request.staged_distance()?;
        let classes = darkness.totals.len();
        let asked = Asked { tones: self.tones.clone(), classes, picture: sites, full };
        let (tones, kept) = match distance.map(|distance| in_sites(distance, pitch)) {
            // A strip holds a row of dots, however narrow it is.
            Some(mut distance) if is_tried => {
                distance[0] = distance[0].min(sites.width() as f64);
                distance[1] = distance[1].min(sites.height() as f64);
                asked.with_room(distance, true)?
            }
            Some(distance) => asked.with_room(distance, false)?,
            None => (asked.tones, 1.0),
        };
        // Quotas are also what corrects the tone, so relaxed stipples always have them.
        let is_balanced = settings.count == Count::Exact || settings.quality != Quality::Gibbs;
        let beyond = Some(boundary.of_lattice()).filter(|it| it.wraps().contains(&true));
        let subject = Subject {
            min_distance: distance.map(on_sites),
            arena: Domain::new(sites, beyond.unwrap_or(Beyond::Vacuum))?,
            shares: darkness.totals.iter().map(|total| total.max(0.01 * ink).max(1e-9)).collect(),
            density: Wanted::Varying(Tones {
                tones,
                full,
                densest,
                coarseness,
                overprints: *overprints,
            }),
            quota: is_balanced.then_some(((count as f64 * kept).round() as u64).max(1)),
            lattice_density,
        };
        subject.recipe(settings, &self.machine, self.execution)
    }

    fn run_of(&self, recipe: Recipe, explicit: &Settings) -> Result<Run> {
        let (Layout { count, area, sites, coarseness, .. }, boundary) =
            (&self.layout, self.request.boundary);
        let wraps = boundary.of_lattice().wraps();
        let domain = match boundary {
            Boundary::Vacuum | Boundary::Bath => Domain::new(*sites, boundary.of_lattice())?,
            _ => {
                let [x, y] = wraps.map(|wraps| if wraps { 0 } else { APRON << coarseness });
                let (right, bottom) = (sites.right + x, sites.bottom + y);
                Domain::new(Rect { left: -x, top: -y, right, bottom }, recipe.arena.boundary())?
            }
        };
        let engine = Engine::new(recipe, self.machine.clone())?;
        let mut frame = (self.framing)(Frame::fitted(*area, *sites, wraps, engine.motion()));
        let finish = self.finish(&engine, &frame)?;
        if finish.landing.is_some() || finish.sieve.is_some() {
            let roam = engine.motion().map_or(0, |motion| motion.roam);
            let step = finish.sieve.as_ref().map_or(0.0, |sieve| Sieve::STEP * sieve.distance);
            let slack = (2 * roam + Balance::CELL_SIDE) as f64 + (2.0 + step) / frame.pitch[1];
            frame = frame.with_slack(slack);
        }
        let engine = engine.with_finish(finish);
        Run::new(engine, domain, frame, *count as f64, explicit.clone(), self.execution)
    }

    fn finish(&self, engine: &Engine, frame: &Frame) -> Result<Finish> {
        let Request { darkness, settings, boundary, .. } = self.request;
        let (revision, motion) = (settings.resolved_revision()?, engine.motion());
        // A dot's own site has ink.
        let roam = motion.map_or(0, |motion| motion.roam + 2) as f64;
        let roam = roam * libm::hypot(frame.pitch[0], frame.pitch[1]) + 2.0;
        // A dot that has not been relaxed finds ink within its own site.
        let period = Some(if motion.is_some() { 32 } else { 8 });
        let (ink, places) = (self.ink.clone(), frame.places());
        let landing = match settings.min_distance {
            Some(_) if revision.tries_distances() => Landing { ink, places, leeway: roam, period },
            distance => {
                let is_distinct = revision.keeps_moved_dots_distinct();
                Landing {
                    ink,
                    places: if is_distinct { places } else { Places { steps: 100.0, ..places } },
                    leeway: distance.map_or(f64::INFINITY, |distance| INK_LEEWAY * distance),
                    period: period.filter(|_| is_distinct && distance.is_none()),
                }
            }
        };
        let is_unsure = darkness.has_blank || engine.recipe().min_distance.is_none();
        let distance = settings.min_distance.filter(|_| revision.tries_distances() && is_unsure);
        Ok(Finish {
            landing: darkness.has_blank.then_some(landing),
            sieve: distance.map(|distance| distance::sieve(distance, frame, *boundary, 2.0 * roam)),
            surplus: None,
        })
    }
}
