//! An axis: its range, its ticks and their labels.

/// Values beyond this are left out, so that ranges cannot overflow.
const LARGEST: f64 = 1e150;

/// What the caller asked of an axis.
#[derive(Clone, Debug, Default)]
pub(super) struct Axis {
    pub(super) label: String,
    pub(super) log: bool,
    pub(super) range: Option<[f64; 2]>,
    pub(super) include: Vec<f64>,
}

impl Axis {
    /// The scale that shows `values`, unless a usable range was given.
    pub(super) fn scale(&self, values: impl Iterator<Item = f64>) -> Scale {
        let mut scale = Scale { log: self.log, low: 0.0, high: 1.0 };
        let given = self.range.and_then(|[a, b]| Some((scale.warp(a)?, scale.warp(b)?)));
        if let Some((low, high)) = given.filter(|&(low, high)| is_wide(low, high)) {
            return Scale { low, high, ..scale };
        }
        let values = values.chain(self.include.iter().copied()).filter_map(|v| scale.warp(v));
        let bounds = values.map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        if let Some((low, high)) = bounds {
            let pad =
                if is_wide(low, high) { 0.05 * (high - low) } else { 0.5 * low.abs().max(1.0) };
            scale.low = if low == 0.0 && !self.log { 0.0 } else { low - pad };
            scale.high = high + pad;
        }
        scale
    }
}

fn is_wide(low: f64, high: f64) -> bool {
    high - low > 1e-12 * low.abs().max(1.0 / LARGEST)
}

/// A range of values, or of their logarithms.
pub(super) struct Scale {
    log: bool,
    low: f64,
    high: f64,
}

impl Scale {
    fn warp(&self, value: f64) -> Option<f64> {
        Some(if self.log { value.log10() } else { value }).filter(|v| v.abs() < LARGEST)
    }

    /// Where a value lies, from 0 to 1 within the range.
    pub(super) fn share(&self, value: f64) -> Option<f32> {
        Some(((self.warp(value)? - self.low) / (self.high - self.low)).clamp(-1e3, 1e3) as f32)
    }

    /// The share and the label of each tick.
    pub(super) fn ticks(&self) -> Vec<(f32, String)> {
        let span = self.high - self.low;
        let ticks = if !self.log {
            even_ticks(self.low, self.high)
        } else if span < 0.8 {
            even_ticks(10f64.powf(self.low), 10f64.powf(self.high))
        } else {
            let multiples: &[f64] = if span < 2.2 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let stride = (span / 7.0).ceil() as i32;
            let decades = (self.low.floor() as i32..=self.high as i32).filter(|d| d % stride == 0);
            let label = |multiple: f64, decade: i32| match decade {
                -3..=3 if span < 4.0 => decimal(multiple * 10f64.powi(decade), decade),
                _ => scientific(multiple, 0, decade),
            };
            let tick = |d: i32| multiples.iter().map(move |&m| (m * 10f64.powi(d), label(m, d)));
            decades.flat_map(tick).collect()
        };
        let placed =
            ticks.into_iter().filter_map(|(value, label)| Some((self.share(value)?, label)));
        placed.filter(|(share, _)| (-1e-4..=1.0001).contains(share)).collect()
    }
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn even_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let rough = (high - low) / 7.0;
    let decade = rough.log10().floor().clamp(-300.0, 300.0) as i32;
    let steps = [(1.0, decade), (2.0, decade), (5.0, decade)];
    let fitting = steps.into_iter().find(|&(multiple, d)| multiple * 10f64.powi(d) >= rough);
    let (multiple, decade) = fitting.unwrap_or((1.0, decade + 1));
    let step = multiple * 10f64.powi(decade);
    let leading = low.abs().max(high.abs()).log10().floor() as i32;
    let tick = |index: i32| {
        let value = ((low / step).floor() + f64::from(index)) * step + 0.0;
        let label = match leading {
            _ if value == 0.0 => "0".into(),
            -3..=4 => decimal(value, decade),
            _ => scientific(value / 10f64.powi(leading), decade - leading, leading),
        };
        (value, label)
    };
    (0..10).map(tick).collect()
}

/// `value` with the digits down to the power of ten `last`.
fn decimal(value: f64, last: i32) -> String {
    format!("{value:.0$}", (-last).max(0) as usize).replace('-', "−")
}

fn scientific(mantissa: f64, last: i32, exponent: i32) -> String {
    let raise = |c: char| c.to_digit(10).and_then(|d| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(d as usize));
    let raised: String = exponent.to_string().chars().map(|c| raise(c).unwrap_or('⁻')).collect();
    match decimal(mantissa, last).as_str() {
        "1" => format!("10{raised}"),
        mantissa => format!("{mantissa}·10{raised}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(log: bool, range: [f64; 2]) -> String {
        let scale = Axis { log, range: Some(range), ..Axis::default() }.scale(std::iter::empty());
        scale.ticks().into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_inside_the_range() {
        assert_eq!(labels(false, [0.0, 2.0]), "0 0.5 1.0 1.5 2.0");
        assert_eq!(labels(false, [-6.5, 6.5]), "−6 −4 −2 0 2 4 6");
        assert_eq!(labels(false, [0.0, 2e6]), "0 0.5·10⁶ 1.0·10⁶ 1.5·10⁶ 2.0·10⁶");
        assert_eq!(labels(true, [4.0, 50.0]), "5 10 20 50");
        assert_eq!(labels(true, [1e-5, 2.0]), "10⁻⁵ 10⁻⁴ 10⁻³ 10⁻² 10⁻¹ 10⁰");
    }
}
