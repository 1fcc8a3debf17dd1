//! Blurs along one axis of a grid.

use bluegibbs_pairs::Vectors;

/// Sums are made this many at a time, in registers.
const RUN: usize = 64;

/// Appends to `sums` as many as `count` sums of each tap times the value at its offset, in the order of `taps`.
/// Zeros follow the `values`.
pub(crate) fn filter(
    sums: &mut Vec<f32>,
    count: usize,
    values: &mut Vec<f32>,
    taps: &[(usize, f32)],
) {
    let farthest = taps.iter().map(|tap| tap.0).fold(0, usize::max);
    values.resize(values.len().max(count + farthest + RUN), 0.0);
    let first = sums.len();
    sums.resize(first + count.next_multiple_of(RUN), 0.0);
    Vectors::at_most(256).run(
        #[inline(always)]
        || {
            for (index, out) in sums[first..].as_chunks_mut().0.iter_mut().enumerate() {
                let mut run = [0.0; RUN];
                for &(offset, tap) in taps {
                    let values = &values[index * RUN + offset..][..RUN];
                    (0..RUN).for_each(|lane| run[lane] += tap * values[lane]);
                }
                *out = run;
            }
        },
    );
    sums.truncate(first + count);
}
