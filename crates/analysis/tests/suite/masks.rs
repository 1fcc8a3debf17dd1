//! Threshold masks.

use approx::assert_relative_eq;
use bluegibbs_analysis::{MaskReport, Raster};

fn shuffled(width: usize, height: usize, seed: u64) -> Raster {
    let mut ranks: Vec<f32> = (0..width * height).map(|rank| rank as f32).collect();
    fastrand::Rng::with_seed(seed).shuffle(&mut ranks);
    Raster::new(width, height, ranks).unwrap()
}

#[test]
fn white_noise_has_power_one_on_any_shape() {
    let masks: Vec<_> = (0..8).map(|seed| shuffled(161, 90, seed)).collect();
    let scores = *MaskReport::new(&masks).unwrap().scores();
    assert_relative_eq!(scores.mean_low_power.unwrap(), 1.0, max_relative = 0.05);
    assert_relative_eq!(scores.grey_low_power.unwrap(), 1.0, max_relative = 0.05);
    assert!(scores.worst_low_power > scores.mean_low_power && scores.highest_peak < Some(5.0));
}

#[test]
fn a_bayer_matrix_is_quiet_but_puts_a_whole_tone_in_one_peak() {
    let bayer = |at: usize| {
        let (x, y) = (at % 64, at / 64);
        (0..4).fold(0, |level, bit| level << 2 | ((x ^ y) >> bit & 1) << 1 | y >> bit & 1) as f32
    };
    let report = MaskReport::new(&[Raster::new(64, 64, (0..4096).map(bayer).collect()).unwrap()]);
    let scores = *report.unwrap().scores();
    assert_relative_eq!(scores.highest_peak.unwrap(), 4096.0, max_relative = 1e-4);
    assert!(scores.worst_low_power.unwrap() < 1e-6);
}

#[test]
fn tiny_masks_are_drawn_and_other_images_are_refused() {
    for (width, height) in [(2, 1), (1, 300), (3, 3)] {
        let report = MaskReport::new(&[shuffled(width, height, 0)]).unwrap();
        assert!(report.to_png("").unwrap().starts_with(b"\x89PNG"));
    }
    let image = |value: fn(usize) -> usize| {
        Raster::new(20, 20, (0..400).map(|at| value(at) as f32).collect()).unwrap()
    };
    for (masks, cause) in [
        (vec![], "no masks"),
        (vec![shuffled(4, 5, 0), shuffled(5, 4, 0)], "4x5 and 5x4"),
        (vec![image(|at| at * at)], "evenly"),
        (vec![image(|at| at % 2)], "evenly"),
        (vec![image(|_| 7)], "evenly"),
    ] {
        assert!(MaskReport::new(&masks).unwrap_err().to_string().contains(cause), "{cause}");
    }
}
