//! A varying density as one point sees it, computed for that point alone.

use std::ops::Range;

use bluegibbs_model::{Density, Error, Pyramid, Rect};
use bluegibbs_pairs::FORCE_BITS;

use crate::steps::blur::blur;
use crate::steps::choice::Choice;
use crate::steps::chooser::Chooser;
use crate::steps::force::Force;
use crate::steps::gauge::Reading;
use crate::steps::grade::{Grade, NOMINAL};
use crate::steps::relaxer::Relaxer;
use crate::steps::spline::{PHASE_BITS, SLOPE, TEXEL_BITS, VALUE, spline};

/// The grade at a site, for some classes of a target, from every level in turn.
pub(super) fn choice(
    relaxer: &Relaxer,
    (density, classes): (&dyn Density, Range<usize>),
    (x, y): (i64, i64),
) -> Result<Choice, Error> {
    let (mut chooser, site) = (Chooser::new(relaxer, density, classes), Rect::new(x, y, 1, 1));
    let Some(gauge) = &chooser.gauge else { return Ok(chooser.by_area(site)?((x, y))) };
    let mut reading = Reading::default();
    for level in (1..=Pyramid::DEPTH).rev() {
        let grid = chooser.levels.piece(level, site.coarsened(level).grown(1))?;
        if let Some(choice) = gauge.read(&mut reading, level, gauge.fill(level, grid, (x, y))) {
            return Ok(choice);
        }
    }
    unreachable!("level 1 always decides")
}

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
    pub(super) fn of(
        relaxer: &'a Relaxer,
        force: Force,
        ((x, y), class): ((i64, i64), u8),
        density: &dyn Density,
    ) -> Result<Self, Error> {
        let felt = force.groups(relaxer.classes).find(|group| group.contains(&class.into()));
        let felt = felt.expect("the class has been checked");
        let choice = choice(relaxer, (density, felt.clone()), (x, y))?;
        let grade = &relaxer.grades[usize::from(choice.grade + force.widening())];
        let texels = Rect::new(x, y, 1, 1).coarsened(grade.level).grown(grade.margin);
        let (mut levels, mut values) = (Chooser::new(relaxer, density, felt).levels, Vec::new());
        blur(levels.piece(grade.level, grade.blurred_from(texels))?, texels, grade, &mut values);
        let corner = texels.refined(grade.level);
        let site = [x - corner.left, y - corner.top];
        Ok(Self { grade, choice, bits: relaxer.bits, site, width: texels.width(), values })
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
