//! Chains of vertices, open or closed.

use std::collections::BTreeMap;

/// Two coordinates.
pub type Xy = [f64; 2];

/// Vertices that straight edges join. As a ring, it need not repeat its first.
pub type Path = Vec<Xy>;

/// The least and the greatest corner of a rectangle.
pub type Bounds = [Xy; 2];

pub(crate) fn minus(a: Xy, b: Xy) -> Xy {
    [a[0] - b[0], a[1] - b[1]]
}

/// `from + times * way`.
pub(crate) fn moved(from: Xy, way: Xy, times: f64) -> Xy {
    [from[0] + times * way[0], from[1] + times * way[1]]
}

/// The product, axis by axis.
pub(crate) fn stretched(way: Xy, scale: Xy) -> Xy {
    [way[0] * scale[0], way[1] * scale[1]]
}

pub(crate) fn dot(a: Xy, b: Xy) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

pub(crate) fn cross(a: Xy, b: Xy) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

pub(crate) fn length(way: Xy) -> f64 {
    dot(way, way).sqrt()
}

pub(crate) fn unit(way: Xy) -> Xy {
    moved([0.0; 2], way, length(way).max(f64::MIN_POSITIVE).recip())
}

/// A quarter turn, towards the inside of a ring that runs the positive way.
pub(crate) fn left([x, y]: Xy) -> Xy {
    [-y, x]
}

