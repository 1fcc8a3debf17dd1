//! The last word on close pairs: after the steps, points that are still too near move apart.
//!
//! A smooth force vanishes where two points meet, so a target can hold them together, and a point
//! may have come to ground that its kernel was not made for. Here each reads its spacing again
//! where it stands, and backs away from what lies within a share of that.

use bluegibbs_model::{Density, Error, Point, Rect, Window};

use crate::edges::Ghost;
use crate::grading::Choice;
use crate::step::stir;
use crate::{Moved, Relaxer};

/// The rounds of moves. All points of a round move at once.
pub(crate) const ROUNDS: u32 = 8;

/// A listed neighbour is a contact if it ends the steps within this many of the point's spacings.
const NEAR: f64 = 0.85;

/// The share of an overlap that a point makes up in a round.
const SHARE: f64 = 0.5;

/// The longest move along an axis, in gaps. A longer one could end on a point that is no contact.
const STRIDE: f64 = 0.15;

/// A point keeps up to this many of its own gaps from a neighbour whose gap is wider.
const WIDEST: f64 = 1.5;

/// A point, and a neighbour that it may be too near to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    pub(crate) point: usize,
    pub(crate) other: usize,
    /// From the neighbour's site to the point's, round a torus if need be.
    pub(crate) sites: [i32; 2],
}

impl Contact {
    /// `other` counts through the points and then the ghosts. A mirror image is no contact.
    pub(crate) fn new(
        points: &[Point],
        ghosts: &[Ghost],
        point: usize,
        other: usize,
    ) -> Option<Self> {
        let site = |point: &Point| [i32::from(point.x), i32::from(point.y)];
        let (other, [x, y]) = match other.checked_sub(points.len()).map(|ghost| ghosts[ghost]) {
            Some(ghost) if ghost.is_mirrored() => return None,
            Some(ghost) => (ghost.source as usize, [ghost.site.x, ghost.site.y]),
            None => (other, site(&points[other])),
        };
        let own = site(&points[point]);
        (other != point).then_some(Self { point, other, sites: [own[0] - x, own[1] - y] })
    }
}

/// What a point stands on, from worst to best.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Footing {
    /// A blank site, or one beyond a wall.
    Nothing,
    /// A faint site beside a blank one. Its ink may be a sliver, onto which the point would be moved
    /// later without regard for its neighbours.
    Fringe,
    Ink,
}

/// The points of one window.
pub(crate) struct Parting<'a> {
    pub(crate) relaxer: &'a Relaxer,
    pub(crate) window: &'a Window,
    pub(crate) points: &'a [Point],
    pub(crate) target: Option<&'a dyn Density>,
}

impl Relaxer {
    /// The square of the distance within which a neighbour is a contact, in units of a position.
    pub(crate) fn squared_contact(&self, choice: Choice) -> u32 {
        let near = NEAR * self.spacing(choice) / self.unit();
        (near * near) as u32
    }

    fn spacing(&self, choice: Choice) -> f64 {
        self.grades[usize::from(choice.grade)].spacing
            * self.stretches[usize::from(choice.narrowing)]
    }
}

impl Moved {
    /// Moves the point, and adds that and the `round` to its history.
    pub(crate) fn go_to(&mut self, shift: [i16; 2], round: u32) {
        let before = [(self.history >> 32) as u32, self.history as u32 ^ round];
        let [high, low] = stir(before, shift[0].into(), shift[1].into());
        (self.shift, self.history) = (shift, u64::from(high) << 32 | u64::from(low));
    }
}

