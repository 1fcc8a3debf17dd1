//! The balance, which brings each cell to its quota.

use std::sync::Arc;

use bluegibbs_model::{Density, Domain, FULL_TONE, Rect};
use bluegibbs_relax::{Balance, Cell, reference};

use super::{Stage, Task};
use crate::extents::{Attempt, Extent};
use crate::signature::Signature;
use crate::sizing::Demand;
use crate::{Machine, Recipe, Result, Worker};

/// It signs nothing: a cell's edits follow from the cell's own points, and the lattice's receipt
/// covers whole cells.
pub(crate) struct Quotas {
    balance: Balance,
    tones: Option<Arc<dyn Density>>,
    is_first: bool,
    is_reference: bool,
}

impl Quotas {
    /// `None` if the recipe has no quotas.
    pub(crate) fn new(recipe: &Recipe, machine: &Machine) -> Result<Option<Self>> {
        let balance = match (recipe.varying(), recipe.quota) {
            (Some(varying), Some(count)) => {
                Balance::adaptive(recipe.arena, &*varying.tones, recipe.classes(), count)?
            }
            (None, Some(count)) => Balance::uniform(recipe.arena, &recipe.apportion(count))?,
            (Some(varying), None) if recipe.has_local_quotas => {
                Balance::endless(recipe.classes(), varying.full / f64::from(FULL_TONE))?
            }
            (_, None) => return Ok(None),
        };
        Ok(Some(Self {
            balance: balance.with_coarseness(recipe.coarseness(), recipe.seed),
            tones: recipe.tones().cloned(),
            is_first: recipe.is_stratified(),
            is_reference: machine.simd.is_none(),
        }))
    }

    pub(crate) fn longest_side(&self) -> usize {
        self.balance.longest_side()
    }

    /// A rectangle of `domain` that holds the cells that `sites` touch, and those cells.
    fn whole_cells(&self, domain: &Domain, sites: Rect) -> Result<(Rect, Vec<Cell>)> {
        if sites.is_empty() {
            return Ok((sites, Vec::new()));
        }
        let cells = self.balance.cells(sites, self.tones.as_deref())?;
        let hull = cells.iter().fold(sites, |hull, cell| hull.hull(&cell.rect()));
        match domain.clip(hull) {
            clipped if clipped == hull => Ok((hull, cells)),
            around => Ok((around, self.balance.cells(around, self.tones.as_deref())?)),
        }
    }
}

impl Stage for Quotas {
    fn reach(&self) -> usize {
        0
    }

    fn demand(&self, _: f64) -> Demand {
        Demand { work_per_site: if self.tones.is_some() { 3.0 } else { 0.0 }, ..Demand::default() }
    }

    fn extent(&self, wanted: &Extent, attempt: &Attempt) -> Result<Extent> {
        let (sites, mut cells) = self.whole_cells(attempt.grid.domain(), wanted.sites)?;
        cells.retain(|cell| wanted.matters(cell.rect()));
        let (unsigned, _) = self.whole_cells(attempt.grid.domain(), wanted.unsigned)?;
        Ok(Extent { sites, catchment: wanted.catchment.clone(), cells, unsigned, slack: 0 })
    }

    fn run(
        &self,
        Task { extent, .. }: Task<'_>,
        worker: &mut Worker,
        _: &mut Signature,
    ) -> Result<()> {
        if self.is_first {
            worker.points.clear(extent.sites);
        }
        let (tones, points) = (worker.tones.get(), &mut worker.points.sites);
        Ok(match self.is_reference {
            true => reference::balance(&extent.cells, extent.sites, tones, points),
            false => self.balance.apply(&extent.cells, extent.sites, tones, points),
        }?)
    }
}
