//! From a target density to activities and scale levels: the local density approximation.

use crate::units::{self, FORBIDDEN};
use crate::{
    Density, Error, FULL_TONE, Fields, Pyramid, ScaleLaw, Scales, Smoothing, Window, refill,
    require,
};

/// Tones index the tables by their exponent and this many bits of their mantissa.
const MANTISSA_BITS: u32 = 6;

/// The smallest tone that the tables tell apart.
const FAINTEST: f32 = 1.0 / 256.0;

/// Octaves of tone from [`FAINTEST`] to the sum of the most classes.
const OCTAVES: usize = 30;

/// Turns tones into [`Fields`].
///
/// A site's scale and the bulk of its activity come from the density around it. The rest of the
/// activity is the logarithm of the site's own density over that, which steers points onto detail
/// finer than their spacing without disturbing how many there are.
#[derive(Clone, Debug)]
pub struct FieldMap {
    density_per_tone: f64,
    smoothing: Option<Smoothing>,
    starts_empty: bool,
    capped_below: f64,
    scales: Scales,
    bases: Vec<i32>,
    levels: Vec<u8>,
    logarithms: Vec<i32>,
    /// For each class and surrounding tone: the activity less the base and the tone's logarithm.
    excesses: Vec<Vec<i32>>,
}

/// Working memory for [`FieldMap::fill`], reused between windows.
#[derive(Clone, Debug, Default)]
pub struct FieldScratch {
    pyramid: Pyramid,
    lines: [Vec<f32>; 2],
    entries: Vec<u16>,
}

impl FieldMap {
    /// A map where [`FULL_TONE`] asks for `full_density` points per site.
    ///
    /// `activity(class, ρ)` is the α that gives a homogeneous total density ρ at the scale
    /// `law.scale(ρ)`, less the logarithm of that class's share. `densest` is the largest ρ that
    /// it knows.
    pub fn new(
        classes: usize,
        full_density: f64,
        densest: f64,
        law: ScaleLaw,
        activity: impl Fn(usize, f64) -> f64,
    ) -> Result<Self, Error> {
        for (name, density) in
            [("the full density", full_density), ("the largest density", densest)]
        {
            require(density > 0.0 && density <= 4096.0, name, density, "positive")?;
        }
        let scales = Scales::spanning(law.scale(densest), law.cap())?;
        let density_per_tone = full_density / f64::from(FULL_TONE);
        let tones: Vec<f64> = (0..OCTAVES << MANTISSA_BITS).map(tone_of).collect();
        let densities = || tones.iter().map(|tone| (tone * density_per_tone).min(densest));
        let logarithms: Vec<i32> = tones.iter().map(|&t| units::activity(libm::log(t))).collect();
        let (mut bases, mut excesses) = (Vec::new(), Vec::new());
        for class in 0..classes {
            let at = |density| units::activity(activity(class, density).clamp(-160.0, 160.0));
            let base = at(densest.min(full_density));
            excesses
                .push(densities().zip(&logarithms).map(|(d, log)| at(d) - base - log).collect());
            bases.push(base);
        }
        let levels = densities().map(|density| scales.level(law.scale(density))).collect();
        Ok(Self {
            density_per_tone,
            smoothing: None,
            starts_empty: false,
            capped_below: law.capped_below(),
            scales,
            bases,
            levels,
            logarithms,
            excesses,
        })
    }

    /// Takes the surrounding density over squares that hold about this many points. With 0,
    /// the default, every site is its own surroundings, as in the paper.
    pub fn with_smoothing(self, points: f64) -> Result<Self, Error> {
        require((0.0..=64.0).contains(&points), "the smoothing", points, "from 0 to 64 points")?;
        let smoothing = Smoothing::new(points, self.density_per_tone, self.capped_below);
        Ok(Self { smoothing: (points > 0.0).then_some(smoothing), ..self })
    }

    /// Sets whether the deepest layer is empty, and not independent points at the target density.
    #[must_use]
    pub fn with_empty_start(self, starts_empty: bool) -> Self {
        Self { starts_empty, ..self }
    }

    /// The scales that the levels stand for; the [`Rule`](crate::Rule) must use these.
    pub fn scales(&self) -> Scales {
        self.scales
    }

    /// The points per site that a tone of 1 asks for.
    pub fn density_per_tone(&self) -> f64 {
        self.density_per_tone
    }

    /// The scale level of a site whose surroundings have this density.
    pub fn level(&self, density: f64) -> u8 {
        self.levels[entry((density / self.density_per_tone) as f32)]
    }

