//! The points of a tile, stored compactly while they wait for their turn.

use std::ops::Range;

use bluegibbs_model::Rect;
use serde::{Deserialize, Serialize};

/// A point of the output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mark {
    /// The world column of its site.
    pub x: i64,
    /// The world row of its site.
    pub y: i64,
    /// How far it was moved from the site's centre, in units that the job defines.
    pub shift: [i16; 2],
    /// Its class.
    pub class: u8,
    /// How light the target is there; 0 where it is darkest, or uniform.
    pub lightness: u8,
}

/// The marks of one core, row by row. Trailing zeros of the optional columns are not stored, so
/// a plain lattice point takes two bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Marks {
    /// For each row up to the last with a mark, one past the index of its last mark.
    row_ends: Vec<u32>,
    columns: Vec<u16>,
    shifts: Vec<[i16; 2]>,
    classes: Vec<u8>,
    lightnesses: Vec<u8>,
}

impl Marks {
    /// Keeps those of `marks` that lie in `core`. If they do not come row by row, they are sorted
    /// into rows.
    ///
    /// # Panics
    ///
    /// If a mark lies 65536 sites or more from the core's left edge. No tile is that wide.
    pub fn new(core: Rect, marks: impl IntoIterator<Item = Mark>) -> Self {
        let mut marks = Vec::from_iter(marks.into_iter().filter(|it| core.contains(it.x, it.y)));
        marks.sort_by_key(|mark| mark.y);
        Self::of_rows(core, marks.len(), |index| marks[index])
    }

    /// The same for `count` marks that all lie in `core`, row by row.
    #[doc(hidden)]
    pub fn of_rows(core: Rect, count: usize, mark: impl Fn(usize) -> Mark) -> Self {
        let rows = count.checked_sub(1).map_or(0, |last| mark(last).y + 1 - core.top);
        let (mut row_ends, mut columns) = (vec![0; rows as usize], vec![0; count]);
        for (column, index) in columns.iter_mut().zip(0..) {
            let Mark { x, y, .. } = mark(index);
            *column = u16::try_from(x - core.left).expect("no tile is that wide");
            row_ends[(y - core.top) as usize] = index as u32 + 1;
        }
        (1..row_ends.len()).for_each(|row| row_ends[row] = row_ends[row].max(row_ends[row - 1]));
        Self {
            row_ends,
            columns,
            shifts: trimmed(count, |index| mark(index).shift),
            classes: trimmed(count, |index| mark(index).class),
            lightnesses: trimmed(count, |index| mark(index).lightness),
        }
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.columns.len()
    }

    /// The bytes that they take.
    #[doc(hidden)]
    pub fn bytes(&self) -> usize {
        let optional = 4 * self.shifts.len() + self.classes.len() + self.lightnesses.len();
        4 * self.row_ends.capacity() + 2 * self.count() + optional
    }

    /// The marks in the world rows `rows` of `core`.
    pub fn rows(&self, core: Rect, rows: Range<i64>) -> impl Iterator<Item = Mark> {
        rows.flat_map(move |y| self.row(core, y).map(move |index| self.mark(core, y, index)))
    }

    /// The marks of `core` that lie on `sites`. Each row must have come from left to right.
    #[doc(hidden)]
    pub fn within(&self, core: Rect, sites: Rect) -> impl Iterator<Item = Mark> {
        let sites = sites.intersection(&core);
        (sites.top..sites.bottom).flat_map(move |y| {
            let row = self.row(core, y);
            let [first, end] = [sites.left, sites.right].map(|edge| {
                let is_before = |&column: &u16| core.left + i64::from(column) < edge;
                row.start + self.columns[row.clone()].partition_point(is_before)
            });
            (first..end).map(move |index| self.mark(core, y, index))
        })
    }

    /// The indices of a world row's marks.
    #[inline]
    fn row(&self, core: Rect, y: i64) -> Range<usize> {
        let end_of = |y: i64| match usize::try_from(y - core.top) {
            Ok(row) => self.row_ends.get(row).map_or(self.count(), |&end| end as usize),
            Err(_) => 0,
        };
        end_of(y - 1)..end_of(y)
    }

    #[inline]
    fn mark(&self, core: Rect, y: i64, index: usize) -> Mark {
        Mark {
            x: core.left + i64::from(self.columns[index]),
            y,
            shift: self.shifts.get(index).copied().unwrap_or_default(),
            class: self.classes.get(index).copied().unwrap_or_default(),
            lightness: self.lightnesses.get(index).copied().unwrap_or_default(),
        }
    }

    /// Whether these marks, read from a file, can be those of `core`.
    pub(crate) fn fit(&self, core: Rect, classes: usize) -> bool {
        self.row_ends.len() <= core.height()
            && self.row_ends.is_sorted()
            && self.row_ends.last().map_or(0, |&end| end as usize) == self.count()
            && self.columns.iter().all(|&column| usize::from(column) < core.width())
            && self.classes.iter().all(|&class| usize::from(class) < classes)
    }
}

/// The first `count` values, without the zeros at their end.
#[inline(always)]
fn trimmed<T: Default + PartialEq>(count: usize, value: impl Fn(usize) -> T) -> Vec<T> {
    let last = (0..count).rfind(|&index| value(index) != T::default());
    (0..last.map_or(0, |last| last + 1)).map(value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_come_back_as_they_went_in() {
        let core = Rect::new(-4, 10, 8, 6);
        let mark = |x, y, class, shift| Mark { x, y, class, shift, lightness: 0 };
        let marks = [
            mark(-4, 11, 0, [0, 0]),
            mark(3, 11, 2, [0, -5]),
            mark(4, 11, 1, [1, 1]),
            mark(0, 14, 0, [0, 0]),
        ];
        let kept = Marks::new(core, marks);
        assert_eq!(kept.rows(core, 10..16).collect::<Vec<_>>(), [marks[0], marks[1], marks[3]]);
        assert_eq!(kept.rows(core, 12..14).count(), 0);
        assert!(kept.fit(core, 3) && !kept.fit(core, 2));
        assert_eq!(Marks::new(core, [marks[0], marks[3], marks[2], marks[1]]), kept);
    }
}
