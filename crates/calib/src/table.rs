//! The activity as a function of the density.

use std::fmt::Debug;
use std::sync::LazyLock;

use bluegibbs_dag::Backend;
use bluegibbs_model::{FieldMap, SCALE_PER_SPACING, ScaleLaw, require};
use serde::{Deserialize, Serialize};

use crate::{Calibrator, Error, Regime};

static BUILT_IN: LazyLock<[Table; 3]> = LazyLock::new(|| {
    [
        &include_bytes!("depth-2.bgtable")[..],
        include_bytes!("depth-5.bgtable"),
        include_bytes!("darts.bgtable"),
    ]
    .map(|bytes| Table::from_bytes(bytes).expect("a test opens these bytes"))
});

/// One calibrated density.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Knot {
    pub(crate) density: f64,
    /// For each class, α less the logarithm of its density. This tends to 0 with the density.
    pub(crate) excesses: Vec<f64>,
    pub(crate) standard_error: f64,
}

/// Calibrated activities A(ρ) for a [`Regime`] and a [`ScaleLaw`].
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub(crate) regime: Regime,
    pub(crate) law: ScaleLaw,
    /// At least one, in rising order.
    pub(crate) knots: Vec<Knot>,
}

/// Knots are closest where A bends most: under the cap, and where σ is only a few sites.
pub(crate) fn knot_densities(
    capped_below: f64,
    sparsest: f64,
    densest: f64,
    precision: f64,
) -> Vec<f64> {
    let mut densities = Vec::new();
    let mut density = capped_below.min(densest) / 8.0;
    while density < densest * 0.99 {
        densities.extend((density >= sparsest).then_some(density));
        let per_octave = match density {
            _ if density < capped_below * 0.49 => 2.0,
            _ if density < capped_below * 0.99 => 6.0,
            ..0.008 => 2.0,
            ..0.016 => 6.0,
            _ => 24.0,
        };
        density *= libm::exp2(
            1.0 / if precision < 0.004 { per_octave } else { f64::max(per_octave / 3.0, 2.0) },
        );
    }
    densities.push(densest);
    densities
}

impl Table {
    /// σ_max of the built-in table, in sites.
    pub const BUILT_IN_CAP: f64 = 32.0;

    /// The largest density of the built-in table.
    pub const BUILT_IN_DENSEST: f64 = 0.25;

    /// The depths D that have a built-in table: the first release's for samples that are relaxed, and
    /// the default.
    pub const BUILT_IN_DEPTHS: &'static [u32] = &[2, 5];

