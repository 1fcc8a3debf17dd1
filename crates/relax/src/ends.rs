//! What a domain's edges do to points: images beyond them, and limits near them.

use std::ops::Range;

use bluegibbs_model::{Axis, Window};

/// A point `d` spacings from a wall may change that distance by this times `d²`. Left free, the
/// points near it would all settle half a spacing away and draw a frame.
const WALL_FREEDOM: f64 = 0.16;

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

    /// The coordinates that are their only image within `reach` of the domain.
    pub(crate) fn far(self, reach: i64) -> Range<i64> {
        match self {
            Self::Open => i64::MIN..i64::MAX,
            Self::Wrapped(axis) => reach..axis.size() as i64 - reach,
            Self::Walls { first, end } => first + reach..end - reach,
        }
    }

    /// The images of a coordinate within `reach` of the domain, itself included, and whether
    /// each is mirrored.
    pub(crate) fn images(self, at: i64, reach: i64, images: &mut Vec<(i64, bool)>) {
        images.clear();
        match self {
            Self::Wrapped(axis) => {
                images.extend(axis.images(at, reach).map(|image| (image, false)))
            }
            Self::Walls { first, end } if !self.far(reach).contains(&at) => {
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
