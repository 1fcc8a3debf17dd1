//! Drawings and maps, from their text to the files that they give.

mod drawings;
mod maps;

use bluegibbs_fill::Filled;

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn least(points: &[[f64; 2]], measure: impl Fn([f64; 2], [f64; 2]) -> f64) -> f64 {
    let pairs = (0..points.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
    pairs.map(|(a, b)| measure(points[a], points[b])).fold(f64::INFINITY, f64::min)
}

fn text(filled: &Filled, extension: &str) -> String {
    String::from_utf8(filled.to_bytes(extension).unwrap()).unwrap()
}

/// The positions in a CSV.
fn written(filled: &Filled) -> Vec<[f64; 2]> {
    let position =
        |line: &str| [0, 1].map(|axis| line.split(',').nth(axis).unwrap().parse().unwrap());
    text(filled, "csv").lines().skip(1).map(position).collect()
}
