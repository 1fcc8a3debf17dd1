//! The pull of a varying density.
//!
//! A point is pushed by its neighbours and pulled by the target, both seen through the same
//! kernel, so the two cancel where the points match the target. The blurred target is tabulated
//! only around the points that use each grade, in patches that cover all their roaming.

use std::collections::BTreeMap;

use bluegibbs_model::{Error, Grid, Pyramid, Rect, require};

use crate::grade::{EXTRA_BITS, Grade};
use crate::levels::{Levels, Wanted};
use crate::pairs::{Isa, LANES, Lanes};

/// Points whose sites share a square of 2 to this power texels share a patch.
const PATCH_SHIFT: u32 = 5;

/// How the nominal density of a grade is stored.
pub(crate) const NOMINAL: f32 = 2048.0;

/// Stored values saturate here, so that a weighted row of them still fits 16 bits.
const FULLEST: f32 = 32000.0;

/// The fractional bits of a position within a patch.
pub(crate) const TEXEL_BITS: u32 = 16;

/// Positions within a texel are told apart to this many bits.
pub(crate) const PHASE_BITS: u32 = 7;

/// The weights of four texels in the cubic B-spline and in its derivative, out of 2¹², by phase.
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

/// Where each point of a block reads its patch. Spare lanes read the first texels, to no effect.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Probes {
    starts: Lanes<u32>,
    strides: Lanes<u32>,
    /// A shift is in texels after this many bits are taken off its product with 2¹⁶.
    bits: Lanes<u8>,
    /// The point's site, in texels from the first that the spline starts at.
    at: [Lanes<i32>; 2],
    /// The force of a unit gradient.
    pulls: Lanes<i32>,
}

impl Probes {
    /// For each shifted point, the first of its 4×4 texels and its phase along each axis.
    #[inline(always)]
    fn places(&self, shifts: &[Lanes<i32>; 2]) -> (Lanes<u32>, [Lanes<u32>; 2]) {
        let (mut texels, mut phases) = ([[0; LANES]; 2], [[0; LANES]; 2]);
        for axis in 0..2 {
            for lane in 0..LANES {
                let bits = u32::from(self.bits[lane]);
                let shift = shifts[axis][lane]
                    .wrapping_shl(TEXEL_BITS.saturating_sub(bits))
                    .wrapping_shr(bits.saturating_sub(TEXEL_BITS));
                let along = self.at[axis][lane].wrapping_add(shift) as u32;
                (texels[axis][lane], phases[axis][lane]) =
                    (along >> TEXEL_BITS, along >> (TEXEL_BITS - PHASE_BITS));
            }
        }
        let mut firsts = self.starts;
        for (lane, first) in firsts.iter_mut().enumerate() {
            *first = first
                .wrapping_add(texels[1][lane].wrapping_mul(self.strides[lane]))
                .wrapping_add(texels[0][lane]);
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

/// A point that needs a probe.
pub(crate) struct Seeker {
    pub(crate) number: usize,
    pub(crate) site: (i64, i64),
    pub(crate) grade: usize,
}

/// The target that pulls, and what a tone of 1 means.
pub(crate) struct Pull<'a> {
    pub(crate) levels: Levels<'a>,
    pub(crate) density_per_tone: f64,
    pub(crate) grades: &'a [Grade],
    /// The fractional bits of a position.
    pub(crate) bits: u32,
}

impl Pull<'_> {
    /// The texels that a point of `grade` can read, however it roams from one of `texels`.
    pub(crate) fn roamed(&self, grade: &Grade, texels: Rect) -> Rect {
        texels.grown(i64::from(grade.roam >> (self.bits + grade.level)) + 3)
    }

    /// What turns a tone into a stored value.
    pub(crate) fn gain(&self, grade: &Grade) -> f32 {
        (self.density_per_tone * grade.spacing * grade.spacing) as f32 * NOMINAL
    }
}

impl Patches {
    pub(crate) fn clear(&mut self) {
        self.values.clear();
    }

