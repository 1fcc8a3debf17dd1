//! Colour that a file describes with a few numbers instead of a profile.

use super::{dot, srgb_to_linear};

type Matrix = [[f64; 3]; 3];

/// From XYZ to the cone responses in which the Bradford transform adapts to another white.
const BRADFORD: Matrix =
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]];
const D50: [f64; 3] = [0.9642, 1.0, 0.8249];
const D65: [f64; 2] = [0.3127, 0.3290];

/// Where HDR pictures put white paper: in PQ as a share of 10,000 cd/m², in HLG as scene light.
const PQ_WHITE: f64 = 0.0203;
const HLG_WHITE: f64 = 0.265;

/// From encoded values to linear light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Transfer {
    Srgb,
    Power(f64),
    Pq,
    Hlg,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Encoding {
    pub transfer: Transfer,
    /// The chromaticities of red, green, blue and white.
    pub primaries: [[f64; 2]; 4],
    /// Black and white are 16 and 235 of 255.
    pub narrow: bool,
}

impl Encoding {
    pub(crate) const SRGB: Self = Self {
        transfer: Transfer::Srgb,
        primaries: [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06], D65],
        narrow: false,
    };

    /// From the code points of ITU-T H.273, if they are known.
    pub(crate) fn coded(primaries: u8, transfer: u8, narrow: bool) -> Option<Self> {
        let p3 = |white| [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06], white];
        let primaries = match primaries {
            1 | 2 => Self::SRGB.primaries,
            5 => [[0.64, 0.33], [0.29, 0.6], [0.15, 0.06], D65],
            6 | 7 => [[0.63, 0.34], [0.31, 0.595], [0.155, 0.07], D65],
            9 => [[0.708, 0.292], [0.17, 0.797], [0.131, 0.046], D65],
            11 => p3([0.314, 0.351]),
            12 => p3(D65),
            _ => return None,
        };
        let transfer = match transfer {
            // Video, as a studio's display shows it.
            1 | 6 | 14 | 15 => Transfer::Power(2.4),
            4 => Transfer::Power(2.2),
            5 => Transfer::Power(2.8),
            8 => Transfer::Power(1.0),
            13 => Transfer::Srgb,
            16 => Transfer::Pq,
            18 => Transfer::Hlg,
            _ => return None,
        };
        Some(Self { transfer, primaries, narrow })
    }

    /// The light of an encoded value, from 0 to 1. Highlights above white paper are clipped.
    pub(super) fn light(&self, value: f64) -> f64 {
        let value =
            if self.narrow { (255.0 * value - 16.0) / 219.0 } else { value }.clamp(0.0, 1.0);
        let light = match self.transfer {
            Transfer::Srgb => srgb_to_linear(value),
            Transfer::Power(exponent) => libm::pow(value, exponent),
            Transfer::Pq => {
                let root = libm::pow(value, 32.0 / 2523.0);
                let ratio = (root - 107.0 / 128.0).max(0.0) / (2413.0 - 2392.0 * root) * 128.0;
                libm::pow(ratio, 8192.0 / 1305.0) / PQ_WHITE
            }
            Transfer::Hlg if value <= 0.5 => value * value / 3.0 / HLG_WHITE,
            Transfer::Hlg => {
                (libm::exp((value - 0.559_910_73) / 0.178_832_77) + 0.284_668_92) / 12.0 / HLG_WHITE
            }
        };
        light.min(1.0)
    }

    /// Red, green and blue in XYZ under D50, unless the chromaticities are degenerate.
    pub(super) fn colorants(&self) -> Option<Matrix> {
        let cones = |xyz| BRADFORD.map(|row| dot(row, xyz));
        let [red, green, blue, white] = self.primaries.map(|[x, y]| cones([x, y, 1.0 - x - y]));
        let amounts = combine([red, green, blue], white);
        let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(cones);
        let colorants = [(red, 0), (green, 1), (blue, 2)].map(|(primary, index)| {
            let adapted =
                |cone: usize| amounts[index] * primary[cone] * cones(D50)[cone] / white[cone];
            combine(axes, std::array::from_fn(adapted))
        });
        colorants.as_flattened().iter().all(|value| value.abs() < 10.0).then_some(colorants)
    }
}

/// The amounts of three vectors that add up to `sum`, by Cramer's rule.
fn combine([a, b, c]: Matrix, sum: [f64; 3]) -> [f64; 3] {
    let cross = |p: [f64; 3], q: [f64; 3]| {
        [(1, 2), (2, 0), (0, 1)].map(|(first, second)| p[first] * q[second] - p[second] * q[first])
    };
    [cross(b, c), cross(c, a), cross(a, b)].map(|normal| dot(normal, sum) / dot(cross(b, c), a))
}
