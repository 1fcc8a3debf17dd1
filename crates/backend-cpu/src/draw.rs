//! The rows of a random field over a window.

use bluegibbs_dag::Problem;
use bluegibbs_dag::random::{RandomField, Stream};

use crate::isa::{BATCH, Isa, Task};

/// Serves a field row by row, keeping the four rows that share their Philox blocks.
#[derive(Default)]
pub(crate) struct Rows {
    held: Option<(RandomField, i64)>,
    rows: [Vec<u16>; 4],
}

impl Rows {
    /// Forgets what is held. Call it before serving another window.
    pub(crate) fn reset(&mut self, problem: &Problem<'_>) {
        self.held = None;
        for row in &mut self.rows {
            row.resize(problem.columns().size() + 3 * BATCH, 0);
        }
    }

    /// The values along a row of the window, followed by at least a batch of junk.
    #[inline(always)]
    pub(crate) fn row(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        field: &RandomField,
        row: usize,
    ) -> &[u16] {
        let (columns, y) = (problem.columns(), problem.rows().world(row));
        if self.held != Some((*field, y >> 2)) {
            self.held = Some((*field, y >> 2));
            // Column 0 is kept at index 1, so that a block that starts one site early fits.
            for (from, to) in [(0, columns.seam()), (columns.seam(), columns.size())] {
                if from == to {
                    continue;
                }
                let x = columns.world(from);
                let before = [0, 1, 2, 3].map(|row| self.rows[row][from]);
                let (mut start, mut block) = (from + 1 - (x & 1) as usize, x >> 1);
                while start <= to {
                    let batch = isa.philox(field, block, y >> 2);
                    for (row, values) in self.rows.iter_mut().zip(&batch) {
                        row[start..start + BATCH].copy_from_slice(values);
                    }
                    (start, block) = (start + BATCH, block + BATCH as i64 / 2);
                }
                for (row, value) in self.rows.iter_mut().zip(before) {
                    row[from] = value;
                }
            }
        }
        &self.rows[(y & 3) as usize][1..]
    }
}

/// How many coins a site draws in each layer.
pub(crate) fn slots(problem: &Problem<'_>) -> u32 {
    match problem.fields().classes() {
        1 => 1,
        classes => classes as u32 + 1,
    }
}

/// Draws and discards every field of a problem.
pub(crate) struct DrawAll<'a>(pub(crate) &'a Problem<'a>);

impl Task for DrawAll<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, isa: impl Isa) {
        let (problem, mut rows) = (self.0, Rows::default());
        rows.reset(problem);
        let layer = |layer| (0..slots(problem)).map(move |slot| Stream::Coin { layer, slot });
        for stream in
            (0..problem.chain().depth()).flat_map(layer).chain([Stream::Rank, Stream::Start])
        {
            let field = problem.chain().random(stream);
            for row in 0..problem.rows().size() {
                std::hint::black_box(rows.row(isa, problem, &field, row));
            }
        }
    }
}
