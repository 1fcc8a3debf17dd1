//! The relaxation, which moves points off their sites.

use std::f64::consts::PI;
use std::sync::Arc;

use bluegibbs_model::{Boundary, Density, FULL_TONE, Rect};
use bluegibbs_relax::{Relaxation, Relaxer, reference};
use bluegibbs_tile::{Catchment, Halo, Spread, Terrain, TileGrid};

use super::signing::Signing;
use super::{Stage, Task};
use crate::extents::{Attempt, Extent};
use crate::signature::Signature;
use crate::sizing::Demand;
use crate::{Machine, Motion, Recipe, Result, Target, Worker};

/// From this attempt on, a halo no longer follows the terrain.
const BLIND_ATTEMPT: u32 = 3;

/// A picture's points get kernels for up to this many times the estimate of its densest part.
const HEADROOM: f64 = 1.6;

pub(crate) struct Relax {
    pub(crate) relaxer: Relaxer,
    classes: usize,
    varies: bool,
    coarseness: u32,
    densest: f64,
    /// The tones and the points per site of a tone of 1, for halos to follow.
    ground: Option<(Arc<dyn Density>, f64)>,
    is_reference: bool,
}

impl Relax {
    pub(crate) fn new(recipe: &Recipe, relaxation: Relaxation, machine: &Machine) -> Result<Self> {
        let (classes, mut ground) = (recipe.classes(), None);
        let relaxer = match &recipe.target {
            Target::Even(even) => {
                Relaxer::uniform(relaxation, recipe.arena, &even.densities(&recipe.regime))?
            }
            Target::Varying(varying) => {
                let (capped, densest) = (varying.table.law().capped_below(), varying.densest);
                let per_tone = varying.full / f64::from(FULL_TONE);
                ground = Some((varying.tones.clone(), per_tone));
                let range = if recipe.picture().is_some() {
                    [capped.clamp(1e-4, densest.max(1e-4)), (HEADROOM * densest).clamp(1e-4, 1.0)]
                } else {
                    [(capped / classes as f64).min(densest), densest]
                };
                Relaxer::adaptive(relaxation, recipe.arena, classes, per_tone, range)?
                    .with_coarseness(varying.coarseness)?
            }
        };
        Ok(Self {
            relaxer: machine.simd.into_iter().try_fold(relaxer, Relaxer::with_simd)?,
            classes,
            varies: recipe.varying().is_some(),
            coarseness: recipe.coarseness(),
            densest: recipe.densest(),
            ground,
            is_reference: machine.simd.is_none(),
        })
    }

    pub(crate) fn motion(&self) -> Motion {
        Motion { unit: self.relaxer.unit(), roam: self.relaxer.roam() }
    }

    /// How far a difference spreads, in spacings, fitted to the tails that
    /// `cargo xtask verify-tiling` measures.
    fn spread(&self) -> Spread {
        let relaxation = self.relaxer.settings();
        let (steps, band) = (f64::from(relaxation.steps()), self.relaxer.reach_in_spacings());
        let cone = (steps + 1.0) * band;
        // Once the force within classes has faded, a hop is only as long as their union's spacing.
        let (wide, [nearest, farthest]) = (relaxation.class_span() - 0.2, self.relaxer.reaches());
        let fades = self.classes > 1 && !self.varies && relaxation.wide_weight() == 0.0;
        let short = if fades { nearest as f64 / farthest as f64 } else { 1.0 };
        // With a closing, nearly all steps have the opening's width and a shorter stride.
        let (opening, closes) = (relaxation.opening(), relaxation.closing() > 0.0);
        let (share, least_tail) =
            if closes { (opening, 6.0) } else { (opening.midpoint(1.0), 4.5) };
        let start = if closes && self.classes == 1 { 4.5 } else { 6.5 };
        let width = relaxation.width() * share;
        let usual = width * (1.2 * steps * (wide + (1.0 - wide) * short) + start) + band;
        let mut tail = 0.2 * usual + 6.0;
        if self.has_short_tail() {
            tail = tail.min((0.4 * width * steps).max(least_tail));
        }
        Spread::new(usual.min(cone), (usual + tail).min(cone))
    }

    /// Whether differences die out soon after their usual depth, unless the schedule is long.
    fn has_short_tail(&self) -> bool {
        self.relaxer.settings().power() == 8 && !self.varies
    }

    fn is_endless(&self) -> bool {
        self.relaxer.domain().boundary() == Boundary::Plane
    }

