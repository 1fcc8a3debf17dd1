//! Brings each cell to its quota.

use bluegibbs_model::{Density, Error, Point, Rect, make_room, require};

use super::balance::Balance;
use super::cell::Cell;
use super::editor::Editor;

/// Refuses an area whose sites a [`Point`] cannot name.
pub(super) fn check_area(area: Rect) -> Result<(), Error> {
    let (side, name) = (area.width().max(area.height()), "the side of a balanced area");
    require(side <= u16::MAX.into(), name, side, "below 65536 sites (use a smaller tile)")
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
        let (mut edits, mut editor, mut ends) = (Vec::new(), Editor::default(), row_starts.clone());
        for cell in cells.iter().filter(|cell| cell.rect.intersection(&area) == cell.rect) {
            let (rect, mut inside) =
                (cell.rect.shifted(-area.left, -area.top), Vec::with_capacity(512));
            let before = |edge: i64| move |point: &&Point| i64::from(point.x) < edge;
            for y in rect.top as usize..rect.bottom as usize {
                // Most cells start where the last one in their row ended.
                let resumes =
                    points[row_starts[y]..ends[y]].last().is_none_or(|it| before(rect.left)(&it));
                let row = &points[if resumes { ends[y] } else { row_starts[y] }..row_starts[y + 1]];
                let row = &row[row.iter().take_while(before(rect.left)).count()..];
                let own = row.iter().take_while(before(rect.right)).count();
                inside.extend_from_slice(&row[..own]);
                ends[y] = row_starts[y + 1] - row.len() + own;
            }
            editor.edit((cell, rect), density, inside, &mut edits)?;
        }
        edits.sort_unstable();
        // Few are edited, so the others move in long runs.
        let (mut edited, mut next) = (Vec::new(), 0);
        make_room(&mut edited, points.len() / 32 * 33);
        for (point, is_born) in edits {
            let rest = &points[next..row_starts[usize::from(point.y) + 1].max(next)];
            let earlier = rest.partition_point(|&it| it < point);
            edited.extend_from_slice(&rest[..earlier]);
            edited.extend(is_born.then_some(point));
            next += earlier + usize::from(!is_born && rest.get(earlier) == Some(&point));
        }
        edited.extend_from_slice(&points[next..]);
        *points = edited;
        Ok(())
    }
}
