//! Plain measures of points in the unit square.

use std::f64::consts::TAU;

/// The mean power below half a cycle per mean spacing, on the torus. White noise has 1.
pub(crate) fn low_power(points: &[[f64; 2]]) -> f64 {
    let count = points.len() as f64;
    let reach = (0.5 * count.sqrt()) as i32;
    let half_plane = (0..=reach).flat_map(|u| (-reach..=reach).map(move |v| (u, v)));
    let low =
        half_plane.filter(|&(u, v)| (u, v) > (0, 0) && f64::from(u * u + v * v) < count / 4.0);
    let power = |(u, v): (i32, i32)| {
        let waves =
            points.iter().map(|[x, y]| (TAU * (f64::from(u) * x + f64::from(v) * y)).sin_cos());
        let (sin, cos) = waves.fold((0.0, 0.0), |sum, wave| (sum.0 + wave.0, sum.1 + wave.1));
        (sin * sin + cos * cos) / count
    };
    let powers: Vec<f64> = low.map(power).collect();
    powers.iter().sum::<f64>() / powers.len() as f64
}

/// The least distance between two points in mean spacings, if these axes wrap.
pub(crate) fn least_distance(points: &[[f64; 2]], wrap: [bool; 2]) -> f64 {
    let pairs =
        points.iter().enumerate().flat_map(|(at, a)| points[..at].iter().map(move |b| (a, b)));
    let distances = pairs.map(|(a, b)| {
        let [x, y] = [0, 1].map(|axis| {
            let apart = (a[axis] - b[axis]).abs();
            if wrap[axis] { apart.min(1.0 - apart) } else { apart }
        });
        x.hypot(y)
    });
    distances.fold(f64::INFINITY, f64::min) * (points.len() as f64).sqrt()
}

pub(crate) fn is_permutation(numbers: impl IntoIterator<Item = u32>, count: u32) -> bool {
    let mut numbers: Vec<_> = numbers.into_iter().collect();
    numbers.sort_unstable();
    numbers.into_iter().eq(0..count)
}

/// FNV-1a over whole numbers.
pub(crate) fn digest(numbers: &[u32]) -> u64 {
    let mix = |hash: u64, &number: &u32| (hash ^ u64::from(number)).wrapping_mul(0x100_0000_01b3);
    numbers.iter().fold(0xcbf2_9ce4_8422_2325, mix)
}
