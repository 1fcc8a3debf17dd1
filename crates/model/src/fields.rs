//! The parameters that may differ from site to site, over one window.

use crate::units::{self, FORBIDDEN, MAX_ACTIVITY};
use crate::{Error, MAX_CLASSES, require};

/// An occupied site of a window. The order is row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    /// The row, from the window's top.
    pub y: u16,
    /// The column, from the window's left.
    pub x: u16,
    /// The class, from 0.
    pub class: u8,
}

impl Ord for Point {
    /// Comparing one number takes no branches.
    #[inline]
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        let key = |it: &Self| u64::from(it.y) << 24 | u64::from(it.x) << 8 | u64::from(it.class);
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Point {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

/// The activity, scale level and starting density of every site of a window.
///
/// Uniform fields fit any window. Varying ones come from a [`FieldMap`](crate::FieldMap), and
/// hold one row-major plane per class.
#[derive(Clone, Debug, Default)]
pub struct Fields {
    pub(crate) bases: Vec<i32>,
    /// Per class: the starting probability, out of 2³², of a site whose tone is 2¹⁶.
    pub(crate) starts: Vec<u64>,
    pub(crate) levels: Vec<u8>,
    pub(crate) offsets: Vec<i16>,
    pub(crate) tones: Vec<u16>,
}

impl Fields {
    /// The same values at every site: for each class, its activity α and the probability q that
    /// a site of the deepest layer has it.
    pub fn uniform(activities: &[f64], starts: &[f64]) -> Result<Self, Error> {
        let classes = activities.len();
        let paired = (1..=MAX_CLASSES).contains(&classes) && starts.len() == classes;
        require(paired, "the number of activities", classes, "that of the classes")?;
        for &activity in activities {
            let range = format_args!("within ±{MAX_ACTIVITY}");
            require(activity.abs() <= MAX_ACTIVITY, "the activity α", activity, range)?;
        }
        let total: f64 = starts.iter().sum();
        let valid = starts.iter().all(|&q| q >= 0.0) && total <= 1.0 + 1e-9;
        require(valid, "the starting density", total, "from 0 to 1")?;
        Ok(Self {
            bases: activities.iter().map(|&activity| units::activity(activity)).collect(),
            starts: starts.iter().map(|&q| (q * 4_294_967_296.0) as u64).collect(),
            ..Self::default()
        })
    }

    /// The number of classes.
    pub fn classes(&self) -> usize {
        self.bases.len()
    }

    /// Whether all sites have the same values, so that the planes are empty.
    pub fn is_uniform(&self) -> bool {
        self.levels.is_empty()
    }

    /// The activity of a class that its [`offsets`](Self::offsets) add to.
    pub fn base(&self, class: usize) -> i32 {
        self.bases[class]
    }

    /// The scale level of each site.
    pub fn levels(&self) -> &[u8] {
        &self.levels
    }

    /// The activity offset of a class at each site.
    pub fn offsets(&self, class: usize) -> &[i16] {
        &self.offsets[class * self.levels.len()..][..self.levels.len()]
    }

    /// The target density of a class at each site, as a tone.
    pub fn tones(&self, class: usize) -> &[u16] {
        &self.tones[class * self.levels.len()..][..self.levels.len()]
    }

    /// The scale level of a site.
    #[inline]
    pub fn level(&self, site: usize) -> u8 {
        self.levels.get(site).copied().unwrap_or(0)
    }

    /// The activity offset of a class at a site.
    #[inline]
    pub fn offset(&self, class: usize, site: usize) -> i16 {
        if self.is_uniform() { 0 } else { self.offsets(class)[site] }
    }

    /// Whether a site can hold a point of any class.
    pub fn allows(&self, site: usize) -> bool {
        (0..self.classes()).any(|class| self.offset(class, site) != FORBIDDEN)
    }

    /// How many of the 2¹⁶ coins start a site with this class when its tone is `tone`. Uniform
    /// fields count as a tone of 2¹⁶.
    #[inline]
    pub fn starting_coins(&self, class: usize, tone: u32) -> u32 {
        ((self.starts[class] * u64::from(tone) + (1 << 31)) >> 32) as u32
    }

    /// The state that a coin gives a site of the deepest layer: 0 for empty, else 1 + its class.
    #[inline]
    pub fn starting_state(&self, site: usize, coin: u16) -> u8 {
        let mut below = 0;
        for class in 0..self.classes() {
            let tone = if self.is_uniform() { 1 << 16 } else { self.tones(class)[site].into() };
            below += self.starting_coins(class, tone);
            if u32::from(coin) < below {
                return class as u8 + 1;
            }
        }
        0
    }
}
