//! A k-d tree, which stays quick however unevenly the points are spread.

const LEAF: usize = 12;
const PARALLEL_ABOVE: usize = 20_000;

/// The points themselves, ordered so that the middle one of each range splits it.
pub(crate) struct Tree {
    points: Vec<[f64; 2]>,
    /// The axis along which each middle point splits.
    axes: Vec<u8>,
}

impl Tree {
    pub(crate) fn new(mut points: Vec<[f64; 2]>) -> Self {
        let mut axes = vec![0; points.len()];
        arrange(&mut points, &mut axes);
        Self { points, axes }
    }

    pub(crate) fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// The squared distance from `target` to the nearest point other than the one at index
    /// `skip`, or `bound` if that is less.
    pub(crate) fn nearest(&self, target: [f64; 2], skip: usize, mut bound: f64) -> f64 {
        self.descend(0, self.points.len(), target, skip, &mut bound);
        bound
    }

    fn descend(&self, start: usize, end: usize, target: [f64; 2], skip: usize, best: &mut f64) {
        let consider = |at: usize, best: &mut f64| {
            let [x, y] = self.points[at];
            if at != skip {
                *best = best.min((x - target[0]).powi(2) + (y - target[1]).powi(2));
            }
        };
        if end - start <= LEAF {
            return (start..end).for_each(|at| consider(at, best));
        }
        let middle = start + (end - start) / 2;
        let axis = usize::from(self.axes[middle]);
        let beyond = target[axis] - self.points[middle][axis];
        let (below, above) = ((start, middle), (middle + 1, end));
        let (near, far) = if beyond < 0.0 { (below, above) } else { (above, below) };
        consider(middle, best);
        if *best > 0.0 {
            self.descend(near.0, near.1, target, skip, best);
        }
        if beyond * beyond < *best {
            self.descend(far.0, far.1, target, skip, best);
        }
    }

    /// Visits the index and position of each point from `low` to `high`, both included.
    pub(crate) fn within(&self, corners: [[f64; 2]; 2], visit: &mut impl FnMut(usize, [f64; 2])) {
        self.search(0, self.points.len(), corners, visit);
    }

    fn search(
        &self,
        start: usize,
        end: usize,
        corners @ [low, high]: [[f64; 2]; 2],
        visit: &mut impl FnMut(usize, [f64; 2]),
    ) {
        let mut consider = |at: usize| {
            let point = self.points[at];
            if (0..2).all(|axis| low[axis] <= point[axis] && point[axis] <= high[axis]) {
                visit(at, point);
            }
        };
        if end - start <= LEAF {
            return (start..end).for_each(consider);
        }
        let middle = start + (end - start) / 2;
        let axis = usize::from(self.axes[middle]);
        consider(middle);
        if low[axis] <= self.points[middle][axis] {
            self.search(start, middle, corners, visit);
        }
        if high[axis] >= self.points[middle][axis] {
            self.search(middle + 1, end, corners, visit);
        }
    }
}

fn arrange(points: &mut [[f64; 2]], axes: &mut [u8]) {
    if points.len() <= LEAF {
        return;
    }
    let extent = |axis: usize| {
        let widen = |(low, high): (f64, f64), p: &[f64; 2]| (low.min(p[axis]), high.max(p[axis]));
        let (low, high) = points.iter().fold((f64::MAX, f64::MIN), widen);
        high - low
    };
    let (axis, middle) = (usize::from(extent(1) > extent(0)), points.len() / 2);
    let (below, _, above) =
        points.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis]));
    axes[middle] = axis as u8;
    let (axes_below, rest) = axes.split_at_mut(middle);
    if middle > PARALLEL_ABOVE {
        rayon::join(|| arrange(below, axes_below), || arrange(above, &mut rest[1..]));
    } else {
        arrange(below, axes_below);
        arrange(above, &mut rest[1..]);
    }
}
