//! Rectangles of lattice sites.

/// The sites `left <= x < right`, `top <= y < bottom`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rect {
    /// The first column.
    pub left: i64,
    /// The first row.
    pub top: i64,
    /// One past the last column.
    pub right: i64,
    /// One past the last row.
    pub bottom: i64,
}

impl Rect {
    /// The rectangle with the given first site and size.
    #[inline]
    pub const fn new(left: i64, top: i64, width: usize, height: usize) -> Self {
        Self { left, top, right: left + width as i64, bottom: top + height as i64 }
    }

    /// The number of columns.
    #[inline]
    pub fn width(&self) -> usize {
        length(self.left, self.right)
    }

    /// The number of rows.
    #[inline]
    pub fn height(&self) -> usize {
        length(self.top, self.bottom)
    }

    /// The number of sites, saturating.
    #[inline]
    pub fn area(&self) -> usize {
        self.width().saturating_mul(self.height())
    }

    /// Whether there are no sites.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.right <= self.left || self.bottom <= self.top
    }

    /// Whether the site is one of these.
    #[inline]
    pub fn contains(&self, x: i64, y: i64) -> bool {
        (self.left..self.right).contains(&x) && (self.top..self.bottom).contains(&y)
    }

    /// The row-major index of a site that the rectangle contains.
    #[inline]
    pub fn index(&self, x: i64, y: i64) -> usize {
        (y - self.top) as usize * self.width() + (x - self.left) as usize
    }

    /// Every site as `(x, y)`, row by row.
    #[inline]
    pub fn sites(self) -> impl Iterator<Item = (i64, i64)> {
        (self.top..self.bottom).flat_map(move |y| (self.left..self.right).map(move |x| (x, y)))
    }

    /// This rectangle with `margin` more sites on every side.
    #[must_use]
    #[inline]
    pub fn grown(&self, margin: i64) -> Self {
        Self {
            left: self.left - margin,
            top: self.top - margin,
            right: self.right + margin,
            bottom: self.bottom + margin,
        }
    }

    /// This rectangle moved by whole sites.
    #[must_use]
    #[inline]
    pub fn shifted(&self, dx: i64, dy: i64) -> Self {
        let (right, bottom) = (self.right.max(self.left) + dx, self.bottom.max(self.top) + dy);
        Self { left: self.left + dx, top: self.top + dy, right, bottom }
    }

    /// The sites in both rectangles.
    #[must_use]
    #[inline]
    pub fn intersection(&self, other: &Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }

    /// The smallest rectangle that holds the sites of both.
    #[must_use]
    #[inline]
    pub fn hull(&self, other: &Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { *other } else { *self };
        }
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    /// The smallest one that holds all `sites`.
    #[doc(hidden)]
    #[inline]
    pub fn holding(sites: impl Iterator<Item = (i64, i64)>) -> Self {
        sites.fold(Self::default(), |all, (x, y)| all.hull(&Self::new(x, y, 1, 1)))
    }

    /// Its parts above, beside and below `centre`, as far as there are any.
    #[doc(hidden)]
    pub fn around(&self, centre: &Self) -> impl Iterator<Item = Self> + use<> {
        let beside = Self { top: centre.top, bottom: centre.bottom, ..*self }.intersection(self);
        let ring = [
            Self { bottom: centre.top, ..*self },
            Self { right: centre.left, ..beside },
            Self { left: centre.right, ..beside },
            Self { top: centre.bottom, ..*self },
        ];
        ring.into_iter().filter(|strip| !strip.is_empty())
    }

    /// The aligned blocks of side 2^`shift` that hold these sites, in block coordinates.
    #[must_use]
    #[inline]
    pub fn coarsened(&self, shift: u32) -> Self {
        Self {
            left: self.left >> shift,
            top: self.top >> shift,
            right: ((self.right - 1) >> shift) + 1,
            bottom: ((self.bottom - 1) >> shift) + 1,
        }
    }

    /// The sites of these blocks of side 2^`shift`.
    #[must_use]
    #[inline]
    pub fn refined(&self, shift: u32) -> Self {
        Self {
            left: self.left << shift,
            top: self.top << shift,
            right: self.right << shift,
            bottom: self.bottom << shift,
        }
    }
}

/// Saturates where a `usize` has 32 bits, so that a limit on the length still refuses it.
#[inline]
fn length(start: i64, end: i64) -> usize {
    usize::try_from(end.saturating_sub(start).max(0)).unwrap_or(usize::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_cover_negative_sites() {
        let rect = Rect::new(-17, -1, 18, 17);
        assert_eq!(rect.coarsened(4), Rect { left: -2, top: -1, right: 1, bottom: 1 });
        assert_eq!(rect.coarsened(4).refined(4).intersection(&rect), rect);
    }

    #[test]
    fn an_empty_rectangle_adds_nothing_to_a_hull() {
        let rect = Rect::new(5, 5, 2, 2);
        assert_eq!(Rect::default().hull(&rect), rect);
        assert_eq!(rect.intersection(&Rect::new(9, 9, 1, 1)).area(), 0);
    }
}
