//! The sites that exist, what lies beyond them, and the part of them that a solver works on.

use crate::{Error, Rect, require};

/// Coordinates stay below this magnitude, which leaves room for any margin.
const MAX_COORDINATE: i64 = 1 << 61;

/// The most sites along one side of a window.
const MAX_WINDOW_SIDE: usize = 65_000;

/// The most sites in a window.
const MAX_WINDOW_AREA: usize = 1 << 28;

/// What lies beyond a rectangle of sites.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Boundary {
    /// More of the same: the rectangle is a view on an endless lattice.
    #[default]
    Plane,
    /// The rectangle itself: it is a torus. A site feels every periodic image of every other
    /// site, however narrow the torus is. Its own images add a constant that belongs to α.
    Periodic,
    /// Nothing. Points crowd along the edge.
    Vacuum,
    /// Independent points, drawn anew for each layer, with the density and scale of the nearest
    /// site inside.
    Bath,
    /// The opposite side to the left and right, and no points above and below: a cylinder.
    PeriodicX,
    /// The opposite side above and below, and no points to the left and right.
    PeriodicY,
}

impl Boundary {
    /// Whether the columns wrap, and whether the rows do.
    pub fn wraps(self) -> [bool; 2] {
        [Self::PeriodicX, Self::PeriodicY].map(|axis| self == axis || self == Self::Periodic)
    }

    /// Whether the sites end to the left and right, and whether above and below.
    pub fn walls(self) -> [bool; 2] {
        self.wraps().map(|wraps| !wraps && self != Self::Plane)
    }
}

/// A rectangle of sites and its boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Domain {
    rect: Rect,
    boundary: Boundary,
}

impl Domain {
    /// A domain of at least one site, within ±2⁶¹.
    pub fn new(rect: Rect, boundary: Boundary) -> Result<Self, Error> {
        check_rect(&rect)?;
        Ok(Self { rect, boundary })
    }

    /// Its sites.
    pub fn rect(&self) -> Rect {
        self.rect
    }

    /// What lies beyond them.
    pub fn boundary(&self) -> Boundary {
        self.boundary
    }

    /// The sites of `wanted` that exist. On a torus they may run over the edge, and an axis
    /// that would go all the way round becomes the whole axis.
    pub fn clip(&self, wanted: Rect) -> Rect {
        let (all, wraps, walls) = (self.rect, self.boundary.wraps(), self.boundary.walls());
        let along = |axis: usize, (start, end): (i64, i64), (first, last): (i64, i64)| match () {
            () if walls[axis] => (start.max(first), end.min(last)),
            () if wraps[axis] && end.saturating_sub(start) >= last - first => (first, last),
            () => (start, end),
        };
        let (left, right) = along(0, (wanted.left, wanted.right), (all.left, all.right));
        let (top, bottom) = along(1, (wanted.top, wanted.bottom), (all.top, all.bottom));
        Rect { left, top, right, bottom }
    }

    /// The window on the [`clip`](Self::clip) of `wanted`.
    pub fn window(&self, wanted: Rect) -> Result<Window, Error> {
        check_rect(&wanted)?;
        let rect = self.clip(wanted);
        check_rect(&rect)?;
        require(
            rect.width().max(rect.height()) <= MAX_WINDOW_SIDE && rect.area() <= MAX_WINDOW_AREA,
            "a tile with its halo",
            format_args!("{}x{}", rect.width(), rect.height()),
            "at most 65000 sites a side and 2^28 sites (use a smaller tile or halo)",
        )?;
        Ok(Window { domain: *self, rect })
    }

    /// The window on all of the domain's rectangle.
    pub fn whole(&self) -> Result<Window, Error> {
        self.window(self.rect)
    }
}

fn check_rect(rect: &Rect) -> Result<(), Error> {
    let corners = [rect.left, rect.top, rect.right, rect.bottom];
    let near = corners.iter().all(|c| (-MAX_COORDINATE..=MAX_COORDINATE).contains(c));
    let expected = "not empty and within ±2^61";
    require(near && !rect.is_empty(), "a rectangle of sites", format_args!("{rect:?}"), expected)
}

/// The sites that one solve covers. Sites of the domain outside it count as empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    domain: Domain,
    rect: Rect,
}

