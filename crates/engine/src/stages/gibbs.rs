//! The Gibbs sample on the lattice.

use std::ops::Range;
use std::sync::Arc;

use bluegibbs_model::{
    Axis, Boundary, Coarse, Domain, FieldMap, Point, Rect, Scales, Window, make_room, require,
};
use bluegibbs_tile::{Lattice, Receipt, Seams, Spread, TileGrid};

use super::{Stage, Task};
use crate::extents::{Attempt, Extent};
use crate::signature::{SQUARE_SHIFT, Signature, Squares};
use crate::sizing::Demand;
use crate::{Machine, Recipe, Result, Target, Varying, Worker};

/// Before a relaxation, a window with more sites than this, over all classes, is solved in pieces.
const LARGEST_WINDOW: usize = 1_200_000;

/// The largest side of such a piece, and the least that a limit on memory makes of it.
const PIECE: usize = 768;
const NARROWEST_PIECE: usize = 192;

/// Under a limit on memory, a window may have one site for this many bytes of it.
const BYTES_PER_SITE: usize = 40;

pub(crate) struct Gibbs {
    lattice: Lattice,
    varies: bool,
    /// The lattice's sites are 2 to this power of the engine's wide.
    coarseness: u32,
    /// Whether a later receipt covers what lies beyond the sites that this one does.
    is_backed: bool,
    /// Whether no stage follows.
    is_alone: bool,
    /// See [`LARGEST_WINDOW`].
    largest_window: usize,
}

impl Gibbs {
    /// Its receipts also cover the `overhang` that the quotas read beyond a core.
    pub(crate) fn new(recipe: &Recipe, overhang: usize, machine: &Machine) -> Result<Self> {
        let chain = |scales| recipe.regime.chain(scales).map(|chain| chain.with_seed(recipe.seed));
        let lattice = match &recipe.target {
            Target::Even(even) => Lattice::uniform(
                chain(Scales::uniform(even.sigma)?)?,
                recipe.regime.fields(&even.activities, even.density)?,
            ),
            Target::Varying(varying) => {
                let (map, level) = (field_map(varying, recipe.classes())?, varying.coarseness);
                let tones = Arc::new(Coarse { fine: varying.tones.clone(), level });
                let coarse =
                    |sites: Rect| Domain::new(sites.coarsened(level), recipe.arena.boundary());
                let known = recipe.picture().map(coarse).transpose()?;
                Lattice::adaptive(chain(map.scales())?, map, tones, known)
            }
        };
        Ok(Self {
            lattice: lattice.with_overhang(overhang.div_ceil(1 << recipe.coarseness())),
            coarseness: recipe.coarseness(),
            varies: recipe.varying().is_some(),
            is_backed: recipe.relaxation.is_some(),
            is_alone: recipe.relaxation.is_none() && overhang == 0,
            largest_window: match (recipe.varying(), machine.bytes) {
                (Some(_), Some(bytes)) => LARGEST_WINDOW.min(bytes / BYTES_PER_SITE),
                // One class on even ground takes the least memory for a site.
                (None, None) if recipe.classes() == 1 => 3 * LARGEST_WINDOW / 2,
                _ => LARGEST_WINDOW,
            },
        })
    }

    fn coarse(&self, sites: Rect) -> Rect {
        if sites.is_empty() { sites } else { sites.coarsened(self.coarseness) }
    }

    /// `attempt` on this stage's own lattice.
    fn own(&self, attempt: &Attempt) -> Result<Attempt> {
        let grid = attempt.grid.coarsened(self.coarseness)?;
        Ok(match self.with_apron(attempt) {
            Some(grid) => Attempt { grid, exposed: false, ..*attempt },
            None => Attempt { grid, own: self.coarse(attempt.own), ..*attempt },
        })
    }

    /// The same tiles, of which the outer ones also own a safe border with nothing beyond it.
    fn with_apron(&self, &Attempt { grid, halo, has_apron, .. }: &Attempt) -> Option<TileGrid> {
        let is_open = grid.domain().boundary() == Boundary::Plane && halo.retries();
        (has_apron && is_open && self.is_alone).then_some(())?;
        let (chain, (width, height)) = (self.lattice.chain(), grid.tile_size());
        let border = (halo.hops(Spread::of(chain), true, 0) * chain.rule().reach() as f64).ceil();
        let domain = Domain::new(grid.domain().rect().grown(border as i64), Boundary::Vacuum);
        TileGrid::new(domain.ok()?, width, height).ok()?.with_border(border as usize).ok()
    }

