//! The panels that show a mask, and their order on its sheet.

use super::MaskReport;
use super::spectrum::Spectrum;
use crate::Raster;
use crate::plot::{Colours, Panel, Plot, Series, Sheet};

/// The tones whose spectra are drawn, in 256ths.
const DRAWN: [usize; 2] = [16, 128];
/// The sizes in pixels that fill their panels at a whole magnification.
const CORNER: usize = 120;
const RAMP: [usize; 2] = [1020, 240];

#[derive(Clone, Debug)]
pub(super) struct Pictures {
    /// The mask, then spectra.
    panels: Vec<Panel>,
    ramp: Panel,
}

impl Pictures {
    pub(super) fn new(mask: &Raster, thresholds: &[f32], greys: Option<&Spectrum>) -> Self {
        let tiled =
            |x: usize, y: usize| mask.values()[y % mask.height() * mask.width() + x % mask.width()];
        // The middle of the picture is where four tiles meet.
        let back = |at: usize, side: usize| at + side - CORNER / 2 % side;
        let corner = Raster::from_fn(CORNER, CORNER, |x, y| {
            let value = tiled(back(x, mask.width()), back(y, mask.height()));
            thresholds.partition_point(|&threshold| threshold <= value) as f32
        });
        let ramp = Raster::from_fn(RAMP[0], RAMP[1], |x, y| {
            f32::from(tiled(x, y) < thresholds[x * thresholds.len() / RAMP[0]])
        });
        let corner = Panel::image("Mask", &corner, Colours::Grey, 0.0..=256.0)
            .caption("four tiles meet in the middle");
        let greys = greys.map(|greys| spectrum_panel("Spectrum of the greys".into(), greys));
        Self {
            panels: [corner].into_iter().chain(greys).collect(),
            ramp: Panel::image("Dithered ramp", &ramp, Colours::Grey, 0.0..=1.0)
                .caption("the first mask, tiled")
                .span(4),
        }
    }

    pub(super) fn add(&mut self, tone: usize, spectrum: &Spectrum) {
        if DRAWN.contains(&tone) {
            self.panels
                .push(spectrum_panel(format!("Spectrum at tone 1/{}", 256 / tone), spectrum));
        }
    }
}

fn spectrum_panel(title: String, spectrum: &Spectrum) -> Panel {
    Panel::image(title, &spectrum.picture(), Colours::Heat, 0.0..=4.0)
        .caption("−½ to ½ cycles a pixel")
        .colour_bar()
}

pub(super) fn compose(report: &MaskReport, title: &str) -> Sheet {
    let radial = Series::line("", report.curves.radial_power.clone());
    let radial = Plot::new("frequency (cycles a pixel)", "power").level(1.0).log_y().series(radial);
    let low = Series::line("", report.curves.low_power.clone()).markers();
    let low =
        Plot::new("tone", "low-frequency power").x_range(0.0..=1.0).y_include(0.0).series(low);
    let panels = report.pictures.panels.iter().cloned().chain([
        report.pictures.ramp.clone(),
        Panel::plot("Radial power of the greys", radial).caption("dashed is white noise"),
        Panel::plot("Noise by tone", low).caption("white noise is 1"),
        Panel::table("Scores", report.score_table()).span(2),
    ]);
    panels.fold(Sheet::new(title).subtitle(report.summary()), Sheet::panel)
}
