//! The Earth, as the ellipsoid of WGS 84.

use bluegibbs_scatter::Place;

use crate::inset::DETAIL;
use crate::path::{Bounds, Path, Xy, bounds_of, ring_edges, shifted, subdivided};
use crate::surface::Chart;
use crate::{Region, Surface};

/// The radius of the equator, in metres.
const RADIUS: f64 = 6_378_137.0;
/// The square of the eccentricity.
const ECCENTRICITY: f64 = 0.006_694_379_990_14;
/// The square of the polar radius over that of the equator.
const SQUASH: f64 = 1.0 - ECCENTRICITY;
/// The least metres in a degree: of latitude on the ellipsoid, and of the equator on the mean sphere.
const LEAST_DEGREE: Xy = [111_194.0, 110_574.0];
/// An inset takes the scale as constant over this many degrees.
const INSET_STEP: f64 = 0.1;

/// The Earth. Coordinates are degrees of longitude and latitude, and lengths are metres.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Globe;

impl Globe {
    /// A distance on the mean sphere, as the haversine formula gives it, may be shorter than on the
    /// ellipsoid by up to this factor.
    pub const SPHERE_FACTOR: f64 = 1.0045;
}

/// The distance of a latitude from the axis, and its height above the equator.
fn parallel(latitude: f64) -> Xy {
    let (sine, cosine) = libm::sincos(latitude.to_radians());
    let normal = RADIUS / (1.0 - ECCENTRICITY * sine * sine).sqrt();
    [normal * cosine, normal * SQUASH * sine]
}

/// The area between the equator and a latitude, for each radian of longitude.
pub(crate) fn zone(latitude: f64) -> f64 {
    let sine = libm::sin(latitude.to_radians());
    let small = ECCENTRICITY * sine * sine;
    RADIUS
        * RADIUS
        * SQUASH
        * sine
        * (1.0 + small * (2.0 / 3.0 + small * (0.6 + small * 4.0 / 7.0)))
}

impl Surface<3> for Globe {
    fn lift(&self, [longitude, latitude]: Xy) -> [f64; 3] {
        let ([radius, height], (sine, cosine)) =
            (parallel(latitude), libm::sincos(longitude.to_radians()));
        [radius * cosine, radius * sine, height]
    }

    fn chart(&self, [x, y, z]: [f64; 3]) -> Xy {
        [libm::atan2(y, x), libm::atan2(z, SQUASH * (x * x + y * y).sqrt())].map(f64::to_degrees)
    }

    /// The date line and the poles are no edges.
    fn inset(&self, region: &Region, distance: f64) -> Region {
        if distance.is_nan() || distance <= 0.0 || region.is_empty() {
            return region.clone();
        }
        let degrees = LEAST_DEGREE.map(|metres| (distance / metres).min(180.0));
        let [[west, _], [east, _]] = bounds_of(region.rings.iter().flatten());
        let is_round = east - west > 360.0 - 1e-6;
        let mut outline = if is_round {
            region.repeated().coarse(DETAIL * degrees[0])
        } else {
            region.coarse(DETAIL * degrees[0])
        };
        for ring in &mut outline.rings {
            ring.push(ring[0]);
            *ring = subdivided(ring, INSET_STEP);
            ring.pop();
        }
        let inner = outline.shrunk(|[_, latitude]| {
            if latitude.abs() > 90.0 - 1e-5 {
                return [1e-9; 2];
            }
            let poleward = (latitude.abs() + degrees[1] + INSET_STEP).min(90.0);
            let across = degrees[0] / libm::cos(poleward.to_radians());
            // The slack is a circle in degrees. An ellipse covers it if it grows in proportion.
            let growth = 1.0 + outline.slack / degrees[0];
            [across.min(360.0) * growth, degrees[1] * growth]
        });
        if is_round {
            inner.within(&Region::rectangle([[west, -90.0], [east, 90.0]]))
        } else {
            inner
        }
    }
}

impl Region {
    /// A region that reaches round the globe, joined to a copy on either side.
    fn repeated(&self) -> Self {
        // The copies overlap a little, so that rounding leaves no crack.
        let shift = |by: f64| Self {
            rings: self.rings.iter().map(|ring| shifted(ring, by)).collect(),
            ..*self
        };
        Self::union([-1.0, 0.0, 1.0].map(|turns| shift(turns * (360.0 - 1e-4))))
    }
}

impl Chart<3> for Globe {
    const PERIOD: Option<f64> = Some(360.0);
    const STRAIGHT: f64 = 0.5;

    fn scale(&self, latitude: f64) -> Xy {
        let (sine, cosine) = libm::sincos(latitude.to_radians());
        let bend = 1.0 - ECCENTRICITY * sine * sine;
        let normal = RADIUS.to_radians() / bend.sqrt();
        [normal * cosine.max(1e-9), normal * SQUASH / bend]
    }

    fn area(&self, region: &Region) -> f64 {
        /// The nodes of Gauss's rule of two points.
        const NODES: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
        let of_ring = |ring: &Path| {
            let base = zone(ring[0][1]);
            let under = |[from, to]: [Xy; 2]| {
                let steps = ((to[1] - from[1]).abs() / 2.0).ceil().max(1.0);
                let nodes =
                    (0..steps as u32).flat_map(|step| NODES.map(|node| f64::from(step) + node));
                let sum: f64 =
                    nodes.map(|node| zone(from[1] + (to[1] - from[1]) * node / steps) - base).sum();
                (from[0] - to[0]).to_radians() * sum / (2.0 * steps)
            };
            ring_edges(ring).map(under).sum::<f64>()
        };
        region.rings.iter().map(of_ring).sum()
    }

    fn bounds(&self, [[west, south], [east, north]]: Bounds) -> [[f64; 3]; 2] {
        // The extremes are at the corners, on the equator, or at a multiple of 90° of longitude.
        let quarters = (-8..=8).map(|quarter| (f64::from(quarter) * 90.0).clamp(west, east));
        let mut bounds = [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]];
        let mut longitudes: Vec<_> = quarters.collect();
        longitudes.dedup();
        for longitude in longitudes {
            for latitude in [south, 0.0_f64.clamp(south, north), north] {
                for (axis, x) in self.lift([longitude, latitude]).into_iter().enumerate() {
                    bounds[0][axis] = bounds[0][axis].min(x);
                    bounds[1][axis] = bounds[1][axis].max(x);
                }
            }
        }
        bounds
    }

    fn settle(&self, [x, y, z]: [f64; 3]) -> Place<3> {
        let scale = RADIUS / (x * x + y * y + z * z / SQUASH).sqrt();
        Place::new([x * scale, y * scale, z * scale]).across([x, y, z / SQUASH])
    }
}
