//! What the caller asks for.

use std::any::Any;

use bluegibbs_pairs::Vectors;
use rayon::prelude::*;

use crate::dice::Dice;
use crate::error::require;
use crate::frame::Frame;
use crate::method::{self, Job, Kept, Wish, share_out};
use crate::tree::sorted;
use crate::vector::{around, greater, longest_side, nowhere, power, root, union};
use crate::watch::{Observer, Watch};
use crate::{Error, Scattered, Shape};

/// How many points to make.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Amount {
    /// Exactly this many, shared between the parts by their mass.
    Points(u64),
    /// One for each line, square or cube of this side, where the density is 1. Kept points count.
    Spacing(f64),
    /// As many as fit evenly with no two closer than this.
    MinDistance(f64),
    /// Exactly `counts[class][part]` points of each class in each part. The classes are evenly mixed.
    Counts(Vec<Vec<u64>>),
}

/// Spreads points over a [`Shape`].
#[derive(Clone)]
#[must_use]
pub struct Scatter<'a, const D: usize> {
    pub(crate) amount: Amount,
    pub(crate) seed: u64,
    min_distance: Option<f64>,
    pub(crate) kept: Vec<Kept<D>>,
    pub(crate) is_progressive: bool,
    shares: Vec<f64>,
    memory: Option<u64>,
    pub(crate) vectors: Option<Vectors>,
    observer: Option<&'a Observer<'a>>,
}

impl<'a, const D: usize> Scatter<'a, D> {
    /// The most memory that a run takes for each point, besides the shape.
    pub const BYTES_PER_POINT: u64 = 400;
    /// The most points.
    pub const MAX_POINTS: u64 = 1 << 28;

    /// For this many points, with seed 0.
    pub fn new(amount: Amount) -> Self {
        const { assert!(D == 2 || D == 3, "space has two or three dimensions") };
        Self {
            amount,
            seed: 0,
            min_distance: None,
            kept: Vec::new(),
            is_progressive: false,
            shares: Vec::new(),
            memory: None,
            vectors: Some(Vectors::widest()),
            observer: None,
        }
    }

    /// Picks one of the many possible results.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// No two points are closer than this in a straight line, nor is any to a kept one. An exact
    /// count that does not fit is an error.
    pub fn min_distance(self, distance: f64) -> Self {
        Self { min_distance: Some(distance), ..self }
    }

    /// Adds points that are there already, each with a radius that new ones keep clear of, or 0.
    /// New points fill the gaps between them, and only those are counted and returned.
    pub fn keep(mut self, points: impl IntoIterator<Item = ([f64; D], f64)>) -> Self {
        self.kept.extend(points.into_iter().map(|(at, radius)| Kept { at, radius }));
        self
    }

    /// Splits the points of each part into evenly mixed classes, in these proportions.
    /// [`Amount::Counts`] has classes of its own, unless it has only one.
    pub fn shares(self, shares: impl Into<Vec<f64>>) -> Self {
        Self { shares: shares.into(), ..self }
    }

    /// Whether to order the points so that every prefix is blue noise too.
    pub fn progressive(self, is_progressive: bool) -> Self {
        Self { is_progressive, ..self }
    }

    /// Refuses a run that would take more bytes than this.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Uses SIMD vectors of at most this many bits, which changes no point.
    pub fn vector_bits(self, bits: u32) -> Self {
        Self { vectors: Some(Vectors::at_most(bits)), ..self }
    }

    /// Tries all pairs, and sums them one at a time. That is slow, and defines the same points.
    pub fn reference(self) -> Self {
        Self { vectors: None, ..self }
    }

