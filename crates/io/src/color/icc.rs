//! Reads the device-to-XYZ half of an ICC profile, version 2 or 4.
//!
//! Colour-management libraries choose their arithmetic by CPU, and one differing bit changes a
//! stipple. This evaluates the profile with plain `f64` and `libm`. A malformed part gives `None`.

use super::dot;

pub(super) struct Icc<'a>(pub &'a [u8]);

fn u16_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

fn u32_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

/// Consecutive signed 15.16 fixed-point numbers.
fn numbers(bytes: &[u8], at: usize, count: usize) -> Option<Vec<f64>> {
    let words = bytes.get(at..)?.as_chunks().0.get(..count)?;
    Some(words.iter().map(|&word| f64::from(i32::from_be_bytes(word)) / 65536.0).collect())
}

/// Takes `count` fractions of `size` bytes each from the front of `bytes`.
fn take_fractions(bytes: &mut &[u8], count: usize, size: usize) -> Option<Vec<f32>> {
    let taken = bytes.split_off(..count.checked_mul(size)?)?;
    let wide = |&pair| f32::from(u16::from_be_bytes(pair)) / 65535.0;
    match size {
        1 => Some(taken.iter().map(|&byte| f32::from(byte) / 255.0).collect()),
        2 => Some(taken.as_chunks().0.iter().map(wide).collect()),
        _ => None,
    }
}

impl Icc<'_> {
    /// The signature of the device's colour space, such as `RGB `.
    pub(super) fn space(&self) -> Option<&[u8]> {
        self.0.get(16..20)
    }

    fn tag(&self, signature: &[u8; 4]) -> Option<&[u8]> {
        let entries = self.0.get(132..)?.as_chunks::<12>().0;
        let entry =
            entries.iter().take(u32_at(self.0, 128)?).find(|entry| entry.starts_with(signature))?;
        self.0.get(u32_at(entry, 4)?..)
    }

    pub(super) fn curve(&self, signature: &[u8; 4]) -> Option<Curve> {
        Curve::take(&mut self.tag(signature)?)
    }

    pub(super) fn xyz(&self, signature: &[u8; 4]) -> Option<[f64; 3]> {
        numbers(self.tag(signature)?, 8, 3)?.try_into().ok()
    }

    pub(super) fn connects_by_lab(&self) -> bool {
        self.0.get(20..24) == Some(b"Lab ")
    }

    /// The perceptual table, or else the colorimetric one, for a device with `inputs` channels.
    pub(super) fn pipeline(&self, inputs: usize) -> Option<Pipeline> {
        let tag = self.tag(b"A2B0").or_else(|| self.tag(b"A2B1"))?;
        if tag.get(8..10)? != [inputs as u8, 3] {
            return None;
        }
        let (stages, lab_scale) = match &tag[..4] {
            b"mft1" => (legacy_stages(tag.get(48..)?, tag[10], inputs, [256, 256], 1)?, 1.0),
            b"mft2" => {
                let entries = [u16_at(tag, 48)?, u16_at(tag, 50)?];
                (legacy_stages(&tag[52..], tag[10], inputs, entries, 2)?, 65535.0 / 65280.0)
            }
            b"mAB " => (modern_stages(tag, inputs)?, 1.0),
            _ => return None,
        };
        Some(Pipeline { stages, lab_scale: self.connects_by_lab().then_some(lab_scale) })
    }
}

pub(super) enum Curve {
    Sampled(Vec<f32>),
    /// `[g, a, b, c, d, e, f]`: (ax + b)^g + e from x = d on, and cx + f below.
    Power([f64; 7]),
}

