//! The stages that make one set of points, and their run on one tile.

use std::sync::Arc;

use bluegibbs_model::{BLOCK_SHIFT, Cached, Density, Error, Point, Rect, require};
use bluegibbs_relax::Balance;
use bluegibbs_tile::{Halo, Mark, Marks};

use crate::extents::{Attempt, Extent, Extents};
use crate::patches::Patches;
use crate::signature::Signature;
use crate::sizing::{cached_sites, is_crowded, patch_bytes};
use crate::stages::{Gibbs, Quotas, Relax, Space, Stage, Task};
use crate::{Machine, Motion, Recipe, Result, Target, Varying, Worker};

/// Points that feel each other. A recipe has one plate, or one for each ink that overprints.
pub(crate) struct Plate {
    recipe: Recipe,
    /// In the order in which they run.
    pub(crate) stages: Vec<Box<dyn Stage>>,
    pub(crate) motion: Option<Motion>,
    /// See [`Machine::bytes`].
    bytes: Option<usize>,
}

impl Plate {
    /// The plates of a recipe, in the order of their classes.
    pub(crate) fn all_of(recipe: &Recipe, machine: &Machine) -> Result<Vec<Self>> {
        let Some(varying) = recipe.varying().filter(|varying| varying.overprints) else {
            return Ok(vec![Self::new(recipe.clone(), machine)?]);
        };
        let (regime, inks) = (&recipe.regime, recipe.classes());
        let coupling = regime.interaction().coupling();
        require(coupling == 1.0, "the coupling", coupling, "left out where inks overprint")?;
        require(recipe.min_distance.is_none(), "overprint", true, "false with a least distance")?;
        let alone = regime.alone()?;
        let share_out = |count| Balance::adaptive(recipe.arena, &*varying.tones, inks, count);
        let quotas = recipe.quota.map(share_out).transpose()?;
        let plate = |ink: usize| {
            let tones = Arc::new(OneClass { all: varying.tones.clone(), ink });
            let recipe = Recipe {
                seed: recipe.seed.wrapping_add((ink as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)),
                regime: alone.clone(),
                target: Target::Varying(Varying { tones, ..varying.clone() }.into()),
                quota: quotas.as_ref().map(|quotas| quotas.counts()[ink]),
                ..recipe.clone()
            };
            Self::new(recipe, machine)
        };
        (0..inks).map(plate).collect()
    }

    fn new(recipe: Recipe, machine: &Machine) -> Result<Self> {
        let relax = recipe.relaxation.map(|it| Relax::new(&recipe, it, machine)).transpose()?;
        let quotas = Quotas::new(&recipe, machine)?;
        let overhang = quotas.as_ref().map_or(0, Quotas::longest_side);
        let gibbs = (!recipe.is_stratified())
            .then(|| Gibbs::new(&recipe, overhang, machine))
            .transpose()?;
        let is_relaxed = relax.is_some() || recipe.min_distance.is_none();
        require(is_relaxed, "the quality", "gibbs", "good or best for a least distance")?;
        let space =
            |(distance, relax): (_, &Relax)| Space::new(&recipe, distance, &relax.relaxer, machine);
        let space = recipe.min_distance.zip(relax.as_ref()).map(space).transpose()?;
        let motion = space.as_ref().map(Space::motion).or(relax.as_ref().map(Relax::motion));

        let mut stages: Vec<Box<dyn Stage>> =
            Vec::from_iter(gibbs.map(|stage| Box::new(stage) as _));
        stages.extend(quotas.map(|stage| Box::new(stage) as _));
        stages.extend(relax.map(|stage| Box::new(stage) as _));
        stages.extend(space.map(|stage| Box::new(stage) as _));
        Ok(Self { recipe, stages, motion, bytes: machine.bytes })
    }

