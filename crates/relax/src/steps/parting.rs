//! The last word on close pairs: after the steps, points that are still too near move apart.
//!
//! A smooth force vanishes where two points meet, so a target can hold them together, and a point
//! may have come to ground that its kernel was not made for. Here each reads its spacing again
//! where it stands, and backs away from what lies within a share of that.

use bluegibbs_model::Error;
use bluegibbs_pairs::LANES;

use super::block::Block;
use super::choice::Choice;
use super::contact::Contact;
use super::floor::{Floor, Footing};
use super::relaxation::PARTING_ROUNDS;

/// The share of an overlap that a point makes up in a round.
const SHARE: f64 = 0.5;

/// The longest move along an axis, in gaps. A longer one could end on a point that is no contact.
const STRIDE: f64 = 0.15;

/// A point keeps up to this many of its own gaps from a neighbour whose gap is wider.
const WIDEST: f64 = 1.5;

/// The moves of one window's points.
pub(super) struct Parting<'a>(pub(super) Floor<'a>);

impl Parting<'_> {
    /// Takes the points that have left the ink back towards their sites, until they are on ink again.
    pub(super) fn recall(&self, blocks: &mut [Block]) -> Result<(), Error> {
        for first in (0..self.0.points.len()).step_by(LANES) {
            let cluster = first..self.0.points.len().min(first + LANES);
            let site = |point| self.0.site(point, Block::moved(blocks, point).shift);
            let is_inland = self.0.is_inland(cluster.clone().map(site))?;
            for point in cluster {
                let from = Block::moved(blocks, point).shift;
                let to = if is_inland { from } else { self.ashore(point, from)? };
                Block::go_to(blocks, point, to, PARTING_ROUNDS);
            }
        }
        Ok(())
    }

    fn ashore(&self, point: usize, from: [i16; 2]) -> Result<[i16; 2], Error> {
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
        (point, from): (usize, [i16; 2]),
        moves: impl IntoIterator<Item = [i64; 2]>,
        least: Footing,
    ) -> Result<Option<[i16; 2]>, Error> {
        for by in moves {
            let (footing, to) = self.0.land(point, self.0.moved_by(from, by))?;
            if footing >= least && to != from {
                return Ok(Some(to));
            }
        }
        Ok(None)
    }

    /// `contacts` are in the order of their points. Both ends of each have a `choice` where it stands.
    pub(super) fn run(
        &self,
        contacts: &[Contact],
        choice: impl Fn(usize) -> Choice,
        blocks: &mut [Block],
    ) -> Result<(), Error> {
        let (relaxer, mut moves) = (self.0.relaxer, Vec::new());
        let gap_of = |it| relaxer.relaxation.gap * relaxer.spacing(choice(it)) / relaxer.unit();
        // A point that stayed put stays so until a contact moves.
        let mut last_moves = vec![0u8; self.0.points.len()];
        for round in 0..PARTING_ROUNDS {
            for own in contacts.chunk_by(|a, b| a.point == b.point) {
                let (point, has_moved) =
                    (own[0].point, |it: usize| u32::from(last_moves[it]) == round);
                if !has_moved(point) && !own.iter().any(|contact| has_moved(contact.other)) {
                    continue;
                }
                let (gap, from, mut push) =
                    (gap_of(point), Block::moved(blocks, point).shift, [0; 2]);
                for contact in own {
                    // The tip of a stroke needs more room than its neighbour, and cannot back away.
                    let wider = gap_of(contact.other).clamp(gap, WIDEST * gap);
                    let part = self.push(
                        contact,
                        wider,
                        [from, Block::moved(blocks, contact.other).shift],
                    );
                    push = [push[0] + part[0], push[1] + part[1]];
                }
                let push =
                    push.map(|part| part.clamp(-(STRIDE * gap) as i64, (STRIDE * gap) as i64));
                if push != [0; 2] {
                    // Where the whole move would leave the ink, a part of it may not. No move leads
                    // from ink onto its fringe.
                    let ([x, y], is_on_ink) = (push, self.0.land(point, from)?.0 == Footing::Ink);
                    let least = if is_on_ink { Footing::Ink } else { Footing::Fringe };
                    let parts = [[x, y], [x, 0], [0, y], [x / 2, y / 2]];
                    moves.extend(
                        self.first_onto((point, from), parts, least)?.map(|to| (point, to)),
                    );
                }
            }
            for (point, shift) in moves.drain(..) {
                Block::go_to(blocks, point, shift, round);
                last_moves[point] = round as u8 + 1;
            }
        }
        Ok(())
    }

    /// How far a contact moves its point, if they are less than `gap` units apart.
    fn push(&self, contact: &Contact, gap: f64, [own, other]: [[i16; 2]; 2]) -> [i64; 2] {
        let offset = [0, 1].map(|axis| {
            (contact.sites[axis] << self.0.relaxer.bits) + i32::from(own[axis])
                - i32::from(other[axis])
        });
        let length = |[x, y]: [f64; 2]| (x * x + y * y).sqrt();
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
}
