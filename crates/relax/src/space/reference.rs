//! The least distance, with every point meeting every other in every round.

use bluegibbs_model::{Point, Window};

use super::spacer::{AIM, FIRST_THINNING, LEEWAY, ROUNDS, SHARE, Spaced, Spacer};
use crate::moved::Moved;
use crate::scramble::scramble;

/// What [`Crowd::space`](crate::Crowd::space) must return.
pub fn space(
    spacer: &Spacer,
    window: &Window,
    points: &[Point],
    starts: &[[i16; 2]],
) -> Vec<Spaced> {
    let (axes, domain, per_site) =
        ([window.columns(), window.rows()], window.domain(), 1i64 << spacer.bits);
    let site = |point: usize, axis: usize| i64::from([points[point].x, points[point].y][axis]);
    let rank = |point: usize| {
        let [x, y] = [0, 1].map(|axis| axes[axis].world(site(point, axis) as usize));
        (scramble(x, y), x, y)
    };
    let moved = Moved { reach: spacer.reach() as u16, ..Moved::default() };
    let mut all = vec![Spaced { moved, is_kept: true }; points.len()];
    all.iter_mut().zip(starts).for_each(|(point, &start)| point.moved.go_to(start, 0));

    for round in 1..=ROUNDS {
        let before = all.clone();
        let at = |it: usize, axis: usize| {
            site(it, axis) * per_site + i64::from(before[it].moved.shift[axis])
        };
        let kept = || (0..points.len()).filter(|&point| before[point].is_kept);
        let thinning =
            FIRST_THINNING + (1.0 - FIRST_THINNING) * f64::from(round) / f64::from(ROUNDS);
        for own in kept() {
            let mut push = [0; 2];
            for other in kept().filter(|&other| other != own) {
                let [x, y] = [0, 1].map(|axis| {
                    let (mut offset, period) =
                        (at(own, axis) - at(other, axis), axes[axis].size() as i64 * per_site);
                    if axes[axis].wraps() {
                        offset = offset.rem_euclid(period);
                        let goes_back =
                            2 * offset > period || 2 * offset == period && rank(own) < rank(other);
                        offset -= if goes_back { period } else { 0 };
                    }
                    offset as f64 * (1.0 / spacer.radii[axis])
                });
                if x * x + y * y >= 1.0 {
                    continue;
                }
                let distance = libm::sqrt(x * x + y * y);
                if distance < thinning || round == ROUNDS {
                    all[own].is_kept &= rank(own) > rank(other);
                } else {
                    let share = SHARE * (AIM - distance) / distance;
                    push[0] += (share * x * spacer.radii[0]) as i64;
                    push[1] += (share * y * spacer.radii[1]) as i64;
                }
            }
            let (from, rect, walls) = (before[own].moved.shift, window.rect(), domain.rect());
            let to = [0, 1].map(|axis| {
                let (start, leeway) =
                    (i64::from(starts[own][axis]), (LEEWAY * spacer.radii[axis]) as i64);
                let free =
                    (i64::from(from[axis]) + push[axis]).clamp(start - leeway, start + leeway);
                let world = [rect.left, rect.top][axis] + site(own, axis);
                let [first, end] = [[walls.left, walls.right], [walls.top, walls.bottom]][axis]
                    .map(|wall| (2 * (wall - world).clamp(-65536, 65536) - 1) * per_site / 2);
                (if domain.boundary().walls()[axis] { free.clamp(first, end) } else { free }) as i16
            });
            if !all[own].is_kept {
                all[own].moved.go_to(from, ROUNDS + round);
            } else if push != [0; 2] {
                all[own].moved.go_to(to, round);
            }
        }
    }
    all
}
