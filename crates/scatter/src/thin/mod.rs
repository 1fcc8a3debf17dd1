//! Picks points of a cloud that are even in space.
//!
//! The cloud is made a shape, points are relaxed on that, and each then takes a row near it.

mod cloud;
mod hop;
mod measure;

use crate::error::require;
use crate::method::{self, Point};
use crate::scatter::positive;
use crate::vector::{length, minus};
use crate::watch::Watch;
use crate::{Amount, Error, Place, Scatter};
use cloud::Cloud;
use measure::{Goal, Measured};

/// With fewer places than this for each point there is little choice, and relaxing would not help.
const CHOICE: usize = 3;
/// A least distance is about this many spacings, when the points that keep it are many.
const PACKED: f64 = 0.85;

/// The rows that `scatter` keeps of `places`.
pub(crate) fn thin<const D: usize>(
    scatter: &Scatter<'_, D>,
    places: &[[f64; D]],
) -> Result<Vec<u32>, Error> {
    require!(scatter.kept.is_empty(), Invalid, "a cloud cannot be thinned around kept points");
    let (least, watch) = (scatter.least()?, scatter.watcher());
    if let Amount::Points(count) = scatter.amount {
        let all = places.len();
        require!(count <= all as u64, Invalid, "{count} points cannot be picked from {all}");
        scatter.check_room(count as f64)?;
    }
    watch.report(0.0)?;
    let cloud = Cloud::new(places)?;
    let picker = Picker { scatter, cloud: &cloud, least, watch: watch.span(0.2, 0.9) };
    let mut picks = match scatter.amount {
        Amount::Points(count) => picker.exactly(count as usize)?,
        Amount::MinDistance(_) => picker.pack()?,
        Amount::Spacing(spacing) => match picker
            .relaxed(Goal::Spacing(positive("spacing", spacing)?))?
        {
            Some(picks) => cloud.keeping(least, picks, 0),
            None => {
                cloud.keeping(crate::vector::greater(least, 0.6 * spacing), Vec::new(), usize::MAX)
            }
        },
        Amount::Counts(_) => return Err(Error::Invalid("a cloud has no parts or classes".into())),
    };
    let mut rows = if scatter.is_progressive {
        picks.sort_unstable();
        picker
            .ordered(&picks, watch.span(0.9, 1.0))?
            .into_iter()
            .map(|pick| cloud.rows[pick as usize])
            .collect()
    } else {
        Vec::from_iter(picks.into_iter().map(|pick| cloud.rows[pick as usize]))
    };
    if let Amount::Points(count) = scatter.amount {
        rows.extend(&cloud.repeats[..count as usize - rows.len()]);
    }
    if !scatter.is_progressive {
        rows.sort_unstable();
    }
    watch.report(1.0)?;
    Ok(rows)
}

/// A *pick* is the number of one of the cloud's distinct places.
struct Picker<'a, const D: usize> {
    scatter: &'a Scatter<'a, D>,
    cloud: &'a Cloud<D>,
    least: f64,
    watch: Watch<'a>,
}

impl<const D: usize> Picker<'_, D> {
    /// `count` picks, or all that there are if no least distance is asked for.
    fn exactly(&self, count: usize) -> Result<Vec<u32>, Error> {
        let (cloud, all) = (self.cloud, self.cloud.places.len());
        let picks = match self.relaxed(Goal::Count(count))? {
            Some(picks) => picks,
            None => cloud.without_closest((0..all as u32).collect(), count, self.watch)?,
        };
        let picks = cloud.keeping(self.least, picks, count);
        if self.least == 0.0 || picks.len() == count {
            return Ok(picks);
        }
        let packed = self.pack()?;
        if packed.len() < count {
            let (wanted, fitting) = (count as u64, packed.len() as u64);
            return Err(Error::Crowded { part: None, wanted, fitting, distance: self.least });
        }
        cloud.without_closest(packed, count, self.watch)
    }

    /// Picks that keep the least distance, and leave no room for another.
    fn pack(&self) -> Result<Vec<u32>, Error> {
        let picks = self.relaxed(Goal::Spacing(self.least / PACKED))?.unwrap_or_default();
        Ok(self.cloud.keeping(self.least, picks, usize::MAX))
    }

    /// None if the cloud leaves too little choice.
    fn relaxed(&self, goal: Goal) -> Result<Option<Vec<u32>>, Error> {
        let Some(shape) =
            Measured::new(self.cloud, goal, self.scatter.vectors, self.watch.span(0.0, 0.3))?
        else {
            return Ok(None);
        };
        self.scatter.check_room(shape.count as f64)?;
        let scatter = self.scatter.for_count(shape.count);
        let job = scatter.job(&shape)?;
        let points = method::relaxed(&job, shape.count as u64, self.watch.span(0.3, 0.9))?;
        Ok(Some(hop::hop(&job, self.cloud, &points, shape.spacing)))
    }

    /// The picks in a progressive order. They come in rising order.
    fn ordered(&self, picks: &[u32], watch: Watch<'_>) -> Result<Vec<u32>, Error> {
        if picks.len() < 3 {
            return Ok(picks.to_vec());
        }
        let cloud = self.cloud.part(picks);
        // The median distance to the second neighbour is about a spacing, in any dimension.
        let sample = (0..picks.len()).step_by(1 + picks.len() / 512);
        let reach = |rank: usize| {
            let gap = |pick: usize| {
                let near = cloud.nearest::<17>(cloud.places[pick], |_| true);
                length(minus(
                    cloud.places[pick],
                    cloud.places[near[rank.min(picks.len() - 1)] as usize],
                ))
            };
            measure::median(sample.clone().map(gap).collect())
        };
        let (spacing, growth) = (reach(2), reach(16) / reach(2));
        let dimension = if growth > 4.0 {
            1
        } else if growth > 1.7 {
            2
        } else {
            D
        };
        let frame = crate::frame::Frame::new(
            self.cloud.core,
            [false; D],
            [spacing; 2],
            self.scatter.vectors,
        )?;
        let point = |&at: &[f64; D]| Point { place: Place::new(at), spacing, part: 0, class: 0 };
        let points: Vec<_> = cloud.places.iter().map(point).collect();
        let order = method::order(&frame, dimension, &points, 1, watch)?;
        Ok(order.into_iter().map(|index| picks[index as usize]).collect())
    }
}
