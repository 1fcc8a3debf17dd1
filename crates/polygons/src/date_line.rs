//! Paths in degrees that jump across the date line, where a file should have cut them.

use crate::path::{Path, Xy, bounds_of, cropped, shifted, signed_area};
use crate::region::tidy;
use crate::{Globe, Region};

/// An edge jumps if it spans more degrees of longitude than this.
const JUMP: f64 = 270.0;

impl Globe {
    /// The pieces of a line, cut where it jumps across the date line.
    pub fn lines(line: &[Xy]) -> Vec<Path> {
        let (mut whole, mut shift, mut has_jumped) = (line.to_vec(), 0.0, false);
        for (edge, to) in line.windows(2).zip(whole.iter_mut().skip(1)) {
            let step = edge[1][0] - edge[0][0];
            // A lone edge from one side of the chart to the other is a whole parallel.
            if step.abs() > JUMP && !(is_whole_turn(step) && line.len() == 2) {
                (shift, has_jumped) = (shift - 360.0_f64.copysign(step), true);
            }
            to[0] += shift;
        }
        if !has_jumped {
            return vec![whole];
        }
        let (west, [[least, _], [most, _]]) = (west_of(line), bounds_of(&whole));
        let [first, last] = [least, most].map(|x| ((x - west) / 360.0).floor() as i32);
        let turn = [[west, -91.0], [west + 360.0, 91.0]];
        (first..=last)
            .flat_map(|turns| cropped(&shifted(&whole, -360.0 * f64::from(turns)), turn))
            .collect()
    }

    /// The region of `polygons` as `make` gives it, but with rings that jump across the date line
    /// taken the short way, and those that circle a pole closed over it. That counts as mending.
    pub fn region(mut polygons: Vec<Vec<Path>>, make: fn(Vec<Vec<Path>>) -> Region) -> Region {
        let mut west = None;
        for polygon in &mut polygons {
            for ring in polygon.iter_mut() {
                let own = west_of(ring);
                if tidy(ring) && unwrap_ring(ring) {
                    west = Some(own);
                }
            }
        }
        let Some(west) = west else { return make(polygons) };
        // Each ring is cut and folded into one turn, and its pieces take its place.
        let turn = Region::rectangle([[west, -90.0], [west + 360.0, 90.0]]);
        let fold = |ring: &Path| {
            let copy = |turns: i32| {
                let ring = shifted(ring, 360.0 * f64::from(turns));
                Region::from_polygons(vec![vec![ring]]).within(&turn)
            };
            Region::union((-2..=2).map(copy))
        };
        let polygon = |rings: &Vec<Path>| {
            // A ring that lies on what came before it is a hole.
            rings.iter().map(fold).fold(Region::default(), |sum, ring| {
                let is_hole = sum.within(&ring).area() > ring.area() / 2.0;
                if is_hole { sum.minus(&ring) } else { Region::union([sum, ring]) }
            })
        };
        Region { was_mended: true, ..Region::union(polygons.iter().map(polygon)) }
    }
}

/// Where the longitudes of a path start: files count them from -180 or from 0.
fn west_of(path: &[Xy]) -> f64 {
    if path.iter().any(|&[longitude, _]| longitude > 181.0) { 0.0 } else { -180.0 }
}

fn is_whole_turn(step: f64) -> bool {
    (step.abs() - 360.0).abs() < 1e-3
}

/// Says whether the ring jumped.
fn unwrap_ring(ring: &mut Path) -> bool {
    let [[west, _], [east, _]] = bounds_of(&*ring);
    let count = ring.len();
    let is_upright = |a: Xy, b: Xy| a[0] == b[0];
    // A box that runs the way that GeoJSON asks for is as wide as it says.
    let is_box = count == 4 && (0..4).all(|at| ring[at][0] == west || ring[at][0] == east);
    if east - west <= JUMP || is_box && (signed_area(ring) > 0.0 || is_whole_turn(east - west)) {
        return false;
    }
    let (mut out, mut shift, mut has_jumped) = (vec![ring[0]], 0.0, false);
    for index in 0..count {
        let [before, from, to, after] =
            [count - 1, 0, 1, 2].map(|step| ring[(index + step) % count]);
        let step = to[0] - from[0];
        let is_pole = from[1].abs() > 89.99 && to[1].abs() > 89.99;
        let is_parallel =
            is_whole_turn(step) && (is_upright(before, from) || is_upright(to, after));
        if step.abs() > JUMP && !is_pole && !is_parallel {
            shift -= 360.0_f64.copysign(step);
            has_jumped = true;
        }
        out.push([to[0] + shift, to[1]]);
    }
    if shift != 0.0 {
        let pole = 90.0_f64.copysign(ring.iter().map(|at| at[1]).sum());
        out.extend([[ring[0][0] + shift, pole], [ring[0][0], pole]]);
    }
    if has_jumped {
        *ring = out;
    }
    has_jumped
}
