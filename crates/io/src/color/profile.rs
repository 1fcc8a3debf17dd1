//! Converts decoded rows to 16-bit sRGB with alpha. The device's white stays exactly white.

use super::cube::locate;
use super::icc::{Curve, Icc, Pipeline, lab_to_xyz};
use super::{Cube, Encoding, dot, linear_to_srgb};
use crate::decode::{Header, Layout, Model};
use crate::fixed::{FULL, Lookup, multiply, to_fixed};

/// From XYZ under D50 to linear sRGB, with Bradford adaptation.
const XYZ_TO_SRGB: [[f64; 3]; 3] = [
    [3.133_856_1, -1.616_866_7, -0.490_614_6],
    [-0.978_768_4, 1.916_141_5, 0.033_454_0],
    [0.071_945_3, -0.228_991_4, 1.405_242_7],
];

const RGB_STEPS: usize = 32;
const CMYK_STEPS: usize = 16;

pub(crate) enum Profile {
    Srgb,
    Gray(Shaper<1>),
    Matrix(Shaper<3>),
    RgbTable(Cube),
    /// One cube for each step of black.
    CmykTable(Vec<Cube>),
    /// Without a profile, each ink takes its share of the light that the others leave.
    PlainCmyk,
}

impl Profile {
    /// A profile that is malformed, or made for another colour model, is ignored.
    pub(crate) fn new(header: &Header) -> Self {
        let model = header.layout.model;
        match header.icc.as_deref().filter(|bytes| !bytes.is_empty()) {
            Some(bytes) => Self::embedded(model, &Icc(bytes)),
            None => Self::described(model, &header.encoding),
        }
        .unwrap_or(if model == Model::Cmyk { Self::PlainCmyk } else { Self::Srgb })
    }

    fn described(model: Model, encoding: &Encoding) -> Option<Self> {
        let curve = || Curve::sampling(|value| encoding.light(value));
        match model {
            _ if *encoding == Encoding::SRGB => None,
            Model::Gray => Shaper::new([curve()], [[1.0]]).map(Self::Gray),
            Model::Rgb => {
                let colorants = encoding.colorants().or_else(|| Encoding::SRGB.colorants())?;
                Shaper::mixing([curve(), curve(), curve()], colorants).map(Self::Matrix)
            }
            Model::Cmyk => None,
        }
    }

    /// A profile's table goes before its curves and matrix.
    fn embedded(model: Model, icc: &Icc) -> Option<Self> {
        match (model, icc.space()?) {
            (Model::Gray, b"GRAY") => Shaper::gray(icc).map(Self::Gray),
            (Model::Rgb, b"RGB ") => {
                let table = icc.pipeline(3).and_then(|table| Table::new(table, [1.0; 4], [0.0; 4]));
                match table {
                    Some(table) => Some(Self::RgbTable(table.cube(RGB_STEPS, 0.0))),
                    None => Shaper::rgb(icc).map(Self::Matrix),
                }
            }
            (Model::Cmyk, b"CMYK") => {
                let table = Table::new(icc.pipeline(4)?, [0.0; 4], [1.0; 4])?;
                let cube = |step| table.cube(CMYK_STEPS, step as f64 / CMYK_STEPS as f64);
                Some(Self::CmykTable((0..=CMYK_STEPS).map(cube).collect()))
            }
            _ => None,
        }
    }

    pub(crate) fn to_srgb(&self, layout: Layout, row: &[u8], pixels: &mut [[u16; 4]]) {
        match (self, layout.model) {
            (Self::Srgb, Model::Gray) => convert(layout, row, pixels, |[gray]| [gray; 3]),
            (Self::Srgb, _) => convert(layout, row, pixels, |rgb| rgb),
            (Self::Gray(shaper), _) => {
                convert(layout, row, pixels, |gray| [shaper.apply(gray)[0]; 3])
            }
            (Self::Matrix(shaper), _) => convert(layout, row, pixels, |rgb| shaper.apply(rgb)),
            (Self::RgbTable(cube), _) => convert(layout, row, pixels, |rgb| look_up(cube, rgb)),
            (Self::CmykTable(cubes), _) => convert(layout, row, pixels, |[c, m, y, k]| {
                let (cell, fraction) = locate(k, CMYK_STEPS);
                let [low, high] =
                    [cell, cell + 1].map(|step| look_up(&cubes[step], [c, m, y]).map(u32::from));
                [0, 1, 2]
                    .map(|i| ((low[i] * (65535 - fraction) + high[i] * fraction) / 65535) as u16)
            }),
            (Self::PlainCmyk, _) => convert(layout, row, pixels, |[c, m, y, k]| {
                [c, m, y].map(|ink| multiply(FULL - ink, FULL - k))
            }),
        }
    }
}

fn look_up(cube: &Cube, input: [u16; 3]) -> [u16; 3] {
    let mut outputs = cube.at(input);
    std::array::from_fn(|_| outputs.next().unwrap_or(0))
}

