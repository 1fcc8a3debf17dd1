//! Thinning.

use bluegibbs_scatter::{Amount, Error, Scatter};

use crate::measure::{evenness, gaps, least};

fn uniform(count: usize, seed: u64) -> impl Iterator<Item = [f64; 3]> {
    let mut state = seed;
    let mut next = move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    };
    (0..count).map(move |_| [next(), next(), next()])
}

/// Random places on the unit sphere, ever denser towards the pole as `bias` grows from 1.
fn scan(count: usize, bias: f64) -> Vec<[f64; 3]> {
    let place = |[u, v, _]: [f64; 3]| {
        let (z, turn) = (1.0 - 2.0 * libm::pow(u, bias), v * std::f64::consts::TAU);
        [(1.0 - z * z).sqrt() * libm::cos(turn), (1.0 - z * z).sqrt() * libm::sin(turn), z]
    };
    uniform(count, 1).map(place).collect()
}

fn picked<const D: usize>(scatter: Scatter<'_, D>, cloud: &[[f64; D]]) -> Vec<[f64; D]> {
    scatter.thin(cloud).unwrap().into_iter().map(|row| cloud[row as usize]).collect()
}

const SPHERE: f64 = 4.0 * std::f64::consts::PI;

#[test]
fn an_uneven_scan_with_repeats_and_strays_gives_even_points() {
    let mut cloud = scan(100_000, 2.0);
    cloud.extend_from_within(..30_000);
    cloud.extend(uniform(100, 2).map(|at| at.map(|x| 20.0 * x - 10.0)));
    cloud.extend([[1e12, 0.0, 0.0], [-3e5, 1e7, 0.0]]);
    let points = picked(Scatter::new(Amount::Points(1000)), &cloud);
    let strays = points.iter().filter(|&&at| crate::measure::distance(at, [0.0; 3]) > 1.01).count();
    let (least, mean) = evenness(&points, SPHERE);
    assert!(points.len() == 1000 && strays <= 3, "{strays} strays");
    assert!(least > 0.7 && mean > 0.85, "{least} and {mean}");
    assert!((480..=520).contains(&points.iter().filter(|at| at[2] > 0.0).count()));
}

#[test]
fn flat_and_solid_clouds_are_even_too() {
    let flat: Vec<_> = uniform(50_000, 3).map(|[x, y, _]| [x, y]).collect();
    let (least, mean) = evenness(&picked(Scatter::new(Amount::Points(1000)), &flat), 1.0);
    assert!(least > 0.7 && mean > 0.85, "{least} and {mean}");
    let solid = picked(Scatter::new(Amount::Points(1000)), &Vec::from_iter(uniform(100_000, 4)));
    assert!(gaps(&solid).iter().sum::<f64>() / 1000.0 > 0.8 * 0.11225);
}

#[test]
fn every_count_gives_that_many_different_rows() {
    let mut cloud = scan(300, 1.0);
    cloud.extend_from_within(..50);
    for (count, is_progressive) in
        [1, 2, 3, 10, 99, 101, 299, 300, 301, 350].into_iter().flat_map(|n| [(n, false), (n, true)])
    {
        let mut rows =
            Scatter::new(Amount::Points(count)).progressive(is_progressive).thin(&cloud).unwrap();
        assert!(is_progressive || rows.is_sorted());
        let first: Vec<_> = rows.iter().take(300).map(|&row| cloud[row as usize]).collect();
        assert!(least(gaps(&first)) > 0.0 || count > 300 && !is_progressive);
        rows.sort_unstable();
        rows.dedup();
        assert_eq!(rows.len() as u64, count);
    }
    assert!(Scatter::new(Amount::Points(351)).thin(&cloud).is_err());
    assert_eq!(Scatter::new(Amount::Points(2)).thin(&[[1.0; 2]; 9]).unwrap().len(), 2);
    assert_eq!(Scatter::new(Amount::MinDistance(1.0)).thin(&[[1.0; 2]; 9]), Ok(vec![0]));
    assert!(Scatter::new(Amount::Points(1)).thin(&[[1.0, f64::NAN]]).is_err());
}

#[test]
fn the_least_distance_holds_and_its_advice_works() {
    let cloud = scan(40_000, 1.0);
    let packed = picked(Scatter::new(Amount::MinDistance(0.1)), &cloud);
    assert!(
        least(gaps(&packed)) >= 0.1 && packed.len() as f64 > 0.65 * SPHERE / 0.01,
        "{}",
        packed.len()
    );
    let scatter = |count| Scatter::new(Amount::Points(count)).min_distance(0.1);
    let Err(Error::Crowded { fitting, .. }) = scatter(2000).thin(&cloud) else {
        panic!("they cannot fit")
    };
    for count in [fitting, fitting - 5, 300] {
        let points = picked(scatter(count), &cloud);
        assert!(points.len() as u64 == count && least(gaps(&points)) >= 0.1);
    }
}
