//! Sums and neighbours from `bluegibbs_pairs`, for places in any number and in a space that may wrap.
//!
//! All places come roughly along a curve through space, so a block of them is compact.

use std::array::from_fn;

use bluegibbs_pairs::{FORCE_BITS, Kernel, LANES, Tree, cluster};
use rayon::prelude::*;

use crate::frame::Frame;
use crate::sums::{Pairs, Sources, Targets};
use crate::vector::lesser;

/// The probes that one job takes.
pub(crate) const BLOCK: usize = 2048;
/// Beyond this share of its radius the kernel is below a three-thousandth.
pub(crate) const FELT: f32 = 0.8;
/// The units that cover the rounding of two places and of a period.
const ROUNDING: f32 = 4.0;
const LONGEST: f64 = (1 << 28) as f64 * 1.99;
const WHOLE: f32 = 32768.0;

/// A place, and a radius around it, in units.
#[derive(Clone, Copy)]
pub(crate) struct Probe<const D: usize> {
    pub(crate) at: [i32; D],
    pub(crate) radius: f32,
    /// It passes over places of a lower grade.
    pub(crate) least_grade: u8,
}

impl<const D: usize> Probe<D> {
    pub(crate) fn new(frame: &Frame<D>, at: [f64; D], radius: f64) -> Self {
        Self::fixed(frame, frame.fix(at), radius)
    }

    pub(crate) fn fixed(frame: &Frame<D>, at: [i32; D], radius: f64) -> Self {
        Self { at, radius: lesser(radius * frame.scale, LONGEST) as f32, least_grade: 0 }
    }
}

/// The kernels of some radii, of which many in a row are the same.
pub(crate) fn kernels(radii: impl Iterator<Item = f64>) -> Vec<Kernel> {
    let mut last = (0.0, Kernel::eighth(0.0));
    let kernel = |radius| {
        if radius != last.0 {
            last = (radius, Kernel::eighth(radius));
        }
        last.1
    };
    radii.map(kernel).collect()
}

/// Places that probes can find, and feel.
pub(crate) struct Crowd<const D: usize> {
    frame: Frame<D>,
    pub(crate) places: Vec<[i32; D]>,
    /// Out of 2¹⁵, unless each is a whole point.
    weights: Option<Vec<i16>>,
    grades: Option<Vec<u8>>,
    tree: Tree<D>,
}

impl<const D: usize> Crowd<D> {
    /// Whole points.
    pub(crate) fn new(frame: &Frame<D>, places: Vec<[i32; D]>) -> Self {
        let mut tree = Tree::default();
        tree.fill(&places);
        Self { frame: *frame, places, weights: None, grades: None, tree }
    }

    fn sources(&self) -> Sources<'_, D> {
        Sources { places: &self.places, weights: self.weights.as_deref() }
    }

    /// Gives each place a grade.
    pub(crate) fn graded(self, grades: Option<Vec<u8>>) -> Self {
        Self { grades, ..self }
    }

    /// Places that each weigh a number of points. One above 1 becomes several, after all the rest.
    pub(crate) fn weighted(
        frame: &Frame<D>,
        sources: impl ExactSizeIterator<Item = ([i32; D], f32)>,
        mut grades: Option<Vec<u8>>,
    ) -> Self {
        let (mut places, mut weights) =
            (Vec::with_capacity(sources.len()), Vec::with_capacity(sources.len()));
        let mut extra = Vec::new();
        for (at, weight) in sources {
            let copies = if weight > 1.0 { (weight as usize + 1).min(64) } else { 1 };
            let share = (weight / copies as f32 * WHOLE + 0.5) as i16;
            places.push(at);
            weights.push(share);
            extra.extend(std::iter::repeat_n(places.len() - 1, copies - 1));
        }
        places.reserve_exact(extra.len());
        for index in extra {
            places.push(places[index]);
            weights.push(weights[index]);
            grades.iter_mut().for_each(|grades| grades.push(grades[index]));
        }
        Self { weights: Some(weights), grades, ..Self::new(frame, places) }
    }

    /// The points that the kernel of each probe holds.
    pub(crate) fn held(&self, probes: &[Probe<D>]) -> Vec<f32> {
        let mut held = vec![0.0; probes.len()];
        held.par_chunks_mut(BLOCK).zip(probes.par_chunks(BLOCK)).for_each(|(held, probes)| {
            let felt = probes.iter().map(|&probe| Probe { radius: FELT * probe.radius, ..probe });
            let places = Vec::from_iter(probes.iter().map(|probe| probe.at));
            let kernels = kernels(probes.iter().map(|probe| probe.radius.into()));
            Listing::new(self, felt.zip(0..), self.frame.is_felt_round).add_held(
                self,
                (&places, &kernels),
                held,
            );
        });
        held
    }

    /// The places within each probe's radius, and maybe a few just beyond it.
    pub(crate) fn near(&self, probes: &[Probe<D>]) -> Near {
        let block = |probes: &[Probe<D>]| {
            let safe = probes
                .iter()
                .map(|&probe| Probe { radius: 1.000_001 * probe.radius + ROUNDING, ..probe });
            let wraps = self.frame.period.map(|period| period > 0.0);
            let listing = Listing::new(self, safe.zip(0..), wraps);
            let mut pairs = Vec::new();
            listing.pairs.each(|target, source| match listing.targets[target].0 {
                SPARE.. => {}
                number => pairs.push((number.into(), source as u32)),
            });
            let rows = Rows::new(probes.len(), &pairs);
            if wraps.contains(&true) { rows.without_repeats() } else { rows }
        };
        Near { blocks: probes.par_chunks(BLOCK).map(block).collect() }
    }
}

