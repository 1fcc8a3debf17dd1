//! How a domain is cut into tiles.

use std::fmt;

use bluegibbs_model::{Boundary, Domain, Error, Rect, Window, require};
use serde::{Deserialize, Serialize};

/// The most sites along one side of a tile.
const MAX_SIDE: usize = 32_768;

/// A tile's place in its grid. The derived order is row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TileId {
    /// The row of tiles.
    pub row: i64,
    /// The column of tiles.
    pub column: i64,
}

impl fmt::Display for TileId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "({}, {})", self.column, self.row)
    }
}

/// Equal tiles from a domain's first site on; those of the last row and column may be smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TileGrid {
    domain: Domain,
    pub(crate) across: Cuts,
    pub(crate) down: Cuts,
}

impl TileGrid {
    /// Cuts `domain` into tiles of this many sites.
    pub fn new(domain: Domain, width: usize, height: usize) -> Result<Self, Error> {
        for side in [width, height] {
            require(
                (1..=MAX_SIDE).contains(&side),
                "the tile",
                side,
                format_args!("from 1 to {MAX_SIDE} sites"),
            )?;
        }
        let (rect, wraps) = (domain.rect(), domain.boundary().wraps());
        let cuts = |start, end, step: usize, periodic| Cuts {
            start,
            end,
            step: step as i64,
            border: 0,
            periodic,
        };
        let (across, down) = (
            cuts(rect.left, rect.right, width, wraps[0]),
            cuts(rect.top, rect.bottom, height, wraps[1]),
        );
        Ok(Self { domain, across, down })
    }

    /// Cuts only what lies more than `border` sites inside the domain, and gives the border to the
    /// outer tiles.
    pub fn with_border(mut self, border: usize) -> Result<Self, Error> {
        for cuts in [&mut self.across, &mut self.down] {
            // A cylinder has a border only at its ends.
            if !cuts.periodic || self.domain.boundary() == Boundary::Periodic {
                let fits = border <= MAX_SIDE / 4 && 2 * (border as i64) < cuts.end - cuts.start;
                require(
                    fits,
                    "the border",
                    border,
                    "narrower than half the domain, and at most 8192",
                )?;
                cuts.border = border as i64;
            }
        }
        Ok(self)
    }

    /// The same tiles on a lattice whose sites are 2^`level` wide. Every cut must lie between such
    /// sites.
    #[doc(hidden)]
    pub fn coarsened(&self, level: u32) -> Result<Self, Error> {
        let lengths = |cuts: Cuts| cuts.start | cuts.end | cuts.step | cuts.border;
        let aligned = (lengths(self.across) | lengths(self.down)).trailing_zeros() >= level;
        require(aligned, "the tiles", "others", format_args!("multiples of {} sites", 1 << level))?;
        let domain = Domain::new(self.domain.rect().coarsened(level), self.domain.boundary())?;
        let (width, height) = self.tile_size();
        Self::new(domain, width >> level, height >> level)?
            .with_border(self.across.border.max(self.down.border) as usize >> level)
    }

    /// The domain.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// The width and height of a whole tile.
    pub fn tile_size(&self) -> (usize, usize) {
        (self.across.step as usize, self.down.step as usize)
    }

    /// The number of tiles, saturating.
    pub fn count(&self) -> u64 {
        (self.across.count() as u64).saturating_mul(self.down.count() as u64)
    }

    /// The tile with this number, counting row by row.
    pub fn tile(&self, number: u64) -> TileId {
        let columns = self.across.count() as u64;
        TileId { row: (number / columns) as i64, column: (number % columns) as i64 }
    }

    /// The tile that owns a site, if any does.
    pub fn owner(&self, x: i64, y: i64) -> Option<TileId> {
        Some(TileId { column: self.across.owner(x)?, row: self.down.owner(y)? })
    }

    /// The sites that a tile owns.
    pub fn core(&self, tile: TileId) -> Rect {
        let ((left, right), (top, bottom)) =
            (self.across.span(tile.column), self.down.span(tile.row));
        Rect { left, top, right, bottom }
    }

    /// Whether sites within `reach` of a tile's core belong to no tile, or to the last rows of a
    /// torus. No receipt, or only a late one, vouches for those.
    pub fn is_exposed(&self, tile: TileId, reach: usize) -> bool {
        let (near, all) = (self.core(tile).grown(reach as i64), self.domain.rect());
        match self.domain.boundary() {
            Boundary::Plane => near.intersection(&all) != near,
            _ => self.down.periodic && self.down.count() > 2 && near.top < all.top,
        }
    }