    fn window(&self, sites: Rect, attempt: &Attempt) -> Result<Window> {
        self.lattice.window(&attempt.grid, sites, attempt.halo, attempt.exposed, attempt.number)
    }

    /// The sites that the receipt hashes, and those together with all that is wanted.
    fn centre_and_all(&self, wanted: &Extent, attempt: &Attempt) -> [Rect; 2] {
        let centre = Seams::hashed(attempt.core(), self.coarse(wanted.unsigned));
        [centre, self.coarse(wanted.sites).hull(&centre)]
    }

    /// The parts of `wanted` that are solved one by one, unless it is small enough to be solved
    /// `whole`. The first is the one to sign.
    fn pieces(
        &self,
        wanted: &Extent,
        whole: Window,
        attempt: &Attempt,
    ) -> Result<Vec<(Rect, Window)>> {
        let [centre, all] = self.centre_and_all(wanted, attempt);
        let sites = whole.rect().area().saturating_mul(self.lattice.chain().rule().classes());
        if !self.is_backed || sites <= self.largest_window {
            return Ok(vec![(all, whole)]);
        }
        let side =
            (PIECE * self.largest_window.isqrt() / LARGEST_WINDOW.isqrt()).max(NARROWEST_PIECE);
        let mut pieces = around(self.coarse(wanted.sites), centre, side);
        if wanted.catchment.is_some() && !wanted.cells.is_empty() {
            for piece in &mut pieces[1..] {
                let parts =
                    wanted.cells.iter().map(|cell| self.coarse(cell.rect()).intersection(piece));
                *piece = parts.fold(Rect::default(), |hull, part| hull.hull(&part));
            }
        }
        pieces.retain(|piece| !piece.is_empty());
        pieces.into_iter().map(|piece| Ok((piece, self.window(piece, attempt)?))).collect()
    }
}

impl Stage for Gibbs {
    fn reach(&self) -> usize {
        self.lattice.reach() << self.coarseness
    }

    fn demand(&self, _: f64) -> Demand {
        let chain = self.lattice.chain();
        let classes = chain.rule().classes() as f64;
        // A rank and a tally, and for each class a margin and a threshold; then the fields.
        let solver = 3.0 + classes * if chain.iterations().is_some() { 8.0 } else { 4.0 };
        let side = f64::from(1u32 << self.coarseness);
        let fields = if self.varies { 3.0 + 4.0 * classes } else { 0.0 };
        Demand {
            halo: Spread::of(chain).safe() * chain.rule().reach_at(0) as f64 * side,
            bytes_per_site: (solver + fields) / (side * side),
            work_per_site: (solver + fields) * f64::from(chain.depth()) / (side * side),
        }
    }

    fn extent(&self, wanted: &Extent, attempt: &Attempt) -> Result<Extent> {
        let attempt = &self.own(attempt)?;
        let window = self.window(self.centre_and_all(wanted, attempt)[1], attempt)?;
        let sites = window.rect().refined(self.coarseness);
        Ok(Extent { unsigned: wanted.unsigned, ..Extent::of(sites) })
    }

