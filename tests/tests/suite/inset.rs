//! No point lies within an inset, and a lattice that covers only part of a picture loses nothing.

use bluegibbs::{Amount, Boundary, Execution, Point, Quality, Sample, Settings, Stipple};
use bluegibbs_tests::dice::Dice;
use bluegibbs_tests::gaps::{least_gap, places};

use crate::distance::BOUNDARIES;
use crate::pictures::{image, scene};

/// How near the points come to an edge that does not wrap, and to any.
fn margins(points: &[Point], size: [f64; 2], wraps: [bool; 2]) -> [f64; 2] {
    let along = |axis: usize| {
        let margin = |place: &[f64; 2]| place[axis].min(size[axis] - place[axis]);
        places(points).iter().map(margin).fold(f64::INFINITY, f64::min)
    };
    let walled = [0, 1].map(|axis| if wraps[axis] { f64::INFINITY } else { along(axis) });
    [walled[0].min(walled[1]), along(0).min(along(1))]
}

#[test]
fn samples_and_stipples_come_up_to_it_and_no_farther() {
    let (picture, size) = (image(200, 160, scene), [200.0, 160.0]);
    for case in 0..24 {
        let dice = &mut Dice::new(case);
        let (boundary, wraps) = BOUNDARIES[[0, 2, 3, 4][case as usize % 4]];
        let (inset, count) = (dice.pick(&[3.0, 7.3, 12.999, 31.001]), 600);
        let settings = Settings::new().seed(case);
        let distance = dice.pick(&[0.0, 1.5]);
        let settings = match distance > 0.0 {
            true => settings.min_distance(distance),
            false => settings.quality(dice.pick(&[Quality::Gibbs, Quality::Good])),
        };
        let sample =
            Sample::new(200.0, 160.0, Amount::Points(count)).inset(inset).boundary(boundary);
        let stipple = Stipple::new().count(count).inset(inset).boundary(boundary);
        let dots = stipple.settings(settings.clone()).points(&picture).unwrap();
        assert!(dots.iter().all(|dot| scene(dot.x().floor() + 0.5, dot.y().floor() + 0.5) > 0.0));
        for points in [sample.settings(settings).points().unwrap(), dots] {
            let [walled, any] = margins(&points, size, wraps);
            assert!(walled >= inset && walled < inset + 1.0, "case {case}: {walled}");
            assert!(!wraps.contains(&true) || any < inset, "case {case}");
            assert!(
                points.len() as u64 == count
                    && least_gap(&places(&points), size, wraps) >= distance
            );
        }
    }
}

#[test]
fn it_cuts_a_picture_even_within_a_pixel() {
    // What is left of the outer columns is a quarter as wide as the inner ones.
    let columns = image(4, 4, |x, _| if x < 2.0 { 1.0 } else { 0.5 });
    let dots = Stipple::new().count(3000).inset(0.75).points(&columns).unwrap();
    for (column, expected) in [400.0, 1600.0, 800.0, 200.0].into_iter().enumerate() {
        let count = dots.iter().filter(|dot| dot.x() as usize == column).count() as f64;
        assert!((count - expected).abs() < 25.0, "{count} for {expected}");
    }
}

#[test]
fn one_that_leaves_nothing_or_has_no_edge_is_refused() {
    let grey = image(20, 10, |_, _| 0.5);
    for (inset, boundary) in [
        (5.0, Boundary::Plane),
        (-1.0, Boundary::Plane),
        (f64::NAN, Boundary::Vacuum),
        (1.0, Boundary::Periodic),
    ] {
        let sample = Sample::new(20.0, 10.0, Amount::Points(9)).inset(inset).boundary(boundary);
        let stipple = Stipple::new().inset(inset).boundary(boundary);
        for refusal in [sample.points(), stipple.points(&grey)] {
            assert!(refusal.unwrap_err().to_string().contains("inset"));
        }
    }
}

#[test]
fn specks_on_a_blank_page_need_no_lattice_between_them() {
    let specks = [(3, 700, 1.0), (455, 2, 0.5), (456, 351, 0.25), (899, 352, 0.25)];
    let tone = |x: f64, y: f64| {
        specks.iter().find(|it| (it.0, it.1) == (x as u32, y as u32)).map_or(0.0, |it| it.2)
    };
    let run =
        Stipple::new().count(2000).prepare(&image(900, 800, tone), &Execution::new()).unwrap();
    let (dots, summary) = run.collect().unwrap();
    for (x, y, tone) in specks {
        let count = dots.iter().filter(|dot| (dot.x() as u32, dot.y() as u32) == (x, y)).count();
        assert!((count as f64 - 1000.0 * tone).abs() < 2.0, "{count}");
    }
    // The whole page would have 60,700 sites across.
    assert!(serde_json::to_value(summary).unwrap()["lattice"][0].as_u64().unwrap() < 1500);
}

#[test]
fn one_dot_finds_one_of_many_faraway_specks() {
    let specks = |x: f64, y: f64| f64::from(x as u32 % 300 == 9 && y as u32 % 300 == 9);
    let dots = Stipple::new().count(1).points(&image(1200, 900, specks)).unwrap();
    assert!(dots.len() == 1 && specks(dots[0].x(), dots[0].y()) > 0.0);
}
