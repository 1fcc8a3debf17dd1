//! Cuts a window into the bins whose digests add up to a receipt.

use std::collections::BTreeMap;

use bluegibbs_dag::Bins;
use bluegibbs_model::{Axis, Error, Rect, Window, require};

use crate::grid::Cuts;
use crate::{Receipt, TileGrid, TileId};

/// The borders of one tile in one stage of the sampler.
#[derive(Clone, Debug)]
pub struct Seams {
    grid: TileGrid,
    tile: TileId,
    /// Distances from a core, rising.
    ladder: Vec<i64>,
    bins: Bins,
    columns: Vec<Strip>,
    rows: Vec<Strip>,
}

/// Neighbouring columns, or rows, that count towards the same hashes.
#[derive(Clone, Debug, PartialEq)]
struct Strip {
    owner: Option<i64>,
    /// The tiles that may read the strip, with the first rung that takes it in. Outside the core
    /// only the tile itself is listed.
    viewers: Vec<(i64, u8)>,
}

impl Seams {
    /// The seams of `tile` in `window`, where cores read from `nearest` to `farthest` sites beyond
    /// their edge. All tiles must use the same two distances.
    pub fn new(
        grid: &TileGrid,
        tile: TileId,
        window: &Window,
        nearest: usize,
        farthest: usize,
    ) -> Result<Self, Error> {
        let mut ladder = vec![farthest as i64];
        while ladder[0] > nearest.max(1) as i64 {
            ladder.insert(0, (ladder[0] * 4 / 5).max(nearest as i64));
        }
        let (column_groups, columns) = strips(&grid.across, tile.column, window.columns(), &ladder);
        let (row_groups, rows) = strips(&grid.down, tile.row, window.rows(), &ladder);
        // Nobody reads the middle of a core, or the far part of a halo.
        let is_shared = |strip: &Strip, own| {
            strip.viewers.iter().any(|viewer| viewer.0 != own) || strip.owner != Some(own)
        };
        let is_seen = |strip: &Strip| strip.owner.is_some() && !strip.viewers.is_empty();
        let wanted = rows.iter().flat_map(|row| {
            columns.iter().map(move |column| {
                is_seen(row)
                    && is_seen(column)
                    && (is_shared(row, tile.row) || is_shared(column, tile.column))
            })
        });
        let bins = Bins::new(column_groups, row_groups)?.with_wanted(wanted.collect());
        Ok(Self { grid: *grid, tile, ladder, bins, columns, rows })
    }

    /// About the sites that `core` hashes if it reads `reads`, since that distance is rounded up
    /// to a rung. A halo that starts from less than these is too thin.
    pub fn hashed(core: Rect, reads: Rect) -> Rect {
        let all = core.hull(&reads);
        let rounded = |distance: i64| distance * 5 / 4;
        Rect {
            left: core.left - rounded(core.left - all.left),
            top: core.top - rounded(core.top - all.top),
            right: core.right + rounded(all.right - core.right),
            bottom: core.bottom + rounded(all.bottom - core.bottom),
        }
    }

    /// The bins to hash changes into.
    pub fn bins(&self) -> &Bins {
        &self.bins
    }