/// Applies `color` to the `N` colour samples of each pixel, and copies its alpha.
fn convert<const N: usize>(
    layout: Layout,
    row: &[u8],
    pixels: &mut [[u16; 4]],
    color: impl Fn([u16; N]) -> [u16; 3],
) {
    #[inline(always)]
    fn each<const N: usize, const ALPHA: bool, const SIZE: usize>(
        row: &[u8],
        pixels: &mut [[u16; 4]],
        color: impl Fn([u16; N]) -> [u16; 3],
    ) {
        // Repeating a lone byte widens it to 16 bits.
        let widen = |sample: [u8; SIZE]| u16::from_be_bytes([sample[0], sample[SIZE - 1]]);
        let stored = row.as_chunks().0.chunks_exact(N + usize::from(ALPHA));
        for (pixel, samples) in pixels.iter_mut().zip(stored) {
            let [red, green, blue] = color(std::array::from_fn(|index| widen(samples[index])));
            *pixel = [red, green, blue, if ALPHA { widen(samples[N]) } else { FULL }];
        }
    }
    match (layout.alpha, layout.wide) {
        (false, false) => each::<N, false, 1>(row, pixels, color),
        (false, true) => each::<N, false, 2>(row, pixels, color),
        (true, false) => each::<N, true, 1>(row, pixels, color),
        (true, true) => each::<N, true, 2>(row, pixels, color),
    }
}

/// A curve to linear light for each channel, a matrix, and the sRGB curve.
pub(crate) struct Shaper<const N: usize> {
    /// The light at each 16-bit value.
    light: [Vec<f32>; N],
    matrix: [[f32; N]; N],
    /// Takes the square root of light, in which the sRGB curve is nearly straight.
    encode: Lookup,
}

impl Shaper<1> {
    fn gray(icc: &Icc) -> Option<Self> {
        if let Some(table) = icc.pipeline(1) {
            return Self::new([Curve::sampling(|gray| table.xyz([gray; 4])[1])], [[1.0]]);
        }
        let mut curve = icc.curve(b"kTRC")?;
        if icc.connects_by_lab() {
            curve = Curve::sampling(|x| lab_to_xyz(100.0 * curve.at(x), 0.0, 0.0)[1]);
        }
        Self::new([curve], [[1.0]])
    }
}

impl Shaper<3> {
    fn rgb(icc: &Icc) -> Option<Self> {
        let primaries = [icc.xyz(b"rXYZ")?, icc.xyz(b"gXYZ")?, icc.xyz(b"bXYZ")?];
        let curves = [icc.curve(b"rTRC")?, icc.curve(b"gTRC")?, icc.curve(b"bTRC")?];
        Self::mixing(curves, primaries)
    }

    /// `primaries` are in XYZ under D50.
    fn mixing(curves: [Curve; 3], primaries: [[f64; 3]; 3]) -> Option<Self> {
        Self::new(curves, XYZ_TO_SRGB.map(|row| primaries.map(|primary| dot(row, primary))))
    }
}

impl<const N: usize> Shaper<N> {
    /// `None` for a profile without a white, and for the many spellings of sRGB itself.
    fn new(curves: [Curve; N], mut matrix: [[f64; N]; N]) -> Option<Self> {
        for row in &mut matrix {
            let white: f64 =
                row.iter().zip(&curves).map(|(weight, curve)| weight * curve.at(1.0)).sum();
            *row = (white > 0.1).then(|| row.map(|weight| weight / white))?;
        }
        let differs = |channel: usize| {
            let moved = |x: f64| (linear_to_srgb(curves[channel].at(x)) - x).abs() > 0.002;
            let mixed =
                |row: usize| (matrix[row][channel] - f64::from(row == channel)).abs() > 0.003;
            (0..=64).any(|step| moved(f64::from(step) / 64.0)) || (0..N).any(mixed)
        };
        (0..N).any(differs).then(|| Self {
            light: curves.each_ref().map(|curve| {
                (0..=FULL)
                    .map(|value| curve.at(f64::from(value) / f64::from(FULL)) as f32)
                    .collect()
            }),
            matrix: matrix.map(|row| row.map(|weight| weight as f32)),
            encode: Lookup::of(|root| linear_to_srgb(root * root)),
        })
    }

    #[inline]
    fn apply(&self, device: [u16; N]) -> [u16; N] {
        let light: [f32; N] = std::array::from_fn(|i| self.light[i][usize::from(device[i])]);
        std::array::from_fn(|row| {
            let mixed: f32 = self.matrix[row].iter().zip(light).map(|(a, b)| a * b).sum();
            self.encode.at((mixed.max(0.0).sqrt() * f32::from(FULL) + 0.5) as u16)
        })
    }
}

/// A table-based profile, stretched so that the device's black and white are those of sRGB.
struct Table {
    pipeline: Pipeline,
    white: [f64; 3],
    black: f64,
    encode: Curve,
}

impl Table {
    fn new(pipeline: Pipeline, white: [f64; 4], black: [f64; 4]) -> Option<Self> {
        let black = pipeline.xyz(black)[1].max(0.0);
        let white = XYZ_TO_SRGB.map(|row| dot(row, pipeline.xyz(white)));
        let plausible = white.iter().all(|&light| light > black + 0.1);
        plausible.then(|| Self { pipeline, white, black, encode: Curve::sampling(linear_to_srgb) })
    }

    fn cube(&self, steps: usize, fourth: f64) -> Cube {
        Cube::new(steps, 3, |[first, second, third], rgb| {
            let xyz = self.pipeline.xyz([first, second, third, fourth]);
            for ((value, row), white) in rgb.iter_mut().zip(XYZ_TO_SRGB).zip(self.white) {
                *value =
                    to_fixed(self.encode.at((dot(row, xyz) - self.black) / (white - self.black)));
            }
        })
    }
}
