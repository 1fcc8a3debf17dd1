//! Flat pictures of the globe that keep areas.

use crate::globe::zone;
use crate::path::{Xy, bounds_of};

/// The cosine of the widest angle from its centre that an azimuthal picture shows: about 65°.
const WIDEST: f64 = 0.42;
/// The coefficients of θ, θ³, θ⁷ and θ⁹ in the Equal Earth projection.
const EQUAL_EARTH: [f64; 4] = [1.340_264, -0.081_106, 0.000_893, 0.003_796];

/// An equal-area projection, onto a plane where the Earth's radius is 1 and y points north.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Projection {
    meridian: f64,
    /// The sine and cosine of the centre's latitude, if it is azimuthal.
    centre: Option<(f64, f64)>,
}

/// The sine and cosine of the latitude that has as much of a sphere below it.
fn authalic(latitude: f64) -> (f64, f64) {
    let sine = (zone(latitude) / zone(90.0)).clamp(-1.0, 1.0);
    (sine, (1.0 - sine * sine).sqrt())
}

fn direction([longitude, latitude]: Xy) -> [f64; 3] {
    let ((y, x), (z, radius)) =
        (libm::sincos(longitude.to_radians()), libm::sincos(latitude.to_radians()));
    [radius * x, radius * y, z]
}

impl Projection {
    /// The metres in a unit of the plane.
    pub const RADIUS: f64 = 6_371_007.2;

    /// Lambert's azimuthal projection around places that lie together, and otherwise Equal Earth.
    pub fn around(places: &[Xy]) -> Self {
        let directions: Vec<_> = places.iter().map(|&at| direction(at)).collect();
        let middle = |axis: usize| {
            let values = directions.iter().map(|way| way[axis]);
            values.clone().fold(1.0, f64::min).midpoint(values.fold(-1.0, f64::max))
        };
        let [x, y, z] = [0, 1, 2].map(middle);
        let length = (x * x + y * y + z * z).sqrt();
        if directions.iter().all(|way| way[0] * x + way[1] * y + way[2] * z > WIDEST * length) {
            let across = (x * x + y * y).sqrt() / length;
            return Self {
                meridian: libm::atan2(y, x).to_degrees(),
                centre: Some((z / length, across)),
            };
        }
        let [[west, _], [east, _]] = bounds_of(places);
        Self { meridian: west.midpoint(east), centre: None }
    }

    /// Whether the date line has land on both sides in the picture.
    pub fn is_azimuthal(&self) -> bool {
        self.centre.is_some()
    }

    /// Where a longitude and latitude go.
    pub fn apply(&self, [longitude, latitude]: Xy) -> Xy {
        let (turn, (sine, cosine)) = ((longitude - self.meridian).to_radians(), authalic(latitude));
        if let Some((up, across)) = self.centre {
            let (east, front) = libm::sincos(turn);
            let scale = (2.0 / (1.0 + up * sine + across * cosine * front).max(1e-9)).sqrt();
            return [scale * cosine * east, scale * (across * sine - up * cosine * front)];
        }
        let ([a, b, c, d], slant) = (EQUAL_EARTH, 0.75_f64.sqrt());
        let angle = libm::asin(slant * sine);
        let (square, sixth) = (angle * angle, angle * angle * angle * angle * angle * angle);
        let slope = a + 3.0 * b * square + sixth * (7.0 * c + 9.0 * d * square);
        [
            turn * libm::cos(angle) / (slant * slope),
            angle * (a + b * square + sixth * (c + d * square)),
        ]
    }
}
