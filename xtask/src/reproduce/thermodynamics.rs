//! What the model's parameters do to the spectrum: β, σ and p.

use anyhow::Result;
use bluegibbs::analysis::plot::{Panel, Sheet};

use super::claim::{Claim, Findings, list, within};
use super::curve::{greatest, least};
use super::ensemble::{Ensemble, Gibbs, SWEEP_RUNS, each, sweep};
use super::{Inputs, panels};

pub(super) fn repulsion(inputs: &Inputs) -> Result<Findings> {
    let betas = [4.0, 6.3, 10.0, 20.0, 50.0];
    let runs = sweep("β", &betas, inputs, |repulsion| Ok(Gibbs { repulsion, ..Gibbs::BASE }))?;
    let (low, heights) = (each(&runs, Ensemble::low_power), each(&runs, Ensemble::height));
    let spacing = each(&runs, |run| run.report.scores().mean_distance.unwrap_or(f64::NAN));
    let claims = vec![
        Claim::new(
            "A larger β deepens the void (low power falls at each step to 20, and is lower at 50 than at 6.3)",
            format!("at β = 4, 6.3, 10, 20, 50: {}", list(&low, 3)),
            low[..4].is_sorted_by(|a, b| a > b) && low[4] < low[1],
        ),
        Claim::new(
            "The points grow more even all the way to 50 (the mean distance to the nearest rises at each step)",
            list(&spacing, 3),
            spacing.is_sorted_by(|a, b| a < b),
        ).stated_to_fail(),
        Claim::new(
            "The peak is no measure of order: it is as high at β = 50 as at 6.3 (within 15%)",
            format!("peaks {}", list(&heights, 2)),
            within(0.15, heights[4], heights[1]),
        ),
    ];
    let sheet = Sheet::new("Repulsion β").subtitle(format!(
        "σ = 6, p = 6, D = 5, ρ = 0.015; {SWEEP_RUNS} runs and one α for each β"
    ));
    let radial = panels::radial(1.15 * greatest(heights));
    let rows: [panels::Row<'_>; 4] =
        [&panels::points, &panels::spectrum, &radial, &panels::anisotropy];
    Ok(Findings { sheet: panels::columns(sheet, &runs, &rows), claims })
}

/// `gibbs` with the β that gives it the base setting's β·f_pack.
fn at_base_strength(gibbs: Gibbs) -> Result<Gibbs> {
    let strength = Gibbs::BASE.repulsion * Gibbs::BASE.stencil()?.mass();
    Ok(Gibbs { repulsion: strength / gibbs.stencil()?.mass(), ..gibbs })
}

pub(super) fn kernel(inputs: &Inputs) -> Result<Findings> {
    let scales = sweep("σ", &[4.0, 5.0, 6.0, 7.0, 8.0], inputs, |scale| {
        at_base_strength(Gibbs { scale, ..Gibbs::BASE })
    })?;
    let exponents = sweep("p", &[2.0, 3.0, 4.0, 5.0, 6.0], inputs, |hardness| {
        at_base_strength(Gibbs { hardness, ..Gibbs::BASE })
    })?;
    let frequencies = each(&scales, |run| run.peak().frequency);
    let [by_scale, by_exponent] = [&scales, &exponents].map(|runs| each(runs, Ensemble::height));
    let troughs = each(&exponents, |run| run.peak().trough);
    let claims = vec![
        Claim::new(
            "The peak moves to lower frequency as σ goes from 4 to 8 (at each step)",
            list(&frequencies, 2),
            frequencies.is_sorted_by(|a, b| a > b),
        ),
        Claim::new(
            "σ leaves the peak's shape much the same (heights within a factor of 1.5)",
            list(&by_scale, 2),
            greatest(by_scale.clone()) < 1.5 * least(by_scale),
        ).stated_to_fail(),
        Claim::new(
            "The peak sharpens as p goes from 2 to 6 (10% higher at 6 than at 2)",
            list(&by_exponent, 2),
            by_exponent[4] > 1.1 * by_exponent[0],
        ),
        Claim::new(
            "A larger p makes the trough after the peak shallower (more power there at 6 than at 2)",
            list(&troughs, 2),
            troughs[4] > troughs[0],
        ).stated_to_fail(),
    ];
    let sheet = Sheet::new("Kernel scale σ and hardness p")
        .subtitle(format!(
            "β·f_pack as at σ = 6, p = 6, β = 20; D = 5, ρ = 0.015; {SWEEP_RUNS} runs each"
        ))
        .panel(Panel::plot("Radial power at p = 6", panels::overlay(&scales)))
        .panel(Panel::plot("Radial power at σ = 6", panels::overlay(&exponents)));
    Ok(Findings { sheet, claims })
}
