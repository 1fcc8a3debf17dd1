//! Relaxes points that lie on no lattice.

use bluegibbs_model::{Boundary, Domain, Error, Point, Rect, require};

use super::floor::Floor;
use super::relaxation::Relaxation;
use super::relaxer::Relaxer;
use super::workspace::Workspace;
use crate::scramble::jitter;

/// The lattice under the points has this many sites for each, so that rounding its sides barely
/// stretches it, unless it would get more than the most.
const SITES_PER_POINT: f64 = 64.0;
const MOST_SITES: f64 = 2e8;
const LONGEST_SIDE: f64 = 60_000.0;

/// The most points.
const MOST_POINTS: usize = 100_000_000;

/// The schedule is run again, from where it ended, while the points move more than this many
/// spacings in the root mean square, up to the most passes.
const SETTLED: f64 = 0.2;
const MOST_PASSES: i64 = 32;

/// Each pass starts with a shake of this many spacings, since points that coincide feel no force.
const NUDGE: f64 = 0.1;

/// Evens out `points` in `[0, width) × [0, height)`, and returns them in the same order.
///
/// The edges wrap where the `boundary` is periodic. Any other edge is a wall, and points near it
/// keep most of their distance from it. A point may lie on the far edge, and points may coincide.
/// The result is the same on every machine.
pub fn relax(
    points: &[[f64; 2]],
    size: [f64; 2],
    boundary: Boundary,
    relaxation: Relaxation,
) -> Result<Vec<[f64; 2]>, Error> {
    relax_while(points, size, boundary, relaxation, || true)
}

/// Like [`relax`], but once `goes_on` returns false it begins no further pass.
pub fn relax_while(
    points: &[[f64; 2]],
    size: [f64; 2],
    boundary: Boundary,
    relaxation: Relaxation,
    goes_on: impl Fn() -> bool,
) -> Result<Vec<[f64; 2]>, Error> {
    check(points, size)?;
    if points.is_empty() {
        return Ok(Vec::new());
    }
    let count = points.len() as f64;
    let sites = (count * SITES_PER_POINT).min(MOST_SITES);
    let sides = [0, 1].map(|axis| {
        libm::round(libm::sqrt(sites * (size[axis] / size[1 - axis]))).clamp(1.0, sites)
    });
    let shrink = (LONGEST_SIDE / sides[0].max(sides[1])).min(1.0);
    let sides = sides.map(|side| libm::round(side * shrink).max(1.0));
    let density = count / (sides[0] * sides[1]);
    let shape = format_args!("{}x{}", size[0], size[1]);
    require(density <= 1.0, "the rectangle", shape, "at most 60000 spacings long")?;

    let wraps = boundary.wraps();
    let rect = Rect::new(0, 0, sides[0] as usize, sides[1] as usize);
    let domain =
        Domain::new(rect, if wraps.contains(&true) { boundary } else { Boundary::Vacuum })?;
    let (relaxer, window) = (Relaxer::uniform(relaxation, domain, &[density])?, &domain.whole()?);
    let inside = |at: f64, axis: usize| {
        let at = if wraps[axis] { at - libm::floor(at / sides[axis]) * sides[axis] } else { at };
        at.clamp(0.0, sides[axis].next_down())
    };
    let in_sites = |point: &[f64; 2]| [0, 1].map(|axis| point[axis] / size[axis] * sides[axis]);
    let mut places: Vec<[f64; 2]> = points.iter().map(in_sites).collect();

    let (mut order, mut workspace) = (Vec::from_iter(0..points.len()), Workspace::default());
    for pass in (0..MOST_PASSES).take_while(|_| goes_on()) {
        for (place, number) in places.iter_mut().zip(0..) {
            let nudge = |axis| jitter(number, pass, axis) * NUDGE / libm::sqrt(density);
            *place = [0, 1].map(|axis| inside(place[axis] + nudge(axis), axis));
        }
        let site = |&number: &usize| Point {
            x: places[number][0] as u16,
            y: places[number][1] as u16,
            class: 0,
        };
        order.sort_by_key(site);
        let sites: Vec<Point> = order.iter().map(site).collect();
        let start = |at: f64| ((at - libm::floor(at) - 0.5) / relaxer.unit()) as i16;
        let starts: Vec<_> = order.iter().map(|&number| places[number].map(start)).collect();
        workspace.run(Floor { relaxer: &relaxer, window, density: None }, &sites, &starts)?;
        let mut travel = 0.0;
        for (&number, moved) in order.iter().zip(workspace.moves(&relaxer)) {
            for (axis, at) in places[number].iter_mut().enumerate() {
                let to = libm::floor(*at) + 0.5 + f64::from(moved.shift[axis]) * relaxer.unit();
                travel += (to - *at) * (to - *at);
                *at = inside(to, axis);
            }
        }
        if travel / count * density < SETTLED * SETTLED {
            break;
        }
    }
    let in_units =
        |at: f64, axis: usize| (at / sides[axis] * size[axis]).min(size[axis].next_down());
    Ok(places.iter().map(|&[x, y]| [in_units(x, 0), in_units(y, 1)]).collect())
}

fn check(points: &[[f64; 2]], size: [f64; 2]) -> Result<(), Error> {
    for (name, side) in [("the width", size[0]), ("the height", size[1])] {
        require((1e-100..=1e100).contains(&side), name, side, "from 1e-100 to 1e100")?;
    }
    require(points.len() <= MOST_POINTS, "the number of points", points.len(), "at most 1e8")?;
    let inside = format_args!("within [0, {}] × [0, {}]", size[0], size[1]);
    points.iter().try_for_each(|&[x, y]| {
        let valid = (0.0..=size[0]).contains(&x) && (0.0..=size[1]).contains(&y);
        require(valid, "a point", format_args!("({x}, {y})"), inside)
    })
}
