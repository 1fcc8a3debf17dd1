//! The paper's protocol: calibrate α once, then average independent samples of a torus.

use anyhow::Result;
use bluegibbs::analysis::{Analysis, Edges, Measures, PointSet, Report};
use bluegibbs::{Execution, Sample, Settings};
use bluegibbs_backend_cpu::Cpu;
use bluegibbs_calib::{Calibrator, Regime};
use bluegibbs_dag::{Backend, Chain, Problem, Resolution, Solution};
use bluegibbs_model::{
    Boundary, Domain, Fields, Interaction, Kernel, Rect, Scales, Stencil, Truncation, Window,
};
use rayon::prelude::*;

use super::Inputs;
use super::curve::Peak;

/// The side of the torus, in sites.
pub(super) const SIDE: f64 = 256.0;
/// The expected points on it.
pub(super) const COUNT: usize = 981;
pub(super) const DENSITY: f64 = COUNT as f64 / (SIDE * SIDE);
/// The runs of each regime in a sweep. They leave about 0.6% of noise in a peak's height.
pub(super) const SWEEP_RUNS: u32 = 100;

/// Every parameter of the homogeneous sampler, so that no preset of the library plays a part.
#[derive(Clone, Copy)]
pub(super) struct Gibbs {
    pub(super) scale: f64,
    pub(super) hardness: f64,
    pub(super) repulsion: f64,
    pub(super) truncation: Truncation,
    pub(super) depth: u32,
    pub(super) resolution: Resolution,
}

impl Gibbs {
    /// The regime that the sweeps start from.
    pub(super) const BASE: Self = Self {
        scale: 6.0,
        hardness: 6.0,
        repulsion: 20.0,
        truncation: Truncation::Threshold(1e-6),
        depth: 5,
        resolution: Resolution::Exact,
    };

    /// The regime of the experiments on locality.
    pub(super) const TILED: Self = Self {
        scale: 6.2,
        truncation: Truncation::Radius(15.0),
        depth: 2,
        resolution: Resolution::Jacobi(20),
        ..Self::BASE
    };

    pub(super) fn stencil(&self) -> Result<Stencil> {
        Ok(Stencil::new(Kernel::new(self.scale, self.hardness)?, self.truncation)?)
    }

    fn regime(&self) -> Result<Regime> {
        let interaction = Interaction::default()
            .with_hardness(self.hardness)?
            .with_repulsion(self.repulsion)?
            .with_truncation(self.truncation)?;
        Ok(Regime::new(interaction, self.depth, self.resolution))
    }

    pub(super) fn chain(&self, seed: u64) -> Result<Chain> {
        Ok(self.regime()?.chain(Scales::uniform(self.scale)?)?.with_seed(seed))
    }

    /// The fields whose activity gives [`DENSITY`] once every layer is resolved. Twenty Jacobi
    /// iterations get there too, at many times the cost.
    pub(super) fn calibrate(&self, inputs: &Inputs) -> Result<Fields> {
        let (backend, resolved) = (Cpu::new(), Self { resolution: Resolution::Exact, ..*self });
        let calibrator =
            Calibrator::new(&backend, resolved.regime()?).with_seed(inputs.seed(u32::MAX));
        let estimate = calibrator.activity(self.scale, DENSITY)?;
        Ok(Fields::uniform(estimate.activities(), &[DENSITY])?)
    }

    /// Up to `runs` samples. Those far denser than the target average as well in fewer runs, so
    /// it stops at twice the points expected. Empty samples are left out.
    pub(super) fn draw(
        &self,
        fields: &Fields,
        runs: u32,
        inputs: &Inputs,
    ) -> Result<Vec<PointSet>> {
        let (chain, window) = (self.chain(0)?, torus(SIDE as usize)?.whole()?);
        let (mut solver, mut solution) = (Cpu::new().solver()?, Solution::default());
        let (mut sets, mut total) = (Vec::new(), 0);
        for run in 0..runs {
            let chain = chain.clone().with_seed(inputs.seed(run));
            solver.solve(&Problem::new(&chain, window, fields)?, &mut solution)?;
            let centres = sites(&solution, &window).map(|site| site.map(|c| c as f64 + 0.5));
            sets.extend(PointSet::new(centres).ok());
            total += solution.points().len();
            if total > 2 * COUNT * runs as usize {
                break;
            }
        }
        Ok(sets)
    }