    /// The window for `wanted`. On a torus it goes all the way round wherever its ends would
    /// come within `reach` of each other, so that it leaves out no pair of its own sites.
    pub fn window(&self, wanted: Rect, reach: usize) -> Result<Window, Error> {
        let (mut rect, all) = (wanted, self.domain.rect());
        if self.across.periodic && rect.width() + reach >= all.width() {
            (rect.left, rect.right) = (all.left, all.right);
        }
        if self.down.periodic && rect.height() + reach >= all.height() {
            (rect.top, rect.bottom) = (all.top, all.bottom);
        }
        self.domain.window(rect)
    }

    /// Where a site of the domain lies in `rect`, which may run over the edge of a torus.
    #[inline]
    pub fn locate(&self, rect: &Rect, x: i64, y: i64) -> Option<(usize, usize)> {
        let (column, row) = (self.across.offset(rect.left, x), self.down.offset(rect.top, y));
        ((column as usize) < rect.width() && (row as usize) < rect.height())
            .then_some((column as usize, row as usize))
    }

    /// The same for some columns, or on axis 1 rows, where `rect` is no larger than a window.
    #[doc(hidden)]
    pub fn places(
        &self,
        rect: &Rect,
        axis: usize,
        at: impl Iterator<Item = i64>,
    ) -> Vec<Option<u16>> {
        let (cuts, first, size) =
            [(self.across, rect.left, rect.width()), (self.down, rect.top, rect.height())][axis];
        at.map(|at| u16::try_from(cuts.offset(first, at)).ok().filter(|&it| usize::from(it) < size))
            .collect()
    }
}

/// The cuts along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cuts {
    start: i64,
    end: i64,
    pub(crate) step: i64,
    /// What the first and the last tile have beyond their step.
    border: i64,
    pub(crate) periodic: bool,
}

impl Cuts {
    pub(crate) fn count(&self) -> i64 {
        (self.end - self.start - 2 * self.border - 1) / self.step + 1
    }

    fn span(&self, tile: i64) -> (i64, i64) {
        let first = self.start + self.border + tile * self.step;
        let is_last = first + self.step >= self.end - self.border;
        (
            if tile == 0 { self.start } else { first },
            if is_last { self.end } else { first + self.step },
        )
    }

    /// How far `to` lies after `from`; on a torus, going forwards.
    #[inline]
    fn offset(&self, from: i64, to: i64) -> i64 {
        let (offset, period) = (to - from, self.end - self.start);
        if self.periodic && !(0..period).contains(&offset) {
            offset.rem_euclid(period)
        } else {
            offset
        }
    }

    pub(crate) fn owner(&self, coordinate: i64) -> Option<i64> {
        let offset = self.offset(self.start, coordinate);
        let length = self.end - self.start;
        let inner = (offset - self.border).clamp(0, length - 2 * self.border - 1);
        (0..length).contains(&offset).then(|| inner / self.step)
    }

    /// The distance from a coordinate to a tile's span, the shorter way round a torus.
    pub(crate) fn distance(&self, coordinate: i64, tile: i64) -> i64 {
        let (first, end) = self.span(tile);
        let offset = self.offset(first, coordinate);
        let before = if self.periodic { self.end - self.start - offset } else { i64::MAX };
        (offset - (end - first - 1)).min(before).max(-offset).max(0)
    }

    /// The tiles within `reach` of a tile, itself included.
    pub(crate) fn near(&self, tile: i64, reach: i64) -> Vec<i64> {
        let (first, end) = self.span(tile);
        let mut tiles: Vec<i64> =
            (first - reach..end + reach).filter_map(|c| self.owner(c)).collect();
        tiles.dedup();
        tiles.sort_unstable();
        tiles.dedup();
        tiles
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cuts_start_inside_a_border_and_every_site_has_one_owner() {
        let domain = Domain::new(Rect::new(-5, -5, 40, 31), Boundary::Vacuum).unwrap();
        let grid = TileGrid::new(domain, 10, 10).unwrap().with_border(5).unwrap();
        let cores: Vec<Rect> = (0..grid.count()).map(|tile| grid.core(grid.tile(tile))).collect();
        assert_eq!((cores.len(), cores[4]), (9, Rect::new(10, 10, 10, 10)));
        assert_eq!(cores.iter().map(Rect::area).sum::<usize>(), domain.rect().area());
        assert!(
            domain.rect().sites().all(|(x, y)| grid.core(grid.owner(x, y).unwrap()).contains(x, y))
        );
    }
}
