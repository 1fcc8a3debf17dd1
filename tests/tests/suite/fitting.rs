//! A least distance loses no point that fits.

use bluegibbs::io::Image;
use bluegibbs::{Amount, Boundary, Execution, Order, Point, Quality, Sample, Settings, Stipple};
use bluegibbs_tests::dice::Dice;
use bluegibbs_tests::gaps::{least_gap, places};
use bluegibbs_tests::ground::Ground;

use crate::distance::BOUNDARIES;
use crate::pictures::image;

/// A square, a strip along either axis, or an oblong.
fn size(dice: &mut Dice) -> [f64; 2] {
    let (long, share) = (dice.real(3.0, 300.0), dice.pick(&[1.0, 0.7, 0.1, 0.01, 1e-4]));
    dice.pick(&[[long, long * share], [long * share, long]])
}

fn settings(dice: &mut Dice) -> Settings {
    Settings::new().seed(dice.bits()).quality(dice.pick(&[
        Quality::Good,
        Quality::Good,
        Quality::Best,
    ]))
}

#[test]
fn a_sample_that_keeps_it_anyway_loses_nothing() {
    for case in 0..150 {
        let dice = &mut Dice::new(case);
        let (size, (boundary, wraps), settings) =
            (size(dice), dice.pick(&BOUNDARIES), settings(dice));
        let count = dice.pick(&[2, 3, 5, 12, 40, 300]);
        let sample = Sample::new(size[0], size[1], Amount::Points(count)).boundary(boundary);
        let gap = |settings| {
            let points = sample.clone().settings(settings).points();
            let points = points.unwrap_or_else(|error| panic!("case {case}: {error}"));
            assert_eq!(points.len() as u64, count, "case {case}");
            least_gap(&places(&points), size, wraps)
        };
        let distance = gap(settings.clone()) / 1.1;
        assert!(gap(settings.min_distance(distance)) >= distance, "case {case}");
    }
}

#[test]
fn a_stipple_that_keeps_it_anyway_loses_nothing() {
    for case in 0..80 {
        let dice = &mut Dice::new(case);
        let ground =
            dice.pick(&[Ground::Hairlines, Ground::Hairlines, Ground::Specks, Ground::Solid]);
        let [width, height] = dice.pick(&[[300, 200], [400, 2], [3, 150], [9, 7]]);
        let greys = ground.tones(dice, width, height).into_iter().map(|tone| !tone).collect();
        let image = Image::from_gray(width as u32, height as u32, greys).unwrap();
        let (count, (boundary, wraps)) = (dice.pick(&[2, 5, 20, 150]), dice.pick(&BOUNDARIES));
        let gap = |settings| {
            let dots =
                Stipple::new().count(count).boundary(boundary).settings(settings).points(&image);
            let dots = dots.unwrap_or_else(|error| panic!("case {case}: {error}"));
            assert_eq!(dots.len() as u64, count, "case {case}");
            least_gap(&places(&dots), [width as f64, height as f64], wraps)
        };
        let settings = settings(dice);
        let distance = gap(settings.clone()) / 1.1;
        assert!(gap(settings.min_distance(distance)) >= distance, "case {case}");
    }
}

#[test]
fn counts_up_to_what_it_gives_alone_are_met_and_so_is_advice() {
    for case in 0..60 {
        let dice = &mut Dice::new(case);
        let (size, (boundary, wraps)) = (size(dice), dice.pick(&BOUNDARIES));
        let distance = size[0].max(size[1]) / dice.real(0.8, 30.0);
        let (settings, classes) = (settings(dice).min_distance(distance), dice.pick(&[1, 1, 1, 2]));
        let settings = if classes > 1 { settings.quality(Quality::Good) } else { settings };
        let sample =
            |amount| Sample::new(size[0], size[1], amount).boundary(boundary).classes(classes);
        let run = |amount, settings| {
            sample(amount).settings(settings).prepare(&Execution::new())?.collect()
        };
        let alone = run(Amount::MinDistance(distance), settings.clone()).unwrap().0.len() as f64;
        let refusal = run(Amount::Points(100_000), settings.clone()).unwrap_err().to_string();
        let advised: u64 = refusal.rsplit(' ').nth(1).unwrap().parse().unwrap();
        for count in [(0.95 * alone) as u64, (dice.real(0.7, 0.95) * alone) as u64, advised] {
            let amount = Amount::Points(count.max(1));
            let (points, summary) = run(amount, settings.clone())
                .unwrap_or_else(|error| panic!("case {case}: {error}"));
            let counts = summary.points_per_class();
            assert!(
                points.len() as u64 == count.max(1) && counts[0].abs_diff(counts[classes - 1]) <= 1
            );
            assert!(least_gap(&places(&points), size, wraps) >= distance, "case {case}");
            assert!(run(amount, summary.settings().clone()).unwrap().0 == points, "case {case}");
        }
    }
}

#[test]
fn a_strip_holds_a_row_of_points() {
    for (size, boundary) in
        [([1000.0, 0.1], Boundary::Vacuum), ([1e-4, 1000.0], Boundary::Periodic)]
    {
        let sample = Sample::new(size[0], size[1], Amount::MinDistance(5.0)).boundary(boundary);
        let points = places(&sample.points().unwrap());
        assert!(points.len() >= 165 && least_gap(&points, size, [false; 2]) >= 5.0);
    }
}

#[test]
fn without_a_count_the_whole_tone_scale_fits_under_it() {
    let steps = image(400, 100, |x, _| (x / 50.0).floor() / 7.0);
    for (radius, distance) in [(0.8, 1.9), (1.0, 2.0), (0.05, 1.7), (1.2, 1.5)] {
        let stipple =
            Stipple::new().dot_radius(radius).settings(Settings::new().min_distance(distance));
        let mut counts = [0.0f64; 8];
        stipple.points(&steps).unwrap().iter().for_each(|dot| counts[dot.x() as usize / 50] += 1.0);
        let (darkest, black) = (counts[7], 5000.0 / (std::f64::consts::PI * radius * radius));
        // Dots that overlap are made up for in the darkest step alone.
        let darkest = darkest.min(black);
        assert!(darkest > black.min(0.77 * 5000.0 / (distance * distance)) - 1.0, "{counts:?}");
        for (step, count) in (0..7).zip(counts) {
            assert!((count / darkest - f64::from(step) / 7.0).abs() < 0.05, "{counts:?}");
        }
    }
}

#[test]
fn crowded_lines_keep_a_dot_every_few_distances_whatever_the_tiles_and_the_order() {
    let grid = image(240, 240, |x, y| f64::from(x as u32 % 40 == 7 || y as u32 % 40 == 7));
    for (count, (boundary, wraps)) in
        [(700, BOUNDARIES[0]), (900, BOUNDARIES[1]), (9000, BOUNDARIES[4])]
    {
        let stipple = Stipple::new().count(count).boundary(boundary);
        let stipple = stipple.settings(Settings::new().min_distance(4.0));
        let dots = |execution| -> Vec<Point> {
            let mut dots = stipple.prepare(&grid, &execution).unwrap().collect().unwrap().0;
            dots.sort_by_key(Point::site);
            dots
        };
        let whole = dots(Execution::new().threads(1));
        assert!(whole == dots(Execution::new().tile(192).order(Order::Tiles).threads(2)));
        // The lines are 720 distances long.
        assert!(whole.len() > 450, "{} of {count}", whole.len());
        assert!(least_gap(&places(&whole), [240.0; 2], wraps) >= 4.0);
    }
}