impl Window {
    /// The domain that this is part of.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Its sites. On a torus they may run over the domain's edge.
    pub fn rect(&self) -> Rect {
        self.rect
    }

    /// Its columns.
    pub fn columns(&self) -> Axis {
        self.axis(0, |rect| (rect.left, rect.width()))
    }

    /// Its rows.
    pub fn rows(&self) -> Axis {
        self.axis(1, |rect| (rect.top, rect.height()))
    }

    fn axis(&self, axis: usize, span: impl Fn(&Rect) -> (i64, usize)) -> Axis {
        let ((start, len), (origin, period)) = (span(&self.rect), span(&self.domain.rect));
        if !self.domain.boundary.wraps()[axis] {
            return Axis { first: start, origin: start, seam: len, len, wraps: false };
        }
        let phase = (start - origin).rem_euclid(period as i64);
        let seam = (period - phase as usize).min(len);
        Axis { first: origin + phase, origin, seam, len, wraps: len == period }
    }
}

/// The columns or the rows of a [`Window`], indexed from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Axis {
    first: i64,
    origin: i64,
    seam: usize,
    len: usize,
    wraps: bool,
}

impl Axis {
    /// How many there are.
    #[inline]
    pub fn size(&self) -> usize {
        self.len
    }

    /// Whether the last one neighbours the first.
    #[inline]
    pub fn wraps(&self) -> bool {
        self.wraps
    }

    /// The index at which world coordinates jump back over a torus's edge, or the size.
    #[inline]
    pub fn seam(&self) -> usize {
        self.seam
    }

    /// The world coordinate of an index, inside the domain if that is a torus.
    #[inline]
    pub fn world(&self, index: usize) -> i64 {
        if index < self.seam {
            self.first + index as i64
        } else {
            self.origin + (index - self.seam) as i64
        }
    }

    /// The position of an index when they are sorted by world coordinate.
    #[inline]
    pub fn order(&self, index: usize) -> usize {
        if index < self.seam { index + self.len - self.seam } else { index - self.seam }
    }

    /// The inverse of [`order`](Self::order).
    #[inline]
    pub fn index_in_order(&self, order: usize) -> usize {
        let index = order + self.seam;
        if index < self.len { index } else { index - self.len }
    }

    /// The index that lies `offset` from `index`, if the window has it.
    #[inline]
    pub fn step(&self, index: usize, offset: i64) -> Option<usize> {
        let target = index as i64 + offset;
        if (0..self.len as i64).contains(&target) {
            Some(target as usize)
        } else {
            self.wraps.then(|| target.rem_euclid(self.len as i64) as usize)
        }
    }

    /// The periodic images of `position`, itself included, that lie within `reach` of the window.
    #[inline]
    pub fn images(&self, position: i64, reach: i64) -> impl Iterator<Item = i64> + use<> {
        let period = self.len as i64;
        let (mut first, mut last) = (position, position);
        while self.wraps && first - period >= -reach {
            first -= period;
        }
        while self.wraps && last < reach {
            last += period;
        }
        std::iter::successors(Some(first), move |&image| (image < last).then_some(image + period))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_over_the_edge_of_a_torus_has_wrapped_coordinates() {
        let torus = Domain::new(Rect::new(-5, 0, 10, 4), Boundary::Periodic).unwrap();
        let window = torus.window(Rect::new(-7, -1, 5, 6)).unwrap();
        let columns = window.columns();
        assert_eq!((0..5).map(|i| columns.world(i)).collect::<Vec<_>>(), [3, 4, -5, -4, -3]);
        assert_eq!((0..5).map(|i| columns.order(i)).collect::<Vec<_>>(), [3, 4, 0, 1, 2]);
        assert!((0..5).all(|i| columns.index_in_order(columns.order(i)) == i));
        assert_eq!(columns.step(0, -1), None);
        assert_eq!(window.rows().step(0, -9), Some(3));
        assert_eq!(window.rows().images(1, 6).collect::<Vec<_>>(), [-3, 1, 5, 9]);
    }

    #[test]
    fn an_oversized_window_is_refused() {
        let plane = Domain::new(Rect::new(0, 0, 1, 1), Boundary::Plane).unwrap();
        assert!(plane.window(Rect::new(0, 0, 70_000, 1)).is_err());
        assert!(plane.window(Rect::new(0, 0, 20_000, 20_000)).is_err());
    }
}
