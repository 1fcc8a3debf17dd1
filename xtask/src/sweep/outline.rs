//! Random drawings and maps: counts, margins and distances, as written.

use std::f64::consts::TAU;
use std::fs;

use anyhow::{Result, ensure};
use bluegibbs_tests::dice::Dice;
use serde_json::json;

use super::job::Job;

type Xy = [f64; 2];

/// A star with radii from 0.4 to 1 of `size`, which runs either way.
fn star(dice: &mut Dice, [x, y]: Xy, size: f64) -> Vec<Xy> {
    let (corners, way) = (dice.pick(&[5, 9, 40, 300]), dice.pick(&[TAU, -TAU]));
    let corner = |index| {
        let (radius, angle) =
            (size * dice.real(0.4, 1.0), way * f64::from(index) / f64::from(corners));
        [x + radius * angle.cos(), y + radius * angle.sin()]
    };
    (0..corners).map(corner).collect()
}

/// The distance to the ring, negative outside it.
fn depth(ring: &[Xy], [x, y]: Xy) -> f64 {
    let (mut nearest, mut sign) = (f64::INFINITY, -1.0);
    for (&[ax, ay], &[bx, by]) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let (dx, dy) = (bx - ax, by - ay);
        let share = (((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
        nearest = nearest.min((ax + share * dx - x).hypot(ay + share * dy - y));
        if (ay > y) != (by > y) && x < ax + (y - ay) / dy * dx {
            sign = -sign;
        }
    }
    sign * nearest
}

fn distance(a: Xy, b: Xy) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub(super) fn drawing(job: &mut Job) -> Result<()> {
    let size = job.dice.pick(&[0.01, 1.0, 50.0, 3000.0]);
    let ring = star(&mut job.dice, [size; 2], size);
    let corners = String::from_iter(ring.iter().map(|[x, y]| format!("{x},{y} ")));
    let paint = job.dice.pick(&["", r#"fill="none" stroke="red""#]);
    let sheet = format!(r#"xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {0}""#, 2.0 * size);
    fs::write(
        job.folder.join("star.svg"),
        format!(r#"<svg {sheet}><polygon {paint} points="{corners}"/></svg>"#),
    )?;
    let (rock, radius) = (ring[0], size * job.dice.real(0.0, 0.3));
    fs::write(
        job.folder.join("rock.csv"),
        format!("x,y,radius\n{},{},{radius}\n", rock[0], rock[1]),
    )?;

    let (least, inset) =
        (size * job.dice.real(0.03, 0.3), size * job.dice.pick(&[0.0, 0.01, 0.15]));
    let keep = job.sometimes(2, |_| "--keep rock.csv".into());
    let order = job.sometimes(2, |dice| format!("--order {}", dice.pick(&["path", "progressive"])));
    let line = format!(
        "scatter star.svg --min-distance {least} --inset {inset} --seed {}{keep}{order}",
        job.dice.between(0, 999)
    );
    let packed = job.points(&line)?;
    let count = job.dice.between(1, packed.rows.len().max(1));
    let counted = job.points(&format!("{line} --points {count}"))?;
    ensure!(counted.rows.len() == count, "there are {} points", counted.rows.len());
    for places in [packed.places()?, counted.places()?] {
        for (index, &at) in places.iter().enumerate() {
            ensure!(depth(&ring, at) > inset, "{at:?} is too near the edge");
            ensure!(
                places[..index].iter().all(|&other| distance(at, other) >= least),
                "{at:?} is too near another"
            );
            ensure!(
                keep.is_empty() || distance(at, rock) >= radius.max(least),
                "{at:?} is on the rock"
            );
        }
    }
    ensure!(job.points(&format!("{line} --threads 1"))?.rows == packed.rows, "the threads matter");
    Ok(())
}

pub(super) fn map(job: &mut Job) -> Result<()> {
    let (centre, size) =
        job.dice.pick(&[([5e5, 6e6], 800.0), ([10.0, 50.0], 0.01), ([178.0, -60.0], 8.0)]);
    let (mut rings, mut counts, mut features) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..job.dice.between(1, 12) {
        let (at, radius) = (
            centre.map(|x| x + size * job.dice.real(-2.0, 2.0)),
            size * job.dice.pick(&[0.002, 0.3, 1.0]),
        );
        let ring = star(&mut job.dice, at, radius);
        let [a, b] = [0, 1].map(|_| job.dice.pick(&[0, 1, 7, 400]));
        let geometry = json!({ "type": "Polygon", "coordinates": [ring] });
        features.push(json!({ "type": "Feature", "properties": { "a": a, "b": b.to_string() }, "geometry": geometry }));
        rings.push(ring);
        counts.push([a, b]);
    }
    fs::write(
        job.folder.join("map.geojson"),
        json!({ "type": "FeatureCollection", "features": features }).to_string(),
    )?;
    let order = job.sometimes(2, |dice| format!("--order {}", dice.pick(&["path", "progressive"])));
    let line =
        format!("scatter map.geojson --count-from a,b --seed {}{order}", job.dice.between(0, 999));
    let dots = job.points(&line)?;
    for (row, at) in dots.rows.iter().zip(dots.places()?) {
        let numbers = row.split(',').skip(2).map(str::parse).collect::<Result<Vec<usize>, _>>()?;
        ensure!(depth(&rings[numbers[1]], at) > 0.0, "{row} is outside its feature");
        counts[numbers[1]][numbers[0]] -= 1;
    }
    ensure!(counts.iter().all(|left| *left == [0, 0]), "the counts are short by {counts:?}");
    ensure!(job.points(&format!("{line} --threads 1"))?.rows == dots.rows, "the threads matter");
    Ok(())
}
