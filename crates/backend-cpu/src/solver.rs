//! Picks the resolution and the width of the margins, and owns the working memory.

use bluegibbs_dag::{Error, Problem, Solution, Solver};
use bluegibbs_model::Point;
use bluegibbs_model::units::{ACTIVITY_PER_NAT, threshold};

use crate::Cpu;
use crate::bands::Bands;
use crate::exact::{Layers, Outcome};
use crate::footprint::{Footprint, Source};
use crate::isa::{Isa, Task, dispatch};
use crate::jacobi::Iterates;
use crate::margin::{Margin, NARROW_THRESHOLD};
use crate::margins::Margins;

/// More than any noise: the logistic reaches 11.8 nats, a difference of Gumbels 14.3.
const LARGEST_NOISE: i32 = 15 * ACTIVITY_PER_NAT;

pub(crate) struct CpuSolver {
    backend: Cpu,
    footprint: Option<Footprint>,
    narrow: Margins<i16>,
    wide: Margins<i32>,
    layers: Layers,
    iterates: Iterates,
}

impl CpuSolver {
    pub(crate) fn new(backend: Cpu) -> Self {
        Self {
            backend,
            footprint: None,
            narrow: Margins::default(),
            wide: Margins::default(),
            layers: Layers::default(),
            iterates: Iterates::default(),
        }
    }
}

impl Solver for CpuSolver {
    fn solve(&mut self, problem: &Problem<'_>, solution: &mut Solution) -> Result<(), Error> {
        let (chain, simd) = (problem.chain(), self.backend.simd);
        self.footprint.take_if(|footprint| !footprint.is_for(chain));
        let footprint = &*self.footprint.get_or_insert_with(|| Footprint::new(chain));

        if let Some(iterations) = chain.iterations() {
            let run = Run { problem, footprint, margins: &mut self.wide, solution };
            dispatch(simd, Capped(run, &mut self.iterates, iterations));
            return Ok(());
        }
        let mut narrow = self.backend.narrow && thresholds_are_narrow(problem);
        let mut bands = Bands::new(problem, if narrow { 2 } else { 4 }, self.backend.bands);
        loop {
            let outcome = if narrow {
                let run = Run { problem, footprint, margins: &mut self.narrow, solution };
                dispatch(simd, Exact(run, &mut self.layers, bands))
            } else {
                let run = Run { problem, footprint, margins: &mut self.wide, solution };
                dispatch(simd, Exact(run, &mut self.layers, bands))
            };
            match outcome {
                Outcome::Solved => return Ok(()),
                Outcome::Overflowed => narrow = false,
                Outcome::Misguessed => bands = bands.doubled(),
            }
        }
    }
}

fn thresholds_are_narrow(problem: &Problem<'_>) -> bool {
    let fields = problem.fields();
    let offset = if fields.is_uniform() { 0 } else { i16::MAX };
    let largest = |class| threshold(fields.base(class), offset, LARGEST_NOISE);
    (0..fields.classes()).all(|class| largest(class) <= NARROW_THRESHOLD.into())
}

struct Run<'a, M> {
    problem: &'a Problem<'a>,
    footprint: &'a Footprint,
    margins: &'a mut Margins<M>,
    solution: &'a mut Solution,
}

/// The points and the digests.
type Output<'a> = (&'a mut Vec<Point>, &'a mut [u64]);

/// Draws the deepest layer and adds its points to the margins.
#[inline(always)]
fn begin<'a, M: Margin>(
    isa: impl Isa,
    Run { problem, footprint, margins, solution }: Run<'a, M>,
) -> ((&'a mut Margins<M>, &'a Footprint), Output<'a>) {
    let (points, digests) = solution.reset(problem);
    margins.start(isa, problem, points);
    for point in &*points {
        let (x, y) = (usize::from(point.x), usize::from(point.y));
        problem.record(digests, (x, y), (problem.chain().depth(), 0), point.class + 1);
        margins.add(isa, problem, footprint, Source::at(problem, x, y), point.class);
    }
    ((margins, footprint), (points, digests))
}

struct Exact<'a, M>(Run<'a, M>, &'a mut Layers, Bands);

impl<M: Margin> Task for Exact<'_, M> {
    type Output = Outcome;

    #[inline(always)]
    fn run(self, isa: impl Isa) -> Outcome {
        let problem = self.0.problem;
        let (state, output) = begin(isa, self.0);
        self.1.run(isa, problem, state, output, self.2)
    }
}

struct Capped<'a>(Run<'a, i32>, &'a mut Iterates, u32);

impl Task for Capped<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, isa: impl Isa) {
        let problem = self.0.problem;
        let (state, output) = begin(isa, self.0);
        self.1.run(isa, problem, state, output, self.2);
    }
}
