//! Exact counts, at every size and shape, without holes or clumps.

use bluegibbs::{Amount, Boundary, Count, Execution, Point, Quality, Sample, Settings};

use crate::pictures::{image, nearest, scene, stipple};

#[test]
fn a_sample_has_exactly_its_count_inside_its_rectangle() {
    let shapes = [(1.0, 1.0), (300.0, 0.5), (1.0, 50_000.0)];
    for boundary in [Boundary::Plane, Boundary::Periodic, Boundary::Vacuum, Boundary::Bath] {
        for quality in [Quality::Gibbs, Quality::Good] {
            for (count, (width, height)) in
                [1, 2, 7, 1600].into_iter().flat_map(|count| shapes.map(|shape| (count, shape)))
            {
                let sample = Sample::new(width, height, Amount::Points(count))
                    .origin(-5.0, 1e6)
                    .boundary(boundary);
                let points = sample.quality(quality).points().unwrap();
                assert_eq!(points.len() as u64, count, "{boundary:?} {quality:?} {width}x{height}");
                assert!(points.iter().all(|p| (-5.0..width - 5.0).contains(&p.x())
                    && (1e6..1e6 + height).contains(&p.y())));
            }
        }
    }
    assert_eq!(Sample::new(3.0, 2.0, Amount::Points(1_000_003)).points().unwrap().len(), 1_000_003);
}

#[test]
fn a_stipple_has_exactly_its_count_inside_its_image() {
    let speck = image(40, 40, |x, y| f64::from(x as u32 == 7 && y as u32 == 39));
    for picture in
        [image(200, 160, scene), image(1, 1, |_, _| 0.5), image(1, 50_000, |_, y| y / 5e4), speck]
    {
        for (count, quality) in [1, 7, 1600]
            .into_iter()
            .flat_map(|count| [(count, Quality::Gibbs), (count, Quality::Good)])
        {
            let dots = stipple(&picture, count, Settings::new().quality(quality));
            assert_eq!(dots.len() as u64, count, "{picture:?} {quality:?}");
            let (width, height) = (f64::from(picture.width()), f64::from(picture.height()));
            assert!(
                dots.iter()
                    .all(|dot| (0.0..width).contains(&dot.x()) && (0.0..height).contains(&dot.y()))
            );
        }
    }
}

/// The radius of the largest empty circle with its centre on a grid well inside a square.
fn largest_hole(points: &[Point], side: usize) -> f64 {
    let centres = (8..4 * side - 8)
        .flat_map(|y| (8..4 * side - 8).map(move |x| (x as f64 / 4.0, y as f64 / 4.0)));
    let gap = |(x, y): (f64, f64)| {
        points
            .iter()
            .map(|p| (p.x() - x).powi(2) + (p.y() - y).powi(2))
            .fold(f64::INFINITY, f64::min)
    };
    centres.map(gap).fold(0.0, f64::max).sqrt()
}

#[test]
fn meeting_a_count_leaves_no_holes_or_clumps() {
    for quality in [Quality::Gibbs, Quality::Good] {
        let worst = |count: Count| {
            let sets = (0..4).map(|seed| {
                Sample::new(50.0, 50.0, Amount::Points(2500))
                    .settings(Settings::new().quality(quality).count(count).seed(seed))
            });
            sets.map(|sample| sample.boundary(Boundary::Periodic).points().unwrap()).fold(
                (f64::INFINITY, 0.0),
                |(gap, hole), points| {
                    (
                        nearest(&points).into_iter().fold(gap, f64::min),
                        largest_hole(&points, 50).max(hole),
                    )
                },
            )
        };
        let (natural, exact) = (worst(Count::Expected), worst(Count::Exact));
        assert!(
            exact.0 > 0.88 * natural.0 && exact.1 < 1.12 * natural.1,
            "{quality:?}: {exact:?} against {natural:?}"
        );
    }
}

/// A tile then reads far beyond one side and hardly beyond the next.
#[test]
fn tiles_that_cut_through_cells_are_seldom_retried() {
    let sample = Sample::new(1.0, 1.0, Amount::Points(60_000)).classes(5).quality(Quality::Gibbs);
    let run = sample.prepare(&Execution::new().tile(192)).unwrap();
    let proof = run.collect().unwrap().1.proof();
    assert!(proof.tiles() == 25 && proof.retries() <= 2, "{proof:?}");
}
