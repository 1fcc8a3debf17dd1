//! The subjects whose points the second release left in `tests/samples/v2`. Never edit them.

use bluegibbs::rank::{Mask, Progressive};
use bluegibbs::{Count, Plane, PlaneBuilder, Quality, Settings};

use crate::pictures::scene;
use crate::pinned::digest;

/// Hills whose density spans a factor of `range`, up to 1, with a lake and a road.
fn hills(range: f64) -> PlaneBuilder {
    Plane::with_density(1.0 / range..=1.0, move |x, y| {
        let ridge = |at: f64| 2.0 * (at - f64::from(at as i32)).abs() - 1.0;
        let height = 0.5 + 0.5 * (2.0 * ridge(x / 130.0).abs() - 1.0) * ridge(y / 110.0).abs();
        let is_lake = (x - 20.0) * (x - 20.0) + (y - 30.0) * (y - 30.0) < 81.0;
        let is_bare = is_lake || (x - 2.0 * y).abs() < 1.5;
        if is_bare { 0.0 } else { 1.0 / (1.0 + (range - 1.0) * (height * height) * height) }
    })
}

/// Planes by name, each with the settings that its user gave.
pub fn planes() -> Vec<(&'static str, PlaneBuilder, Settings)> {
    let good = || Settings::new().revision(2).seed(77);
    let best = || good().quality(Quality::Best);
    vec![
        ("1:2", hills(2.0), good()),
        ("1:25", hills(25.0), good()),
        ("1:100", hills(100.0), good()),
        ("1:600", hills(600.0), good()),
        ("1:2 best", hills(2.0), best()),
        ("1:40 best", hills(40.0), best()),
        ("1:4 gibbs", hills(4.0), good().quality(Quality::Gibbs)),
        ("1:25 expected", hills(25.0), good().count(Count::Expected)),
        ("1:6 classes", hills(6.0).shares([3.0, 1.0, 2.0]), good()),
        ("1:4 with room", hills(4.0), good().min_distance(0.8)),
        ("1:100 packed", hills(100.0), good().min_distance(1.7)),
        ("1:9 packed best classes", hills(9.0).classes(2), best().min_distance(1.4)),
        ("sharp", Plane::with_density(0.1..=1.0, scene), good()),
        ("even", Plane::with_spacing(1.5), good()),
        ("even best", Plane::with_spacing(1.5), best()),
        ("even classes", Plane::with_spacing(1.5).classes(4), good()),
        ("even packed", Plane::with_min_distance(1.5), good()),
    ]
}

/// The digests of a query near the origin, of one far away, and of a chunk.
pub fn visit(plane: &Plane) -> String {
    let (near, far) = (plane.points_in(-20., 5., 90., 70.), plane.points_in(3e8, -7e9, 40., 40.));
    let chunk = plane.chunk(1, -1).map(|chunk| chunk.points().to_vec());
    [near, far, chunk].map(digest).join("; ")
}

/// A line for each of some masks and progressive orders.
pub fn ranks() -> Vec<String> {
    let line = |name: String, ranks: &[u32]| {
        let bytes = Vec::from_iter(ranks.iter().flat_map(|rank| rank.to_le_bytes()));
        format!("{name}\t{:08x}", crc32fast::hash(&bytes))
    };
    let masks = [(1, 1, 1), (5, 3, 4), (64, 64, 1), (48, 40, 2), (200, 7, 1), (128, 96, 1)];
    let masks = masks.into_iter().zip(3..).map(|((width, height, channels), seed)| {
        let mask = Mask::builder(width, height).channels(channels).seed(seed).threads(1);
        line(format!("mask {width}x{height}x{channels}"), mask.build().unwrap().ranks())
    });
    // A Kronecker sequence, which a power of 2 crowds to the left.
    let points = |power| {
        (0..2500).map(move |index| {
            let [x, y] = [0.754_877_666, 0.569_840_291].map(|step| f64::from(index) * step % 1.0);
            [if power == 2 { 30.0 * x * x } else { 30.0 * x }, 20.0 * y]
        })
    };
    let classes = Vec::from_iter((0..2500).map(|index| [0, 1, 0, 2, 0][index % 5]));
    let plain = Progressive::new(30.0, 20.0).seed(9);
    let orders = [
        ("even", plain, 1),
        ("crowded", plain, 2),
        ("torus", plain.wrap(true, true), 1),
        ("classes", plain.wrap(true, false).classes(&classes), 2),
    ];
    let orders = orders.map(|(name, ranker, power)| {
        line(format!("order {name}"), &ranker.order(points(power)).unwrap())
    });
    masks.chain(orders).collect()
}