impl Curve {
    /// Takes a `curv` or `para` element, and its padding, from the front of `bytes`.
    fn take(bytes: &mut &[u8]) -> Option<Self> {
        let gamma = |g| Self::Power([g, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        let (curve, size) = if bytes.starts_with(b"curv") {
            let count = u32_at(bytes, 8)?;
            let curve = match count {
                0 => gamma(1.0),
                1 => gamma(u16_at(bytes, 12)? as f64 / 256.0),
                _ => Self::Sampled(take_fractions(&mut &bytes[12..], count, 2)?),
            };
            (curve, 2 * count)
        } else if bytes.starts_with(b"para") {
            let count = *[1, 3, 4, 5, 7].get(u16_at(bytes, 8)?)?;
            let curve = match numbers(bytes, 12, count)?[..] {
                [g] => gamma(g),
                [g, a, b] => Self::Power([g, a, b, 0.0, 0.0, 0.0, 0.0]),
                [g, a, b, c] => Self::Power([g, a, b, 0.0, 0.0, c, c]),
                [g, a, b, c, d] => Self::Power([g, a, b, c, d, 0.0, 0.0]),
                ref all => Self::Power(all.try_into().ok()?),
            };
            (curve, 4 * count)
        } else {
            return None;
        };
        *bytes = bytes.get((12 + size).next_multiple_of(4)..).unwrap_or_default();
        Some(curve)
    }

    /// Samples `function` finely enough that interpolation is good to 16 bits.
    pub(super) fn sampling(function: impl Fn(f64) -> f64) -> Self {
        Self::Sampled((0..=4096).map(|step| function(f64::from(step) / 4096.0) as f32).collect())
    }

    #[inline]
    pub(super) fn at(&self, x: f64) -> f64 {
        match *self {
            Self::Sampled(ref samples) => {
                let (cell, fraction) = cell_of(x, samples.len());
                let (low, high) = (f64::from(samples[cell]), f64::from(samples[cell + 1]));
                low + fraction * (high - low)
            }
            Self::Power([g, a, b, c, d, e, f]) => {
                let y = if x >= d { libm::pow((a * x + b).max(0.0), g) + e } else { c * x + f };
                y.clamp(0.0, 1.0)
            }
        }
    }
}

/// Where `x` falls among two or more evenly spaced samples of the unit interval.
#[inline]
fn cell_of(x: f64, samples: usize) -> (usize, f64) {
    let position = x.clamp(0.0, 1.0) * f64::from(samples as i32 - 1);
    let cell = (position as i32).min(samples as i32 - 2);
    (cell as usize, position - f64::from(cell))
}

enum Stage {
    Curves(Vec<Curve>),
    Grid {
        sides: Vec<usize>,
        nodes: Vec<f32>,
    },
    /// Three rows, then three offsets.
    Matrix(Vec<f64>),
}

impl Stage {
    fn take_grid(bytes: &mut &[u8], sides: &[u8], size: usize) -> Option<Self> {
        let sides: Vec<usize> = sides.iter().map(|&side| side.into()).collect();
        let count = sides.iter().try_fold(3usize, |count, &side| count.checked_mul(side))?;
        let nodes = take_fractions(bytes, count, size)?;
        sides.iter().all(|&side| side >= 2).then_some(Self::Grid { sides, nodes })
    }

    fn apply(&self, mut values: [f64; 4]) -> [f64; 4] {
        match self {
            Self::Curves(curves) => {
                values.iter_mut().zip(curves).for_each(|(value, curve)| *value = curve.at(*value));
            }
            Self::Grid { sides, nodes } => {
                let result = interpolate(sides, nodes, &values);
                values[..3].copy_from_slice(&result);
            }
            Self::Matrix(matrix) => {
                let (rows, input) = (matrix.as_chunks().0, [values[0], values[1], values[2]]);
                (0..3).for_each(|row| values[row] = dot(rows[row], input) + rows[3][row]);
            }
        }
        values
    }
}

/// Multilinear interpolation, in a grid whose first input varies slowest.
fn interpolate(sides: &[usize], nodes: &[f32], input: &[f64]) -> [f64; 3] {
    let Some((&side, inner)) = sides.split_first() else {
        return [nodes[0], nodes[1], nodes[2]].map(f64::from);
    };
    let (cell, fraction) = cell_of(input[0], side);
    let stride = nodes.len() / side;
    let slice = |index: usize| interpolate(inner, &nodes[index * stride..][..stride], &input[1..]);
    let (low, high) = (slice(cell), slice(cell + 1));
    std::array::from_fn(|index| low[index] + fraction * (high[index] - low[index]))
}

/// The stages of `lut8Type` and `lut16Type`: curves, a grid, curves.
fn legacy_stages(
    mut bytes: &[u8],
    side: u8,
    inputs: usize,
    entries: [usize; 2],
    size: usize,
) -> Option<Vec<Stage>> {
    let curves = |bytes: &mut &[u8], count: usize, entries: usize| {
        let take =
            |_| take_fractions(bytes, entries, size).filter(|_| entries >= 2).map(Curve::Sampled);
        (0..count).map(take).collect::<Option<_>>().map(Stage::Curves)
    };
    Some(vec![
        curves(&mut bytes, inputs, entries[0])?,
        Stage::take_grid(&mut bytes, &vec![side; inputs], size)?,
        curves(&mut bytes, 3, entries[1])?,
    ])
}

/// The stages of `lutAToBType`, whose offsets are listed in the reverse of their order of use.
fn modern_stages(tag: &[u8], inputs: usize) -> Option<Vec<Stage>> {
    let mut stages = Vec::new();
    for field in [28, 24, 20, 16, 12] {
        let offset = u32_at(tag, field)?;
        let mut bytes = tag.get(offset..)?;
        let mut curves = |count| (0..count).map(|_| Curve::take(&mut bytes)).collect::<Option<_>>();
        stages.push(match field {
            _ if offset == 0 => continue,
            28 => Stage::Curves(curves(inputs)?),
            24 => Stage::take_grid(&mut bytes.get(20..)?, &bytes[..inputs], bytes[16].into())?,
            16 => Stage::Matrix(numbers(bytes, 0, 12)?),
            _ => Stage::Curves(curves(3)?),
        });
    }
    Some(stages)
}

/// A table-based conversion from device values.
pub(super) struct Pipeline {
    stages: Vec<Stage>,
    /// If the stages end in Lab, the factor that brings its encoding to the version 4 range.
    lab_scale: Option<f64>,
}

impl Pipeline {
    /// The colour in XYZ under D50.
    pub(super) fn xyz(&self, device: [f64; 4]) -> [f64; 3] {
        let [first, second, third, _] =
            self.stages.iter().fold(device, |values, stage| stage.apply(values));
        let Some(scale) = self.lab_scale else {
            return [first, second, third].map(|value| value * 65535.0 / 32768.0);
        };
        let opponent = |value: f64| value * scale * 255.0 - 128.0;
        lab_to_xyz(first * scale * 100.0, opponent(second), opponent(third))
    }
}

pub(super) fn lab_to_xyz(lightness: f64, a: f64, b: f64) -> [f64; 3] {
    let expand = |t: f64| if t > 6.0 / 29.0 { t * t * t } else { (t - 4.0 / 29.0) * 108.0 / 841.0 };
    let y = (lightness + 16.0) / 116.0;
    [0.9642 * expand(y + a / 500.0), expand(y), 0.8249 * expand(y - b / 200.0)]
}
