//! The relaxation, one point and one pair at a time.

mod parting;
mod surroundings;

use bluegibbs_model::{Density, Error, Point, Rect, Window};
use bluegibbs_pairs::{FORCE_BITS, reference as pairs};
use parting::{Contact, Parting};
use surroundings::{Surroundings, choice};

use super::choice::Choice;
use super::force::Force;
use super::grade::Grade;
use super::pace::{GAIN_BITS, Pace};
use super::relaxer::Relaxer;
use super::term::MAX_FORCE;
use crate::ends::Ends;
use crate::ghost::Ghost;
use crate::moved::Moved;

/// A point as it moves. Pairs are for the two axes.
struct Body<'a> {
    shift: [i64; 2],
    velocity: [i64; 2],
    /// One for each part of the force. The first sets the point's stride and limits.
    senses: Vec<Sense<'a>>,
}

/// How a point feels one part of the force.
struct Sense<'a> {
    force: Force,
    grade: &'a Grade,
    target: Option<Surroundings<'a>>,
    /// Indices of images.
    neighbours: Vec<usize>,
}

/// What [`Relaxer::relax`] must return.
pub fn relax(
    relaxer: &Relaxer,
    window: &Window,
    points: &[Point],
    target: Option<&dyn Density>,
) -> Result<Vec<Moved>, Error> {
    let target = relaxer.check(window, points, target)?;
    let body = |point| Body::new(relaxer, window, point, target);
    let mut bodies = points.iter().map(body).collect::<Result<Vec<_>, _>>()?;
    let mut moved: Vec<Moved> = bodies.iter().map(Body::start).collect();
    // Each point is its own first image.
    let mut images =
        Vec::from_iter(points.iter().zip(0..).map(|(it, own)| Ghost::itself([it.x, it.y], own)));
    images.extend(Ghost::all(Ends::of(window), points, relaxer.reaches()[1]));
    let limits = relaxer.limits(window);

    for pace in relaxer.paces() {
        let (before, positions) = (moved.clone(), positions(relaxer, &images, &moved));
        for (own, body) in bodies.iter_mut().enumerate() {
            let mut push = [0; 2];
            for sense in &mut body.senses {
                if let Some(share) = pace.listing {
                    let square = sense.grade.squared_radius(share);
                    sense.neighbours = pairs::neighbours(positions[own], square, &positions);
                    sense.neighbours.retain(|&image| {
                        let other = images[image].source as usize;
                        let is_kin = points[other].class == points[own].class;
                        let [x, y] = before[other].shift.map(|it| u32::from(it.unsigned_abs()));
                        (is_kin || sense.force != Force::Class) && x.max(y) <= sense.grade.straying
                    });
                }
                let part = sense.push(relaxer, pace, body.shift, (own, &positions));
                push = [push[0] + part[0], push[1] + part[1]];
            }
            body.advance(pace, push, limits(&points[own], body.senses[0].grade));
            let half = 1 << (FORCE_BITS - 1);
            moved[own].go_to(body.shift.map(|shift| ((shift + half) >> FORCE_BITS) as i16), 0);
        }
    }
    if relaxer.relaxation.gap > 0.0 {
        part(&Parting { relaxer, window, target }, (points, &images), &bodies, &mut moved)?;
    }
    Ok(moved)
}

fn positions(relaxer: &Relaxer, images: &[Ghost], moved: &[Moved]) -> Vec<[i32; 2]> {
    images.iter().map(|it| it.position(moved[it.source as usize].shift, relaxer.bits)).collect()
}

fn offset(to: [i32; 2], from: [i32; 2]) -> [i64; 2] {
    [0, 1].map(|axis| i64::from(to[axis]) - i64::from(from[axis]))
}

