//! Progressive order.

pub(crate) mod kernel;
pub(crate) mod points;
mod shares;
mod tone;
pub(crate) mod tree;

use crate::error::{filled, require, reserved};
use crate::random::draw;
use crate::{Error, greedy};
use points::Points;
use tone::Turn;
use tree::{Site, Tree};

/// How far outside the rectangle, as a share of its side, rounding may have put a point.
const ROUNDING: f64 = 1e-6;
const MAX_ASPECT: f64 = 1e9;
/// The low bits of a fixed coordinate are random, which parts points that coincide.
const JITTER: u32 = 0xff;

/// Orders points so that every prefix is blue noise, with the density of the whole set.
///
/// The points may be even or a stipple: their local spacing is read from them. A prefix is only as
/// even as the points allow. The ranking runs on the calling thread.
///
/// ```
/// use bluegibbs_rank::Progressive;
///
/// let points = (0..900).map(|at| [at % 30, at / 30].map(f64::from));
/// let classes: Vec<u8> = (0..900).map(|at| u8::from(at % 3 == 0)).collect();
/// let order = Progressive::new(30.0, 30.0).wrap(true, true).classes(&classes).order(points)?;
/// assert_eq!(order[..30].iter().filter(|&&index| classes[index as usize] == 1).count(), 10);
/// # Ok::<(), bluegibbs_rank::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Progressive<'a> {
    origin: [f64; 2],
    size: [f64; 2],
    wrap: [bool; 2],
    classes: Option<&'a [u8]>,
    seed: u64,
}

impl<'a> Progressive<'a> {
    /// The most memory that a ranking needs for each point, with the result but without the input.
    pub const BYTES_PER_POINT: u64 = 48;
    /// The most points.
    pub const MAX_POINTS: u64 = 1 << 31;

    /// For points in a rectangle at 0,0 that does not wrap, with seed 0.
    pub fn new(width: f64, height: f64) -> Self {
        Self { origin: [0.0; 2], size: [width, height], wrap: [false; 2], classes: None, seed: 0 }
    }

    /// The rectangle's corner with the least coordinates.
    pub fn origin(self, x: f64, y: f64) -> Self {
        Self { origin: [x, y], ..self }
    }

    /// Whether the pattern repeats along x, and along y.
    pub fn wrap(self, x: bool, y: bool) -> Self {
        Self { wrap: [x, y], ..self }
    }

    /// The class of each point. In every prefix each class is then less than one point from its
    /// share, and is spread evenly on its own too. That takes two to six times as long.
    pub fn classes(self, classes: &'a [u8]) -> Self {
        Self { classes: Some(classes), ..self }
    }

    /// Picks one of the many possible orders.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The indices of the points, first to last. They depend on the order that the points come in.
    ///
    /// # Errors
    /// The rectangle is invalid, a point is not finite or lies outside it along an axis that does
    /// not wrap, there is not one class for each point, or there are too many points for
    /// [`MAX_POINTS`](Self::MAX_POINTS) or for the memory.
    pub fn order(
        &self,
        points: impl IntoIterator<Item = [f64; 2], IntoIter: ExactSizeIterator>,
    ) -> Result<Vec<u32>, Error> {
        self.order_with_progress(points, |_| ())
    }

    /// Like [`order`](Self::order), and tells `progress` the share that is done, rising to 1.
    ///
    /// # Errors
    /// As for [`order`](Self::order).
    pub fn order_with_progress(
        &self,
        points: impl IntoIterator<Item = [f64; 2], IntoIter: ExactSizeIterator>,
        mut progress: impl FnMut(f64),
    ) -> Result<Vec<u32>, Error> {
        self.order_while(points, |done| {
            progress(done);
            true
        })
    }

    /// Like [`order_with_progress`](Self::order_with_progress), until `progress` returns false.
    #[doc(hidden)]
    pub fn order_while(
        &self,
        points: impl IntoIterator<Item = [f64; 2], IntoIter: ExactSizeIterator>,
        progress: impl FnMut(f64) -> bool,
    ) -> Result<Vec<u32>, Error> {
        let mut sites = self.sites(points.into_iter())?;
        if sites.is_empty() {
            return Ok(Vec::new());
        }
        let turns = self.turns(&mut sites, progress)?;
        let queues = self.census(sites.len()).into_iter().map(reserved);
        let mut queues = queues.collect::<Result<Vec<_>, _>>()?;
        for ((site, turn), candidate) in sites.iter().zip(turns).zip(0..) {
            queues[usize::from(self.class_of(site))].push(Turn { turn, candidate });
        }
        queues.iter_mut().try_for_each(|queue| tone::balance(queue, sites.len()))?;
        let mut order = reserved(sites.len())?;
        order.extend(shares::interleave(&queues).map(|turn| turn.candidate));
        order.iter_mut().for_each(|candidate| *candidate = sites[*candidate as usize].index);
        Ok(order)
    }

