//! How wide a halo to try.

use bluegibbs_dag::Chain;

/// Each retry widens a halo by this factor, and by one hop.
const GROWTH: f64 = 1.5;

/// How halos are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Halo {
    /// Wide enough to match nearly always, and widened where receipts do not.
    #[default]
    Auto,
    /// Like `Auto`, from this multiple of its width.
    Scaled(f64),
    /// The cone radius, which no dependency leaves. It needs a Jacobi cap.
    Certified,
    /// This many sites. Seams that disagree are counted and left as they are.
    Fixed(usize),
}

impl Halo {
    /// Whether tiles that disagree are solved again.
    pub fn retries(self) -> bool {
        matches!(self, Self::Auto | Self::Scaled(_))
    }

    /// The width in hops for a tile's `attempt`, counted from 0. An `exposed` tile has sides that
    /// no receipt vouches for in time, so it gets the safe width whatever the factor.
    pub fn hops(self, spread: Spread, exposed: bool, attempt: u32) -> f64 {
        let factor = if let Self::Scaled(factor) = self { factor } else { 1.0 };
        let first = if exposed { spread.safe * factor.max(1.0) } else { spread.usual * factor };
        (0..attempt).fold(first, |hops, _| hops * GROWTH + 1.0)
    }
}

/// How far a wrong value at a window's edge spreads, in hops of the local reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    usual: f64,
    safe: f64,
}

impl Spread {
    /// `usual` leaves about one tile in a hundred to be retried. `safe` is for lone windows.
    pub fn new(usual: f64, safe: f64) -> Self {
        Self { usual, safe }
    }

    /// The spread of a chain, fitted to the tails that `cargo xtask verify-tiling` measures.
    /// The safe width fails less than once in 10⁹ windows of 1000 sites a side at the default
    /// parameters.
    pub fn of(chain: &Chain) -> Self {
        // Partly coupled classes pass a difference on by changing labels too, most of all when
        // they are few.
        let interaction = chain.rule().interaction();
        let mixing = if interaction.coupling() < 1.0 {
            (1.3 + 1.7 / interaction.classes() as f64).max(1.6)
        } else {
            1.0
        };
        let typical = 3.6 * mixing * libm::pow(f64::from(chain.depth()), 0.42);
        let cone = chain
            .iterations()
            .map_or(f64::INFINITY, |cap| f64::from(cap) * f64::from(chain.depth()) + 1.0);
        // Iterates that have not settled carry a difference much farther than final values do.
        let usual = if chain.iterations().is_some() { 2.0 * typical } else { typical } + 1.0;
        Self { usual: usual.min(cone), safe: (2.25 * typical + 1.5).max(usual + 4.0).min(cone) }
    }

    /// The safe width.
    pub fn safe(&self) -> f64 {
        self.safe
    }
}