/// How far along an edge its nearest place to `at` is, from 0 to 1, and the square of the distance.
/// Each axis counts by its `scale`.
pub(crate) fn foot([from, to]: [Xy; 2], at: Xy, scale: Xy) -> (f64, f64) {
    let (way, offset) = (stretched(minus(to, from), scale), stretched(minus(at, from), scale));
    let share = (dot(offset, way) / dot(way, way).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    let gap = moved(offset, way, -share);
    (share, dot(gap, gap))
}

/// The rectangle around some places. Around none, its corners are infinite and the wrong way round.
pub fn bounds_of<'a>(places: impl IntoIterator<Item = &'a Xy>) -> Bounds {
    let nowhere = [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]];
    places.into_iter().fold(nowhere, |[low, high], &[x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}

pub(crate) fn longest_side([low, high]: Bounds) -> f64 {
    (high[0] - low[0]).max(high[1] - low[1])
}

/// The edges of a ring, the closing one last.
pub(crate) fn ring_edges(ring: &[Xy]) -> impl Iterator<Item = [Xy; 2]> {
    ring.iter().zip(ring.iter().skip(1).chain(ring.first())).map(|(&from, &to)| [from, to])
}

/// Positive for a ring that runs from the x axis towards the y axis.
pub(crate) fn signed_area(ring: &[Xy]) -> f64 {
    ring_edges(ring).map(|[a, b]| cross(minus(a, ring[0]), minus(b, ring[0]))).sum::<f64>() / 2.0
}

/// The path moved along x.
pub(crate) fn shifted(path: &[Xy], by: f64) -> Path {
    path.iter().map(|&[x, y]| [x + by, y]).collect()
}

/// The path with more vertices, so that no edge spans more than `step` along an axis.
pub fn subdivided(path: &[Xy], step: f64) -> Path {
    let mut out = Vec::with_capacity(path.len());
    for edge in path.windows(2) {
        let way = minus(edge[1], edge[0]);
        let count = (way[0].abs().max(way[1].abs()) / step).ceil().max(1.0);
        out.extend((0..count as usize).map(|index| moved(edge[0], way, index as f64 / count)));
    }
    out.extend(path.last());
    out
}

/// The path with fewer vertices, and how far it strays, which is at most `tolerance`. The ends stay.
pub fn thinned(path: &[Xy], tolerance: f64) -> (Path, f64) {
    /// Douglas and Peucker's search takes quadratic time at worst, so it gets short stretches.
    const STRETCH: usize = 512;
    let (mut out, mut worst) = (Vec::from_iter(path.first().copied()), 0.0_f64);
    let last = path.len().saturating_sub(1);
    let starts = (0..last).step_by(STRETCH).rev();
    let mut waiting: Vec<_> = starts.map(|from| (from, last.min(from + STRETCH))).collect();
    while let Some((from, to)) = waiting.pop() {
        let gap = |index: usize| (foot([path[from], path[to]], path[index], [1.0; 2]).1, index);
        let farthest = (from + 1..to).map(gap).max_by(|a, b| a.0.total_cmp(&b.0));
        match farthest.unwrap_or((0.0, to)) {
            (gap, index) if gap > tolerance * tolerance => {
                waiting.extend([(index, to), (from, index)]);
            }
            (gap, _) => {
                worst = worst.max(gap);
                out.push(path[to]);
            }
        }
    }
    (out, worst.sqrt())
}

/// Joins paths whose ends lie within `gap` of each other along each axis, and drops those that
/// repeat another. Gives the rings that close, and the paths that stay open.
pub fn join_ends(mut paths: Vec<Path>, gap: f64) -> (Vec<Path>, Vec<Path>) {
    let meet = |a: Xy, b: Xy| minus(a, b).iter().all(|way| way.abs() <= gap);
    let cell = |at: Xy| at.map(|x| (x / gap).floor() as i64);
    let is_closed = |path: &Path| path.len() > 3 && meet(path[0], path[path.len() - 1]);
    let mut seen = std::collections::BTreeSet::new();
    paths.retain(|path| {
        let mut cells: Vec<_> = path.iter().map(|&at| cell(at)).collect();
        cells.sort_unstable();
        cells.dedup();
        cells.len() > 1 && seen.insert(cells)
    });
    let (mut rings, mut loose): (Vec<_>, Vec<_>) = paths.into_iter().partition(is_closed);

    let mut ends = BTreeMap::<_, Vec<usize>>::new();
    for (index, path) in loose.iter().enumerate() {
        for end in [path[0], path[path.len() - 1]] {
            ends.entry(cell(end)).or_default().push(index);
        }
    }
    let mut open = Vec::new();
    for first in 0..loose.len() {
        let mut chain = std::mem::take(&mut loose[first]);
        for _ in 0..2 {
            while let Some(&end) = chain.last().filter(|_| !is_closed(&chain)) {
                let [x, y] = cell(end);
                let around =
                    (0..9).map(|n| [x.saturating_add(n % 3 - 1), y.saturating_add(n / 3 - 1)]);
                let touches = |path: &Path| {
                    path.first().into_iter().chain(path.last()).any(|&at| meet(at, end))
                };
                let mut near = around.filter_map(|cell| ends.get(&cell)).flatten();
                let Some(&next) = near.find(|&&next| touches(&loose[next])) else { break };
                let mut next = std::mem::take(&mut loose[next]);
                if !meet(next[0], end) {
                    next.reverse();
                }
                chain.extend(&next[1..]);
            }
            chain.reverse();
        }
        if is_closed(&chain) {
            rings.push(chain);
        } else if !chain.is_empty() {
            open.push(chain);
        }
    }
    (rings, open)
}

/// The stretches of a path that lie in a rectangle.
pub fn cropped(path: &[Xy], [low, high]: Bounds) -> Vec<Path> {
    let mut stretches = Vec::<Path>::new();
    for edge in path.windows(2) {
        let (way, mut enters, mut leaves) = (minus(edge[1], edge[0]), 0.0_f64, 1.0_f64);
        for axis in 0..2 {
            let [a, b] = [low, high].map(|side| (side[axis] - edge[0][axis]) / way[axis]);
            if way[axis] != 0.0 {
                (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
            } else if !(low[axis]..=high[axis]).contains(&edge[0][axis]) {
                leaves = 0.0;
            }
        }
        if enters < leaves {
            let from = moved(edge[0], way, enters);
            let mut stretch =
                stretches.pop_if(|last| last.last() == Some(&from)).unwrap_or(vec![from]);
            stretch.push(if leaves < 1.0 { moved(edge[0], way, leaves) } else { edge[1] });
            stretches.push(stretch);
        }
    }
    stretches
}
