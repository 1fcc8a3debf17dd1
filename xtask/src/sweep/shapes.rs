//! Meshes, solids, boxes and clouds.

use std::fmt::Write;

use anyhow::{Context, Result, ensure};

use super::job::{Job, Outcome};

/// Every shape is, or lies in, a box: its least corner and its sides.
struct Space {
    origin: [f64; 3],
    size: [f64; 3],
    is_surface: bool,
}

/// Writes the input of a command, if it has one, and gives its first words.
fn subject(job: &mut Job, space: &mut Space) -> Result<String> {
    let (origin, size) = (space.origin, space.size);
    let place = |shares: [f64; 3]| {
        let [x, y, z] = [0, 1, 2].map(|axis| origin[axis] + shares[axis] * size[axis]);
        format!("{x} {y} {z}")
    };
    let (kind, mut text) = (job.dice.between(0, 3), String::new());
    if kind == 0 {
        let ([width, height, depth], origin) = (size, place([0.0; 3]).replace(' ', ","));
        let boundary = job.sometimes(2, |_| "--boundary periodic".into());
        return Ok(format!("sample --size {width}x{height}x{depth} --origin {origin}{boundary}"));
    }
    if kind == 1 {
        for _ in 0..job.dice.between(600, 9000) {
            let shares = [1.0, 2.0, 1.0].map(|bias| job.dice.real(0.0, 1.0).powf(bias));
            text += &format!("{}\n", place(shares)).repeat(job.dice.between(1, 2));
        }
        std::fs::write(job.folder.join("cloud.xyz"), text)?;
        return Ok("thin cloud.xyz".into());
    }
    for corner in 0..8 {
        writeln!(text, "v {}", place([1, 2, 4].map(|bit| f64::from(corner & bit != 0))))?;
    }
    text += "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n";
    std::fs::write(job.folder.join("box.obj"), text)?;
    space.is_surface = kind == 2;
    Ok(format!("scatter box.obj{}", if space.is_surface { "" } else { " --inside" }))
}

impl Space {
    fn holds(&self, outcome: &Outcome, distance: f64) -> Result<()> {
        let place = |row: &String| {
            let numbers = row.split(',').take(3).map(|field| field.parse().ok());
            <[f64; 3]>::try_from(numbers.collect::<Option<Vec<_>>>()?).ok()
        };
        let places: Vec<_> =
            outcome.rows.iter().map(place).collect::<Option<_>>().context("no x, y and z")?;
        for (index, at) in places.iter().enumerate() {
            let shares = [0, 1, 2].map(|axis| (at[axis] - self.origin[axis]) / self.size[axis]);
            let depth = shares.into_iter().map(|share| share.min(1.0 - share)).fold(1.0, f64::min);
            ensure!(depth > -1e-6 && (depth < 1e-6 || !self.is_surface), "{at:?} is off the shape");
            for other in &places[..index] {
                let gap = (0..3).map(|axis| (at[axis] - other[axis]).powi(2)).sum::<f64>().sqrt();
                ensure!(gap >= distance && gap > 0.0, "{at:?} and {other:?} are {gap} apart");
            }
        }
        Ok(())
    }
}

pub(super) fn check(job: &mut Job) -> Result<()> {
    let scale = 10f64.powf(job.dice.real(-3.0, 3.0));
    let size = [(); 3].map(|()| scale * 10f64.powf(job.dice.real(-2.0, 0.0)));
    let origin = [(); 3].map(|()| scale * job.dice.real(-1e5, 1e5));
    let mut space = Space { origin, size, is_surface: false };
    let line = format!("{} --seed {}", subject(job, &mut space)?, job.dice.between(0, 999));
    let line = line + &job.sometimes(3, |_| "--order progressive".into());

    let count = 600f64.powf(job.dice.real(0.0, 1.0)) as usize;
    let counted = job.points(&format!("{line} --points {count}"))?;
    ensure!(counted.rows.len() == count, "there are {} points", counted.rows.len());
    space.holds(&counted, 0.0)?;
    let again = job.points(&format!("{line} --points {count} --threads 3 --simd portable"))?;
    ensure!(again.rows == counted.rows, "threads or the instruction set changed the points");

    let distance = size.into_iter().fold(0.0, f64::max) / job.dice.real(0.5, 12.0);
    let line = format!("{line} --min-distance {distance}");
    let packed = job.points(&line)?;
    space.holds(&packed, distance)?;
    let count = (packed.rows.len() as f64 * job.dice.real(0.8, 1.0)).ceil() as usize;
    let both = job.points(&format!("{line} --points {count}"))?;
    ensure!(both.rows.len() == count, "there are {} points", both.rows.len());
    space.holds(&both, distance)
}
