//! Numbers read off curves: peaks, troughs, gaps and straight-line fits.

/// The highest point of a radial spectrum, and the lowest power beyond it.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub(super) frequency: f64,
    pub(super) height: f64,
    pub(super) trough: f64,
}

impl Peak {
    /// Rings are first averaged with two neighbours on each side, since the highest of many noisy
    /// rings overstates a peak. A curve of under five rings gives NaN, which passes no test.
    pub(super) fn of(curve: &[[f64; 2]]) -> Self {
        const WEIGHTS: [f64; 5] = [1.0, 2.0, 3.0, 2.0, 1.0];
        let smooth = |rings: &[[f64; 2]]| {
            [rings[2][0], rings.iter().zip(WEIGHTS).map(|(ring, w)| ring[1] * w / 9.0).sum()]
        };
        let curve: Vec<[f64; 2]> = curve.windows(WEIGHTS.len()).map(smooth).collect();
        let Some(top) = (0..curve.len()).max_by(|&a, &b| curve[a][1].total_cmp(&curve[b][1]))
        else {
            return Self { frequency: f64::NAN, height: f64::NAN, trough: f64::NAN };
        };
        let height = curve[top][1];
        // The highest ring of a broad peak wanders; the centre of its top tenth does not.
        let cap = |ring: &[f64; 2]| (ring[1] - 0.9 * height).max(0.0);
        let frequency = mean(curve.iter().map(|r| r[0] * cap(r))) / mean(curve.iter().map(cap));
        Self { frequency, height, trough: least(curve[top..].iter().map(|ring| ring[1])) }
    }
}

pub(super) fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().min_by(f64::total_cmp).unwrap_or(f64::NAN)
}

pub(super) fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().max_by(f64::total_cmp).unwrap_or(f64::NAN)
}

pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (count, sum) = values.into_iter().fold((0.0, 0.0), |(n, sum), v| (n + 1.0, sum + v));
    sum / count
}

/// The root mean square difference of two spectra of the same domain, ring by ring.
pub(super) fn gap(a: &[[f64; 2]], b: &[[f64; 2]]) -> f64 {
    mean(a.iter().zip(b).map(|(a, b)| (a[1] - b[1]).powi(2))).sqrt()
}

/// The least-squares line through some points.
pub(super) struct Fit {
    pub(super) slope: f64,
    pub(super) intercept: f64,
    pub(super) correlation: f64,
}

impl Fit {
    pub(super) fn of(points: &[[f64; 2]]) -> Self {
        let centre = [0, 1].map(|axis| mean(points.iter().map(|point| point[axis])));
        let moment = |a: usize, b: usize| {
            mean(points.iter().map(|p| (p[a] - centre[a]) * (p[b] - centre[b])))
        };
        let slope = moment(0, 1) / moment(0, 0);
        let correlation = moment(0, 1) / (moment(0, 0) * moment(1, 1)).sqrt();
        Self { slope, intercept: centre[1] - slope * centre[0], correlation }
    }

    pub(super) fn r_squared(&self) -> f64 {
        self.correlation * self.correlation
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wave_has_its_crest_and_the_trough_after_it() {
        let wave = (1..190).map(|i| f64::from(i) / 100.0);
        let wave: Vec<_> = wave.map(|f| [f, 1.0 + (f * std::f64::consts::PI).sin()]).collect();
        let peak = Peak::of(&wave);
        assert!((peak.frequency - 0.5).abs() < 1e-9);
        assert!((peak.height - 2.0).abs() < 0.01 && peak.trough < 0.01);
        assert!(Peak::of(&wave[..4]).height.is_nan());
    }

    #[test]
    fn a_fit_matches_the_closed_form() {
        let fit = Fit::of(&[[0.0, 1.0], [1.0, 3.0], [2.0, 2.0]]);
        let errors = [fit.slope - 0.5, fit.intercept - 1.5, fit.r_squared() - 0.25];
        assert!(errors.iter().all(|error| error.abs() < 1e-12), "{errors:?}");
    }
}
