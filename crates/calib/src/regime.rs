//! The parameters that a calibration holds for.

use bluegibbs_dag::{Chain, Resolution};
use bluegibbs_model::{Error, Fields, Interaction, Rule, Scales, require};

/// Everything but the scale and the density that the activity depends on.
#[derive(Clone, Debug, PartialEq)]
pub struct Regime {
    pub(crate) interaction: Interaction,
    pub(crate) depth: u32,
    pub(crate) resolution: Resolution,
    pub(crate) shares: Vec<f64>,
    pub(crate) starts_empty: bool,
}

impl Default for Regime {
    fn default() -> Self {
        Self::new(Interaction::default(), Chain::DEFAULT_DEPTH, Resolution::Exact)
    }
}

impl Regime {
    /// A regime where all classes have the same share.
    pub fn new(interaction: Interaction, depth: u32, resolution: Resolution) -> Self {
        let classes = interaction.classes();
        let shares = vec![1.0 / classes as f64; classes];
        Self { interaction, depth, resolution, shares, starts_empty: false }
    }

    /// The default interaction in one layer over an empty lattice, which is soft dart throwing. It
    /// is the cheapest start for a relaxation.
    pub fn darts() -> Self {
        Self { depth: 1, starts_empty: true, ..Self::default() }
    }

    /// Sets whether the deepest layer is empty, and not independent points at the target density.
    #[must_use]
    pub fn with_empty_start(self, starts_empty: bool) -> Self {
        Self { starts_empty, ..self }
    }

    /// Sets how a layer is resolved.
    #[must_use]
    pub fn with_resolution(self, resolution: Resolution) -> Self {
        Self { resolution, ..self }
    }

    /// The regime of one class that feels no other.
    pub fn alone(&self) -> Result<Self, Error> {
        Ok(Self { interaction: self.interaction.with_classes(1, 1.0)?, shares: vec![1.0], ..*self })
    }

    /// See [`with_empty_start`](Self::with_empty_start).
    pub fn starts_empty(&self) -> bool {
        self.starts_empty
    }

    /// The fields of an even sample with these activities and this total density.
    pub fn fields(&self, activities: &[f64], density: f64) -> Result<Fields, Error> {
        let start = if self.starts_empty { 0.0 } else { density };
        Fields::uniform(activities, &Vec::from_iter(self.shares.iter().map(|share| share * start)))
    }

    /// Gives the classes shares in these proportions.
    pub fn with_shares(self, proportions: &[f64]) -> Result<Self, Error> {
        let classes = self.interaction.classes();
        let expected = format_args!("one for each of the {classes} classes");
        require(proportions.len() == classes, "the number of shares", proportions.len(), expected)?;
        let total: f64 = proportions.iter().sum();
        for &share in proportions {
            let valid = share > 0.0 && share / total >= 1e-4;
            require(valid, "a share", share, "positive and at least 0.0001 of the total")?;
        }
        Ok(Self { shares: proportions.iter().map(|share| share / total).collect(), ..self })
    }

    /// The pair interaction.
    pub fn interaction(&self) -> Interaction {
        self.interaction
    }

    /// The number of layers.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// How a layer is resolved.
    pub fn resolution(&self) -> Resolution {
        self.resolution
    }

    /// Each class's share of the points.
    pub fn shares(&self) -> &[f64] {
        &self.shares
    }

    /// A chain with these parameters and seed 0.
    pub fn chain(&self, scales: Scales) -> Result<Chain, Error> {
        Chain::new(Rule::new(self.interaction, scales)?)
            .with_depth(self.depth)?
            .with_resolution(self.resolution)
    }

    /// The regime that is really calibrated. Fully coupled classes are one class with labels:
    /// each one's activity is that of the whole plus the logarithm of its share.
    pub(crate) fn reduced(&self) -> Self {
        let is_coupled = self.interaction.coupling() == 1.0;
        self.alone().ok().filter(|_| is_coupled).unwrap_or_else(|| self.clone())
    }
}
