//! Windows and OS/2 bitmaps, row by row: palettes, bit fields and run lengths.

use std::io::Read;

use super::samples::{Endian, packed_at, rescale};
use super::{Decoder, Header, Layout, Opened, Orientation, Result, Sink};
use crate::error::Fault;
use crate::store::Store;

const FILE_HEADER: usize = 14;
/// The sizes of the OS/2 and the first Windows information header.
const CORE_HEADER: usize = 12;
const INFO_HEADER: usize = 40;
/// Run lengths can skip without bound, but no real file has more pixels to the byte than this.
const RUN_LENGTH_RATIO: u64 = 1 << 14;

struct Bmp {
    start: u64,
    bits: usize,
    bottom_up: bool,
    run_lengths: bool,
    /// Red, green, blue and alpha, for pixels of more than 8 bits.
    masks: [u32; 4],
    palette: Vec<[u8; 4]>,
}

pub(super) fn open(source: &Store) -> Result<Opened> {
    let mut head = source.head(FILE_HEADER as u64 + 124)?;
    head.resize(FILE_HEADER + 124, 0);
    let field = |at: usize, size: usize| Endian::Little.read(&head[at..at + size]);
    let info_size = field(14, 4) as usize;
    let (width, height, bits, compression, colors) = match info_size {
        CORE_HEADER => (field(18, 2), field(20, 2) as i32, field(24, 2), 0, 0),
        INFO_HEADER..=124 => {
            (field(18, 4), field(22, 4) as i32, field(28, 2), field(30, 4), field(46, 4))
        }
        _ => return Err(Fault::damaged("it starts like a BMP, but has no known header")),
    };
    let mask = |index: usize| field(FILE_HEADER + INFO_HEADER + 4 * index, 4) as u32;
    let masks = match (compression, bits) {
        (0, 1 | 2 | 4 | 8) | (1, 8) | (2, 4) => [0; 4],
        (0, 16) => [0x7c00, 0x3e0, 0x1f, 0],
        (0, 24 | 32) => [0xff_0000, 0xff00, 0xff, 0],
        (3, 16 | 32) if info_size < 56 => [mask(0), mask(1), mask(2), 0],
        (3 | 6, 16 | 32) => [0, 1, 2, 3].map(mask),
        _ => {
            return Err(Fault::unsupported(format_args!(
                "{bits}-bit BMP with compression {compression}"
            )));
        }
    };
    let mut bmp = Bmp {
        start: field(10, 4),
        bits: bits as usize,
        bottom_up: height > 0,
        run_lengths: matches!(compression, 1 | 2),
        masks,
        palette: if bits <= 8 {
            read_palette(source, info_size, bits, colors)?
        } else {
            Vec::new()
        },
    };
    bmp.palette.resize(256, [0, 0, 0, 255]);
    let layout = Layout { alpha: bits != 24, ..Layout::RGBA };
    let mut header = Header::new(width, height.unsigned_abs().into(), layout)?;
    if bmp.run_lengths {
        header.require_file_bytes(source, header.pixels() / RUN_LENGTH_RATIO)?;
        header.orientation =
            if bmp.bottom_up { Orientation::BOTTOM_UP } else { Orientation::UPRIGHT };
    } else {
        let (used, stride) = bmp.row_sizes(&header);
        header
            .require_file_bytes(source, bmp.start + u64::from(header.height - 1) * stride + used)?;
    }
    if info_size == 124 && head[70..74] == *b"DEBM" {
        header.icc =
            source.bytes_at(FILE_HEADER as u64 + field(126, 4), field(130, 4).min(1 << 24)).ok();
    }
    Ok(Opened::new(header, bmp))
}

fn read_palette(source: &Store, info_size: usize, bits: u64, colors: u64) -> Result<Vec<[u8; 4]>> {
    let entry_size = if info_size == CORE_HEADER { 3 } else { 4 };
    let colors = if colors == 0 { 1 << bits } else { colors.min(256) };
    let entries = source.bytes_at((FILE_HEADER + info_size) as u64, colors * entry_size)?;
    Ok(entries.chunks_exact(entry_size as usize).map(|bgr| [bgr[2], bgr[1], bgr[0], 255]).collect())
}

/// The bits of `pixel` under `mask`, scaled to a byte.
fn masked(pixel: u32, mask: u32) -> Option<u8> {
    let shift = mask.trailing_zeros().max(16u32.saturating_sub(mask.leading_zeros()));
    match mask.checked_shr(shift)? {
        255 => Some((pixel >> shift) as u8),
        largest => Some((rescale((pixel & mask) >> shift, largest) >> 8) as u8),
    }
}

impl Bmp {
    /// The bytes that a row uses, and the bytes from one row to the next.
    fn row_sizes(&self, header: &Header) -> (u64, u64) {
        let used = (u64::from(header.width) * self.bits as u64).div_ceil(8);
        (used, used.next_multiple_of(4))
    }

    fn color(&self, stored: &[u8], x: usize) -> [u8; 4] {
        if self.bits <= 8 {
            return self.palette[packed_at(stored, x, self.bits) as usize];
        }
        let pixel = Endian::Little.read(&stored[x * self.bits / 8..][..self.bits / 8]) as u32;
        let [red, green, blue, alpha] = self.masks.map(|mask| masked(pixel, mask));
        [red.unwrap_or(0), green.unwrap_or(0), blue.unwrap_or(0), alpha.unwrap_or(255)]
    }

    fn plain_rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        let (used, stride) = self.row_sizes(header);
        let (mut stored, mut row) = (vec![0; used as usize], vec![[0; 4]; header.width as usize]);
        for y in 0..header.height {
            let index = if self.bottom_up { header.height - 1 - y } else { y };
            source.read_at(self.start + u64::from(index) * stride, &mut stored)?;
            if self.bits == 24 {
                stored.chunks_exact_mut(3).for_each(<[u8]>::reverse);
                sink(&stored)?;
            } else {
                row.iter_mut().enumerate().for_each(|(x, pixel)| *pixel = self.color(&stored, x));
                sink(row.as_flattened())?;
            }
        }
        Ok(())
    }

    /// Pixels that the runs skip are transparent.
    fn run_length_rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        let mut reader = source.reader(self.start);
        let mut row = vec![[0; 4]; header.width as usize];
        let (mut x, mut rows_left) = (0, header.height);
        let (mut code, mut literal) = ([0; 2], [0; 256]);
        while rows_left > 0 {
            reader.read_exact(&mut code)?;
            let (mut count, mut rows_ended) = (0, 0);
            match code {
                [0, 0] => (x, rows_ended) = (0, 1),
                [0, 1] => rows_ended = rows_left,
                [0, 2] => {
                    reader.read_exact(&mut code)?;
                    (x, rows_ended) = (x + usize::from(code[0]), code[1].into());
                }
                [0, length] => {
                    count = length.into();
                    reader
                        .read_exact(&mut literal[..usize::div_ceil(count * self.bits, 16) * 2])?;
                }
                [length, indices] => (count, literal) = (length.into(), [indices; 256]),
            }
            for (index, pixel) in row.iter_mut().skip(x).take(count).enumerate() {
                *pixel = self.color(&literal, index);
            }
            x += count;
            for _ in 0..rows_ended.min(rows_left) {
                sink(row.as_flattened())?;
                row.fill([0; 4]);
                rows_left -= 1;
            }
        }
        Ok(())
    }
}

impl Decoder for Bmp {
    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        if self.run_lengths {
            self.run_length_rows(header, source, sink)
        } else {
            self.plain_rows(header, source, sink)
        }
    }
}
