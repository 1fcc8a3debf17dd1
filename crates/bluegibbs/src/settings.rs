//! The parameters that decide which points come out.

use bluegibbs_calib::{Regime, Table};
use bluegibbs_dag::Resolution;
use bluegibbs_engine::{Recipe, Target};
use bluegibbs_model::{Interaction, Truncation, require};
use bluegibbs_relax::Relaxation;
use rand_core::RngCore;
use serde::{Deserialize, Serialize};

use crate::error::positive;
use crate::presets::{Ground, Revision};
use crate::{Error, RelaxOptions, Result, presets};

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
    /// Exactly, by adding or removing about one point in a hundred. On a relaxed plane with a
    /// density function, each cell of a few hundred points gets its number.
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
    /// The opposite edge to the left and right, as round a mug. Above and below a sample ends as
    /// in a vacuum, and an image as on the plane.
    #[serde(rename = "periodic-x")]
    PeriodicX,
    /// The same, turned: the top joins the bottom.
    #[serde(rename = "periodic-y")]
    PeriodicY,
}

impl Boundary {
    pub(crate) fn of_lattice(self) -> bluegibbs_model::Boundary {
        match self {
            Self::Plane => bluegibbs_model::Boundary::Plane,
            Self::Periodic => bluegibbs_model::Boundary::Periodic,
            Self::Vacuum => bluegibbs_model::Boundary::Vacuum,
            Self::Bath => bluegibbs_model::Boundary::Bath,
            Self::PeriodicX => bluegibbs_model::Boundary::PeriodicX,
            Self::PeriodicY => bluegibbs_model::Boundary::PeriodicY,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) revision: Option<u32>,
    pub(crate) seed: u64,
    pub(crate) quality: Quality,
    pub(crate) count: Count,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) min_distance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) lattice_density: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) sigma: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) sigma_max: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) smoothing: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) coarseness: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) overprint: Option<bool>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    empty_start: Option<bool>,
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

    /// Takes what is not set from the presets of this revision, which never change: 1 and 2
    /// for the earlier releases, 3 for this one. The default is the latest, unless the settings
    /// spell out what an earlier release printed and nothing newer.
    pub fn revision(self, revision: u32) -> Self {
        Self { revision: Some(revision), ..self }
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

    /// Guarantees that no two points, of any classes, are closer than this, in the units of the
    /// output. A sample that asks for more points than fit is refused. Where the density varies it
    /// is a floor, and points that do not fit are given up. It needs a relaxed quality.
    pub fn min_distance(self, distance: f64) -> Self {
        Self { min_distance: Some(distance), ..self }
    }

    /// Sets the points per lattice site where they are densest, and so the lattice's pitch.
    pub fn lattice_density(self, density: f64) -> Self {
        Self { lattice_density: Some(density), ..self }
    }

    /// Sets the kernel's scale σ in sites; where the density varies, σ_min, at its densest.
    pub fn scale(self, scale: f64) -> Self {
        Self { sigma: Some(scale), ..self }
    }

    /// Sets σ_max in sites, where the density varies.
    pub fn largest_scale(self, scale: f64) -> Self {
        Self { sigma_max: Some(scale), ..self }
    }

    /// Takes σ and α from a varying density averaged over about this many points; 0 is raw.
    pub fn smoothing(self, points: f64) -> Self {
        Self { smoothing: Some(points), ..self }
    }

    /// Draws the Gibbs sample under a relaxed, varying density on squares of 2^`coarseness` sites,
    /// from 0 to 4. The preset keeps its cost in step with the points, however sparse the ground is.
    pub fn coarseness(self, coarseness: u32) -> Self {
        Self { coarseness: Some(coarseness), ..self }
    }

    /// Sets whether the inks of a stipple fall independently and print over each other, or are kept
    /// apart. They overprint unless this, a [`coupling`](Self::coupling) or a least distance is set.
    pub fn overprint(self, overprint: bool) -> Self {
        Self { overprint: Some(overprint), ..self }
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

    /// Sets whether the first layer starts from an empty lattice, and not from independent points.
    /// It does before a relaxation, unless α, β, σ, R, the depth, a cap or a table is set.
    pub fn empty_start(self, empty_start: bool) -> Self {
        Self { empty_start: Some(empty_start), ..self }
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

    pub(crate) fn resolved_revision(&self) -> Result<Revision> {
        Revision::of(self)
    }

    /// Whether the kernel and the truncations are left to no preset.
    pub(crate) fn spells_out_the_chain(&self) -> bool {
        self.hardness.is_some()
            && self.repulsion.is_some()
            && self.depth.is_some()
            && (self.threshold.is_some() || self.radius.is_some())
    }

    /// The keys that are set, of those that the first release did not have.
    pub(crate) fn later_keys(&self) -> Vec<&'static str> {
        let keys = [
            self.coarseness.map(|_| "coarseness"),
            self.overprint.map(|_| "overprint"),
            self.empty_start.map(|_| "empty_start"),
            self.min_distance.map(|_| "min_distance"),
        ];
        keys.into_iter().flatten().collect()
    }

    pub(crate) fn checked_min_distance(&self) -> Result<Option<f64>> {
        self.min_distance.map(|distance| positive("the least distance", distance)).transpose()
    }

    /// Whether a varying density on the plane gets quotas.
    pub(crate) fn has_local_quotas(&self) -> Result<bool> {
        let is_wanted = self.quality != Quality::Gibbs && self.count == Count::Exact;
        Ok(is_wanted && self.resolved_revision()?.has_local_quotas())
    }

    /// Whether this many inks overprint.
    #[cfg(feature = "files")]
    pub(crate) fn resolved_overprint(&self, inks: usize) -> Result<bool> {
        let preset = self.resolved_revision()?.overprints()
            && self.coupling.is_none()
            && self.min_distance.is_none();
        Ok(inks > 1 && self.overprint.unwrap_or(preset))
    }

    /// The points per site of the densest part.
    pub(crate) fn resolved_lattice_density(&self, varies: bool, classes: usize) -> Result<f64> {
        let preset = presets::lattice_density(self.starts_empty()?, self.quality, varies, classes);
        let density = self.lattice_density.unwrap_or(preset);
        let valid = (1e-4..=0.4).contains(&density);
        require(valid, "the lattice density", density, "from 0.0001 to 0.4")?;
        Ok(density)
    }

    fn starts_empty(&self) -> Result<bool> {
        let names_the_chain = self.depth.is_some()
            || self.iterations.is_some()
            || self.repulsion.is_some()
            || self.names_sites();
        let preset = self.resolved_revision()?.starts_empty(self.quality);
        let given = self.empty_start.or(self.table.as_ref().map(Table::starts_empty));
        Ok(given.unwrap_or(preset && !names_the_chain))
    }

    /// What a calibration holds for.
    pub(crate) fn regime(&self, shares: &[f64], varies: bool) -> Result<Regime> {
        let (preset, starts_empty) = (Interaction::default(), self.starts_empty()?);
        let coupling =
            presets::coupling(varies, shares.len(), starts_empty && self.quality == Quality::Good);
        let repulsion = match self.repulsion {
            Some(Repulsion::HardCore) => f64::INFINITY,
            Some(Repulsion::Finite(beta)) => beta,
            None => preset.repulsion(),
        };
        let interaction = preset
            .with_hardness(self.hardness.unwrap_or(preset.hardness()))?
            .with_repulsion(repulsion)?
            .with_classes(shares.len(), self.coupling.unwrap_or(coupling))?;
        let cuts = [self.threshold.map(Truncation::Threshold), self.radius.map(Truncation::Radius)];
        let interaction =
            cuts.into_iter().flatten().try_fold(interaction, Interaction::with_truncation)?;
        let resolution = self.iterations.map_or(Resolution::Exact, Resolution::Jacobi);
        let depth = self.depth.or(self.table.as_ref().map(Table::depth));
        let depth = depth.unwrap_or(presets::depth(self.quality, starts_empty));
        Ok(Regime::new(interaction, depth, resolution)
            .with_empty_start(starts_empty)
            .with_shares(shares)?)
    }

    /// `None` is no relaxation.
    pub(crate) fn relaxation(&self, ground: Ground, classes: usize) -> Result<Option<Relaxation>> {
        let revision = self.resolved_revision()?;
        let preset = presets::relaxation(revision, self.quality, ground, classes, &self.relax)?;
        if preset.is_none() && !self.relax.is_empty() {
            let refusal =
                "the quality gibbs does not relax, so it takes no detail or relaxation options";
            return Err(Error::Invalid(refusal.into()));
        }
        preset.map(|preset| self.relax.applied_to(preset)).transpose()
    }

    /// These settings with every value that they gave to `recipe`.
    pub(crate) fn spelling_out(
        &self,
        recipe: &Recipe,
        lattice_density: Option<f64>,
    ) -> Result<Self> {
        let interaction = recipe.regime.interaction();
        let common = Self {
            revision: Some(self.resolved_revision()?.number()),
            lattice_density,
            hardness: Some(interaction.hardness()),
            coupling: (recipe.classes() > 1).then_some(interaction.coupling()),
            depth: Some(recipe.regime.depth()),
            empty_start: recipe.regime.starts_empty().then_some(true),
            threshold: match interaction.truncation() {
                Truncation::Threshold(epsilon) => Some(epsilon),
                _ => None,
            },
            relax: recipe.relaxation.as_ref().map(RelaxOptions::spelling_out).unwrap_or_default(),
            overprint: recipe.varying().filter(|_| recipe.classes() > 1).map(|it| it.overprints),
            table: None,
            ..self.clone().repulsion(interaction.repulsion())
        };
        Ok(match &recipe.target {
            Target::Even(even) => common.scale(even.sigma).activities(even.activities.clone()),
            Target::Varying(varying) => (common.scale(varying.sigma))
                .largest_scale(varying.sigma_max)
                .smoothing(varying.smoothing)
                .coarseness(varying.coarseness),
        })
    }

    /// Whether a parameter that is measured in sites has been set.
    pub(crate) fn names_sites(&self) -> bool {
        self.sigma.is_some() || self.radius.is_some() || !self.activities.is_empty()
    }
}