    /// The ground from which a difference travels `hops` local spacings to `own`.
    fn catchment(
        &self,
        terrain: Terrain<'_>,
        own: Rect,
        hops: f64,
        is_exposed: bool,
    ) -> Result<Catchment> {
        let (longest, widening) = (self.relaxer.largest_spacing(), self.relaxer.widening() as f32);
        let (taper, densest) = (self.relaxer.settings().taper() as f32, self.densest as f32);
        // Where no receipt may come in time, only blank ground counts as a barrier.
        let barrier = if is_exposed { 0.0 } else { 0.1 };
        let spacing = |density: &f32| {
            let passes_on = density * (longest * longest) as f32 > barrier;
            // Kernels narrow over the two octaves of density below the densest.
            let sparseness = ((densest / density).sqrt() - 1.0).clamp(0.0, 1.0);
            let hop = widening * (1.0 - taper * sparseness) / density.sqrt();
            passes_on.then_some(hop.min(longest as f32))
        };
        let reads = self.relaxer.reach_in_spacings().min(hops);
        Ok(terrain.grow(own, [reads, hops - reads], longest.ceil() as usize, |densities| {
            densities.iter().filter_map(spacing).fold(0.0, f32::max)
        })?)
    }
}

impl Stage for Relax {
    fn reach(&self) -> usize {
        self.relaxer.reaches()[1]
    }

    fn demand(&self, density: f64) -> Demand {
        let (relaxer, relaxation) = (&self.relaxer, self.relaxer.settings());
        let finest = relaxer.reaches()[0] as f64 / relaxer.reach_in_spacings();
        // Each part of the force has lists of about six bytes for each point near a cluster, and
        // perhaps kernels and a patch of the target. A point's own state takes 62 bytes.
        let part = |widening: f64| {
            let radius = relaxation.radius() * widening;
            let list = 0.4 * (16.0 + 16.0 * radius + PI * radius * radius);
            list + if self.varies { 100.0 } else { 0.0 }
        };
        let mut bytes = 62.0 + part(1.0);
        bytes += if self.classes > 1 { 24.0 + part(1.0) } else { 0.0 };
        bytes += if relaxation.wide_weight() > 0.0 { 8.0 + part(relaxer.widening()) } else { 0.0 };
        let tones = if self.varies { 2.0 + 2.0 * self.classes as f64 } else { 0.0 };
        let tones = tones / f64::from(1u32 << (2 * self.coarseness));
        Demand {
            work_per_site: f64::from(relaxation.steps() + 6) * 0.3 * bytes * density,
            halo: self.spread().safe() * finest * relaxer.widening(),
            bytes_per_site: bytes * density + tones,
        }
    }

    fn extent(&self, wanted: &Extent, attempt: &Attempt) -> Result<Extent> {
        if wanted.sites.is_empty() {
            return Ok(wanted.clone());
        }
        let (arena, hops) = (*self.relaxer.domain(), attempt.hops(self.spread()));
        let (mut catchment, is_exposed) = (None, self.is_endless() || attempt.exposed);
        let sites = match (attempt.halo, &self.ground) {
            (Halo::Fixed(sites), _) => wanted.sites.grown((sites as u64).min(1 << 40) as i64),
            (Halo::Certified, _) => {
                wanted.sites.grown((self.relaxer.cone_radius() + self.reach()) as i64)
            }
            (_, Some((tones, per_tone))) if attempt.number < BLIND_ATTEMPT => {
                let terrain = Terrain::new(&**tones, arena, self.classes, *per_tone);
                catchment.insert(self.catchment(terrain, wanted.sites, hops, is_exposed)?).rect()
            }
            _ => {
                let halo = (hops * self.relaxer.largest_spacing()).ceil() as usize;
                let slack = if self.has_short_tail() { wanted.slack.min(halo / 2) } else { 0 };
                wanted.sites.grown((halo - slack) as i64)
            }
        };
        Ok(Extent {
            sites: TileGrid::new(arena, 1, 1)?.window(sites, self.reach())?.rect(),
            // A window that goes round a torus has other coordinates than the catchment.
            catchment: catchment.filter(|_| !arena.boundary().wraps().contains(&true)),
            ..wanted.clone()
        })
    }

    fn run(&self, task: Task<'_>, worker: &mut Worker, signature: &mut Signature) -> Result<()> {
        let (Task { attempt, extent, .. }, Worker { workspace, tones, points, .. }) =
            (task, worker);
        if extent.sites.is_empty() {
            return Ok(());
        }
        points.crop(&attempt.grid, extent);
        let (window, tones) = (self.relaxer.domain().window(extent.sites)?, tones.get());
        let signing = Signing { reaches: self.relaxer.reaches(), attempt, window };
        if self.is_reference {
            let moves = reference::relax(&self.relaxer, &window, &points.sites, tones)?;
            return signing.sign(moves.into_iter(), points, signature);
        }
        workspace.set_forgetful(attempt.is_lone(signature));
        let moves = self.relaxer.relax(&window, &points.sites, tones, workspace)?;
        signing.sign(moves, points, signature)
    }
}