    /// Computes the fields of a window. On a torus, `density` must repeat with it.
    pub fn fill(
        &self,
        density: &dyn Density,
        window: &Window,
        scratch: &mut FieldScratch,
        fields: &mut Fields,
    ) -> Result<(), Error> {
        let (rect, classes) = (window.rect(), self.bases.len());
        let (width, area) = (rect.width(), rect.area());
        fields.bases.clone_from(&self.bases);
        let start = if self.starts_empty { 0.0 } else { self.density_per_tone };
        fields.starts = vec![(start * (1u64 << 48) as f64) as u64; classes];
        refill(&mut fields.levels, area, 0);
        refill(&mut fields.offsets, classes * area, 0);
        refill(&mut fields.tones, classes * area, 0);
        for (class, tones) in fields.tones.chunks_mut(area).enumerate() {
            density.read(class, rect, tones)?;
        }
        if let Some(smoothing) = self.smoothing {
            Pyramid::check_period(window.domain())?;
            scratch.pyramid.build(density, 0..classes, &smoothing.cells(rect))?;
            scratch.pyramid.smooth(&smoothing, rect);
        }

        let FieldScratch { pyramid, lines, entries } = scratch;
        for (row, y) in (rect.top..rect.bottom).enumerate() {
            let around = if self.smoothing.is_some() {
                pyramid.level(1).enlarged_row(y, rect.left..rect.right, lines)
            } else {
                let sum = |x| {
                    (0..classes)
                        .map(|c| f32::from(fields.tones[c * area + row * width + x]))
                        .sum::<f32>()
                };
                lines[0].clear();
                lines[0].extend((0..width).map(sum));
                &lines[0]
            };
            entries.clear();
            entries.extend(around.iter().map(|&tone| entry(tone) as u16));
            for (level, &around) in fields.levels[row * width..].iter_mut().zip(&*entries) {
                *level = self.levels[usize::from(around)];
            }
            for (class, excesses) in self.excesses.iter().enumerate() {
                let start = class * area + row * width;
                let sites = fields.offsets[start..].iter_mut().zip(&fields.tones[start..]);
                for ((offset, &tone), &around) in sites.zip(&*entries) {
                    let sum =
                        excesses[usize::from(around)] + self.logarithms[entry(f32::from(tone))];
                    *offset = if tone == 0 { FORBIDDEN } else { sum.clamp(-32767, 32767) as i16 };
                }
            }
        }
        Ok(())
    }
}

#[inline]
fn entry(tone: f32) -> usize {
    let steps = (tone.max(FAINTEST).to_bits() - FAINTEST.to_bits()) >> (23 - MANTISSA_BITS);
    (steps as usize).min((OCTAVES << MANTISSA_BITS) - 1)
}

/// The middle of the tones that have this entry.
fn tone_of(entry: usize) -> f64 {
    f32::from_bits(FAINTEST.to_bits() + ((2 * entry as u32 + 1) << (22 - MANTISSA_BITS))).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Boundary, Domain, Rect, SCALE_PER_SPACING};

    fn fields(density: &dyn Density, rect: Rect, smoothing: f64) -> (FieldMap, Fields) {
        let law = ScaleLaw::new(SCALE_PER_SPACING, 32.0).unwrap();
        let map = FieldMap::new(1, 0.1, 0.1, law, |_, density| 10.0 + 2.0 * density.ln()).unwrap();
        let map = map.with_smoothing(smoothing).unwrap();
        let window = Domain::new(rect, Boundary::Plane).unwrap().whole().unwrap();
        let mut fields = Fields::default();
        map.fill(density, &window, &mut FieldScratch::default(), &mut fields).unwrap();
        (map, fields)
    }

    #[test]
    fn a_flat_tone_gets_the_homogeneous_values() {
        for smoothing in [0.0, 1.0] {
            let (map, fields) = fields(&|_, _, _| 6554, Rect::new(-3, 5, 9, 4), smoothing);
            let activity = f64::from(fields.base(0) + i32::from(fields.offset(0, 7))) / 1024.0;
            assert!((activity - (10.0 + 2.0 * 0.01f64.ln())).abs() < 0.02);
            assert!((map.scales().scale(fields.level(7)) / 7.348 - 1.0).abs() < 0.01);
            assert_eq!(fields.starting_coins(0, 6554), 655);
        }
    }

    #[test]
    fn overlapping_windows_agree_and_blank_sites_are_forbidden() {
        let density =
            |_, x: i64, y: i64| if x % 7 == 0 { 0 } else { ((x * x + 31 * y) & 8191) as u16 + 1 };
        let (large, small) = (Rect::new(-70, -41, 150, 99), Rect::new(-13, 2, 31, 17));
        let (whole, part) = (fields(&density, large, 1.0).1, fields(&density, small, 1.0).1);
        for (x, y) in small.sites() {
            let (there, here) = (large.index(x, y), small.index(x, y));
            assert_eq!(whole.level(there), part.level(here));
            assert_eq!(whole.offset(0, there), part.offset(0, here));
            assert_eq!(part.allows(here), x % 7 != 0);
        }
    }
}
