//! How far random chains of reads stray from a tile.

use anyhow::Result;
use bluegibbs::analysis::plot::{Panel, Plot, Series, Sheet};
use bluegibbs_dag::{ChainLengths, Tracer};

use super::Inputs;
use super::claim::{Claim, Findings, list};
use super::ensemble::Gibbs;
use super::halo::{TILE, TORUS};

const CHAINS: u64 = 1 << 23;
const SHARES: [f64; 6] = [0.5, 0.95, 0.99, 0.995, 0.999, 0.9999];
/// The paper's distance at each of these shares.
const PAPER: [f64; 6] = [0.0, 1.0, 6.0, 8.0, 12.8, 18.0];

fn quantiles(lengths: &ChainLengths) -> [f64; 6] {
    SHARES.map(|share| lengths.quantile(share) as f64)
}

/// The share of the chains that stray farther than each distance.
fn tail(label: &str, lengths: &ChainLengths) -> Series {
    let beyond = |distance: usize| lengths.counts()[distance + 1..].iter().sum::<u64>() as f64;
    Series::line(label, (0..lengths.max()).map(|d| [d as f64, beyond(d) / CHAINS as f64]))
}

pub(super) fn run(inputs: &Inputs) -> Result<Findings> {
    let chain = Gibbs::TILED.chain(inputs.seed(0))?;
    let tracer = Tracer::new(&chain, TILE as u32, TORUS as u32)?;
    let (uniform, weighted) =
        rayon::join(|| tracer.trace(CHAINS), || tracer.clone().weighted(true).trace(CHAINS));
    let (uniform, weighted) = (uniform?, weighted?);
    let certified = chain.cone_radius().unwrap_or(0) as usize;

    let near = |(ours, paper): (f64, f64)| (ours - paper).abs() <= 2.0;
    let claims = vec![
        Claim::new(
            "50, 95, 99, 99.5, 99.9 and 99.99% of chains stay within 0, 1, 6, 8, 12.8 and 18 sites \
             (each within 2, by either way of stepping)",
            format!(
                "weighted steps: {}; uniform steps: {}",
                list(&quantiles(&weighted), 0),
                list(&quantiles(&uniform), 0)
            ),
            [&weighted, &uniform].iter().any(|l| quantiles(l).into_iter().zip(PAPER).all(near)),
        ),
        Claim::new(
            "The longest chain, 39, is far inside the certified halo of 600 (under a quarter)",
            format!(
                "weighted {}, uniform {}, certified {certified}",
                weighted.max(),
                uniform.max()
            ),
            certified == 600 && 4 * weighted.max().max(uniform.max()) < certified,
        ),
    ];

    let paper = PAPER.into_iter().zip(SHARES).skip(1).map(|(sites, share)| [sites, 1.0 - share]);
    let plot = Plot::new("distance from the tile (sites)", "share of chains that go farther")
        .series(tail("weighted", &weighted))
        .series(tail("uniform", &uniform))
        .series(Series::scatter("paper", paper));
    let row = |at: usize| {
        let [a, b, c] =
            [PAPER, quantiles(&weighted), quantiles(&uniform)].map(|q| q[at].to_string());
        [format!("{}", SHARES[at]), a, b, c]
    };
    let header = ["quantile", "paper", "weighted", "uniform"].map(String::from);
    let sheet = Sheet::new("Dependency chains")
        .subtitle(format!(
            "σ = 6.2, p = 6, R = 15, D = 2, I = 20; 2²³ chains; tile {TILE}, torus {TORUS}"
        ))
        .panel(Panel::plot("Tail", plot.log_y()))
        .panel(Panel::table(
            "Distance in sites",
            [header].into_iter().chain((0..SHARES.len()).map(row)),
        ));
    Ok(Findings { sheet, claims })
}
