//! The homogeneous sampler beside other methods.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bluegibbs::analysis::plot::{Panel, Sheet};
use bluegibbs::analysis::{Analysis, Measures, PointSet};
use bluegibbs::{Quality, Settings};
use rayon::prelude::*;

use super::claim::{Claim, Findings, list};
use super::curve::{greatest, mean};
use super::ensemble::{COUNT, Ensemble, Gibbs, each};
use super::{Inputs, panels, peers};

const RUNS: u32 = 50;
/// With our five methods, these fill the widest sheet.
const MAX_FOLDERS: usize = 11;

pub(super) fn run(inputs: &Inputs) -> Result<Findings> {
    ensure!(inputs.against.len() <= MAX_FOLDERS, "--against takes at most {MAX_FOLDERS} folders");
    let foreign = inputs.against.iter().map(|folder| {
        read_folder(folder).with_context(|| format!("cannot compare with {}", folder.display()))
    });
    let foreign = foreign.collect::<Result<Vec<_>>>()?;
    let peer = |label: &str, draw: fn(u64) -> Vec<[f64; 2]>| {
        let sets = (0..RUNS).into_par_iter().map(|run| PointSet::new(draw(inputs.seed(run))));
        Ensemble::of(label, &sets.collect::<Result<Vec<_>, _>>()?)
    };
    let good = Settings::new().quality(Quality::Good);
    let methods = [
        Gibbs::BASE.measure("Ours, gibbs".into(), RUNS, inputs)?,
        Ensemble::sampled("Ours, good", (COUNT, 1), good, RUNS, inputs)?,
        peer("Dart throwing", peers::dart_throwing)?,
        peer("Lloyd", peers::lloyd)?,
        peer("White noise", peers::white_noise)?,
    ];
    let claims = claims(&methods);
    let methods: Vec<Ensemble> = methods.into_iter().chain(foreign).collect();
    let table = table(&methods);
    for row in table.iter().filter(|_| !inputs.against.is_empty()) {
        println!(
            "{:<16}{}",
            row[0],
            row[1..].iter().map(|c| format!("{c:>15}")).collect::<String>()
        );
    }
    Ok(Findings { sheet: sheet(&methods, table), claims })
}

/// The visible files of a folder. Their domain and its edges are inferred.
fn read_folder(folder: &Path) -> Result<Ensemble> {
    let entries = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<Result<Vec<PathBuf>>>()?;
    let name = |path: &Path| path.file_name().unwrap_or(path.as_os_str()).display().to_string();
    paths.retain(|path| path.is_file() && !name(path).starts_with('.'));
    paths.sort();
    ensure!(!paths.is_empty(), "it holds no files");
    let read = |path: &PathBuf| {
        let set =
            File::open(path).map_err(Into::into).and_then(|file| anyhow::Ok(PointSet::read(file)?));
        set.with_context(|| format!("cannot read {}", name(path)))
    };
    let report = Analysis::new().report(&paths.iter().map(read).collect::<Result<Vec<_>>>()?)?;
    Ok(Ensemble { label: name(folder), report })
}

fn hexagons(method: &Ensemble) -> f64 {
    method.report.scores().hexagons.unwrap_or(f64::NAN)
}

/// The mean anisotropy in dB of the rings around the principal peak.
fn anisotropy(method: &Ensemble) -> f64 {
    let rings = method.report.all().curves().anisotropy.iter();
    mean(rings.filter(|ring| (0.9..=1.2).contains(&ring[0])).map(|ring| ring[1]))
}

fn claims(methods: &[Ensemble; 5]) -> Vec<Claim> {
    let [gibbs, good, darts, lloyd, _] = methods;
    let in_order = |number: fn(&Ensemble) -> f64| [darts, gibbs, lloyd].map(number);
    let (heights, shares) = (in_order(Ensemble::height), in_order(hexagons));
    let decibels = in_order(anisotropy);
    let ordered =
        |values: &[f64], decimals| format!("darts, gibbs, Lloyd: {}", list(values, decimals));
    vec![
        Claim::new(
            "The Gibbs sample is blue noise, like dart throwing and Lloyd (low power under 0.15, peak over 1.5)",
            format!(
                "low power of gibbs, good, darts, Lloyd, white noise: {}; peak of gibbs {:.2}",
                list(&each(methods, Ensemble::low_power), 4),
                gibbs.height()
            ),
            methods[..4].iter().all(|method| method.low_power() < 0.15 && method.height() > 1.5),
        ),
        Claim::new(
            "Lloyd has the highest peak (by 10%)",
            ordered(&heights, 2),
            heights[2] > 1.1 * heights[0].max(heights[1]),
        ),
        Claim::new(
            "The Gibbs sample has a sharper ring than dart throwing (peak higher by 5%)",
            ordered(&heights, 2),
            heights[1] > 1.05 * heights[0],
        ),
        Claim::new(
            "The Gibbs sample and dart throwing are isotropic (within 1.5 dB around the peak)",
            format!(
                "darts, gibbs: {} dB; good: {:.1} dB",
                list(&decibels[..2], 1),
                anisotropy(good)
            ),
            decibels[..2].iter().all(|decibels| decibels.abs() < 1.5),
        ),
        Claim::new(
            "Lloyd stays anisotropic after 50 runs are averaged (over 1.5 dB around the peak)",
            format!("{:.1} dB", decibels[2]),
            decibels[2] > 1.5,
        ),
        Claim::new(
            "Lloyd has the most points with six neighbours, and dart throwing the fewest",
            ordered(&shares, 3),
            shares.is_sorted(),
        ),
    ]
}

fn table(methods: &[Ensemble]) -> Vec<Vec<String>> {
    let header = ["", "points", "low power", "peak", "anisotropy dB", "six neighbours", "edges"];
    let row = |method: &Ensemble| {
        vec![
            method.label.clone(),
            format!("{:.0}", method.report.scores().count),
            format!("{:.1e}", method.low_power()),
            format!("{:.2}", method.height()),
            format!("{:.1}", anisotropy(method)),
            format!("{:.3}", hexagons(method)),
            format!("{:?}", method.report.domain().edges).to_lowercase(),
        ]
    };
    std::iter::once(header.map(String::from).to_vec()).chain(methods.iter().map(row)).collect()
}

fn sheet(methods: &[Ensemble], table: Vec<Vec<String>>) -> Sheet {
    let sheet = Sheet::new("Homogeneous blue noise beside other methods").subtitle(format!(
        "{RUNS} runs of {COUNT} points on a 256×256 torus; gibbs has σ = 6, p = 6, β = 20, D = 5"
    ));
    let radial = panels::radial(1.25 * greatest(methods[..5].iter().map(Ensemble::height)));
    let plate =
        |label: &str, m: &Measures| m.zone_plate_panel().title(format!("{label}: zone plate"));
    let valence = |label: &str, m: &Measures| m.valence_panel().title(format!("{label}: valence"));
    let rows: [panels::Row<'_>; 6] =
        [&panels::points, &panels::spectrum, &radial, &panels::anisotropy, &plate, &valence];
    panels::columns(sheet, methods, &rows)
        .panel(Panel::plot("Radial power, logarithmic", panels::overlay(methods).log_y()).span(2))
        .panel(Panel::table("Scores", table).span(3))
}
