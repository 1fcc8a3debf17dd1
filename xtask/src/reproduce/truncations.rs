//! How the sampler converges in its three truncations: D, I and R.

use anyhow::Result;
use bluegibbs::analysis::plot::{Panel, Plot, Series, Sheet};
use bluegibbs_dag::Resolution;
use bluegibbs_model::{Kernel, Truncation};
use rayon::prelude::*;

use super::Inputs;
use super::claim::{Claim, Findings, list, within};
use super::curve::{gap, greatest, mean};
use super::ensemble::{COUNT, Ensemble, Gibbs, SWEEP_RUNS, each, sweep};
use super::panels::{overlay, spectral, trend};

/// Spectra that differ by less look the same. Noise alone leaves about 0.02.
const SAME_SPECTRUM: f64 = 0.05;
/// A lower maximum is no principal peak.
const LOWEST_PEAK: f64 = 1.15;
/// Jacobi solves are slow. All caps share their seeds, so a few runs resolve the gaps between them.
const JACOBI_RUNS: u32 = 16;

fn sheet(title: &str, setting: &str, runs: u32) -> Sheet {
    Sheet::new(title)
        .subtitle(format!("σ = 6, p = 6, β = 20, ρ = 0.015, {setting}; {runs} runs each"))
}

pub(super) fn depth(inputs: &Inputs) -> Result<Findings> {
    let depths: Vec<f64> = (1..=9).map(f64::from).collect();
    let runs = sweep("D", &depths, inputs, |d| Ok(Gibbs { depth: d as u32, ..Gibbs::BASE }))?;
    let heights = each(&runs, Ensemble::height);
    let (fifth, last) = (heights[4], heights[8]);
    let claims = vec![
        Claim::new(
            "The peak rises as D goes from 1 to 9 (by 5% in all, and no step falls by 3%)",
            list(&heights, 2),
            last > 1.05 * heights[0] && heights.is_sorted_by(|a, b| *b > 0.97 * a),
        ),
        Claim::new(
            "It has converged by D = 5 (within 3% of D = 9)",
            format!("{:.1}% below", 100.0 * (1.0 - fifth / last)),
            within(0.03, fifth, last),
        )
        .stated_to_fail(),
    ];
    let around_peak = overlay(&runs).x_range(0.8..=1.4).y_range(0.7 * last..=1.1 * last);
    let by_depth = Plot::new("D", "power").series(trend("", &depths, &heights));
    let sheet = sheet("Depth D", "one α for each D", SWEEP_RUNS)
        .panel(Panel::plot("Radial power", overlay(&runs)))
        .panel(Panel::plot("Around the peak", around_peak))
        .panel(Panel::plot("Height of the peak", by_depth).caption("smoothed over five rings"));
    Ok(Findings { sheet, claims })
}

/// The radial power against cycles per spacing of the target density, whatever the real one.
fn power_at_target_spacing(run: &Ensemble) -> Vec<[f64; 2]> {
    let stretch = (run.report.scores().count / COUNT as f64).sqrt();
    run.power()
        .iter()
        .map(|&[f, power]| [f * stretch, power])
        .filter(|ring| ring[0] <= 2.0)
        .collect()
}

