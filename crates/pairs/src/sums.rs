//! Sums over listed pairs. They wrap in 32 bits, so their order does not matter.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use crate::clusters::{LANES, Lanes, coordinates};
use crate::halves::{Halves, by_halves, highs, lows, side_by_side};
use crate::isa::Isa;
use crate::kernel::FORCE_BITS;
use crate::kernels::{Form, Kernels};
use crate::lists::Lists;
use crate::vectors::{Vectors, with_isa};

impl Lists {
    /// Calls `take(cluster, forces)` for each cluster, with `Σ w·d` along each axis for each of its
    /// targets. `d` leads from a listed source to the target, and `w` is the weight that the
    /// target's kernel gives it, times the source's own out of 2¹⁵ if there are `weights`.
    ///
    /// The `positions` are those of the targets and of the sources, and the last of the `kernels`
    /// serves all further clusters. A sum wraps with about 25 whole sources close by on one side.
    pub fn forces<const D: usize>(
        &self,
        positions: [&[[i32; D]]; 2],
        (kernels, weights): (&[Kernels], Option<&[i16]>),
        take: impl FnMut(usize, [Lanes<i32>; D]),
    ) {
        self.sums::<D, false>(positions, (kernels, weights), take);
    }

    /// Like [`forces`](Self::forces), for `Σ w` under kernels of the eighth power.
    pub fn masses<const D: usize>(
        &self,
        positions: [&[[i32; D]]; 2],
        (kernels, weights): (&[Kernels], Option<&[i16]>),
        mut take: impl FnMut(usize, Lanes<f32>),
    ) {
        self.sums::<D, true>(positions, (kernels, weights), |cluster, sums| {
            let Kernels { units, stretches, .. } = &kernels[cluster.min(kernels.len() - 1)];
            let mass = |it: usize| sums[0][it] as f32 * units[it] * stretches[it] as f32;
            take(cluster, std::array::from_fn(|it| mass(it) / (1 << (16 + FORCE_BITS)) as f32));
        });
    }

    fn sums<const D: usize, const MASS: bool>(
        &self,
        [targets, sources]: [&[[i32; D]]; 2],
        (kernels, weights): (&[Kernels], Option<&[i16]>),
        mut take: impl FnMut(usize, [Lanes<i32>; D]),
    ) {
        assert!(sources.len() >= self.counts[1], "the lists were made for more sources");
        with_isa!(self.vectors, |isa| {
            for cluster in 0..targets.len().div_ceil(LANES) {
                Vectors::prefetch(kernels, cluster + Vectors::AHEAD);
                let kernels = &kernels[cluster.min(kernels.len() - 1)];
                let of = (coordinates(isa, targets, cluster), kernels, self.of(cluster), sources);
                // Each case is a loop of its own, with no branch in it.
                let sums = match (kernels.form, weights) {
                    (Form::Plain, None) => sum::<_, D, MASS>(of, Form::Plain, None),
                    (Form::Plain, Some(_)) => sum::<_, D, MASS>(of, Form::Plain, weights),
                    (Form::Stretched, None) => sum::<_, D, MASS>(of, Form::Stretched, None),
                    (Form::Stretched, Some(_)) => sum::<_, D, MASS>(of, Form::Stretched, weights),
                    (Form::Sixteenth, None) => sum::<_, D, MASS>(of, Form::Sixteenth, None),
                    (Form::Sixteenth, Some(_)) => sum::<_, D, MASS>(of, Form::Sixteenth, weights),
                };
                take(cluster, sums);
            }
        });
    }
}

/// A cluster's positions, kernels and entries, and the positions of the sources.
type Cluster<'a, S, const D: usize> =
    ([i32x16<S>; D], &'a Kernels, (&'a [[u32; 2]], &'a [[u8; 2]]), &'a [[i32; D]]);

#[inline(always)]
fn sum<S: Isa, const D: usize, const MASS: bool>(
    (mut own, kernels, (entries, masks), sources): Cluster<'_, S, D>,
    form: Form,
    weights: Option<&[i16]>,
) -> [Lanes<i32>; D] {
    let (isa, is_stretched) = (own[0].simd, form == Form::Stretched);
    let (by, shapes) = (i32x16::from_slice(isa, &kernels.stretches), kernels.shapes.simd_into(isa));
    // The bit of each lane, in both halves of its word.
    let bits: Halves<S> = i32x16::from_fn(isa, |lane| 0x1_0001 << lane).bitcast();
    for own in &mut own {
        *own = if is_stretched { *own * by + (1 << 15) } else { lows(*own, *own).bitcast() };
    }
    let mut sums = [i32x16::splat(isa, 0); D];
    let masks = masks[..entries.len()].as_flattened().as_chunks().0;
    for (&[[a, c], [b, d]], masks) in entries.as_chunks().0.iter().zip(masks) {
        // The first half of the cluster meets `a` and `b`, and the second `c` and `d`.
        let [a, b, c, d] = [a as usize, b as usize, c as usize, d as usize];
        // SAFETY: `sums` has checked that there is every source that an entry can name. A check
        // here would be a tenth of the work.
        let place = |index: usize| unsafe { sources.get_unchecked(index) };
        let places = [[place(a), place(c)], [place(b), place(d)]];
        let mut offsets = [bits; D];
        for axis in 0..D {
            offsets[axis] = if is_stretched {
                let first = by_halves(isa, places[0][0][axis], places[0][1][axis]);
                let second = by_halves(isa, places[1][0][axis], places[1][1][axis]);
                highs(own[axis] - by * first, own[axis] - by * second)
            } else {
                own[axis].bitcast::<Halves<S>>() - side_by_side(isa, places, axis)
            };
        }
        let masks = S::whole(i32x16::splat(isa, i32::from_le_bytes(*masks)).bitcast());
        let mut weighed = form.weights(shapes, &offsets, [masks, bits]);
        if let Some(weights) = weights {
            let first = by_halves(isa, weights[a].into(), weights[c].into());
            let second = by_halves(isa, weights[b].into(), weights[d].into());
            weighed = S::times(weighed, lows(first, second));
        }
        for axis in 0..if MASS { 1 } else { D } {
            let factors = if MASS { Halves::splat(isa, 1) } else { offsets[axis] };
            sums[axis] += factors.pairwise_dot_product(weighed);
        }
    }
    let (mut out, units) = ([[0; LANES]; D], kernels.units.simd_into(isa));
    for axis in 0..D {
        out[axis] = if MASS { sums[axis] } else { form.forces(sums[axis], units) }.into();
    }
    out
}
