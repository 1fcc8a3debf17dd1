//! The pull of a varying density.
//!
//! A point is pushed by its neighbours and pulled by the target, both seen through the same
//! kernel, so the two cancel where the points match the target. The blurred target is tabulated
//! only around the points that use each scale, in patches that cover all their roaming.

use std::collections::BTreeMap;
use std::ops::Range;

use bluegibbs_model::{Density, Error, Grid, Pyramid, Rect};

use crate::pairs::{Isa, LANES, Lanes};
use crate::scale::{EXTRA_BITS, Scale};

/// Points whose sites share a square of 2 to this power cells share a patch.
const PATCH_SHIFT: u32 = 5;

/// How the nominal density of a scale is stored.
const NOMINAL: f32 = 2048.0;

/// Stored values saturate here, so that a weighted row of them still fits 16 bits.
const FULLEST: f32 = 32000.0;

/// The fractional bits of a position within a patch.
const CELL_BITS: u32 = 16;

/// Positions within a cell are told apart to this many bits.
const PHASE_BITS: u32 = 7;

/// The weights of four cells in the cubic B-spline and in its derivative, out of 2¹², by phase.
static SPLINE: [[[i16; 4]; 2]; 1 << PHASE_BITS] = {
    let mut table = [[[0; 4]; 2]; 1 << PHASE_BITS];
    let mut phase = 0;
    while phase < table.len() {
        let t = (phase as f64 + 0.5) / table.len() as f64;
        let u = 1.0 - t;
        let values = [u * u * u / 6.0, 2.0 / 3.0 - t * t * (1.0 - t / 2.0), 0.0, t * t * t / 6.0];
        let slopes = [-u * u / 2.0, t * (1.5 * t - 2.0), 0.0, t * t / 2.0];
        table[phase] = [summing_to(values, 4096), summing_to(slopes, 0)];
        phase += 1;
    }
    table
};

/// Rounds weights, and gives the third what makes the sum exact, so a flat target pulls nowhere.
const fn summing_to([a, b, _, d]: [f64; 4], sum: i16) -> [i16; 4] {
    let [a, b, d] = [(a * 4096.0) as i16, (b * 4096.0) as i16, (d * 4096.0) as i16];
    [a, b, sum - a - b - d, d]
}

/// Where each point of a block reads its patch. Spare lanes read the first cells, to no effect.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Probes {
    starts: Lanes<u32>,
    strides: Lanes<u32>,
    /// A shift is in cells after this many bits are taken off its product with 2¹⁶.
    bits: Lanes<u8>,
    /// The point's site, in cells from the first that the spline starts at.
    at: [Lanes<i32>; 2],
    /// The force of a unit gradient.
    pulls: Lanes<i32>,
}

impl Probes {
    /// For each shifted point, the first of its 4×4 cells and its phase along each axis.
    #[inline(always)]
    fn places(&self, shifts: &[Lanes<i32>; 2]) -> (Lanes<u32>, [Lanes<u32>; 2]) {
        let (mut cells, mut phases) = ([[0; LANES]; 2], [[0; LANES]; 2]);
        for axis in 0..2 {
            for lane in 0..LANES {
                let bits = u32::from(self.bits[lane]);
                let shift = shifts[axis][lane]
                    .wrapping_shl(CELL_BITS.saturating_sub(bits))
                    .wrapping_shr(bits.saturating_sub(CELL_BITS));
                let along = self.at[axis][lane].wrapping_add(shift) as u32;
                (cells[axis][lane], phases[axis][lane]) =
                    (along >> CELL_BITS, along >> (CELL_BITS - PHASE_BITS));
            }
        }
        let mut firsts = self.starts;
        for (lane, first) in firsts.iter_mut().enumerate() {
            *first = first
                .wrapping_add(cells[1][lane].wrapping_mul(self.strides[lane]))
                .wrapping_add(cells[0][lane]);
        }
        (firsts, phases)
    }
}