pub(super) fn iterations(inputs: &Inputs) -> Result<Findings> {
    let caps = [1, 2, 3, 4, 5, 6, 7, 11, 15, 20, 25, 50];
    let capped = |cap| Gibbs { resolution: Resolution::Jacobi(cap), ..Gibbs::BASE };
    let fields = capped(50).calibrate(inputs)?;
    let measure = |&cap: &u32| {
        Ensemble::of(format!("I = {cap}"), &capped(cap).draw(&fields, JACOBI_RUNS, inputs)?)
    };
    let runs = caps.par_iter().map(measure).collect::<Result<Vec<_>>>()?;
    let densities = each(&runs, |run| run.report.scores().count / COUNT as f64);
    let gaps = each(&runs, |run| gap(run.power(), runs[11].power()));
    // One clump left at I = 7 can add several hundredths to the gap of so few runs.
    let converged =
        |at: usize| within(0.02, densities[at], densities[11]) && gaps[at] < 2.0 * SAME_SPECTRUM;
    let figure = |at: usize| {
        let (cap, density, gap) = (caps[at], densities[at], gaps[at]);
        format!("I = {cap}: {density:.3} of the target density, gap {gap:.3}")
    };
    let first = power_at_target_spacing(&runs[0]);
    let band = |from: f64, to: f64| {
        mean(first.iter().filter(|r| (from..to).contains(&r[0])).map(|r| r[1]))
    };
    let (void, ring) = (band(0.0, 0.5), band(1.0, 1.25));
    let claims = vec![
        Claim::new(
            "I = 1 gives no void (power over 1), no ring (under 1.15) and a wrong density (by over 10%)",
            format!(
                "power {void:.0} in the void, {ring:.2} at the ring; {:.0} times the density",
                densities[0]
            ),
            void > 1.0 && ring < LOWEST_PEAK && !within(0.1, densities[0], 1.0),
        ),
        Claim::new(
            "The solve has converged from I = 7 on (density within 2% of I = 50, gap under 0.1)",
            format!("{}; {}", figure(5), figure(6)),
            (6..11).all(converged),
        ),
    ];
    let spectra = |title: &str, axes: Plot, runs: &[Ensemble]| {
        let lines = runs.iter().map(|run| Series::line(&run.label, power_at_target_spacing(run)));
        let plot = lines.fold(axes.level(1.0), Plot::series);
        Panel::plot(title, plot).caption("the spacing is that of the target density")
    };
    let by_cap = Plot::new("I", "density over the target").log_x().log_y().level(1.0);
    let sheet = sheet("Jacobi iterations I", "D = 5, α fixed at its value for I = 50", JACOBI_RUNS)
        .panel(spectra("Radial power, few iterations", spectral("power").log_y(), &runs[..5]))
        .panel(spectra("Radial power, more iterations", spectral("power"), &runs[5..]))
        .panel(Panel::plot("Density", by_cap.series(trend("", &caps.map(f64::from), &densities))));
    Ok(Findings { sheet, claims })
}

pub(super) fn radius(inputs: &Inputs) -> Result<Findings> {
    let radii = [1.0, 2.0, 3.0, 4.5, 6.0, 7.5, 9.0, 9.22];
    let cut = |radius| Gibbs { truncation: Truncation::Radius(radius), ..Gibbs::BASE };
    let runs = sweep("R", &radii, inputs, |radius| Ok(cut(radius)))?;
    let automatic = Gibbs::BASE.stencil()?;
    let whole = automatic.mass() + automatic.tail_mass();
    let captured = radii.iter().map(|&radius| Ok(cut(radius).stencil()?.mass() / whole));
    let captured = captured.collect::<Result<Vec<f64>>>()?;
    let heights = each(&runs, Ensemble::height);
    let gaps = each(&runs, |run| gap(run.power(), runs[7].power()));
    let claims = vec![
        Claim::new(
            "No peak forms at R = 1, 2 or 3 (under 1.15)",
            list(&heights[..3], 2),
            greatest(heights[..3].to_vec()) < LOWEST_PEAK,
        ),
        Claim::new(
            "R = 6 has a peak but has not converged (gap to R = 9.22 over 0.05)",
            format!("peak {:.2}, gap {:.3}", heights[4], gaps[4]),
            heights[4] > LOWEST_PEAK && gaps[4] > SAME_SPECTRUM,
        ),
        Claim::new(
            "R = 7.5 and 9 look like 9.22 (gap under 0.05)",
            list(&gaps[5..7], 3),
            greatest(gaps[5..7].to_vec()) < SAME_SPECTRUM,
        ),
        Claim::new(
            "R = 7.5 captures over 99.7% of the kernel's mass",
            format!("{:.2}%", 100.0 * captured[5]),
            captured[5] > 0.997,
        ),
        Claim::new(
            "The farthest weight over 10⁻⁶ lies at 9.22",
            format!("{:.3}", automatic.farthest()),
            (automatic.farthest() - 9.22).abs() < 0.005,
        ),
    ];
    let kernel = Kernel::new(Gibbs::BASE.scale, Gibbs::BASE.hardness)?;
    let weights = (0..=93).map(|step| f64::from(step) / 10.0).map(|r| [r, kernel.weight(r)]);
    let weights =
        Plot::new("distance or R (sites)", "share").series(Series::line("weight", weights));
    let lost: Vec<f64> = captured.iter().map(|share| 1.0 - share).collect();
    let sheet = sheet("Truncation radius R", "D = 5, one α for each R", SWEEP_RUNS)
        .panel(Panel::plot("Radial power", overlay(&runs)))
        .panel(Panel::plot(
            "Kernel",
            weights.clone().series(trend("captured mass", &radii, &captured)).x_range(0.0..=14.0),
        ))
        .panel(Panel::plot("Its tail", weights.series(trend("lost mass", &radii, &lost)).log_y()));
    Ok(Findings { sheet, claims })
}
