//! `scatter`, `thin` and boxes, as whole commands, and a small call in the library.

use std::f64::consts::TAU;
use std::path::PathBuf;

use anyhow::Result;
use bluegibbs::Execution;
use bluegibbs::scatter::{Amount, Mesh, Scatter};

use crate::commands::Bench;
use crate::measure::{Usage, at_most, cpu_seconds, heading, in_turns, ratio};
use crate::peers::bridson_now;

type Soup = (Vec<[f64; 3]>, Vec<[u32; 3]>);

/// A place on a ring with a rippled tube, from two shares of a turn.
fn ring(round: f64, across: f64) -> [f64; 3] {
    let (round, across) = (TAU * round, TAU * across);
    let tube = 0.4 + 0.05 * (5.0 * round).sin() * (3.0 * across).cos();
    let reach = 1.0 + tube * across.cos();
    [reach * round.cos(), reach * round.sin(), tube * across.sin()]
}

/// The ring in about this many faces.
fn ring_mesh(faces: u32) -> Soup {
    let short = (f64::from(faces) / 5.0).sqrt().round() as u32;
    let long = faces / 2 / short;
    let corner = |at: u32| {
        ring(f64::from(at / short) / f64::from(long), f64::from(at % short) / f64::from(short))
    };
    let quad = |at: u32| {
        let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)]
            .map(|(x, y)| (at / short + x) % long * short + (at + y) % short);
        [[a, b, c], [a, c, d]]
    };
    ((0..long * short).map(corner).collect(), (0..long * short).flat_map(quad).collect())
}

fn cube() -> Soup {
    let vertices = (0..8).map(|corner| [1, 2, 4].map(|bit| f64::from(corner & bit != 0)));
    let quads =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    (
        vertices.collect(),
        quads.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect(),
    )
}

impl Bench {
    fn ply(&self, name: &str, (vertices, faces): &Soup) -> Result<String> {
        let mut bytes = format!(
            "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty float x\nproperty float y\n\
             property float z\nelement face {}\nproperty list uchar uint vertex_indices\nend_header\n",
            vertices.len(),
            faces.len()
        )
        .into_bytes();
        bytes.extend(vertices.as_flattened().iter().flat_map(|&x| (x as f32).to_le_bytes()));
        for face in faces {
            bytes.push(3);
            bytes.extend(face.map(u32::to_le_bytes).as_flattened());
        }
        let path: PathBuf = self.folder.join(name);
        std::fs::write(&path, bytes)?;
        Ok(path.display().to_string())
    }

    pub(crate) fn shapes(&self) -> Result<()> {
        heading("Shapes: whole commands on one thread, 500,000 points, in Bridsons");
        let out = self.folder.join("scattered.ply").display().to_string();
        let run = |words: &[&str], points: &str, threads: &str| {
            let rest = ["--points", points, "--threads", threads, "-o", &out];
            Usage::of(1, &self.binary, &[words, &rest].concat())
        };
        let mesh = self.ply("ring.ply", &ring_mesh(100_000))?;
        let mut state = 1_u64;
        let mut random = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 11) as f64 / (1_u64 << 53) as f64
        };
        let scan = self.ply(
            "scan.ply",
            &((0..5_000_000).map(|_| ring(random(), random())).collect(), Vec::new()),
        )?;
        let cubic = |boundary| vec!["sample", "--size", "1x1x1", "--boundary", boundary];
        for (name, words, target) in [
            ("a mesh of 100,000 faces", vec!["scatter", &mesh], 0.3),
            ("a periodic box", cubic("periodic"), 0.4),
            ("a box with walls", cubic("vacuum"), 0.4),
            ("thinning to a tenth, for each point kept", vec!["thin", &scan], 0.12),
        ] {
            let [speed] = in_turns(|_| Ok([run(&words, "500k", "1")?.rate() / bridson_now()?]))?;
            ratio(name, speed, target);
        }

        let (cube, fine) =
            (self.ply("cube.ply", &cube())?, self.ply("fine.ply", &ring_mesh(1_000_000))?);
        let over = |mesh: &str, points, threads| run(&["scatter", mesh], points, threads);
        let [threads, on_cube, on_fine] = in_turns(|_| {
            let (two, one) = (over(&mesh, "500k", "2")?, over(&mesh, "500k", "1")?);
            let on_fine = over(&fine, "500k", "1")?.cpu - over(&fine, "1", "1")?.cpu;
            Ok([one.wall / two.wall, over(&cube, "500k", "1")?.cpu / one.cpu, on_fine / one.cpu])
        })?;
        ratio("two threads over one, on the mesh", threads, 1.7);
        at_most("cost of a point on 12 faces, over that", on_cube, 1.5);
        at_most("cost on a million faces less reading them, over that", on_fine, 1.2);
        let (small, large) = (over(&mesh, "500k", "1")?, over(&mesh, "5M", "1")?);
        at_most("cost of a point at 5 million, over that", small.rate() / large.rate(), 1.5);
        at_most("bytes for each of those points", large.mebibytes * 1_048_576.0 / 5e6, 400.0);

        let (vertices, faces) = ring_mesh(2000);
        let call = cpu_seconds(20, || {
            let scatter = Scatter::new(Amount::Points(2048));
            Ok(Execution::new()
                .threads(1)
                .scatter(scatter, |it| Ok(it.over(&Mesh::new(&vertices, &faces)?)?))?)
        })?;
        at_most(
            "2,048 points on 2,000 faces, over Bridson's 10,000",
            call * bridson_now()? / 1e4,
            1.0,
        );
        Ok(())
    }
}
