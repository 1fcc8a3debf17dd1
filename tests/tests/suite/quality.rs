//! The scores that each quality promises.
//!
//! The seeds are not those that the presets were picked with. Each bound lies at least four standard
//! deviations from the mean of forty other groups of eight, so any group should pass.

use bluegibbs::analysis::{Analysis, Edges, PointSet, Raster, Scores};
use bluegibbs::{Amount, Boundary, Count, Point, Quality, Sample, Settings};

use crate::pictures::{image, scene, stipple};

fn set<'a>(points: impl IntoIterator<Item = &'a Point>) -> PointSet {
    PointSet::new(points.into_iter().map(|point| [point.x(), point.y()])).unwrap()
}

/// The first seeds of some groups of eight.
const GROUPS: [u64; 3] = [7_000, 123_456_789, u64::MAX - 8];

fn seeds(sample: &Sample, first: u64) -> Vec<Vec<Point>> {
    (first..first + 8)
        .map(|seed| sample.clone().boundary(Boundary::Periodic).seed(seed).points().unwrap())
        .collect()
}

fn scores(sets: impl Iterator<Item = PointSet>) -> Scores {
    Analysis::new()
        .size(256.0, 256.0)
        .edges(Edges::Periodic)
        .scores(&sets.collect::<Vec<_>>())
        .unwrap()
}

#[test]
fn the_gibbs_ensemble_is_blue() {
    let settings =
        Settings::new().quality(Quality::Gibbs).scale(6.0).hardness(6.0).repulsion(20.0).depth(5);
    let sample = Sample::new(256.0, 256.0, Amount::Density(0.015)).settings(settings);
    for first in GROUPS {
        let scores = scores(seeds(&sample, first).iter().map(set));
        assert!((scores.count / 983.0 - 1.0).abs() < 0.013, "{scores:?}");
        assert!(scores.low_power.unwrap() <= 0.075, "{scores:?}");
        assert!(scores.quiet_band.unwrap() >= 0.655, "{scores:?}");
    }
}

#[test]
fn relaxed_samples_reach_optimiser_quality() {
    for (quality, [low_power, quiet_band, min_distance, anisotropy]) in
        [(Quality::Good, [1e-3, 0.925, 0.775, 4.2]), (Quality::Best, [1.05e-5, 0.89, 0.775, 6.0])]
    {
        let sample = Sample::new(256.0, 256.0, Amount::Points(1024)).quality(quality);
        for first in GROUPS {
            let scores = scores(seeds(&sample, first).iter().map(set));
            assert!(scores.low_power.unwrap() <= low_power, "{scores:?}");
            assert!(scores.quiet_band.unwrap() >= quiet_band, "{scores:?}");
            assert!(scores.min_distance.unwrap() >= min_distance, "{scores:?}");
            assert!(scores.anisotropy_db.unwrap() <= anisotropy, "{scores:?}");
        }
    }
}

#[test]
fn every_class_and_their_union_are_blue() {
    for classes in [2, 5] {
        let sets =
            seeds(&Sample::new(256.0, 256.0, Amount::Density(0.04)).classes(classes), GROUPS[0]);
        let union = scores(sets.iter().map(set));
        assert!(union.low_power.unwrap() <= 0.1 && union.min_distance.unwrap() > 0.5, "{union:?}");
        for class in 0..classes {
            let own = scores(
                sets.iter().map(|points| set(points.iter().filter(|point| point.class() == class))),
            );
            assert!(own.low_power.unwrap() <= 0.1, "{own:?}");
            assert!((own.count * classes as f64 / (0.04 * 65536.0) - 1.0).abs() < 0.03, "{own:?}");
        }
    }
}

