//! The tuned solver: it scatters on change where the definition gathers everywhere.
//!
//! Few sites are occupied and fewer change, so the solver keeps each site's *margin*, its field
//! less its threshold, and adds or subtracts a stencil only when a site flips. The result is the
//! reference's, bit for bit, with any instruction set.
//!
//! ```
//! use bluegibbs_backend_cpu::Cpu;
//! use bluegibbs_dag::{Backend, Chain, Problem, Solution};
//! use bluegibbs_model::{Boundary, Domain, Fields, Interaction, Rect, Rule, Scales};
//!
//! let chain = Chain::new(Rule::new(Interaction::default(), Scales::uniform(6.0)?)?);
//! let window = Domain::new(Rect::new(0, 0, 256, 256), Boundary::Periodic)?.whole()?;
//! let fields = Fields::uniform(&[5.9], &[0.015])?;
//!
//! let mut solution = Solution::default();
//! Cpu::new().solver()?.solve(&Problem::new(&chain, window, &fields)?, &mut solution)?;
//! assert!((950..1020).contains(&solution.points().len()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dense;
mod draw;
mod filling;
mod flips;
mod footprint;
mod ground;
mod isa;
mod jacobi;
mod layout;
mod margins;
mod queue;
mod solver;
mod stamps;
mod sweep;
mod thresholds;
mod wishes;
mod word;

use bluegibbs_dag::{Backend, Error, Problem, Solver};
use bluegibbs_model::Simd;

/// The CPU backend.
#[derive(Clone, Copy, Debug)]
pub struct Cpu {
    simd: Simd,
    narrow: bool,
}

impl Default for Cpu {
    fn default() -> Self {
        Self::new()
    }
}

impl Cpu {
    /// The backend with the fastest instruction set of this processor.
    pub fn new() -> Self {
        Self { simd: Simd::best(), narrow: true }
    }

    /// Picks the instruction set, if this processor has it.
    pub fn with_simd(self, simd: Simd) -> Result<Self, Error> {
        Ok(Self { simd: simd.checked()?, ..self })
    }

    /// Whether to try 16-bit margins first; a window that overflows them is redone in 32 bits.
    #[must_use]
    pub fn with_narrow_margins(self, narrow: bool) -> Self {
        Self { narrow, ..self }
    }

    /// Draws every random field of `problem` and nothing else: the floor of a solve's time.
    pub fn draw_random_fields(&self, problem: &Problem<'_>) {
        isa::dispatch(self.simd, draw::DrawAll(problem));
    }
}

impl Backend for Cpu {
    fn name(&self) -> String {
        format!("cpu ({})", self.simd)
    }

    fn solver(&self) -> Result<Box<dyn Solver>, Error> {
        Ok(Box::new(solver::CpuSolver::new(*self)))
    }
}
