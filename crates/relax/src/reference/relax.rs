//! The relaxation, one point and one pair at a time.

use bluegibbs_model::{Density, Error, Point, Window};

use super::target::Surroundings;
use crate::edges::{Ends, Ghost, haunt};
use crate::grade::{EXTRA_BITS, Grade};
use crate::grading::Choice;
use crate::pace::{GAIN_BITS, Lookout, Pace};
use crate::pairs::WEIGHT_BITS;
use crate::parting::{Contact, Parting};
use crate::relaxer::Force;
use crate::step::{Kind, MAX_FORCE, rounded, stir};
use crate::{Moved, Relaxer};

/// A point as it moves. Pairs are for the two axes.
struct Body<'a> {
    shift: [i64; 2],
    velocity: [i64; 2],
    history: [u32; 2],
    /// One for each part of the force. The first sets the point's stride and limits.
    senses: Vec<Sense<'a>>,
}

/// How a point feels one part of the force.
struct Sense<'a> {
    force: Force,
    grade: &'a Grade,
    choice: Choice,
    target: Option<Surroundings<'a>>,
    neighbours: Vec<usize>,
}

/// A point, or an image of one beyond an edge, as others see it.
struct Seen {
    position: [i64; 2],
    straying: u32,
    class: usize,
}

/// What [`Relaxer::relax`] must return.
pub fn relax(
    relaxer: &Relaxer,
    window: &Window,
    points: &[Point],
    target: Option<&dyn Density>,
) -> Result<Vec<Moved>, Error> {
    relaxer.check(window, points, target)?;
    let body = |point| Body::new(relaxer, window, point, target);
    let mut bodies = points.iter().map(body).collect::<Result<Vec<_>, _>>()?;
    let (mut ghosts, limits) = (Vec::new(), relaxer.limits(window));
    haunt(Ends::of(window), points, relaxer.reaches()[1], 0, &mut ghosts);
    let sliding = relaxer.forces.iter().any(|force| force.kind == Kind::Class);

    for step in 1..=relaxer.relaxation.steps {
        let so_far: Vec<Moved> = bodies.iter().map(Body::moved).collect();
        let (all, pace) =
            (seen(relaxer, points, &ghosts, &so_far), Pace::of(&relaxer.relaxation, step));

        for ((body, point), own) in bodies.iter_mut().zip(points).zip(&all) {
            let mut push = [0; 2];
            for sense in &mut body.senses {
                if let Some(lookout) = Lookout::after(&relaxer.relaxation, step - 1, sliding) {
                    sense.list(relaxer, lookout, own, &all);
                }
                let part = sense.push(relaxer, pace, own, body.shift, &all);
                push = [push[0] + part[0], push[1] + part[1]];
            }
            body.advance(pace, push, limits(point, body.senses[0].grade));
        }
    }
    let mut moved: Vec<Moved> = bodies.iter().map(Body::moved).collect();
    if relaxer.relaxation.gap > 0.0 {
        let target = target.filter(|_| relaxer.adaptive.is_some());
        part(&Parting { relaxer, window, points, target }, &bodies, &ghosts, &mut moved)?;
    }
    Ok(moved)
}

/// The points, then the ghosts.
fn seen(relaxer: &Relaxer, points: &[Point], ghosts: &[Ghost], moved: &[Moved]) -> Vec<Seen> {
    let shift = |point: usize| moved[point].shift.map(i32::from);
    let see = |source: usize, site: [i32; 2], shift: [i32; 2]| Seen {
        position: [0, 1].map(|i| (i64::from(site[i]) << relaxer.bits) + i64::from(shift[i])),
        straying: shift[0].unsigned_abs().max(shift[1].unsigned_abs()),
        class: points[source].class.into(),
    };
    let own = points
        .iter()
        .enumerate()
        .map(|(number, point)| see(number, [point.x.into(), point.y.into()], shift(number)));
    let images = ghosts.iter().map(|ghost| {
        let (source, site) = (ghost.source as usize, [ghost.site.x, ghost.site.y]);
        see(source, site, ghost.reflect(shift(source)))
    });
    own.chain(images).collect()
}

