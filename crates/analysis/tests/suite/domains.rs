//! Inferred domains, the choice of edges, and sets with little to measure.

use approx::assert_relative_eq;
use bluegibbs_analysis::{Analysis, Edges, Error, PointSet};

use crate::patterns::{crop, darts, hexagonal, jittered, white};

#[test]
fn a_torus_and_a_window_on_it_are_told_apart() {
    for seed in 0..6 {
        let torus = darts(45.0, seed);
        let window = crop(&torus, [36.0, 36.0]);
        let whole = Analysis::new().size(45.0, 45.0).report(&[torus]).unwrap();
        let part = Analysis::new().size(36.0, 36.0).report(&[window]).unwrap();
        assert_eq!((whole.domain().edges, part.domain().edges), (Edges::Periodic, Edges::Window));
        let (whole, part) = (whole.scores(), part.scores());
        assert_relative_eq!(
            part.min_distance.unwrap(),
            whole.min_distance.unwrap(),
            epsilon = 0.01
        );
        assert_relative_eq!(
            part.mean_distance.unwrap(),
            whole.mean_distance.unwrap(),
            epsilon = 0.01
        );
    }
}

#[test]
fn a_window_on_a_quiet_pattern_shows_no_false_power() {
    let window = [crop(&hexagonal(60), [40.4, 33.3])];
    let low_power = |edges| {
        Analysis::new().size(40.4, 33.3).edges(edges).scores(&window).unwrap().low_power.unwrap()
    };
    assert!(low_power(Edges::Periodic) > 1e-3);
    assert!(low_power(Edges::Window) < 1e-8);
}

#[test]
fn points_that_fill_part_of_their_box_are_measured_where_they_are() {
    let whole = [darts(70.0, 3)];
    let expected = Analysis::new().size(70.0, 70.0).scores(&whole).unwrap();
    let shapes: [fn(f64, f64) -> bool; 3] = [
        |x, y| (x - 35.0).hypot(y - 35.0) < 35.0,
        |x, y| x < y,
        |x, y| x.max(y) < 45.0 || x.min(y) > 55.0,
    ];
    for (shape, analysis) in shapes
        .into_iter()
        .flat_map(|shape| [(shape, Analysis::new()), (shape, Analysis::new().size(70.0, 70.0))])
    {
        let part =
            [PointSet::new(whole[0].points().iter().copied().filter(|&[x, y]| shape(x, y)))
                .unwrap()];
        let report = analysis.report(&part).unwrap();
        let scores = report.scores();
        assert!(
            report.domain().edges == Edges::Window
                && report.to_string().contains("largest rectangle")
        );
        assert_eq!(scores.count, part[0].points().len() as f64);
        assert!(scores.low_power.unwrap() < 2.0 * expected.low_power.unwrap());
        assert_relative_eq!(
            scores.mean_distance.unwrap(),
            expected.mean_distance.unwrap(),
            epsilon = 0.02
        );
        report.to_png("").unwrap();
    }
    for seed in 0..20 {
        let noise =
            Analysis::new().size(1.0, 1.0).report(&[white(150 + 40 * seed, [1.0; 2], seed as u64)]);
        assert!(!noise.unwrap().to_string().contains("only part"));
    }
}

#[test]
fn round_domains_are_inferred() {
    let shifted =
        white(1000, [1.0; 2], 1).points().iter().map(|p| p.map(|c| c - 0.5)).collect::<Vec<_>>();
    for (set, origin, size) in [
        (white(1000, [1.0, 1.0], 0), [0.0; 2], [1.0, 1.0]),
        (white(1000, [256.0, 300.0], 0), [0.0; 2], [256.0, 300.0]),
        (PointSet::new(shifted).unwrap(), [-0.5; 2], [1.0, 1.0]),
        (jittered([37, 20], 0.0, 0), [0.0; 2], [37.0, 20.0]),
    ] {
        let report = Analysis::new().report(&[set]).unwrap();
        assert_eq!((report.domain().origin, report.domain().size), (origin, size));
        assert!(report.to_string().contains("inferred"));
    }
}

