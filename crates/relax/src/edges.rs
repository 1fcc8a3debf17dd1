//! What a domain's edges do to points: ghosts beyond them, and limits near them.

use bluegibbs_model::{Axis, Point, Window};

use crate::buckets::Place;

/// A point `d` spacings from a wall may change that distance by this times `d²`. Left free, the
/// points near it would all settle half a spacing away and draw a frame.
const WALL_FREEDOM: f64 = 0.16;

/// An image of a point across a wall or round a torus.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ghost {
    pub(crate) site: Place,
    pub(crate) source: u32,
    mirrored: [bool; 2],
}

impl Ghost {
    pub(crate) fn is_mirrored(&self) -> bool {
        self.mirrored != [false; 2]
    }

    /// The ghost's shift, from that of its source.
    #[inline]
    pub(crate) fn reflect(&self, [x, y]: [i32; 2]) -> [i32; 2] {
        [if self.mirrored[0] { -x } else { x }, if self.mirrored[1] { -y } else { y }]
    }
}

/// The ends of one axis, in the window's coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Ends {
    Open,
    Wrapped(Axis),
    /// The domain's sites are `first..end`.
    Walls {
        first: i64,
        end: i64,
    },
}

impl Ends {
    /// The ends of the columns and of the rows. Every wall is a mirror.
    pub(crate) fn of(window: &Window) -> [Self; 2] {
        let walls = window.domain().rect().shifted(-window.rect().left, -window.rect().top);
        let [across, down] = window.domain().boundary().walls();
        let ends = |axis: Axis, has_walls: bool, first, end| match () {
            () if axis.wraps() => Self::Wrapped(axis),
            () if has_walls => Self::Walls { first, end },
            () => Self::Open,
        };
        [
            ends(window.columns(), across, walls.left, walls.right),
            ends(window.rows(), down, walls.top, walls.bottom),
        ]
    }

    /// Whether a coordinate is its only image within `reach` of the domain.
    #[inline]
    fn is_far(self, at: i64, reach: i64) -> bool {
        match self {
            Self::Open => true,
            Self::Wrapped(axis) => (reach..axis.size() as i64 - reach).contains(&at),
            Self::Walls { first, end } => (first + reach..end - reach).contains(&at),
        }
    }

    /// The images of a coordinate within `reach` of the domain, itself included, and whether
    /// each is mirrored.
    fn images(self, at: i64, reach: i64, images: &mut Vec<(i64, bool)>) {
        images.clear();
        match self {
            Self::Wrapped(axis) => {
                images.extend(axis.images(at, reach).map(|image| (image, false)))
            }
            Self::Walls { first, end } if !self.is_far(at, reach) => {
                let period = 2 * (end - first);
                let laps = reach / period + 1;
                for lap in -laps..=laps {
                    images.extend([
                        (at + lap * period, false),
                        (2 * first - 1 - at + lap * period, true),
                    ]);
                }
                images.retain(|(image, _)| (first - reach..end + reach).contains(image));
            }
            _ => images.push((at, false)),
        }
    }

    /// The least and the greatest shift, in sites, of a point that may roam this far, if a wall is
    /// near. `jitter` within ±½ takes the place of the lattice as the anchor there.
    #[inline]
    pub(crate) fn limits(
        self,
        at: i64,
        spacing: f64,
        roam: f64,
        jitter: impl Fn() -> f64,
    ) -> Option<[f64; 2]> {
        let Self::Walls { first, end } = self else { return None };
        let (before, after) = ((at - first) as f64 + 0.5, (end - at) as f64 - 0.5);
        let freedom =
            |distance: f64| (WALL_FREEDOM * distance * distance / spacing).min(0.9 * distance);
        if freedom(before.min(after)) >= roam + 1.0 {
            return None;
        }
        let anchor = jitter();
        let freedom = freedom((before + anchor).min(after - anchor));
        Some([(anchor - freedom).clamp(-roam, roam), (anchor + freedom).clamp(-roam, roam)])
    }
}

/// Lists the ghosts within `reach` of the domain. Their positions are kept from `first_index` on.
pub(crate) fn haunt(
    ends: [Ends; 2],
    points: &[Point],
    reach: usize,
    first_index: usize,
    ghosts: &mut Vec<Ghost>,
) {
    ghosts.clear();
    if let [Ends::Open, Ends::Open] = ends {
        return;
    }
    let (mut columns, mut rows) = (Vec::new(), Vec::new());
    for (point, source) in points.iter().zip(0..) {
        let own = (i64::from(point.x), i64::from(point.y));
        if ends[0].is_far(own.0, reach as i64) && ends[1].is_far(own.1, reach as i64) {
            continue;
        }
        ends[0].images(own.0, reach as i64, &mut columns);
        ends[1].images(own.1, reach as i64, &mut rows);
        for &(y, mirrored_y) in &rows {
            for &(x, mirrored_x) in columns.iter().filter(|&&(x, _)| (x, y) != own) {
                let site =
                    Place { x: x as i32, y: y as i32, index: (first_index + ghosts.len()) as u32 };
                ghosts.push(Ghost { site, source, mirrored: [mirrored_x, mirrored_y] });
            }
        }
    }
}
