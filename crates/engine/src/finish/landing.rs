//! The move from a blank pixel to the nearest ink, which the lattice is too coarse to see.

use std::sync::Arc;

use bluegibbs_model::Error;
use bluegibbs_tile::Mark;

use super::{Placed, Places, squared_distance};
use crate::Result;

/// The pixels that have ink, for each class.
pub trait Ink: Send + Sync {
    /// Moves each position that is within `clearance` of a pixel which is blank in its class to the
    /// nearest spot well inside an inked one.
    fn settle(&self, dots: &mut [([f64; 2], u8)], clearance: f64) -> Result<(), Error>;
}

/// How points reach ink. Positions are in pixels.
#[derive(Clone)]
pub struct Landing {
    /// Where they may lie.
    pub ink: Arc<dyn Ink>,
    /// The numbers that they are written in.
    pub places: Places,
    /// A point that is farther than this from ink is given up.
    pub leeway: f64,
    /// The last digits of a moved point spell out its site, so that points whose sites are fewer
    /// than this apart along each axis never coincide. `None` leaves it on the nearest spot.
    pub period: Option<i64>,
}

impl Landing {
    pub(super) fn apply(&self, points: &mut Vec<impl Placed>) -> Result<()> {
        let parts = points.iter_mut().map(Placed::parts);
        let mut dots = Vec::from_iter(parts.map(|(position, mark)| (*position, mark.class)));
        self.ink.settle(&mut dots, 1.0 / self.places.steps)?;
        let mut dots = dots.into_iter();
        points.retain_mut(|point| {
            let (position, mark) = point.parts();
            let from = *position;
            *position = dots.next().map_or(from, |(to, _)| self.spot(from, to, mark));
            squared_distance(*position, from) <= self.leeway * self.leeway
        });
        Ok(())
    }

    /// Where one point would land.
    pub(super) fn of_one(&self, from: [f64; 2], mark: &Mark) -> Result<[f64; 2]> {
        let mut dots = [(from, mark.class)];
        self.ink.settle(&mut dots, 1.0 / self.places.steps)?;
        Ok(self.spot(from, dots[0].0, mark))
    }

    fn spot(&self, from: [f64; 2], to: [f64; 2], mark: &Mark) -> [f64; 2] {
        let steps = self.places.steps as i64;
        // The nearest coordinate, well inside the same pixel, that belongs to a site.
        let spelling = |wanted: f64, site: i64, period: i64| {
            let (first, near) = (wanted as i64 * steps + 2, (wanted * steps as f64) as i64);
            let lowest = (near - period / 2).clamp(first, first + steps - 3 - period);
            (lowest + (site - lowest).rem_euclid(period)) as f64 / steps as f64
        };
        match self.period {
            _ if to == from => from,
            Some(period) => self
                .places
                .clamp([spelling(to[0], mark.x, period), spelling(to[1], mark.y, period)]),
            None => self.places.clamp(to),
        }
    }
}