    /// Sorts the sites into a tree, and gives each its turn in the greedy order.
    pub(crate) fn turns(
        &self,
        sites: &mut [Site],
        progress: impl FnMut(f64) -> bool,
    ) -> Result<Vec<u32>, Error> {
        let (tree, shares) = (self.tree(sites)?, self.shares(sites.len()));
        let mut field = Points::new(&tree, sites, |site| self.class_of(site), &shares, self.seed)?;
        let mut turns = filled(0, sites.len())?;
        let visit = |candidate, turn| turns[candidate as usize] = turn;
        greedy::rank(&mut field, &kernel::stages(sites.len()), visit, progress)?;
        Ok(turns)
    }

    /// Checks the input, and puts it in fixed coordinates.
    pub(crate) fn sites(
        &self,
        points: impl ExactSizeIterator<Item = [f64; 2]>,
    ) -> Result<Vec<Site>, Error> {
        let ([left, top], [width, height], count) = (self.origin, self.size, points.len());
        require!(left.is_finite() && top.is_finite(), "the origin {left},{top} is not finite");
        require!(
            self.size.iter().all(|side| side.is_normal() && *side > 0.0),
            "the size {width}x{height} is not positive and finite"
        );
        require!(
            (width / height).max(height / width) <= MAX_ASPECT,
            "the rectangle {width:e}x{height:e} is too narrow to order points in"
        );
        let most = Self::MAX_POINTS;
        require!(count as u64 <= most, "{count} points are too many to order; the limit is {most}");
        let labels = self.classes.map_or(count, <[u8]>::len);
        require!(labels == count, "there are {labels} classes for {count} points");

        let (mut sites, key) = (reserved(count)?, draw(self.seed, u64::MAX));
        for (point @ [x, y], index) in points.zip(0..count as u32) {
            let (Some(across), Some(down)) = (self.fix(point, 0), self.fix(point, 1)) else {
                return Err(Error::Invalid(format!(
                    "the point ({x}, {y}) at index {index} is not in the rectangle \
                     {width}x{height} at {left},{top}"
                )));
            };
            let noise = draw(key, index.into());
            let at = [across ^ noise as u32 & JITTER, down ^ (noise >> 32) as u32 & JITTER];
            sites.push(Site { at, index });
        }
        Ok(sites)
    }

    fn fix(&self, point: [f64; 2], axis: usize) -> Option<u32> {
        let share = (point[axis] - self.origin[axis]) / self.size[axis];
        let steps = self.steps(axis);
        if self.wrap[axis] {
            share.is_finite().then(|| ((share - libm::floor(share)) * steps) as u32)
        } else {
            let inside = (-ROUNDING..=1.0 + ROUNDING).contains(&share);
            inside.then(|| (share * steps).min(steps - 1.0) as u32)
        }
    }

    /// The number of fixed coordinates along an axis; see [`Site`].
    fn steps(&self, axis: usize) -> f64 {
        (1_u64 << if self.wrap[axis] { 32 } else { 31 }) as f64
    }

    /// Sorts the sites into a tree, in which the longer side has a length of 1.
    pub(crate) fn tree(&self, sites: &mut [Site]) -> Result<Tree, Error> {
        let longer = self.size[0].max(self.size[1]);
        let unit = [0, 1].map(|axis| (self.size[axis] / longer / self.steps(axis)) as f32);
        Tree::new(sites, unit, self.wrap)
    }

    pub(crate) fn class_of(&self, site: &Site) -> u8 {
        self.classes.map_or(0, |classes| classes[site.index as usize])
    }

    fn census(&self, count: usize) -> Vec<usize> {
        self.classes.map_or(vec![count], shares::census)
    }

    /// Each class's share of the points.
    pub(crate) fn shares(&self, count: usize) -> Vec<f32> {
        self.census(count).into_iter().map(|members| members as f32 / count as f32).collect()
    }
}
