//! Who feels whom, and the sums over those pairs: by clusters in SIMD, or by the plain reference.

use bluegibbs_pairs::{Kernel, Kernels, LANES, Lists, Tree, Vectors, reference};

/// Places, and what a sum needs to know of them.
pub(crate) struct Sources<'a, const D: usize> {
    pub(crate) places: &'a [[i32; D]],
    pub(crate) weights: Option<&'a [i16]>,
}

/// The sources that each target has listed.
pub(crate) enum Pairs {
    Clustered(Lists),
    /// Found among all pairs, and summed one at a time.
    Plain(Vec<Vec<usize>>),
}

/// A place, the square of the radius that it lists, and the least grade that it lists.
pub(crate) struct Targets<const D: usize> {
    pub(crate) places: Vec<[i32; D]>,
    pub(crate) squares: Vec<u64>,
    pub(crate) least_grades: Vec<u8>,
}

impl Pairs {
    /// Without `vectors` the lists are plain.
    pub(crate) fn new<const D: usize>(
        vectors: Option<Vectors>,
        Targets { places, squares, mut least_grades }: Targets<D>,
        (sources, tree, grades): (&[[i32; D]], &Tree<D>, Option<&[u8]>),
    ) -> Self {
        let Some(vectors) = vectors else {
            let list = |target: usize| {
                let mut near = reference::neighbours(places[target], squares[target], sources);
                near.retain(|&source| {
                    grades.is_none_or(|grades| grades[source] >= least_grades[target])
                });
                near
            };
            return Self::Plain((0..places.len()).map(list).collect());
        };
        least_grades.resize(places.len().next_multiple_of(LANES), 0);
        let (least, mut lists) = (least_grades.as_chunks::<LANES>().0, Lists::default());
        lists.vectors = vectors;
        let admits = |cluster: usize| {
            let least = least[cluster];
            move |source: usize| {
                let Some(grades) = grades else { return u16::MAX };
                let admits = |lane: usize| u16::from(grades[source] >= least[lane]) << lane;
                (0..LANES).fold(0, |mask, lane| mask | admits(lane))
            }
        };
        lists.fill([&places, sources], |target| squares[target], tree, admits);
        Self::Clustered(lists)
    }

    /// Visits each target with each of its sources, which come in order.
    pub(crate) fn each(&self, mut visit: impl FnMut(usize, usize)) {
        match self {
            Self::Clustered(lists) => lists.pairs(visit),
            Self::Plain(lists) => {
                for (target, near) in lists.iter().enumerate() {
                    near.iter().for_each(|&source| visit(target, source));
                }
            }
        }
    }

    /// The mass under each target's kernel. Some spare values may follow.
    pub(crate) fn masses<const D: usize>(
        &self,
        targets: &[[i32; D]],
        kernels: &[Kernel],
        sources: &Sources<'_, D>,
    ) -> Vec<f32> {
        let mut masses = Vec::with_capacity(targets.len() + LANES);
        match self {
            Self::Clustered(lists) => {
                let take = |_, sums| masses.extend::<[f32; LANES]>(sums);
                let kernels = Kernels::all(targets.len(), |target| kernels[target]);
                lists.masses([targets, sources.places], (&kernels, sources.weights), take);
            }
            Self::Plain(lists) => masses.extend((0..lists.len()).map(|target| {
                reference::mass(kernels[target], sources.offsets(targets[target], &lists[target]))
            })),
        }
        masses
    }

    /// The push on each target. Some spare values may follow.
    pub(crate) fn forces<const D: usize>(
        &self,
        targets: &[[i32; D]],
        kernels: &[Kernel],
        sources: &Sources<'_, D>,
    ) -> Vec<[i32; D]> {
        let mut forces = Vec::with_capacity(targets.len() + LANES);
        match self {
            Self::Clustered(lists) => {
                let take = |_, sums: [[i32; LANES]; D]| {
                    forces
                        .extend((0..LANES).map(|lane| std::array::from_fn(|axis| sums[axis][lane])))
                };
                let kernels = Kernels::all(targets.len(), |target| kernels[target]);
                lists.forces([targets, sources.places], (&kernels, sources.weights), take);
            }
            Self::Plain(lists) => forces.extend((0..lists.len()).map(|target| {
                reference::force(kernels[target], sources.offsets(targets[target], &lists[target]))
            })),
        }
        forces
    }
}

impl<const D: usize> Sources<'_, D> {
    fn offsets(
        &self,
        target: [i32; D],
        listed: &[usize],
    ) -> impl Iterator<Item = ([i64; D], Option<i16>)> {
        listed.iter().map(move |&source| {
            let offset =
                |axis: usize| i64::from(target[axis]) - i64::from(self.places[source][axis]);
            (std::array::from_fn(offset), self.weights.map(|weights| weights[source]))
        })
    }
}
