//! Tile sizes, from a budget of memory. They decide speed and memory, never the points.
//!
//! The model: a tile of side `t` with a halo of `h` takes time and memory in proportion to
//! `(t + 2h)²`, so the best tile is the largest that fits. Each thread holds one, and two rows of
//! finished tiles wait for their receipts.

use bluegibbs_model::{Domain, Rect, require};
use bluegibbs_tile::{Halo, TileGrid};

use crate::extents::Extents;
use crate::{Engine, Recipe, Result};

const MIB: f64 = 1048576.0;

/// The default budget lets a tile be this many safe halos wide, which keeps halos to half the work.
const HALOS_PER_SIDE: f64 = 4.0;

/// No tile is wider. Its halo would be a few hundredths of the work by then.
const WIDEST: f64 = 4096.0;

/// A picture's tiles grow by this factor while their halos cost too much, and by default until one
/// takes this many bytes.
const GROWTH: f64 = 1.4;
const MOST_BYTES: f64 = 384.0 * MIB;

/// The bytes of waiting rows under the default budget, and their share of any other.
const WAITING_BYTES: f64 = 7.2e6;
const WAITING_SHARE: f64 = 0.15;

/// A row of tiles may be lowered to this share of their width, so that it holds fewer points.
const FLATTEST: f64 = 0.4;

/// By default a lone thread takes a domain whole, and needs no halos, if that takes no more bytes
/// and sites than these.
const WHOLE_BYTES: f64 = 96.0 * MIB;
const WHOLE_SITES: f64 = 5e6;

/// A picture that is mostly light has such wide halos that up to this many bytes it is best taken
/// whole, whatever the threads.
const SPARSE_BYTES: f64 = 160.0 * MIB;

/// The tones are cached for this many sites around a relaxed window, for the blurs that reach past
/// it, and for at most that many around its core.
const CACHE_MARGIN: i64 = 96;
const WIDEST_CACHE: i64 = 320;

/// With more sites than this in a relaxed window of varying density, each stage frees its memory
/// for the next.
const CROWDED: usize = 750_000;

const PATCH_BYTES: usize = 12 << 20;

/// By default, each of several threads takes this many bytes for an even density, within these sides.
const SHARED_BYTES: f64 = 20.0 * MIB;
const EVEN_SIDES: [f64; 2] = [600.0, 1120.0];

/// The side for a lone thread and several classes, whose halos are wider.
const WIDEST_ALONE: f64 = 1250.0;

/// The usual width and height where an even density is not relaxed, unless its halo asks for more.
const LATTICE_TILE: [f64; 2] = [1024.0, 768.0];

/// What a run may use.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// The threads.
    pub threads: usize,
    /// The memory of all tiles. The default is what tiles of the usual side take.
    pub bytes: Option<u64>,
    /// How halos are chosen.
    pub halo: Halo,
    /// See [`Tiled::cautious`](crate::Tiled::cautious).
    pub cautious: bool,
}

/// What a stage takes to run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Demand {
    /// The safe halo on the densest ground, in sites.
    pub(crate) halo: f64,
    pub(crate) bytes_per_site: f64,
    /// Roughly in nanoseconds.
    pub(crate) work_per_site: f64,
}

impl Demand {
    fn bytes(self, side: f64) -> f64 {
        self.bytes_per_site * (side + 2.0 * self.halo).powi(2)
    }

    fn side_within(self, bytes: f64) -> f64 {
        (bytes / self.bytes_per_site).sqrt() - 2.0 * self.halo
    }
}

impl Engine {
    /// Tiles of this width and height. Cuts start at a picture's corner, as its cells do.
    pub fn cut(&self, domain: Domain, (width, height): (usize, usize)) -> Result<TileGrid> {
        let border = self.recipe.picture().map_or(0, |picture| {
            (picture.left - domain.rect().left).max(picture.top - domain.rect().top)
        });
        // No cut may split a site of a coarse lattice.
        let whole = |side: usize| side.checked_next_multiple_of(1 << self.recipe.coarseness());
        Ok(TileGrid::new(domain, whole(width).unwrap_or(width), whole(height).unwrap_or(height))?
            .with_border(border as usize)?)
    }

