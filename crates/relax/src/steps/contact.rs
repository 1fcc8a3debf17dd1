//! Who parts from whom.

use bluegibbs_model::Point;
use bluegibbs_pairs::Lists;

use super::choice::Choice;
use super::ghost::Ghost;
use super::relaxation::CONTACT;
use super::relaxer::Relaxer;

/// A point, and a neighbour that it may be too near to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contact {
    pub(super) point: usize,
    pub(super) other: usize,
    /// From the neighbour's site to the point's, round a torus if need be.
    pub(super) sites: [i32; 2],
}

impl Contact {
    /// Those of all points, in their order. `lists` name `positions`, which are those of the points
    /// and then of the ghosts. On even ground there are no `choices`.
    pub(super) fn all(
        relaxer: &Relaxer,
        (points, ghosts, choices): (&[Point], &[Ghost], &[Choice]),
        (lists, positions): (&Lists, &[[i32; 2]]),
    ) -> Vec<Self> {
        let within = |spacings: f64, takes_part: &[bool]| {
            let (per_site, mut contacts) = (f64::from(1u32 << relaxer.bits), Vec::new());
            let square = |point: usize| {
                let choice = choices.get(point).copied().unwrap_or(Choice::exactly(0));
                let near = spacings * relaxer.spacing(choice) * per_site;
                ((near * near) as i64 - 1).max(0) as u64
            };
            lists.pairs_within(
                [&positions[..points.len()], positions],
                #[inline(always)]
                |point| if takes_part[point] { square(point) } else { 0 },
                |point, other| contacts.extend(Self::new(points, ghosts, point, other)),
            );
            contacts.sort_unstable_by_key(|it| (it.point as u64) << 32 | it.other as u64);
            contacts
        };
        let near = within(CONTACT, &vec![true; points.len()]);
        if relaxer.relaxation.berth == CONTACT {
            return near;
        }
        // A point takes part if it has a near one, or is that to one within its berth.
        let [mut has_one, mut is_in_one] = [(); 2].map(|()| vec![false; points.len()]);
        for &Self { point, other, .. } in &near {
            (has_one[point], is_in_one[point], is_in_one[other]) = (true, true, true);
        }
        let is_wanted = |it: &Self| {
            has_one[it.point]
                || near
                    .binary_search_by_key(&(it.other, it.point), |it| (it.point, it.other))
                    .is_ok()
        };
        let all = within(relaxer.relaxation.berth, &is_in_one);
        let own = all.chunk_by(|a, b| a.point == b.point);
        own.filter(|own| own.iter().any(is_wanted)).flatten().copied().collect()
    }

    /// `other` counts through the points and then the ghosts. A mirror image is no contact.
    fn new(points: &[Point], ghosts: &[Ghost], point: usize, other: usize) -> Option<Self> {
        let site = |point: &Point| [i32::from(point.x), i32::from(point.y)];
        let (other, [x, y]) = match other.checked_sub(points.len()).map(|ghost| ghosts[ghost]) {
            Some(ghost) if ghost.mirrored.contains(&true) => return None,
            Some(ghost) => (ghost.source as usize, ghost.site),
            None => (other, site(&points[other])),
        };
        let own = site(&points[point]);
        (other != point).then_some(Self { point, other, sites: [own[0] - x, own[1] - y] })
    }
}