/// Parts each point from those of its last list that ended within its berth, if one of those
/// and it lie within 0.85 of either's spacing.
fn part(
    parting: &Parting<'_>,
    (points, images): (&[Point], &[Ghost]),
    bodies: &[Body<'_>],
    moved: &mut [Moved],
) -> Result<(), Error> {
    let Parting { relaxer, target, .. } = *parting;
    for (point, moved) in points.iter().zip(&mut *moved).filter(|_| target.is_some()) {
        parting.recall(point, moved)?;
    }
    let (positions, mut contacts, mut gaps) = (positions(relaxer, images, moved), vec![], vec![]);
    let mut near: Vec<Vec<Contact>> = Vec::new();
    for (own, sense) in bodies.iter().map(|body| &body.senses[0]).enumerate() {
        let first = sense.target.as_ref().map_or(Choice::exactly(0), |target| target.choice);
        let within = |spacings: f64| -> Vec<_> {
            let near = spacings * relaxer.spacing(first) / relaxer.unit();
            let contact = |&image: &usize| {
                let Ghost { site, source, mirrored } = images[image];
                let square = ((near * near) as u64).saturating_sub(1);
                let is_near =
                    !pairs::neighbours(positions[own], square, &[positions[image]]).is_empty();
                let is_contact = is_near && source as usize != own && mirrored == [false; 2];
                is_contact.then(|| (source as usize, offset(images[own].site, site)))
            };
            sense.neighbours.iter().filter_map(contact).collect()
        };
        near.push(within(0.85));
        contacts.push(within(relaxer.relaxation.berth));
        let site = parting.site(&points[own], moved[own].shift);
        let choice =
            target.map_or(Ok(first), |it| choice(relaxer, (it, 0..relaxer.classes), site))?;
        gaps.push(relaxer.relaxation.gap * relaxer.spacing(choice) / relaxer.unit());
    }
    for (own, contacts) in contacts.iter_mut().enumerate() {
        let minds = |&(other, _): &Contact| near[other].iter().any(|contact| contact.0 == own);
        if near[own].is_empty() && !contacts.iter().any(minds) {
            contacts.clear();
        }
    }
    parting.part(points, (&contacts, &gaps), moved)
}

impl<'a> Body<'a> {
    fn new(
        relaxer: &'a Relaxer,
        window: &Window,
        point: &Point,
        target: Option<&dyn Density>,
    ) -> Result<Self, Error> {
        let Rect { left, top, .. } = window.rect().shifted(point.x.into(), point.y.into());
        let mut senses = Vec::new();
        for &force in &relaxer.forces {
            let of =
                |density| Surroundings::of(relaxer, force, ((left, top), point.class), density);
            let target = target.map(of).transpose()?;
            let even = || relaxer.grade(relaxer.even_choice(force, point.class));
            let grade = target.as_ref().map_or_else(even, |target| target.grade);
            senses.push(Sense { force, grade, target, neighbours: Vec::new() });
        }
        Ok(Self { shift: [0; 2], velocity: [0; 2], senses })
    }

    fn start(&self) -> Moved {
        let reach = self.senses.iter().map(|sense| sense.grade.reach as u16).fold(0, u16::max);
        let mut moved = Moved { reach, ..Moved::default() };
        moved.go_to([0; 2], 0);
        moved
    }

    /// A heavy-ball step, no longer than the stride, that ends within the limits.
    fn advance(&mut self, pace: Pace, push: [i64; 2], limits: [[i16; 2]; 2]) {
        let momentum = i64::from(pace.momentum);
        let stride = i64::from(self.senses[0].grade.stride);
        for axis in 0..2 {
            let wanted = ((self.velocity[axis] * momentum) >> GAIN_BITS) + push[axis];
            let [low, high] = limits[axis].map(|limit| i64::from(limit) << FORCE_BITS);
            let shift = (self.shift[axis] + wanted.clamp(-stride, stride)).clamp(low, high);
            (self.velocity[axis], self.shift[axis]) = (shift - self.shift[axis], shift);
        }
    }
}

impl Sense<'_> {
    fn push(
        &self,
        relaxer: &Relaxer,
        pace: Pace,
        shift: [i64; 2],
        (own, positions): (usize, &[[i32; 2]]),
    ) -> [i64; 2] {
        let felt = self.neighbours.iter().map(|&it| (offset(positions[own], positions[it]), None));
        let repulsion = pairs::force(self.grade.kernel(pace), felt);
        let gain = relaxer.gain(self.force, self.target.as_ref().map(Surroundings::fullness));
        let gain = (i64::from(gain) * i64::from(pace.share(self.force))) >> GAIN_BITS;
        let (pull, most) =
            (self.target.as_ref().map_or([0; 2], |it| it.pull(shift)), i64::from(MAX_FORCE));
        [0, 1].map(|i| ((i64::from(repulsion[i]) + pull[i]).clamp(-most, most) * gain) >> GAIN_BITS)
    }
}
