//! The sizes of tiles, halos and pieces. They decide speed and memory, never the points.

use bluegibbs_model::{Domain, Rect};
use bluegibbs_relax::Relaxer;
use bluegibbs_tile::{Spread, TileGrid};

use crate::engine::Engine;
use crate::{Execution, Result};

/// The points in a row of tiles, two of which wait in memory, unless the tiles would get too flat.
const POINTS_PER_ROW: f64 = 1.2e6;

/// Up to this many sites and points, one thread relaxes a domain whole, and needs no halos.
const ONE_TILE: [f64; 2] = [3e6, 250e3];

/// The largest side of a piece of lattice, in sites.
const PIECE: usize = 768;

/// How far a difference spreads in a relaxation, in spacings, fitted to the tails that
/// `cargo xtask verify-tiling` measures.
pub(crate) fn relaxation_spread(relaxer: &Relaxer) -> Spread {
    let settings = relaxer.settings();
    let (steps, band) = (f64::from(settings.steps()), relaxer.reach_in_spacings());
    let cone = (steps + 1.0) * band;
    let usual = settings.width() * (1.2 * steps + 6.5) + band;
    Spread::new(usual.min(cone), (1.2 * usual + 6.0).min(cone))
}

/// Tiles of the size that `execution` gives, or of one that keeps the halo's share and the memory in use small.
/// `density` is the mean number of points per site.
pub(crate) fn grid(
    engine: &Engine,
    domain: Domain,
    density: f64,
    execution: &Execution,
) -> Result<TileGrid> {
    // Cuts start at the picture's corner, as balance cells do.
    let inner = engine.picture.unwrap_or(domain.rect());
    let border = (inner.left - domain.rect().left) as usize;
    let cut = |width, height| Ok(TileGrid::new(domain, width, height)?.with_border(border)?);
    if let Some((width, height)) = execution.tile {
        return cut(width, height);
    }
    let sites = inner.width() as f64 * inner.height() as f64;
    let is_small = sites <= ONE_TILE[0] && sites * density <= ONE_TILE[1];
    if engine.relaxer.is_some() && execution.thread_count() == 1 && is_small {
        return cut(inner.width().min(4096), inner.height().min(4096));
    }
    let chain = engine.lattice.chain();
    let lattice_halo = Spread::of(chain).safe() * chain.rule().reach_at(0) as f64;
    let side = match &engine.relaxer {
        Some(relaxer) => {
            let spacing = relaxer.reaches()[0] as f64 / relaxer.reach_in_spacings();
            // Where the density varies, most ground is sparser than the finest kernel. A lone
            // thread may take the memory of two.
            let least = match (&engine.density, execution.thread_count()) {
                (Some(_), _) => 1024.0,
                (None, 1) => 900.0,
                (None, _) => 640.0,
            };
            (4.0 * relaxation_spread(relaxer).safe() * spacing * relaxer.widening()).max(least)
        }
        None if engine.density.is_some() => 512.0,
        None => {
            let shrink = (engine.classes() as f64).sqrt();
            (5.5 * lattice_halo / shrink).max((1700.0 / shrink).min(768.0))
        }
    };
    let side = side.min(4096.0);
    // A tile that is lower than a core reads would keep a third row waiting.
    let lowest = (0.4 * side).max(engine.lattice.reach() as f64).min(side);
    let points = if engine.relaxer.is_some() { POINTS_PER_ROW / 2.0 } else { POINTS_PER_ROW };
    let flat = points / (density * domain.rect().width() as f64);
    // Equal tiles waste the least, and sides in multiples of this grain rarely cut through a cell.
    let grain = match (&engine.density, &engine.relaxer) {
        (Some(_), None) => 256,
        (None, _) if density < 0.08 * engine.classes() as f64 => 128,
        _ => 64,
    };
    // A varying density needs the most memory, so its tiles never exceed `side`.
    let rounding = if engine.density.is_some() { 0.9999 } else { 0.8 };
    let even = |length: usize, side: f64| {
        length.div_ceil(((length as f64 / side + rounding) as usize).max(1)).next_multiple_of(grain)
    };
    cut(even(inner.width(), side), even(inner.height(), flat.clamp(lowest, side)))
}

/// `centre`, then rectangles of bounded size that cover the rest of `area`.
pub(crate) fn pieces(area: Rect, centre: Rect) -> Vec<Rect> {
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
            let pieces = pieces(area, centre);
            assert!(
                area.sites().all(|(x, y)| pieces
                    .iter()
                    .filter(|piece| piece.contains(x, y))
                    .count()
                    == 1)
            );
            assert!(pieces.iter().all(|piece| piece.width() <= PIECE));
        }
    }
}
