//! The kernels' parameters, laid out as in `cuda/abi.cuh`.

use crate::{Kernel, MAX_CLASSES};

/// The address of an array in device memory, or 0 for none. A *plane* is an array with an entry
/// for each site of the window, row by row.
pub type DeviceAddress = u64;

/// The first parameter of every kernel: what stays the same through a solve.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Window {
    /// The columns. There are at most 65,535, and at most 2²⁸ sites.
    pub columns: Axis,
    /// The rows. There are at most 65,535.
    pub rows: Axis,
    /// The weights and the noise.
    pub rule: Rule,
    /// The activities, levels and starting densities.
    pub fields: Fields,
    /// Where digests go; all zero if none are wanted.
    pub bins: Bins,
    /// Working memory.
    pub scratch: Scratch,
    /// What a host reads back.
    pub output: Output,
    /// The Philox key of the rank field.
    pub rank_key: [u32; 2],
    /// The Philox key of the deepest layer.
    pub start_key: [u32; 2],
    /// 1 if digests take each layer's net changes (exact resolution), 0 if every iteration's.
    pub exact: u32,
    /// Unused.
    pub padding: u32,
}

/// The columns or the rows of a window.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Axis {
    /// The world coordinate of index 0.
    pub first: i64,
    /// The world coordinate of index `seam`, if that is below `size`.
    pub after_seam: i64,
    /// How many there are.
    pub size: u32,
    /// The index at which world coordinates jump back over a torus's edge, or `size`.
    pub seam: u32,
    /// 1 if the last one neighbours the first, else 0.
    pub wraps: u32,
    /// Unused.
    pub padding: u32,
}

/// The tables of a `bluegibbs_model::Rule`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Rule {
    /// `u32`: `Rule::reach_at` for each level.
    pub reaches: DeviceAddress,
    /// `u32`: `Rule::run(dx, dy)` at `dy * (reach + 1) + dx`, for `dx` and `dy` in `0..=reach`.
    pub runs: DeviceAddress,
    /// `i16`: `Rule::weights(true)`.
    pub alike: DeviceAddress,
    /// `i16`: `Rule::weights(false)`. Unused with one class.
    pub unlike: DeviceAddress,
    /// `i16`: `units::logistic_noise` with one class, else `units::gumbel_noise`.
    pub noise: DeviceAddress,
    /// `Rule::reach`, at most 512.
    pub reach: u32,
    /// The number of classes, from 1 to [`MAX_CLASSES`].
    pub classes: u32,
}

/// The values of a `bluegibbs_model::Fields`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Fields {
    /// `u8`: a plane of scale levels, or none for uniform fields.
    pub levels: DeviceAddress,
    /// `i16`: a plane of activity offsets for each class. Unused with uniform fields.
    pub offsets: DeviceAddress,
    /// `u32`: `Fields::starting_coins`, as a plane for each class, or with uniform fields as one
    /// entry for each class.
    pub starting_coins: DeviceAddress,
    /// `Fields::base` for each class.
    pub bases: [i32; MAX_CLASSES],
}

/// A `bluegibbs_dag::Bins` and its digests.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Bins {
    /// `u16`: the group of each column.
    pub columns: DeviceAddress,
    /// `u16`: the group of each row.
    pub rows: DeviceAddress,
    /// `u64`: the digest of each bin, which the host zeroes and the kernels add to.
    pub digests: DeviceAddress,
    /// The number of column groups.
    pub column_groups: u64,
}

/// Arrays that only the kernels use. [`ScratchBytes`] has their sizes; their contents may be
/// anything when a solve begins.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Scratch {
    /// Each site's rank, level and state in the layer behind.
    pub cells: DeviceAddress,
    /// Each class's threshold at each site.
    pub thresholds: DeviceAddress,
    /// The last two iterates.
    pub states: DeviceAddress,
    /// For each of them, a bit for each site that it or the layer behind occupies.
    pub occupancy: DeviceAddress,
    /// The iterations in which each block has work.
    pub due: DeviceAddress,
    /// The largest reach in each block.
    pub block_reaches: DeviceAddress,
}

/// The size in bytes of each array of [`Scratch`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScratchBytes {
    /// Of [`Scratch::cells`].
    pub cells: usize,
    /// Of [`Scratch::thresholds`].
    pub thresholds: usize,
    /// Of [`Scratch::states`].
    pub states: usize,
    /// Of [`Scratch::occupancy`].
    pub occupancy: usize,
    /// Of [`Scratch::due`].
    pub due: usize,
    /// Of [`Scratch::block_reaches`].
    pub block_reaches: usize,
}

impl ScratchBytes {
    /// The sizes for a window of this many sites and classes.
    pub fn new(width: u32, height: u32, classes: usize) -> Self {
        let (across, down) = Kernel::Start.grid(width, height);
        let (sites, blocks) = (width as usize * height as usize, across as usize * down as usize);
        Self {
            cells: 4 * sites,
            thresholds: 2 * classes * sites,
            states: 2 * sites,
            occupancy: 2 * 4 * across as usize * height as usize,
            due: 2 * 4 * blocks,
            block_reaches: 4 * blocks,
        }
    }
}

/// Arrays that the kernels write for the host. They need no initial contents.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Output {
    /// One `u32`: the last iteration of this layer that changed a site, or 0.
    pub last_change: DeviceAddress,
    /// One `u32`: the number of entries of `points` that are in use.
    pub point_count: DeviceAddress,
    /// `[u32; 2]` for each row: where its points start in `points`, and their number.
    pub rows: DeviceAddress,
    /// `u32`, with room for every site: `class << 16 | column`, left to right within a row.
    pub points: DeviceAddress,
}

/// The second parameter of every kernel: where the solve stands.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Step {
    /// [`BathPoint`]: the layer's thermal bath, sorted.
    pub bath: DeviceAddress,
    /// The number of bath points.
    pub bath_count: u32,
    /// The layer; 0 is the output.
    pub layer: u32,
    /// The iteration within the layer, counted from 1.
    pub iteration: u32,
    /// Unused.
    pub padding: u32,
    /// The Philox key of the layer's coin slot 0.
    pub coin_key: [u32; 2],
    /// For class `c`, the key of slot `c + 1`. Unused with one class.
    pub class_keys: [[u32; 2]; MAX_CLASSES],
}

/// A point outside the window, in the window's coordinates. The derived order is row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C)]
pub struct BathPoint {
    /// The row.
    pub y: i32,
    /// The column.
    pub x: i32,
    /// The class, from 0.
    pub class: u16,
    /// The scale level.
    pub level: u16,
}