    /// The tiles for `domain`, which has `density` points per site on average.
    pub fn tiles(&self, domain: Domain, density: f64, budget: Budget) -> Result<TileGrid> {
        let inner = self.recipe.picture().unwrap_or(domain.rect());
        let (sites, relaxes) =
            (inner.width() as f64 * inner.height() as f64, self.motion().is_some());
        let whole_bytes = self.demand(density / self.plates.len() as f64).bytes_per_site * sites;
        let fits_whole = match budget.bytes {
            Some(bytes) => whole_bytes <= bytes as f64,
            None => {
                whole_bytes <= WHOLE_BYTES
                    && sites <= WHOLE_SITES * f64::from(1u32 << (2 * self.recipe.coarseness()))
            }
        };
        if let Some(whole) =
            self.whole(domain).filter(|_| relaxes && budget.threads == 1 && fits_whole)
        {
            return Ok(whole);
        }

        let (side, waiting) = self.share_out(budget, inner)?;
        // A waiting point takes a column and perhaps a class, or a column and a shift.
        let row = waiting / 2.0 / if relaxes { 6.0 } else { 3.0 };
        let is_even = self.recipe.varying().is_none() && budget.bytes.is_none();
        let halo = self.demand(density).halo;
        // Several threads have no memory to spare for more height than their halos need.
        let needed = if is_even && relaxes && budget.threads > 1 {
            (HALOS_PER_SIDE * halo).max(EVEN_SIDES[0])
        } else {
            f64::INFINITY
        };
        let lowered = |height: f64| {
            // A tile that is lower than a core reads would keep a third row waiting.
            let reach = self.plates[0].stages[0].reach() as f64;
            let lowest = (FLATTEST * height.min(needed)).max(reach).min(height);
            (row / (density * domain.rect().width() as f64)).clamp(lowest, height)
        };
        let grid = |[width, height]: [f64; 2]| {
            let fit = |length, side| self.fit(length, side, density, budget);
            self.cut(domain, (fit(inner.width(), width), fit(inner.height(), lowered(height))))
        };
        // A band right round a torus has no halo at its ends.
        let (width, halos) = (inner.width() as f64, 2.0 * halo);
        let other_side = |one: f64| (side + halos).powi(2) / (one + halos) - halos;
        let band = other_side(width - halos);
        let is_cheaper = band > 0.0 && band + halos < band * (1.0 + halos / side).powi(2);
        if is_even && relaxes && domain.boundary().wraps()[0] && band < side && is_cheaper {
            return grid([width, band]);
        }
        if is_even && relaxes {
            // A lowered tile has memory to spare for its width.
            return grid([other_side(lowered(side)).min(EVEN_SIDES[1]).max(side), side]);
        }
        if is_even && side <= LATTICE_TILE[0] {
            return grid([side, side.min(LATTICE_TILE[1])]);
        }
        if !relaxes || self.recipe.picture().is_none() {
            return grid([side; 2]);
        }

        // Sparse ground has wide halos and few points, so its tiles can and must be larger.
        let for_tiles = |bytes| bytes as f64 * (1.0 - WAITING_SHARE) / budget.threads as f64;
        let (most, coarseness) =
            (budget.bytes.map_or(MOST_BYTES, for_tiles), self.recipe.coarseness());
        let is_light = coarseness > 0 || 4.0 * density < self.recipe.densest();
        let whole = self.whole(domain).filter(|_| is_light || budget.halo == Halo::Certified);
        if let Some(whole) =
            whole.filter(|_| whole_bytes <= budget.bytes.map_or(SPARSE_BYTES, |it| it as f64))
        {
            return Ok(whole);
        }
        let widest = if coarseness > 0 { 2.0 * WIDEST } else { WIDEST };
        let side_after = |steps: i32| (side * GROWTH.powi(steps)).min(widest);
        let steps = (0..).take_while(|step| *step == 0 || side_after((step - 1) / 2) < widest);
        let grids = steps.map(|step| grid([side_after((step + 1) / 2), side_after(step / 2)]));
        self.first_cheap(grids.chain(whole.map(Ok)), budget, most)
    }

    /// One tile for all of `domain`, if a window can be that large.
    fn whole(&self, domain: Domain) -> Option<TileGrid> {
        let inner = self.recipe.picture().unwrap_or(domain.rect());
        domain.whole().ok().and_then(|_| self.cut(domain, (inner.width(), inner.height())).ok())
    }

    /// All stages together. The last one's halo holds the others'.
    pub(crate) fn demand(&self, density: f64) -> Demand {
        self.plates[0].stages.iter().map(|stage| stage.demand(density)).fold(
            Demand::default(),
            |all, next| {
                let halo = if next.halo > 0.0 { next.halo } else { all.halo };
                Demand {
                    halo,
                    bytes_per_site: all.bytes_per_site + next.bytes_per_site,
                    work_per_site: all.work_per_site + next.work_per_site,
                }
            },
        )
    }

