//! The exact mixture of a palette for each colour, where a table would be off near its edges.
//!
//! Of the mixtures that come nearest, it takes the one of the most alike colours. The simplices
//! that ever win do not overlap, so one that has won before and holds a colour is the answer.

use super::dot;
use super::separation::{Separation, Simplex, add_scaled};

/// More than rounding, and less than a 16-bit step.
const SLACK: f64 = 1e-9;

/// The last winner is remembered for each cube of colours, of which an axis has 2 to this power.
const HINT_BITS: u32 = 5;

pub(crate) struct Mixer {
    separation: Separation,
    /// The last colour, which stands for the paper.
    origin: [f64; 3],
    /// A mixture's mean of these grows with the spread of its colours.
    costs: Vec<f64>,
    winners: Vec<Simplex>,
    hints: Vec<u16>,
}

fn unit(color: [u16; 3]) -> [f64; 3] {
    color.map(|level| f64::from(level) * (1.0 / 65535.0))
}

impl Mixer {
    /// There must be at least one colour.
    pub(crate) fn new(colors: &[[u16; 3]]) -> Self {
        let origin = unit(colors[colors.len() - 1]);
        let from_origin = |&color: &[u16; 3]| add_scaled(unit(color), -1.0, origin);
        let inks = Vec::from_iter(colors[..colors.len() - 1].iter().map(from_origin));
        let cost = |(&color, number): (&[u16; 3], u8)| {
            let color = unit(color);
            let grey = dot(color, [1.0; 3]);
            // Hue counts twice, which keeps greys free of colour. The root breaks every tie.
            2.0 * dot(color, color) - grey * grey / 3.0 + 1e-4 * (f64::from(number) + 1.1).sqrt()
        };
        Self {
            separation: Separation::new(&inks),
            origin,
            costs: colors.iter().zip(0..).map(cost).collect(),
            winners: Vec::new(),
            hints: vec![0; 1 << (3 * HINT_BITS)],
        }
    }

    /// The number of the colour at `place`, from 0 to 1, when those of the mixture lie in order.
    #[inline]
    pub(crate) fn pick(&mut self, color: [u16; 3], place: f64) -> usize {
        let cube =
            color.iter().fold(0, |cube, level| cube << HINT_BITS | level >> (16 - HINT_BITS));
        let (cube, color) = (usize::from(cube), add_scaled(unit(color), -1.0, self.origin));
        let hinted = self.winners.get(usize::from(self.hints[cube]));
        let weights = match hinted.and_then(|simplex| self.weights(simplex, color)) {
            Some(weights) => weights,
            None => self.search(cube, color),
        };
        let simplex = &self.winners[usize::from(self.hints[cube])];
        // The slack keeps a round weight from meeting a round place, where rounding would decide.
        let (mut left, mut passed) = (place + 10.0 * SLACK, 0);
        for weight in &weights[..3] {
            left -= weight;
            passed += usize::from(left >= 0.0);
        }
        let edge = passed.min(simplex.edges.len()).checked_sub(1);
        edge.map_or(simplex.base, |edge| simplex.edges[edge].0)
    }

    /// The weights of the corners, if no mixture is nearer to `color` than one of them.
    #[inline]
    fn weights(&self, simplex: &Simplex, color: [f64; 3]) -> Option<[f64; 4]> {
        let ([a, b, c], residual) = self.separation.project(simplex, color);
        let (weights, corners) = ([1.0 - a - b - c, a, b, c], &self.separation.corners);
        let limit = dot(residual, corners[simplex.base]) + SLACK;
        let is_nearest = weights.iter().all(|&weight| weight >= -SLACK)
            && (simplex.edges.len() == 3 || corners.iter().all(|&at| dot(residual, at) <= limit));
        is_nearest.then_some(weights)
    }

    /// Sets the hint of the colour's cube, and gives the weights in that simplex.
    #[inline(never)]
    fn search(&mut self, cube: usize, color: [f64; 3]) -> [f64; 4] {
        let mut known = self.winners.iter().zip(0..);
        if let Some((weights, hint)) =
            known.find_map(|(simplex, hint)| Some((self.weights(simplex, color)?, hint)))
        {
            self.hints[cube] = hint;
            return weights;
        }
        // A colour on a simplex's rim belongs to the smaller one there, which comes first.
        let (mut best, mut least) = ((0, [1.0, 0.0, 0.0, 0.0]), f64::INFINITY);
        for (number, simplex) in self.separation.simplices.iter().enumerate() {
            let Some(weights) = self.weights(simplex, color) else { continue };
            let corners = [simplex.base].into_iter().chain(simplex.edges.iter().map(|edge| edge.0));
            let cost: f64 = corners.zip(weights).map(|(at, weight)| weight * self.costs[at]).sum();
            if cost < least
                && weights[1..=simplex.edges.len()]
                    .iter()
                    .chain(&weights[..1])
                    .all(|&w| w > 0.1 * SLACK)
            {
                (best, least) = ((number, weights), cost);
            }
        }
        let winner = &self.separation.simplices[best.0];
        let hint = self.winners.iter().position(|known| known == winner).unwrap_or_else(|| {
            self.winners.push(winner.clone());
            self.winners.len() - 1
        });
        self.hints[cube] = hint as u16;
        best.1
    }
}
