//! Cuts a region along a grid, exactly, in time that follows its edges and its area.
//!
//! Each piece of an edge adds or takes away the strip between itself and the right end of its row.

use crate::edges::Edges;
use crate::path::Xy;

/// Less of a cell than this is what rounding left.
const NOTHING: f64 = 1e-11;

/// Rows of one height. The cells of a row have one width.
pub(crate) struct Rows<W> {
    pub corner: Xy,
    pub height: f64,
    /// The width of the cells between two levels.
    pub width: W,
}

/// What the edges within one cell do, in units of the cell.
struct Border {
    row: u32,
    column: u32,
    /// The area that they add to this cell, and its moments.
    own: [f64; 3],
    /// What they add to each cell on its right.
    rest: [f64; 3],
}

impl<W: Fn(f64, f64) -> f64> Rows<W> {
    fn width_of(&self, row: u32) -> f64 {
        let bottom = self.corner[1] + f64::from(row) * self.height;
        (self.width)(bottom, bottom + self.height)
    }

    /// Visits the centre and the area of what the rings enclose in each cell, while `visit` agrees.
    pub(crate) fn cut(&self, edges: &Edges, mut visit: impl FnMut(Xy, f64) -> bool) {
        let mut borders = self.borders(edges);
        borders.sort_by_key(|border| (border.row, border.column));
        for row in borders.chunk_by(|a, b| a.row == b.row) {
            let (bottom, width) = (f64::from(row[0].row), self.width_of(row[0].row));
            let mut emit = |column: u32, [area, x, y]: [f64; 3]| {
                let [x, y] = [x, y].map(|moment| (moment / area).clamp(0.0, 1.0));
                let x = self.corner[0] + (f64::from(column) + x) * width;
                area < NOTHING
                    || visit(
                        [x, self.corner[1] + (bottom + y) * self.height],
                        area * width * self.height,
                    )
            };
            let (mut running, mut next) = ([0.0; 3], 0);
            for cell in row.chunk_by(|a, b| a.column == b.column) {
                let column = cell[0].column;
                let between = if running[0] < NOTHING { 0..0 } else { next..column };
                let own = cell.iter().fold(running, |sum, border| plus(sum, border.own));
                if !(between.into_iter().all(|column| emit(column, running)) && emit(column, own)) {
                    return;
                }
                running = cell.iter().fold(running, |sum, border| plus(sum, border.rest));
                next = column + 1;
            }
        }
    }

    fn borders(&self, edges: &Edges) -> Vec<Border> {
        let (mut borders, mut known) = (Vec::<Border>::new(), (u32::MAX, 0.0));
        for edge in edges.iter().filter(|[from, to]| from[1] != to[1]) {
            let edge = edge.map(|[x, y]| [(y - self.corner[1]) / self.height, x - self.corner[0]]);
            split(edge, |row, edge| {
                if known.0 != row {
                    known = (row, self.width_of(row));
                }
                split(edge.map(|[y, x]| [x / known.1, y]), |column, [[x0, y0], [x1, y1]]| {
                    let (rise, x, y) = (y0 - y1, x0.midpoint(x1), y0.midpoint(y1));
                    let [dx, dy] = [x1 - x0, y1 - y0];
                    let own =
                        [1.0 - x, (1.0 - x * x - dx * dx / 12.0) / 2.0, y - x * y - dx * dy / 12.0];
                    let [own, rest] =
                        [own, [1.0, 0.5, y]].map(|means| means.map(|mean| rise * mean));
                    match borders.last_mut() {
                        Some(last) if (last.row, last.column) == (row, column) => {
                            (last.own, last.rest) = (plus(last.own, own), plus(last.rest, rest));
                        }
                        _ => borders.push(Border { row, column, own, rest }),
                    }
                });
            });
        }
        borders
    }
}

fn plus(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

/// Cuts an edge at whole values of its first coordinate, which is then counted from there.
#[inline]
fn split([from, to]: [Xy; 2], mut visit: impl FnMut(u32, [Xy; 2])) {
    let (first, last) = (from[0].min(to[0]) as u32, from[0].max(to[0]) as u32);
    for slab in first..=last {
        let low = f64::from(slab);
        let end = |end: Xy| {
            let within = end[0].clamp(low, low + 1.0);
            if first == last || within == end[0] {
                return [end[0] - low, end[1]];
            }
            [within - low, from[1] + (within - from[0]) / (to[0] - from[0]) * (to[1] - from[1])]
        };
        visit(slab, [end(from), end(to)]);
    }
}
