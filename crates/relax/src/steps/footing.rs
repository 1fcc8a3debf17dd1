//! What the points of a window stand on.

use bluegibbs_model::{Density, Error, Point, Rect, Window};

use super::relaxer::Relaxer;

/// From worst to best.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Footing {
    /// A blank site, or one beyond a wall.
    Nothing,
    /// A faint site beside a blank one. Its ink may be a sliver, onto which the point would be moved
    /// later without regard for its neighbours.
    Fringe,
    Ink,
}

/// A window's points, over its walls and its ink.
#[derive(Clone, Copy)]
pub(super) struct Floor<'a> {
    pub(super) relaxer: &'a Relaxer,
    pub(super) window: &'a Window,
    pub(super) points: &'a [Point],
    pub(super) density: Option<&'a dyn Density>,
}

impl Floor<'_> {
    /// The site that a point with this shift is over.
    pub(super) fn site(&self, point: usize, shift: [i16; 2]) -> (i64, i64) {
        let (Point { x, y, .. }, bits) = (self.points[point], self.relaxer.bits);
        let [dx, dy] = shift.map(|shift| (i64::from(shift) + (1 << bits >> 1)) >> bits);
        let Rect { left, top, .. } = self.window.rect();
        (left + i64::from(x) + dx, top + i64::from(y) + dy)
    }

    pub(super) fn footing(&self, point: usize, shift: [i16; 2]) -> Result<Footing, Error> {
        let ((x, y), domain) = (self.site(point, shift), self.window.domain());
        let (Rect { left, top, right, bottom }, walls) = (domain.rect(), domain.boundary().walls());
        let is_inside =
            (!walls[0] || (left..right).contains(&x)) && (!walls[1] || (top..bottom).contains(&y));
        let mut tones = [u16::from(is_inside); 9];
        if let Some(density) = self.density.filter(|_| is_inside) {
            density.read(
                self.points[point].class.into(),
                Rect::new(x - 1, y - 1, 3, 3),
                &mut tones,
            )?;
        }
        let is_faint = || tones.iter().any(|&other| tones[4] < other / 2);
        Ok(match tones[4] {
            0 => Footing::Nothing,
            _ if tones.contains(&0) && is_faint() => Footing::Fringe,
            _ => Footing::Ink,
        })
    }
}
