//! The strips of a random field over a window.

use bluegibbs_dag::Problem;
use bluegibbs_dag::random::{RandomField, Stream};

use crate::isa::{BATCH, Isa, LANES, Task};
use crate::layout::{COLUMNS, Layout, STRIP};

/// Serves a field strip by strip.
#[derive(Default)]
pub(crate) struct Strips {
    /// One row of Philox blocks. Column 0 is a chunk in, so that a block that starts early fits.
    blocks: Vec<u16>,
    /// A strip put together from several rows of blocks, as beyond the edge of a torus.
    mixed: Vec<u16>,
}

impl Strips {
    pub(crate) fn reset(&mut self, layout: Layout) {
        self.blocks.resize((1 + layout.across) * LANES + BATCH * STRIP, 0);
        self.mixed.resize(layout.across * LANES, 0);
    }

    /// The values of a strip, with junk in its padding.
    #[inline(always)]
    pub(crate) fn strip(
        &mut self,
        isa: impl Isa,
        (problem, layout): (&Problem<'_>, Layout),
        field: &RandomField,
        strip: usize,
    ) -> &[[u16; LANES]] {
        let rows = layout.rows(strip).map(|y| y.map(|y| problem.rows().world(y)));
        let mut rows = rows.into_iter().zip(0..).filter_map(|(y, lane)| Some((y?, lane)));
        let mut drawn = None;
        while let Some((y, lane)) = rows.next() {
            let is_first = drawn.is_none();
            if drawn.replace(y >> 2) != Some(y >> 2) {
                isa.apart(
                    #[inline(always)]
                    || self.draw(isa, problem, *field, y >> 2),
                );
            }
            if is_first && y & 3 == lane && rows.clone().all(|(y2, lane2)| y2 - y == lane2 - lane) {
                return &self.blocks.as_chunks().0[1..][..layout.across];
            }
            let drawn = self.blocks[LANES + (y & 3) as usize..].iter().step_by(STRIP);
            for (mixed, drawn) in self.mixed[lane as usize..].iter_mut().step_by(STRIP).zip(drawn) {
                *mixed = *drawn;
            }
        }
        self.mixed.as_chunks().0
    }

    #[inline(always)]
    fn draw(&mut self, isa: impl Isa, problem: &Problem<'_>, field: RandomField, row: i64) {
        let (columns, blocks) = (problem.columns(), self.blocks.as_chunks_mut::<STRIP>().0);
        for (from, to) in [(0, columns.seam()), (columns.seam(), columns.size())] {
            if from == to {
                continue;
            }
            let (x, from, to) = (columns.world(from), from + COLUMNS, to + COLUMNS);
            let before = blocks[from - 1];
            let (mut start, mut block) = (from - (x & 1) as usize, x >> 1);
            while start < to {
                let batch = blocks[start..].first_chunk_mut().expect("a batch of room follows");
                *batch = isa.philox(&field, block, row);
                (start, block) = (start + BATCH, block + BATCH as i64 / 2);
            }
            blocks[from - 1] = before;
        }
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
        let (problem, layout, mut strips) = (self.0, Layout::new(self.0), Strips::default());
        strips.reset(layout);
        let layer = |layer| (0..slots(problem)).map(move |slot| Stream::Coin { layer, slot });
        for stream in
            (0..problem.chain().depth()).flat_map(layer).chain([Stream::Rank, Stream::Start])
        {
            let field = problem.chain().random(stream);
            for strip in 0..layout.strips {
                std::hint::black_box(strips.strip(isa, (problem, layout), &field, strip));
            }
        }
    }
}
