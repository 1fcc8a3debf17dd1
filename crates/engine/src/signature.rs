//! What the stages of one solve sign.

use bluegibbs_dag::Bins;
use bluegibbs_model::{Rect, Window};
use bluegibbs_tile::Receipt;

use crate::Result;

/// A region of the plane is hashed in aligned squares of 2 to this power sites.
pub(crate) const SQUARE_SHIFT: u32 = 4;

/// Hashes of what a core read and of what it offers. Each stage that signs adds a part.
pub(crate) enum Signature {
    /// For a tile, whose neighbours are known in advance.
    Tile(Vec<Receipt>),
    /// For a region, which any other rectangle of squares may come to meet.
    Region(Vec<Squares>),
}

/// One stage's hashes of the squares that a region's core read, its own among them.
pub(crate) struct Squares {
    own: Rect,
    read: Rect,
    digests: Vec<u64>,
}

impl Squares {
    /// The squares of a window, where they are 2^`shift` of its sites wide.
    pub(crate) fn bins(window: &Window, shift: u32) -> Result<Bins> {
        let groups = |first: i64, end: i64| {
            (first..end).map(|site| ((site >> shift) - (first >> shift)) as u16).collect()
        };
        let Rect { left, top, right, bottom } = window.rect();
        Ok(Bins::new(groups(left, right), groups(top, bottom))?)
    }

    /// From the digests of those [`bins`](Self::bins), for a `core` that `reads` these sites.
    pub(crate) fn new(
        window: &Window,
        shift: u32,
        digests: &[u64],
        [core, reads]: [Rect; 2],
    ) -> Self {
        let all = window.rect().coarsened(shift);
        let read = reads.coarsened(shift).intersection(&all);
        let digests = read.sites().map(|(x, y)| digests[all.index(x, y)]).collect();
        Self { own: core.coarsened(shift), read, digests }
    }

    /// The sites that were read.
    pub(crate) fn read(&self) -> Rect {
        self.read.refined(SQUARE_SHIFT)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.digests[..])
    }

    /// Whether all that this core read in that of `owner` is what `owner` computed there.
    pub(crate) fn is_confirmed_by(&self, owner: &Self) -> bool {
        let digest = |squares: &Self, (x, y)| squares.digests[squares.read.index(x, y)];
        self.read.intersection(&owner.own).sites().all(|at| digest(self, at) == digest(owner, at))
    }
}