/// The places and the kernels of a block's probes.
type Probes<'a, const D: usize> = (&'a [[i32; D]], &'a [Kernel]);

/// A probe with its number in its block, and the periods by which it is shifted.
type Image<const D: usize> = (Probe<D>, (u16, [i8; D]));

/// Marks the number of an image that only fills a lane.
const SPARE: u16 = 1 << 15;

/// Splits the cluster at the end of `images` wherever it has a wide gap, and fills each piece up.
/// A cluster searches all of the box around it, and the curve's jumps would make some boxes huge.
fn make_compact<const D: usize>(images: &mut Vec<Image<D>>, first: usize) {
    let run = &mut images[first..];
    let ends = |axis: usize| {
        let along = run.iter().map(|image| image.0.at[axis]);
        let (low, high) =
            along.fold((i32::MAX, i32::MIN), |(low, high), x| (low.min(x), high.max(x)));
        (high.abs_diff(low), axis)
    };
    let (side, axis) = (0..D).map(ends).max().unwrap_or_default();
    let radius = run.iter().map(|image| image.0.radius as u32).max().unwrap_or(0);
    if side / 4 > radius {
        run.sort_by_key(|image| image.0.at[axis]);
        let gaps =
            (1..run.len()).map(|at| (run[at].0.at[axis].abs_diff(run[at - 1].0.at[axis]), at));
        if let Some((_, at)) = gaps.max().filter(|&(gap, _)| gap > radius.max(side / 2)) {
            let rest = images.split_off(first + at);
            make_compact(images, first);
            let first = images.len();
            images.extend(rest);
            return make_compact(images, first);
        }
    }
    let (probe, (number, shift)) = images[first];
    images.resize(first + LANES, (Probe { radius: 0.0, ..probe }, (number | SPARE, shift)));
}

/// What some of a block's probes have in reach. It goes on serving while they and the crowd move.
pub(crate) struct Listing<const D: usize> {
    /// A probe's number in the block, and the periods by which this image of it is shifted.
    targets: Vec<(u16, [i8; D])>,
    period: [i32; D],
    pairs: Pairs,
}

impl<const D: usize> Listing<D> {
    /// Lists the crowd around each of some numbered probes, and round the axes that `wraps` names.
    pub(crate) fn new(
        crowd: &Crowd<D>,
        probes: impl Iterator<Item = (Probe<D>, u16)>,
        wraps: [bool; D],
    ) -> Self {
        Self::of(crowd, probes.map(|(probe, number)| (probe, (number, [0; D]))).collect(), wraps)
    }

    fn of(crowd: &Crowd<D>, mut images: Vec<Image<D>>, wraps: [bool; D]) -> Self {
        let period = crowd.frame.period.map(|period| (period * crowd.frame.scale + 0.5) as i32);
        for axis in (0..D).filter(|&axis| wraps[axis]) {
            for index in 0..images.len() {
                let (Probe { at, radius, .. }, _) = images[index];
                for (gap, shift) in [(at[axis], 1), (period[axis] - at[axis], -1)] {
                    if gap as f32 <= radius {
                        let mut image = images[index];
                        image.0.at[axis] += i32::from(shift) * period[axis];
                        image.1.1[axis] = shift;
                        images.push(image);
                    }
                }
            }
        }
        let mut order: Vec<u32> = (0..images.len() as u32).collect();
        cluster(&mut order, |index| images[index as usize].0.at);
        let mut laid = Vec::with_capacity(images.len() + images.len() / 8);
        for run in order.chunks(LANES) {
            let first = laid.len();
            laid.extend(run.iter().map(|&index| images[index as usize]));
            make_compact(&mut laid, first);
        }
        let probes = || laid.iter().map(|image| image.0);
        let targets = Targets {
            places: probes().map(|probe| probe.at).collect(),
            squares: probes().map(|probe| (probe.radius as u64 + 1).pow(2)).collect(),
            least_grades: probes().map(|probe| probe.least_grade).collect(),
        };
        let sources = (&crowd.places[..], &crowd.tree, crowd.grades.as_deref());
        let pairs = Pairs::new(crowd.frame.vectors, targets, sources);
        Self { targets: laid.iter().map(|image| image.1).collect(), period, pairs }
    }

