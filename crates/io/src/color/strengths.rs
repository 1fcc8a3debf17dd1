//! Shares a tone among inks of one hue and several strengths, such as a set of grey pens.
//!
//! A separation gives such a tone to the strongest of them. Here it goes to the two whose
//! strengths lie on either side of it, where the paper is the weakest of all.

use super::dot;
use crate::fixed::{FULL, to_fixed};

/// Inks have one hue if the cosine of their angle, seen from the paper's colour, is this large.
const ALIKE: f64 = 0.997;

pub(crate) struct Strengths {
    /// For each hue of several inks: their numbers and strengths, the weakest first.
    hues: Vec<Vec<(usize, f64)>>,
    overprint: bool,
}

impl Strengths {
    /// `inks` are distances from the paper's colour.
    pub(crate) fn new(inks: &[[f64; 3]], overprint: bool) -> Self {
        let mut hues: Vec<Vec<(usize, f64)>> = Vec::new();
        for (number, &ink) in inks.iter().enumerate().filter(|(_, ink)| **ink != [0.0; 3]) {
            let is_alike =
                |other| dot(ink, other) >= ALIKE * (dot(ink, ink) * dot(other, other)).sqrt();
            let member = (number, ink[0].max(ink[1]).max(ink[2]));
            match hues.iter_mut().find(|hue| is_alike(inks[hue[0].0])) {
                Some(hue) => hue.push(member),
                None => hues.push(vec![member]),
            }
        }
        hues.retain(|hue| hue.len() > 1);
        hues.iter_mut().for_each(|hue| hue.sort_by(|a, b| a.1.total_cmp(&b.1)));
        Self { hues, overprint }
    }

    /// Changes the `covers`, which are a row of `width` pixels for each ink.
    pub(crate) fn share(&self, covers: &mut [u16], width: usize) {
        for hue in &self.hues {
            (0..width).for_each(|x| self.share_pixel(hue, &mut covers[x..], width));
        }
    }

    fn share_pixel(&self, hue: &[(usize, f64)], covers: &mut [u16], stride: usize) {
        let cover = |ink: usize| f64::from(covers[ink * stride]) / f64::from(FULL);
        let taken = hue.iter().map(|&(ink, strength)| cover(ink) * strength);
        // The share of the paper that other inks leave, and the tone that it is to have.
        let (room, tone) = if self.overprint {
            (1.0, 1.0 - taken.map(|taken| 1.0 - taken).product::<f64>())
        } else {
            let others = (0..covers.len().div_ceil(stride))
                .filter(|&ink| hue.iter().all(|own| own.0 != ink));
            let room = 1.0 - others.map(cover).sum::<f64>();
            (room, taken.sum::<f64>() / room)
        };
        let Some(upper) = hue.iter().position(|ink| tone > 0.0 && tone <= ink.1) else { return };
        let (lower, (strong_ink, strong)) = (hue[..upper].last(), hue[upper]);
        let weak = lower.map_or(0.0, |ink| ink.1);
        let weak_cover = (strong - tone) / (strong - weak);
        let strong_cover = match self.overprint {
            true => (1.0 - (1.0 - tone) / (1.0 - weak_cover * weak)) / strong,
            false => 1.0 - weak_cover,
        };
        hue.iter().for_each(|ink| covers[ink.0 * stride] = 0);
        let strong_cover = to_fixed(room * strong_cover);
        covers[strong_ink * stride] = strong_cover;
        if let Some(&(weak_ink, _)) = lower {
            let left = to_fixed(room).saturating_sub(strong_cover);
            covers[weak_ink * stride] = if self.overprint { to_fixed(weak_cover) } else { left };
        }
    }
}
