//! YCbCr outside JPEG: its blocks of subsampled chroma, its ranges and its weights.

use std::io::Read;

use super::pieces::Pieces;
use super::tag;
use crate::decode::ifd::Directory;
use crate::decode::{Result, jpeg};
use crate::error::Fault;

const FULL_RANGE: [f64; 6] = [0.0, 255.0, 128.0, 255.0, 128.0, 255.0];
const BT_601: [f64; 3] = [0.299, 0.587, 0.114];

#[derive(Debug, PartialEq)]
pub(super) struct YCbCr {
    /// The pixels across and down that share their chroma.
    pub block: [usize; 2],
    /// The codes of black and white for luma, and of zero and full for each chroma.
    references: [f64; 6],
    /// The shares of red, green and blue in luma.
    weights: [f64; 3],
}

impl YCbCr {
    pub(super) fn new(tags: &Directory) -> Result<Self> {
        let planar = tags.number(tag::PLANAR)? == Some(2);
        if tags.number(tag::COMPRESSION)? == Some(7) && !planar {
            // JPEG undoes its own subsampling, and has its own conventions.
            return Ok(Self { block: [1, 1], references: FULL_RANGE, weights: BT_601 });
        }
        let block = tags.reals(tag::YCBCR_SUBSAMPLING).unwrap_or([2.0; 2]).map(|n| n as usize);
        let plain = !planar
            && tags.number(tag::SAMPLES_PER_PIXEL)? == Some(3)
            && tags.number(tag::PREDICTOR)?.unwrap_or(1) == 1;
        if block != [1, 1] && !(plain && block.iter().all(|side| [1, 2, 4].contains(side))) {
            return Err(Fault::unsupported("TIFF with this arrangement of chroma subsampling"));
        }
        let rises = |codes: &[f64; 6]| codes.chunks(2).all(|pair| pair[0] < pair[1]);
        let mut references =
            tags.reals(tag::REFERENCE_BLACK_WHITE).filter(rises).unwrap_or(FULL_RANGE);
        if references[2] == 0.0 && references[4] == 0.0 {
            // These are the defaults of RGB, which would leave chroma no negative values.
            references = FULL_RANGE;
        }
        let differs =
            |weights: &[f64; 3]| weights[1] > 0.0 && (weights[0] - BT_601[0]).abs() > 1e-3;
        let weights = tags.reals(tag::YCBCR_COEFFICIENTS).filter(differs).unwrap_or(BT_601);
        Ok(Self { block, references, weights })
    }

    /// Converts the first three of every `stride` bytes.
    pub(super) fn to_rgb(&self, row: &mut [u8], stride: usize) {
        if (self.references, self.weights) == (FULL_RANGE, BT_601) {
            return jpeg::ycbcr_to_rgb(row, stride);
        }
        let [of_red, of_green, of_blue] = self.weights;
        for pixel in row.chunks_exact_mut(stride) {
            let [luma, blue, red] = [(0, 255.0), (1, 127.0), (2, 127.0)].map(|(index, span)| {
                let (zero, full) = (self.references[2 * index], self.references[2 * index + 1]);
                (f64::from(pixel[index]) - zero) * span / (full - zero)
            });
            let red = luma + red * (2.0 - 2.0 * of_red);
            let blue = luma + blue * (2.0 - 2.0 * of_blue);
            let green = (luma - of_red * red - of_blue * blue) / of_green;
            pixel[..3].copy_from_slice(&[red, green, blue].map(|value| (value + 0.5) as u8));
        }
    }
}

/// Turns blocks, each its lumas and then one pair of chromas, into rows of `width` whole pixels.
pub(super) fn spread(mut blocks: impl Read, [across, down]: [usize; 2], width: usize) -> impl Read {
    let lumas = across * down;
    let mut stored = vec![0; width.div_ceil(across) * (lumas + 2)];
    Pieces::new(move |rows| {
        blocks.read_exact(&mut stored)?;
        for (y, x) in (0..down).flat_map(|y| (0..width).map(move |x| (y, x))) {
            let block = &stored[x / across * (lumas + 2)..];
            rows.extend([block[y * across + x % across], block[lumas], block[lumas + 1]]);
        }
        Ok(())
    })
}
