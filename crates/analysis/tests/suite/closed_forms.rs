//! Measures against theory, and against their definitions summed directly.

use std::f64::consts::{PI, TAU};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use bluegibbs_analysis::{Analysis, Edges};

use crate::patterns::{darts, hexagonal, jittered, torus_distance, white};

/// The distance between the points of a unit square grid, in hexagonal spacings.
fn grid_distance() -> f64 {
    0.75f64.powf(0.25)
}

/// The mean of `power` over the whole frequencies of the low band of a square torus.
fn low_band_mean(count: f64, power: impl Fn([f64; 2]) -> f64) -> f64 {
    let reach = count.sqrt() as i32;
    let all = (-reach..=reach).flat_map(|x| (-reach..=reach).map(move |y| [x, y].map(f64::from)));
    let low = all.filter(|[x, y]| (1.0..count / 4.0).contains(&(x * x + y * y)));
    let powers: Vec<f64> = low.map(power).collect();
    powers.iter().sum::<f64>() / powers.len() as f64
}

#[test]
fn white_noise_on_a_torus_and_in_a_window() {
    for (size, edges) in
        [([1.0, 1.0], Edges::Periodic), ([5.0, 1.0], Edges::Periodic), ([1.0, 3.0], Edges::Window)]
    {
        let sets: Vec<_> = (0..40).map(|seed| white(2000, size, seed)).collect();
        let report = Analysis::new().size(size[0], size[1]).edges(edges).report(&sets).unwrap();
        let (scores, curves) = (report.scores(), report.all().curves());
        assert_abs_diff_eq!(scores.low_power.unwrap(), 1.0, epsilon = 0.04);
        assert_eq!(scores.quiet_band, Some(0.0));
        assert_abs_diff_eq!(scores.mean_distance.unwrap(), grid_distance() / 2.0, epsilon = 0.004);
        // The share of hexagons among Poisson-Voronoi cells.
        assert_abs_diff_eq!(scores.hexagons.unwrap(), 0.2947, epsilon = 0.006);
        assert!((0.0..2.5).contains(&scores.anisotropy_db.unwrap()));
        let mean_valence: f64 = curves.valence.iter().map(|[n, share]| n * share).sum();
        assert_abs_diff_eq!(mean_valence, 6.0, epsilon = 0.01);
        assert!(curves.radial_power.iter().all(|[_, power]| (0.6..1.4).contains(power)));
        assert_eq!(curves.pair_correlation.len(), 100);
        assert!(curves.pair_correlation[20..].iter().all(|[_, g]| (0.96..1.04).contains(g)));
        let density = 1.0 / grid_distance().powi(2);
        let mut below = 0.0;
        for &[middle, found] in &curves.nearest_neighbour {
            below += 0.02 * found;
            let rayleigh = 1.0 - (-PI * density * (middle + 0.01).powi(2)).exp();
            assert_abs_diff_eq!(below, rayleigh, epsilon = 0.008);
        }
    }
}

#[test]
fn a_square_grid_is_silent_below_its_first_peak() {
    let report = Analysis::new().size(40.0, 25.0).report(&[jittered([40, 25], 0.0, 0)]).unwrap();
    let scores = report.scores();
    assert!(scores.low_power.unwrap() < 1e-14);
    assert_abs_diff_eq!(scores.quiet_band.unwrap(), 1.0, epsilon = 0.005);
    assert_relative_eq!(scores.min_distance.unwrap(), grid_distance(), max_relative = 1e-12);
    assert_relative_eq!(scores.mean_distance.unwrap(), grid_distance(), max_relative = 1e-12);
    assert!(scores.anisotropy_db.unwrap() > 13.0);
}

#[test]
fn a_hexagonal_grid_has_unit_distances_and_only_hexagons() {
    // Large enough to be triangulated in several tiles.
    let analysis = Analysis::new().size(240.0, 240.0 * 0.75f64.sqrt());
    let scores = analysis.scores(&[hexagonal(240)]).unwrap();
    assert_relative_eq!(scores.min_distance.unwrap(), 1.0, max_relative = 1e-9);
    assert_eq!(scores.hexagons, Some(1.0));
}

