//! A mask's levels as a PNG. Noise with a flat histogram hardly compresses, so it is only stored.

use std::io::{Error, Result, Write};

use bluegibbs::rank::Mask;

/// The colour types with one to four samples a pixel.
const COLOUR_TYPES: [u8; Mask::MAX_CHANNELS] = [0, 4, 2, 6];
const ADLER_MODULUS: u64 = 65521;

pub(super) fn write(file: &mut impl Write, mask: &Mask, bits: u8) -> Result<()> {
    let crc_table = std::array::from_fn(|byte| {
        (0..8).fold(byte as u32, |crc, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320))
    });
    file.write_all(b"\x89PNG\r\n\x1a\n")?;
    let mut chunk = |parts: &[&[u8]]| write_chunk(file, &parts.concat(), &crc_table);
    let layout = [bits, COLOUR_TYPES[mask.channels() - 1], 0, 0, 0];
    chunk(&[b"IHDR", &mask.width().to_be_bytes(), &mask.height().to_be_bytes(), &layout])?;

    // One zlib stream: its header, stored blocks, an empty last block, and the checksum.
    chunk(&[b"IDAT", &[0x78, 0x01]])?;
    let mut levels = mask.levels(bits.into()).map_err(Error::other)?;
    let (mut sum, mut sum_of_sums) = (1, 0);
    for _ in 0..mask.height() {
        // A row starts with its filter, which is none.
        let mut row = vec![0];
        for level in levels.by_ref().take(mask.width() as usize * mask.channels()) {
            row.extend_from_slice(&level.to_be_bytes()[usize::from(bits == 8)..]);
        }
        for block in row.chunks(u16::MAX.into()) {
            let length = block.len() as u16;
            chunk(&[b"IDAT", &[0], &length.to_le_bytes(), &(!length).to_le_bytes(), block])?;
        }
        for byte in row {
            sum += u64::from(byte);
            sum_of_sums += sum;
        }
        (sum, sum_of_sums) = (sum % ADLER_MODULUS, sum_of_sums % ADLER_MODULUS);
    }
    chunk(&[b"IDAT", &[1, 0, 0, 0xff, 0xff], &((sum_of_sums << 16 | sum) as u32).to_be_bytes()])?;
    chunk(&[b"IEND"])
}

/// `bytes` are the chunk's name and then its data.
fn write_chunk(file: &mut impl Write, bytes: &[u8], crc_table: &[u32; 256]) -> Result<()> {
    let step = |crc: u32, &byte: &u8| crc_table[usize::from(crc as u8 ^ byte)] ^ (crc >> 8);
    file.write_all(&(bytes.len() as u32 - 4).to_be_bytes())?;
    file.write_all(bytes)?;
    file.write_all(&(!bytes.iter().fold(u32::MAX, step)).to_be_bytes())
}
