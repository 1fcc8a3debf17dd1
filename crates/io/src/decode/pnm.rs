//! PBM, PGM, PPM and PAM, plain or binary, row by row.

use std::io::{BufRead, Read, Seek};

use super::samples::{Endian, packed_at, rescale};
use super::{Decoder, Header, Layout, Opened, Result, Sink};
use crate::error::Fault;
use crate::store::Store;

struct Pnm {
    /// The digit after the `P`.
    variant: u8,
    largest: u32,
    start: u64,
}

/// Takes the next word, of at most `limit` bytes, skipping blanks and comments before it.
fn word(reader: &mut impl BufRead, limit: usize) -> Result<Vec<u8>> {
    let mut word = Vec::new();
    while word.len() < limit {
        let Some(&byte) = reader.fill_buf()?.first() else { break };
        reader.consume(1);
        if byte == b'#' {
            skip_comment(reader)?;
        } else if !byte.is_ascii_whitespace() {
            word.push(byte);
            continue;
        }
        if !word.is_empty() {
            break;
        }
    }
    if word.is_empty() { Err(Fault::truncated()) } else { Ok(word) }
}

/// A comment ends with its line, as any system ends one.
fn skip_comment(reader: &mut impl BufRead) -> Result<()> {
    let end = reader.bytes().find(|byte| matches!(byte, Ok(b'\n' | b'\r') | Err(_))).transpose()?;
    if end == Some(b'\r') && reader.fill_buf()?.starts_with(b"\n") {
        reader.consume(1);
    }
    Ok(())
}

fn number(reader: &mut impl BufRead, digits: usize) -> Result<u32> {
    let word = word(reader, digits)?;
    let text = String::from_utf8_lossy(&word);
    text.parse().map_err(|_| Fault::damaged(format!("it has {text:?} where a number belongs")))
}

const LONGEST_WORD: usize = 32;

/// The width, height, samples for each pixel, and largest value in a PAM header.
fn pam_fields(reader: &mut impl BufRead) -> Result<[u32; 4]> {
    let mut fields = [0; 4];
    loop {
        let key = word(reader, LONGEST_WORD)?;
        if key == b"ENDHDR" {
            return Ok(fields);
        } else if key.starts_with(b"CMYK") {
            return Err(Fault::unsupported("PAM in CMYK"));
        }
        let keys = ["WIDTH", "HEIGHT", "DEPTH", "MAXVAL"];
        if let Some(index) = keys.iter().position(|known| known.as_bytes() == key) {
            fields[index] = number(reader, LONGEST_WORD)?;
        }
    }
}

pub(super) fn open(source: &Store) -> Result<Opened> {
    let variant = source.bytes_at(1, 1)?[0] - b'0';
    let mut reader = source.reader(2);
    let mut next = || number(&mut reader, LONGEST_WORD);
    let [width, height, samples, largest] = match variant {
        1 | 4 => [next()?, next()?, 1, 1],
        2 | 5 => [next()?, next()?, 1, next()?],
        3 | 6 => [next()?, next()?, 3, next()?],
        _ => pam_fields(&mut reader)?,
    };
    if !(1..=4).contains(&samples) || !(1..=65535).contains(&largest) {
        return Err(Fault::damaged(format!(
            "its pixels have {samples} samples of up to {largest}"
        )));
    }
    let pnm = Pnm { variant, largest, start: reader.stream_position()? };
    let wide = !(pnm.is_binary() && largest == 255);
    let mut header =
        Header::new(width.into(), height.into(), Layout::with_samples(samples as usize, wide))?;
    header.largest_sample = largest as u16;
    header.require_file_bytes(
        source,
        pnm.start + pnm.row_bytes(&header) as u64 * u64::from(height),
    )?;
    Ok(Opened::new(header, pnm))
}

impl Pnm {
    fn is_binary(&self) -> bool {
        self.variant >= 4
    }

    /// The size of a stored row; for the plain variants, a lower bound.
    fn row_bytes(&self, header: &Header) -> usize {
        let samples = header.width as usize * header.layout.samples();
        match self.variant {
            4 => samples.div_ceil(8),
            5.. if self.largest > 255 => 2 * samples,
            _ => samples,
        }
    }
}

impl Decoder for Pnm {
    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        let mut reader = source.reader(self.start);
        let (mut stored, mut row) = (vec![0; self.row_bytes(header)], vec![0; header.row_bytes()]);
        for _ in 0..header.height {
            if self.is_binary() {
                reader.read_exact(&mut stored)?;
                if matches!(self.largest, 255 | 65535) {
                    sink(&stored)?;
                    continue;
                }
            }
            for (index, sample) in row.as_chunks_mut().0.iter_mut().enumerate() {
                let value = match self.variant {
                    // In a bitmap, 1 is black.
                    1 => u32::from(number(&mut reader, 1)? == 0),
                    4 => u32::from(packed_at(&stored, index, 1) == 0),
                    2 | 3 => number(&mut reader, LONGEST_WORD)?,
                    _ if self.largest > 255 => Endian::Big.read(&stored[2 * index..][..2]) as u32,
                    _ => stored[index].into(),
                };
                *sample = rescale(value, self.largest).to_be_bytes();
            }
            sink(&row)?;
        }
        Ok(())
    }
}
