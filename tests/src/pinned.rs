//! Points for explicit parameters, as text. The suite keeps snapshots of it.

use bluegibbs::io::Tone;
use bluegibbs::{Amount, Boundary, Count, Plane, Point, Quality, Sample, Settings, Stipple, Table};

use crate::pictures::{image, scene};

fn explicit(quality: Quality) -> Settings {
    let chain = Settings::new()
        .seed(2026)
        .quality(quality)
        .hardness(6.0)
        .repulsion(20.0)
        .depth(5)
        .threshold(1e-6)
        .coupling(0.5);
    let relax = "steps=20,width=0.9,radius=2.5,rate=1,momentum=0.7,roam=1,detail=0.2,class_weight=0.5,wide_weight=0.3";
    if quality == Quality::Gibbs { chain } else { chain.relax(relax.parse().unwrap()) }
}

fn even(quality: Quality) -> Settings {
    explicit(quality).lattice_density(0.06).scale(3.0).activities([9.0])
}

/// The count, a checksum of every bit, and the first points.
pub fn digest(points: bluegibbs::Result<Vec<Point>>) -> String {
    let (points, mut hasher) = (points.unwrap(), crc32fast::Hasher::new());
    for point in &points {
        hasher.update(
            &[point.x().to_bits(), point.y().to_bits(), point.id(), point.class() as u64]
                .map(u64::to_le_bytes)
                .concat(),
        );
    }
    let first: Vec<String> =
        points.iter().take(2).map(|point| format!("({}, {})", point.x(), point.y())).collect();
    format!("{} points, crc {:08x}, from {}", points.len(), hasher.finalize(), first.join(" "))
}

/// A line for each of many even samples.
pub fn samples() -> String {
    let mut lines = Vec::new();
    for quality in [Quality::Gibbs, Quality::Good] {
        let sample = |amount| Sample::new(60.0, 45.0, amount).origin(-17.0, 1e9);
        for boundary in [Boundary::Plane, Boundary::Periodic, Boundary::Vacuum, Boundary::Bath] {
            for amount in [Amount::Spacing(1.5), Amount::Points(1200)] {
                let points = sample(amount).boundary(boundary).settings(even(quality)).points();
                lines.push(format!("{quality:?} {boundary:?} {amount:?}: {}", digest(points)));
            }
        }
        let variants = [
            ("Jacobi(6)", 1, even(quality).iterations(6)),
            ("hard core", 1, even(quality).repulsion(f64::INFINITY).radius(3.2)),
            ("3 classes", 3, even(quality).activities([4.0, 4.5, 5.0])),
        ];
        for (name, classes, settings) in variants {
            lines.push(format!(
                "{quality:?} {name}: {}",
                digest(sample(Amount::Points(900)).classes(classes).settings(settings).points())
            ));
        }
    }
    lines.join("\n")
}

/// A line for each built-in table, and for stipples and planes that take α from one.
pub fn varying_densities() -> String {
    let checksum = |depth| crc32fast::hash(&Table::built_in_at(depth).unwrap().to_bytes()[4..]);
    let mut lines =
        [2, 5].map(|depth| format!("built-in table {depth}: crc {:08x}", checksum(depth))).to_vec();
    let varying = |quality| {
        explicit(quality)
            .coupling(1.0)
            .largest_scale(32.0)
            .smoothing(0.5)
            .table(Table::built_in().clone())
    };
    for quality in [Quality::Gibbs, Quality::Good] {
        let settings = || varying(quality).lattice_density(0.1);
        let stipples = [
            ("exact", Stipple::new().settings(settings())),
            ("expected", Stipple::new().settings(settings().count(Count::Expected))),
            ("periodic", Stipple::new().boundary(Boundary::Periodic).settings(settings())),
            (
                "inks",
                Stipple::new()
                    .tone(Tone::new().inks("black,gray".parse().unwrap()).gamma(1.3))
                    .settings(settings()),
            ),
            ("paper", Stipple::new().paper(true).settings(varying(quality).smoothing(0.0))),
        ];
        for (name, stipple) in stipples {
            lines.push(format!(
                "{quality:?} {name}: {}",
                digest(stipple.count(1500).points(&image(200, 160, scene)))
            ));
        }
        let plane = Plane::with_density(0.1..=1.0, scene)
            .settings(settings().largest_scale(7.0))
            .build()
            .unwrap();
        lines.push(format!(
            "{quality:?} plane: {}",
            digest(plane.points_in(40.0, 70.0, 60.0, 50.0))
        ));
    }
    lines.join("\n")
}
