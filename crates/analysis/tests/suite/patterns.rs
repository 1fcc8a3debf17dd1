//! Seeded point sets whose statistics are known.

use bluegibbs_analysis::PointSet;
use fastrand::Rng;

pub(crate) fn white(count: usize, size: [f64; 2], seed: u64) -> PointSet {
    let mut random = Rng::with_seed(seed);
    PointSet::new((0..count).map(|_| size.map(|side| side * random.f64()))).unwrap()
}

/// A point in each unit cell, uniform in a central square of side `jitter`.
pub(crate) fn jittered([across, down]: [u32; 2], jitter: f64, seed: u64) -> PointSet {
    let mut random = Rng::with_seed(seed);
    let cells = (0..across * down).map(|cell| [cell % across, cell / across]);
    let place = |cell: [u32; 2]| cell.map(|c| f64::from(c) + 0.5 + jitter * (random.f64() - 0.5));
    PointSet::new(cells.map(place)).unwrap()
}

/// Rows one unit apart along x, on a torus of `side` by `side`·√3/2. `side` is even.
pub(crate) fn hexagonal(side: u32) -> PointSet {
    let place = |cell: u32| {
        let (column, row) = (f64::from(cell % side), f64::from(cell / side));
        [column + 0.25 + row % 2.0 / 2.0, (row + 0.5) * 0.75f64.sqrt()]
    };
    PointSet::new((0..side * side).map(place)).unwrap()
}

pub(crate) fn torus_distance(a: [f64; 2], b: [f64; 2], size: [f64; 2]) -> f64 {
    let [x, y] = [0, 1].map(|i| (a[i] - b[i]).abs().min(size[i] - (a[i] - b[i]).abs()));
    (x * x + y * y).sqrt()
}

/// Dart throwing at a distance of 0.75 on a square torus.
pub(crate) fn darts(side: f64, seed: u64) -> PointSet {
    let mut kept: Vec<[f64; 2]> = Vec::new();
    for &dart in white((12.0 * side * side) as usize, [side; 2], seed).points() {
        if kept.iter().all(|&point| torus_distance(point, dart, [side; 2]) >= 0.75) {
            kept.push(dart);
        }
    }
    PointSet::new(kept).unwrap()
}

pub(crate) fn crop(set: &PointSet, size: [f64; 2]) -> PointSet {
    PointSet::new(set.points().iter().copied().filter(|p| p[0] < size[0] && p[1] < size[1]))
        .unwrap()
}
