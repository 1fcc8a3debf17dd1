//! Sums over listed pairs. They wrap in 32 bits, so their order does not matter.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use crate::clusters::{LANES, Lanes, coordinates, each};
use crate::halves::{Halves, by_halves, highs, lows, side_by_side};
use crate::isa::Isa;
use crate::kernel::{Kernel, Kernels, Power8};
use crate::lists::Lists;
use crate::vectors::with_isa;

impl Lists {
    /// Calls `take(cluster, forces)` for each cluster, with `Σ w·d` along each axis for each of its
    /// targets. `d` leads from a listed source to the target, and `w` is the weight that the
    /// target's kernel gives it, times the source's own out of 2¹⁵ if there are `weights`.
    ///
    /// The `positions` are those of the targets and of the sources. Forces have
    /// [`FORCE_BITS`](crate::FORCE_BITS) more bits than they do. A sum wraps with about 25 whole sources close by on one side.
    pub fn forces<const D: usize, K: Kernel>(
        &self,
        positions: [&[[i32; D]]; 2],
        weights: Option<&[i16]>,
        kernel: impl Fn(usize) -> K,
        take: impl FnMut(usize, [Lanes<i32>; D]),
    ) {
        self.cluster_forces(
            positions,
            weights,
            #[inline(always)]
            |cluster| Kernels::new(positions[0].len(), cluster, &kernel),
            take,
        );
    }

    /// The same, from the `kernels` of each cluster.
    pub fn cluster_forces<const D: usize, K: Kernel>(
        &self,
        positions: [&[[i32; D]]; 2],
        weights: Option<&[i16]>,
        kernels: impl Fn(usize) -> Kernels<K>,
        mut take: impl FnMut(usize, [Lanes<i32>; D]),
    ) {
        with_isa!(self.vectors, |isa| {
            for cluster in 0..positions[0].len().div_ceil(LANES) {
                let words = kernels(cluster).words(isa);
                let sums = self.sum::<_, D, K, false>(&words, cluster, positions, weights);
                let mut forces = [[0; LANES]; D];
                for axis in 0..D {
                    forces[axis] = K::forces(&words, sums[axis]).into();
                }
                take(cluster, forces);
            }
        });
    }

    /// Like [`forces`](Self::forces), for `Σ w`.
    pub fn masses<const D: usize>(
        &self,
        positions: [&[[i32; D]]; 2],
        weights: Option<&[i16]>,
        kernel: impl Fn(usize) -> Power8,
        mut take: impl FnMut(usize, Lanes<f32>),
    ) {
        with_isa!(self.vectors, |isa| {
            for cluster in 0..positions[0].len().div_ceil(LANES) {
                let kernels = each(positions[0].len(), cluster, &kernel);
                let words = Kernels::new(LANES, 0, |lane| kernels[lane]).words(isa);
                let sums = self.sum::<_, D, Power8, true>(&words, cluster, positions, weights)[0];
                take(cluster, std::array::from_fn(|lane| kernels[lane].mass(sums[lane])));
            }
        });
    }

    /// Picks the loop, so that none has a branch in it.
    #[inline(always)]
    fn sum<S: Isa, const D: usize, K: Kernel, const MASS: bool>(
        &self,
        words: &[i32x16<S>; 3],
        cluster: usize,
        [targets, sources]: [&[[i32; D]]; 2],
        weights: Option<&[i16]>,
    ) -> [i32x16<S>; D] {
        let of = (coordinates(words[0].simd, targets, cluster), words, self.of(cluster), sources);
        match (K::stretches(words), weights) {
            (None, None) => sum::<S, D, K, MASS>(of, None, None),
            (None, Some(weights)) => sum::<S, D, K, MASS>(of, None, Some(weights)),
            (Some(stretches), None) => sum::<S, D, K, MASS>(of, Some(stretches), None),
            (Some(stretches), Some(weights)) => {
                sum::<S, D, K, MASS>(of, Some(stretches), Some(weights))
            }
        }
    }
}

/// A cluster's positions, kernels and entries, and the positions of the sources.
type Cluster<'a, S, const D: usize> =
    ([i32x16<S>; D], &'a [i32x16<S>; 3], (&'a [[u32; 2]], &'a [[u8; 2]]), &'a [[i32; D]]);

/// The bit of each lane, in both halves of its word.
const BITS: Lanes<i32> = {
    let (mut bits, mut lane) = ([0; LANES], 0);
    while lane < LANES {
        bits[lane] = 0x1_0001 << lane;
        lane += 1;
    }
    bits
};

#[inline(always)]
fn sum<S: Isa, const D: usize, K: Kernel, const MASS: bool>(
    (mut own, words, (entries, masks), sources): Cluster<'_, S, D>,
    stretches: Option<i32x16<S>>,
    weights: Option<&[i16]>,
) -> [i32x16<S>; D] {
    let isa = words[0].simd;
    let (zero, bits) =
        (Halves::splat(isa, 0), i32x16::from_slice(isa, &BITS).bitcast::<Halves<S>>());
    for own in &mut own {
        *own = match stretches {
            Some(stretches) => *own * stretches + (1 << 15),
            None => lows(*own, *own).bitcast(),
        };
    }
    let mut sums = [i32x16::splat(isa, 0); D];
    let masks = masks[..entries.len()].as_flattened().as_chunks().0;
    for (&[[a, c], [b, d]], &masks) in entries.as_chunks().0.iter().zip(masks) {
        // The first half of the cluster meets `a` and `b`, and the second `c` and `d`.
        let ([a, b, c, d], mut offsets) =
            ([a as usize, b as usize, c as usize, d as usize], [zero; D]);
        let places = [[&sources[a], &sources[c]], [&sources[b], &sources[d]]];
        for axis in 0..D {
            offsets[axis] = match stretches {
                Some(by) => {
                    let first = by_halves(isa, places[0][0][axis], places[0][1][axis]);
                    let second = by_halves(isa, places[1][0][axis], places[1][1][axis]);
                    highs(own[axis] - by * first, own[axis] - by * second)
                }
                None => own[axis].bitcast::<Halves<S>>() - side_by_side(isa, places, axis),
            };
        }
        let masks = S::whole(i32x16::splat(isa, i32::from_le_bytes(masks)).bitcast());
        let mut weighed = K::weights(words, &offsets, [masks, bits]);
        if let Some(weights) = weights {
            let first = by_halves(isa, weights[a].into(), weights[c].into());
            weighed = S::times(
                weighed,
                lows(first, by_halves(isa, weights[b].into(), weights[d].into())),
            );
        }
        for axis in 0..if MASS { 1 } else { D } {
            let factors = if MASS { Halves::splat(isa, 1) } else { offsets[axis] };
            sums[axis] += factors.pairwise_dot_product(weighed);
        }
    }
    sums
}
