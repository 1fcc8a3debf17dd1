//! All options of `stipple` or `sample`, but for their files and messages.

use bluegibbs::io::{Image, Style};
use bluegibbs::{Count, Execution, Result, Run};
use clap::Args;

use crate::{CutArgs, LookArgs, MachineArgs, SampleArgs, StippleArgs};

/// What to draw, how it looks, and how it is computed.
#[derive(Args, Clone)]
#[group(skip)]
pub struct Options<Subject: Args> {
    /// What to draw.
    #[command(flatten)]
    pub subject: Subject,
    #[command(flatten)]
    look: LookArgs,
    #[command(flatten)]
    cut: CutArgs,
    #[command(flatten)]
    machine: MachineArgs,
}

/// The options of `bluegibbs stipple`.
pub type StippleOptions = Options<StippleArgs>;

/// The options of `bluegibbs sample`.
pub type SampleOptions = Options<SampleArgs>;

impl<Subject: Args> Options<Subject> {
    /// The threads, the tiles and the order, to which a caller may add progress and cancelling.
    pub fn execution(&self) -> Execution {
        self.cut.apply(self.machine.execution()).order(self.look.order())
    }

    /// The style of the outputs. `--line` and `--order path` take effect there.
    pub fn style(&self) -> Result<Style> {
        self.look.style()
    }
}

impl StippleOptions {
    /// The run for `image`.
    pub fn prepare(&self, image: &Image, execution: &Execution) -> Result<Run> {
        self.subject.stipple(image, &self.look.pen, Count::Exact)?.prepare(image, execution)
    }
}

impl SampleOptions {
    /// The run.
    pub fn prepare(&self, execution: &Execution) -> Result<Run> {
        self.subject.sample(&self.look.pen, Count::Exact)?.prepare(execution)
    }
}