#[test]
fn valences_on_a_tiled_torus_average_exactly_six() {
    let analysis = Analysis::new().size(40.0, 450.0).edges(Edges::Periodic);
    let report = analysis.report(&[jittered([40, 450], 1.0, 3)]).unwrap();
    let mean: f64 = report.all().curves().valence.iter().map(|[n, share]| n * share).sum();
    assert_abs_diff_eq!(mean, 6.0, epsilon = 1e-9);
}

#[test]
fn jittered_grids_follow_the_sinc_law_down_to_a_millionth() {
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    for (jitter, edges) in
        [1.0, 0.0015].map(|j| [(j, Edges::Periodic), (j, Edges::Window)]).concat()
    {
        let sets: Vec<_> = (0..12).map(|seed| jittered([50, 50], jitter, seed)).collect();
        let scores = Analysis::new().size(50.0, 50.0).edges(edges).scores(&sets).unwrap();
        let law =
            |k: [f64; 2]| 1.0 - k.map(|k| sinc(jitter * k / 50.0).powi(2)).iter().product::<f64>();
        assert_relative_eq!(
            scores.low_power.unwrap(),
            low_band_mean(2500.0, law),
            max_relative = 0.06
        );
    }
}

#[test]
fn low_power_equals_the_direct_sum_even_when_very_quiet() {
    for set in [darts(21.0, 1), jittered([21, 21], 0.001, 2)] {
        let count = set.points().len() as f64;
        let direct = low_band_mean(count, |[kx, ky]| {
            let phases = || set.points().iter().map(|[x, y]| TAU * (kx * x + ky * y) / 21.0);
            (phases().map(f64::cos).sum::<f64>().powi(2)
                + phases().map(f64::sin).sum::<f64>().powi(2))
                / count
        });
        let scores = Analysis::new().size(21.0, 21.0).scores(&[set]).unwrap();
        assert_relative_eq!(scores.low_power.unwrap(), direct, max_relative = 1e-5);
    }
}

#[test]
fn distances_equal_those_of_comparing_every_pair() {
    for (count, size) in [(2, [1.0, 1.0]), (30, [50.0, 1.0]), (500, [2.0, 3.0])] {
        let set = white(count, size, 4);
        let nearest = |&a: &[f64; 2]| {
            let others = set.points().iter().filter(|&&b| b != a);
            others.map(|&b| torus_distance(a, b, size)).fold(f64::MAX, f64::min)
        };
        let unit = (size[0] * size[1] / count as f64).sqrt() / grid_distance();
        let mean = set.points().iter().map(nearest).sum::<f64>() / count as f64 / unit;
        let analysis = Analysis::new().size(size[0], size[1]).edges(Edges::Periodic);
        let found = analysis.scores(&[set]).unwrap().mean_distance.unwrap();
        assert_relative_eq!(found, mean, max_relative = 1e-9);
    }
}

#[test]
fn a_grid_aliases_the_zone_plate_and_white_noise_does_not() {
    // A grid sees the same bright centre again at the far end of a side.
    let far_corner = |set| {
        let report = Analysis::new().size(32.0, 32.0).origin(0.0, 0.0).report(&[set]).unwrap();
        let plate = report.all().zone_plate().unwrap();
        assert!(plate.values()[0] > 0.95);
        let rows = plate.values().chunks(plate.width()).take(30);
        rows.flat_map(|row| row.iter().rev().take(30)).sum::<f32>() / 900.0
    };
    assert!((far_corner(jittered([32, 32], 0.0, 0)) - 0.5).abs() > 0.4);
    assert!((far_corner(white(1024, [32.0; 2], 1)) - 0.5).abs() < 0.25);
}
