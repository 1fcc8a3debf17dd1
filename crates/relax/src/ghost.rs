//! Images of points across a wall or round a torus.

use bluegibbs_model::Point;

use crate::ends::Ends;

/// One such image.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ghost {
    /// In the window's coordinates.
    pub(crate) site: [i32; 2],
    /// The index of its point.
    pub(crate) source: u32,
    pub(crate) mirrored: [bool; 2],
}

impl Ghost {
    /// The point itself, as an image.
    #[inline(always)]
    pub(crate) fn itself([x, y]: [u16; 2], source: u32) -> Self {
        Self { site: [x.into(), y.into()], source, mirrored: [false; 2] }
    }

    /// Those within `reach` of the domain.
    pub(crate) fn all(ends: [Ends; 2], points: &[Point], reach: usize) -> Vec<Self> {
        let (mut ghosts, mut columns, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        let [across, down] = ends.map(|ends| ends.far(reach as i64));
        for (point, source) in points.iter().zip(0..) {
            let own = (i64::from(point.x), i64::from(point.y));
            if across.contains(&own.0) && down.contains(&own.1) {
                continue;
            }
            ends[0].images(own.0, reach as i64, &mut columns);
            ends[1].images(own.1, reach as i64, &mut rows);
            for &(y, mirrored_y) in &rows {
                for &(x, mirrored_x) in columns.iter().filter(|&&(x, _)| (x, y) != own) {
                    let mirrored = [mirrored_x, mirrored_y];
                    ghosts.push(Self { site: [x as i32, y as i32], source, mirrored });
                }
            }
        }
        ghosts
    }

    /// Where it is, in positions of `bits` fractional bits, if its point has this `shift`.
    #[inline(always)]
    pub(crate) fn position(&self, shift: [i16; 2], bits: u32) -> [i32; 2] {
        let sign = |axis: usize| if self.mirrored[axis] { -1 } else { 1 };
        let along = |axis: usize| (self.site[axis] << bits) + sign(axis) * i32::from(shift[axis]);
        [along(0), along(1)]
    }
}
