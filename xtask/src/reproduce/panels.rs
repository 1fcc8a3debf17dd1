//! The panels that several sheets share.

use bluegibbs::analysis::Measures;
use bluegibbs::analysis::plot::{Panel, Plot, Series, Sheet};

use super::ensemble::Ensemble;

/// Axes for a quantity against frequency.
pub(super) fn spectral(quantity: &str) -> Plot {
    Plot::new("frequency (cycles per mean spacing)", quantity).x_range(0.0..=2.0)
}

/// The radial power of every ensemble on shared axes.
pub(super) fn overlay(ensembles: &[Ensemble]) -> Plot {
    let line = |ensemble: &Ensemble| Series::line(&ensemble.label, ensemble.power().to_vec());
    ensembles.iter().map(line).fold(spectral("power").level(1.0), Plot::series)
}

/// A line with a marker at each pair of `xs` and `ys`.
pub(super) fn trend(label: &str, xs: &[f64], ys: &[f64]) -> Series {
    Series::line(label, xs.iter().zip(ys).map(|(&x, &y)| [x, y])).markers()
}

/// Draws one aspect of some measures, given their label.
pub(super) type Row<'a> = &'a dyn Fn(&str, &Measures) -> Panel;

pub(super) fn points(label: &str, measures: &Measures) -> Panel {
    measures.points_panel().title(label)
}

pub(super) fn spectrum(label: &str, measures: &Measures) -> Panel {
    measures.spectrum_panel().title(format!("{label}: spectrum"))
}

/// Radial power from 0 to `top`, so that a row shares its scale.
pub(super) fn radial(top: f64) -> impl Fn(&str, &Measures) -> Panel {
    move |label, measures| {
        let curve = Series::line("", measures.curves().radial_power.clone());
        let plot = spectral("power").level(1.0).y_range(0.0..=top).series(curve);
        Panel::plot(format!("{label}: radial power"), plot)
            .caption(format!("low power {:.3}", super::ensemble::low_power(measures)))
    }
}

pub(super) fn anisotropy(label: &str, measures: &Measures) -> Panel {
    let curve = Series::line("", measures.curves().anisotropy.clone());
    let plot = spectral("dB").level(0.0).y_include(-6.0).y_include(6.0).series(curve);
    Panel::plot(format!("{label}: anisotropy"), plot).caption("dashed is isotropic")
}

/// Fills `sheet` with a column for each ensemble.
pub(super) fn columns(sheet: Sheet, ensembles: &[Ensemble], rows: &[Row<'_>]) -> Sheet {
    let panels =
        rows.iter().flat_map(|row| ensembles.iter().map(|e| row(&e.label, e.report.all())));
    panels.fold(sheet.columns(ensembles.len()), Sheet::panel)
}
