//! Points against an image.

use std::f64::consts::{PI, TAU};

use approx::assert_abs_diff_eq;
use bluegibbs_analysis::{Analysis, PointSet, Raster};

use crate::patterns::{jittered, white};

fn image(width: usize, height: usize, darkness: impl Fn(f64) -> f64) -> Raster {
    let values = (0..width * height).map(|at| darkness((at % width) as f64 + 0.5) as f32);
    Raster::new(width, height, values.collect()).unwrap()
}

#[test]
fn psnr_of_even_ink_against_a_cosine_follows_the_gaussian() {
    // At 4 pixels a spacing every pixel is kept; at 40 they are merged.
    for pixels in [4, 40] {
        let period = 8.0 * pixels as f64;
        let waves = image(16 * pixels, 12 * pixels, |x| 0.5 + 0.3 * (TAU * x / period).cos());
        let analysis = Analysis::new().size(16.0, 12.0).image(&waves);
        let scores = analysis.scores(&[jittered([16, 12], 0.0, 0)]).unwrap();
        for (blur, psnr) in [(0.5, scores.psnr_half), (1.0, scores.psnr_1), (2.0, scores.psnr_2)] {
            let amplitude = 0.3 * (-0.5 * (TAU * blur / 8.0).powi(2)).exp();
            let expected = -10.0 * (amplitude * amplitude / 2.0).log10();
            assert_abs_diff_eq!(psnr.unwrap(), expected, epsilon = 0.03);
        }
    }
}

#[test]
fn psnr_of_white_noise_is_that_of_shot_noise() {
    let grey = image(600, 500, |_| 0.5);
    let scores = Analysis::new().image(&grey).scores(&[white(12_000, [600.0, 500.0], 1)]).unwrap();
    assert_abs_diff_eq!(scores.psnr_1.unwrap(), -10.0 * (0.25 / (4.0 * PI)).log10(), epsilon = 0.3);
}

#[test]
fn the_reconstruction_has_the_tones_of_the_image_in_their_places() {
    let ramp = image(128, 64, |x| x / 128.0);
    let even = jittered([90, 45], 0.3, 1);
    let points = even.points().iter().map(|[x, y]| [128.0 * (x / 90.0).sqrt(), y * 64.0 / 45.0]);
    let report = Analysis::new().image(&ramp).report(&[PointSet::new(points).unwrap()]).unwrap();
    let matched = report.reconstruction().unwrap().matched.values();
    let mean = |values: &[f32]| values.iter().sum::<f32>() / values.len() as f32;
    assert_abs_diff_eq!(mean(matched), mean(ramp.values()), epsilon = 1e-3);
    let errors: Vec<f32> = matched.iter().zip(ramp.values()).map(|(a, b)| (a - b).abs()).collect();
    assert!(mean(&errors) < 0.08, "{}", mean(&errors));
    assert!(serde_json::to_value(&report).unwrap()["psnr_0.5"].is_f64());
}

#[test]
fn odd_images_are_measured_or_refused() {
    for (width, height) in [(1, 1), (1, 50_000), (3000, 2)] {
        let blank = image(width, height, |_| 0.0);
        let set = white(3, [width as f64, height as f64], 0);
        let report = Analysis::new().image(&blank).report(&[set]).unwrap();
        assert_eq!((report.scores().psnr_1, report.scores().crowded), (None, None));
        report.to_png("").unwrap();
    }
    assert!(Raster::new(2, 2, vec![0.0; 3]).is_err());
    assert!(Raster::new(0, 0, vec![]).is_err());
    assert!(Raster::new(1, 1, vec![f32::NAN]).is_err());
    let bytes = image(4, 4, |_| 255.0);
    assert!(Analysis::new().image(&bytes).scores(&[white(3, [4.0; 2], 0)]).is_err());
}

#[test]
fn gaps_are_one_on_a_grid_and_along_a_line() {
    let grey = image(160, 120, |_| 0.4);
    let grid = Analysis::new().size(16.0, 12.0).image(&grey).scores(&[jittered([16, 12], 0.0, 0)]);
    let line = image(41, 600, |x| f64::from(x == 20.5));
    let dots = PointSet::new((0..50).map(|at| [20.5, 6.0 + 12.0 * f64::from(at)])).unwrap();
    for scores in [grid.unwrap(), Analysis::new().image(&line).scores(&[dots]).unwrap()] {
        assert_abs_diff_eq!(scores.least_gap.unwrap(), 1.0, epsilon = 0.01);
        assert_abs_diff_eq!(scores.median_gap.unwrap(), 1.0, epsilon = 0.01);
        assert_eq!(scores.crowded, Some(0.0));
    }
}

#[test]
fn gaps_of_white_noise_follow_the_poisson_law() {
    let grey = image(900, 700, |_| 0.5);
    let report = Analysis::new().image(&grey).report(&[white(20_000, [900.0, 700.0], 2)]).unwrap();
    let scores = report.scores();
    assert_abs_diff_eq!(scores.crowded.unwrap(), 1.0 - (-PI / 4.0).exp(), epsilon = 0.015);
    assert_abs_diff_eq!(scores.median_gap.unwrap(), (2f64.ln() / PI).sqrt(), epsilon = 0.01);
    assert!(scores.least_gap.unwrap() < 0.02 && report.to_string().contains("median_gap"));
    assert_eq!(scores.edge_gain, None);
}

#[test]
fn edge_gain_is_the_contrast_of_the_ink_over_that_of_the_image() {
    // Dots on the crests of a wave draw it with twice the mean darkness as their amplitude, less
    // what sharing each between two pixels loses. At 80 pixels a spacing, pixels are merged.
    for pixels in [10, 80] {
        let period = pixels as f64;
        let waves = image(12 * pixels, 8 * pixels, |x| 0.5 - 0.25 * (TAU * x / period).cos());
        let analysis = Analysis::new().size(12.0, 8.0).image(&waves);
        let gain = analysis.scores(&[jittered([12, 8], 0.0, 0)]).unwrap().edge_gain;
        assert_abs_diff_eq!(gain.unwrap(), 4.0 * (PI / period).cos(), epsilon = 0.02);
    }
}
