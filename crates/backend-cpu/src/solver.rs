//! Picks the resolution and the width of the margins, and owns the working memory.

use bluegibbs_dag::{Error, Problem, Solution, Solver};
use bluegibbs_model::Point;
use bluegibbs_model::units::{ACTIVITY_PER_NAT, threshold};

use crate::Cpu;
use crate::dense::{Dense, HEAVIEST};
use crate::footprint::Footprint;
use crate::ground::Source;
use crate::isa::{Isa, Task, dispatch};
use crate::jacobi::Iterates;
use crate::layout::Layout;
use crate::margins::Margins;
use crate::sweep::Sweep;
use crate::word::{NARROW_THRESHOLD, Word};

/// More than any noise: the logistic reaches 11.8 nats, a difference of Gumbels 14.3.
const LARGEST_NOISE: i32 = 15 * ACTIVITY_PER_NAT;

pub(crate) struct CpuSolver {
    backend: Cpu,
    footprint: Option<Footprint>,
    narrow: Margins<i16>,
    wide: Margins<i32>,
    sweep: Sweep,
    iterates: Iterates,
    dense: Dense,
}

impl CpuSolver {
    pub(crate) fn new(backend: Cpu) -> Self {
        Self {
            backend,
            footprint: None,
            narrow: Margins::default(),
            wide: Margins::default(),
            sweep: Sweep::default(),
            iterates: Iterates::default(),
            dense: Dense::default(),
        }
    }
}

impl Solver for CpuSolver {
    fn solve(&mut self, problem: &Problem<'_>, solution: &mut Solution) -> Result<(), Error> {
        let (chain, simd) = (problem.chain(), self.backend.simd);
        if Dense::suits(problem) && largest_threshold(problem) <= HEAVIEST.into() {
            dispatch(simd, Swept(problem, &mut self.dense, solution));
            return Ok(());
        }
        self.footprint.take_if(|footprint| !footprint.is_for(chain));
        let footprint = self.footprint.get_or_insert_with(|| Footprint::new(chain));
        footprint.fit(Layout::new(problem));

        if let Some(iterations) = chain.iterations() {
            let run = Run { problem, footprint, margins: &mut self.wide, solution };
            dispatch(simd, Capped(run, &mut self.iterates, iterations));
            return Ok(());
        }
        if self.backend.narrow && largest_threshold(problem) <= NARROW_THRESHOLD.into() {
            let run = Run { problem, footprint, margins: &mut self.narrow, solution };
            if dispatch(simd, Exact(run, &mut self.sweep)) {
                return Ok(());
            }
        }
        let run = Run { problem, footprint, margins: &mut self.wide, solution };
        dispatch(simd, Exact(run, &mut self.sweep));
        Ok(())
    }

    fn release(&mut self) -> Result<(), Error> {
        *self = Self { footprint: self.footprint.take(), ..Self::new(self.backend) };
        Ok(())
    }
}

fn largest_threshold(problem: &Problem<'_>) -> i32 {
    let fields = problem.fields();
    let offset = if fields.is_uniform() { 0 } else { i16::MAX };
    let largest = |class| threshold(fields.base(class), offset, LARGEST_NOISE);
    (0..fields.classes()).map(largest).fold(0, i32::max)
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
fn begin<'a, M: Word>(
    isa: impl Isa,
    Run { problem, footprint, margins, solution }: Run<'a, M>,
) -> ((&'a mut Margins<M>, &'a Footprint), Output<'a>) {
    let (points, digests) = solution.reset(problem);
    margins.start(isa, problem, points);
    let flips = points.iter().map(|point| {
        let (x, y) = (usize::from(point.x), usize::from(point.y));
        problem.record(digests, (x, y), (problem.chain().depth(), 0), point.class + 1);
        let level = problem.fields().level(y * problem.columns().size() + x);
        (Source { x: x as i64, y: y as i64, level }, [0, point.class + 1])
    });
    margins.feel(isa, (problem, footprint), flips);
    ((margins, footprint), (points, digests))
}

struct Exact<'a, M>(Run<'a, M>, &'a mut Sweep);

impl<M: Word> Task for Exact<'_, M> {
    /// Whether the margins were wide enough.
    type Output = bool;

    #[inline(always)]
    fn run(self, isa: impl Isa) -> bool {
        let problem = self.0.problem;
        let (state, output) = begin(isa, self.0);
        self.1.run(isa, problem, state, output)
    }
}

struct Swept<'a>(&'a Problem<'a>, &'a mut Dense, &'a mut Solution);

impl Task for Swept<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, isa: impl Isa) {
        self.1.solve(isa, self.0, self.2);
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