#[test]
fn moving_and_scaling_change_no_score() {
    let set = darts(20.0, 1);
    let moved = PointSet::new(set.points().iter().map(|[x, y]| [x * 3.0 - 1e6, y * 3.0 + 7.0]));
    let here = Analysis::new().size(20.0, 20.0).scores(&[set]).unwrap();
    let there =
        Analysis::new().size(60.0, 60.0).origin(-1e6, 7.0).scores(&[moved.unwrap()]).unwrap();
    assert_relative_eq!(here.low_power.unwrap(), there.low_power.unwrap(), max_relative = 1e-6);
    assert_eq!(here.hexagons, there.hexagons);
}

#[test]
fn a_wrong_domain_is_named() {
    let sets = [white(500, [10.0; 2], 0)];
    for (analysis, cause) in [
        (Analysis::new().size(9.0, 10.0), "outside the domain"),
        (Analysis::new().size(0.0, 10.0), "not positive"),
        (Analysis::new().size(f64::NAN, 10.0), "not positive"),
        (Analysis::new().size(1e300, 10.0), "too narrow"),
        (Analysis::new().origin(f64::INFINITY, 0.0), "not finite"),
    ] {
        let message = analysis.scores(&sets).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let roomy = Analysis::new().size(20.0, 10.0).report(&sets).unwrap();
    assert!(roomy.notes()[0].contains("only part"));
}

#[test]
fn unusable_sets_are_refused() {
    assert!(matches!(PointSet::new([]), Err(Error::NoPoints)));
    assert!(matches!(Analysis::new().scores(&[]), Err(Error::NoPoints)));
    let nan = PointSet::new([[0.0, 0.0], [f64::NAN, 0.0]]);
    assert!(matches!(nan, Err(Error::Point { number: 2, .. })));
    assert!(white(3, [1.0; 2], 0).with_classes([0, 1]).is_err());
    for points in [vec![[1.0, 1.0]], vec![[0.0, 1.0], [2.0, 1.0]], vec![[-1e308; 2], [1e308; 2]]] {
        let result = Analysis::new().scores(&[PointSet::new(points).unwrap()]);
        assert!(matches!(result, Err(Error::Domain(_))));
    }
}

#[test]
fn degenerate_sets_lack_only_the_scores_that_they_cannot_have() {
    let report = |points: Vec<[f64; 2]>| {
        let analysis = Analysis::new().size(1.0, 1.0).edges(Edges::Window);
        let report = analysis.report(&[PointSet::new(points).unwrap()]).unwrap();
        report.to_png("").unwrap();
        *report.scores()
    };
    let lone = report(vec![[0.5, 0.5]]);
    assert_eq!((lone.low_power, lone.min_distance, lone.hexagons), (None, None, None));
    let pair = report(vec![[0.4, 0.5], [0.6, 0.5]]);
    assert!(pair.low_power.is_none() && pair.min_distance.is_some());
    let line = report((0..100).map(|at| [f64::from(at) / 100.0, 0.5]).collect());
    assert!(line.hexagons.is_none() && line.low_power.is_some());
    let heap = report(vec![[0.5, 0.5]; 100]);
    assert_eq!((heap.mean_distance, heap.hexagons), (Some(0.0), None));
}

#[test]
fn small_awkward_sets_give_an_error_or_finite_numbers() {
    let mut random = fastrand::Rng::with_seed(5);
    let awkward = [0.0, 1.0, 0.5, 0.25, 1e-300, 1.0 - 1e-16, -1e300, 1e300];
    for round in 0..600 {
        let choices = random.usize(2..=awkward.len());
        let count = random.usize(1..40);
        let mut value =
            || if random.bool() { awkward[random.usize(..choices)] } else { random.f64() };
        let set = PointSet::new((0..count).map(|_| [value(), value()])).unwrap();
        let analysis =
            [Analysis::new(), Analysis::new().size(1.0, 1.0), Analysis::new().size(1e8, 1.0)];
        let edges = [Edges::Auto, Edges::Periodic, Edges::Window][round / 3 % 3];
        if let Ok(report) = analysis[round % 3].edges(edges).report(&[set]) {
            let numbers = format!("{:?} {:?}", report.scores(), report.all().curves());
            assert!(!numbers.contains("NaN") && !numbers.contains("inf"), "{numbers}");
        }
    }
}
