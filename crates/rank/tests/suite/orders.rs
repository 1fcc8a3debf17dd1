//! Progressive order.

use bluegibbs_rank::Progressive;

use crate::measure::{digest, is_permutation, least_distance, low_power};

/// A grid on the unit square, with each point moved about within the middle of its cell.
fn jittered(side: u32) -> Vec<[f64; 2]> {
    let mut state = u64::from(side);
    let mut place = |cell: u32| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (f64::from(cell) + 0.25 + (state >> 40) as f64 / f64::from(1 << 25)) / f64::from(side)
    };
    (0..side * side).map(|at| [place(at % side), place(at / side)]).collect()
}

fn sorted(options: Progressive, points: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let order = options.order(points.iter().copied()).unwrap();
    assert!(is_permutation(order.iter().copied(), points.len() as u32));
    order.into_iter().map(|index| points[index as usize]).collect()
}

#[test]
fn prefixes_are_blue_and_keep_apart_where_the_pattern_wraps() {
    let points = jittered(56);
    assert!(low_power(&points[..400]) > 1.0);
    for wrap in [[true, true], [true, false], [false, true], [false, false]] {
        let points = sorted(Progressive::new(1.0, 1.0).wrap(wrap[0], wrap[1]).seed(3), &points);
        for prefix in [100, 400, 1000, 2000].map(|count| &points[..count]) {
            let apart = least_distance(prefix, wrap);
            assert!(apart > 0.38, "{wrap:?}, {}: {apart}", prefix.len());
            assert!(wrap != [true; 2] || low_power(prefix) < 0.2, "{}", low_power(prefix));
        }
    }
}

#[test]
fn prefixes_follow_a_ramp_a_mark_and_a_line() {
    let ramp = jittered(80).into_iter().map(|[x, y]| [x * (0.1 + 0.9 * x), y / 2.0]);
    let mark = jittered(40).into_iter().map(|[x, y]| [0.5 + x / 100.0, 0.6 + y / 100.0]);
    let line = (0..2000).map(|at| [f64::from(at) / 2000.0, 0.9]);
    let points =
        sorted(Progressive::new(1.0, 1.0), &ramp.chain(mark).chain(line).collect::<Vec<_>>());
    let regions: [fn(&&[f64; 2]) -> bool; 4] = [
        |[x, y]| *x < 0.2 && *y < 0.5,
        |[x, y]| *x > 0.5 && *y < 0.5,
        |[_, y]| (0.55..0.7).contains(y),
        |[_, y]| *y > 0.8,
    ];
    for (index, region) in regions.into_iter().enumerate() {
        for count in [200, 1000, 3000, 7000, 9800] {
            let due = (points.iter().filter(region).count() * count) as f64 / points.len() as f64;
            let found = points[..count].iter().filter(region).count() as f64;
            assert!(
                (found - due).abs() < 4.0 + due / 50.0,
                "region {index} of {count}: {found}, not {due}"
            );
        }
    }
}

#[test]
fn prefixes_do_not_line_the_walls() {
    let prefix = &sorted(Progressive::new(1.0, 1.0), &jittered(150))[..900];
    // An even set has 24 coordinates within a fifth of a spacing of a wall.
    let close = prefix.as_flattened().iter().filter(|at| at.min(1.0 - **at) < 0.2 / 30.0).count();
    assert!((6..40).contains(&close), "{close}");
}

#[test]
fn every_prefix_keeps_the_shares_of_the_classes() {
    let points = jittered(50);
    let classes: Vec<u8> =
        (0..2500).map(|at| if at == 77 { 255 } else { [0, 0, 7, 0, 3, 7, 0][at % 7] }).collect();
    let order = Progressive::new(1.0, 1.0).classes(&classes).order(points).unwrap();
    assert!(is_permutation(order.iter().copied(), 2500));
    for class in [0, 3, 7, 255] {
        let (members, mut found) = (classes.iter().filter(|&&own| own == class).count(), 0);
        for (&index, length) in order.iter().zip(1..) {
            found += usize::from(classes[index as usize] == class);
            assert!((found * 2500).abs_diff(length * members) < 2500, "{class} in {length}");
        }
    }
}

#[test]
fn classes_are_blue_alone_and_together() {
    let points = jittered(72);
    let classes: Vec<u8> = (0..72 * 72).map(|at| ((at + at / 72) % 3) as u8).collect();
    let options = Progressive::new(1.0, 1.0).wrap(true, true).classes(&classes);
    let order = options.order(points.iter().copied()).unwrap();
    for class in [None, Some(0), Some(1), Some(2)] {
        let prefix = order[..600].iter().map(|&index| index as usize);
        let members = prefix.filter(|&index| class.is_none_or(|class| classes[index] == class));
        let power = low_power(&members.map(|index| points[index]).collect::<Vec<_>>());
        assert!(power < 0.22, "{class:?}: {power}");
    }
}

#[test]
fn degenerate_sets_are_ordered() {
    for count in [0, 1, 2, 3, 16, 17, 33, 20_000] {
        sorted(Progressive::new(1.0, 1.0), &vec![[1.0, 0.0]; count]);
        let file: Vec<_> = (0..count).map(|at| [-1e12 + at as f64, 5.0]).collect();
        sorted(Progressive::new(1e5, 1e-3).origin(-1e12, 5.0), &file);
        sorted(Progressive::new(7.0, 1e9).wrap(true, true), &file);
    }
}

#[test]
fn bad_input_is_named() {
    let unit = Progressive::new(1.0, 1.0);
    for (options, point, cause) in [
        (unit, [0.5, 1.1], "(0.5, 1.1) at index 1"),
        (unit.wrap(true, true), [f64::NAN, 0.0], "NaN"),
        (unit.origin(f64::INFINITY, 0.0), [0.0; 2], "origin"),
        (unit.classes(&[0]), [0.0; 2], "1 classes for 2 points"),
        (Progressive::new(0.0, 1.0), [0.0; 2], "size"),
        (Progressive::new(1e-9, 1e9), [0.0; 2], "narrow"),
    ] {
        let message = options.order([[0.0; 2], point]).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let endless = std::iter::repeat_n([0.0; 2], usize::MAX);
    assert!(unit.order(endless).unwrap_err().to_string().contains("too many"));
}

#[test]
fn the_order_follows_the_seed_and_is_the_same_on_every_machine() {
    let points: Vec<_> = jittered(60).into_iter().map(|[x, y]| [3.0 * x * x, y]).collect();
    let classes: Vec<u8> = (0..3600).map(|at| u8::from(at % 7 < 2)).collect();
    let options = Progressive::new(3.0, 1.0).wrap(false, true).classes(&classes);
    let order = |seed| options.seed(seed).order(points.iter().copied()).unwrap();
    assert_ne!(order(1)[..20], order(2)[..20]);
    assert_eq!(digest(&order(1)), 9_673_895_326_610_849_651);
}
