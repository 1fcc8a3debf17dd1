//! A grid of numbers: an image's darkness, a spectrum or a reconstruction.

use rayon::prelude::*;

use crate::Error;

/// Finite values in rows, from the top left.
#[derive(Clone, Debug, PartialEq)]
pub struct Raster {
    width: usize,
    height: usize,
    values: Vec<f32>,
}

impl Raster {
    /// Wraps `width × height` values.
    ///
    /// # Errors
    /// A side is zero, the number of values is wrong, or one of them is not finite.
    pub fn new(width: usize, height: usize, values: Vec<f32>) -> Result<Self, Error> {
        if values.is_empty() || width.checked_mul(height) != Some(values.len()) {
            let count = values.len();
            return Err(Error::Argument(format!("{count} values make no {width}x{height} image")));
        }
        if let Some(at) = values.iter().position(|value| !value.is_finite()) {
            let (x, y) = (at % width, at / width);
            return Err(Error::Argument(format!("the pixel at {x},{y} is {}", values[at])));
        }
        Ok(Self { width, height, values })
    }

    pub(crate) fn from_fn(
        width: usize,
        height: usize,
        value: impl Fn(usize, usize) -> f32,
    ) -> Self {
        let values = (0..width * height).map(|at| value(at % width, at / width)).collect();
        Self { width, height, values }
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The values, row by row.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    pub(crate) fn values_mut(&mut self) -> &mut [f32] {
        &mut self.values
    }

    pub(crate) fn total(&self) -> f64 {
        self.values.iter().copied().map(f64::from).sum()
    }

    /// A Gaussian blur with these standard deviations across and down, and mirrored edges.
    pub(crate) fn blurred(&self, sigma: [f64; 2]) -> Self {
        let [across, down] = sigma.map(gaussian);
        let mut values = vec![0.0; self.values.len()];
        values.par_chunks_mut(self.width).enumerate().for_each(|(y, row)| {
            let mut line = vec![0.0; self.width];
            for (tap, &weight) in down.iter().enumerate() {
                let source = mirror(y + tap, down.len() / 2, self.height);
                add_scaled(&mut line, &self.values[source * self.width..], weight);
            }
            let padded = 0..self.width + across.len();
            let padded: Vec<_> =
                padded.map(|x| line[mirror(x, across.len() / 2, self.width)]).collect();
            for (tap, &weight) in across.iter().enumerate() {
                add_scaled(row, &padded[tap..], weight);
            }
        });
        Self { values, ..*self }
    }
}

/// Weights that sum to 1, cut off at four standard deviations.
pub(crate) fn gaussian(sigma: f64) -> Vec<f32> {
    let radius = (4.0 * sigma + 0.5) as i64;
    let bell = |at: i64| (-0.5 * (at as f64 / sigma.max(1e-9)).powi(2)).exp();
    let total: f64 = (-radius..=radius).map(bell).sum();
    (-radius..=radius).map(|at| (bell(at) / total) as f32).collect()
}

/// The index `at - back`, reflected into `0..length`.
pub(crate) fn mirror(at: usize, back: usize, length: usize) -> usize {
    if (back..back + length).contains(&at) {
        return at - back;
    }
    let folded = (at as isize - back as isize).rem_euclid(2 * length as isize) as usize;
    folded.min(2 * length - 1 - folded)
}

fn add_scaled(sums: &mut [f32], values: &[f32], weight: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}
