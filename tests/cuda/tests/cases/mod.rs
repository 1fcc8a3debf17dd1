//! Problems that reach what the conformance suite's small random ones do not.

use bluegibbs_backend_cpu::Cpu;
use bluegibbs_dag::{Backend, Bins, Chain, Problem, Resolution, Solution, Solver};
use bluegibbs_model::{
    Boundary, Domain, FieldMap, FieldScratch, Fields, Interaction, Rect, Rule, ScaleLaw, Scales,
    Truncation, Window,
};

/// A problem's parts.
pub(crate) struct Scene {
    pub(crate) chain: Chain,
    pub(crate) window: Window,
    fields: Fields,
    bins: Bins,
}

impl Scene {
    fn new(rule: Rule, window: Window, fields: Fields) -> Self {
        let thirds =
            |size: usize| (0..size).map(|index| (index * 3 / size.max(3)) as u16).collect();
        let bins = Bins::new(thirds(window.rect().width()), thirds(window.rect().height()));
        Self { chain: Chain::new(rule), window, fields, bins: bins.unwrap() }
    }

    /// Uniform fields, with the same activity for each class.
    pub(crate) fn uniform(
        interaction: Interaction,
        scale: f64,
        alpha: f64,
        window: Window,
    ) -> Self {
        let classes = interaction.classes();
        let start = 0.54 / (scale * scale * classes as f64);
        let fields = Fields::uniform(&vec![alpha; classes], &vec![start; classes]).unwrap();
        Self::new(Rule::new(interaction, Scales::uniform(scale).unwrap()).unwrap(), window, fields)
    }

    /// The paper's parameters.
    pub(crate) fn standard(window: Window) -> Self {
        Self::uniform(Interaction::default(), 6.0, 5.9, window)
    }

    /// Dense and nearly blank bands, with scales from 2 up to `widest`.
    pub(crate) fn adaptive(widest: f64, window: Window) -> Self {
        let law = ScaleLaw::anchored(2.0, 0.12, widest).unwrap();
        let map = FieldMap::new(1, 0.12, 0.12, law, |_, density| 10.0 + density.ln()).unwrap();
        let tone = |_: usize, x: i64, _: i64| if x.rem_euclid(256) < 40 { 65_535 } else { 150 };
        let mut fields = Fields::default();
        map.fill(&tone, &window, &mut FieldScratch::default(), &mut fields).unwrap();
        Self::new(Rule::new(Interaction::default(), map.scales()).unwrap(), window, fields)
    }

    pub(crate) fn truncated(self, depth: u32, resolution: Resolution) -> Self {
        let chain = self.chain.with_depth(depth).unwrap().with_resolution(resolution).unwrap();
        Self { chain, ..self }
    }

    pub(crate) fn problem(&self) -> Problem<'_> {
        Problem::new(&self.chain, self.window, &self.fields).unwrap().with_bins(&self.bins).unwrap()
    }

    /// Panics unless `solver` agrees with the CPU backend, on a solution that has points.
    pub(crate) fn check(&self, solver: &mut dyn Solver) {
        let expected = solve(&mut *Cpu::new().solver().unwrap(), &self.problem());
        assert!(!expected.points().is_empty());
        assert!(solve(solver, &self.problem()) == expected, "{:?}", self.window);
    }
}

pub(crate) fn solve(solver: &mut dyn Solver, problem: &Problem<'_>) -> Solution {
    let mut solution = Solution::default();
    solver.solve(problem, &mut solution).unwrap();
    solution
}

pub(crate) fn whole(boundary: Boundary, width: usize, height: usize) -> Window {
    Domain::new(Rect::new(-11, 5, width, height), boundary).unwrap().whole().unwrap()
}

/// The most classes, the widest stencil, windows that need several strips of shared memory, and
/// more rows than one block lists.
pub(crate) fn extremes() -> Vec<Scene> {
    let crowd = Interaction::default().with_classes(32, 0.3).unwrap();
    let far = Interaction::default().with_hardness(2.0).unwrap();
    let far = far.with_truncation(Truncation::Radius(512.0)).unwrap();
    let faint = far.with_repulsion(0.05).unwrap();
    vec![
        Scene::uniform(crowd, 3.0, 6.0, whole(Boundary::Bath, 35, 11))
            .truncated(2, Resolution::Exact),
        Scene::uniform(faint, 400.0, -3.0, whole(Boundary::Vacuum, 3, 270))
            .truncated(1, Resolution::Jacobi(2)),
        Scene::uniform(faint, 60.0, -2.0, whole(Boundary::Periodic, 33, 9))
            .truncated(1, Resolution::Jacobi(2)),
    ]
}
