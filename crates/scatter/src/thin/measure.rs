//! Makes a shape of a cloud: each lump weighs the length, area or volume around it.

use bluegibbs_pairs::Vectors;

use super::CHOICE;
use super::cloud::{Cloud, holds};
use crate::frame::Frame;
use crate::method::HOLDS_ONE;
use crate::neighbours::{Crowd, Probe};
use crate::vector::{Bounds, around, longest_side, power, root};
use crate::watch::Watch;
use crate::{Error, Lumps, Place, Shape};

/// The side of a lump in spacings, and the radius of the kernel under which the mass is made even.
const SIDE: f64 = 0.42;
const NARROW: f64 = 1.4;
const EVENINGS: usize = 2;
/// A lump of at most this many places may be a stray. It is judged within this many spacings.
const FEW: f32 = 2.5;
const WIDE: f64 = 5.0;
/// With less than this much of a point around it, a lump is alone.
const COMPANY: f32 = 0.1;
/// A place weighs at most this many times what is usual around it.
const MOST_SHARE: f32 = 4.0;

#[derive(Clone, Copy)]
pub(super) enum Goal {
    Count(usize),
    Spacing(f64),
}

/// A cloud as a shape.
pub(super) struct Measured<const D: usize> {
    frame: Frame<D>,
    places: Vec<[i32; D]>,
    /// The cloud's places in each lump, and its mass in points.
    counts: Vec<f32>,
    masses: Vec<f32>,
    dimension: usize,
    pub(super) spacing: f64,
    pub(super) count: usize,
}

impl<const D: usize> Measured<D> {
    /// None if the cloud has too few places for the goal.
    pub(super) fn new(
        cloud: &Cloud<D>,
        goal: Goal,
        vectors: Option<Vectors>,
        watch: Watch<'_>,
    ) -> Result<Option<Self>, Error> {
        let (most, side) = (cloud.places.len() / CHOICE, longest_side(cloud.core));
        let census = census(cloud);
        let mut spacing = match goal {
            Goal::Count(count) if count == 0 || count > most => return Ok(None),
            Goal::Count(count) => side_for(&census, 1.3 * count as f64) * side,
            Goal::Spacing(spacing) if spacing < side_for(&census, 1.3 * most as f64) * side => {
                return Ok(None);
            }
            Goal::Spacing(spacing) => spacing,
        };
        if most == 0 || !(spacing > 1e-7 * side && spacing < side) {
            return Ok(None);
        }
        for round in 0.. {
            watch.report(f64::from(round) / 3.0)?;
            let mut shape = Self::at(cloud, spacing, vectors)?;
            let points: f64 = shape.masses.iter().map(|&mass| f64::from(mass)).sum();
            shape.count =
                if let Goal::Count(count) = goal { count } else { (points as usize).max(1) };
            let factor = root(points / shape.count as f64, shape.dimension).clamp(0.5, 2.0);
            shape.spacing = spacing * factor;
            if (0.85..1.2).contains(&factor) || round == 2 || matches!(goal, Goal::Spacing(_)) {
                return Ok((points > 0.0 && shape.count <= 2 * most).then_some(shape));
            }
            spacing *= factor;
        }
        Ok(None)
    }

    /// The lumps for a spacing, each weighed in points of that spacing.
    fn at(cloud: &Cloud<D>, spacing: f64, vectors: Option<Vectors>) -> Result<Self, Error> {
        const JOB: usize = 1 << 14;
        let (frame, side) =
            (Frame::new(cloud.core, [false; D], [spacing; 2], vectors)?, SIDE * spacing);
        let mut lumps = Lumps::new(frame, cloud.core[0], side, 1, u32::MAX as usize / 2);
        let jobs: Vec<_> = cloud.places.chunks(JOB).collect();
        lumps.in_parallel(jobs.len(), |job, lumps| {
            jobs[job]
                .iter()
                .filter(|at| holds(&cloud.core, at))
                .for_each(|&at| lumps.add(at, side, 0));
        });
        let (places, counts): (Vec<_>, Vec<f32>) =
            lumps.finish().into_iter().flatten().map(|lump| (lump.at, lump.mass)).unzip();
        // A sparse cube is more often one that the surface only clips than a sign of sparse ground.
        let masses = counts.iter().map(|count| count.sqrt()).collect();
        let mut shape = Self { frame, places, counts, masses, dimension: D, spacing, count: 0 };
        let unit = median(
            shape
                .masses
                .iter()
                .step_by(1 + shape.masses.len() / 512)
                .map(|&mass| mass.into())
                .collect(),
        );
        shape.masses.iter_mut().for_each(|mass| *mass = (0.1 * *mass / unit as f32).min(0.99));
        shape.dimension = shape.apparent_dimension();
        shape.even_out();
        shape.lighten_strays();
        Ok(shape)
    }

