//! How many Delaunay neighbours each point has, triangulated a tile at a time.

use delaunator::{Point, triangulate};
use rayon::prelude::*;

use crate::patch::Patch;

/// The side of a tile, in mean spacings.
const TILE: f64 = 200.0;
/// Points this far outside a tile are triangulated with it. Only a void wider than this can
/// change a valence; white noise has one in about 10^20 points.
const MARGIN: f64 = 8.0;
/// The last share counts this valence and all above it.
const MAX_VALENCE: u8 = 12;

/// The valence of each point of the patch. It is 0 where unknown: at a window's edge, on the
/// hull, and for all but one of some coincident points.
pub(crate) fn valences(patch: &Patch) -> Vec<u8> {
    let [across, down] = patch.size.map(|side| (side / TILE) as usize + 1);
    let tiles = (0..across * down).into_par_iter();
    let tiles: Vec<_> = tiles.map(|tile| in_tile(patch, [tile % across, tile / across])).collect();
    let mut valences = vec![0; patch.points().len()];
    tiles.into_iter().flatten().for_each(|(index, valence)| valences[index] = valence);
    valences
}

fn in_tile(patch: &Patch, tile: [usize; 2]) -> Vec<(usize, u8)> {
    let low = tile.map(|at| at as f64 * TILE - MARGIN);
    let high = [0, 1].map(|a| ((tile[a] + 1) as f64 * TILE).min(patch.size[a]) + MARGIN);
    let (mut vertices, mut owners) = (Vec::new(), Vec::new());
    patch.within([low, high], |index, point| {
        let owned = point.map(|c| (c / TILE) as usize) == tile && patch.is_interior(point);
        owners.push(index.filter(|_| owned));
        vertices.push(Point { x: point[0] - low[0], y: point[1] - low[1] });
    });
    let mesh = triangulate(&vertices);
    // Off the hull, a vertex has as many triangles as neighbours.
    let mut triangles = vec![0; vertices.len()];
    mesh.triangles.iter().for_each(|&at| triangles[at] = MAX_VALENCE.min(triangles[at] + 1));
    mesh.hull.iter().for_each(|&at| triangles[at] = 0);
    owners.into_iter().zip(triangles).filter_map(|(owner, count)| Some((owner?, count))).collect()
}

/// The share of each valence from 3 up, among the known ones. Empty if none is known.
pub(crate) fn shares(valences: &[u8]) -> Vec<[f64; 2]> {
    let mut counts = [0.0; MAX_VALENCE as usize + 1];
    valences.iter().for_each(|&valence| counts[usize::from(valence)] += 1.0);
    let known: f64 = counts[3..].iter().sum();
    let share = |valence: u8| [valence.into(), counts[usize::from(valence)] / known];
    (3..=MAX_VALENCE).filter(|_| known > 0.0).map(share).collect()
}
