//! All that decides the points.

use std::sync::Arc;

use bluegibbs_calib::{Regime, Table};
use bluegibbs_model::{Boundary, Density, Domain, Rect};
use bluegibbs_relax::{Relaxation, apportion};

use crate::Finish;

/// All that decides the points, with nothing left to a preset or a calibration. An
/// [`Engine`](crate::Engine) checks it once, and then only lends it out.
#[derive(Clone)]
pub struct Recipe {
    /// The seed.
    pub seed: u64,
    /// The interaction, the truncations and the classes' shares.
    pub regime: Regime,
    /// The sites that quotas share out and that the relaxation moves points within. On the plane
    /// only its boundary counts.
    pub arena: Domain,
    /// The density to meet.
    pub target: Target,
    /// The exact number of points in the arena.
    pub quota: Option<u64>,
    /// Whether each cell of a varying density on the plane gets the points that its tones ask for.
    pub has_local_quotas: bool,
    /// What follows the lattice and the quotas.
    pub relaxation: Option<Relaxation>,
    /// The least distance between relaxed points, in sites along each axis.
    pub min_distance: Option<[f64; 2]>,
    /// What becomes of the points once they are in the output's units.
    pub finish: Finish,
}

/// The density to meet, and the σ and α that meet it.
#[derive(Clone)]
pub enum Target {
    /// The same everywhere.
    Even(Even),
    /// A picture or a function.
    Varying(Box<Varying>),
}

/// An even density.
#[derive(Clone, Debug)]
pub struct Even {
    /// In points per site.
    pub density: f64,
    /// σ, in sites.
    pub sigma: f64,
    /// α, for each class.
    pub activities: Vec<f64>,
}

/// A varying density.
#[derive(Clone)]
pub struct Varying {
    /// The tones, over the whole plane.
    pub tones: Arc<dyn Density>,
    /// The points per site of the full tone.
    pub full: f64,
    /// The points per site of the densest neighbourhood.
    pub densest: f64,
    /// σ in that neighbourhood, which the table is made for.
    pub sigma: f64,
    /// The largest σ, which the table is made for.
    pub sigma_max: f64,
    /// α for each density.
    pub table: Table,
    /// Shifts the table so that the densest neighbourhood gets this α.
    pub activity: Option<f64>,
    /// σ and α follow the tones averaged over about this many points.
    pub smoothing: f64,
    /// The Gibbs sample is drawn on squares of 2 to this power sites, and the quotas seat its
    /// points. Above 0 it needs quotas, and an arena whose sides are whole squares.
    pub coarseness: u32,
    /// Whether each class is sampled alone, as inks are that print over each other.
    pub overprints: bool,
}

impl Recipe {
    /// The number of classes.
    pub fn classes(&self) -> usize {
        self.regime.shares().len()
    }

    /// The points of each class, of `count` in an even density.
    pub fn apportion(&self, count: u64) -> Vec<u64> {
        let weight = |share: &f64| (share * 1e15) as u64;
        apportion(count, &Vec::from_iter(self.regime.shares().iter().map(weight)))
    }

    /// The density, if it varies.
    pub fn varying(&self) -> Option<&Varying> {
        match &self.target {
            Target::Even(_) => None,
            Target::Varying(varying) => Some(varying),
        }
    }

    /// The sites of a varying density that ends. The lattice may go on beyond them, but only they
    /// hold output.
    pub fn picture(&self) -> Option<Rect> {
        let ends = self.varying().is_some() && self.arena.boundary() != Boundary::Plane;
        ends.then(|| self.arena.rect())
    }

    /// See [`Varying::coarseness`].
    pub fn coarseness(&self) -> u32 {
        self.varying().map_or(0, |varying| varying.coarseness)
    }

    /// Whether the quotas place all points, with no Gibbs sample before them. On the plane the
    /// coarse lattice would put too many on sparse ground, and add a halo as wide as any.
    pub(crate) fn is_stratified(&self) -> bool {
        self.has_local_quotas && self.coarseness() > 0
    }

    pub(crate) fn tones(&self) -> Option<&Arc<dyn Density>> {
        self.varying().map(|varying| &varying.tones)
    }

    /// The points per site where they are densest.
    pub(crate) fn densest(&self) -> f64 {
        match &self.target {
            Target::Even(even) => even.density,
            Target::Varying(varying) => varying.densest,
        }
    }
}

impl Even {
    /// The points per site of each class.
    pub(crate) fn densities(&self, regime: &Regime) -> Vec<f64> {
        regime.shares().iter().map(|share| share * self.density).collect()
    }
}