    fn crowd(&self, weight: impl Fn(usize) -> f32) -> Crowd<D> {
        Crowd::weighted(
            &self.frame,
            self.places.iter().enumerate().map(|(lump, &at)| (at, weight(lump))),
            None,
        )
    }

    fn probes(&self, lumps: impl Iterator<Item = usize>, spacings: f64) -> Vec<Probe<D>> {
        lumps
            .map(|lump| Probe::fixed(&self.frame, self.places[lump], spacings * self.spacing))
            .collect()
    }

    /// From how much more a kernel holds when it is twice as wide.
    fn apparent_dimension(&self) -> usize {
        let (crowd, sample) =
            (self.crowd(|_| 0.05), (0..self.places.len()).step_by(1 + self.places.len() / 256));
        let [narrow, wide] =
            [2.0, 4.0].map(|reach| crowd.held(&self.probes(sample.clone(), reach)));
        let growth = median(
            narrow.into_iter().zip(wide).map(|(narrow, wide)| (wide / narrow).into()).collect(),
        );
        (1 + usize::from(growth > 2.5) + usize::from(growth > 5.2)).min(D)
    }

    /// Makes a narrow kernel hold the same mass wherever there are enough places for that.
    fn even_out(&mut self) {
        let wanted = power(NARROW / HOLDS_ONE[self.dimension - 1], self.dimension) as f32;
        let probes = self.probes(0..self.places.len(), NARROW);
        for _ in 0..EVENINGS {
            let held = self.crowd(|lump| self.masses[lump]).held(&probes);
            for (mass, held) in self.masses.iter_mut().zip(held) {
                *mass = (*mass * wanted / held.max(1e-3)).clamp(1e-3, 0.99);
            }
        }
    }

    /// A place that is far lonelier than those around it stands for little, and one alone for nothing.
    fn lighten_strays(&mut self) {
        /// Densities, in places for each point, are told apart up to 2 to this power.
        const RANGE: f32 = 24.0;
        let is_suspect =
            |&lump: &usize| self.counts[lump] < FEW && self.masses[lump] > 0.25 * self.counts[lump];
        let suspects: Vec<usize> = (0..self.places.len()).filter(is_suspect).collect();
        if suspects.is_empty() {
            return;
        }
        let probes = self.probes(suspects.iter().copied(), WIDE);
        let density = |lump: usize| libm::log2f(self.counts[lump] / self.masses[lump]) / RANGE;
        let around = self.crowd(|lump| self.masses[lump]).held(&probes);
        let densities =
            self.crowd(|lump| self.masses[lump] * density(lump).clamp(0.0, 1.0)).held(&probes);
        for ((lump, around), densities) in suspects.into_iter().zip(around).zip(densities) {
            let (mass, usual) = (self.masses[lump], libm::exp2f(-RANGE * densities / around));
            let company = ((around - mass) / COMPANY).clamp(1e-3, 1.0);
            self.masses[lump] = company * mass.min(MOST_SHARE * usual * self.counts[lump]);
        }
    }
}

impl<const D: usize> Shape<D> for Measured<D> {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn bounds(&self, _: usize) -> Bounds<D> {
        let [low, high] = around(self.places.iter().map(|&at| self.frame.place(at)));
        [low.map(|x| x - self.spacing), high.map(|x| x + self.spacing)]
    }

    fn mass(&self, _: usize) -> f64 {
        self.count as f64 * power(self.spacing, self.dimension)
    }

    fn cut(&self, _: usize, lumps: &mut Lumps<D>) {
        let unit = power(self.spacing, self.dimension);
        for (&at, &mass) in self.places.iter().zip(&self.masses) {
            lumps.add(self.frame.place(at), unit * f64::from(mass), 0);
        }
    }

    /// The pull of the lumps keeps points near enough.
    fn nearest(&self, _: usize, at: [f64; D], _: u32) -> Option<Place<D>> {
        Some(Place::new(at))
    }
}

/// The occupied cubes when the core's side is halved 0, 1, 2 and more times.
fn census<const D: usize>(cloud: &Cloud<D>) -> Vec<f64> {
    let mut new = vec![0_u32; 64 / D + 1];
    for bit in cloud.keys.windows(2).filter_map(|pair| (pair[0] ^ pair[1]).checked_ilog2()) {
        new[64 / D - bit as usize / D] += 1;
    }
    let running = |sum: &mut f64, new: u32| {
        *sum += f64::from(new);
        Some(*sum)
    };
    new.into_iter().scan(1.0, running).collect()
}

/// The side of cubes, as a share of the core's, of which `count` are occupied.
fn side_for(census: &[f64], count: f64) -> f64 {
    let Some(level) = census.iter().position(|&cubes| cubes >= count) else { return 0.0 };
    let Some(before) = level.checked_sub(1).map(|level| census[level]) else { return 1.0 };
    libm::exp2(1.0 - level as f64 - libm::log(count / before) / libm::log(census[level] / before))
}

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(1.0)
}
