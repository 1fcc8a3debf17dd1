//! The pull of a varying density. A point is pushed by its neighbours and pulled by the target, both
//! through the same kernel, so the two cancel where the points match the target.

use std::collections::BTreeMap;

use bluegibbs_model::{Error, Rect, refill, require};
use bluegibbs_pairs::{FORCE_BITS, LANES, Lanes, Vectors};

use super::block::Block;
use super::blur::blur;
use super::levels::{Levels, Wanted};
use super::probes::Probes;
use super::relaxer::Relaxer;
use super::spline::TEXEL_BITS;

/// Points whose sites share a square of 2 to this power texels share a patch.
const PATCH_SHIFT: u32 = 5;

/// The blurred target, tabulated only around the points that use each grade, in patches that cover
/// all their roaming; and where each block reads it.
#[derive(Debug, Default)]
pub(super) struct Patches {
    pub(super) values: Vec<i16>,
    pub(super) probes: Vec<Probes>,
}

impl Patches {
    /// Starts again, for this many slots.
    pub(super) fn reset(&mut self, slots: usize) {
        self.values.clear();
        refill(&mut self.probes, slots.div_ceil(LANES), Probes::default());
    }

    /// The pull on one of the `blocks`. Those that come next fetch what they will need.
    #[inline(always)]
    pub(super) fn pulls(&self, index: usize, blocks: &[Block]) -> [Lanes<i32>; 2] {
        let Some(probes) = self.probes.get(index) else { return [[0; LANES]; 2] };
        Vectors::prefetch(&self.probes, index + Vectors::AHEAD);
        if let Some(next) = self.probes.get(index + 1) {
            next.prefetch(&self.values, &blocks[index + 1].shifts);
        }
        probes.pulls(&self.values, &blocks[index].shifts)
    }

    /// Tabulates the target for some points, each with its slot, its site and its grade.
    pub(super) fn add(
        &mut self,
        Relaxer { grades, bits, .. }: &Relaxer,
        levels: &mut Levels<'_>,
        seekers: impl Iterator<Item = (usize, (i64, i64), usize)> + Clone,
    ) -> Result<(), Error> {
        let Self { values, probes } = self;
        let (mut numbers, mut patches) = (BTreeMap::new(), Vec::<(usize, Rect)>::new());
        let mut recent = vec![((i64::MAX, 0), 0); grades.len()];
        for (point, (x, y), grade) in seekers.clone() {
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

        let (mut wanted, mut starts) = (Wanted::default(), Vec::new());
        for (grade, texels) in &mut patches {
            let (grade, wanted) = (&grades[*grade], &mut wanted[grades[*grade].level as usize]);
            *texels = texels.grown(grade.margin);
            *wanted = wanted.hull(&grade.blurred_from(*texels));
        }
        levels.build_broad(&wanted)?;
        values.reserve_exact(patches.iter().map(|(_, texels)| texels.area()).sum());
        for (grade, texels) in patches.iter().map(|&(grade, texels)| (&grades[grade], texels)) {
            let source = match grade.level > levels.coarseness {
                true => levels.broad(grade.level),
                false => levels.piece(grade.level, grade.blurred_from(texels))?,
            };
            starts.push(values.len() as u32);
            blur(source, texels, grade, values);
        }
        let (stored, advice) = (values.len(), "below 2^32 (use a smaller tile)");
        require(u32::try_from(stored).is_ok(), "the size of a tile's target", stored, advice)?;

        for (point, (x, y), grade) in seekers {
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
