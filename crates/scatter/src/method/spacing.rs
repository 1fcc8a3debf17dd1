//! The local spacing: the width of the kernel that holds one point of the target.

use super::start::Target;
use super::{Job, Point};
use crate::vector::{lesser, root};

/// A kernel of this radius in spacings holds one point of even ground, in one to three dimensions.
pub(crate) const HOLDS_ONE: [f64; 3] = [1.669, 1.693, 1.716];
/// How far from one point a kernel may hold.
const TOLERANCE: f64 = 0.1;
/// A kernel grows by at most this factor in a round, since it may then take in much denser ground.
const STRIDE: f64 = 1.5;

/// Corrects the spacings of the `chosen` points, in at most `rounds` rounds.
pub(super) fn measure<const D: usize>(
    job: &Job<'_, D>,
    target: &Target<D>,
    points: &mut [Point<D>],
    chosen: &[u16],
    rounds: usize,
) {
    let (frame, dimension) = (&job.frame, job.dimension);
    // With each point go the widest spacing that held too little, and the least that held too much.
    let mut open: Vec<(usize, [Option<f64>; 2])> =
        chosen.iter().map(|&index| (index.into(), [None; 2])).collect();
    for _ in 0..rounds {
        let probe =
            |&(index, _): &(usize, _)| target.probe(job, &points[index], HOLDS_ONE[dimension - 1]);
        let mut held = target.lumps.held(&Vec::from_iter(open.iter().map(probe))).into_iter();
        open.retain_mut(|(index, bracket)| {
            let (held, spacing) =
                (f64::from(held.next().unwrap_or(1.0)), &mut points[*index].spacing);
            bracket[usize::from(held > 1.0)] = Some(*spacing);
            let factor = root(held.recip(), dimension).clamp(STRIDE.recip(), STRIDE);
            *spacing = match (*bracket, *spacing * factor) {
                ([Some(low), Some(high)], next) if !(low < next && next < high) => {
                    (low * high).sqrt()
                }
                (_, next) => lesser(next, frame.side),
            };
            (held - 1.0).abs() > TOLERANCE && *spacing < frame.side
        });
        if open.is_empty() {
            break;
        }
    }
}
