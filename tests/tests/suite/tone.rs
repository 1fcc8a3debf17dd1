//! Stipples get the density that the image asks for, and only where it asks.

use bluegibbs::io::{Image, Tone};
use bluegibbs::{Boundary, Count, Point, Quality, Settings, Stipple};

use crate::pictures::{image, nearest, scene, stipple};

const QUALITIES: [Quality; 3] = [Quality::Gibbs, Quality::Good, Quality::Best];

fn between(dots: &[Point], left: f64, right: f64) -> Vec<Point> {
    dots.iter().filter(|dot| (left..right).contains(&dot.x())).copied().collect()
}

/// The share of dots whose nearest neighbour is within half the spacing; 54% for random dots.
fn crowded(dots: &[Point], area: f64) -> f64 {
    let spacing = (area / dots.len() as f64).sqrt();
    nearest(dots).iter().filter(|&&gap| gap < 0.5 * spacing).count() as f64 / dots.len() as f64
}

#[test]
fn ramps_get_their_density_down_to_the_lightest_16_bit_tones() {
    // The second ramp spans less than three 8-bit levels.
    for darkest in [1.0, 0.01] {
        let dots = stipple(&image(400, 200, |x, _| darkest * x / 400.0), 40_000, Settings::new());
        for strip in 0..10 {
            let (left, expected) = (f64::from(strip) * 40.0, 400.0 * f64::from(2 * strip + 1));
            let count = between(&dots, left, left + 40.0).len() as f64;
            // The lightest strip gains 11 dots on average, give or take 4.
            assert!((count - expected).abs() < 0.01 * expected + 20.0, "{count} for {expected}");
        }
        assert!(crowded(&between(&dots, 8.0, 24.0), 16.0 * 200.0) < 0.02);
    }
}

#[test]
fn both_sides_of_a_hundredfold_step_get_their_density() {
    let dots = stipple(
        &image(400, 200, |x, _| if x < 100.0 { 1.0 } else { 0.01 }),
        20_600,
        Settings::new(),
    );
    let light = between(&dots, 101.0, 400.0);
    assert!((light.len() as f64 / 598.0 - 1.0).abs() < 0.05, "{}", light.len());
    assert!((between(&dots, 90.0, 100.0).len() as f64 / 2000.0 - 1.0).abs() < 0.03);
    assert!(crowded(&light, 299.0 * 200.0) < 0.03);
}

#[test]
fn no_dot_lies_on_a_blank_pixel() {
    let lines =
        |x: f64, y: f64| f64::from(x as u32 % 23 == 4 || (x as u32 + y as u32).is_multiple_of(37));
    for darkness in [scene, lines] {
        for (count, quality) in
            [300, 9000].into_iter().flat_map(|count| QUALITIES.map(|quality| (count, quality)))
        {
            let dots = stipple(&image(200, 160, darkness), count, Settings::new().quality(quality));
            assert!(
                dots.iter().all(|dot| darkness(dot.x().floor() + 0.5, dot.y().floor() + 0.5) > 0.0)
            );
        }
    }
}

#[test]
fn a_white_image_has_no_dots() {
    for (quality, stipple) in QUALITIES.into_iter().zip([
        Stipple::new(),
        Stipple::new().count(500),
        Stipple::new().paper(true),
    ]) {
        assert_eq!(
            stipple
                .settings(Settings::new().quality(quality))
                .points(&image(30, 20, |_, _| 0.0))
                .unwrap(),
            []
        );
    }
}

/// The density, over its mean, in strips along the edges of a grey square with a spacing of 1.
fn edge_profile(settings: Settings, boundary: Boundary, strips: usize, depth: f64) -> Vec<f64> {
    let mut counts = vec![0.0; strips];
    for seed in 0..4 {
        let stipple =
            Stipple::new().count(10_000).boundary(boundary).settings(settings.clone().seed(seed));
        for dot in stipple.points(&image(100, 100, |_, _| 0.5)).unwrap() {
            for distance in [dot.x(), dot.y(), 100.0 - dot.x(), 100.0 - dot.y()]
                .into_iter()
                .filter(|&distance| distance < depth)
            {
                counts[(distance / depth * strips as f64) as usize] +=
                    strips as f64 / depth / 1600.0;
            }
        }
    }
    counts
}

#[test]
fn dots_neither_crowd_nor_line_up_along_the_edge() {
    let gibbs = Settings::new().quality(Quality::Gibbs).count(Count::Expected);
    assert!((edge_profile(gibbs.clone(), Boundary::Plane, 1, 0.5)[0] - 1.0).abs() < 0.1);
    assert!(edge_profile(gibbs, Boundary::Vacuum, 1, 0.5)[0] > 1.4);
    // A frame would put nearly all of the first row into one strip, at five times the mean.
    for quality in [Quality::Good, Quality::Best] {
        let profile = edge_profile(Settings::new().quality(quality), Boundary::Plane, 10, 2.0);
        assert!(profile.iter().all(|density| (0.4..1.8).contains(density)), "{profile:?}");
    }
}

#[test]
fn inks_get_their_own_tones_and_keep_apart() {
    let pixel = |index: usize| if index % 60 < 30 { [128, 255, 255] } else { [128, 128, 255] };
    let file = [b"P6 60 40 255\n".to_vec(), (0..2400).flat_map(pixel).collect()].concat();
    let inks = Tone::new().inks("cmyk".parse().unwrap());
    let dots = Stipple::new()
        .count(3000)
        .tone(inks)
        .settings(Settings::new().overprint(false))
        .points(&Image::from_reader(&file[..], "two tints").unwrap())
        .unwrap();
    let count = |class, left| {
        between(&dots, left, left + 30.0).iter().filter(|dot| dot.class() == class).count()
    };
    assert_eq!(dots.len(), 3000);
    assert!(count(0, 0.0) > 800 && count(1, 30.0) > 800 && 10 * count(1, 0.0) < count(1, 30.0));
    assert!(crowded(&between(&dots, 32.0, 60.0), 28.0 * 40.0) < 0.02);
}