/// The blurred target around the points of one window.
#[derive(Debug, Default)]
pub(crate) struct Patches {
    values: Vec<i16>,
    fine: Pyramid,
    line: Vec<f32>,
    sums: Vec<f32>,
}

/// A point that needs a probe: its number, its site and its scale.
type Seeker = (usize, (i64, i64), usize);

/// The density whose classes `classes` pull, and what a tone of 1 means.
pub(crate) struct Pull<'a> {
    pub(crate) density: &'a dyn Density,
    pub(crate) classes: Range<usize>,
    pub(crate) density_per_tone: f64,
}

impl Patches {
    pub(crate) fn clear(&mut self) {
        self.values.clear();
    }

    /// Tabulates the target for `seekers`, whose positions have `bits` fractional bits, and sets
    /// their probes.
    pub(crate) fn add(
        &mut self,
        pull: &Pull<'_>,
        (scales, bits): (&[Scale], u32),
        coarse: &mut Pyramid,
        seekers: impl Iterator<Item = Seeker> + Clone,
        probes: &mut [Probes],
    ) -> Result<(), Error> {
        let mut numbers = BTreeMap::new();
        let mut patches: Vec<(usize, Rect)> = Vec::new();
        let mut recent = vec![((i64::MAX, 0), 0); scales.len()];
        for (point, (x, y), scale) in seekers.clone() {
            let cell = Rect::new(x, y, 1, 1).coarsened(scales[scale].level);
            let key = (cell.left >> PATCH_SHIFT, cell.top >> PATCH_SHIFT);
            if recent[scale].0 != key {
                let number = *numbers.entry((scale, key)).or_insert(patches.len());
                patches.extend((number == patches.len()).then_some((scale, cell)));
                recent[scale] = (key, number);
            }
            let number = recent[scale].1;
            patches[number].1 = patches[number].1.hull(&cell);
            probes[point / LANES].starts[point % LANES] = number as u32;
        }

        let mut wanted = [Rect::default(); Pyramid::DEPTH as usize + 1];
        for (scale, cells) in &mut patches {
            let Scale { level, roam, taps, .. } = &scales[*scale];
            *cells = cells.grown(i64::from(roam >> (bits + level)) + 3);
            wanted[*level as usize] =
                wanted[*level as usize].hull(&cells.grown(taps.len() as i64 / 2));
        }
        // Sites are read patch by patch: as a grid they would be the largest thing in memory.
        wanted[0] = Rect::default();
        coarse.build(pull.density, pull.classes.clone(), &wanted)?;

        let mut starts = Vec::with_capacity(patches.len());
        for &(scale, cells) in &patches {
            let scale = &scales[scale];
            if scale.level == 0 {
                wanted.fill(Rect::default());
                wanted[0] = cells.grown(scale.taps.len() as i64 / 2);
                self.fine.build(pull.density, pull.classes.clone(), &wanted)?;
            }
            let source = if scale.level == 0 { &self.fine } else { &*coarse }.level(scale.level);
            let gain = (pull.density_per_tone * scale.spacing * scale.spacing) as f32 * NOMINAL;
            starts.push(self.values.len() as u32);
            blur(
                source,
                cells,
                &scale.taps,
                gain,
                [&mut self.line, &mut self.sums],
                &mut self.values,
            );
        }

        for (point, (x, y), scale) in seekers {
            let (probes, lane) = (&mut probes[point / LANES], point % LANES);
            let (number, scale) = (probes.starts[lane] as usize, &scales[scale]);
            let cells = patches[number].1;
            let along = |site: i64, first: i64| {
                let centre =
                    (2 * (site - (first << scale.level)) + 1) << (CELL_BITS - 1 - scale.level);
                centre as i32 - (3 << (CELL_BITS - 1))
            };
            (probes.starts[lane], probes.strides[lane]) = (starts[number], cells.width() as u32);
            (probes.at[0][lane], probes.at[1][lane]) = (along(x, cells.left), along(y, cells.top));
            probes.bits[lane] = (bits + EXTRA_BITS + scale.level) as u8;
            probes.pulls[lane] = scale.pull as i32;
        }
        Ok(())
    }