    /// The side of a tile, and the bytes for rows that wait.
    fn share_out(&self, Budget { threads, bytes, .. }: Budget, sites: Rect) -> Result<(f64, f64)> {
        let demand = self.demand(self.recipe.densest());
        let usual = self.usual_side(demand, threads).min(WIDEST);
        let Some(bytes) = bytes.map(|bytes| bytes as f64) else {
            return Ok((usual, WAITING_BYTES));
        };

        // Below one halo, a smaller tile saves little memory and multiplies the work.
        let (for_tiles, narrowest) = (1.0 - WAITING_SHARE, demand.halo.clamp(64.0, WIDEST));
        let whole = demand.bytes_per_site * sites.area() as f64;
        let least = demand.bytes(narrowest).min(whole) * threads as f64 / for_tiles;
        let given = format_args!("{:.1} MiB", bytes / MIB);
        let mib = (least / MIB).ceil();
        let needed = format_args!("at least {mib} MiB for this run on {threads} thread(s)");
        require(bytes >= least, "the memory", given, needed)?;

        // Larger tiles than the usual would leave threads idle, or the lattice out of the cache.
        let shared = (sites.area() as f64 / threads as f64).sqrt().clamp(usual, WIDEST);
        let useful = if self.motion().is_some() { shared } else { usual };
        let side = demand.side_within(bytes * for_tiles / threads as f64);
        Ok((side.min(useful).max(narrowest), bytes * WAITING_SHARE))
    }

    /// The side that the default budget buys.
    fn usual_side(&self, demand: Demand, threads: usize) -> f64 {
        let (classes, halo) = ((self.classes() as f64).sqrt(), demand.halo);
        match (self.motion(), self.recipe.varying()) {
            // Most of a picture is sparser than its densest part, and has wider halos.
            (Some(_), Some(_)) => (HALOS_PER_SIDE * halo).max(900.0),
            // A lone thread may take the memory of several.
            (Some(_), None) => {
                let [least, most] = EVEN_SIDES;
                let shared = demand.side_within(SHARED_BYTES).clamp(least, most);
                let alone = if classes > 1.0 { WIDEST_ALONE } else { most };
                (HALOS_PER_SIDE * halo).max(if threads == 1 { alone } else { shared })
            }
            // The lattice alone is fastest while its margins stay in the cache. Its usual halo is
            // half the safe one.
            (None, Some(_)) => 512.0,
            (None, None) => (5.5 * halo / classes).max((1700.0 / classes).min(LATTICE_TILE[0])),
        }
    }

    /// A side near `side` that cuts `length` into equal tiles, which waste the least.
    fn fit(&self, length: usize, side: f64, density: f64, budget: Budget) -> usize {
        // Sides in multiples of this rarely cut through a cell.
        let grain = match (self.recipe.varying(), self.motion()) {
            (Some(_), None) => 256,
            (None, _) if density < 0.08 * self.classes() as f64 => 128,
            _ => 64,
        };
        if budget.bytes.is_some() {
            let side =
                if side as usize >= grain { side as usize / grain * grain } else { side as usize };
            return length.div_ceil(length.div_ceil(side)).next_multiple_of(grain).min(side);
        }
        // An even density may overshoot by a fifth of a tile rather than add one.
        let rounding = if self.recipe.varying().is_some() { 0.9999 } else { 0.8 };
        length.div_ceil(((length as f64 / side + rounding) as usize).max(1)).next_multiple_of(grain)
    }
}

/// The sites whose tones are worth caching for a tile that owns `own`, and has these extents.
pub(crate) fn cached_sites(recipe: &Recipe, own: Rect, extents: &Extents) -> Option<Rect> {
    let [_, sampled] = extents.first();
    (recipe.relaxation.is_some() && recipe.coarseness() == 0 && !own.is_empty())
        .then(|| sampled.sites.grown(CACHE_MARGIN).intersection(&own.grown(WIDEST_CACHE)))
}

/// Whether each stage of a tile with these extents must free its memory for the next. Dense ground
/// takes most of it in one stage and sparse ground in another, so under a limit it always must.
pub(crate) fn is_crowded(recipe: &Recipe, extents: &Extents, limit: Option<usize>) -> bool {
    recipe.varying().is_some()
        && recipe.relaxation.is_some()
        && (limit.is_some() || extents.working.area() >> (2 * recipe.coarseness()) > CROWDED)
}

/// The bytes of the tones that a tile of a sparse picture keeps around its dots.
pub(crate) fn patch_bytes(limit: Option<usize>) -> usize {
    limit.map_or(PATCH_BYTES, |bytes| PATCH_BYTES.min(bytes / 6))
}
