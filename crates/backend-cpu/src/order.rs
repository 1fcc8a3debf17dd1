//! Puts points into the order of a sweep, and back into rows.

use bluegibbs_dag::Problem;
use bluegibbs_model::Point;

use crate::queue::{Numbering, Visit};

/// Sorts visits that come row by row.
pub(crate) fn sort_by_rank(visits: &mut Vec<Visit>, scratch: &mut Vec<Visit>) {
    counting_sort(visits, scratch, 256, |visit| visit.rank() & 0xFF);
    counting_sort(scratch, visits, 256, |visit| visit.rank() >> 8);
    // Equal ranks are in order already, unless the window has a seam.
    visits.sort();
}

/// Merges two sorted lists, and ends the result with [`Visit::END`].
pub(crate) fn merge(first: &[Visit], second: &[Visit], merged: &mut Vec<Visit>) {
    let (mut a, mut b) = (0, 0);
    merged.clear();
    merged.extend((0..first.len() + second.len() + 1).map(|_| {
        let next = |list: &[Visit], at: usize| list.get(at).copied().unwrap_or(Visit::END);
        let (one, other) = (next(first, a), next(second, b));
        (a, b) = (a + usize::from(one <= other), b + usize::from(one > other));
        one.min(other)
    }));
}

/// Appends the points of `visits`, row by row.
pub(crate) fn append_by_rows(
    problem: &Problem<'_>,
    numbering: Numbering<'_>,
    visits: &[Visit],
    points: &mut Vec<Point>,
) {
    let point = |visit: &Visit| {
        let (x, y) = numbering.place(visit.index(numbering));
        Point { x: x as u16, y: y as u16, class: visit.state() - 1 }
    };
    let (mut sorted, mut by_columns): (Vec<Point>, _) =
        (visits.iter().map(point).collect(), Vec::new());
    counting_sort(&sorted, &mut by_columns, problem.columns().size(), |point| point.x);
    counting_sort(&by_columns, &mut sorted, problem.rows().size(), |point| point.y);
    points.extend(sorted);
}

fn counting_sort<T: Copy>(from: &[T], to: &mut Vec<T>, keys: usize, key: impl Fn(&T) -> u16) {
    let mut starts = vec![0u32; keys + 1];
    for item in from {
        starts[usize::from(key(item)) + 1] += 1;
    }
    for index in 1..keys {
        starts[index] += starts[index - 1];
    }
    to.clear();
    to.extend_from_slice(from);
    for item in from {
        let start = &mut starts[usize::from(key(item))];
        to[*start as usize] = *item;
        *start += 1;
    }
}
