//! The parameters that decide which points come out.

use bluegibbs_calib::{Setting, Table};
use bluegibbs_dag::{Chain, Resolution};
use bluegibbs_model::{Interaction, Truncation, require};
use rand_core::RngCore;
use serde::{Deserialize, Serialize};

use crate::{RelaxOptions, Result};

/// γ for classes that share one density.
pub(crate) const DEFAULT_COUPLING: f64 = 0.4;

/// D where a relaxation follows. More layers change none of its scores.
const RELAXED_DEPTH: u32 = 2;

/// Points per site where a relaxation follows. It is the coarsest lattice that leaves no trace in
/// the spectrum; at 0.15 and 0.17 the pattern already favours the axes.
pub(crate) const RELAXED_DENSITY: f64 = 0.163;

/// Points per site in the densest part of a varying density, where nothing relaxes.
pub(crate) const VARYING_GIBBS_DENSITY: f64 = 0.06;

/// How much work goes into evenness.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Quality {
    /// The Gibbs ensemble itself, on the lattice.
    Gibbs,
    /// A short relaxation of it.
    #[default]
    Good,
    /// A long relaxation of it.
    Best,
}

/// How a requested number of points is met.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Count {
    /// Exactly, by adding or removing about one point in a hundred.
    #[default]
    Exact,
    /// On average over seeds.
    Expected,
}

/// What lies beyond the edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Boundary {
    /// More of the same pattern; for an image, its mirror image.
    #[default]
    Plane,
    /// The opposite edge, so that the output tiles seamlessly.
    Periodic,
    /// Nothing. The Gibbs sample crowds along the edge.
    Vacuum,
    /// Independent random points.
    Bath,
}

impl Boundary {
    pub(crate) fn of_lattice(self) -> bluegibbs_model::Boundary {
        match self {
            Self::Plane => bluegibbs_model::Boundary::Plane,
            Self::Periodic => bluegibbs_model::Boundary::Periodic,
            Self::Vacuum => bluegibbs_model::Boundary::Vacuum,
            Self::Bath => bluegibbs_model::Boundary::Bath,
        }
    }
}

/// The seed, the quality and the model's parameters. What is not set comes from a preset, which a
/// later release may improve; a [`Summary`](crate::Summary) has them all set. Values are checked
/// when a run is prepared.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Settings {
    pub(crate) seed: u64,
    pub(crate) quality: Quality,
    pub(crate) count: Count,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) lattice_density: Option<f64>,
    #[serde(rename = "sigma", skip_serializing_if = "Option::is_none")]
    pub(crate) scale: Option<f64>,
    #[serde(rename = "sigma_max", skip_serializing_if = "Option::is_none")]
    pub(crate) largest_scale: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) smoothing: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hardness: Option<f64>,
    #[serde(rename = "beta", skip_serializing_if = "Option::is_none")]
    repulsion: Option<Repulsion>,
    #[serde(rename = "alpha", skip_serializing_if = "Vec::is_empty")]
    pub(crate) activities: Vec<f64>,
    #[serde(rename = "gamma", skip_serializing_if = "Option::is_none")]
    coupling: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) depth: Option<u32>,
    iterations: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    radius: Option<f64>,
    #[serde(rename = "epsilon", skip_serializing_if = "Option::is_none")]
    threshold: Option<f64>,
    #[serde(skip_serializing_if = "RelaxOptions::is_empty")]
    pub(crate) relax: RelaxOptions,
    #[serde(skip)]
    pub(crate) table: Option<Table>,
}

/// β as JSON can hold it, which has no infinity.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Repulsion {
    #[serde(rename = "inf")]
    HardCore,
    #[serde(untagged)]
    Finite(f64),
}

impl Settings {
    /// Seed 0, [`Quality::Good`], an exact count and preset parameters.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Draws the seed from the caller's generator.
    pub fn seed_from(self, rng: &mut impl RngCore) -> Self {
        self.seed(rng.next_u64())
    }

    /// Sets the quality.
    pub fn quality(self, quality: Quality) -> Self {
        Self { quality, ..self }
    }

    /// Sets how a number of points is met.
    pub fn count(self, count: Count) -> Self {
        Self { count, ..self }
    }

    /// Sets the points per lattice site where they are densest, and so the lattice's pitch.
    pub fn lattice_density(self, density: f64) -> Self {
        Self { lattice_density: Some(density), ..self }
    }

    /// Sets the kernel's scale σ in sites; where the density varies, σ_min, at its densest.
    pub fn scale(self, scale: f64) -> Self {
        Self { scale: Some(scale), ..self }
    }

