//! A varying density as one point sees it, computed for that point alone.

use bluegibbs_model::{Density, Error, Pyramid, Rect};
use bluegibbs_pairs::FORCE_BITS;

use crate::steps::choice::Choice;
use crate::steps::force::Force;
use crate::steps::grade::Grade;
use crate::steps::pull::{NOMINAL, blur};
use crate::steps::relaxer::Relaxer;
use crate::steps::spline::{PHASE_BITS, SLOPE, TEXEL_BITS, VALUE, spline};

/// A point's grade, and the target blurred for that grade wherever the point may go.
pub(super) struct Surroundings<'a> {
    pub(super) grade: &'a Grade,
    pub(super) choice: Choice,
    bits: u32,
    /// The point's site, from the corner of the values.
    site: [i64; 2],
    width: usize,
    values: Vec<i16>,
}

impl<'a> Surroundings<'a> {
    /// `None` where the density is even.
    pub(super) fn of(
        relaxer: &'a Relaxer,
        force: Force,
        (x, y): (i64, i64),
        class: u8,
        target: Option<&dyn Density>,
    ) -> Result<Option<Self>, Error> {
        let Some((adaptive, density)) = relaxer.adaptive.as_ref().zip(target) else {
            return Ok(None);
        };
        let felt = force.groups(relaxer.classes).find(|group| group.contains(&class.into()));
        let pull = relaxer.pull(adaptive, density, felt.expect("the class has been checked"));
        let choice = adaptive.chooser.of_one(&pull.levels, (x, y))?;
        let grade = &relaxer.grades[usize::from(choice.grade + force.widening())];

        let texels = pull.roamed(grade, Rect::new(x, y, 1, 1).coarsened(grade.level));
        let mut pyramid = Pyramid::default();
        pull.levels.build(grade.level, texels.grown(grade.taps.len() as i64 / 2), &mut pyramid)?;
        let (source, mut values) = (pull.levels.grid(grade.level, &pyramid), Vec::new());
        blur(source, texels, &grade.taps, pull.gain(grade), &mut Default::default(), &mut values);
        let corner = texels.refined(grade.level);
        let site = [x - corner.left, y - corner.top];
        Ok(Some(Self { grade, choice, bits: relaxer.bits, site, width: texels.width(), values }))
    }

    /// The target at the site, over the density that the grade is made for.
    pub(super) fn fullness(&self) -> f64 {
        self.spline_at([0; 2], [VALUE; 2]) as f64 / (f64::from(NOMINAL) * 4096.0)
    }

    /// The force of the target on the shifted point.
    pub(super) fn pull(&self, shift: [i64; 2]) -> [i64; 2] {
        [[SLOPE, VALUE], [VALUE, SLOPE]].map(|rows| {
            (self.spline_at(shift, rows) * self.grade.pull as i64)
                >> (12 + (NOMINAL as u32).ilog2())
        })
    }

    /// The cubic B-spline over the values, or its slope along an axis, with 12 fractional bits.
    fn spline_at(&self, shift: [i64; 2], rows: [usize; 2]) -> i64 {
        let level = self.grade.level;
        let [(left, across), (top, down)] = [0, 1].map(|axis| {
            let centre = ((2 * self.site[axis] + 1) << (TEXEL_BITS - 1)) >> level;
            let shifted =
                centre + ((shift[axis] << TEXEL_BITS) >> (self.bits + FORCE_BITS + level));
            // The first of four texels starts a texel and a half before the point.
            let first = shifted - (3 << (TEXEL_BITS - 1));
            let weights = spline((first >> (TEXEL_BITS - PHASE_BITS)) as u32)[rows[axis]];
            ((first >> TEXEL_BITS) as usize, weights.map(i64::from))
        });
        let value = |x: usize, y: usize| i64::from(self.values[(top + y) * self.width + left + x]);
        let line = |y| (0..4).map(|x| across[x] * value(x, y)).sum::<i64>() >> 12;
        (0..4).map(|y| down[y] * line(y)).sum()
    }
}
