//! What the rings of a spectrum say: radial power, anisotropy and the spectral scores.

use crate::spectrum::Spectrum;

/// The edge of the low band, in cycles per mean spacing.
const LOW_BAND: f64 = 0.5;
/// The mean power that the quiet band stays under.
const QUIET: f64 = 0.1;
/// A ring with less power holds only the transform's rounding, which has no direction.
const NOISE_FLOOR: f64 = 1e-13;
/// The variance of fewer frequencies than this is too noisy to plot.
const MIN_PLOTTED_RING: f64 = 24.0;
const MAX_CURVE_POINTS: usize = 200;
const MAX_SHELLS: f64 = 1e6;

#[derive(Default)]
pub(crate) struct Radial {
    pub(crate) low_power: Option<f64>,
    pub(crate) quiet_band: Option<f64>,
    pub(crate) anisotropy_db: Option<f64>,
    pub(crate) power: Vec<[f64; 2]>,
    pub(crate) anisotropy: Vec<[f64; 2]>,
}

impl Radial {
    pub(crate) fn new(spectrum: &Spectrum) -> Self {
        let unit = spectrum.rings_per_unit;
        let mut rings = vec![Moments::default(); spectrum.rings()];
        let mut low = Moments::default();
        spectrum.for_each(|squared, power, weight| {
            let radius = squared.sqrt();
            if let Some(ring) = rings.get_mut((radius + 0.5) as usize) {
                ring.add(power, weight);
            }
            if radius < LOW_BAND * unit {
                low.add(power, weight);
            }
        });
        // Averaging n periodograms of an isotropic pattern leaves a relative variance of 1/n.
        let excess =
            |ring: &Moments| Some(ring.relative_variance()? * spectrum.periodograms as f64);
        let decibels = |ratio: f64| 10.0 * ratio.max(1e-10).log10();
        let worst = rings[(LOW_BAND * unit) as usize..].iter().filter_map(excess).reduce(f64::max);
        let steady = |ring: &Moments| excess(ring).filter(|_| ring.count >= MIN_PLOTTED_RING);
        let anisotropy = curve(&rings, unit, steady).into_iter().map(|[f, a]| [f, decibels(a)]);
        Self {
            low_power: low.mean(),
            quiet_band: Some(quiet_radius(spectrum) / unit),
            anisotropy_db: worst.map(decibels),
            power: curve(&rings, unit, Moments::mean),
            anisotropy: anisotropy.collect(),
        }
    }
}

/// A value of each ring against frequency, with neighbouring rings averaged if there are many.
fn curve(rings: &[Moments], unit: f64, value: impl Fn(&Moments) -> Option<f64>) -> Vec<[f64; 2]> {
    let points = rings.iter().enumerate().skip(1);
    let points: Vec<_> =
        points.filter_map(|(radius, ring)| Some([radius as f64 / unit, value(ring)?])).collect();
    let mean = |group: &[[f64; 2]]| {
        [0, 1].map(|axis| group.iter().map(|p| p[axis]).sum::<f64>() / group.len() as f64)
    };
    points.chunks(rings.len().div_ceil(MAX_CURVE_POINTS)).map(mean).collect()
}

/// The radius, in rings, of the largest disc whose mean power is quiet.
fn quiet_radius(spectrum: &Spectrum) -> f64 {
    // Shells of squared radius order the frequencies without a sort.
    let farthest = 2.0 * (spectrum.rings() as f64).powi(2);
    let thickness = (farthest / MAX_SHELLS).max(1.0);
    let mut shells = vec![Moments::default(); (farthest / thickness) as usize + 2];
    spectrum.for_each(|squared, power, weight| {
        shells[(squared / thickness + 0.5) as usize].add(power - QUIET, weight);
    });
    let (mut excess, mut last_quiet) = (0.0, 0);
    for (index, shell) in shells.iter().enumerate() {
        // A shell counts if the disc stays quiet with one typical frequency of it.
        if shell.mean().is_some_and(|typical| excess + typical < 0.0) {
            last_quiet = index;
        }
        excess += shell.sum;
    }
    (last_quiet as f64 * thickness).sqrt()
}

#[derive(Clone, Default)]
struct Moments {
    count: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    fn add(&mut self, value: f64, weight: f64) {
        self.count += weight;
        self.sum += weight * value;
        self.squares += weight * value * value;
    }

    fn mean(&self) -> Option<f64> {
        (self.count > 0.0).then(|| self.sum / self.count)
    }

    /// Absent for a silent ring, and for one that holds just a frequency and its mirror image.
    fn relative_variance(&self) -> Option<f64> {
        let mean = self.mean().filter(|&mean| mean > NOISE_FLOOR && self.count > 2.0)?;
        Some(self.squares / self.count / (mean * mean) - 1.0)
    }
}
