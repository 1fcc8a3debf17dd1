//! The occupancy mask: a binary PBM with a black pixel for each site that holds a dot.

use std::io::{BufWriter, Write};

use super::rows::{RowQueue, pixel_size};
use super::{BUFFER_BYTES, Canvas, Dot, Encoder, Result, Stream};

const MAX_SIDE: u32 = 1 << 24;
const MAX_SITES: u64 = 1 << 36;

pub(super) struct Pbm {
    out: BufWriter<Stream>,
    across: Axis,
    down: Axis,
    queue: RowQueue<u32>,
    bits: Vec<u8>,
}

struct Axis {
    start: f64,
    length: f64,
    sites: u32,
}

impl Axis {
    fn site(&self, position: f64) -> u32 {
        (((position - self.start) * f64::from(self.sites) / self.length) as u32).min(self.sites - 1)
    }
}

impl Pbm {
    pub(super) fn new(out: Stream, canvas: &Canvas) -> Result<Self> {
        let one_per_unit = [canvas.width, canvas.height].map(libm::ceil);
        let size =
            canvas.lattice.map_or(one_per_unit, |(columns, rows)| [columns as f64, rows as f64]);
        let [columns, rows] = pixel_size(size, MAX_SIDE, MAX_SITES)?;
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
        write!(out, "P4\n{columns} {rows}\n")?;
        Ok(Self {
            out,
            across: Axis { start: canvas.x, length: canvas.width, sites: columns },
            down: Axis { start: canvas.y, length: canvas.height, sites: rows },
            queue: RowQueue::new(rows),
            bits: vec![0; columns.div_ceil(8) as usize],
        })
    }

    fn write_rows_above(&mut self, end: u32) -> Result<()> {
        while let Some((_, columns)) = self.queue.pop_above(end) {
            self.bits.fill(0);
            for column in columns {
                self.bits[column as usize / 8] |= 0x80 >> (column % 8);
            }
            self.out.write_all(&self.bits)?;
        }
        Ok(())
    }
}

impl Encoder for Pbm {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        dots.iter()
            .try_for_each(|dot| self.queue.push(self.down.site(dot.y), self.across.site(dot.x)))
    }

    fn advance(&mut self, y: f64) -> Result<()> {
        self.write_rows_above(self.down.site(y))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.write_rows_above(u32::MAX)?;
        Ok(self.out.flush()?)
    }
}
