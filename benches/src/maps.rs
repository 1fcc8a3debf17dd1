//! Dot maps: their speed, and what many features, long coasts and uneven densities cost.

use std::f64::consts::TAU;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};

use crate::commands::Bench;
use crate::measure::{at_most, heading, median, ratio, row};
use crate::peers::bridson_now;

const DOTS: f64 = 600_000.0;
const ROUNDS: usize = 3;
/// A map's side in metres, or in hundred thousandths of a degree.
const SIDE: f64 = 1e6;

/// A number from 0 to 1 that belongs to a place.
fn noise(x: usize, y: usize) -> f64 {
    let mixed =
        (x as u64 * 0x9e37_79b9 + y as u64 * 0x85eb_ca6b_0001).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    ((mixed ^ mixed >> 29).wrapping_mul(0x94d0_49bb_1331_11eb) >> 11) as f64 / (1_u64 << 53) as f64
}

/// Rings that tile a square, with ragged sides of `edges` edges, and weights from 1 to `range`.
fn districts(across: usize, edges: usize, range: f64) -> Vec<(Vec<[f64; 2]>, f64)> {
    let vertex = |x, y| {
        [x as f64 + 0.8 * noise(x, y), y as f64 + 0.8 * noise(y, x + 1)]
            .map(|x| x * SIDE / (across * edges) as f64)
    };
    let district = |number: usize| {
        let (x, y) = (number % across * edges, number / across * edges);
        let ring = (0..=4 * edges).map(|step| match (step / edges % 4, step % edges) {
            (0, step) => vertex(x + step, y),
            (1, step) => vertex(x + edges, y + step),
            (2, step) => vertex(x + edges - step, y + edges),
            (_, step) => vertex(x, y + edges - step),
        });
        (ring.collect(), range.powf(noise(number, 7)))
    };
    (0..across * across).map(district).collect()
}

/// An island whose coast has bays at every scale.
fn coast(vertices: u32) -> Vec<(Vec<[f64; 2]>, f64)> {
    let vertex = |step| {
        let angle = TAU * f64::from(step % vertices) / f64::from(vertices);
        let bays = (1..17).map(|octave| {
            (angle * f64::from(3 << octave) + f64::from(octave)).sin() * 0.6_f64.powi(octave)
        });
        let radius = SIDE * (0.35 + 0.1 * bays.sum::<f64>());
        [SIDE / 2.0 + radius * angle.cos(), SIDE / 2.0 + radius * angle.sin()]
    };
    vec![((0..=vertices).map(vertex).collect(), 1.0)]
}

impl Bench {
    /// `unit` is the number of map units in a coordinate.
    fn write_map(
        &self,
        name: &str,
        features: &[(Vec<[f64; 2]>, f64)],
        unit: f64,
    ) -> Result<PathBuf> {
        let total: f64 = features.iter().map(|feature| feature.1).sum();
        let feature = |(ring, weight): &(Vec<[f64; 2]>, f64)| {
            let ring = Vec::from_iter(
                ring.iter().map(|at| at.map(|x| (x * 100.0).round() / (100.0 * unit))),
            );
            let geometry = json!({ "type": "Polygon", "coordinates": [ring] });
            json!({ "type": "Feature", "properties": { "dots": weight / total * DOTS }, "geometry": geometry })
        };
        let path = self.folder.join(format!("{name}.geojson"));
        let features = Value::from_iter(features.iter().map(feature));
        std::fs::write(
            &path,
            json!({ "type": "FeatureCollection", "features": features }).to_string(),
        )?;
        Ok(path)
    }

    pub(crate) fn maps(&self) -> Result<()> {
        heading("Maps of 600,000 dots on one thread, from GeoJSON to CSV");
        let usual = districts(55, 12, 10.0);
        let maps = [
            ("3,000 features, in Bridsons", self.write_map("districts", &usual, 1.0)?),
            (
                "the cost of a dot with 100,000 features",
                self.write_map("blocks", &districts(317, 2, 10.0), 1.0)?,
            ),
            (
                "with a coast of a million vertices",
                self.write_map("coast", &coast(1_000_000), 1.0)?,
            ),
            (
                "with densities from 1 to 10,000",
                self.write_map("uneven", &districts(55, 12, 1e4), 1.0)?,
            ),
            ("3,000 features in degrees, in Bridsons", self.write_map("degrees", &usual, 1e5)?),
        ];
        let (mut speeds, mut mebibytes) = (vec![Vec::new(); maps.len()], 0.0);
        for _ in 0..ROUNDS {
            let unit = bridson_now()?;
            for (index, (_, path)) in maps.iter().enumerate() {
                let usage = self.run(1, "scatter --count-from dots --threads 1", Some(path))?;
                speeds[index].push(usage.rate() / unit);
                mebibytes = if index == 0 { usage.mebibytes } else { mebibytes };
            }
        }
        for (index, ((what, _), own)) in maps.iter().zip(&speeds).enumerate() {
            if index == 0 || index == maps.len() - 1 {
                ratio(what, median(own.clone()), 0.3);
            } else {
                at_most(
                    what,
                    median(speeds[0].iter().zip(own).map(|(usual, own)| usual / own).collect()),
                    2.0,
                );
            }
        }
        row("memory with 3,000 features", format_args!("{mebibytes:.0} MiB"));
        Ok(())
    }
}
