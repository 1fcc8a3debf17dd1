//! Tells what is well inside a region, and finds the nearest place that is.

use crate::Region;
use crate::edges::{Edges, span};
use crate::path::{Bounds, Xy, left, length, longest_side, minus, moved, unit};

/// The margin, as a share of the region's mean thickness.
const MARGIN: f64 = 1e-5;
/// With more edges than this, a grid spares most places the search.
const FEW_EDGES: usize = 64;
const CELLS_FOR_AN_EDGE: usize = 4;

pub(crate) struct Interior {
    pub edges: Edges,
    /// Every place that it holds is this far from the rings, in units of the chart.
    pub margin: f64,
    grid: Option<Grid>,
}

impl Interior {
    /// `None` if the region is too thin for its coordinates to tell its sides apart.
    pub(crate) fn new(region: &Region) -> Option<Self> {
        let edges = Edges::of_rings(region.rings());
        let perimeter: f64 = edges.iter().map(|[from, to]| length(minus(to, from))).sum();
        let thickness = 2.0 * region.area() / perimeter;
        let farthest = edges.bounds().as_flattened().iter().fold(0.0, |most, x| x.abs().max(most));
        let least = 64.0 * f64::EPSILON * farthest;
        let margin = (MARGIN * thickness).max(least) + region.slack.min(thickness / 8.0);
        (thickness > 16.0 * least).then(|| {
            let grid = (edges.count() > FEW_EDGES).then(|| Grid::new(&edges, margin));
            Self { edges, margin, grid }
        })
    }

    #[inline]
    pub(crate) fn holds(&self, at: Xy) -> bool {
        let (known, end) = self.grid.as_ref().map_or((false, f64::INFINITY), |grid| grid.known(at));
        if end == at[0] {
            return known;
        }
        i32::from(known) + self.edges.winding(at, end, None) > 0
            && self.edges.is_clear(at, [self.margin; 2])
    }

    /// A place that it holds, close to the one `share` of the way along an edge.
    pub(crate) fn beside(&self, edge: u32, share: f64) -> Option<Xy> {
        const COMPASS: [Xy; 8] = [
            [1., 0.],
            [-1., 0.],
            [0., 1.],
            [0., -1.],
            [0.7, 0.7],
            [-0.7, 0.7],
            [0.7, -0.7],
            [-0.7, -0.7],
        ];
        let [from, to] = self.edges.get(edge);
        let (foot, along) = (moved(from, minus(to, from), share), unit(minus(to, from)));
        let inside = moved(foot, left(along), 1.5 * self.margin);
        // In a sharp corner there is room only further along the edge, and in a ragged one anywhere.
        let size = longest_side(self.edges.bounds());
        let reaches = std::iter::successors(Some(2.0 * self.margin), |reach| Some(3.0 * reach));
        let further = reaches.take_while(|&reach| reach < size).flat_map(|reach| {
            let ways = [along.map(|x| if share < 0.5 { x } else { -x })].into_iter().chain(COMPASS);
            ways.map(move |way| moved(inside, way, reach))
        });
        [inside].into_iter().chain(further).find(|&at| self.holds(at))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Outside,
    Inside,
    /// An edge may come within the margin of it.
    Border,
}

/// Cells over the region, with a rim of outer ones.
struct Grid {
    corner: Xy,
    side: f64,
    size: [usize; 2],
    cells: Vec<Cell>,
}

impl Grid {
    fn new(edges: &Edges, margin: f64) -> Self {
        let [low, high] = edges.bounds();
        let (extent, count) = (minus(high, low), (CELLS_FOR_AN_EDGE * edges.count()) as f64);
        let reach: f64 = edges.iter().map(|[from, to]| longest_side(span(from, to))).sum();
        // Neither the cells nor the marks of long edges may be many more than the edges.
        let side = (extent[0] * extent[1] / count).sqrt().max(reach / count).max(margin);
        let size = extent.map(|extent| (extent / side) as usize + 6);
        let corner = low.map(|x| x - 2.5 * side);
        let mut grid = Self { corner, side, size, cells: vec![Cell::Outside; size[0] * size[1]] };
        for [from, to] in edges.iter() {
            let count = (longest_side(span(from, to)) / side) as usize + 1;
            let at = |step: usize| moved(from, minus(to, from), step as f64 / count as f64);
            (0..count).for_each(|step| grid.mark(span(at(step), at(step + 1)), 1.01 * margin));
        }
        for (row, cells) in grid.cells.chunks_mut(size[0]).enumerate() {
            let centre =
                |column: usize| moved(corner, [column as f64 + 0.5, row as f64 + 0.5], side);
            let (mut winding, mut known) = (0, size[0] - 1);
            for column in (0..size[0] - 1).rev() {
                if cells[column] != Cell::Border {
                    if known > column + 1 {
                        winding += edges.winding(centre(column), centre(known)[0], None);
                    }
                    (cells[column], known) =
                        (if winding > 0 { Cell::Inside } else { Cell::Outside }, column);
                }
            }
        }
        grid
    }

    /// A place beyond the grid gets a cell of the rim.
    fn cell_of(&self, at: Xy) -> [usize; 2] {
        [0, 1].map(|axis| {
            (((at[axis] - self.corner[axis]) / self.side) as usize).min(self.size[axis] - 1)
        })
    }

    fn mark(&mut self, [low, high]: Bounds, margin: f64) {
        let [low, high] =
            [low.map(|x| x - margin), high.map(|x| x + margin)].map(|at| self.cell_of(at));
        for row in low[1]..=high[1] {
            self.cells[row * self.size[0]..][low[0]..=high[0]].fill(Cell::Border);
        }
    }

    /// The first place from `at` onwards along x that is known: whether it is inside, and its x.
    #[inline]
    fn known(&self, at: Xy) -> (bool, f64) {
        let [column, row] = self.cell_of(at);
        let rest = &self.cells[row * self.size[0]..][column..self.size[0]];
        match rest.iter().position(|&cell| cell != Cell::Border) {
            Some(0) => (rest[0] == Cell::Inside, at[0]),
            Some(steps) => (
                rest[steps] == Cell::Inside,
                self.corner[0] + ((column + steps) as f64 + 0.5) * self.side,
            ),
            None => (false, f64::INFINITY),
        }
    }
}
