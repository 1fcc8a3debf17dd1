//! The integer pair weights that every sampler adds up.

use crate::units::{MAX_WEIGHT, WEIGHT_PER_NAT};
use crate::{Error, Interaction, Kernel, Scales, Truncation, require};

/// The largest field that a rule may produce. A threshold is below 2¹⁵, so neither a field nor
/// its difference from a threshold overflows an `i32`, even when every site is occupied.
const MAX_FIELD: i64 = 1 << 30;

/// The largest reach of a rule with several levels, which keeps its tables small.
const MAX_ADAPTIVE_REACH: usize = 255;

/// `β·k` for every retained offset and scale level, in [`units`](crate::units) of weight.
#[derive(Clone, Debug)]
pub struct Rule {
    interaction: Interaction,
    scales: Scales,
    squared_radius: u32,
    /// For each squared distance, where its run of one weight per level starts.
    rings: Vec<u32>,
    alike: Vec<i16>,
    unlike: Vec<i16>,
    reaches: Vec<usize>,
}

impl Rule {
    /// Tabulates the weights. The stencil of the largest scale decides which pairs are retained.
    pub fn new(interaction: Interaction, scales: Scales) -> Result<Self, Error> {
        let widest = Kernel::new(scales.largest(), interaction.hardness())?;
        let squared_radius = interaction.truncation().squared_radius(widest)?;
        let reach = squared_radius.isqrt() as usize;
        require(
            scales.levels() == 1 || reach <= MAX_ADAPTIVE_REACH,
            "the radius of an adaptive stencil",
            reach,
            format_args!("at most {MAX_ADAPTIVE_REACH} sites (lower σ_max, or raise p or ε)"),
        )?;

        let mut copies = vec![0i64; squared_radius as usize + 1];
        for (dx, dy) in (1..=reach).flat_map(|dx| (0..=reach).map(move |dy| (dx, dy))) {
            if let Some(count) = copies.get_mut(dx * dx + dy * dy) {
                *count += 4;
            }
        }
        let mut rule = Self {
            interaction,
            scales,
            squared_radius,
            rings: vec![0; copies.len()],
            alike: Vec::new(),
            unlike: Vec::new(),
            reaches: vec![0; scales.levels()],
        };
        let distances: Vec<usize> = (0..copies.len()).filter(|&d| copies[d] > 0).collect();
        rule.tabulate(&distances);

        let top = scales.levels() - 1;
        let weight = |d: usize| i64::from(rule.alike[rule.rings[d] as usize + top]);
        let full: i64 = distances.iter().map(|&d| copies[d] * weight(d)).sum();
        require(
            full <= MAX_FIELD,
            "the stencil's summed weight",
            full,
            "at most 2^30 (lower σ, the radius or β)",
        )?;
        Ok(rule)
    }

    fn tabulate(&mut self, squared_distances: &[usize]) {
        let levels = self.scales.levels();
        let (hardness, coupling) = (self.interaction.hardness(), self.interaction.coupling());
        let exponents: Vec<f64> = (0..levels)
            .map(|level| {
                libm::pow(self.scales.scale(level as u8) / self.scales.largest(), -hardness)
            })
            .collect();
        // Run 0 is all zeros, for pairs that are not retained.
        self.alike = vec![0; (squared_distances.len() + 1) * levels];
        self.unlike = self.alike.clone();
        for (ring, &squared) in squared_distances.iter().enumerate() {
            let start = (ring + 1) * levels;
            self.rings[squared] = start as u32;
            let distance = libm::sqrt(squared as f64);
            let widest = libm::pow(distance / self.scales.largest(), hardness);
            for level in (0..levels).rev() {
                let mut exponent = widest * exponents[level];
                if !exponent.is_normal() {
                    exponent = libm::pow(distance / self.scales.scale(level as u8), hardness);
                }
                let energy = self.energy(libm::exp(-exponent));
                let weight = quantise(energy);
                if weight == 0 {
                    break;
                }
                self.alike[start + level] = weight;
                if coupling > 0.0 {
                    self.unlike[start + level] = quantise(energy * coupling);
                }
                self.reaches[level] = squared.isqrt();
            }
        }
    }