    /// The table for the default [`Regime`] and scale per spacing.
    pub fn built_in() -> &'static Self {
        &BUILT_IN[1]
    }

    /// The same for another depth, if that has a table.
    pub fn built_in_at(depth: u32) -> Option<&'static Self> {
        BUILT_IN.iter().find(|table| table.depth() == depth && !table.starts_empty())
    }

    /// The same for [`Regime::darts`].
    pub fn built_in_for_darts() -> &'static Self {
        &BUILT_IN[2]
    }

    /// Calibrates a table as the built-in ones were.
    pub fn rebuild_built_in(backend: &dyn Backend, depth: u32) -> Result<Self, Error> {
        Self::rebuild(backend, Regime { depth, ..Regime::default() })
    }

    /// The same for any regime.
    pub fn rebuild(backend: &dyn Backend, regime: Regime) -> Result<Self, Error> {
        let budget = 3_200_000 * u64::from(regime.depth);
        Calibrator::new(backend, regime)
            .with_precision(0.0006, budget)?
            .table(ScaleLaw::new(SCALE_PER_SPACING, Self::BUILT_IN_CAP)?, Self::BUILT_IN_DENSEST)
    }

    /// The depth D that it holds for.
    pub fn depth(&self) -> u32 {
        self.regime.depth
    }

    /// Whether it holds for a chain that [starts empty](Regime::with_empty_start).
    pub fn starts_empty(&self) -> bool {
        self.regime.starts_empty
    }

    /// How the scale follows the density in this table.
    pub fn law(&self) -> ScaleLaw {
        self.law
    }

    /// The largest density covered.
    pub fn densest(&self) -> f64 {
        self.knots[self.knots.len() - 1].density
    }

    /// Each calibrated density, and the standard error of its activity.
    pub fn knots(&self) -> impl Iterator<Item = (f64, f64)> {
        self.knots.iter().map(|knot| (knot.density, knot.standard_error))
    }

    /// The activity of a class at a total density, less the logarithm of the class's share.
    /// It is interpolated against the logarithm of the density.
    pub fn activity(&self, class: usize, density: f64) -> f64 {
        libm::log(density) + self.excess(class, density)
    }

    fn excess(&self, class: usize, density: f64) -> f64 {
        let of = |knot: &Knot| knot.excesses[class.min(knot.excesses.len() - 1)];
        let above = self.knots.partition_point(|knot| knot.density < density);
        match (above.checked_sub(1).map(|below| &self.knots[below]), self.knots.get(above)) {
            (Some(low), Some(high)) => {
                let weight =
                    libm::log(density / low.density) / libm::log(high.density / low.density);
                of(low) + weight * (of(high) - of(low))
            }
            (None, Some(first)) => of(first) * density / first.density,
            (last, None) => last.map_or(0.0, of),
        }
    }

    /// This table with a lower σ_max. Under the new cap it reuses the shape of the old capped
    /// part, which is right to a few percent of the density.
    pub fn with_lower_cap(&self, cap: f64) -> Result<Self, Error> {
        let range = self.law.scale(self.densest())..=self.law.cap();
        require(
            range.contains(&cap),
            "σ_max",
            cap,
            format_args!("within {range:.2?} for this table"),
        )?;
        let law = ScaleLaw::new(self.law.per_spacing(), cap)?;
        let (old, new) = (self.law.capped_below(), law.capped_below());
        let rescale = |class, excess: f64| {
            excess * self.excess(class, new) / self.excess(class, old).max(1e-9)
        };
        let moved = self.knots.iter().filter(|knot| knot.density < old * 1.001).map(|knot| Knot {
            density: knot.density * new / old,
            excesses: knot
                .excesses
                .iter()
                .enumerate()
                .map(|(class, &excess)| rescale(class, excess))
                .collect(),
            standard_error: knot.standard_error,
        });
        let kept = self.knots.iter().filter(|knot| knot.density > new * 1.002).cloned();
        Ok(Self { regime: self.regime.clone(), law, knots: moved.chain(kept).collect() })
    }

    /// The map from tones to fields, where the full tone asks for `full_density` points per site.
    pub fn field_map(&self, classes: usize, full_density: f64) -> Result<FieldMap, Error> {
        let activity = |class, density| self.activity(class, density);
        let map = FieldMap::new(classes, full_density, self.densest(), self.law, activity)?;
        Ok(map.with_empty_start(self.starts_empty()))
    }

    /// Refuses any regime but the table's own, and any density that it does not cover or that
    /// it gives another scale than σ.
    pub fn check(&self, regime: &Regime, scale: f64, density: f64) -> Result<(), Error> {
        let (stored, wanted) = (&self.regime, regime.reduced());
        let (a, b) = (stored.interaction, wanted.interaction);
        same("the hardness p", a.hardness(), b.hardness(), PartialEq::eq)?;
        same("the repulsion β", a.repulsion(), b.repulsion(), PartialEq::eq)?;
        same("the truncation", a.truncation(), b.truncation(), PartialEq::eq)?;
        same("the coupling γ", a.coupling(), b.coupling(), PartialEq::eq)?;
        same("the depth D", stored.depth, wanted.depth, PartialEq::eq)?;
        same("the empty start", stored.starts_empty, wanted.starts_empty, PartialEq::eq)?;
        same("the resolution", stored.resolution, wanted.resolution, PartialEq::eq)?;
        let all_close = |a: &&Vec<f64>, b: &&Vec<f64>| {
            a.len() == b.len() && a.iter().zip(*b).all(|(a, b)| close(a, b))
        };
        same("the shares of the classes", &stored.shares, &wanted.shares, all_close)?;
        same("the largest density", self.densest(), density, |a, b| a > b || close(a, b))?;
        same("σ at this density", self.law.scale(density), scale, close)
    }
}

fn close(a: &f64, b: &f64) -> bool {
    (a - b).abs() <= 1e-6 * a.abs()
}

fn same<T: Debug>(
    name: &'static str,
    stored: T,
    wanted: T,
    agree: impl Fn(&T, &T) -> bool,
) -> Result<(), Error> {
    if agree(&stored, &wanted) {
        return Ok(());
    }
    Err(Error::Mismatch { name, stored: format!("{stored:?}"), wanted: format!("{wanted:?}") })
}
