//! The plane's cache changes no point, and its density function is followed and may fail.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use bluegibbs::{Backend, Error, Execution, Halo, Plane, PlaneBuilder, Point, Quality, Settings};
use bluegibbs_tests::dice::Dice;

fn hills(range: f64) -> impl Fn(f64, f64) -> f64 + Copy {
    move |x, y| libm::pow(range, 0.5 * libm::sin(x / 37.0) * libm::cos(y / 29.0) - 0.5)
}

/// Hills with round lakes, and fields of the greatest density whose borders are sharp.
fn shores(range: f64) -> impl Fn(f64, f64) -> f64 + Copy {
    move |x, y| match libm::sin(x / 19.0 + 0.3) * libm::sin(y / 23.0 + x / 71.0) {
        ..-0.55 => 0.0,
        0.8.. => 1.0,
        _ => hills(range)(x, y),
    }
}

fn varying(range: f64, density: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> PlaneBuilder {
    Plane::with_density(1.0 / range..=1.0, density)
}

#[test]
fn any_order_any_cache_and_any_threads_give_one_large_query() {
    let planes = [
        Plane::with_spacing(1.5),
        Plane::with_spacing(2.0).classes(3),
        Plane::with_min_distance(1.5),
        Plane::with_spacing(2.0).quality(Quality::Gibbs),
        varying(4.0, shores(4.0)),
        varying(30.0, shores(30.0)).settings(Settings::new().min_distance(0.9)),
        varying(6.0, shores(6.0)).settings(Settings::new().revision(1)),
    ];
    for (plane, case) in planes.into_iter().zip(0..) {
        let dice = &mut Dice::new(case);
        let (plane, [left, top]) =
            (plane.seed(dice.bits()), [0; 2].map(|_| dice.real(-1e7, 1e7).floor()));
        let wide = Execution::new().threads(1).halo(Halo::Scaled(2.0));
        let whole = plane.clone().execution(wide).build().unwrap();
        let whole = whole.points_in(left, top, 200.0, 200.0).unwrap();
        for (bytes, threads, queries) in
            [(64 << 20, 1, 40), (64 << 20, 4, 24), (60_000, 2, 6), (0, 1, 2)]
        {
            let plane = plane.clone().cache_bytes(bytes).build().unwrap();
            let check = |mut dice: Dice| {
                for _ in 0..queries / threads {
                    let [width, height] = [0; 2].map(|_| dice.between(1, 70));
                    let x = left + dice.between(0, 200 - width) as f64;
                    let y = top + dice.between(0, 200 - height) as f64;
                    let (across, down) = (x..x + width as f64, y..y + height as f64);
                    let inside = |p: &&Point| across.contains(&p.x()) && down.contains(&p.y());
                    let found = plane.points_in(x, y, width as f64, height as f64).unwrap();
                    assert!(found.iter().eq(whole.iter().filter(inside)), "case {case}");
                }
            };
            std::thread::scope(|scope| {
                for dice in (0..threads).map(|_| Dice::new(dice.bits())) {
                    scope.spawn(move || check(dice));
                }
            });
            let report = plane.cache_report();
            assert!(report.bytes <= bytes && report.retries == 0, "case {case}: {report:?}");
            assert!(report.seams > 0 || bytes < 1 << 20, "case {case}: {report:?}");
        }
    }
}

#[test]
fn quotas_on_the_plane_equal_their_reference() {
    let settings = Settings::new().largest_scale(4.0).relax("steps=4,roam=0.5".parse().unwrap());
    let plane = varying(30.0, shores(30.0)).settings(settings);
    let query =
        |plane: PlaneBuilder| plane.build().unwrap().points_in(-20.0, 9.0, 30.0, 30.0).unwrap();
    let plain = query(plane.clone().execution(Execution::new().backend(Backend::Reference)));
    assert!(plain.len() > 50 && plain == query(plane));
}

#[test]
fn known_ground_is_not_solved_again() {
    let calls = Arc::new(AtomicU64::new(0));
    let counted = calls.clone();
    let plane = varying(2.0, move |_, _| {
        counted.fetch_add(1, Relaxed);
        0.7
    });
    let plane = plane.build().unwrap();
    plane.points_in(0.0, 0.0, 40.0, 40.0).unwrap();
    let before = (calls.load(Relaxed), plane.cache_report());
    let points = plane.points_in(5.0, 5.0, 20.0, 20.0).unwrap().len() as u64;
    assert_eq!((calls.load(Relaxed) - points, plane.cache_report()), before);
}

#[test]
fn each_fifth_of_the_range_gets_its_points() {
    let side = 700;
    for (range, has_shores, quality) in [
        (25.0f64, false, Quality::Good),
        (100.0, false, Quality::Good),
        (100.0, false, Quality::Best),
        (8.0, true, Quality::Good),
        (100.0, true, Quality::Good),
        (100.0, true, Quality::Best),
    ] {
        let density = move |x, y| if has_shores { shores(range)(x, y) } else { hills(range)(x, y) };
        let fifth = |density: f64| ((-5.0 * density.ln() / range.ln()) as usize).min(4);
        let (mut expected, mut found) = ([0.0; 5], [0.0; 5]);
        for (x, y) in (0..side).flat_map(|y| (0..side).map(move |x| (x, y))) {
            let density = density(f64::from(x) + 5000.5, f64::from(y) + 0.5);
            expected[fifth(density)] += density;
        }
        let plane = varying(range, density).seed(31).quality(quality).build().unwrap();
        for point in plane.points_in(5000.0, 0.0, side.into(), side.into()).unwrap() {
            found[fifth(density(point.x(), point.y()))] += 1.0;
        }
        let errors: [f64; 5] = std::array::from_fn(|fifth| found[fifth] / expected[fifth] - 1.0);
        println!("1:{range}, {has_shores}: {errors:.3?} {expected:.0?}");
        assert!(errors.iter().all(|error| error.abs() < 0.05), "1:{range}: {errors:?}");
    }
}

#[test]
fn a_density_that_fails_leaves_the_plane_usable() {
    let sound = varying(2.0, |_, _| 0.7).build().unwrap().points_in(0.0, 0.0, 300.0, 20.0).unwrap();
    let faults: [fn() -> f64; 4] = [|| f64::NAN, || 1.5, || -1.0, || panic!("off the map")];
    for (fault, says) in faults.into_iter().zip(["NaN at (", "1.5 at (", "-1 at (", ""]) {
        let plane = varying(2.0, move |x, _| if x > 500.0 { fault() } else { 0.7 });
        let plane = plane.strict_range().build().unwrap();
        match catch_unwind(AssertUnwindSafe(|| plane.points_in(490.0, 0.0, 20.0, 20.0))) {
            Ok(outcome) => {
                let message = outcome.unwrap_err().to_string();
                assert!(
                    message.contains("0 or from 0.5 to 1") && message.contains(says),
                    "{message}"
                );
            }
            Err(_) => assert_eq!(says, ""),
        }
        // The last steps read ahead into the fault, and must not mind.
        let step = |step: u8| plane.points_in(20.0 * f64::from(step), 0.0, 20.0, 20.0).unwrap();
        assert_eq!((0..15).flat_map(step).count(), sound.len());
    }
}

#[test]
fn values_beyond_the_range_count_as_its_ends_unless_it_is_strict() {
    let query =
        |value: f64| varying(2.0, move |_, _| value).build().unwrap().points_in(0.0, 0.0, 9.0, 9.0);
    assert!(query(7.0).unwrap() == query(1.0).unwrap() && query(-1.0).unwrap().is_empty());
    assert!(matches!(query(f64::NAN), Err(Error::Invalid(_))));
}

#[test]
fn a_density_that_changes_is_caught_by_the_receipts() {
    let has_changed = Arc::new(AtomicBool::new(false));
    let seen = has_changed.clone();
    let plane = varying(2.0, move |_, _| if seen.load(Relaxed) { 0.6 } else { 0.9 });
    // The cache has room for some points, but not for their tones.
    let plane = plane.cache_bytes(80_000).build().unwrap();
    let before = plane.points_in(0.0, 0.0, 30.0, 30.0).unwrap();
    has_changed.store(true, Relaxed);
    assert!(matches!(plane.points_in(30.0, 0.0, 30.0, 30.0), Err(Error::Tiling(_))));
    assert!(plane.cache_report().retries > 0);
    assert!(plane.points_in(0.0, 0.0, 30.0, 30.0).unwrap().len() < before.len() * 9 / 10);
}
