//! A camera flies over an endless forest, and asks for the trees in view on every frame. The picture
//! shows all that it saw. Run it with `cargo run --release --example forest -- forest.png`.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use bluegibbs::io::{Canvas, Dot, Output, Style};
use bluegibbs::{Plane, Point, Settings};

/// The corner of the picture, in metres: a long way from the origin.
const CORNER: [f64; 2] = [3.0e9, -7.0e9];
const PICTURE: [f64; 2] = [1400.0, 700.0];
const VIEW: [f64; 2] = [400.0, 400.0];
const FRAMES: u32 = 240;

/// No two trunks are closer than this many metres.
const CLEARANCE: f64 = 5.0;

/// Rolling ground from about −1 to 1. `libm` gives the same bits on every machine.
fn height(x: f64, y: f64) -> f64 {
    let (x, y) = ((x - CORNER[0]) / 170.0, (y - CORNER[1]) / 170.0);
    let hills =
        libm::sin(x + 0.8 * libm::sin(1.3 * y)) * libm::cos(0.9 * y - 0.4 * libm::sin(1.7 * x));
    0.85 * hills + 0.15 * libm::sin(3.1 * x + 2.3 * y)
}

/// Trees per square metre: none in the water, most on the shore, few on the heights.
fn trees(x: f64, y: f64) -> f64 {
    match height(x, y) {
        ..-0.45 => 0.0,
        height => 0.03 / (1.0 + 4.0 * (height + 0.45) * (height + 0.45)),
    }
}

/// The corner of the view on a frame.
fn camera(frame: u32) -> [f64; 2] {
    let progress = f64::from(frame) / f64::from(FRAMES - 1);
    let swerve = 0.5 - 0.5 * libm::cos(7.0 * progress);
    [CORNER[0] + progress * (PICTURE[0] - VIEW[0]), CORNER[1] + swerve * (PICTURE[1] - VIEW[1])]
}

/// A tree's species and size come from its id, so they are the same whenever it is seen.
fn draw(tree: &Point) -> Dot {
    let (species, size) = (tree.id() % 3, (tree.id() >> 56) as f32 / 255.0);
    Dot { x: tree.x() - CORNER[0], y: tree.y() - CORNER[1], class: species as u8, tone: size }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "forest.png".into());
    let settings = Settings::new().seed(11).min_distance(CLEARANCE);
    let forest = Plane::with_density(0.003..=0.03, trees).settings(settings).build()?;

    let (mut seen, mut times) = (BTreeMap::new(), Vec::<Duration>::new());
    for [x, y] in (0..FRAMES).map(camera) {
        let start = Instant::now();
        let in_view = forest.points_in(x, y, VIEW[0], VIEW[1])?;
        times.push(start.elapsed());
        seen.extend(in_view.into_iter().map(|tree| (tree.id(), tree)));
    }

    let mut dots: Vec<Dot> = seen.values().map(draw).collect();
    dots.sort_by(|a, b| a.y.total_cmp(&b.y));
    let greens = ["#1d5c2e".parse()?, "#3f8236".parse()?, "#7a9a2f".parse()?];
    let style = Style::new().colors(greens).background("#f1ecd8".parse()?).growth(0.6).scale(1.0);
    let canvas =
        Canvas::new(0.0, 0.0, PICTURE[0], PICTURE[1]).classes(3).dot_radius(CLEARANCE / 2.0);
    let mut writer = Output::create(&path, &style)?.begin(&canvas)?;
    writer.write(&dots)?;
    writer.finish()?.commit()?;

    times.sort();
    let (usual, slowest) = (times[times.len() / 2], times[times.len() - 1]);
    println!("{} trees in {path}; {} seams checked", dots.len(), forest.cache_report().seams);
    println!("a frame's query took {usual:.1?} as a rule, and {slowest:.1?} at most");
    Ok(())
}
