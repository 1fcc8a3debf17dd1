//! Recognises a threshold mask in a file, for `analyze`.

use std::io::Read;

use anyhow::{Result, ensure};
use bluegibbs::analysis::Raster;
use bluegibbs::io::{Image, Tone};
use bluegibbs::rank::Mask;

/// Enough of a file to hold the header of a plain array.
pub(crate) const HEAD_BYTES: u64 = 512;

/// How a file's rows hold a mask.
pub(crate) struct Layout {
    /// The start of the file, which calls an array of channels one wide image.
    head: Vec<u8>,
    channels: usize,
    /// Whether the channels lie side by side, and not pixel by pixel.
    planar: bool,
    is_png: bool,
}

impl Layout {
    /// Of a PNG, or of a `.npy` array whose shape is not that of points.
    pub(crate) fn recognise(head: &[u8]) -> Option<Self> {
        let mut layout = Self {
            head: head.to_vec(),
            channels: 1,
            planar: false,
            is_png: head.starts_with(b"\x89PNG"),
        };
        if layout.is_png {
            return Some(layout);
        }
        // One character a byte, so that places in the text are places in the file.
        let text: String =
            head.iter().map(|&byte| if byte.is_ascii() { byte.into() } else { '?' }).collect();
        let start = text.starts_with("?NUMPY").then(|| text.find('('))?? + 1;
        let shape = text[start..].split_once(')')?.0;
        let sides: Vec<u32> =
            shape.split(',').map(|side| side.trim().parse().ok()).collect::<Option<_>>()?;
        match sides[..] {
            [4..=Mask::MAX_SIDE, 4..=Mask::MAX_SIDE] => {}
            [height, width @ 1..=Mask::MAX_SIDE, channels @ 1..=4] => {
                let flat = format!("{:1$}", format!("{height},{}", width * channels), shape.len());
                layout.head.splice(start..start + shape.len(), flat.bytes());
                (layout.channels, layout.planar) = (channels as usize, text.contains("True"));
            }
            _ => return None,
        }
        Some(layout)
    }

    /// Each channel's values, given the rest of the file.
    pub(crate) fn read(&self, rest: impl Read) -> Result<Vec<Raster>> {
        let image = Image::from_reader(self.head.chain(rest), "the mask")?;
        let (columns, height) = (image.width() as usize, image.height() as usize);
        let (width, longest) = (columns / self.channels, Mask::MAX_SIDE as usize);
        ensure!(
            width.max(height) <= longest,
            "a mask has at most {longest} pixels a side, not {width}x{height}"
        );
        // A PNG's greatest value is white, and an array's is black.
        let values =
            image.mean_tones(&Tone::new().invert(self.is_png), image.width(), image.height())?;
        let channel = |channel: usize| {
            let (first, step) =
                if self.planar { (channel * width, 1) } else { (channel, self.channels) };
            let rows =
                values.chunks(columns).map(|row| row[first..].iter().step_by(step).take(width));
            Ok(Raster::new(width, height, rows.flatten().copied().collect())?)
        };
        (0..self.channels).map(channel).collect()
    }
}
