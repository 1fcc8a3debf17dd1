//! The least distance, with every pair meeting in every round.

use bluegibbs_model::{Point, Window};

use crate::spacer::{Crowd, ROUNDS, Room};
use crate::{Spaced, Spacer};

/// What [`Spacer::space`] must return.
pub fn space(
    spacer: &Spacer,
    window: &Window,
    points: &[Point],
    shifts: &[[i16; 2]],
) -> Vec<Spaced> {
    let mut room = Room::default();
    let mut crowd = Crowd::new(spacer, window, points, shifts, &mut room);
    for round in 1..=ROUNDS {
        for a in 0..points.len() {
            (0..a).for_each(|b| crowd.meet(round, a, b));
        }
        crowd.finish(round);
    }
    room.outcomes
}
