//! Notices points that fill only part of their rectangle, as those of a round plot do.

use crate::{Domain, Edges, PointSet};

/// A cell is this many mean spacings a side. White noise leaves one in 8,000 empty.
const CELL: f64 = 3.0;
/// Fewer cells along a side, or a smaller share of them empty, show nothing.
const LEAST_CELLS: usize = 4;
const LEAST_EMPTY: f64 = 0.04;
/// A rectangle is worth measuring if it has this share of the filled cells, and this many.
const LEAST_SHARE: f64 = 0.1;
const LEAST_INSIDE: usize = 16;

/// Which cells of a domain hold a point.
pub(crate) struct Fill {
    domain: Domain,
    sides: [usize; 2],
    is_filled: Vec<bool>,
}

impl Fill {
    /// `None` if the points fill the whole domain, as far as their number shows.
    pub(crate) fn of_part(sets: &[PointSet], domain: &Domain) -> Option<Self> {
        let most = sets.iter().map(|set| set.points().len()).max()?;
        let sides = domain.spacings(most as f64).map(|side| (side / CELL) as usize);
        if sides[0].min(sides[1]) < LEAST_CELLS {
            return None;
        }
        let mut is_filled = vec![false; sides[0] * sides[1]];
        for &point in sets.iter().flat_map(PointSet::points) {
            let unit = domain.unit(point);
            let [x, y] = [0, 1].map(|a| ((unit[a] * sides[a] as f64) as usize).min(sides[a] - 1));
            is_filled[y * sides[0] + x] = true;
        }
        let fill = Self { domain: *domain, sides, is_filled };
        (fill.share() < 1.0 - LEAST_EMPTY).then_some(fill)
    }

    fn share(&self) -> f64 {
        self.is_filled.iter().filter(|&&is_filled| is_filled).count() as f64
            / self.is_filled.len() as f64
    }

    /// Whether a cell and those around it are filled. One beside an empty cell may be so in part.
    fn is_inside(&self, x: usize, y: usize) -> bool {
        let around = |at: usize, side: usize| at.saturating_sub(1)..side.min(at + 2);
        let [width, height] = self.sides;
        around(y, height).all(|y| around(x, width).all(|x| self.is_filled[y * width + x]))
    }

    /// The largest window that the points fill, unless that is too small to stand for them.
    pub(crate) fn window(&self) -> Option<Domain> {
        let [width, height] = self.sides;
        // How many cells are inside from each one of the row upwards. The last stays 0.
        let mut runs = vec![0; width + 1];
        let (mut corner, mut size) = ([0; 2], [0; 2]);
        for y in 0..height {
            (0..width).for_each(|x| runs[x] = if self.is_inside(x, y) { runs[x] + 1 } else { 0 });
            // The left edge and height of the rectangles that are still growing to the right.
            let mut open: Vec<(usize, usize)> = Vec::new();
            for (x, &run) in runs.iter().enumerate() {
                let mut start = x;
                while let Some((left, tall)) = open.pop_if(|&mut (_, tall)| tall >= run) {
                    if (x - left) * tall > size[0] * size[1] {
                        (corner, size) = ([left, y + 1 - tall], [x - left, tall]);
                    }
                    start = left;
                }
                open.push((start, run));
            }
        }
        let (cells, filled) = (size[0] * size[1], self.share() * self.is_filled.len() as f64);
        let length = |cells: usize, axis: usize| {
            self.domain.size[axis] * cells as f64 / self.sides[axis] as f64
        };
        (cells >= LEAST_INSIDE && cells as f64 >= LEAST_SHARE * filled).then(|| Domain {
            origin: [0, 1].map(|axis| self.domain.origin[axis] + length(corner[axis], axis)),
            size: [0, 1].map(|axis| length(size[axis], axis)),
            inferred: true,
            edges: Edges::Window,
        })
    }
}
