//! The endless plane agrees with itself anywhere.

use std::collections::HashSet;

use bluegibbs::{Amount, Execution, Halo, Plane, Point, Quality, Sample};

const FAR: f64 = (1u64 << 40) as f64;

/// Density in stripes, with a blank one in every four.
fn stripes(x: f64, _: f64) -> f64 {
    [0.0, 0.25, 0.1, 0.04][(x / 40.0).rem_euclid(4.0) as usize]
}

fn planes() -> Vec<Plane> {
    let builders = [
        Plane::with_spacing(2.0),
        Plane::with_spacing(2.0).quality(Quality::Gibbs).classes(2),
        Plane::with_density(0.04..=0.25, stripes),
    ];
    builders.map(|builder| builder.seed(5).chunk_size(50.0).build().unwrap()).into()
}

fn sorted(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by_key(|point| (point.site().1, point.site().0));
    points
}

#[test]
fn queries_from_many_threads_make_up_one_large_query() {
    for plane in &planes() {
        for (x, y) in [(-60.0, -41.5), (FAR - 120.0, -FAR), (-FAR, FAR - 90.0)] {
            let quarters = std::thread::scope(|scope| {
                let quarter = |(dx, dy)| {
                    scope.spawn(move || plane.points_in(x + dx, y + dy, 60.0, 45.0).unwrap())
                };
                [(0.0, 0.0), (60.0, 0.0), (0.0, 45.0), (60.0, 45.0)]
                    .map(quarter)
                    .map(|thread| thread.join().unwrap())
            });
            let whole = plane.points_in(x, y, 120.0, 90.0).unwrap();
            assert!(whole.len() > 500 && sorted(quarters.concat()) == whole);
            assert_eq!(whole.iter().map(Point::id).collect::<HashSet<_>>().len(), whole.len());
        }
    }
}

#[test]
fn chunks_prove_their_seams_and_hold_every_point_once() {
    for plane in &planes() {
        let (side, first) = (plane.chunk_size(), -(FAR / plane.chunk_size()) as i64);
        let chunks: Vec<_> =
            (0..9).map(|index| plane.chunk(first + index % 3, index / 3 - 1).unwrap()).collect();
        assert!(chunks.iter().all(|a| chunks.iter().all(|b| a.agrees_with(b))));
        let (x, y) = ((first as f64 + 0.5) * side, -0.5 * side);
        let inside = |point: &&Point| {
            (x..x + 2.0 * side).contains(&point.x()) && (y..y + 2.0 * side).contains(&point.y())
        };
        let joined =
            chunks.iter().flat_map(|chunk| chunk.points()).filter(inside).copied().collect();
        assert!(sorted(joined) == plane.points_in(x, y, 2.0 * side, 2.0 * side).unwrap());
    }
}

#[test]
fn chunks_without_a_halo_disagree() {
    let plane =
        Plane::with_spacing(1.0).execution(Execution::new().halo(Halo::Fixed(3))).build().unwrap();
    assert!(!plane.chunk(0, 0).unwrap().agrees_with(&plane.chunk(1, 0).unwrap()));
}

#[test]
fn a_density_is_followed_and_its_blanks_stay_empty() {
    let points = Plane::with_density(0.04..=0.25, stripes)
        .build()
        .unwrap()
        .points_in(0.0, 0.0, 160.0, 600.0)
        .unwrap();
    for left in [0.0, 40.0, 80.0, 120.0] {
        let (count, expected) = (
            points.iter().filter(|p| (left..left + 40.0).contains(&p.x())).count() as f64,
            stripes(left, 0.0) * 24_000.0,
        );
        assert!((count - expected).abs() <= 0.08 * expected, "{count} for {expected}");
    }
}

#[test]
fn a_sample_with_a_spacing_is_a_view_of_the_plane() {
    let sample = Sample::new(700.0, 30.0, Amount::Spacing(0.7))
        .origin(-99.25, 3.0)
        .seed(2)
        .points()
        .unwrap();
    assert!(
        sample
            == Plane::with_spacing(0.7)
                .seed(2)
                .build()
                .unwrap()
                .points_in(-99.25, 3.0, 700.0, 30.0)
                .unwrap()
    );
}

#[test]
fn nonsense_is_refused() {
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(
            Plane::with_spacing(bad).build().is_err()
                && Plane::with_density(bad..=1.0, stripes).build().is_err()
        );
        assert!(planes()[0].points_in(0.0, 0.0, bad, 1.0).is_err());
    }
    assert!(
        planes()[0].points_in(0.0, 0.0, 1e9, 1e9).is_err()
            && planes()[0].chunk(i64::MAX, 0).is_err()
    );
}

/// A difference travels over a spacing in each of its 200 steps.
#[test]
fn lone_chunks_agree_at_the_best_quality() {
    let plane = Plane::with_spacing(1.0).quality(Quality::Best).chunk_size(40.0).build().unwrap();
    let [left, right] = [0, 1].map(|column| plane.chunk(column, 0).unwrap());
    assert!(left.points().len() > 1000 && left.agrees_with(&right));
}
