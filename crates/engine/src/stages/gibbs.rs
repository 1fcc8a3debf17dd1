//! The Gibbs sample on the lattice.

use bluegibbs_model::{FieldMap, Fields, Point, Rect, Scales, Window, require};
use bluegibbs_tile::{Lattice, Receipt, Seams, Spread};

use super::{Stage, Task};
use crate::extents::{Attempt, Extent};
use crate::sizing::Demand;
use crate::{Recipe, Result, Target, Worker};

/// Before a relaxation, a window with more sites than this, over all classes, is solved in pieces.
const LARGEST_WINDOW: usize = 1_200_000;

/// The largest side of such a piece.
const PIECE: usize = 768;

pub(crate) struct Gibbs {
    lattice: Lattice,
    varies: bool,
    /// Whether a later receipt covers what lies beyond the sites that this one does.
    is_backed: bool,
}

impl Gibbs {
    /// Its receipts also cover the `overhang` that the quotas read beyond a core.
    pub(crate) fn new(recipe: &Recipe, overhang: usize) -> Result<Self> {
        let chain = |scales| recipe.regime.chain(scales).map(|chain| chain.with_seed(recipe.seed));
        let lattice = match &recipe.target {
            Target::Even(even) => Lattice::uniform(
                chain(Scales::uniform(even.sigma)?)?,
                Fields::uniform(&even.activities, &even.densities(&recipe.regime))?,
            ),
            Target::Varying(varying) => {
                let (table, alpha) = (&varying.table, varying.activity.unwrap_or(0.0));
                require(alpha.abs() <= 100.0, "the activity α", alpha, "within ±100")?;
                let shift =
                    varying.activity.map_or(0.0, |_| alpha - table.activity(0, varying.densest));
                let activity = |class, density| table.activity(class, density) + shift;
                let map = FieldMap::new(
                    recipe.classes(),
                    varying.full,
                    table.densest(),
                    table.law(),
                    activity,
                )?
                .with_smoothing(varying.smoothing)?;
                let known = recipe.picture().map(|_| recipe.arena);
                Lattice::adaptive(chain(map.scales())?, map, varying.tones.clone(), known)
            }
        };
        Ok(Self {
            lattice: lattice.with_overhang(overhang),
            varies: recipe.varying().is_some(),
            is_backed: recipe.relaxation.is_some(),
        })
    }

    fn window(&self, sites: Rect, attempt: &Attempt) -> Result<Window> {
        self.lattice.window(&attempt.grid, sites, attempt.halo, attempt.exposed, attempt.number)
    }

    /// The parts of `wanted` that are solved one by one. The first is the one to sign.
    fn pieces(&self, Task { attempt, extent, wanted }: Task<'_>) -> Vec<Rect> {
        let centre = Seams::hashed(attempt.core(), wanted.unsigned);
        let sites = extent.sites.area().saturating_mul(self.lattice.chain().rule().classes());
        if !self.is_backed || sites <= LARGEST_WINDOW {
            return vec![wanted.sites.hull(&centre)];
        }
        let mut pieces = around(wanted.sites, centre);
        if wanted.catchment.is_some() && !wanted.cells.is_empty() {
            for piece in &mut pieces[1..] {
                let parts = wanted.cells.iter().map(|cell| cell.rect().intersection(piece));
                *piece = parts.fold(Rect::default(), |hull, part| hull.hull(&part));
            }
        }
        pieces.retain(|piece| !piece.is_empty());
        pieces
    }
}

impl Stage for Gibbs {
    fn reach(&self) -> usize {
        self.lattice.reach()
    }

    fn demand(&self, _: f64) -> Demand {
        let chain = self.lattice.chain();
        let classes = chain.rule().classes() as f64;
        // A rank and a tally, and for each class a margin and a threshold; then the fields.
        let solver = 3.0 + classes * if chain.iterations().is_some() { 8.0 } else { 4.0 };
        Demand {
            halo: Spread::of(chain).safe() * chain.rule().reach_at(0) as f64,
            bytes_per_site: solver + if self.varies { 3.0 + 4.0 * classes } else { 0.0 },
        }
    }

    fn extent(&self, wanted: &Extent, attempt: &Attempt) -> Result<Extent> {
        let all = wanted.sites.hull(&Seams::hashed(attempt.core(), wanted.unsigned));
        Ok(Extent { unsigned: wanted.unsigned, ..Extent::of(self.window(all, attempt)?.rect()) })
    }

    /// Only the piece around the core and its cells is signed. The others matter to the core
    /// through the relaxation alone, whose own receipt covers them.
    fn run(&self, task: Task<'_>, worker: &mut Worker, receipt: &mut Receipt) -> Result<()> {
        let (Task { attempt, extent, wanted }, pieces) = (task, self.pieces(task));
        let Worker { lattice, tones, points, .. } = worker;
        points.rect = wanted.sites;
        points.sites.clear();
        points.shifts.clear();
        for (index, piece) in pieces.iter().enumerate() {
            let window = match pieces[..] {
                [only] if only.hull(&wanted.sites) == only => {
                    attempt.grid.domain().window(extent.sites)?
                }
                _ => self.window(*piece, attempt)?,
            };
            if index == 0 {
                let (place, tile) = ((&window, tones.get()), (&attempt.grid, attempt.tile));
                self.lattice.solve_signed(lattice, place, tile, wanted.unsigned, receipt)?;
            } else {
                self.lattice.solve(lattice, &window, tones.get())?;
            }
            points.sites.extend(lattice.marks(&window).filter_map(|mark| {
                let (x, y) = attempt.grid.locate(&wanted.sites, mark.x, mark.y)?;
                let inside =
                    piece.contains(wanted.sites.left + x as i64, wanted.sites.top + y as i64);
                inside.then_some(Point { x: x as u16, y: y as u16, class: mark.class })
            }));
        }
        points.sites.sort();
        Ok(())
    }
}

/// `centre`, then rectangles of bounded size that cover the rest of `area`.
fn around(area: Rect, centre: Rect) -> Vec<Rect> {
    let beside = Rect { top: centre.top, bottom: centre.bottom, ..area }.intersection(&area);
    let ring = [
        Rect { bottom: centre.top, ..area },
        Rect { right: centre.left, ..beside },
        Rect { left: centre.right, ..beside },
        Rect { top: centre.bottom, ..area },
    ];
    let mut pieces = vec![centre];
    for strip in ring.into_iter().filter(|strip| !strip.is_empty()) {
        let [width, height] =
            [strip.width(), strip.height()].map(|side| side.div_ceil(side.div_ceil(PIECE)));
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
            let pieces = around(area, centre);
            let owners = |(x, y)| pieces.iter().filter(|piece| piece.contains(x, y)).count();
            assert!(area.sites().all(|site| owners(site) == 1));
            assert!(pieces.iter().all(|piece| piece.width() <= PIECE));
        }
    }
}
