//! A few hundred points, of which those in a rectangle are quickly found.

use bluegibbs_model::{Point, Rect};

/// Points are looked at this many at a time.
const RUN: usize = 64;

/// The points, and their columns and rows, which vectorise. No rectangle holds a spare one of those.
#[derive(Default)]
pub(super) struct Bunch {
    points: Vec<Point>,
    coordinates: Vec<[[u16; RUN]; 2]>,
}

impl Bunch {
    pub(super) fn points(&self) -> &[Point] {
        &self.points
    }

    /// Holds those of `points` that are `wanted` from now on.
    pub(super) fn fill(&mut self, points: &[Point], wanted: impl Fn(&Point) -> bool) {
        points.clone_into(&mut self.points);
        if !points.iter().all(&wanted) {
            let mut kept = 0;
            for point in points {
                (self.points[kept], kept) = (*point, kept + usize::from(wanted(point)));
            }
            self.points.truncate(kept);
        }
        self.coordinates.clear();
        for run in self.points.chunks(RUN) {
            let [xs, ys] = self.coordinates.push_mut([[u16::MAX; RUN]; 2]);
            run.iter().zip(0..RUN).for_each(|(point, it)| (xs[it], ys[it]) = (point.x, point.y));
        }
    }

    pub(super) fn push(&mut self, point: Point) {
        self.coordinates.resize(self.points.len() / RUN + 1, [[u16::MAX; RUN]; 2]);
        self.place(self.points.len(), (point.x, point.y));
        self.points.push(point);
    }

    /// Puts the last point in its place.
    pub(super) fn remove(&mut self, point: Point) -> Option<Point> {
        let site = Rect::new(point.x.into(), point.y.into(), 1, 1);
        let (index, last) =
            (self.indices(site).find(|&it| self.points[it] == point)?, *self.points.last()?);
        self.place(index, (last.x, last.y));
        self.place(self.points.len() - 1, (u16::MAX, u16::MAX));
        Some(self.points.swap_remove(index))
    }

    fn place(&mut self, index: usize, site: (u16, u16)) {
        let [xs, ys] = &mut self.coordinates[index / RUN];
        (xs[index % RUN], ys[index % RUN]) = site;
    }

    pub(super) fn count(&self, rect: Rect) -> usize {
        self.flags(rect).map(|flags| usize::from(flags.iter().sum::<u8>())).sum()
    }

    /// Those in `rect`, in order.
    pub(super) fn within(&self, rect: Rect) -> impl Iterator<Item = Point> {
        self.indices(rect).map(|index| self.points[index])
    }

    fn indices(&self, rect: Rect) -> impl Iterator<Item = usize> {
        // The product moves the low bit of each byte into the top byte.
        let pack = |bytes| u64::from_le_bytes(bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        self.flags(rect).enumerate().flat_map(move |(run, flags)| {
            let mut bits = flags.as_chunks().0.iter().rfold(0, |bits, &it| bits << 8 | pack(it));
            std::iter::from_fn(move || {
                let index = (bits != 0).then(|| run * RUN + bits.trailing_zeros() as usize);
                bits &= bits.wrapping_sub(1);
                index
            })
        })
    }

    /// 1 for each point in `rect`, which must lie within the sites that a point can name.
    fn flags(&self, rect: Rect) -> impl Iterator<Item = [u8; RUN]> {
        let [left, top] = [rect.left as u16, rect.top as u16];
        let [width, height] = [rect.width() as u16, rect.height() as u16];
        self.coordinates.iter().map(move |[xs, ys]| {
            std::array::from_fn(|it| {
                u8::from((xs[it].wrapping_sub(left) < width) & (ys[it].wrapping_sub(top) < height))
            })
        })
    }
}
