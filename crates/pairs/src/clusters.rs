//! An order of points in which each run of sixteen is compact.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

/// The points of a cluster: one for each SIMD lane.
pub const LANES: usize = 16;

/// Each half of a cluster has a list of its own.
pub(crate) const HALF: usize = LANES / 2;

/// One value for each point of a cluster.
pub type Lanes<T> = [T; LANES];

/// The most slabs of one cut across an uneven part, and across an even one. More save passes, but
/// follow a varying density less well.
const MOST_SLABS: [usize; 2] = [16, 256];

/// Sorts `order`, which holds indices of points, into compact clusters.
///
/// The points are cut across their longest side into slabs of whole clusters, and so is each slab.
pub fn cluster<const D: usize>(order: &mut [u32], position: impl Fn(u32) -> [i32; D]) {
    let (mut parts, mut keys, mut starts) = (vec![(order, false)], Vec::new(), Vec::new());
    while let Some((part, is_backward)) = parts.pop() {
        let clusters = part.len().div_ceil(LANES);
        if clusters < 2 {
            continue;
        }
        let (mut low, mut high) = ([i32::MAX; D], [i32::MIN; D]);
        // A sample tells the shape of a large part well enough.
        for place in part.iter().step_by(1 + clusters / 16).map(|&index| position(index)) {
            for axis in 0..D {
                (low[axis], high[axis]) = (low[axis].min(place[axis]), high[axis].max(place[axis]));
            }
        }
        let sides: [f64; D] = std::array::from_fn(|i| f64::from(high[i].abs_diff(low[i])) + 1.0);
        let mut axis =
            (0..D).fold(0, |best, axis| if sides[axis] > sides[best] { axis } else { best });
        // Points often come row by row, which will do if that leaves a few slabs.
        let is_thick = sides[D - 1] / sides[axis] * clusters as f64 > f64::from(1 << (2 * D));
        if is_thick && part.is_sorted_by_key(|&it| position(it)[D - 1]) {
            axis = D - 1;
        } else {
            // A counting sort. The order within a bin is of no account.
            let (bins, from, to) = (part.len().min(2048), low[axis], high[axis]);
            let scale = ((bins as f64) / sides[axis] * (1u64 << 32) as f64) as u64;
            starts.clear();
            starts.resize(bins, 0u32);
            keys.resize(keys.len().max(part.len()), (0, 0));
            for (key, &index) in keys.iter_mut().zip(&*part) {
                let along = position(index)[axis].max(from).min(to).wrapping_sub(from) as u32;
                *key = (((u64::from(along) * scale) >> 32) as u32, index);
                starts[key.0 as usize] += 1;
            }
            starts.iter_mut().fold(0, |total, start| total + std::mem::replace(start, total));
            for &(bin, index) in &keys[..part.len()] {
                part[starts[bin as usize] as usize] = index;
                starts[bin as usize] += 1;
            }
        }
        let eighth = |it: usize| f64::from(position(part[(part.len() - 1) * it / 8])[axis]);
        let is_even = (0..8).all(|it| 9.5 * (eighth(it + 1) - eighth(it)) >= sides[axis]);
        // Every second slab runs backwards, so that any run of clusters is compact too.
        if is_backward {
            part.reverse();
        }
        let slabs =
            slabs(sides.map(|side| side / sides[axis]), clusters, MOST_SLABS[usize::from(is_even)]);
        let mut rest = part;
        for slab in (1..slabs).rev() {
            let (before, last) = rest.split_at_mut(clusters * slab / slabs * LANES);
            parts.extend((last.len() > LANES).then_some((last, slab % 2 == 1)));
            rest = before;
        }
        parts.push((rest, false));
    }
}

/// How many cubes lie along the longest side of a box that holds `clusters` of them.
fn slabs<const D: usize>(sides: [f64; D], clusters: usize, most: usize) -> usize {
    let cubes = |slabs: f64| sides.iter().map(|side| (side * slabs).max(1.0)).product::<f64>();
    let most = clusters.min(most);
    (2..most).find(|&slabs| cubes(slabs as f64 + 0.5) > clusters as f64).unwrap_or(most)
}

/// The coordinates of a cluster, axis by axis. Its last point fills any spare lanes.
#[inline(always)]
pub(crate) fn coordinates<S: Simd, const D: usize>(
    isa: S,
    points: &[[i32; D]],
    cluster: usize,
) -> [i32x16<S>; D] {
    let places = match points[cluster * LANES..].first_chunk() {
        Some(places) => places,
        None => &each(points.len(), cluster, |index| points[index]),
    };
    let mut axes = [i32x16::from_slice(isa, &places.as_flattened()[..LANES]); D];
    if let [x, y] = &mut axes[..] {
        (*x, *y) = x.deinterleave(i32x16::from_slice(isa, &places.as_flattened()[LANES..]));
    } else {
        for axis in 0..D {
            axes[axis] = i32x16::from_fn(isa, |lane| places[lane][axis]);
        }
    }
    axes
}

/// A value for each point of a cluster, out of `count` points in all.
#[inline(always)]
pub(crate) fn each<T: Copy>(count: usize, cluster: usize, of: impl Fn(usize) -> T) -> Lanes<T> {
    let first = cluster * LANES;
    let mut values = [of((first + LANES).min(count) - 1); LANES];
    if first + LANES <= count {
        for (lane, value) in values.iter_mut().enumerate() {
            *value = of(first + lane);
        }
    } else {
        (first..count).zip(&mut values).for_each(|(index, value)| *value = of(index));
    }
    values
}
