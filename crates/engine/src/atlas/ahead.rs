//! Which ground to solve for a query. This decides speed alone, never the points.
//!
//! A halo costs about as much around a small region as around a large one. So a query that meets
//! known ground is taken for a step of a walk, and more is solved in the direction of that step.
//! Any other query is solved alone.

use bluegibbs_model::Rect;

/// The first and one past the last site along an axis.
pub(super) fn span(rect: Rect, axis: usize) -> [i64; 2] {
    [[rect.left, rect.right], [rect.top, rect.bottom]][axis]
}

pub(super) fn with_span(rect: Rect, axis: usize, [first, end]: [i64; 2]) -> Rect {
    match axis {
        0 => Rect { left: first, right: end, ..rect },
        _ => Rect { top: first, bottom: end, ..rect },
    }
}

pub(super) fn overlap(a: Rect, b: Rect) -> bool {
    !a.intersection(&b).is_empty()
}

/// The parts of `rect` that are outside `hole`.
pub(super) fn without(rect: Rect, hole: Rect) -> impl Iterator<Item = Rect> {
    let hole = if overlap(rect, hole) {
        rect.intersection(&hole)
    } else {
        Rect { top: rect.bottom, ..rect }
    };
    let beside = with_span(rect, 1, span(hole, 1));
    let parts = [
        Rect { bottom: hole.top, ..rect },
        Rect { right: hole.left, ..beside },
        Rect { left: hole.right, ..beside },
        Rect { top: hole.bottom, ..rect },
    ];
    parts.into_iter().filter(|part| !part.is_empty())
}

/// `missing`, grown to at most these `sides` without entering more of the `known` ground.
/// It grows away from what it touches, and elsewhere only alongside what is known.
pub(super) fn read_ahead(missing: Rect, known: &[Rect], sides: [i64; 2]) -> Rect {
    let explored = known.iter().fold(missing, |hull, rect| hull.hull(rect));
    (0..2).fold(missing, |rect, axis| {
        let ([first, end], [lowest, highest]) = (span(rect, axis), span(explored, axis));
        let [is_known_before, is_known_after] = [first - 1, end].map(|line| {
            let edge = with_span(missing, axis, [line, line + 1]);
            known.iter().any(|&other| overlap(other, edge))
        });
        let spare = (sides[axis] - (end - first)).max(0);
        let mut room = [
            if is_known_after { spare } else { first - lowest },
            if is_known_before { spare } else { highest - end },
        ];
        for &other in known {
            let [other_first, other_end] = span(other, axis);
            if overlap(other, with_span(rect, axis, [first - spare, first])) {
                room[0] = room[0].min(first - other_end).max(0);
            }
            if overlap(other, with_span(rect, axis, [end, end + spare])) {
                room[1] = room[1].min(other_first - end).max(0);
            }
        }
        let before = room[0].min(spare - room[1].min(spare / 2));
        with_span(rect, axis, [first - before, end + room[1].min(spare - before)])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walk_is_followed_and_a_lone_query_is_not() {
        let query = Rect::new(0, 0, 4, 4);
        assert_eq!(read_ahead(query, &[], [20; 2]), query);
        // A step to the left, and then the first step of a second row.
        assert_eq!(read_ahead(query, &[Rect::new(4, 0, 4, 4)], [20; 2]), Rect::new(-16, 0, 20, 4));
        assert_eq!(read_ahead(query, &[Rect::new(0, -4, 90, 4)], [20; 2]), Rect::new(0, 0, 20, 20));
        // A gap is filled, and no more.
        let walls = [Rect::new(-9, 0, 9, 4), Rect::new(7, 0, 9, 4)];
        assert_eq!(read_ahead(query, &walls, [20; 2]), Rect::new(0, 0, 7, 4));
    }

    #[test]
    fn what_is_left_around_a_hole_covers_each_site_once() {
        let rect = Rect::new(-3, 2, 9, 7);
        for hole in [Rect::new(0, 4, 2, 2), Rect::new(-9, 0, 8, 4), Rect::new(20, 3, 2, 2), rect] {
            let count = |(x, y)| without(rect, hole).filter(|part| part.contains(x, y)).count();
            let is_left = |(x, y)| rect.contains(x, y) && !hole.contains(x, y);
            assert!(rect.grown(9).sites().all(|site| count(site) == usize::from(is_left(site))));
        }
    }
}
