//! Monte Carlo tracing of dependency chains: Algorithm 2 of the paper.
//!
//! A traced chain follows one random read at a time, whether or not that read would change
//! anything, so its lengths describe the graph and not the spread of a real disagreement.

use bluegibbs_model::{Error, Kernel, require};
use rand_core::RngCore;

use crate::Chain;
use crate::random::Stream;

/// Traces chains that start in a square tile on a larger torus.
#[derive(Clone, Debug)]
pub struct Tracer {
    chain: Chain,
    tile: u32,
    torus: u32,
    weighted: bool,
}

/// How far traced chains strayed from their tile, in sites along an axis.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChainLengths {
    counts: Vec<u64>,
}

impl Tracer {
    /// A tracer that picks neighbours uniformly, for a tile and a torus of the given sides.
    pub fn new(chain: &Chain, tile: u32, torus: u32) -> Result<Self, Error> {
        require((1..=torus).contains(&tile), "the tile", tile, "from 1 to the side of the torus")?;
        let reach = chain.rule().certified_reach();
        require(reach > 0, "the stencil's radius", reach, "at least 1")?;
        Ok(Self { chain: chain.clone(), tile, torus, weighted: false })
    }

    /// Whether to pick neighbours in proportion to the kernel at the largest scale.
    #[must_use]
    pub fn weighted(self, weighted: bool) -> Self {
        Self { weighted, ..self }
    }

    /// Traces `chains` chains from sites that cycle through the tile.
    pub fn trace(&self, chains: u64) -> Result<ChainLengths, Error> {
        let rule = self.chain.rule();
        let kernel = Kernel::new(rule.scales().largest(), rule.interaction().hardness())?;
        let offsets: Vec<(i64, i64)> = self.chain.offsets().collect();
        let mut total = 0.0;
        let accumulate = |&(dx, dy): &(i64, i64)| {
            total +=
                if self.weighted { kernel.weight(libm::hypot(dx as f64, dy as f64)) } else { 1.0 };
            total
        };
        let cumulative: Vec<f64> = offsets.iter().map(accumulate).collect();

        let (tile, torus) = (i64::from(self.tile), i64::from(self.torus));
        let outside = |c: i64| if c < tile { 0 } else { (c - tile + 1).min(torus - c) };
        let ranks = self.chain.random(Stream::Rank);
        let budget = self.chain.iterations().unwrap_or(u32::MAX);
        let mut rng = self.chain.random(Stream::Other(u32::MAX)).rng(0);
        let mut counts = vec![0];
        for index in 0..chains as i64 {
            let (mut x, mut y) = (index % tile, index / tile % tile);
            let mut order = (ranks.at(x, y), y, x);
            let (mut layer, mut hops_left, mut farthest) = (0, budget, 0);
            while layer < self.chain.depth() {
                let mut earlier = false;
                if hops_left > 0 {
                    let pick = f64::from(rng.next_u32()) / 4_294_967_296.0 * total;
                    let choice = cumulative.partition_point(|&sum| sum <= pick);
                    let (dx, dy) = offsets[choice.min(offsets.len() - 1)];
                    (x, y) = ((x + dx).rem_euclid(torus), (y + dy).rem_euclid(torus));
                    let next = (ranks.at(x, y), y, x);
                    earlier = next < order;
                    order = next;
                    farthest = farthest.max(outside(x).max(outside(y)) as usize);
                }
                (layer, hops_left) =
                    if earlier { (layer, hops_left - 1) } else { (layer + 1, budget) };
            }
            counts.resize(counts.len().max(farthest + 1), 0);
            counts[farthest] += 1;
        }
        Ok(ChainLengths { counts })
    }
}

impl ChainLengths {
    /// How many chains strayed each distance, from 0.
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    /// The smallest distance that at least this share of the chains stayed within.
    pub fn quantile(&self, share: f64) -> usize {
        let wanted = share * self.counts.iter().sum::<u64>() as f64;
        let mut seen = 0;
        let reached = |count: &u64| {
            seen += count;
            seen as f64 >= wanted
        };
        self.counts.iter().position(reached).unwrap_or(self.max())
    }

    /// The farthest that any chain strayed.
    pub fn max(&self) -> usize {
        self.counts.len() - 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Resolution;
    use bluegibbs_model::{Interaction, Rule, Scales, Truncation};

    fn chain(radius: f64, depth: u32, iterations: u32) -> Chain {
        let interaction =
            Interaction::default().with_truncation(Truncation::Radius(radius)).unwrap();
        let chain = Chain::new(Rule::new(interaction, Scales::uniform(3.0).unwrap()).unwrap());
        chain.with_depth(depth).unwrap().with_resolution(Resolution::Jacobi(iterations)).unwrap()
    }

    #[test]
    fn one_hop_leaves_a_tile_as_often_as_geometry_says() {
        // Of the 400 steps from the sites of a 10×10 tile, 40 cross its edge.
        let lengths = Tracer::new(&chain(1.0, 1, 1), 10, 64).unwrap().trace(100_000).unwrap();
        assert_eq!(lengths.max(), 1);
        assert!((9_600..10_400).contains(&lengths.counts()[1]), "{lengths:?}");
        assert_eq!((lengths.quantile(0.85), lengths.quantile(0.95)), (0, 1));
    }

    #[test]
    fn chains_stay_in_the_cone_and_weighting_shortens_them() {
        let chain = chain(8.0, 2, 2);
        let tracer = Tracer::new(&chain, 4, 256).unwrap();
        let uniform = tracer.trace(50_000).unwrap();
        let weighted = tracer.weighted(true).trace(50_000).unwrap();
        assert!((17..=chain.cone_radius().unwrap() as usize).contains(&uniform.max()));
        assert!(2 * weighted.quantile(0.99) < uniform.quantile(0.99));
    }
}
