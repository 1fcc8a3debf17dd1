//! The first frame of a GIF, row by row unless it is interlaced. Around the frame it is transparent.

use gif::{DecodeOptions, DecodingError};

use super::{Decoder, Header, LZW_RATIO, Layout, Opened, Result, Sink, require_holdable};
use crate::error::Fault;
use crate::store::{Cursor, Store};

impl From<DecodingError> for Fault {
    fn from(error: DecodingError) -> Self {
        match error {
            DecodingError::Io(error) => Self::Io(error),
            DecodingError::UnexpectedEof => Self::truncated(),
            other => Self::damaged(other),
        }
    }
}

/// A decoder that stands at the first frame's pixels, and that frame's description.
fn start(source: &Store) -> Result<(gif::Decoder<Cursor<'_>>, gif::Frame<'static>)> {
    let mut decoder = DecodeOptions::new().read_info(source.cursor(0))?;
    let frame =
        decoder.next_frame_info()?.filter(|frame| frame.width > 0 && frame.height > 0).cloned();
    Ok((decoder, frame.ok_or_else(|| Fault::damaged("it has no picture"))?))
}

pub(super) fn open(source: &Store) -> Result<Opened> {
    let (decoder, frame) = start(source)?;
    let side = |screen: u16, start: u16, length: u16| {
        (u64::from(start) + u64::from(length)).max(screen.into())
    };
    let width = side(decoder.width(), frame.left, frame.width);
    let header = Header::new(width, side(decoder.height(), frame.top, frame.height), Layout::RGBA)?;
    let frame_pixels = u64::from(frame.width) * u64::from(frame.height);
    header.require_file_bytes(source, frame_pixels / LZW_RATIO)?;
    if frame.interlaced {
        require_holdable("an interlaced GIF", frame_pixels)?;
    }
    Ok(Opened::new(header, Gif))
}

struct Gif;

impl Decoder for Gif {
    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        let (mut decoder, frame) = start(source)?;
        let mut palette = [[0, 0, 0, 255]; 256];
        for (entry, rgb) in palette.iter_mut().zip(decoder.palette()?.chunks_exact(3)) {
            entry[..3].copy_from_slice(rgb);
        }
        if let Some(index) = frame.transparent {
            palette[usize::from(index)] = [0; 4];
        }
        let [left, top, width, height] =
            [frame.left, frame.top, frame.width, frame.height].map(usize::from);
        let mut indices = vec![0; if frame.interlaced { width * height } else { width }];
        if frame.interlaced {
            decoder.read_into_buffer(&mut indices)?;
        }
        let mut row = vec![[0; 4]; header.width as usize];
        for y in 0..header.height as usize {
            let line = if !(top..top + height).contains(&y) {
                row.fill([0; 4]);
                &[]
            } else if frame.interlaced {
                &indices[(y - top) * width..][..width]
            } else if decoder.fill_buffer(&mut indices)? {
                &indices[..]
            } else {
                return Err(Fault::truncated());
            };
            row.iter_mut()
                .skip(left)
                .zip(line)
                .for_each(|(pixel, &index)| *pixel = palette[usize::from(index)]);
            sink(row.as_flattened())?;
        }
        Ok(())
    }
}