#[test]
fn each_quality_stipples_more_truly_than_the_one_below() {
    let tones = (0..200 * 160)
        .map(|index| scene(f64::from(index % 200) + 0.5, f64::from(index / 200) + 0.5) as f32);
    let (target, picture) =
        (Raster::new(200, 160, tones.collect()).unwrap(), image(200, 160, scene));
    for count in [2000, 20_000] {
        let [gibbs, good, best] = [Quality::Gibbs, Quality::Good, Quality::Best].map(|quality| {
            let dots =
                stipple(&picture, count, Settings::new().quality(quality).count(Count::Expected));
            assert!((dots.len() as f64 / count as f64 - 1.0).abs() < 0.05, "{}", dots.len());
            let scores = Analysis::new().image(&target).scores(&[set(&dots)]).unwrap();
            [scores.psnr_half, scores.psnr_1, scores.psnr_2].map(Option::unwrap)
        });
        assert!((0..3).all(|blur| good[blur] > gibbs[blur] + 5.0), "{gibbs:?} {good:?}");
        assert!(
            gibbs[1] > 27.0 && good[1] > 39.0 && best[0] > good[0] && best[1] > good[1],
            "{gibbs:?} {good:?} {best:?}"
        );
    }
}

#[test]
fn dots_settle_on_thin_lines() {
    let from_line = |x: f64, y: f64| (x - 0.1 * y).rem_euclid(40.0) - 20.0;
    let picture = image(240, 240, |x, y| (1.5 - from_line(x, y).abs()).clamp(0.0, 1.0));
    for quality in [Quality::Good, Quality::Best] {
        let dots = stipple(&picture, 500, Settings::new().quality(quality));
        let stray = dots.iter().map(|dot| from_line(dot.x(), dot.y()).abs()).sum::<f64>() / 500.0;
        assert!(stray < 0.35, "{quality:?}: {stray} pixels");
    }
}

#[test]
fn points_keep_apart_on_every_boundary() {
    let jobs = [
        (Quality::Good, 1, 12),
        (Quality::Best, 1, 3),
        (Quality::Good, 2, 2),
        (Quality::Good, 4, 2),
    ];
    use Boundary::{Bath, Periodic, PeriodicX, PeriodicY, Plane, Vacuum};
    for boundary in [Plane, Periodic, Vacuum, Bath, PeriodicX, PeriodicY] {
        for (quality, classes, seed) in
            jobs.into_iter().flat_map(|(a, b, seeds)| (0..seeds).map(move |seed| (a, b, seed)))
        {
            let sample =
                Sample::new(70.0, 12.0, Amount::Points(840)).boundary(boundary).classes(classes);
            let points = sample.quality(quality).seed(900 + seed).points().unwrap();
            let least = crate::pictures::nearest(&points).into_iter().fold(f64::INFINITY, f64::min);
            assert!(
                least >= 0.72,
                "{boundary:?}, {quality:?}, {classes} classes, seed {seed}: {least}"
            );
        }
    }
}

/// A schedule near its limit of stability leaves a close pair only once in many thousand points.
#[test]
fn no_pair_of_a_large_even_sample_is_close() {
    for (classes, seed) in [(1, 70), (1, 71), (4, 72)] {
        let sample = Sample::new(400.0, 400.0, Amount::Points(160_000)).classes(classes);
        let points = sample.boundary(Boundary::Periodic).seed(seed).points().unwrap();
        let mut rows = Vec::from_iter(points.iter().map(|point| [point.y(), point.x()]));
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        for (index, [y, x]) in rows.iter().enumerate() {
            let mut near = rows[index + 1..].iter().take_while(|other| other[0] < y + 0.76);
            assert!(
                near.all(|other| (other[0] - y).hypot(other[1] - x) >= 0.76),
                "{classes}: {x}, {y}"
            );
        }
    }
}

#[test]
fn a_rate_or_a_width_of_ones_own_changes_a_schedule_that_suits_it() {
    for changes in ["rate=1.1", "width=0.85", "opening=1,width=0.8", "closing=0"] {
        let settings = Settings::new().relax(changes.parse().unwrap());
        let sample = Sample::new(256.0, 256.0, Amount::Points(1024)).settings(settings);
        let found = scores(seeds(&sample, GROUPS[0]).iter().map(set));
        assert!(found.low_power.unwrap() < 2e-3, "{changes}: {found:?}");
    }
}
