//! The last word on close pairs: after the steps, points that are still too near move apart.
//!
//! A smooth force vanishes where two points meet, so a target can hold them together, and a point
//! may have come to ground that its kernel was not made for. Here each reads its spacing again
//! where it stands, and backs away from what lies within a share of that.

use bluegibbs_model::{Error, Point};
use bluegibbs_pairs::LANES;

use super::chooser::Chooser;
use super::contact::Contact;
use super::floor::{Floor, Footing};
use super::relaxation::PARTING_ROUNDS;
use super::term::Term;
use crate::moved::Shift;
use crate::roster::Roster;

/// The share of an overlap that a point makes up in a round.
const SHARE: f64 = 0.5;

/// The longest move along an axis, in gaps. A longer one could end on a point that is no contact.
const STRIDE: f64 = 0.15;

/// A point keeps up to this many of its own gaps from a neighbour whose gap is wider.
const WIDEST: f64 = 1.5;

/// The moves of one window's points.
pub(super) struct Parting<'a>(pub(super) Floor<'a>);

impl Parting<'_> {
    /// Parts each point from those of its last list in `term` that ended near it.
    pub(super) fn run(&self, roster: &mut Roster, term: &Term) -> Result<(), Error> {
        let Floor { relaxer, window, density } = self.0;
        density.map_or(Ok(()), |_| self.recall(roster))?;
        let (contacts, mut choices) = (Contact::all(relaxer, roster, term), term.choices.clone());
        if let Some(density) = density {
            let mut takes_part = vec![false; choices.len()];
            contacts.iter().flat_map(Contact::ends).for_each(|slot| takes_part[slot] = true);
            let members = (0..choices.len()).filter(|&slot| takes_part[slot]);
            let sited = |slot| (slot, self.0.site(roster.point(slot), roster.shift(slot)));
            let rect = window.rect().grown(relaxer.roam() as i64);
            let mut chooser = Chooser::new(relaxer, density, 0..relaxer.classes);
            chooser.of_many(rect, members.map(sited), &mut choices)?;
        }
        let gap =
            |it: usize| relaxer.relaxation.gap * relaxer.spacing(choices[it]) / relaxer.unit();
        // A point that stayed put stays so until a contact moves.
        let (mut moves, mut last_moves) = (Vec::new(), vec![0u8; choices.len()]);
        for round in 0..PARTING_ROUNDS {
            let has_moved = |slot: usize| u32::from(last_moves[slot]) == round;
            for own in contacts.chunk_by(|a, b| a.slots[0] == b.slots[0]) {
                if own.iter().flat_map(Contact::ends).any(has_moved) {
                    moves.extend(self.back_away(roster, own, gap)?);
                }
            }
            for (slot, shift) in moves.drain(..) {
                roster.go_to(slot, shift, round);
                last_moves[slot] = round as u8 + 1;
            }
        }
        Ok(())
    }

    /// Takes the points that have left the ink back towards their sites, until they are on ink again.
    fn recall(&self, roster: &mut Roster) -> Result<(), Error> {
        for first in (0..roster.slots.len()).step_by(LANES) {
            let cluster = first..roster.slots.len().min(first + LANES);
            let site = |slot| self.0.site(roster.point(slot), roster.shift(slot));
            let is_inland = self.0.is_inland(cluster.clone().map(site))?;
            for slot in cluster {
                let from = roster.shift(slot);
                let to = if is_inland { from } else { self.ashore(roster.point(slot), from)? };
                roster.go_to(slot, to, PARTING_ROUNDS);
            }
        }
        roster.move_ghosts();
        Ok(())
    }

    fn ashore(&self, point: Point, from: Shift) -> Result<Shift, Error> {
        let mut best = (Footing::Nothing, from);
        for eighths in (0..=8).rev() {
            let back = |axis: usize| (i32::from(from[axis]) * eighths / 8) as i16;
            let landed = self.0.land(point, [back(0), back(1)])?;
            best = if landed.0 > best.0 { landed } else { best };
            if best.0 == Footing::Ink {
                break;
            }
        }
        // From the fringe, one site on to the first neighbour that is ink, if there is one.
        let steps = [[0, -1], [0, 1], [-1, 0], [1, 0], [-1, -1], [1, 1], [-1, 1], [1, -1]];
        let steps = steps.iter().map(|step| step.map(|sites: i64| sites << self.0.relaxer.bits));
        let steps = steps.take(if best.0 == Footing::Fringe { 8 } else { 0 });
        Ok(self.first_onto((point, best.1), steps, Footing::Ink)?.unwrap_or(best.1))
    }

    /// Where the first of some `moves` ends that gets anywhere, on ground as good as `least`.
    fn first_onto(
        &self,
        (point, from): (Point, Shift),
        moves: impl IntoIterator<Item = [i64; 2]>,
        least: Footing,
    ) -> Result<Option<Shift>, Error> {
        for by in moves {
            let (footing, to) = self.0.land(point, self.0.moved_by(from, by))?;
            if footing >= least && to != from {
                return Ok(Some(to));
            }
        }
        Ok(None)
    }

    /// A slot and where it goes in one round, if its `own` contacts move it.
    fn back_away(
        &self,
        roster: &Roster,
        own: &[Contact],
        gap_of: impl Fn(usize) -> f64,
    ) -> Result<Option<(usize, Shift)>, Error> {
        let (slot, mut push) = (own[0].ends()[0], [0; 2]);
        let (point, from, gap) = (roster.point(slot), roster.shift(slot), gap_of(slot));
        for contact in own {
            // The tip of a stroke needs more room than its neighbour, and cannot back away.
            let wider = gap_of(contact.ends()[1]).clamp(gap, WIDEST * gap);
            let [x, y] = roster.image(contact.image as usize).site;
            let sites = [i32::from(point.x) - x, i32::from(point.y) - y];
            let part = self.push(sites, wider, [from, roster.shift(contact.ends()[1])]);
            push = [push[0] + part[0], push[1] + part[1]];
        }
        let [x, y] = push.map(|part| part.clamp(-(STRIDE * gap) as i64, (STRIDE * gap) as i64));
        if [x, y] == [0; 2] {
            return Ok(None);
        }
        // Where the whole move would leave the ink, a part of it may not. No move leads from ink
        // onto its fringe.
        let least = self.0.land(point, from)?.0.max(Footing::Fringe);
        let parts = [[x, y], [x, 0], [0, y], [x / 2, y / 2]];
        Ok(self.first_onto((point, from), parts, least)?.map(|to| (slot, to)))
    }

    /// How far a point is pushed by another, `sites` away, if they are less than `gap` units apart.
    fn push(&self, sites: [i32; 2], gap: f64, [own, other]: [Shift; 2]) -> [i64; 2] {
        let shifts = |axis: usize| i32::from(own[axis]) - i32::from(other[axis]);
        let offset = [0, 1].map(|axis| (sites[axis] << self.0.relaxer.bits) + shifts(axis));
        let length = |[x, y]: [f64; 2]| (x * x + y * y).sqrt();
        let overlap = gap - length(offset.map(f64::from));
        if overlap <= 0.0 {
            return [0; 2];
        }
        // In a jam, one very near neighbour must outweigh several that are only a little too near.
        let urgency = gap / (gap - overlap).max(0.4 * gap);
        let overlap = overlap * urgency * urgency;
        // Points that coincide part in the direction of their sites.
        let [x, y] = if offset == [0; 2] { sites } else { offset };
        // A pair that lies exactly across a thin line feels no force along it, so it parts askew.
        let direction = if x == 0 || y == 0 { [x - y, x + y] } else { [x, y] }.map(f64::from);
        direction.map(|part| (part / length(direction) * overlap * SHARE) as i64)
    }
}
