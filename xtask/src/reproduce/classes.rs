//! Two and five classes, each of them and their union blue noise.

use anyhow::Result;
use bluegibbs::analysis::Measures;
use bluegibbs::analysis::plot::{Colour, Panel, Plot, Series, Sheet};
use bluegibbs::{Count, Quality, Settings};

use super::claim::{Claim, Findings};
use super::curve::{Peak, greatest, least};
use super::ensemble::{Ensemble, Gibbs, SIDE, low_power};
use super::{Inputs, panels};

const RUNS: u32 = 20;
const POINTS: usize = 2000;
const COUPLING: f64 = 0.2;

/// The highest low power and the lowest peak of some spectra.
fn worst(spectra: &[Measures]) -> (f64, f64) {
    let heights = spectra.iter().map(|measures| Peak::of(&measures.curves().radial_power).height);
    (greatest(spectra.iter().map(low_power)), least(heights))
}

fn claim(statement: &'static str, gibbs: &Ensemble, good: &Ensemble) -> Claim {
    let (union, class) = ((gibbs.low_power(), gibbs.height()), worst(gibbs.report.classes()));
    let figure = format!(
        "union: low power {:.3}, peak {:.2}, mean distance {:.2}; worst class: {:.3}, {:.2}; \
         low power at good: {:.3} and {:.3}",
        union.0,
        union.1,
        gibbs.report.scores().mean_distance.unwrap_or(f64::NAN),
        class.0,
        class.1,
        good.low_power(),
        worst(good.report.classes()).0
    );
    Claim::new(statement, figure, [union, class].iter().all(|&(low, peak)| low < 0.5 && peak > 1.1))
}

fn row(ensemble: &Ensemble) -> [Panel; 6] {
    let Ensemble { label, report } = ensemble;
    let (union, first) = (report.all(), &report.classes()[0]);
    let lines =
        report.classes().iter().map(|class| Series::line("", class.curves().radial_power.clone()));
    let plot = lines
        .fold(panels::spectral("power").level(1.0), Plot::series)
        .series(Series::line("", ensemble.power().to_vec()).colour(Colour::INK));
    [
        report.points_panel().title(label),
        panels::points("First class", first),
        panels::spectrum("Union", union),
        panels::spectrum("First class", first),
        Panel::plot("Radial power", plot).caption("black is the union; each in its own spacing"),
        panels::anisotropy("Union", union),
    ]
}

pub(super) fn run(inputs: &Inputs) -> Result<Findings> {
    let mut sheet = Sheet::new("Two and five classes").columns(6).subtitle(format!(
        "{RUNS} runs of {POINTS} points on a torus; gibbs has γ = {COUPLING} and σ = 6 or 7.5, and good has every default"
    ));
    let mut claims = Vec::new();
    for (classes, scale, statement) in [
        (
            2,
            6.0,
            "Two classes and their union each have a void and a ring (low power under 0.5, peak over 1.1)",
        ),
        (5, 7.5, "So do five classes and their union"),
    ] {
        let sampled = |name: &str, settings| {
            Ensemble::sampled(
                &format!("{classes} classes, {name}"),
                (POINTS, classes),
                settings,
                RUNS,
                inputs,
            )
        };
        let pure = Settings::new()
            .quality(Quality::Gibbs)
            .count(Count::Expected)
            .lattice_density(POINTS as f64 / (SIDE * SIDE))
            .scale(scale)
            .hardness(Gibbs::BASE.hardness)
            .repulsion(Gibbs::BASE.repulsion)
            .depth(Gibbs::BASE.depth)
            .coupling(COUPLING);
        let (gibbs, good) = (sampled("gibbs", pure)?, sampled("good", Settings::new())?);
        claims.push(claim(statement, &gibbs, &good));
        sheet = row(&gibbs).into_iter().chain(row(&good)).fold(sheet, Sheet::panel);
    }
    Ok(Findings { sheet, claims })
}