    /// Adds a stage to `receipt`, from the digest of each bin and the sites that the core `reads`.
    pub fn sign(
        &self,
        stage: u8,
        digests: &[u64],
        reads: Rect,
        receipt: &mut Receipt,
    ) -> Result<(), Error> {
        require(
            digests.len() == self.bins.count(),
            "the number of digests",
            digests.len(),
            self.bins.count(),
        )?;
        let across = self.needs(&self.grid.across, self.tile.column, reads.left..reads.right)?;
        let down = self.needs(&self.grid.down, self.tile.row, reads.top..reads.bottom)?;
        for (&row, &row_rung) in &down {
            for (&column, &column_rung) in &across {
                let owner = TileId { row, column };
                if owner != self.tile {
                    let place = self.place(owner, [row_rung, column_rung]);
                    receipt.claims.insert((owner, stage), (place as u16, 0));
                }
            }
        }

        let bins =
            self.rows.iter().flat_map(|row| self.columns.iter().map(move |column| (row, column)));
        for ((rows, columns), &digest) in bins.zip(digests).filter(|(_, digest)| **digest != 0) {
            let (Some(row), Some(column)) = (rows.owner, columns.owner) else { continue };
            let owner = TileId { row, column };
            for &(row, row_rung) in &rows.viewers {
                for &(column, column_rung) in &columns.viewers {
                    let viewer = TileId { row, column };
                    if owner == self.tile && viewer != self.tile {
                        let hashes = receipt
                            .offers
                            .entry((viewer, stage))
                            .or_insert_with(|| vec![0; self.shape(viewer).iter().product()]);
                        let hash = &mut hashes[self.place(viewer, [row_rung, column_rung])];
                        *hash = hash.wrapping_add(digest);
                    } else if viewer == self.tile
                        && let Some((_, hash)) = receipt.claims.get_mut(&(owner, stage))
                        && row_rung <= down[&owner.row]
                        && column_rung <= across[&owner.column]
                    {
                        *hash = hash.wrapping_add(digest);
                    }
                }
            }
        }
        for (&(viewer, _), hashes) in receipt.offers.iter_mut().filter(|(key, _)| key.1 == stage) {
            accumulate(hashes, self.shape(viewer)[1]);
        }
        Ok(())
    }

    /// The rows and columns of an offer between this tile and `other`.
    fn shape(&self, other: TileId) -> [usize; 2] {
        let apart = [other.row != self.tile.row, other.column != self.tile.column];
        apart.map(|apart| if apart { self.ladder.len() } else { 1 })
    }

    fn place(&self, other: TileId, [row_rung, column_rung]: [u8; 2]) -> usize {
        usize::from(row_rung) * self.shape(other)[1] + usize::from(column_rung)
    }

    /// For each tile along an axis that owns some of `coordinates`, the rung that takes them in.
    fn needs(
        &self,
        cuts: &Cuts,
        tile: i64,
        coordinates: std::ops::Range<i64>,
    ) -> Result<BTreeMap<i64, u8>, Error> {
        let mut rungs = BTreeMap::new();
        for (coordinate, owner) in coordinates.filter_map(|c| Some((c, cuts.owner(c)?))) {
            let distance = cuts.distance(coordinate, tile);
            let rung = rung(&self.ladder, distance);
            require(
                rung.is_some(),
                "the distance that a core reads",
                distance,
                "within the ladder",
            )?;
            let needed = rungs.entry(owner).or_insert(0);
            *needed = rung.unwrap_or(0).max(*needed);
        }
        Ok(rungs)
    }
}

/// Adds to each entry of a table those above it, to its left, or both.
fn accumulate(table: &mut [u64], columns: usize) {
    for index in (0..table.len()).filter(|index| index % columns > 0) {
        table[index] = table[index].wrapping_add(table[index - 1]);
    }
    for index in columns..table.len() {
        table[index] = table[index].wrapping_add(table[index - columns]);
    }
}

fn rung(ladder: &[i64], distance: i64) -> Option<u8> {
    ladder.iter().position(|&rung| rung >= distance).map(|rung| rung as u8)
}

/// The group of each index along `axis`, and what each group is.
fn strips(cuts: &Cuts, tile: i64, axis: Axis, ladder: &[i64]) -> (Vec<u16>, Vec<Strip>) {
    let (near, itself) = (cuts.near(tile, ladder[ladder.len() - 1]), [tile]);
    let mut strips: Vec<Strip> = Vec::new();
    let mut strip = Strip { owner: None, viewers: Vec::new() };
    let group = |index| {
        let coordinate = axis.world(index);
        strip.owner = cuts.owner(coordinate);
        let viewers = if strip.owner == Some(tile) { &near[..] } else { &itself };
        strip.viewers.clear();
        strip.viewers.extend(viewers.iter().filter_map(|&viewer| {
            Some((viewer, rung(ladder, cuts.distance(coordinate, viewer))?))
        }));
        if strips.last() != Some(&strip) {
            strips.push(strip.clone());
        }
        (strips.len() - 1) as u16
    };
    ((0..axis.size()).map(group).collect(), strips)
}
