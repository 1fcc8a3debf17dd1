//! The options that become [`Settings`].

use std::path::PathBuf;

use bluegibbs::io::Style;
use bluegibbs::{Boundary, Count, Quality, RelaxOptions, Settings, read_table};
use clap::Args;

use crate::Optionally;
use crate::values::{Radius, named, radius};

pub(crate) const MODEL: &str = "Model (the defaults suit nearly every use)";

/// The seed, the kernel and the truncations.
#[derive(Args, Clone)]
pub struct ChainArgs {
    /// The random seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The kernel's scale σ in sites; for an image, in its darkest part [default: 0.735 spacings]
    #[arg(long, alias = "sigma-min", help_heading = MODEL)]
    sigma: Option<f64>,
    /// The largest σ, in the lightest parts of an image [default: 32]
    #[arg(long, value_name = "SIGMA", help_heading = MODEL)]
    sigma_max: Option<f64>,
    /// The kernel's exponent p [default: 6]
    #[arg(long, value_name = "P", help_heading = MODEL)]
    hardness: Option<f64>,
    /// The repulsion β; inf is the hard-core limit [default: 20]
    #[arg(long, help_heading = MODEL)]
    beta: Option<f64>,
    /// The number of layers [default: 5; before a relaxation, 1; with --table, the table's]
    #[arg(long, value_name = "D", help_heading = MODEL)]
    depth: Option<u32>,
    /// Start from an empty lattice, not from independent points [default: true before a
    /// relaxation, unless --alpha, --beta, --sigma, --radius, --depth or --iterations is given]
    #[arg(long, value_name = "true|false", help_heading = MODEL)]
    empty_start: Option<bool>,
    /// The cap on Jacobi iterations in a layer [default: exact]
    #[arg(long, value_name = "I|exact", value_parser = iterations, help_heading = MODEL)]
    iterations: Option<Iterations>,
    /// Cut the kernel off at this radius in sites, instead of at --epsilon
    #[arg(long, value_name = "R", help_heading = MODEL)]
    radius: Option<f64>,
    /// Cut the kernel off at this weight [default: 1e-6]
    #[arg(long, value_name = "E", help_heading = MODEL)]
    epsilon: Option<f64>,
}

#[derive(Clone, Copy)]
struct Iterations(Option<u32>);

fn iterations(text: &str) -> Result<Iterations, &'static str> {
    match text {
        "exact" => Ok(Iterations(None)),
        _ => text
            .parse()
            .map(|cap| Iterations(Some(cap)))
            .map_err(|_| "expected a whole number, or exact"),
    }
}

impl ChainArgs {
    /// The settings that these alone give.
    pub fn settings(&self) -> Settings {
        Settings::new()
            .seed(self.seed)
            .with(self.sigma, Settings::scale)
            .with(self.sigma_max, Settings::largest_scale)
            .with(self.hardness, Settings::hardness)
            .with(self.beta, Settings::repulsion)
            .with(self.depth, Settings::depth)
            .with(self.empty_start, Settings::empty_start)
            .with(self.iterations.and_then(|cap| cap.0), Settings::iterations)
            .with(self.radius, Settings::radius)
            .with(self.epsilon, Settings::threshold)
    }
}

/// What `stipple` and `sample` share.
#[derive(Args, Clone)]
pub(crate) struct SettingsArgs {
    /// gibbs is the pure ensemble on the lattice; the others relax it [default: good]
    #[arg(long, value_parser = named(&[("gibbs", Quality::Gibbs), ("good", Quality::Good), ("best", Quality::Best)]))]
    quality: Option<Quality>,
    /// Whether --points is met exactly or on average [default: exact; for plan, expected]
    #[arg(long, value_parser = named(&[("exact", Count::Exact), ("expected", Count::Expected)]))]
    count: Option<Count>,
    /// What lies beyond the edges; periodic output tiles seamlessly, or wraps along one axis
    #[arg(long, default_value = "plane", value_parser = named(&[
        ("plane", Boundary::Plane), ("periodic", Boundary::Periodic), ("vacuum", Boundary::Vacuum), ("bath", Boundary::Bath),
        ("periodic-x", Boundary::PeriodicX), ("periodic-y", Boundary::PeriodicY),
    ]))]
    pub(crate) boundary: Boundary,
    /// No two points are closer than this, in the output's units; on a page, also 1.2mm
    #[arg(long, value_name = "R", value_parser = radius)]
    min_distance: Option<Radius>,
    /// No point lies within this distance of an edge, unless that wraps; on a page, also 2mm
    #[arg(long, value_name = "D", value_parser = radius)]
    pub(crate) inset: Option<Radius>,
    #[command(flatten)]
    chain: ChainArgs,
    /// The activity α, or one for each class [default: calibrated]
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true, help_heading = MODEL)]
    alpha: Vec<f64>,
    /// Take α from a table that `bluegibbs calibrate` made
    #[arg(long, help_heading = MODEL)]
    pub(crate) table: Option<PathBuf>,
    /// Use the presets of an earlier release; --json shows the number [default: the latest]
    #[arg(long, value_name = "N", help_heading = MODEL)]
    revision: Option<u32>,
    /// Points per lattice site where they are densest
    #[arg(long, value_name = "RHO", help_heading = MODEL)]
    lattice_density: Option<f64>,
    /// Draw a relaxed stipple's first points on squares of 2^N sites [default: by the image]
    #[arg(long, value_name = "N", help_heading = MODEL)]
    coarseness: Option<u32>,
    /// Whether inks fall independently and print over each other, or are kept apart [default: true]
    #[arg(long, value_name = "true|false", help_heading = MODEL)]
    overprint: Option<bool>,
    /// Change the relaxation, as in steps=32,width=0.9; --json shows every key
    #[arg(long, value_name = "KEY=VALUE,...", help_heading = MODEL)]
    relax: Option<RelaxOptions>,
}

impl SettingsArgs {
    /// The least distance in the units of a picture of this size.
    pub(crate) fn min_distance(
        &self,
        style: &Style,
        size: [f64; 2],
    ) -> bluegibbs::Result<Option<f64>> {
        self.min_distance.map(|it| it.in_units("a least distance", style, size)).transpose()
    }

    /// The same for the inset.
    pub(crate) fn inset(&self, style: &Style, size: [f64; 2]) -> bluegibbs::Result<Option<f64>> {
        self.inset.map(|it| it.in_units("an inset", style, size)).transpose()
    }

    /// The settings, where `quality` and `count` apply unless they were given.
    pub(crate) fn settings(
        &self,
        quality: Quality,
        count: Count,
        detail: Option<f64>,
    ) -> bluegibbs::Result<Settings> {
        Ok((self.chain.settings())
            .quality(self.quality.unwrap_or(quality))
            .count(self.count.unwrap_or(count))
            .activities(self.alpha.clone())
            .with(self.table.as_ref().map(read_table).transpose()?, Settings::table)
            .with(self.revision, Settings::revision)
            .with(self.coarseness, Settings::coarseness)
            .with(self.overprint, Settings::overprint)
            .with(self.lattice_density, Settings::lattice_density)
            .relax(self.relax.unwrap_or_default().with(detail, RelaxOptions::detail)))
    }
}