    /// Only the piece around the core and its cells is signed. The others matter to the core
    /// through the relaxation alone, whose own receipt covers them.
    fn run(&self, task: Task<'_>, worker: &mut Worker, signature: &mut Signature) -> Result<()> {
        let (Task { extent, wanted, .. }, attempt) = (task, &self.own(task.attempt)?);
        let whole = attempt.grid.domain().window(self.coarse(extent.sites))?;
        let (Worker { lattice, tones, points, .. }, level) = (worker, self.coarseness);
        let (area, cached) = (self.coarse(wanted.sites), tones.get().filter(|_| level == 0));
        points.clear(wanted.sites);
        let mut is_sorted = true;
        for (index, (piece, window)) in self.pieces(wanted, whole, attempt)?.iter().enumerate() {
            let (tile, also_read) = ((&attempt.grid, attempt.tile), self.coarse(wanted.unsigned));
            match &mut *signature {
                _ if index > 0 => self.lattice.solve(lattice, window, cached)?,
                Signature::Tile(signed) => {
                    self.lattice.solve_signed(
                        lattice,
                        (window, cached),
                        tile,
                        also_read,
                        signed.push_mut(Receipt::default()),
                    )?;
                }
                Signature::Region(signed) => {
                    let (shift, core) = (SQUARE_SHIFT - level, attempt.core());
                    let bins = Squares::bins(window, shift)?;
                    let (digests, reads) =
                        self.lattice.solve_hashed(lattice, (window, cached), &bins, core)?;
                    signed.push(Squares::new(
                        window,
                        shift,
                        digests,
                        [core, reads.hull(&also_read)],
                    ));
                }
            }
            let along = |axis, of: Axis, first: i64, own: Range<i64>| {
                let mut places =
                    attempt.grid.places(&area, axis, (0..of.size()).map(|it| of.world(it)));
                for place in &mut places {
                    *place = place
                        .filter(|&it| own.contains(&(first + i64::from(it))))
                        .map(|it| it << level);
                }
                places
            };
            let columns = along(0, window.columns(), area.left, piece.left..piece.right);
            let rows = along(1, window.rows(), area.top, piece.top..piece.bottom);
            is_sorted &=
                index == 0 && [&columns, &rows].iter().all(|it| it.iter().flatten().is_sorted());
            if index == 0 {
                make_room(&mut points.sites, lattice.points().len() / 32 * 33);
            }
            let is_own =
                |it: &[Option<u16>]| it.iter().zip(0..=u16::MAX).all(|(&to, at)| to == Some(at));
            if is_own(&columns) && is_own(&rows) {
                points.sites.extend_from_slice(lattice.points());
                continue;
            }
            points.sites.extend(lattice.points().iter().filter_map(|point| {
                Some(Point {
                    x: columns[usize::from(point.x)]?,
                    y: rows[usize::from(point.y)]?,
                    ..*point
                })
            }));
        }
        if !is_sorted {
            points.sites.sort();
        }
        Ok(())
    }
}

/// From tones to fields on the lattice of `varying`. The widest kernel keeps its size in sites.
fn field_map(varying: &Varying, classes: usize) -> Result<FieldMap> {
    let (law, side) = (varying.table.law(), f64::from(1u32 << varying.coarseness));
    let cap = (law.cap() / side).max(1.1 * law.scale(varying.table.densest()));
    let lowered = (side > 1.0 && cap < law.cap()).then(|| varying.table.with_lower_cap(cap));
    let table = &lowered.and_then(|table| table.ok()).unwrap_or_else(|| varying.table.clone());
    let alpha = varying.activity.unwrap_or(0.0);
    require(alpha.abs() <= 100.0, "the activity α", alpha, "within ±100")?;
    let shift = varying.activity.map_or(0.0, |_| alpha - table.activity(0, varying.densest));
    let activity = |class, density| table.activity(class, density) + shift;
    let map =
        FieldMap::new(classes, varying.full * side * side, table.densest(), table.law(), activity)?;
    Ok(map.with_smoothing(varying.smoothing)?.with_empty_start(table.starts_empty()))
}

/// `centre`, then rectangles of at most this side that cover the rest of `area`.
fn around(area: Rect, centre: Rect, most: usize) -> Vec<Rect> {
    let mut pieces = vec![centre];
    for strip in area.around(&centre) {
        let [width, height] =
            [strip.width(), strip.height()].map(|side| side.div_ceil(side.div_ceil(most)));
        for top in (strip.top..strip.bottom).step_by(height) {
            let lefts = (strip.left..strip.right).step_by(width);
            pieces
                .extend(lefts.map(|left| Rect::new(left, top, width, height).intersection(&strip)));
        }
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_cover_every_site_once() {
        let area = Rect::new(-900, 5, 1900, 40);
        for centre in [Rect::new(0, 10, 30, 20), Rect::new(-950, 0, 100, 30)] {
            let pieces = around(area, centre, PIECE);
            let owners = |(x, y)| pieces.iter().filter(|piece| piece.contains(x, y)).count();
            assert!(area.sites().all(|site| owners(site) == 1));
            assert!(pieces.iter().all(|piece| piece.width() <= PIECE));
        }
    }
}