    /// β times a kernel weight. In the hard-core limit each level keeps its own threshold, or
    /// the largest scale would be the exclusion distance everywhere.
    fn energy(&self, weight: f64) -> f64 {
        let repulsion = self.interaction.repulsion();
        match self.interaction.truncation() {
            _ if repulsion.is_finite() => repulsion * weight,
            Truncation::Threshold(epsilon) if weight <= epsilon => 0.0,
            _ => f64::INFINITY,
        }
    }

    /// The interaction that was tabulated.
    pub fn interaction(&self) -> &Interaction {
        &self.interaction
    }

    /// The scales that were tabulated.
    pub fn scales(&self) -> &Scales {
        &self.scales
    }

    /// The number of classes.
    pub fn classes(&self) -> usize {
        self.interaction.classes()
    }

    /// R_det: the largest retained offset along an axis.
    pub fn certified_reach(&self) -> usize {
        self.squared_radius.isqrt() as usize
    }

    /// The largest offset along an axis whose weight does not round to zero, at any level.
    pub fn reach(&self) -> usize {
        self.reaches[self.reaches.len() - 1]
    }

    /// The same for a site at the given level.
    pub fn reach_at(&self, level: u8) -> usize {
        self.reaches[usize::from(level)]
    }

    /// Whether the truncation retains this offset.
    pub fn retains(&self, dx: i64, dy: i64) -> bool {
        (1..=i64::from(self.squared_radius)).contains(&(dx * dx + dy * dy))
    }

    /// The weight of two points at this offset, where `level` is the lower of their levels and
    /// `alike` says whether they have the same class.
    #[inline]
    pub fn weight(&self, dx: i64, dy: i64, level: u8, alike: bool) -> i16 {
        self.weights(alike)[self.run(dx, dy) + usize::from(level)]
    }

    /// Where the weights of this offset start in [`weights`](Self::weights), one for each level.
    #[inline]
    pub fn run(&self, dx: i64, dy: i64) -> usize {
        self.rings.get((dx * dx + dy * dy) as usize).map_or(0, |&start| start as usize)
    }

    /// The whole table for like or unlike pairs.
    #[inline]
    pub fn weights(&self, alike: bool) -> &[i16] {
        if alike { &self.alike } else { &self.unlike }
    }
}

fn quantise(nats: f64) -> i16 {
    (nats * f64::from(WEIGHT_PER_NAT) + 0.5).min(f64::from(MAX_WEIGHT)) as i16
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rect;

    fn interaction(repulsion: f64) -> Interaction {
        Interaction::default().with_repulsion(repulsion).unwrap()
    }

    #[test]
    fn weights_are_within_half_a_step_of_the_kernel_at_every_level() {
        let scales = Scales::spanning(2.0, 9.0).unwrap();
        let rule = Rule::new(interaction(20.0).with_classes(2, 0.25).unwrap(), scales).unwrap();
        for level in (0..scales.levels()).step_by(7).map(|level| level as u8) {
            let kernel = Kernel::new(scales.scale(level), 6.0).unwrap();
            for (dx, dy) in Rect::new(-16, -16, 33, 33).sites().filter(|&d| d != (0, 0)) {
                let exact = 20.0 * 128.0 * kernel.weight((dx as f64).hypot(dy as f64));
                let (alike, unlike) =
                    (rule.weight(dx, dy, level, true), rule.weight(dx, dy, level, false));
                assert!((f64::from(alike) - exact).abs() < 0.5001);
                assert!((f64::from(unlike) - exact / 4.0).abs() < 0.5001);
                assert!(alike == 0 || dx.abs().max(dy.abs()) as usize <= rule.reach_at(level));
            }
        }
    }

    #[test]
    fn the_ends_of_the_repulsion_range_are_exact() {
        let scales = Scales::uniform(6.0).unwrap();
        assert_eq!(Rule::new(interaction(0.0), scales).unwrap().reach(), 0);
        let hard = Rule::new(interaction(f64::INFINITY), scales).unwrap();
        assert_eq!(hard.weight(9, 2, 0, true), MAX_WEIGHT);
        assert_eq!(hard.weight(9, 3, 0, true), 0);
    }

    #[test]
    fn a_rule_whose_sums_could_overflow_is_refused() {
        assert!(Rule::new(interaction(1e9), Scales::uniform(200.0).unwrap()).is_err());
    }
}