/// Parts each point from those of its last list that ended near it.
fn part(
    parting: &Parting<'_>,
    bodies: &[Body<'_>],
    ghosts: &[Ghost],
    moved: &mut [Moved],
) -> Result<(), Error> {
    let Parting { relaxer, points, target, .. } = *parting;
    parting.recall(moved)?;
    let (all, mut contacts, mut choices) = (seen(relaxer, points, ghosts, moved), vec![], vec![]);
    for (point, Sense { choice, neighbours, .. }) in
        bodies.iter().map(|body| &body.senses[0]).enumerate()
    {
        for &other in neighbours {
            let [x, y] = offset(&all[point], &all[other]);
            if x * x + y * y < relaxer.squared_contact(*choice).into() {
                contacts.extend(Contact::new(points, ghosts, point, other));
            }
        }
        choices.push(match relaxer.adaptive.as_ref().zip(target) {
            Some((adaptive, density)) => {
                let levels = relaxer.pull(adaptive, density, 0..relaxer.classes).levels;
                adaptive.grading.of_one(&levels, parting.site(point, moved[point].shift))?
            }
            None => *choice,
        });
    }
    parting.run(&contacts, |point| choices[point], moved)
}

impl<'a> Body<'a> {
    fn new(
        relaxer: &'a Relaxer,
        window: &Window,
        point: &Point,
        target: Option<&dyn Density>,
    ) -> Result<Self, Error> {
        let site =
            (window.rect().left + i64::from(point.x), window.rect().top + i64::from(point.y));
        let mut senses = Vec::new();
        for &force in &relaxer.forces {
            let target = Surroundings::of(relaxer, force, site, point.class, target)?;
            let even = || &relaxer.grades[usize::from(relaxer.even_grade(force, point))];
            let grade = target.as_ref().map_or_else(even, |target| target.grade);
            let choice = target.as_ref().map_or(Choice::exactly(0), |target| target.choice);
            senses.push(Sense { force, grade, choice, target, neighbours: Vec::new() });
        }
        Ok(Self { shift: [0; 2], velocity: [0; 2], history: stir([0; 2], 0, 0), senses })
    }

    fn rounded_shift(&self) -> [i32; 2] {
        self.shift.map(|shift| rounded(shift as i32))
    }

    /// A heavy-ball step, no longer than the stride, that ends within the limits.
    fn advance(&mut self, pace: Pace, push: [i64; 2], limits: [[i16; 2]; 2]) {
        let momentum = i64::from(pace.momentum);
        let stride = i64::from(self.senses[0].grade.stride);
        for axis in 0..2 {
            let wanted = ((self.velocity[axis] * momentum) >> GAIN_BITS) + push[axis];
            let [low, high] = limits[axis].map(|limit| i64::from(limit) << EXTRA_BITS);
            let shift = (self.shift[axis] + wanted.clamp(-stride, stride)).clamp(low, high);
            (self.velocity[axis], self.shift[axis]) = (shift - self.shift[axis], shift);
        }
        let [x, y] = self.rounded_shift();
        self.history = stir(self.history, x, y);
    }

    fn moved(&self) -> Moved {
        Moved {
            shift: self.rounded_shift().map(|shift| shift as i16),
            reach: self.senses.iter().map(|sense| sense.grade.reach as u16).fold(0, u16::max),
            history: u64::from(self.history[0]) << 32 | u64::from(self.history[1]),
        }
    }
}

impl Sense<'_> {
    /// The point lists itself too, to no effect.
    fn list(&mut self, relaxer: &Relaxer, lookout: Lookout, own: &Seen, all: &[Seen]) {
        let (search, felt) =
            (lookout.search(self.grade.search), self.force.felt(own.class, relaxer.classes));
        let is_neighbour = |other: &Seen| {
            let [x, y] = offset(own, other);
            x * x + y * y <= search.squared_radius.into()
                && other.straying <= search.straying
                && felt.contains(&other.class)
        };
        self.neighbours = (0..all.len()).filter(|&other| is_neighbour(&all[other])).collect();
    }

    fn push(
        &self,
        relaxer: &Relaxer,
        pace: Pace,
        own: &Seen,
        shift: [i64; 2],
        all: &[Seen],
    ) -> [i64; 2] {
        let mut sums = [0; 2];
        for &other in &self.neighbours {
            let [x, y] = offset(own, &all[other]);
            let weight = weight(pace.kernel(self.grade.shift, self.grade.fraction), x * x + y * y);
            sums = [sums[0] + x * weight, sums[1] + y * weight];
        }
        let gain = relaxer.gain(self.force, self.target.as_ref().map(Surroundings::fullness));
        let gain = (i64::from(gain) * i64::from(pace.share(self.force.kind))) >> GAIN_BITS;
        let pull = self.target.as_ref().map_or([0; 2], |target| target.pull(shift));
        [0, 1].map(|axis| {
            // The sum counts modulo 2³². Only a hundred neighbours on one side take it that far.
            let repulsion = i64::from(sums[axis] as i32) >> (WEIGHT_BITS - EXTRA_BITS);
            let most = i64::from(MAX_FORCE);
            ((repulsion + pull[axis]).clamp(-most, most) * gain) >> GAIN_BITS
        })
    }
}

fn offset(to: &Seen, from: &Seen) -> [i64; 2] {
    [to.position[0] - from.position[0], to.position[1] - from.position[1]]
}

/// `(1 − |d|²/a²)¹⁶`, by four squarings in 16 bits.
fn weight([shift, fraction]: [u32; 2], squared_distance: i64) -> i64 {
    let coarse = (squared_distance >> shift).min(65535);
    let ratio = (coarse + ((coarse * i64::from(fraction)) >> 16)).min(65535);
    (0..4).fold(65535 - ratio, |power, _| (power * power) >> 16) >> (16 - WEIGHT_BITS)
}
