//! The truncated chain: a rule, a seed, a depth and a resolution.

use std::sync::Arc;

use bluegibbs_model::{Error, Rect, Rule, require};
use rand_core::RngCore;

use crate::random::{RandomField, Stream};

/// The most layers, and the most Jacobi iterations.
const MAX_STEPS: u32 = 10_000;

/// How far the dependencies inside a layer are followed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resolution {
    /// To the end: each layer is a true sweep in rank order.
    #[default]
    Exact,
    /// Through at most this many parallel iterations, I.
    Jacobi(u32),
}

/// A site in one layer of the spacetime graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node {
    /// The world column.
    pub x: i64,
    /// The world row.
    pub y: i64,
    /// The layer; 0 is the output and larger is earlier.
    pub layer: u32,
}

/// A sampler with its three truncations: range (in the rule), depth and resolution. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Chain {
    rule: Arc<Rule>,
    seed: u64,
    depth: u32,
    resolution: Resolution,
}

impl Chain {
    /// The depth of a new chain.
    pub const DEFAULT_DEPTH: u32 = 5;

    /// A chain with seed 0, the default depth and exact resolution.
    pub fn new(rule: Rule) -> Self {
        Self {
            rule: Arc::new(rule),
            seed: 0,
            depth: Self::DEFAULT_DEPTH,
            resolution: Resolution::Exact,
        }
    }

    /// Sets the seed.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Draws the seed from the caller's generator.
    #[must_use]
    pub fn seeded_from(self, rng: &mut impl RngCore) -> Self {
        self.with_seed(rng.next_u64())
    }

    /// Sets the number of layers D.
    pub fn with_depth(self, depth: u32) -> Result<Self, Error> {
        check_steps("the depth D", depth)?;
        Ok(Self { depth, ..self })
    }

    /// Sets how each layer is resolved.
    pub fn with_resolution(self, resolution: Resolution) -> Result<Self, Error> {
        if let Resolution::Jacobi(iterations) = resolution {
            check_steps("the number of iterations I", iterations)?;
        }
        Ok(Self { resolution, ..self })
    }

    /// The weights.
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// D.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// How each layer is resolved.
    pub fn resolution(&self) -> Resolution {
        self.resolution
    }

    /// I, unless the resolution is exact.
    pub fn iterations(&self) -> Option<u32> {
        match self.resolution {
            Resolution::Exact => None,
            Resolution::Jacobi(iterations) => Some(iterations),
        }
    }

    /// One of the chain's random fields.
    pub fn random(&self, stream: Stream) -> RandomField {
        RandomField::new(self.seed, stream)
    }

    /// D·I·R_det: no site depends on anything farther away along an axis. Exact resolution has
    /// no such bound.
    pub fn cone_radius(&self) -> Option<u64> {
        let hops = u64::from(self.depth) * u64::from(self.iterations()?);
        Some(hops * self.rule.certified_reach() as u64)
    }

    /// The nodes that `node` reads on the endless plane: earlier neighbours in its own layer and
    /// later ones in the layer behind. Sites are ordered by rank, then row, then column.
    pub fn parents(&self, node: Node) -> Vec<Node> {
        if node.layer >= self.depth {
            return Vec::new();
        }
        let ranks = self.random(Stream::Rank);
        let order = |x, y| (ranks.at(x, y), y, x);
        let own = order(node.x, node.y);
        let nodes = self.offsets().map(|(dx, dy)| (node.x + dx, node.y + dy));
        nodes
            .map(|(x, y)| Node { x, y, layer: node.layer + u32::from(order(x, y) > own) })
            .collect()
    }

    /// The retained offsets.
    pub(crate) fn offsets(&self) -> impl Iterator<Item = (i64, i64)> {
        let square = Rect::new(0, 0, 1, 1).grown(self.rule.certified_reach() as i64);
        square.sites().filter(|&(dx, dy)| self.rule.retains(dx, dy))
    }
}

fn check_steps(name: &'static str, steps: u32) -> Result<(), Error> {
    require((1..=MAX_STEPS).contains(&steps), name, steps, format_args!("from 1 to {MAX_STEPS}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use bluegibbs_model::{Interaction, Scales};

    fn chain() -> Chain {
        Chain::new(Rule::new(Interaction::default(), Scales::uniform(6.0).unwrap()).unwrap())
    }

    #[test]
    fn only_a_capped_chain_has_a_cone() {
        assert_eq!(chain().cone_radius(), None);
        assert_eq!(
            chain().with_resolution(Resolution::Jacobi(20)).unwrap().cone_radius(),
            Some(900)
        );
    }

    #[test]
    fn of_two_neighbours_exactly_one_reads_the_other_in_its_own_layer() {
        let (chain, node) = (chain(), Node { x: -4, y: 1 << 40, layer: 2 });
        let parents = chain.parents(node);
        assert_eq!(parents.len(), 276);
        for parent in parents {
            let reads_back = chain.parents(Node { layer: 2, ..parent }).contains(&node);
            assert_eq!(reads_back, parent.layer == 3);
        }
        assert!(chain.parents(Node { layer: 5, ..node }).is_empty());
    }
}
