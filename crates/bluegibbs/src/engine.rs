//! From settings and a subject to a recipe. Every sample, stipple, plane and plan comes this way.

use bluegibbs_engine::{Budget, Engine, Finish, Machine, Recipe, Target};
use bluegibbs_model::{Boundary, Domain, require};
use bluegibbs_tile::TileGrid;

#[cfg(feature = "files")]
pub(crate) use bluegibbs_engine::Worker;

use crate::activity::{Calibrating, Tones};
use crate::presets::Ground;
use crate::{Error, Execution, Order, Result, Settings};

pub(crate) type Tiled<'a> = bluegibbs_engine::Tiled<'a, Error>;

/// What to fill with points, on its lattice.
pub(crate) struct Subject {
    pub(crate) arena: Domain,
    pub(crate) shares: Vec<f64>,
    pub(crate) density: Wanted,
    pub(crate) quota: Option<u64>,
    /// In sites along each axis.
    pub(crate) min_distance: Option<[f64; 2]>,
    /// The lattice density that gave the lattice its pitch, if one did.
    pub(crate) lattice_density: Option<f64>,
}

/// The density of a subject.
pub(crate) enum Wanted {
    /// In points per site.
    Even(f64),
    Varying(Tones),
}

impl Subject {
    /// Fills in what `settings` leave open, calibrating if no table holds. Returns the recipe, and
    /// the settings that spell it out.
    pub(crate) fn recipe(
        self,
        settings: &Settings,
        machine: &Machine,
        execution: &Execution,
    ) -> Result<(Recipe, Settings)> {
        let varies = matches!(self.density, Wanted::Varying(_));
        let (coarseness, overprints) = match &self.density {
            Wanted::Varying(tones) => (tones.coarseness, tones.overprints),
            Wanted::Even(_) => (0, false),
        };
        let asked = settings.coarseness.unwrap_or(coarseness);
        require(
            asked == coarseness,
            "the coarseness",
            asked,
            "0, except where a varying density is relaxed",
        )?;
        let is_moot = settings.overprint == Some(true) && !overprints && self.shares.len() > 1;
        require(!is_moot, "overprint", true, "false, except for the inks of a stipple")?;
        let regime = settings.regime(&self.shares, varies)?;
        let is_endless = self.arena.boundary() == Boundary::Plane;
        let ground = match (varies, is_endless) {
            (false, _) if self.arena.boundary().walls().contains(&true) => Ground::Walled,
            (false, _) => Ground::Even,
            (true, false) => Ground::Picture,
            (true, true) => Ground::Function,
        };
        let relaxation =
            settings.relaxation(ground, if overprints { 1 } else { self.shares.len() })?;
        let has_local_quotas = varies && is_endless && settings.has_local_quotas()?;
        let calibrating = Calibrating {
            settings,
            regime: &regime,
            execution,
            backend: &*machine.backend,
            has_quotas: self.quota.is_some() || has_local_quotas,
        };
        let target = match self.density {
            Wanted::Even(density) => Target::Even(calibrating.even(density)?),
            Wanted::Varying(tones) => Target::Varying(calibrating.varying(tones)?.into()),
        };
        let recipe = Recipe {
            seed: settings.seed,
            regime,
            arena: self.arena,
            target,
            quota: self.quota,
            has_local_quotas,
            relaxation,
            min_distance: self.min_distance,
            finish: Finish::default(),
        };
        let explicit = settings.spelling_out(&recipe, self.lattice_density)?;
        Ok((recipe, explicit))
    }
}

/// The tiles that `execution` asks for, or else those that its memory allows, and the threads that
/// have room for one. `density` is the mean number of points per site.
pub(crate) fn tiles(
    engine: &Engine,
    domain: Domain,
    density: f64,
    execution: &Execution,
) -> Result<(TileGrid, usize)> {
    let (threads, bytes) = (execution.thread_count(), execution.memory);
    if let Some(size) = execution.tile {
        return Ok((engine.cut(domain, size)?, threads));
    }
    let cautious = execution.order == Order::Tiles;
    let budget = Budget { threads, bytes, halo: execution.halo, cautious };
    let grid = engine.tiles(domain, density, budget)?;
    match engine.threads_within(grid, budget)? {
        fewer if fewer < threads => {
            Ok((engine.tiles(domain, density, Budget { threads: fewer, ..budget })?, fewer))
        }
        _ => Ok((grid, threads)),
    }
}