    pub(crate) fn solve(
        &self,
        worker: &mut Worker,
        attempt: &Attempt,
        signature: &mut Signature,
    ) -> Result<Marks> {
        let Self { stages, recipe, .. } = self;
        // A blank core reads nothing, so it claims nothing. Its cells are the same with any halo.
        if self.is_blank(attempt.core())? {
            let bare = Extents::new(stages, &Attempt { halo: Halo::Fixed(0), ..*attempt })?;
            let [first, _] = bare.first();
            if self.is_blank(first.unsigned.hull(&attempt.core()))? {
                return Ok(Marks::default());
            }
        }
        let extents = Extents::new(stages, attempt)?;
        if let Some(mut tones) = recipe.tones().cloned() {
            if recipe.coarseness() > 0 && recipe.picture().is_some() {
                let bytes = patch_bytes(self.bytes);
                tones = Arc::new(Patches::new(tones, recipe.classes(), extents.working, bytes));
            }
            let cache =
                worker.tones.0.get_or_insert_with(|| Cached::new(tones.clone(), recipe.classes()));
            cache.switch(tones);
            cache.load(cached_sites(recipe, attempt.own, &extents).unwrap_or_default())?;
        }
        worker.window = extents.working;
        // A lone tile will not use a buffer twice, so each stage may as well have the last one's memory.
        let is_lone = attempt.is_lone(signature);
        let crowded = is_lone || is_crowded(recipe, &extents, self.bytes);
        for (stage, [extent, wanted]) in stages.iter().zip(extents.pairs()) {
            if crowded {
                worker.release_stages()?;
            }
            stage.run(Task { attempt, extent, wanted }, worker, signature)?;
        }
        if is_lone {
            worker.release_stages()?;
        }
        self.marks(worker, attempt)
    }

    /// Whether no site of `sites` can hold a point.
    fn is_blank(&self, sites: Rect) -> Result<bool> {
        let recipe = &self.recipe;
        let Some((tones, picture)) = recipe.tones().zip(recipe.picture()) else { return Ok(false) };
        // The apron shows the picture again, so blocks do not tell whether it is blank.
        if sites.intersection(&picture) != sites {
            return Ok(false);
        }
        let blocks = sites.coarsened(BLOCK_SHIFT);
        let mut sums = vec![0; blocks.area()];
        let mut blank = true;
        for class in 0..recipe.classes() {
            if blank {
                tones.read_blocks(class, blocks, picture, &mut sums)?;
                blank = sums.iter().all(|&sum| sum == 0);
            }
        }
        Ok(blank)
    }

    /// The points whose sites are the tile's own.
    fn marks(&self, Worker { points, tones, .. }: &mut Worker, attempt: &Attempt) -> Result<Marks> {
        let (own, recipe) = (attempt.own, &self.recipe);
        points.crop(&attempt.grid, &Extent::of(own));
        let site = |point: &Point| (own.left + i64::from(point.x), own.top + i64::from(point.y));
        // Dots may grow with darkness. On sparse ground it is cheaper to read that site by site.
        let lightnesses: Vec<u8> = match tones.get().filter(|_| recipe.picture().is_some()) {
            Some(tones) if recipe.coarseness() == 0 => {
                let all = self.lightness(tones, own)?;
                points.sites.iter().map(site).map(|(x, y)| all[own.index(x, y)]).collect()
            }
            Some(tones) => (points.sites.iter().map(site))
                .map(|(x, y)| Ok(self.lightness(tones, Rect::new(x, y, 1, 1))?[0]))
                .collect::<Result<_>>()?,
            None => Vec::new(),
        };
        let (sites, shifts) = (&points.sites[..], &points.shifts[..]);
        Ok(Marks::of_rows(
            attempt.core(),
            sites.len(),
            #[inline(always)]
            |index| {
                let ((x, y), class) = (site(&sites[index]), sites[index].class);
                let shift = shifts.get(index).copied().unwrap_or_default();
                Mark { x, y, shift, class, lightness: lightnesses.get(index).copied().unwrap_or(0) }
            },
        ))
    }

    /// How light each of `sites` is.
    fn lightness(&self, density: &dyn Density, sites: Rect) -> Result<Vec<u8>> {
        let (mut lightness, mut tones) = (vec![u8::MAX; sites.area()], vec![0; sites.area()]);
        for class in (0..self.recipe.classes()).filter(|_| !sites.is_empty()) {
            density.read(class, sites, &mut tones)?;
            for (light, tone) in lightness.iter_mut().zip(&tones) {
                *light = light.saturating_sub((tone >> 8) as u8);
            }
        }
        Ok(lightness)
    }
}

/// One class of a density, as the only one.
struct OneClass {
    all: Arc<dyn Density>,
    ink: usize,
}

impl Density for OneClass {
    fn read(&self, _: usize, rect: Rect, tones: &mut [u16]) -> Result<(), Error> {
        self.all.read(self.ink, rect, tones)
    }

    fn read_means(
        &self,
        _: usize,
        level: u32,
        squares: Rect,
        out: &mut [u16],
    ) -> Result<(), Error> {
        self.all.read_means(self.ink, level, squares, out)
    }

    fn read_blocks(
        &self,
        _: usize,
        blocks: Rect,
        within: Rect,
        out: &mut [u32],
    ) -> Result<(), Error> {
        self.all.read_blocks(self.ink, blocks, within, out)
    }
}