impl Parting<'_> {
    /// The site that a point with this shift is over.
    pub(crate) fn site(&self, point: usize, shift: [i16; 2]) -> (i64, i64) {
        let (Point { x, y, .. }, bits) = (self.points[point], self.relaxer.bits);
        let [dx, dy] = shift.map(|shift| (i64::from(shift) + (1 << bits >> 1)) >> bits);
        let Rect { left, top, .. } = self.window.rect();
        (left + i64::from(x) + dx, top + i64::from(y) + dy)
    }

    /// Takes each point that has left the ink back towards its site, until it is on ink again.
    pub(crate) fn recall(&self, moved: &mut [Moved]) -> Result<(), Error> {
        for (point, moved) in moved.iter_mut().enumerate().filter(|_| self.target.is_some()) {
            let mut best = (Footing::Nothing, moved.shift);
            for eighths in (0..=8).rev() {
                let shift = moved.shift.map(|shift| (i32::from(shift) * eighths / 8) as i16);
                match self.footing(point, shift)? {
                    Footing::Ink => {
                        best = (Footing::Ink, shift);
                        break;
                    }
                    footing if footing > best.0 => best = (footing, shift),
                    _ => {}
                }
            }
            let (footing, shift) = best;
            let shift = if footing == Footing::Fringe { self.inland(point, shift)? } else { shift };
            moved.go_to(shift, ROUNDS);
        }
        Ok(())
    }

    /// From the fringe, one site on to the first neighbour that is ink, if there is one.
    fn inland(&self, point: usize, shift: [i16; 2]) -> Result<[i16; 2], Error> {
        for step in [[0, -1], [0, 1], [-1, 0], [1, 0], [-1, -1], [1, 1], [-1, 1], [1, -1]] {
            let to = self.moved_by(shift, step.map(|sites: i64| sites << self.relaxer.bits));
            if self.footing(point, to)? == Footing::Ink {
                return Ok(to);
            }
        }
        Ok(shift)
    }

    /// No point roams farther than those of the coarsest grade may.
    fn moved_by(&self, from: [i16; 2], by: [i64; 2]) -> [i16; 2] {
        let roam = i64::from(self.relaxer.farthest_shift);
        [0, 1].map(|axis| (i64::from(from[axis]) + by[axis]).clamp(-roam, roam) as i16)
    }

    /// `contacts` are in the order of their points. Both ends of each have a `choice` where it stands.
    pub(crate) fn run(
        &self,
        contacts: &[Contact],
        choice: impl Fn(usize) -> Choice,
        moved: &mut [Moved],
    ) -> Result<(), Error> {
        let (relaxer, mut moves) = (self.relaxer, Vec::new());
        for round in 0..ROUNDS {
            for own in contacts.chunk_by(|a, b| a.point == b.point) {
                let point = own[0].point;
                let gap_of = |point| {
                    relaxer.relaxation.gap * relaxer.spacing(choice(point)) / relaxer.unit()
                };
                let gap = gap_of(point);
                // A point at the tip of a stroke needs more room than its neighbour, and cannot back away.
                let wider = |contact: &Contact| gap_of(contact.other).clamp(gap, WIDEST * gap);
                let push = own.iter().map(|contact| self.push(contact, wider(contact), moved));
                let push = push.fold([0; 2], |sum, part| [sum[0] + part[0], sum[1] + part[1]]);
                let push =
                    push.map(|part| part.clamp(-(STRIDE * gap) as i64, (STRIDE * gap) as i64));
                // Where the whole move would leave the ink, a part of it may not.
                for [x, y] in
                    [[2, 2], [2, 0], [0, 2], [1, 1]].into_iter().filter(|_| push != [0; 2])
                {
                    let (from, by) = (moved[point].shift, [push[0] * x / 2, push[1] * y / 2]);
                    let to = self.moved_by(from, by);
                    if to != from && self.allows(point, [from, to])? {
                        moves.push((point, to));
                        break;
                    }
                }
            }
            moves.drain(..).for_each(|(point, shift)| moved[point].go_to(shift, round));
        }
        Ok(())
    }

    /// How far a contact moves its point, if they are less than `gap` units apart.
    fn push(&self, contact: &Contact, gap: f64, moved: &[Moved]) -> [i64; 2] {
        let (own, other) = (moved[contact.point].shift, moved[contact.other].shift);
        let offset = [0, 1].map(|axis| {
            (contact.sites[axis] << self.relaxer.bits) + i32::from(own[axis])
                - i32::from(other[axis])
        });
        let length = |[x, y]: [f64; 2]| libm::sqrt(x * x + y * y);
        let overlap = gap - length(offset.map(f64::from));
        if overlap <= 0.0 {
            return [0; 2];
        }
        // In a jam, one very near neighbour must outweigh several that are only a little too near.
        let urgency = gap / (gap - overlap).max(0.4 * gap);
        let overlap = overlap * urgency * urgency;
        // Points that coincide part in the direction of their sites.
        let [x, y] = if offset == [0; 2] { contact.sites } else { offset };
        // A pair that lies exactly across a thin line feels no force along it, so it parts askew.
        let direction = if x == 0 || y == 0 { [x - y, x + y] } else { [x, y] }.map(f64::from);
        direction.map(|part| (part / length(direction) * overlap * SHARE) as i64)
    }

    /// Whether a point may move between these shifts: not off the ink, and not onto its fringe.
    fn allows(&self, point: usize, [from, to]: [[i16; 2]; 2]) -> Result<bool, Error> {
        Ok(match self.footing(point, to)? {
            Footing::Nothing => false,
            Footing::Fringe => self.footing(point, from)? < Footing::Ink,
            Footing::Ink => true,
        })
    }

    fn footing(&self, point: usize, shift: [i16; 2]) -> Result<Footing, Error> {
        let ((x, y), domain) = (self.site(point, shift), self.window.domain());
        let (Rect { left, top, right, bottom }, walls) = (domain.rect(), domain.boundary().walls());
        let is_inside =
            (!walls[0] || (left..right).contains(&x)) && (!walls[1] || (top..bottom).contains(&y));
        let mut tones = [u16::from(is_inside); 9];
        if let Some(target) = self.target.filter(|_| is_inside) {
            target.read(
                self.points[point].class.into(),
                Rect::new(x - 1, y - 1, 3, 3),
                &mut tones,
            )?;
        }
        let is_faint = tones.iter().any(|&other| tones[4] < other / 2);
        Ok(match tones[4] {
            0 => Footing::Nothing,
            _ if is_faint && tones.contains(&0) => Footing::Fringe,
            _ => Footing::Ink,
        })
    }
}