    /// The targets' places and kernels, from those of a block's probes.
    fn gather(&self, (places, kernels): Probes<'_, D>) -> (Vec<[i32; D]>, Vec<Kernel>) {
        let place = |&(number, shift): &(u16, [i8; D])| {
            let at = places[usize::from(number & !SPARE)];
            from_fn(|axis| at[axis] + i32::from(shift[axis]) * self.period[axis])
        };
        (
            self.targets.iter().map(place).collect(),
            self.targets.iter().map(|target| kernels[usize::from(target.0 & !SPARE)]).collect(),
        )
    }

    /// The number of each target's probe with its sum, less the spare lanes.
    fn numbered<T>(&self, sums: Vec<T>) -> impl Iterator<Item = (usize, T)> {
        let real = self.targets.iter().zip(sums).filter(|(target, _)| target.0 & SPARE == 0);
        real.map(|(target, sum)| (target.0.into(), sum))
    }

    /// Adds the points that its kernel holds to the sum for each listed one of a block's probes.
    pub(crate) fn add_held(&self, crowd: &Crowd<D>, probes: Probes<'_, D>, held: &mut [f32]) {
        let (places, kernels) = self.gather(probes);
        let masses = self.pairs.masses(&places, &kernels, &crowd.sources());
        self.numbered(masses).for_each(|(number, mass)| held[number] += mass);
    }

    /// Adds `sign` times the crowd's push to the force on each listed one of a block's probes.
    pub(crate) fn add_pushes(
        &self,
        crowd: &Crowd<D>,
        probes: Probes<'_, D>,
        sign: f32,
        forces: &mut [[f32; D]],
    ) {
        let ((places, kernels), unit) = (self.gather(probes), sign / (1 << FORCE_BITS) as f32);
        for (number, push) in self.numbered(self.pairs.forces(&places, &kernels, &crowd.sources()))
        {
            (0..D).for_each(|axis| forces[number][axis] += unit * push[axis] as f32);
        }
    }
}

/// Lists of numbers, end to end.
struct Rows {
    starts: Vec<u32>,
    numbers: Vec<u32>,
}

impl Rows {
    /// From pairs of a row and a number.
    fn new(rows: usize, pairs: &[(u32, u32)]) -> Self {
        let mut starts = vec![0; rows + 2];
        pairs.iter().for_each(|&(row, _)| starts[row as usize + 2] += 1);
        (2..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let mut numbers = vec![0; pairs.len()];
        for &(row, number) in pairs {
            numbers[starts[row as usize + 1] as usize] = number;
            starts[row as usize + 1] += 1;
        }
        starts.pop();
        Self { starts, numbers }
    }

    fn row(&self, row: usize) -> &[u32] {
        &self.numbers[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    fn without_repeats(self) -> Self {
        let (mut starts, mut numbers, mut own) = (vec![0], Vec::new(), Vec::new());
        for row in 0..self.starts.len() - 1 {
            self.row(row).clone_into(&mut own);
            own.sort_unstable();
            own.dedup();
            numbers.extend_from_slice(&own);
            starts.push(numbers.len() as u32);
        }
        Self { starts, numbers }
    }
}

/// For each probe, the numbers of the places near it, in order. By default there are none.
#[derive(Default)]
pub(crate) struct Near {
    blocks: Vec<Rows>,
}

impl Near {
    pub(crate) fn of(&self, probe: usize) -> &[u32] {
        self.blocks.get(probe / BLOCK).map_or(&[], |rows| rows.row(probe % BLOCK))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u32]> {
        self.blocks.iter().flat_map(|rows| (0..rows.starts.len() - 1).map(|row| rows.row(row)))
    }

    /// For each of the `places`, the probes that it is near.
    pub(crate) fn transposed(&self, places: usize) -> Self {
        let mut blocks = vec![Vec::new(); places.div_ceil(BLOCK)];
        for (near, probe) in self.iter().zip(0..) {
            near.iter().for_each(|&place| {
                blocks[place as usize / BLOCK].push((place % BLOCK as u32, probe))
            });
        }
        Self { blocks: blocks.iter().map(|pairs| Rows::new(BLOCK, pairs)).collect() }
    }
}
