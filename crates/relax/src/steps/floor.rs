//! What the points of a window stand on.

use bluegibbs_model::{Density, Error, FULL_TONE, Point, Rect, Window};

use super::relaxer::Relaxer;
use crate::moved::Shift;

/// From worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Footing {
    /// A blank site, or one beyond a wall.
    Nothing,
    /// A faint site beside a blank one. Its ink may be a sliver, onto which the point would be moved
    /// later without regard for its neighbours.
    Fringe,
    Ink,
}

/// A window's walls, and its ink if the density varies.
#[derive(Clone, Copy)]
pub(super) struct Floor<'a> {
    pub(super) relaxer: &'a Relaxer,
    pub(super) window: &'a Window,
    pub(super) density: Option<&'a dyn Density>,
}

impl Floor<'_> {
    /// The site that a point with this shift is over.
    #[inline(always)]
    pub(super) fn site(&self, Point { x, y, .. }: Point, shift: Shift) -> (i64, i64) {
        let (Rect { left, top, .. }, bits) = (self.window.rect(), self.relaxer.bits);
        let [dx, dy] = shift.map(|shift| (i64::from(shift) + (1 << bits >> 1)) >> bits);
        (left + i64::from(x) + dx, top + i64::from(y) + dy)
    }

    /// No point roams farther than those of the coarsest grade may.
    pub(super) fn moved_by(&self, from: Shift, by: [i64; 2]) -> Shift {
        let roam = i64::from(self.relaxer.farthest_shift);
        let along = |axis: usize| (i64::from(from[axis]) + by[axis]).clamp(-roam, roam) as i16;
        [along(0), along(1)]
    }

    /// Whether all these `sites` are surely ink, and far from its fringe.
    pub(super) fn is_inland(&self, sites: impl Iterator<Item = (i64, i64)>) -> Result<bool, Error> {
        let (around, mut tones) = (Rect::holding(sites).grown(1), [0; 512]);
        let is_inside = around.intersection(&self.window.domain().rect()) == around;
        match (self.density, tones.get_mut(..around.area())) {
            (Some(density), Some(tones)) if is_inside && self.relaxer.classes == 1 => {
                density.read(0, around, tones).map(|()| !tones.contains(&0))
            }
            _ => Ok(false),
        }
    }

    /// What a point with this shift stands on, and the shift that takes it ashore on that site.
    pub(super) fn land(&self, point: Point, shift: Shift) -> Result<(Footing, Shift), Error> {
        let ((x, y), domain) = (self.site(point, shift), self.window.domain());
        let (Rect { left, top, right, bottom }, walls) = (domain.rect(), domain.boundary().walls());
        let is_inside =
            (!walls[0] || (left..right).contains(&x)) && (!walls[1] || (top..bottom).contains(&y));
        let mut tones = [u16::from(is_inside); 9];
        if let Some(density) = self.density.filter(|_| is_inside) {
            density.read(point.class.into(), Rect::new(x - 1, y - 1, 3, 3), &mut tones)?;
        }
        if tones[4] == 0 || !tones.contains(&0) {
            return Ok((if tones[4] == 0 { Footing::Nothing } else { Footing::Ink }, shift));
        }
        let (side, mut by) = (1i64 << self.relaxer.bits, [0; 2]);
        let blank = f64::from(FULL_TONE.saturating_sub(tones[4])) / f64::from(FULL_TONE);
        let shore = self.relaxer.relaxation.shore;
        let blank = shore.min(1.0) * blank + (shore - 1.0).max(0.0) * (1.0 - blank) / 2.0;
        let blank = (blank * (side - 1) as f64) as i64;
        for (axis, beside) in [[3, 5], [1, 7]].into_iter().enumerate() {
            let [before, after] = beside.map(|index| i64::from(tones[index] == 0));
            let (at, share) =
                ((i64::from(shift[axis]) + side / 2) % side, blank >> (before & after));
            let at = if at < 0 { at + side } else { at };
            by[axis] = at.clamp(before * share, side - 1 - after * share) - at;
        }
        let is_faint = tones.iter().any(|&other| tones[4] < other / 2);
        Ok((if is_faint { Footing::Fringe } else { Footing::Ink }, self.moved_by(shift, by)))
    }
}
