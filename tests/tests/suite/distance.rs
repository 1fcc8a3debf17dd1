//! No two points are closer than the least distance, in the numbers that are written.

use bluegibbs::analysis::{Analysis, Edges, PointSet};
use bluegibbs::io::{Image, Output, Style, Tone};
use bluegibbs::{Amount, Backend, Boundary, Execution, Plane, Sample, Settings, Stipple};
use bluegibbs_tests::dice::Dice;
use bluegibbs_tests::gaps::{gap, least_gap, places};
use bluegibbs_tests::ground::Ground;

pub(crate) const BOUNDARIES: [(Boundary, [bool; 2]); 5] = [
    (Boundary::Plane, [false; 2]),
    (Boundary::Periodic, [true; 2]),
    (Boundary::Vacuum, [false; 2]),
    (Boundary::PeriodicX, [true, false]),
    (Boundary::PeriodicY, [false, true]),
];

#[test]
fn samples_keep_it_across_tiles_edges_and_classes_as_the_reference_does() {
    for case in 0..30 {
        let dice = &mut Dice::new(case);
        let ((boundary, wraps), distance) =
            (BOUNDARIES[case as usize % 5], dice.pick(&[0.003, 1.0, 37.5]));
        let size = [dice.real(1.2, 30.0), dice.real(4.0, 25.0)].map(|side| side * distance);
        let sample = Sample::new(size[0], size[1], Amount::MinDistance(distance))
            .origin(dice.pick(&[0.0, -1e6 * distance]), 3.3)
            .boundary(boundary)
            .classes(dice.pick(&[1, 1, 3]))
            .seed(dice.bits());
        let points = |execution| sample.prepare(&execution).unwrap().collect().unwrap().0;
        let tiled = points(Execution::new().tile(dice.between(20, 50)).threads(2));
        assert!(least_gap(&places(&tiled), size, wraps) >= distance, "case {case}");
        assert!(
            tiled.len() as f64 > 0.5 * size[0] * size[1] / (distance * distance),
            "case {case}"
        );
        let whole = Execution::new().tile(32_768);
        let whole =
            if boundary == Boundary::Plane { whole } else { whole.backend(Backend::Reference) };
        assert!(tiled == points(whole), "case {case}");
    }
}

#[test]
fn it_packs_as_densely_as_darts_on_a_ring_and_is_far_bluer() {
    let (side, torus) = (40.0, [40.0; 2]);
    let sample = Sample::new(side, side, Amount::MinDistance(1.0)).boundary(Boundary::Periodic);
    let sets: Vec<_> =
        (900..908).map(|seed| places(&sample.clone().seed(seed).points().unwrap())).collect();
    let point_sets: Vec<_> =
        sets.iter().map(|set| PointSet::new(set.iter().copied()).unwrap()).collect();
    let scores =
        Analysis::new().size(side, side).edges(Edges::Periodic).scores(&point_sets).unwrap();
    assert!(
        scores.count / (side * side) >= 0.87 && scores.low_power.unwrap() <= 0.006,
        "{scores:?}"
    );
    // No place is farther than 0.07 from a probe.
    for probe in (0..160_000).map(|index| [index % 400, index / 400].map(|at| f64::from(at) / 10.0))
    {
        assert!(sets[0].iter().any(|&point| gap(point, probe, torus) <= 1.23), "{probe:?}");
    }
}

#[test]
fn a_count_is_met_too_or_the_error_says_what_fits() {
    let sample = |count| {
        Sample::new(30.0, 30.0, Amount::Points(count))
            .settings(Settings::new().min_distance(1.0))
            .points()
    };
    for count in [1, 100, 700, 780] {
        let points = sample(count).unwrap();
        assert!(
            points.len() as u64 == count
                && least_gap(&places(&points), [30.0; 2], [false; 2]) >= 1.0
        );
    }
    let packed = Sample::new(30.0, 30.0, Amount::MinDistance(1.0)).points().unwrap().len();
    assert!(sample(900).unwrap_err().to_string().contains(&format!("about {packed} do")));
}

