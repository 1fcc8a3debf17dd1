//! Finds the points on smooth, even ground, where the lumps' pulls cancel and need not be summed.

use bluegibbs_pairs::Kernel;

use super::start::Target;
use super::{HOLDS_ONE, Job, Point};
use crate::neighbours::{FELT, Listing, Probe};
use crate::vector::{length, power};

/// The kernel that looks around a point, in spacings. It is wide enough for all of its moves.
const WIDE: f64 = 4.0;
/// The most pull under that kernel, in spacings: that of an edge 2.7 spacings away.
const PULL: f64 = 0.03;
/// How far its mass may be from that of even ground.
const MASS: f64 = 0.02;

/// Whether each point of a block is calm, and will stay so.
pub(super) fn calm<const D: usize>(
    job: &Job<'_, D>,
    target: &Target<D>,
    points: &[Point<D>],
) -> Vec<bool> {
    // So wide a kernel holds too many lumps of a volume, whose shape can tell more cheaply.
    if job.dimension == 3 {
        return vec![false; points.len()];
    }
    let spacing = |point: &Point<D>| target.spacings[point.part as usize];
    let probe =
        |point: &Point<D>| target.probe(job, &Point { spacing: spacing(point), ..*point }, WIDE);
    let probes: Vec<_> = points.iter().map(probe).collect();
    let felt = probes.iter().map(|&probe| Probe { radius: FELT * probe.radius, ..probe });
    let listing = Listing::new(&target.lumps, felt.zip(0..), job.frame.is_felt_round);

    let (mut held, mut pulls) = (vec![0.0; points.len()], vec![[0.0; D]; points.len()]);
    let places: Vec<_> = probes.iter().map(|probe| probe.at).collect();
    let kernels: Vec<Kernel> =
        crate::neighbours::kernels(probes.iter().map(|probe| probe.radius.into()));
    listing.add_held(&target.lumps, (&places, &kernels), &mut held);
    listing.add_pushes(&target.lumps, (&places, &kernels), 1.0, &mut pulls);
    let even = power(WIDE / HOLDS_ONE[job.dimension - 1], job.dimension);
    let is_calm = |((point, held), pull): ((&Point<D>, f32), [f32; D])| {
        let pull = length(point.place.allow(pull.map(f64::from))) / job.frame.scale;
        pull < PULL * spacing(point) && (f64::from(held) / even - 1.0).abs() < MASS
    };
    points.iter().zip(held).zip(pulls).map(is_calm).collect()
}
