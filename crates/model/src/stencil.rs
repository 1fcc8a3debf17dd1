//! The spatial truncation: which offsets interact.

use crate::{Error, Kernel, require};

/// The largest radius of a stencil, in sites.
const MAX_RADIUS: f64 = 512.0;

/// Where a kernel is cut off.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Truncation {
    /// Keep the offsets whose weight exceeds this ε.
    Threshold(f64),
    /// Keep the offsets up to this Euclidean distance R.
    Radius(f64),
}

impl Default for Truncation {
    fn default() -> Self {
        Self::Threshold(1e-6)
    }
}

impl Truncation {
    pub(crate) fn check(self) -> Result<(), Error> {
        match self {
            Self::Threshold(e) => {
                require(e > 0.0 && e < 1.0, "the threshold ε", e, "between 0 and 1")
            }
            Self::Radius(r) => require(
                (1.0..=MAX_RADIUS).contains(&r),
                "the radius R",
                r,
                format_args!("from 1 to {MAX_RADIUS} sites"),
            ),
        }
    }

    /// The largest squared distance that is kept.
    pub(crate) fn squared_radius(self, kernel: Kernel) -> Result<u32, Error> {
        self.check()?;
        let radius = match self {
            Self::Threshold(epsilon) => kernel.distance_of(epsilon),
            Self::Radius(radius) => radius,
        };
        require(
            radius <= MAX_RADIUS,
            "the stencil's radius",
            format_args!("{radius:.0}"),
            format_args!("at most {MAX_RADIUS} sites (lower σ, raise p or ε, or give a radius)"),
        )?;
        let kept = |squared: u32| {
            let distance = libm::sqrt(f64::from(squared));
            match self {
                Self::Threshold(epsilon) => kernel.weight(distance) > epsilon,
                Self::Radius(radius) => distance <= radius,
            }
        };
        Ok((1..=(radius * radius) as u32 + 1).rev().find(|&squared| kept(squared)).unwrap_or(0))
    }
}

/// One retained offset.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Offset {
    /// Columns.
    pub dx: i32,
    /// Rows.
    pub dy: i32,
    /// The kernel's weight there.
    pub weight: f64,
}

/// The offsets that a truncated kernel retains.
#[derive(Clone, Debug)]
pub struct Stencil {
    kernel: Kernel,
    squared_radius: u32,
    offsets: Vec<Offset>,
}

impl Stencil {
    /// Truncates `kernel`.
    pub fn new(kernel: Kernel, truncation: Truncation) -> Result<Self, Error> {
        let squared_radius = truncation.squared_radius(kernel)?;
        let reach = squared_radius.isqrt() as i32;
        let offsets = (-reach..=reach)
            .flat_map(|dy| (-reach..=reach).map(move |dx| (dx, dy, (dx * dx + dy * dy) as u32)))
            .filter(|&(_, _, squared)| (1..=squared_radius).contains(&squared))
            .map(|(dx, dy, squared)| Offset {
                dx,
                dy,
                weight: kernel.weight(libm::sqrt(f64::from(squared))),
            })
            .collect();
        Ok(Self { kernel, squared_radius, offsets })
    }

    /// The retained offsets, row by row. Their number is the degree M.
    pub fn offsets(&self) -> &[Offset] {
        &self.offsets
    }

    /// R_det: the largest retained offset along an axis.
    pub fn reach(&self) -> usize {
        self.squared_radius.isqrt() as usize
    }

    /// The Euclidean length of the longest retained offset.
    pub fn farthest(&self) -> f64 {
        let longest = self.offsets.iter().map(|o| o.dx * o.dx + o.dy * o.dy).max();
        libm::sqrt(f64::from(longest.unwrap_or(0)))
    }

    /// The summed weight of the retained offsets.
    pub fn mass(&self) -> f64 {
        self.offsets.iter().map(|offset| offset.weight).sum()
    }

    /// An upper bound on the summed weight of the dropped offsets.
    pub fn tail_mass(&self) -> f64 {
        self.kernel.tail_mass(libm::sqrt(f64::from(self.squared_radius)))
    }

    /// The most that the truncation can move a site's conditional probability at this β.
    pub fn conditional_error(&self, repulsion: f64) -> f64 {
        (repulsion * self.tail_mass() / 4.0).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::{assert_abs_diff_eq, assert_relative_eq};

    fn stencil(truncation: Truncation) -> Stencil {
        Stencil::new(Kernel::new(6.0, 6.0).unwrap(), truncation).unwrap()
    }

    #[test]
    fn the_default_stencil_is_the_papers() {
        let stencil = stencil(Truncation::default());
        assert_eq!(stencil.offsets().len(), 276);
        assert_eq!(stencil.reach(), 9);
        assert_abs_diff_eq!(stencil.farthest(), 9.22, epsilon = 0.005);
        assert!(stencil.conditional_error(20.0) < 1e-4);
    }

    #[test]
    fn a_radius_includes_its_rim() {
        assert_eq!(stencil(Truncation::Radius(1.0)).offsets().len(), 4);
        assert_eq!(stencil(Truncation::Radius(2f64.sqrt())).offsets().len(), 8);
        assert_eq!(stencil(Truncation::Radius(5.0)).offsets().len(), 80);
    }

    #[test]
    fn kept_and_dropped_mass_add_up() {
        let whole = Kernel::new(6.0, 6.0).unwrap().tail_mass(0.0);
        for radius in [1.0, 4.5, 7.5] {
            let stencil = stencil(Truncation::Radius(radius));
            assert_relative_eq!(stencil.mass() + stencil.tail_mass(), whole, max_relative = 1e-12);
        }
    }

    #[test]
    fn a_huge_stencil_is_refused_with_advice() {
        let error = Stencil::new(Kernel::new(50.0, 0.5).unwrap(), Truncation::default());
        assert!(error.unwrap_err().to_string().contains("lower σ"));
    }
}
