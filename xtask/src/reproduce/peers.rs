//! Small samplers to compare with, on the torus: white noise, dart throwing and Lloyd relaxation.

use bluegibbs_dag::random::{RandomField, Stream};
use rand_core::RngCore;

use super::ensemble::{COUNT, SIDE};

type Point = [f64; 2];

/// The least distance of darts, in hexagonal spacings. The torus fills up at about 0.777.
const DART_DISTANCE: f64 = 0.75;
const LLOYD_STEPS: usize = 100;

/// Buckets along a side. Each is wider than the least distance of darts.
const BUCKETS: i64 = 32;
const BUCKET_SIDE: f64 = SIDE / BUCKETS as f64;

fn uniform(seed: u64) -> impl Iterator<Item = Point> {
    let mut rng = RandomField::new(seed, Stream::Other(0)).rng(0);
    std::iter::repeat_with(move || {
        [(); 2].map(|()| f64::from(rng.next_u32()) / 2f64.powi(32) * SIDE)
    })
}

pub(super) fn white_noise(seed: u64) -> Vec<Point> {
    uniform(seed).take(COUNT).collect()
}

pub(super) fn dart_throwing(seed: u64) -> Vec<Point> {
    let least = DART_DISTANCE * SIDE * (2.0 / (3f64.sqrt() * COUNT as f64)).sqrt();
    let mut kept = Buckets::of(&[]);
    let lands = |&dart: &Point| {
        let free = (0..=1).all(|ring| kept.ring(dart, ring).all(|to| dot(to, to) >= least * least));
        if free {
            kept.insert(dart);
        }
        free
    };
    uniform(seed).filter(lands).take(COUNT).collect()
}

pub(super) fn lloyd(seed: u64) -> Vec<Point> {
    (0..LLOYD_STEPS).fold(white_noise(seed), |points, _| {
        let buckets = Buckets::of(&points);
        let centre = |&point: &Point| {
            let (_, shift) = area_and_centroid(&buckets.voronoi_cell(point));
            [0, 1].map(|axis| (point[axis] + shift[axis] + SIDE) % SIDE)
        };
        points.iter().map(centre).collect()
    })
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

struct Buckets(Vec<Vec<Point>>);

impl Buckets {
    fn of(points: &[Point]) -> Self {
        let mut buckets = Self(vec![Vec::new(); (BUCKETS * BUCKETS) as usize]);
        points.iter().for_each(|&point| buckets.insert(point));
        buckets
    }

    /// The bucket that lies `[dx, dy]` buckets from that of `point`.
    fn index(point: Point, [dx, dy]: [i64; 2]) -> usize {
        let step = |from: f64, by: i64| ((from / BUCKET_SIDE) as i64 + by).rem_euclid(BUCKETS);
        (step(point[1], dy) * BUCKETS + step(point[0], dx)) as usize
    }

    fn insert(&mut self, point: Point) {
        self.0[Self::index(point, [0, 0])].push(point);
    }

    /// The shortest offsets from `from` to the points that are `ring` buckets away.
    fn ring(&self, from: Point, ring: i64) -> impl Iterator<Item = Point> {
        let square = (-ring..=ring).flat_map(move |dy| (-ring..=ring).map(move |dx| [dx, dy]));
        let shortest = |d: f64| if d.abs() > SIDE / 2.0 { d - SIDE.copysign(d) } else { d };
        square
            .filter(move |[dx, dy]| dx.abs().max(dy.abs()) == ring)
            .flat_map(move |step| &self.0[Self::index(from, step)])
            .map(move |to| [0, 1].map(|axis| shortest(to[axis] - from[axis])))
    }

    /// The corners of a point's cell, relative to the point.
    fn voronoi_cell(&self, point: Point) -> Vec<Point> {
        let half = SIDE / 2.0;
        let mut cell = vec![[-half, -half], [half, -half], [half, half], [-half, half]];
        for ring in 0..=BUCKETS / 2 {
            self.ring(point, ring).for_each(|neighbour| cut(&mut cell, neighbour));
            // Points in later rings are too far for their bisectors to reach the cell.
            let reach = ring as f64 * BUCKET_SIDE / 2.0;
            if cell.iter().all(|&corner| dot(corner, corner) <= reach * reach) {
                break;
            }
        }
        cell
    }
}

fn edges(polygon: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

/// Removes the part of `cell` that is nearer to `neighbour` than to the origin.
fn cut(cell: &mut Vec<Point>, neighbour: Point) {
    let beyond = |corner: Point| dot(corner, neighbour) - dot(neighbour, neighbour) / 2.0;
    if cell.iter().all(|&corner| beyond(corner) <= 0.0) {
        return;
    }
    let mut kept = Vec::with_capacity(cell.len() + 1);
    for (from, to) in edges(cell) {
        let (start, end) = (beyond(from), beyond(to));
        if start <= 0.0 {
            kept.push(from);
        }
        if (start <= 0.0) != (end <= 0.0) {
            kept.push([0, 1].map(|a| from[a] + (to[a] - from[a]) * start / (start - end)));
        }
    }
    *cell = kept;
}

fn area_and_centroid(polygon: &[Point]) -> (f64, Point) {
    let (mut area, mut moment) = (0.0, [0.0; 2]);
    for (from, to) in edges(polygon) {
        let triangle = (from[0] * to[1] - from[1] * to[0]) / 2.0;
        area += triangle;
        moment = [0, 1].map(|axis| moment[axis] + triangle * (from[axis] + to[axis]) / 3.0);
    }
    (area, moment.map(|moment| moment / area))
}

#[cfg(test)]
mod tests {
    use super::super::ensemble::Ensemble;
    use super::*;
    use bluegibbs::analysis::PointSet;

    #[test]
    fn voronoi_cells_tile_the_torus() {
        let points = white_noise(1);
        let buckets = Buckets::of(&points);
        let area: f64 = points.iter().map(|&p| area_and_centroid(&buckets.voronoi_cell(p)).0).sum();
        assert!((area - SIDE * SIDE).abs() < 1e-6, "{area}");
    }

    #[test]
    fn a_triangle_has_its_centroid_at_the_mean_of_its_corners() {
        assert_eq!(area_and_centroid(&[[1.0, 1.0], [4.0, 1.0], [1.0, 7.0]]), (9.0, [2.0, 3.0]));
    }

    #[test]
    fn darts_keep_their_distance_across_the_edges() {
        let darts = Ensemble::of("", &[PointSet::new(dart_throwing(1)).unwrap()]).unwrap();
        let scores = darts.report.scores();
        assert_eq!(scores.count, COUNT as f64);
        assert!((DART_DISTANCE..0.76).contains(&scores.min_distance.unwrap()), "{scores:?}");
    }
}
