//! Brings each cell to its quota.

use bluegibbs_model::{Density, Error, Point, Rect, require};

use super::balance::Balance;
use super::cell::Cell;
use super::editor::Editor;

/// Refuses a cell so full that emptying it would take long and leave no blue noise.
pub(super) fn check_surplus(count: u64, quota: u64) -> Result<(), Error> {
    let most = 4 * quota + 400;
    let advice = format_args!(
        "at most {most} for an exact count (lower α, or meet the count in expectation)"
    );
    require(count <= most, "the number of points in a cell", count, advice)
}

/// Refuses an area whose sites a [`Point`] cannot name.
pub(super) fn check_area(area: Rect) -> Result<(), Error> {
    let (side, advice) =
        (area.width().max(area.height()), "below 65536 sites (use a smaller tile)");
    require(side <= u16::MAX.into(), "the side of a balanced area", side, advice)
}

impl Balance {
    /// Edits `points`, which lie in `area` row by row and stay in that order, so that each of
    /// `cells` that is wholly inside `area` holds its quota.
    pub fn apply(
        &self,
        cells: &[Cell],
        area: Rect,
        density: Option<&dyn Density>,
        points: &mut Vec<Point>,
    ) -> Result<(), Error> {
        check_area(area)?;
        let row_starts: Vec<usize> = (0..=area.height())
            .map(|y| points.partition_point(|point| usize::from(point.y) < y))
            .collect();
        let (mut born, mut dead, mut inside) = (Vec::new(), Vec::new(), Vec::new());
        let (mut editor, mut ends) = (Editor::default(), vec![0; area.height()]);
        for cell in cells.iter().filter(|cell| cell.rect.intersection(&area) == cell.rect) {
            editor.rect = cell.rect.shifted(-area.left, -area.top);
            inside.clear();
            for y in editor.rect.top as usize..editor.rect.bottom as usize {
                let row = &points[row_starts[y]..row_starts[y + 1]];
                let is_before = |point: &Point| i64::from(point.x) < editor.rect.left;
                // Most cells start where the last one in their row ended.
                let (before, after) = row.split_at(ends[y]);
                let resumes =
                    before.last().is_none_or(is_before) && !after.first().is_some_and(is_before);
                let first = if resumes { ends[y] } else { row.partition_point(is_before) };
                let before = inside.len();
                inside.extend(
                    row[first..].iter().take_while(|it| i64::from(it.x) < editor.rect.right),
                );
                ends[y] = first + inside.len() - before;
            }
            editor.all.fill(&inside, |_| true);
            let is_seated = cell.coarseness > 0;
            if is_seated {
                dead.extend_from_slice(&inside);
                editor.seat(cell, density)?;
            }
            let edits = (born.len(), dead.len());
            let count = |class| {
                editor.all.points().iter().filter(|it| it.class == class as u8).count() as u64
            };
            let counts = Vec::from_iter((0..cell.quotas.len()).map(count));
            // Removals come first, since they make room for the other classes.
            for removing in [true, false] {
                for (class, (&quota, &count)) in cell.quotas.iter().zip(&counts).enumerate() {
                    check_surplus(count, quota)?;
                    if count != quota && removing == (count > quota) {
                        editor.aim(class, quota, density.map(|density| (density, cell.rect)))?;
                        for _ in 0..count.abs_diff(quota) {
                            if removing {
                                dead.extend(editor.remove())
                            } else {
                                born.extend(editor.add())
                            }
                        }
                    }
                }
            }
            if is_seated {
                born.truncate(edits.0);
                dead.truncate(edits.1);
                born.extend_from_slice(editor.all.points());
            }
        }
        let [dead, born] = [dead, born].map(|points| sorted(&points, area.height()));
        // Few are edited, so the others move in long runs.
        let (mut kept, mut next) = (0, 0);
        for point in dead {
            let end = next + leading(points.len() - next, |it| points[next + it] < point);
            points.copy_within(next..end, kept);
            (kept, next) = (kept + end - next, end + 1);
        }
        points.drain(kept..next);
        let mut end = points.len();
        points.extend(&born);
        for (earlier, point) in born.into_iter().enumerate().rev() {
            let first = end - leading(end, |it| points[end - 1 - it] > point);
            points.copy_within(first..end, first + earlier + 1);
            (points[first + earlier], end) = (point, first);
        }
        Ok(())
    }
}

/// Seated cells come from left to right, so putting points in their `rows` leaves little to do.
fn sorted(points: &[Point], rows: usize) -> Vec<Point> {
    let (mut sorted, mut starts) = (points.to_vec(), vec![0; rows]);
    points.iter().for_each(|point| starts[usize::from(point.y)] += 1);
    starts.iter_mut().fold(0, |total, start| total + std::mem::replace(start, total));
    for point in points {
        let start = &mut starts[usize::from(point.y)];
        (sorted[*start], *start) = (*point, *start + 1);
    }
    sorted.sort();
    sorted
}

/// How many of the numbers below `count` come before the first that fails.
fn leading(count: usize, holds: impl Fn(usize) -> bool) -> usize {
    let most = (15..count).step_by(16).take_while(|&it| holds(it)).count() * 16;
    most + (most..count).take_while(|&it| holds(it)).count()
}
