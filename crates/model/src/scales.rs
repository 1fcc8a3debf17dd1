//! How the interaction's scale follows the density, and its quantisation into levels.

use crate::{Error, kernel::check_scale, require};

/// The default σ in units of the mean spacing 1/√ρ, which makes σ = 6 at ρ = 0.015.
pub const SCALE_PER_SPACING: f64 = 0.734_846_922_834_953_5;

/// Levels per doubling of σ, where 256 levels allow it.
const LEVELS_PER_OCTAVE: f64 = 64.0;

/// The adaptive scale `σ(ρ) = min(c/√ρ, σ_max)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScaleLaw {
    per_spacing: f64,
    cap: f64,
}

impl ScaleLaw {
    /// The law with the constant `c` and the cap σ_max.
    pub fn new(per_spacing: f64, cap: f64) -> Result<Self, Error> {
        let valid = per_spacing > 0.0 && per_spacing.is_finite();
        require(valid, "the scale per spacing", per_spacing, "positive")?;
        check_scale(cap)?;
        Ok(Self { per_spacing, cap })
    }

    /// The law that gives the scale `smallest` to the density `densest`.
    pub fn anchored(smallest: f64, densest: f64, cap: f64) -> Result<Self, Error> {
        check_scale(smallest)?;
        require(smallest <= cap, "σ_max", cap, format_args!("at least σ_min = {smallest}"))?;
        Self::new(smallest * libm::sqrt(densest), cap)
    }

    /// σ at a density in points per site.
    pub fn scale(&self, density: f64) -> f64 {
        (self.per_spacing / libm::sqrt(density)).min(self.cap)
    }

    /// The constant `c`.
    pub fn per_spacing(&self) -> f64 {
        self.per_spacing
    }

    /// σ_max.
    pub fn cap(&self) -> f64 {
        self.cap
    }

    /// The density below which the cap applies.
    pub fn capped_below(&self) -> f64 {
        let ratio = self.per_spacing / self.cap;
        ratio * ratio
    }
}

/// The scales that sites may have: up to 256 levels in geometric steps, smallest first.
///
/// The kernel grows with σ, so the symmetric weight `min(k_i, k_j)` of two sites is the kernel
/// at the lower of their levels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scales {
    smallest: f64,
    largest: f64,
    levels: usize,
}

impl Scales {
    /// One scale for every site.
    pub fn uniform(scale: f64) -> Result<Self, Error> {
        Self::spanning(scale, scale)
    }

    /// Levels from σ_min to σ_max.
    pub fn spanning(smallest: f64, largest: f64) -> Result<Self, Error> {
        check_scale(smallest)?;
        check_scale(largest)?;
        require(smallest <= largest, "σ_max", largest, format_args!("at least {smallest}"))?;
        let steps = libm::ceil(libm::log2(largest / smallest) * LEVELS_PER_OCTAVE);
        Ok(Self { smallest, largest, levels: (steps as usize + 1).min(256) })
    }

    /// The number of levels.
    pub fn levels(&self) -> usize {
        self.levels
    }

    /// σ_max.
    pub fn largest(&self) -> f64 {
        self.largest
    }

    /// σ at a level.
    pub fn scale(&self, level: u8) -> f64 {
        let steps = self.levels - 1;
        if usize::from(level) >= steps {
            return self.largest;
        }
        self.smallest * libm::pow(self.largest / self.smallest, f64::from(level) / steps as f64)
    }

    /// The level nearest to σ.
    pub fn level(&self, scale: f64) -> u8 {
        if self.levels == 1 {
            return 0;
        }
        let position = libm::log(scale / self.smallest) / libm::log(self.largest / self.smallest);
        libm::round(position.clamp(0.0, 1.0) * (self.levels - 1) as f64) as u8
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn the_scale_follows_the_spacing_up_to_the_cap() {
        let law = ScaleLaw::anchored(2.0, 0.1, 10.0).unwrap();
        assert_relative_eq!(law.scale(0.1), 2.0);
        assert_relative_eq!(law.scale(0.025), 4.0);
        assert_eq!(law.scale(0.001), 10.0);
        assert_eq!(law.scale(0.0), 10.0);
        assert_relative_eq!(SCALE_PER_SPACING / 0.015f64.sqrt(), 6.0);
    }

    #[test]
    fn levels_round_trip_and_are_fine() {
        let scales = Scales::spanning(1.5, 32.0).unwrap();
        for level in 0..=255 {
            assert_eq!(scales.level(scales.scale(level)), level);
        }
        assert!(scales.scale(1) / scales.scale(0) < 1.013);
    }
}
