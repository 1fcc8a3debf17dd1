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
        let (mut born, mut dead) = (Vec::new(), Vec::new());
        let (mut editor, mut ends) = (Editor::default(), vec![0; area.height()]);
        for cell in cells.iter().filter(|cell| cell.rect.intersection(&area) == cell.rect) {
            editor.rect = cell.rect.shifted(-area.left, -area.top);
            editor.points.clear();
            for y in editor.rect.top as usize..editor.rect.bottom as usize {
                let row = &points[row_starts[y]..row_starts[y + 1]];
                let is_before = |point: &Point| i64::from(point.x) < editor.rect.left;
                // Most cells start where the last one in their row ended.
                let (before, after) = row.split_at(ends[y]);
                let resumes =
                    before.last().is_none_or(is_before) && !after.first().is_some_and(is_before);
                let first = if resumes { ends[y] } else { row.partition_point(is_before) };
                let inside =
                    row[first..].iter().take_while(|it| i64::from(it.x) < editor.rect.right);
                ends[y] = first + inside.count();
                editor.points.extend_from_slice(&row[first..ends[y]]);
            }
            let is_seated = cell.coarseness > 0;
            if is_seated {
                dead.extend_from_slice(&editor.points);
                editor.seat(cell, density)?;
            }
            let edits = (born.len(), dead.len());
            // Removals come first, since they make room for the other classes.
            for removing in [true, false] {
                for (class, &quota) in cell.quotas.iter().enumerate() {
                    let count = editor
                        .points
                        .iter()
                        .filter(|point| usize::from(point.class) == class)
                        .count() as u64;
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
                born.extend_from_slice(&editor.points);
            }
        }
        // Each cell's seated points are a run, which a stable sort makes use of.
        dead.sort();
        let mut dead = dead.iter().peekable();
        points.retain(|point| dead.next_if_eq(&point).is_none());
        born.sort();
        // Few are born, so the others move up in long runs.
        let mut end = points.len();
        points.extend(&born);
        for (earlier, point) in born.into_iter().enumerate().rev() {
            let first = end - points[..end].iter().rev().take_while(|it| **it > point).count();
            points.copy_within(first..end, first + earlier + 1);
            (points[first + earlier], end) = (point, first);
        }
        Ok(())
    }
}