    /// Calibrates, draws and measures.
    pub(super) fn measure(&self, label: String, runs: u32, inputs: &Inputs) -> Result<Ensemble> {
        Ensemble::of(label, &self.draw(&self.calibrate(inputs)?, runs, inputs)?)
    }
}

pub(super) fn torus(side: usize) -> Result<Domain> {
    Ok(Domain::new(Rect::new(0, 0, side, side), Boundary::Periodic)?)
}

/// The world coordinates of the points of a window.
pub(super) fn sites(solution: &Solution, window: &Window) -> impl Iterator<Item = [i64; 2]> {
    let (columns, rows) = (window.columns(), window.rows());
    solution.points().iter().map(move |p| [columns.world(p.x.into()), rows.world(p.y.into())])
}

/// One ensemble for each value of the parameter called `symbol`, each with its own α.
pub(super) fn sweep(
    symbol: &str,
    values: &[f64],
    inputs: &Inputs,
    regime: impl Fn(f64) -> Result<Gibbs> + Sync,
) -> Result<Vec<Ensemble>> {
    let measure =
        |&value: &f64| regime(value)?.measure(format!("{symbol} = {value}"), SWEEP_RUNS, inputs);
    values.par_iter().map(measure).collect()
}

/// The measures of several runs of one method.
pub(super) struct Ensemble {
    pub(super) label: String,
    pub(super) report: Report,
}

impl Ensemble {
    /// Measures sets that lie on the torus.
    pub(super) fn of(label: impl Into<String>, sets: &[PointSet]) -> Result<Self> {
        let report = Analysis::new().size(SIDE, SIDE).edges(Edges::Periodic).report(sets)?;
        Ok(Self { label: label.into(), report })
    }

    /// Runs of the library's front door with `count` points on the torus, calibrated once.
    pub(super) fn sampled(
        label: &str,
        (count, classes): (usize, usize),
        settings: Settings,
        runs: u32,
        inputs: &Inputs,
    ) -> Result<Self> {
        let sample = Sample::new(SIDE, SIDE, bluegibbs::Amount::Points(count as u64))
            .boundary(bluegibbs::Boundary::Periodic)
            .classes(classes);
        let execution = Execution::new().threads(1);
        let calibrated = sample.clone().settings(settings).prepare(&execution)?.settings().clone();
        let draw = |run: u32| {
            let sample = sample.clone().settings(calibrated.clone().seed(inputs.seed(run)));
            point_set(&sample.prepare(&execution)?.collect()?.0)
        };
        Self::of(label, &(0..runs).into_par_iter().map(draw).collect::<Result<Vec<_>>>()?)
    }

    pub(super) fn power(&self) -> &[[f64; 2]] {
        &self.report.all().curves().radial_power
    }

    pub(super) fn peak(&self) -> Peak {
        Peak::of(self.power())
    }

    pub(super) fn height(&self) -> f64 {
        self.peak().height
    }

    pub(super) fn low_power(&self) -> f64 {
        low_power(self.report.all())
    }
}

pub(super) fn low_power(measures: &Measures) -> f64 {
    measures.scores().low_power.unwrap_or(f64::NAN)
}

pub(super) fn point_set(points: &[bluegibbs::Point]) -> Result<PointSet> {
    let set = PointSet::new(points.iter().map(|point| [point.x(), point.y()]))?;
    Ok(set.with_classes(points.iter().map(|point| point.class() as u32))?)
}

/// One number of each ensemble.
pub(super) fn each(ensembles: &[Ensemble], number: impl Fn(&Ensemble) -> f64) -> Vec<f64> {
    ensembles.iter().map(number).collect()
}
