//! The command line's grammar.

mod brief;
mod input;
mod output;

use std::path::PathBuf;

use bluegibbs::Shard;
use bluegibbs_options::{
    ChainArgs, ClassArgs, CutArgs, LookArgs, MachineArgs, Options, PenArgs, SampleArgs, StippleArgs,
};
use clap::{Args, Parser, Subcommand};

use crate::commands::scatter;
pub(crate) use bluegibbs_options::Optionally;
pub(crate) use input::ImageArgs;
pub(crate) use output::OutputArgs;

const LAYOUT: &str = "{about}\n\n{before-help}{usage-heading} {usage}\n\n{all-args}";

const EXAMPLES: &str = "\
Examples:
  bluegibbs stipple photo.jpg -o dots.png
  bluegibbs stipple photo.jpg -o plot.svg --page a4 --pen 0.5mm --order path
  bluegibbs sample --size 1000x1000 --points 50000 -o points.csv
  bluegibbs analyze points.csv --size 1000x1000 -o report.png";

const STIPPLE_EXAMPLES: &str = "\
Examples:
  bluegibbs stipple photo.jpg -o dots.png
  bluegibbs stipple photo.jpg --points 20000 -o dots.svg -o dots.csv
  bluegibbs stipple photo.jpg -o plot.svg --page a4 --pen 0.5mm --order path
  bluegibbs stipple photo.jpg --inks cmyk -o colour.pdf
  bluegibbs stipple nebula.png --invert -o stars.png";

const SAMPLE_EXAMPLES: &str = "\
Examples:
  bluegibbs sample --size 1000x1000 --points 50000 -o points.csv
  bluegibbs sample --size 1x1 --points 1024 --boundary periodic --quality best -o tile.npy
  bluegibbs sample --size 500x500 --origin -250,1e9 --spacing 4 -o -
  bluegibbs sample --size 256x256 --density 0.015 --quality gibbs --beta 8 -o soft.png";

const DITHER_EXAMPLES: &str = "\
Examples:
  bluegibbs dither photo.jpg -o print.png
  bluegibbs dither photo.jpg --levels 4 --size 800x480 -o panel.bmp
  bluegibbs dither photo.jpg --palette black,white,red,yellow -o label.png";

const MASK_EXAMPLES: &str = "\
Examples:
  bluegibbs mask --size 128x128 -o mask.png
  bluegibbs mask --size 800x480 --channels 4 --bits 16 -o rgba.png -o ranks.npy
  bluegibbs analyze ranks.npy -o report.png";

const PLAN_EXAMPLES: &str = "\
Example:
  bluegibbs plan stipple huge.png --points 5e7 --dir job
  mpirun -n 16 bluegibbs work job
  bluegibbs merge job -o dots.csv";

