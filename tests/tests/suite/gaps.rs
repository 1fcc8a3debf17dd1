//! Dots are even and crisp on line art, maps and photographs, and keep to the ink.

use std::collections::HashSet;

use bluegibbs::analysis::{Analysis, PointSet, Raster, Scores};
use bluegibbs::io::{Image, Tone};
use bluegibbs::{Execution, Halo, Point, Quality, RelaxOptions, Settings, Stage, Stipple};

use crate::pictures::{image, nearest, scene, stipple};

type Picture = fn(f64, f64) -> f64;

const SIDE: u32 = 200;

fn ink(is_ink: bool) -> f64 {
    f64::from(u8::from(is_ink))
}

fn squares(x: f64, y: f64) -> f64 {
    ink((x + 9.0) % 50.0 > 36.0 && (y + 13.0) % 50.0 > 36.0)
}

fn lines(x: f64, y: f64) -> f64 {
    ink((y + 5.0) % 31.0 < 1.0 && (10.0..190.0).contains(&x))
}

/// Rings and bars with strokes three pixels wide.
fn letters(x: f64, y: f64) -> f64 {
    let (x, y) = (x % 25.0 - 10.0, y % 33.0 - 18.0);
    ink((4.5..7.5).contains(&x.hypot(y)) || (6.0..9.0).contains(&x) && (-14.0..8.0).contains(&y))
}

fn districts(x: f64, y: f64) -> f64 {
    let district = ((x + 0.3 * y) / 57.0) as usize * 3 + ((y + 0.2 * x) / 63.0) as usize;
    [1.0, 0.05, 0.3, 0.02, 0.6][district % 5]
}

fn pale(x: f64, y: f64) -> f64 {
    if (x - 70.0).hypot(y - 90.0) < 14.0 { 1.0 } else { 0.012 }
}

fn scores(picture: Picture, count: u64, settings: Settings) -> Scores {
    let tone = |index| picture(f64::from(index % SIDE) + 0.5, f64::from(index / SIDE) + 0.5) as f32;
    let target = Raster::new(SIDE as _, SIDE as _, (0..SIDE * SIDE).map(tone).collect()).unwrap();
    let dots = stipple(&image(SIDE, SIDE, picture), count, settings);
    assert_eq!(dots.len() as u64, count);
    let set = PointSet::new(dots.iter().map(|dot| [dot.x(), dot.y()])).unwrap();
    Analysis::new().image(&target).scores(&[set]).unwrap()
}

#[test]
fn no_dots_heap_up() {
    let pictures: [(Picture, u64); 6] = [
        (squares, 130),
        (lines, 150),
        (letters, 1000),
        (districts, 2500),
        (pale, 250),
        (scene, 2500),
    ];
    for (number, (picture, count)) in pictures.into_iter().enumerate() {
        for (quality, seed) in [(Quality::Good, 81), (Quality::Good, 82), (Quality::Best, 83)] {
            let scores = scores(picture, count, Settings::new().quality(quality).seed(seed));
            let [crowded, least, median] =
                [scores.crowded, scores.least_gap, scores.median_gap].map(Option::unwrap);
            let is_even = crowded <= 0.005 && least >= 0.45 && median >= 0.78;
            assert!(is_even, "picture {number}, {quality:?}: {scores:?}");
        }
    }
}

#[test]
fn no_seed_leaves_a_close_pair_in_a_corner() {
    for seed in 100..220 {
        let least = scores(squares, 130, Settings::new().seed(seed)).least_gap.unwrap();
        assert!(least >= 0.45, "seed {seed}: {least}");
    }
}

#[test]
fn detail_sharpens_edges_without_crowding() {
    let with =
        |detail| scores(scene, 2000, Settings::new().relax(RelaxOptions::new().detail(detail)));
    let (faithful, usual, sharp) = (with(0.0), scores(scene, 2000, Settings::new()), with(1.0));
    let gains = [&faithful, &usual, &sharp].map(|scores| scores.edge_gain.unwrap());
    assert!(gains[0] + 0.3 < gains[1] && gains[1] + 0.2 < gains[2], "{gains:?}");
    assert!(faithful.psnr_half > usual.psnr_half && sharp.crowded.unwrap() <= 0.005, "{sharp:?}");
}

