//! Measures the density that activities give, on periodic patches.

use std::ops::Range;

use bluegibbs_dag::{Backend, Chain, Problem, Solution, Solver};
use bluegibbs_model::{Boundary, Domain, Rect, Scales, Window};

use crate::{Error, Regime};

/// Points in one patch, where the largest side allows it.
const POINTS: f64 = 1000.0;

/// Numbered patches of one scale and target density. A number always has the same randomness.
pub(crate) struct Patches {
    solver: Box<dyn Solver>,
    solution: Solution,
    chain: Chain,
    window: Window,
    regime: Regime,
    density: f64,
}

/// What some patches held, relative to the target.
pub(crate) struct Measurement {
    /// The logarithm of the count over its target, for all points.
    pub(crate) surplus: f64,
    /// The same for each class.
    pub(crate) class_surpluses: Vec<f64>,
    /// The standard error of `surplus`; meaningless for one patch.
    pub(crate) error: f64,
}

impl Patches {
    pub(crate) fn new(
        backend: &dyn Backend,
        regime: &Regime,
        seed: u64,
        scale: f64,
        density: f64,
    ) -> Result<Self, Error> {
        let chain = regime.chain(Scales::uniform(scale)?)?.with_seed(seed);
        let side = (libm::sqrt(POINTS / density) as usize).min(768).max(4 * chain.rule().reach());
        Ok(Self {
            solver: backend.solver()?,
            solution: Solution::default(),
            chain,
            window: Domain::new(Rect::new(0, 0, side, side), Boundary::Periodic)?.whole()?,
            regime: regime.clone(),
            density,
        })
    }

    pub(crate) fn sites(&self) -> u64 {
        self.window.rect().area() as u64
    }

    /// The density of each class.
    fn targets(&self) -> impl Iterator<Item = f64> {
        self.regime.shares.iter().map(|share| share * self.density)
    }

    /// The points that a patch should hold.
    pub(crate) fn expected(&self) -> f64 {
        self.targets().sum::<f64>() * self.sites() as f64
    }

    pub(crate) fn measure(
        &mut self,
        activities: &[f64],
        patches: Range<u64>,
    ) -> Result<Measurement, Error> {
        let fields = self.regime.fields(activities, self.density)?;
        let (mut counts, mut squares) = (vec![0u64; activities.len()], 0.0);
        for patch in patches.clone() {
            // The odd multiplier keeps these seeds away from the small ones that people sample with.
            let seed = self.chain.seed() ^ (patch + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let chain = self.chain.clone().with_seed(seed);
            self.solver.solve(&Problem::new(&chain, self.window, &fields)?, &mut self.solution)?;
            self.solution.points().iter().for_each(|point| counts[usize::from(point.class)] += 1);
            squares += self.solution.points().len().pow(2) as f64;
        }
        let (patches, total) = ((patches.end - patches.start) as f64, counts.iter().sum::<u64>());
        let surplus = |count: u64, density: f64| {
            libm::log((count as f64).max(0.5) / (density * patches * self.sites() as f64))
        };
        let mean = total as f64 / patches;
        // Counts are whole numbers, so a spread of zero only shows that it is below one.
        let variance = ((squares - patches * mean * mean) / (patches - 1.0)).max(0.25);
        Ok(Measurement {
            surplus: surplus(total, self.targets().sum()),
            class_surpluses: counts
                .iter()
                .zip(self.targets())
                .map(|(&count, target)| surplus(count, target))
                .collect(),
            error: libm::sqrt(variance / patches) / self.expected(),
        })
    }
}