    /// Tells `observer` the share that is done, from time to time, and stops if it returns false.
    pub fn watch(self, observer: &'a (dyn Fn(f64) -> bool + Sync)) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// Makes the points.
    ///
    /// # Errors
    /// A number is out of range, the shape has no mass where it needs points, the points do not fit
    /// their distances or the memory, or the run was cancelled.
    pub fn over(&self, shape: &dyn Shape<D>) -> Result<Scattered<D>, Error> {
        type Run<const D: usize> =
            fn(&Scatter<'_, D>, &dyn Shape<D>) -> Result<Scattered<D>, Error>;
        static FLAT: Run<2> = |scatter, shape| scatter.run(shape);
        static DEEP: Run<3> = |scatter, shape| scatter.run(shape);
        compiled::<Run<D>, D>(&FLAT, &DEEP)(self, shape)
    }

    /// Picks points of a cloud that are even in space, however uneven the cloud is. Gives their
    /// indices, in rising order unless they are progressive.
    ///
    /// A place that is repeated counts once. Points far from all others are passed over, except by
    /// [`Amount::MinDistance`], which takes every point that there is room for.
    ///
    /// ```
    /// use bluegibbs_scatter::{Amount, Scatter};
    ///
    /// let cloud: Vec<[f64; 2]> = (0..10_000).map(|at| [at % 100, at / 100].map(f64::from)).collect();
    /// assert_eq!(Scatter::new(Amount::Points(300)).thin(&cloud)?.len(), 300);
    /// # Ok::<(), bluegibbs_scatter::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`over`](Self::over). Also if a place is not finite, the cloud has too few, or there
    /// are kept points or [`Amount::Counts`].
    pub fn thin(&self, cloud: &[[f64; D]]) -> Result<Vec<u32>, Error> {
        type Run<const D: usize> = fn(&Scatter<'_, D>, &[[f64; D]]) -> Result<Vec<u32>, Error>;
        static FLAT: Run<2> = crate::thin::thin;
        static DEEP: Run<3> = crate::thin::thin;
        compiled::<Run<D>, D>(&FLAT, &DEEP)(self, cloud)
    }

    /// The same seed and machine, for a plain count.
    pub(crate) fn for_count(&self, count: usize) -> Self {
        Self { amount: Amount::Points(count as u64), min_distance: None, ..self.clone() }
    }

    fn run(&self, shape: &dyn Shape<D>) -> Result<Scattered<D>, Error> {
        let job = self.job(shape)?;
        let (watch, classes) = (self.watcher(), self.shares.len());
        require!(classes <= 256, Invalid, "there are {classes} classes, and the most is 256");
        self.shares.iter().try_for_each(|&share| positive("share of a class", share).map(drop))?;
        let made = watch.span(0.0, if self.is_progressive { 0.7 } else { 1.0 });
        let mut points = match &self.amount {
            Amount::Points(count) => {
                self.check_room(*count as f64)?;
                method::exactly(&job, *count, made)?
            }
            Amount::Spacing(spacing) => {
                self.check_room(job.mass() / power(positive("spacing", *spacing)?, job.dimension))?;
                method::run(&job, &Wish::Spacing(*spacing), made)?
            }
            Amount::MinDistance(_) => {
                self.check_room(job.capacity())?;
                method::pack(&job, made)?
            }
            Amount::Counts(counts) => {
                let totals = self.totals(counts, &job)?;
                let mut points = method::run(&job, &Wish::Counts(&totals), made)?;
                method::check_counts(&job, &points, &totals)?;
                method::label(&job, &mut points, counts);
                points
            }
        };
        if classes > 1 && !matches!(&self.amount, Amount::Counts(counts) if counts.len() > 1) {
            let counts = method::split(&job.census(&points), &self.shares);
            method::label(&job, &mut points, &counts);
        }
        if self.is_progressive {
            points = method::ordered(&job, &points, watch.span(0.7, 1.0))?;
        } else if job.masses.len() > 1 {
            points.sort_by_key(|point| point.part);
        }
        watch.report(1.0)?;
        Ok(Scattered::new(&points))
    }

    pub(crate) fn watcher(&self) -> Watch<'a> {
        Watch::new(self.observer)
    }

    /// The least distance, or 0.
    pub(crate) fn least(&self) -> Result<f64, Error> {
        let packed = if let Amount::MinDistance(least) = self.amount { Some(least) } else { None };
        let check = |least, given| Ok(greater(least, positive("least distance", given)?));
        packed.into_iter().chain(self.min_distance).try_fold(0.0, check)
    }

    pub(crate) fn job<'s>(&self, shape: &'s dyn Shape<D>) -> Result<Job<'s, D>, Error> {
        let dimension = shape.dimension();
        require!((1..=D).contains(&dimension), Shape, "a shape cannot have {dimension} dimensions");
        let masses: Vec<f64> = (0..shape.parts()).map(|part| shape.mass(part)).collect();
        let is_sound = masses.iter().all(|mass| (0.0..f64::INFINITY).contains(mass));
        require!(is_sound, Shape, "the size of the shape is not a finite number");
        require!(masses.iter().any(|&mass| mass > 0.0), Shape, "the shape is empty");
        let bounds = (0..masses.len()).filter(|&part| masses[part] > 0.0);
        let bounds = bounds.map(|part| shape.bounds(part)).fold(nowhere(), union);
        let least = self.least()?;
        let spacings = self.spacings(&masses, dimension).map(|spacing| greater(spacing, least));
        let frame = Frame::new(bounds, shape.wraps(), spacings, self.vectors)?;
        for Kept { at, radius } in &self.kept {
            require!(at.iter().all(|x| x.is_finite()), Invalid, "a kept point is at {at:?}");
            let is_sound = (0.0..f64::INFINITY).contains(radius);
            require!(is_sound, Invalid, "the kept point at {at:?} has the radius {radius}");
        }
        let matters = |Kept { at, radius }: &Kept<D>| {
            let beyond = longest_side(union(bounds, [*at; 2])) - frame.side;
            beyond <= greater(greater(*radius, least), frame.side)
        };
        let wrap = |kept: Kept<D>| Kept { at: frame.wrap(kept.at), ..kept };
        let kept: Vec<_> = self.kept.iter().copied().map(wrap).filter(matters).collect();
        let corner = |part| if masses[part] > 0.0 { shape.bounds(part)[0] } else { bounds[0] };
        let parts = sorted((0..masses.len()).into_par_iter().map(corner), bounds);
        let turns = sorted(kept.par_iter().map(|kept| kept.at), bounds);
        Ok(Job {
            shape,
            frame,
            dimension,
            along_curve: parts.into_iter().map(|(_, part)| part).collect(),
            masses,
            has_radii: kept.iter().any(|kept| kept.radius > 0.0),
            kept: turns.into_iter().map(|(_, index)| kept[index as usize]).collect(),
            least,
            dice: Dice(self.seed),
            most_points: self.most_points() as usize,
        })
    }

