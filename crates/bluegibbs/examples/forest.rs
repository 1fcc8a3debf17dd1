//! Scatters trees over endless terrain, chunk by chunk on several threads, and leaves the lakes
//! empty. Run it with `cargo run --release --example forest -- forest.png`.

use bluegibbs::io::{Canvas, Dot, Output, Style};
use bluegibbs::{Chunk, Plane, Point};

/// Where the camera is, in metres: a long way from the origin.
const CAMERA: (f64, f64) = (3.0e9, -7.0e9);

/// Rolling ground from about −1 to 1. `libm` gives the same bits on every machine.
fn height(x: f64, y: f64) -> f64 {
    let (x, y) = ((x - CAMERA.0) / 170.0, (y - CAMERA.1) / 170.0);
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

/// A tree's species and size come from its id, so they are the same whenever it is seen.
fn draw(tree: &Point, corner: (f64, f64)) -> Dot {
    let (species, size) = (tree.id() % 3, (tree.id() >> 56) as f32 / 255.0);
    Dot { x: tree.x() - corner.0, y: tree.y() - corner.1, class: species as u8, tone: size }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "forest.png".into());
    let forest = Plane::with_density(0.003..=0.03, trees).seed(11).chunk_size(400.0).build()?;

    let side = forest.chunk_size();
    let first = ((CAMERA.0 / side) as i64, (CAMERA.1 / side) as i64);
    let chunks: Vec<Chunk> = std::thread::scope(|scope| {
        let forest = &forest;
        let load = |index: i64| {
            scope.spawn(move || forest.chunk(first.0 + index % 3, first.1 + index / 3))
        };
        let loading: Vec<_> = (0..6).map(load).collect();
        loading
            .into_iter()
            .map(|chunk| chunk.join().expect("no thread panics"))
            .collect::<Result<_, _>>()
    })?;
    let proven = chunks.iter().all(|a| chunks.iter().all(|b| a.agrees_with(b)));

    let corner = (first.0 as f64 * side, first.1 as f64 * side);
    let dots: Vec<Dot> =
        chunks.iter().flat_map(Chunk::points).map(|tree| draw(tree, corner)).collect();
    let greens = ["#1d5c2e".parse()?, "#3f8236".parse()?, "#7a9a2f".parse()?];
    let style = Style::new().colors(greens).background("#f1ecd8".parse()?).growth(0.6).scale(1.0);
    let canvas = Canvas::new(0.0, 0.0, 3.0 * side, 2.0 * side).classes(3).dot_radius(2.8);
    let mut writer = Output::create(&path, &style)?.begin(&canvas)?;
    writer.write(&dots)?;
    writer.finish()?.commit()?;
    println!("{} trees in {path}; seams agree: {proven}", dots.len());
    Ok(())
}