    /// Sets σ_max in sites, where the density varies.
    pub fn largest_scale(self, scale: f64) -> Self {
        Self { largest_scale: Some(scale), ..self }
    }

    /// Takes σ and α from a varying density averaged over about this many points; 0 is raw.
    pub fn smoothing(self, points: f64) -> Self {
        Self { smoothing: Some(points), ..self }
    }

    /// Sets the kernel's exponent p.
    pub fn hardness(self, hardness: f64) -> Self {
        Self { hardness: Some(hardness), ..self }
    }

    /// Sets β. Infinity is the hard-core limit.
    pub fn repulsion(self, beta: f64) -> Self {
        let repulsion =
            if beta == f64::INFINITY { Repulsion::HardCore } else { Repulsion::Finite(beta) };
        Self { repulsion: Some(repulsion), ..self }
    }

    /// Sets α instead of calibrating it: one value, or one for each class. Where the density
    /// varies, one value shifts the table so that the densest part gets it.
    pub fn activities(self, activities: impl Into<Vec<f64>>) -> Self {
        Self { activities: activities.into(), ..self }
    }

    /// Sets γ, the share of the repulsion that points of different classes feel.
    pub fn coupling(self, coupling: f64) -> Self {
        Self { coupling: Some(coupling), ..self }
    }

    /// Sets the number of layers D.
    pub fn depth(self, depth: u32) -> Self {
        Self { depth: Some(depth), ..self }
    }

    /// Caps the Jacobi iterations I of a layer, which is otherwise resolved exactly.
    pub fn iterations(self, iterations: u32) -> Self {
        Self { iterations: Some(iterations), ..self }
    }

    /// Cuts the kernel off at this radius R in sites. It takes precedence over a threshold.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// Cuts the kernel off where its weight falls to ε.
    pub fn threshold(self, epsilon: f64) -> Self {
        Self { threshold: Some(epsilon), ..self }
    }

    /// Overrides parts of the quality's relaxation.
    pub fn relax(self, relax: RelaxOptions) -> Self {
        Self { relax, ..self }
    }

    /// Takes α from this table, which must have been calibrated for these parameters. It also gives
    /// the depth, if that is not set.
    pub fn table(self, table: Table) -> Self {
        Self { table: Some(table), ..self }
    }

    /// The points per site that the presets give the densest part; `gibbs` where nothing relaxes.
    pub(crate) fn resolve_lattice_density(&mut self, gibbs: f64) -> Result<f64> {
        let density = *self.lattice_density.get_or_insert(if self.quality == Quality::Gibbs {
            gibbs
        } else {
            RELAXED_DENSITY
        });
        require(
            (1e-4..=0.4).contains(&density),
            "the lattice density",
            density,
            "from 0.0001 to 0.4",
        )?;
        Ok(density)
    }

    /// Fills in and checks what a calibration holds for.
    pub(crate) fn resolve_chain(
        &mut self,
        shares: &[f64],
        default_coupling: f64,
    ) -> Result<Setting> {
        let preset = Interaction::default();
        let repulsion = match *self.repulsion.get_or_insert(Repulsion::Finite(preset.repulsion())) {
            Repulsion::HardCore => f64::INFINITY,
            Repulsion::Finite(beta) => beta,
        };
        let mut interaction = preset
            .with_hardness(*self.hardness.get_or_insert(preset.hardness()))?
            .with_repulsion(repulsion)?
            .with_classes(shares.len(), self.coupling.unwrap_or(default_coupling))?;
        for truncation in
            [self.threshold.map(Truncation::Threshold), self.radius.map(Truncation::Radius)]
                .into_iter()
                .flatten()
        {
            interaction = interaction.with_truncation(truncation)?;
        }
        self.threshold = if let Truncation::Threshold(epsilon) = interaction.truncation() {
            Some(epsilon)
        } else {
            None
        };
        self.coupling = (shares.len() > 1).then_some(interaction.coupling());
        let resolution = self.iterations.map_or(Resolution::Exact, Resolution::Jacobi);
        let preset =
            if self.quality == Quality::Gibbs { Chain::DEFAULT_DEPTH } else { RELAXED_DEPTH };
        let depth = *self.depth.get_or_insert(self.table.as_ref().map_or(preset, Table::depth));
        Ok(Setting::new(interaction, depth, resolution).with_shares(shares)?)
    }

    /// Whether a parameter that is measured in sites has been set.
    pub(crate) fn names_sites(&self) -> bool {
        self.scale.is_some() || self.radius.is_some() || !self.activities.is_empty()
    }
}
