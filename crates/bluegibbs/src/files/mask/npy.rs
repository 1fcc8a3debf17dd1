//! A mask's ranks as a NumPy array of `uint32`.

use std::io::{Result, Write};

use bluegibbs_rank::Mask;

/// The length of the header's text, which starts the data on a multiple of 64 bytes.
const HEADER: u8 = 118;

pub(super) fn write(file: &mut impl Write, mask: &Mask) -> Result<()> {
    let shape = match (mask.height(), mask.width(), mask.channels()) {
        (height, width, 1) => format!("{height}, {width}"),
        (height, width, channels) => format!("{height}, {width}, {channels}"),
    };
    file.write_all(b"\x93NUMPY")?;
    file.write_all(&[1, 0, HEADER, 0])?;
    let text = format!("{{'descr': '<u4', 'fortran_order': False, 'shape': ({shape}), }}");
    writeln!(file, "{text:0$}", usize::from(HEADER) - 1)?;
    mask.ranks().iter().try_for_each(|rank| file.write_all(&rank.to_le_bytes()))
}
