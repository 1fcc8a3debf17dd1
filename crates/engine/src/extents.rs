//! The nested windows of one attempt at one tile.

use bluegibbs_model::Rect;
use bluegibbs_relax::Cell;
use bluegibbs_tile::{Catchment, Halo, Spread, TileGrid, TileId};

use crate::Result;
use crate::signature::Signature;
use crate::stages::Stage;

/// One attempt at one tile.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attempt {
    pub(crate) grid: TileGrid,
    pub(crate) tile: TileId,
    /// The sites of the core that may hold output.
    pub(crate) own: Rect,
    pub(crate) halo: Halo,
    /// Whether the tile has a side that no receipt vouches for in time.
    pub(crate) exposed: bool,
    /// See [`Tiled::with_apron`](crate::Tiled::with_apron).
    pub(crate) has_apron: bool,
    /// Counted from 0.
    pub(crate) number: u32,
}

/// The sites on which a stage needs the points of the stage before it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extent {
    pub(crate) sites: Rect,
    /// The part of them that matters, if that is not all.
    pub(crate) catchment: Option<Catchment>,
    /// The cells that matter, once the sites have grown to whole ones.
    pub(crate) cells: Vec<Cell>,
    /// The sites that the core depends on through stages that sign nothing. The next receipt down
    /// must cover them.
    pub(crate) unsigned: Rect,
    /// How far in from their edge a rare difference does no harm, so that halos may overlap there.
    pub(crate) slack: usize,
}

impl Attempt {
    pub(crate) fn core(&self) -> Rect {
        self.grid.core(self.tile)
    }

    /// Whether it is the only tile of its run, so that nothing comes after it or is compared with it.
    pub(crate) fn is_lone(&self, signature: &Signature) -> bool {
        matches!(signature, Signature::Tile(_)) && self.grid.count() == 1
    }

    /// The width of this attempt's halo, in hops.
    pub(crate) fn hops(&self, spread: Spread) -> f64 {
        self.halo.hops(spread, self.exposed, self.number)
    }
}

impl Extent {
    /// All of `sites`, and no more.
    pub(crate) fn of(sites: Rect) -> Self {
        Self { sites, unsigned: sites, ..Self::default() }
    }

    pub(crate) fn matters(&self, sites: Rect) -> bool {
        self.catchment.as_ref().is_none_or(|catchment| catchment.touches(sites))
    }
}

/// The extent of each stage, and then that of the output. Each holds the next.
pub(crate) struct Extents {
    nested: Vec<Extent>,
    /// The window of the last stage that does more than finish.
    pub(crate) working: Rect,
}

impl Extents {
    /// Nothing is sampled, and the same arguments give the same extents.
    pub(crate) fn new(stages: &[Box<dyn Stage>], attempt: &Attempt) -> Result<Self> {
        let (mut nested, mut working) = (vec![Extent::of(attempt.own)], None);
        for stage in stages.iter().rev() {
            let extent = stage.extent(&nested[0], attempt)?;
            working = working.or((!stage.only_finishes()).then_some(extent.sites));
            nested.insert(0, extent);
        }
        Ok(Self { nested, working: working.unwrap_or(attempt.own) })
    }

    /// For each stage, its extent and what is wanted of it.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = &[Extent; 2]> {
        self.nested.array_windows()
    }

    /// The extent of the first stage, and what is wanted of it.
    pub(crate) fn first(&self) -> &[Extent; 2] {
        self.pairs().next().expect("a plate has a stage")
    }
}