/// Blue-noise points and stipples at any size.
#[derive(Parser)]
#[command(name = "bluegibbs", version, help_template = LAYOUT, before_help = EXAMPLES, max_term_width = 100)]
#[allow(clippy::large_enum_variant, reason = "there is one value, parsed once")]
pub(crate) enum Command {
    /// Draw an image with dots
    #[command(help_template = LAYOUT, before_help = STIPPLE_EXAMPLES, allow_negative_numbers = true)]
    #[command(mut_args = brief::brief)]
    Stipple {
        #[command(flatten)]
        input: ImageArgs,
        #[command(flatten)]
        args: Direct<StippleArgs>,
    },
    /// Fill a rectangle with even points, a box with --size WxHxD, or gaps with --keep FILE
    #[command(help_template = LAYOUT, before_help = SAMPLE_EXAMPLES, allow_negative_numbers = true)]
    #[command(mut_args = brief::brief)]
    Sample(Direct<SampleArgs>),
    /// Draw an image in black and white, or in a few greys or colours, pixel by pixel
    #[command(help_template = LAYOUT, before_help = DITHER_EXAMPLES, allow_negative_numbers = true)]
    Dither(crate::commands::dither::DitherArgs),
    /// Spread even points over a mesh or through it, in a drawing, or on a map
    #[command(help_template = LAYOUT, before_help = scatter::SCATTER_EXAMPLES, allow_negative_numbers = true)]
    Scatter(scatter::ScatterArgs),
    /// Pick rows of a point cloud that are even in space
    #[command(help_template = LAYOUT, before_help = scatter::THIN_EXAMPLES, allow_negative_numbers = true)]
    Thin(scatter::ThinArgs),
    #[command(skip)]
    Box(scatter::BoxArgs),
    #[command(skip)]
    Gaps(scatter::GapArgs),
    #[command(skip)]
    Scores(scatter::ScoreArgs),
    /// Make a tiling threshold mask, for dithering
    #[command(help_template = LAYOUT, before_help = MASK_EXAMPLES, allow_negative_numbers = true)]
    Mask(crate::commands::mask::MaskArgs),
    /// Score point sets or masks, and draw their spectra; in 3D, with --mesh FILE or --size WxHxD
    Analyze(crate::analyze::AnalyzeArgs),
    /// Make a table of α for your own model parameters, for use with --table
    #[command(allow_negative_numbers = true)]
    Calibrate(CalibrateArgs),
    /// Pin a run in a folder, so that many machines can share it
    #[command(subcommand, help_template = LAYOUT, before_help = PLAN_EXAMPLES)]
    Plan(PlanCommand),
    /// Solve one shard of a plan; finished tiles are skipped
    Work(WorkArgs),
    /// Check a plan's parts and write the output
    #[command(allow_negative_numbers = true)]
    Merge(MergeArgs),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
#[group(skip)]
pub(crate) struct Direct<Subject: Args> {
    #[command(flatten)]
    pub(crate) options: Options<Subject>,
    #[command(flatten)]
    pub(crate) output: OutputArgs,
    #[command(flatten)]
    pub(crate) report: ReportArgs,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one value, parsed once")]
pub(crate) enum PlanCommand {
    /// Plan a stipple
    #[command(allow_negative_numbers = true)]
    Stipple {
        #[command(flatten)]
        input: ImageArgs,
        #[command(flatten)]
        args: Planned<StippleArgs>,
    },
    /// Plan a sample
    #[command(allow_negative_numbers = true)]
    Sample(Planned<SampleArgs>),
}

#[derive(Args)]
#[group(skip)]
pub(crate) struct Planned<Subject: Args> {
    /// The folder for the plan and its parts
    #[arg(long, value_name = "JOB")]
    pub(crate) dir: PathBuf,
    #[command(flatten)]
    pub(crate) subject: Subject,
    #[command(flatten)]
    pub(crate) pen: PenArgs,
    #[command(flatten)]
    pub(crate) cut: CutArgs,
    #[command(flatten)]
    pub(crate) machine: MachineArgs,
    #[command(flatten)]
    pub(crate) report: ReportArgs,
}

#[derive(Args)]
pub(crate) struct JobArgs {
    /// The plan's folder
    pub(crate) job: PathBuf,
    /// Where the planned image is, if it has moved
    #[arg(long)]
    pub(crate) image: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct WorkArgs {
    #[command(flatten)]
    pub(crate) job: JobArgs,
    /// This worker's share; I counts from 0 [default: from Slurm or MPI, else everything]
    #[arg(long, value_name = "I/N")]
    pub(crate) shard: Option<Shard>,
    #[command(flatten)]
    pub(crate) machine: MachineArgs,
    #[command(flatten)]
    pub(crate) report: ReportArgs,
}

#[derive(Args)]
pub(crate) struct MergeArgs {
    #[command(flatten)]
    pub(crate) job: JobArgs,
    #[command(flatten)]
    pub(crate) output: OutputArgs,
    #[command(flatten)]
    pub(crate) look: LookArgs,
    #[command(flatten)]
    pub(crate) machine: MachineArgs,
    #[command(flatten)]
    pub(crate) report: ReportArgs,
}

#[derive(Args)]
pub(crate) struct CalibrateArgs {
    /// The table to write
    #[arg(short, long, value_name = "TABLE")]
    pub(crate) output: PathBuf,
    /// The largest density to cover, in points per site; --sigma applies there [default: 0.18]
    #[arg(long, value_name = "RHO")]
    pub(crate) density: Option<f64>,
    /// The standard error to aim at, as a share of the density
    #[arg(long, default_value_t = 0.002)]
    pub(crate) precision: f64,
    #[command(flatten)]
    pub(crate) classes: ClassArgs,
    #[command(flatten)]
    pub(crate) chain: ChainArgs,
    #[command(flatten)]
    pub(crate) machine: MachineArgs,
    #[command(flatten)]
    pub(crate) report: ReportArgs,
}

#[derive(Args, Clone, Copy)]
pub(crate) struct ReportArgs {
    /// Print the summary as JSON on standard output, with every parameter explicit
    #[arg(long)]
    pub(crate) json: bool,
    /// Show no progress and no summary line
    #[arg(short, long)]
    pub(crate) quiet: bool,
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_grammar_is_consistent() {
        super::Command::command().debug_assert();
    }
}
