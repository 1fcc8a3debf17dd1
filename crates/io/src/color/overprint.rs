//! Splits a colour into the cover of inks that print over each other.
//!
//! Colours are distances from the paper's, from 0 to 1 in each channel. Inks that fall
//! independently each take their share of what the others leave.

use super::{Cube, dot};
use crate::fixed::to_fixed;

const TABLE_STEPS: usize = 32;
const ROUNDS: usize = 40;

/// Two inks that take from the same channel beat against each other, which shows as mottle. So a
/// grey ink gives way to the coloured ones, and wholly where the channels differ by this much.
const COLOURFUL: f64 = 0.2;

fn chroma([red, green, blue]: [f64; 3]) -> f64 {
    red.max(green).max(blue) - red.min(green).min(blue)
}

/// The cover of each ink at every colour.
pub(crate) fn tabulate(inks: &[[f64; 3]]) -> Cube {
    let mut strongest_first = Vec::from_iter(0..inks.len());
    let strength = |ink: usize| inks[ink].iter().sum::<f64>();
    strongest_first.sort_by(|&a, &b| strength(b).total_cmp(&strength(a)));
    Cube::new(TABLE_STEPS, inks.len(), |color, out| {
        let covers = split(inks, &strongest_first, color.map(|distance| 1.0 - distance));
        out.iter_mut().zip(covers).for_each(|(out, cover)| *out = to_fixed(cover));
    })
}

/// The covers that leave as nearly as possible the share `wanted` of each channel.
fn split(inks: &[[f64; 3]], order: &[usize], wanted: [f64; 3]) -> Vec<f64> {
    let mut covers = vec![0.0; inks.len()];
    let left_without = |covers: &[f64], skipped: usize| -> [f64; 3] {
        let others = (0..inks.len()).filter(|&ink| ink != skipped);
        [0, 1, 2].map(|channel| {
            others.clone().map(|ink| 1.0 - covers[ink] * inks[ink][channel]).product()
        })
    };
    // First each ink takes all it can without overshooting, which sends greys to black ink alone.
    // Then each in turn takes the cover with the least squared error.
    for round in 0..ROUNDS {
        for &ink in order {
            let left = left_without(&covers, ink);
            let effect = [0, 1, 2].map(|channel| left[channel] * inks[ink][channel]);
            let excess = [0, 1, 2].map(|channel| left[channel] - wanted[channel]);
            let cover = if round == 0 {
                let affected = (0..3).filter(|&channel| effect[channel] > 1e-9);
                let most =
                    affected.map(|channel| excess[channel] / effect[channel]).reduce(f64::min);
                let is_grey = chroma(inks[ink]) < COLOURFUL;
                most.map(
                    |most| if is_grey { most * (1.0 - chroma(wanted) / COLOURFUL) } else { most },
                )
            } else {
                Some(dot(effect, effect))
                    .filter(|&square| square > 1e-12)
                    .map(|square| dot(effect, excess) / square)
            };
            covers[ink] = cover.unwrap_or(0.0).clamp(0.0, 1.0);
        }
    }
    covers
}
