//! The generalised Gaussian pair potential.

use crate::{Error, require};

/// The weight `exp(−(r/σ)^p)` of two points `r` sites apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kernel {
    scale: f64,
    hardness: f64,
}

impl Kernel {
    /// A kernel of the given scale (σ, in sites) and hardness (p).
    pub fn new(scale: f64, hardness: f64) -> Result<Self, Error> {
        check_scale(scale)?;
        check_hardness(hardness)?;
        Ok(Self { scale, hardness })
    }

    /// σ, in sites.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// p.
    pub fn hardness(&self) -> f64 {
        self.hardness
    }

    /// The weight at a distance in sites.
    pub fn weight(&self, distance: f64) -> f64 {
        libm::exp(-libm::pow(distance / self.scale, self.hardness))
    }

    /// The distance at which the weight has fallen to `weight`.
    pub fn distance_of(&self, weight: f64) -> f64 {
        self.scale * libm::pow(-libm::log(weight), 1.0 / self.hardness)
    }

    /// An upper bound on the summed weight of all lattice offsets farther than `radius`.
    ///
    /// Nearby offsets are summed one by one. Beyond them, the square ring at Chebyshev distance
    /// `n` has `8n` offsets, none nearer than `n`, and the rings are bounded in growing batches.
    pub fn tail_mass(&self, radius: f64) -> f64 {
        let summed = (self.distance_of(1e-18).min(1500.0).max(radius) + 1.0) as i64;
        let mut mass = 0.0;
        for y in 1..=summed {
            for x in 0..=y {
                let distance = libm::sqrt((x * x + y * y) as f64);
                let copies = if x == 0 || x == y { 4.0 } else { 8.0 };
                if distance > radius {
                    mass += copies * self.weight(distance);
                }
            }
        }
        let mut ring = (summed + 1) as f64;
        while self.weight(ring) > 0.0 {
            let batch = libm::ceil(ring / 64.0);
            mass += 8.0 * (ring + batch) * batch * self.weight(ring);
            ring += batch;
        }
        mass
    }
}

pub(crate) fn check_scale(scale: f64) -> Result<(), Error> {
    require((1e-3..=1e3).contains(&scale), "the scale σ", scale, "from 0.001 to 1000 sites")
}

pub(crate) fn check_hardness(hardness: f64) -> Result<(), Error> {
    require((0.25..=1e3).contains(&hardness), "the hardness p", hardness, "from 0.25 to 1000")
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use std::f64::consts::PI;

    #[test]
    fn the_whole_mass_of_a_gaussian_is_its_integral_less_the_origin() {
        let kernel = Kernel::new(5.0, 2.0).unwrap();
        assert_relative_eq!(kernel.tail_mass(0.0), PI * 25.0 - 1.0, max_relative = 1e-9);
    }

    #[test]
    fn a_heavy_tail_is_bounded_from_above() {
        // The plane integral of exp(−√(r/σ)) is 24πσ².
        let integral = 24.0 * PI * 400.0;
        let bound = Kernel::new(20.0, 0.5).unwrap().tail_mass(0.0);
        assert!((integral - 1.0..1.1 * integral).contains(&bound), "{bound}");
    }

    #[test]
    fn nonsense_is_refused() {
        for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
            assert!(Kernel::new(bad, 2.0).is_err());
            assert!(Kernel::new(2.0, bad).is_err());
        }
    }
}