#[test]
fn stipples_keep_it_in_tables_and_drawings_and_say_what_they_gave_up() {
    let folder = tempfile::tempdir().unwrap();
    let grounds = [Ground::Solid, Ground::Hairlines, Ground::Pale, Ground::Specks];
    for (case, ground) in (0..12).zip(grounds.into_iter().cycle()) {
        let dice = &mut Dice::new(case);
        let greys = ground.tones(dice, 96, 64).into_iter().map(|tone| !tone).collect();
        let (image, (boundary, wraps)) =
            (Image::from_gray(96, 64, greys).unwrap(), dice.pick(&BOUNDARIES));
        let (count, distance) = if ground == Ground::Solid { (1500, 2.1) } else { (200, 1.3) };
        let stipple = (Stipple::new().count(count).boundary(boundary))
            .tone(if case % 3 == 2 {
                Tone::new().inks("black,gray".parse().unwrap())
            } else {
                Tone::new()
            })
            .settings(Settings::new().seed(case).min_distance(distance));
        let run = stipple.prepare(&image, &Execution::new().tile(64)).unwrap();
        let (points, summary) = run.collect().unwrap();
        assert!(least_gap(&places(&points), [96.0, 64.0], wraps) >= distance, "case {case}");
        assert_eq!(points.len() as u64 + summary.given_up(), count, "case {case}");
        // A small torus has oblong sites, and the relaxation leaves its dots nearer along one axis.
        let expected = 250..if wraps.contains(&true) { 400 } else { 350 };
        assert!(ground != Ground::Solid || expected.contains(&summary.given_up()), "{summary:?}");

        let path = folder.path().join("dots.svg");
        run.write(vec![Output::create(&path, &Style::new()).unwrap()]).unwrap();
        let svg = std::fs::read_to_string(path).unwrap();
        let centre = |circle: &str| {
            [1, 3].map(|field| circle.split('"').nth(field).unwrap().parse().unwrap())
        };
        let mut drawn: Vec<[f64; 2]> = svg.split("<circle").skip(1).map(centre).collect();
        // A dot that crosses a wrapped edge is drawn again beyond the opposite one.
        drawn.retain(|[x, y]| (0.0..96.0).contains(x) && (0.0..64.0).contains(y));
        assert!(drawn.len() == points.len() && least_gap(&drawn, [96.0, 64.0], wraps) >= distance);
    }
}

#[test]
fn the_plane_keeps_it_across_chunks() {
    let crowded = Plane::with_density(0.1..=3.0, |x, _| 1.55 + 1.45 * libm::sin(x / 9.0));
    for plane in
        [Plane::with_min_distance(1.0), crowded.settings(Settings::new().min_distance(1.0))]
    {
        let plane = plane.chunk_size(20.0).build().unwrap();
        let chunks =
            [0, 1, 2, 3].map(|index| plane.chunk(index % 2 + (1 << 30), index / 2 - 1).unwrap());
        let all: Vec<_> = chunks.iter().flat_map(|chunk| places(chunk.points())).collect();
        assert!(all.len() > 700 && least_gap(&all, [0.0; 2], [false; 2]) >= 1.0);
        assert!(chunks.iter().all(|a| chunks.iter().all(|b| a.agrees_with(b))));
        assert!(
            plane
                .points_in(1e13, 0.0, 5.0, 5.0)
                .unwrap_err()
                .to_string()
                .contains("least distance")
        );
    }
}

#[test]
fn a_cylinder_has_no_seam_and_does_not_join_its_ends() {
    for (boundary, wraps) in [BOUNDARIES[3], BOUNDARIES[4]] {
        let sample = Sample::new(40.0, 40.0, Amount::Points(1600)).boundary(boundary);
        let points = places(&sample.points().unwrap());
        assert!(points.len() == 1600 && least_gap(&points, [40.0; 2], wraps) > 0.6);
        assert!(least_gap(&points, [40.0; 2], [true; 2]) < 0.6);
    }
}