#[test]
fn dots_on_a_hairline_are_evenly_spaced() {
    for count in [60, 150, 400] {
        let mut dots = stipple(&image(SIDE, SIDE, lines), count, Settings::new());
        dots.sort_by(|a, b| (a.y() as u32, a.x()).partial_cmp(&(b.y() as u32, b.x())).unwrap());
        let along = dots.windows(2).filter(|pair| pair[0].y() as u32 == pair[1].y() as u32);
        let mean = 6.0 * 180.0 / count as f64;
        let gaps: Vec<f64> = along.map(|pair| (pair[1].x() - pair[0].x()) / mean).collect();
        assert!(gaps.iter().all(|gap| (0.65..1.5).contains(gap)), "{gaps:?}");
    }
}

#[test]
fn no_two_dots_coincide_and_none_lies_on_white() {
    let stars: Picture = |x, y| ink((x as u32 * 7 + y as u32 * 29).is_multiple_of(97));
    let slants: Picture = |x, y| ink((x + 0.37 * y) % 19.0 < 1.0);
    let speck: Picture = |x, y| ink((x as u32, y as u32) == (2, 1));
    let cases = [
        (stars, 120, 40),
        (stars, 120, 300),
        (stars, 60, 900),
        (slants, 120, 200),
        (slants, 60, 4000),
        (speck, 4, 20_000),
    ];
    for (picture, side, count) in cases {
        for quality in [Quality::Gibbs, Quality::Good, Quality::Best] {
            let dots =
                stipple(&image(side, side, picture), count, Settings::new().quality(quality));
            let places: HashSet<_> =
                dots.iter().map(|dot| [dot.x(), dot.y()].map(f64::to_bits)).collect();
            assert_eq!(places.len() as u64, count, "{quality:?}");
            assert!(
                dots.iter().all(|dot| picture(dot.x().floor() + 0.5, dot.y().floor() + 0.5) > 0.0)
            );
        }
    }
}

#[test]
fn pale_ground_needs_no_retries_and_no_fine_lattice() {
    let run =
        Stipple::new().count(3000).prepare(&image(400, 400, pale), &Execution::new().threads(2));
    let (_, summary) = run.unwrap().collect().unwrap();
    let settings = serde_json::to_value(summary.settings()).unwrap();
    assert!(summary.proof().retries() == 0 && settings["coarseness"].as_u64() >= Some(2));
}

#[test]
fn a_jacobi_cap_on_an_image_needs_no_calibration_and_suits_a_certified_halo() {
    let stipple = Stipple::new().count(1500).settings(Settings::new().iterations(8));
    let watched = Execution::new().on_progress(|stage, _| assert_ne!(stage, Stage::Calibrating));
    let [auto, certified] = [Halo::Auto, Halo::Certified].map(|halo| {
        let run = stipple.prepare(&image(SIDE, 160, scene), &watched.clone().halo(halo));
        run.unwrap().collect().unwrap().0
    });
    assert!(auto.len() == 1500 && auto == certified);
}

#[test]
fn inks_that_overprint_are_each_even_and_those_kept_apart_do_not_meet() {
    let paper = Image::from_gray(60, 60, vec![20_000; 3600]).unwrap();
    let stipple = Stipple::new().count(1200).tone(Tone::new().inks("red,cyan".parse().unwrap()));
    let least = |dots: &[Point]| {
        let spacing = 60.0 / (dots.len() as f64).sqrt();
        nearest(dots).into_iter().fold(f64::INFINITY, f64::min) / spacing
    };
    let dots = stipple.points(&paper).unwrap();
    for ink in 0..2 {
        let own: Vec<Point> = dots.iter().copied().filter(|dot| dot.class() == ink).collect();
        assert!(own.len() > 300 && least(&own) > 0.6, "{}", least(&own));
    }
    let apart = stipple.settings(Settings::new().overprint(false)).points(&paper).unwrap();
    assert!(least(&dots) < 0.2 && least(&apart) > 0.5, "{} {}", least(&dots), least(&apart));
}
