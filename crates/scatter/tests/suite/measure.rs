//! Scores of point sets, from all pairs.

pub(crate) fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// The distance from each point to the nearest other, where every axis repeats at `period`.
pub(crate) fn gaps_round<const D: usize>(points: &[[f64; D]], period: f64) -> Vec<f64> {
    let way = |a: [f64; D], b: [f64; D]| -> [f64; D] {
        std::array::from_fn(|axis| {
            (a[axis] - b[axis]).abs().min(period - (a[axis] - b[axis]).abs())
        })
    };
    let gap = |index: usize| {
        let others = points[..index].iter().chain(&points[index + 1..]);
        least(others.map(|&other| distance(way(points[index], other), [0.0; D])))
    };
    (0..points.len()).map(gap).collect()
}

pub(crate) fn gaps<const D: usize>(points: &[[f64; D]]) -> Vec<f64> {
    gaps_round(points, f64::INFINITY)
}

pub(crate) fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

/// The least and the mean gap, in spacings of the hexagonal packing of as many points on an area.
pub(crate) fn evenness<const D: usize>(points: &[[f64; D]], area: f64) -> (f64, f64) {
    let (gaps, unit) = (gaps(points), 1.0746 * (area / points.len() as f64).sqrt());
    (least(gaps.iter().copied()) / unit, gaps.iter().sum::<f64>() / gaps.len() as f64 / unit)
}