    /// Four rows of four cells.
    #[inline(always)]
    fn cells(&self, first: u32, stride: u32) -> [[i16; 4]; 4] {
        let stride = stride as usize;
        let cells = &self.values[first as usize..first as usize + 3 * stride + 4];
        let row = |row: usize| {
            *cells[row * stride..].first_chunk().expect("the slice ends with the last row")
        };
        [row(0), row(1), row(2), row(3)]
    }

    /// The blurred target at each point's site, over the nominal density of its scale.
    pub(crate) fn fullness(&self, probes: &Probes) -> Lanes<f64> {
        let (firsts, [x, y]) = probes.places(&[[0; LANES]; 2]);
        std::array::from_fn(|lane| {
            let cells = self.cells(firsts[lane], probes.strides[lane]);
            f64::from(weigh(&cells, &spline(x[lane])[0], &spline(y[lane])[0]))
                / (f64::from(NOMINAL) * 4096.0)
        })
    }

    /// The pull on each shifted point, in units of a shift.
    #[inline(always)]
    pub(crate) fn forces(
        &self,
        isa: impl Isa,
        probes: &Probes,
        shifts: &[Lanes<i32>; 2],
    ) -> [Lanes<i32>; 2] {
        let (firsts, [x, y]) = probes.places(shifts);
        let mut gradients = [[0; 2]; LANES];
        for lane in 0..LANES {
            let cells = self.cells(firsts[lane], probes.strides[lane]);
            gradients[lane] = isa.gradient(&cells, spline(x[lane]), spline(y[lane]));
        }
        let mut forces = [[0; LANES]; 2];
        for (axis, forces) in forces.iter_mut().enumerate() {
            for lane in 0..LANES {
                let force = i64::from(gradients[lane][axis]) * i64::from(probes.pulls[lane]);
                forces[lane] = (force >> (12 + (NOMINAL as u32).ilog2())) as i32;
            }
        }
        forces
    }
}

#[inline(always)]
fn spline(phase: u32) -> &'static [[i16; 4]; 2] {
    &SPLINE[phase as usize % SPLINE.len()]
}

/// The separable weighted sum of 4×4 cells, with 12 fractional bits.
#[inline(always)]
pub(crate) fn weigh(cells: &[[i16; 4]; 4], across: &[i16; 4], down: &[i16; 4]) -> i32 {
    let mut sum = 0;
    for (row, &weight) in cells.iter().zip(down) {
        let mut line = 0;
        for (&cell, &weight) in row.iter().zip(across) {
            line += i32::from(cell) * i32::from(weight);
        }
        sum += (line >> 12) * i32::from(weight);
    }
    sum
}

/// Appends the `cells` of `source`, filtered along both axes and scaled, to `out`.
fn blur(
    source: &Grid,
    cells: Rect,
    taps: &[f32],
    gain: f32,
    [line, sums]: [&mut Vec<f32>; 2],
    out: &mut Vec<i16>,
) {
    let read = cells.grown(taps.len() as i64 / 2);
    let accumulate = |sums: &mut [f32], values: &[f32], tap: f32| {
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += tap * value);
    };
    for y in read.top..read.top + cells.height() as i64 {
        line.clear();
        line.resize(read.width(), 0.0);
        for (&tap, y) in taps.iter().zip(y..) {
            accumulate(line, source.row(y, read.left..read.right), tap);
        }
        sums.clear();
        sums.resize(cells.width(), 0.0);
        for (offset, &tap) in taps.iter().enumerate() {
            accumulate(sums, &line[offset..], tap);
        }
        // Adding 1.5·2²³ leaves the rounded value in the low bits, and vectorises.
        out.extend(
            sums.iter()
                .map(|sum| ((sum * gain).clamp(-FULLEST, FULLEST) + 12_582_912.0).to_bits() as i16),
        );
    }
}