    /// Tabulates the target for `seekers`, and sets their probes.
    pub(crate) fn add(
        &mut self,
        pull: &Pull<'_>,
        broad: &mut Pyramid,
        seekers: impl Iterator<Item = Seeker> + Clone,
        probes: &mut [Probes],
    ) -> Result<(), Error> {
        let Pull { grades, bits, .. } = *pull;
        let mut numbers = BTreeMap::new();
        let mut patches: Vec<(usize, Rect)> = Vec::new();
        let mut recent = vec![((i64::MAX, 0), 0); grades.len()];
        for Seeker { number: point, site: (x, y), grade } in seekers.clone() {
            let texel = Rect::new(x, y, 1, 1).coarsened(grades[grade].level);
            let key = (texel.left >> PATCH_SHIFT, texel.top >> PATCH_SHIFT);
            if recent[grade].0 != key {
                let number = *numbers.entry((grade, key)).or_insert(patches.len());
                patches.extend((number == patches.len()).then_some((grade, texel)));
                recent[grade] = (key, number);
            }
            let number = recent[grade].1;
            patches[number].1 = patches[number].1.hull(&texel);
            probes[point / LANES].starts[point % LANES] = number as u32;
        }

        let mut wanted = Wanted::default();
        for (grade, texels) in &mut patches {
            let Grade { level, taps, .. } = &grades[*grade];
            *texels = pull.roamed(&grades[*grade], *texels);
            wanted[*level as usize] =
                wanted[*level as usize].hull(&texels.grown(taps.len() as i64 / 2));
        }
        pull.levels.build_broad(&wanted, broad)?;

        let mut starts = Vec::with_capacity(patches.len());
        for &(grade, texels) in &patches {
            let grade = &grades[grade];
            let is_broad = pull.levels.is_broad(grade.level);
            if !is_broad {
                let read = texels.grown(grade.taps.len() as i64 / 2);
                pull.levels.build(grade.level, read, &mut self.fine)?;
            }
            let source = pull.levels.grid(grade.level, if is_broad { broad } else { &self.fine });
            starts.push(self.values.len() as u32);
            blur(
                source,
                texels,
                &grade.taps,
                pull.gain(grade),
                [&mut self.line, &mut self.sums],
                &mut self.values,
            );
        }
        let (stored, advice) = (self.values.len(), "below 2^32 (use a smaller tile)");
        require(u32::try_from(stored).is_ok(), "the size of a tile's target", stored, advice)?;

        for Seeker { number: point, site: (x, y), grade } in seekers {
            let (probes, lane) = (&mut probes[point / LANES], point % LANES);
            let (number, grade) = (probes.starts[lane] as usize, &grades[grade]);
            let texels = patches[number].1;
            let along = |site: i64, first: i64| {
                let centre =
                    (2 * (site - (first << grade.level)) + 1) << (TEXEL_BITS - 1 - grade.level);
                centre as i32 - (3 << (TEXEL_BITS - 1))
            };
            (probes.starts[lane], probes.strides[lane]) = (starts[number], texels.width() as u32);
            (probes.at[0][lane], probes.at[1][lane]) =
                (along(x, texels.left), along(y, texels.top));
            probes.bits[lane] = (bits + EXTRA_BITS + grade.level) as u8;
            probes.pulls[lane] = grade.pull as i32;
        }
        Ok(())
    }

    /// Four rows of four texels.
    #[inline(always)]
    fn texels(&self, first: u32, stride: u32) -> [[i16; 4]; 4] {
        let stride = stride as usize;
        let texels = &self.values[first as usize..first as usize + 3 * stride + 4];
        let row = |row: usize| {
            *texels[row * stride..].first_chunk().expect("the slice ends with the last row")
        };
        [row(0), row(1), row(2), row(3)]
    }

    /// The blurred target at each point's site, over the nominal density of its grade.
    pub(crate) fn fullness(&self, probes: &Probes) -> Lanes<f64> {
        let (firsts, [x, y]) = probes.places(&[[0; LANES]; 2]);
        std::array::from_fn(|lane| {
            let texels = self.texels(firsts[lane], probes.strides[lane]);
            f64::from(weigh(&texels, &spline(x[lane])[0], &spline(y[lane])[0]))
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
            let texels = self.texels(firsts[lane], probes.strides[lane]);
            gradients[lane] = isa.gradient(&texels, spline(x[lane]), spline(y[lane]));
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
pub(crate) fn spline(phase: u32) -> &'static [[i16; 4]; 2] {
    &SPLINE[phase as usize % SPLINE.len()]
}

/// The separable weighted sum of 4×4 texels, with 12 fractional bits.
#[inline(always)]
pub(crate) fn weigh(texels: &[[i16; 4]; 4], across: &[i16; 4], down: &[i16; 4]) -> i32 {
    let mut sum = 0;
    for (row, &weight) in texels.iter().zip(down) {
        let mut line = 0;
        for (&texel, &weight) in row.iter().zip(across) {
            line += i32::from(texel) * i32::from(weight);
        }
        sum += (line >> 12) * i32::from(weight);
    }
    sum
}

/// Appends the `texels` of `source`, filtered along both axes and scaled, to `out`.
pub(crate) fn blur(
    source: &Grid,
    texels: Rect,
    taps: &[f32],
    gain: f32,
    [line, sums]: [&mut Vec<f32>; 2],
    out: &mut Vec<i16>,
) {
    let read = texels.grown(taps.len() as i64 / 2);
    let accumulate = |sums: &mut [f32], values: &[f32], tap: f32| {
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += tap * value);
    };
    for y in read.top..read.top + texels.height() as i64 {
        line.clear();
        line.resize(read.width(), 0.0);
        for (&tap, y) in taps.iter().zip(y..) {
            accumulate(line, source.row(y, read.left..read.right), tap);
        }
        sums.clear();
        sums.resize(texels.width(), 0.0);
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