    /// About the finest and the widest spacing.
    fn spacings(&self, masses: &[f64], dimension: usize) -> [f64; 2] {
        let spacing = |mass: f64, count: u64| root(mass / count.max(1) as f64, dimension);
        match &self.amount {
            Amount::Points(count) => {
                [spacing(masses.iter().sum(), count.saturating_add(self.kept.len() as u64)); 2]
            }
            Amount::Spacing(spacing) | Amount::MinDistance(spacing) => [*spacing; 2],
            Amount::Counts(counts) => {
                let count = |part| {
                    counts
                        .iter()
                        .filter_map(|class| class.get(part))
                        .fold(0, |sum, &count| u64::saturating_add(sum, count))
                };
                let parts = (0..masses.len()).filter(|&part| count(part) > 0);
                let [[finest], [widest]] =
                    around(parts.map(|part| [spacing(masses[part], count(part))]));
                [finest, widest.abs()]
            }
        }
    }

    /// The count of each part, over all classes.
    fn totals(&self, counts: &[Vec<u64>], job: &Job<'_, D>) -> Result<Vec<u64>, Error> {
        let (classes, parts) = (counts.len(), job.masses.len());
        require!(
            (1..=256).contains(&classes),
            Invalid,
            "there are {classes} classes, not 1 to 256"
        );
        for class in counts {
            require!(
                class.len() == parts,
                Invalid,
                "there are {} counts for {parts} parts",
                class.len()
            );
        }
        self.check_room(counts.iter().flatten().map(|&count| count as f64).sum())?;
        let total = |part: usize| {
            let count: u64 = counts.iter().map(|class| class[part]).sum();
            let has_room = count == 0 || job.masses[part] > 0.0;
            require!(has_room, Shape, "part {part} is empty, and cannot hold {count} points");
            Ok(count)
        };
        (0..parts).map(total).collect()
    }

    fn most_points(&self) -> u64 {
        let bytes = self.memory.unwrap_or(u64::MAX).min(isize::MAX as u64);
        (bytes / Self::BYTES_PER_POINT).min(Self::MAX_POINTS)
    }

    pub(crate) fn check_room(&self, points: f64) -> Result<(), Error> {
        let most = Self::MAX_POINTS;
        require!(
            points <= most as f64,
            Invalid,
            "{points:.3e} points are too many: the most is {most}"
        );
        if points <= self.most_points() as f64 {
            return Ok(());
        }
        let (points, free) = (points as u64, self.most_points() * Self::BYTES_PER_POINT);
        Err(Error::Memory { points, needed: points * Self::BYTES_PER_POINT, free })
    }
}

impl Amount {
    /// `total` points, shared between the parts in these proportions.
    ///
    /// # Errors
    /// A weight is negative or not finite, or all are zero.
    pub fn by_weights(total: u64, weights: &[f64]) -> Result<Self, Error> {
        let is_sound = weights.iter().all(|&weight| weight >= 0.0);
        require!(is_sound, Invalid, "a weight is not a number from 0 up");
        positive("sum of the weights", weights.iter().sum())?;
        Ok(Self::Counts(vec![share_out(total, weights)]))
    }
}

/// One of two functions, by the dimension. The method is so compiled here, and not in every caller.
fn compiled<Run: Copy + 'static, const D: usize>(flat: &dyn Any, deep: &dyn Any) -> Run {
    *if D == 2 { flat } else { deep }.downcast_ref().expect("space has two or three dimensions")
}

pub(crate) fn positive(name: &str, value: f64) -> Result<f64, Error> {
    require!(
        value > 0.0 && value.is_finite(),
        Invalid,
        "the {name} must be a positive number, not {value}"
    );
    Ok(value)
}
