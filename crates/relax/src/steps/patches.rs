//! The blurred target, tabulated only around the points that use each grade, in patches that cover
//! all their roaming.

use std::collections::BTreeMap;

use bluegibbs_model::{Error, Pyramid, Rect, require};
use bluegibbs_pairs::{FORCE_BITS, LANES};

use super::grade::Grade;
use super::levels::Wanted;
use super::probes::Probes;
use super::pull::{Pull, blur};
use super::spline::TEXEL_BITS;

/// Points whose sites share a square of 2 to this power texels share a patch.
const PATCH_SHIFT: u32 = 5;

/// The blurred target around the points of one window.
#[derive(Debug, Default)]
pub(super) struct Patches {
    values: Vec<i16>,
    fine: Pyramid,
    scratch: [Vec<f32>; 2],
}

/// A point that needs a probe.
pub(super) struct Seeker {
    pub(super) number: usize,
    pub(super) site: (i64, i64),
    pub(super) grade: usize,
}

impl Patches {
    pub(super) fn clear(&mut self) {
        self.values.clear();
    }

    #[inline(always)]
    pub(super) fn values(&self) -> &[i16] {
        &self.values
    }

    /// Tabulates the target for `seekers`, and sets their probes.
    pub(super) fn add(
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
        self.values.reserve_exact(patches.iter().map(|(_, texels)| texels.area()).sum());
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
                &mut self.scratch,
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
            probes.bits[lane] = (bits + FORCE_BITS + grade.level) as u8;
            probes.pulls[lane] = grade.pull as i32;
        }
        Ok(())
    }
}
