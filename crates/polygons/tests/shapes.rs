//! Regions against plain geometry, and the points that they get.

use bluegibbs_polygons::*;
use bluegibbs_scatter::{Amount, Scatter, Shape};

fn square(x: f64, y: f64, side: f64) -> Path {
    vec![[x, y], [x + side, y], [x + side, y + side], [x, y + side]]
}

fn reversed(mut ring: Path) -> Path {
    ring.reverse();
    ring
}

fn polygon(ring: &[Xy]) -> Region {
    Region::from_polygons(vec![vec![ring.to_vec()]])
}

fn on_globe(ring: &[Xy]) -> Region {
    Globe::region(vec![vec![ring.to_vec()]], Region::from_polygons)
}

/// A ragged star around the origin, with radii from 0.3 to 1.
fn star(corners: usize, seed: u64) -> Path {
    let mut dice = fastrand::Rng::with_seed(seed);
    let corner = |index| {
        let (radius, angle) =
            (0.3 + 0.7 * dice.f64(), std::f64::consts::TAU * index as f64 / corners as f64);
        [radius * angle.cos(), radius * angle.sin()]
    };
    (0..corners).map(corner).collect()
}

/// The distance to the nearest ring, negative outside by the even-odd rule.
fn depth(rings: &[Path], [x, y]: Xy) -> f64 {
    let (mut nearest, mut sign) = (f64::INFINITY, -1.0);
    for ring in rings {
        for (index, &[ax, ay]) in ring.iter().enumerate() {
            let [bx, by] = ring[(index + 1) % ring.len()];
            let (dx, dy) = (bx - ax, by - ay);
            let t = (((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
            nearest = nearest.min((ax + t * dx - x).hypot(ay + t * dy - y));
            if (ay > y) != (by > y) && x < ax + (y - ay) / dy * dx {
                sign = -sign;
            }
        }
    }
    sign * nearest
}

fn haversine([a, b]: [Xy; 2]) -> f64 {
    let half = |axis: usize| ((a[axis] - b[axis]).to_radians() / 2.0).sin().powi(2);
    let inner = half(1) + a[1].to_radians().cos() * b[1].to_radians().cos() * half(0);
    2.0 * 6_371_008.8 * inner.sqrt().asin()
}

fn degrees(region: &Region, count: u64) -> Vec<Xy> {
    let shape = Areas::new(Globe, std::slice::from_ref(region));
    let points = Scatter::new(Amount::Points(count)).over(&shape).unwrap();
    points.positions().iter().map(|&at| shape.coordinates(0, at)).collect()
}

#[test]
fn rings_are_mended_to_what_their_author_meant() {
    let bow_tie = vec![[0.0, 0.0], [4.0, 2.0], [4.0, 0.0], [0.0, 2.0]];
    let cases = [
        (vec![vec![reversed(square(0.0, 0.0, 4.0)), reversed(square(1.0, 1.0, 1.0))]], 15.0, false),
        (vec![vec![square(0.0, 0.0, 2.0)], vec![square(2.0, 0.0, 2.0)]], 8.0, false),
        (vec![vec![bow_tie]], 4.0, true),
        (vec![vec![square(0.0, 0.0, 2.0)], vec![reversed(square(1.0, 1.0, 2.0))]], 7.0, true),
        (vec![vec![square(0.0, 0.0, 4.0)], vec![square(1.0, 1.0, 1.0)]], 16.0, true),
        (vec![vec![square(0.0, 0.0, 2.0), square(1.0, 1.0, 2.0)]], 3.0, true),
        (vec![vec![square(0.0, 0.0, 2.0), square(5.0, 5.0, 1.0)]], 4.0, true),
        (
            vec![vec![square(0.0, 0.0, 9.0), square(1.0, 1.0, 2.0), square(2.0, 2.0, 2.0)]],
            74.0,
            true,
        ),
        (vec![vec![vec![[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]], vec![vec![]], vec![]], 0.0, false),
        (vec![vec![square(f64::NAN, 0.0, 1.0)], vec![square(0.0, 0.0, 1e300)]], 0.0, false),
    ];
    for (number, (polygons, area, was_mended)) in cases.into_iter().enumerate() {
        let region = Region::from_polygons(polygons);
        assert!((region.area() - area).abs() < 1e-6, "case {number}: {}", region.area());
        assert_eq!(region.was_mended(), was_mended, "case {number}");
    }
    let nested = vec![square(2.0, 2.0, 1.0), square(0.0, 0.0, 5.0), square(1.0, 1.0, 3.0)];
    assert_eq!(Region::from_rings(nested.clone()).area(), 17.0);
    assert_eq!(Region::filled(nested.clone(), FillRule::EvenOdd).area(), 17.0);
    assert_eq!(Region::filled(nested, FillRule::NonZero).area(), 25.0);
}

#[test]
fn an_inset_holds_what_is_deep_enough_and_nothing_else() {
    for seed in 0..12 {
        let rings = vec![star(5 + 9 * seed as usize, seed), square(-0.05, -0.05, 0.002)];
        let (distance, mut dice) = (0.02 + 0.01 * seed as f64, fastrand::Rng::with_seed(seed));
        let inner = Region::from_rings(rings.clone()).inset(distance);
        assert!(!inner.is_empty());
        for _ in 0..2000 {
            let at = [dice.f64() * 2.0 - 1.0, dice.f64() * 2.0 - 1.0];
            let (depth, is_held) = (depth(&rings, at), depth(inner.rings(), at) > 0.0);
            assert!(
                if is_held { depth >= distance } else { depth < 1.012 * distance },
                "{seed}: {at:?}"
            );
        }
    }
    assert!(polygon(&square(0.0, 0.0, 2.0)).inset(1.0).is_empty());
    assert!(polygon(&square(0.0, 0.0, 2.0)).inset(f64::INFINITY).is_empty());
}

#[test]
fn every_part_gets_its_count_strictly_inside() {
    let sliver = vec![[2.0, 0.0], [12.0, 10.0], [12.0, 10.00001]];
    let rings = [star(7, 1), star(900, 2), sliver, square(5e6, 5e6, 1.0)];
    for parts in [&rings[..3], &rings[3..]] {
        let shape = Areas::new(Plane, &Vec::from_iter(parts.iter().map(|ring| polygon(ring))));
        let counts = [300, 500, 20][..parts.len()].to_vec();
        let points = Scatter::new(Amount::Counts(vec![counts.clone()])).over(&shape).unwrap();
        for (part, &count) in counts.iter().enumerate() {
            let own =
                points.positions().iter().zip(points.parts()).filter(|own| *own.1 == part as u32);
            let inside =
                own.filter(|own| depth(&parts[part..=part], *own.0) > 0.99 * shape.margin(part));
            assert_eq!(inside.count() as u64, count, "part {part}");
        }
    }
}

#[test]
fn points_follow_true_area_on_the_globe() {
    let world = on_globe(&[[-180.0, -90.0], [180.0, -90.0], [180.0, 90.0], [-180.0, 90.0]]);
    let area = Areas::new(Globe, std::slice::from_ref(&world)).mass(0);
    assert!((area / 510_065_621.724e6 - 1.0).abs() < 1e-7, "{area}");
    let points = degrees(&world, 1000);
    let polar = points.iter().filter(|at| at[1].abs() > 60.0).count();
    assert!((128..=142).contains(&polar), "{polar} of 135");
    let pairs = (0..1000).flat_map(|one| (0..one).map(move |other| (one, other)));
    let least = pairs.map(|(a, b)| haversine([points[a], points[b]])).fold(f64::INFINITY, f64::min);
    assert!(least > 0.7 * (area / 1000.0).sqrt(), "{least}");
}

#[test]
fn rings_may_jump_the_date_line_and_circle_a_pole() {
    let pacific = on_globe(&[[170.0, -5.0], [-170.0, -5.0], [-170.0, 5.0], [170.0, 5.0]]);
    assert!((pacific.area() - 200.0).abs() < 1e-3 && pacific.was_mended());
    assert!(degrees(&pacific, 100).iter().all(|at| (170.0..180.0).contains(&at[0].abs())));
    let wide = on_globe(&[[-170.0, -5.0], [170.0, -5.0], [170.0, 5.0], [-170.0, 5.0]]);
    assert_eq!(wide.area(), 3400.0);
    let beyond = on_globe(&[[170.0, -5.0], [190.0, -5.0], [190.0, 5.0], [170.0, 5.0]]);
    assert!(degrees(&beyond, 100).iter().all(|at| (170.0..190.0).contains(&at[0])));
    for last in [35, 36] {
        let cap =
            on_globe(&Vec::from_iter((0..=last).map(|step| [f64::from(step * 10 - 180), -80.0])));
        assert!((cap.area() - 3600.0).abs() < 1e-2, "{}", cap.area());
    }
}

#[test]
fn an_inset_on_the_globe_is_in_metres_and_has_no_seam() {
    let north = polygon(&[[10.0, 60.0], [14.0, 60.0], [14.0, 62.0], [10.0, 62.0]]);
    let [low, high] = bounds_of(Globe.inset(&north, 20_000.0).rings().iter().flatten());
    for gap in
        [[low, [low[0], 60.0]], [low, [10.0, low[1]]], [high, [high[0], 62.0]]].map(haversine)
    {
        assert!((20_000.0..20_500.0).contains(&gap), "{gap}");
    }
    let cap = polygon(&[[-180.0, 80.0], [180.0, 80.0], [180.0, 90.0], [-180.0, 90.0]]);
    let inner = Globe.inset(&cap, 110_574.0);
    assert!((inner.area() - 360.0 * 9.0).abs() < 1.0, "{}", inner.area());
}

#[test]
fn both_projections_keep_areas() {
    let cell = |x: f64, y: f64| subdivided(&[square(x, y, 1.0), vec![[x, y]]].concat(), 0.1);
    for places in [[[0.0, 10.0], [40.0, 70.0]], [[-170.0, -60.0], [30.0, 80.0]]] {
        let projection = Projection::around(&places);
        for [x, y] in places {
            let flat =
                polygon(&Vec::from_iter(cell(x, y).into_iter().map(|at| projection.apply(at))));
            let area = Areas::new(Globe, &[polygon(&cell(x, y))]).mass(0) / 6_371_007.2_f64.powi(2);
            assert!((flat.area() / area - 1.0).abs() < 1e-4);
        }
    }
}

#[test]
fn lines_get_even_points_along_them() {
    let shape = Lines::new(Plane, &[vec![vec![[0.0, 0.0], [100.0, 0.0]]]]);
    let mut points = Scatter::new(Amount::Points(50)).over(&shape).unwrap().into_positions();
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    assert!(
        points
            .windows(2)
            .all(|two| two[0][1] == 0.0 && (1.6..2.4).contains(&(two[1][0] - two[0][0])))
    );
}

#[test]
fn loose_strokes_join_into_rings() {
    let sides = [
        [0., 0., 1., 0.],
        [1., 1., 1., 0.],
        [0., 0., 0., 1.],
        [1., 1., 0., 1.0001],
        [1., 0., 0., 0.],
        [5., 5., 6., 6.],
    ];
    let (rings, open) = join_ends(sides.map(|[a, b, c, d]| vec![[a, b], [c, d]]).into(), 0.001);
    assert_eq!((rings.len(), open), (1, vec![vec![[5.0, 5.0], [6.0, 6.0]]]));
    assert!((polygon(&rings[0]).area() - 1.0).abs() < 1e-3);
    let stretches =
        cropped(&[[-1.0, 1.0], [1.0, 1.0], [1.0, 3.0], [5.0, 3.0]], [[0.0; 2], [2.0; 2]]);
    assert_eq!(stretches, [[[0.0, 1.0], [1.0, 1.0], [1.0, 2.0]]]);
}
