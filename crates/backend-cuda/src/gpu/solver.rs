//! The order of launches that solves a window.

use std::sync::Arc;

use bluegibbs_dag::random::Stream;
use bluegibbs_dag::{Bins, Problem, Solution, Solver};
use bluegibbs_kernels_ptx::{self as abi, Kernel, ScratchBytes, Step, Window};
use bluegibbs_model::Point;

use super::Gpu;
use super::inputs::{self, FieldPlanes, RuleTables};
use super::queue::{Abi, Array, Queue};
use crate::Error;

/// Iterations launched between two looks at whether a layer has settled. At the default
/// parameters one batch is enough, and the launches after the fixed point return at once.
const BATCH: u32 = 20;

pub(super) struct GpuSolver {
    // Fields drop in order, and the queue keeps the arrays' context alive.
    arrays: Arrays,
    queue: Queue,
}

#[derive(Default)]
struct Arrays {
    rule: RuleTables,
    fields: FieldPlanes,
    bath: Array<Abi<abi::BathPoint>>,
    bin_columns: Array<u16>,
    bin_rows: Array<u16>,
    digests: Array<u64>,
    scratch: [Array<u8>; 6],
    last_change: Array<u32>,
    point_count: Array<u32>,
    rows: Array<[u32; 2]>,
    points: Array<u32>,
}

impl Solver for GpuSolver {
    fn solve(
        &mut self,
        problem: &Problem<'_>,
        solution: &mut Solution,
    ) -> Result<(), bluegibbs_dag::Error> {
        let (points, digests) = solution.reset(problem);
        self.queue.bind()?;
        let window = self.arrays.load(&self.queue, problem)?;
        let deepest = Step { layer: problem.chain().depth(), ..Step::default() };
        self.queue.launch(Kernel::Start, &window, &deepest)?;
        for layer in (0..deepest.layer).rev() {
            self.sweep(problem, &window, layer)?;
        }
        self.collect(&window, points)?;
        Ok(self.arrays.digests.download(&self.queue, digests)?)
    }

    fn release(&mut self) -> Result<(), bluegibbs_dag::Error> {
        self.queue.bind().and_then(|()| self.queue.wait())?;
        self.arrays = Arrays::default();
        Ok(())
    }
}

impl GpuSolver {
    pub(super) fn new(gpu: Arc<Gpu>) -> Result<Self, Error> {
        Ok(Self { arrays: Arrays::default(), queue: Queue::new(gpu)? })
    }

    fn sweep(&mut self, problem: &Problem<'_>, window: &Window, layer: u32) -> Result<(), Error> {
        let (queue, chain) = (&self.queue, problem.chain());
        let mut step = inputs::first_step(queue, problem, layer, &mut self.arrays.bath)?;
        queue.launch(Kernel::BeginLayer, window, &step)?;

        let cap = chain.iterations().unwrap_or(u32::MAX);
        loop {
            for _ in 0..BATCH.min(cap - step.iteration) {
                step.iteration += 1;
                queue.launch(Kernel::iterate(chain.rule().classes()), window, &step)?;
            }
            if step.iteration == cap || self.arrays.last_change.first(queue)? < step.iteration {
                return queue.launch(Kernel::EndLayer, window, &step);
            }
            // The site swept nth is final after n iterations.
            if step.iteration > window.columns.size * window.rows.size {
                return Err(Error::Fault("a layer does not settle"));
            }
        }
    }

    fn collect(&self, window: &Window, points: &mut Vec<Point>) -> Result<(), Error> {
        let Self { arrays, queue } = self;
        let garbled = Error::Fault("the list of points is garbled");
        queue.launch(Kernel::Collect, window, &Step::default())?;
        let count = arrays.point_count.first(queue)?;
        if count > window.columns.size * window.rows.size {
            return Err(garbled);
        }
        let mut rows = vec![[0; 2]; window.rows.size as usize];
        let mut packed = vec![0; count as usize];
        arrays.rows.download(queue, &mut rows)?;
        arrays.points.download(queue, &mut packed)?;

        points.reserve(packed.len());
        for (y, [start, len]) in rows.into_iter().enumerate() {
            let Some(row) = packed.get(start as usize..start as usize + len as usize) else {
                return Err(garbled);
            };
            let unpack = |&word| Point { y: y as u16, x: word as u16, class: (word >> 16) as u8 };
            points.extend(row.iter().map(unpack));
        }
        Ok(())
    }
}

impl Drop for GpuSolver {
    fn drop(&mut self) {
        // After a failed solve, queued kernels may still use the arrays. If these calls fail too,
        // the context is lost and its memory with it.
        let _ = self.queue.bind().and_then(|()| self.queue.wait());
    }
}

impl Arrays {
    /// Uploads a problem, and makes room for its solution.
    fn load(&mut self, queue: &Queue, problem: &Problem<'_>) -> Result<Window, Error> {
        let chain = problem.chain();
        let (columns, rows) = (inputs::axis(problem.columns()), inputs::axis(problem.rows()));
        let bytes = ScratchBytes::new(columns.size, rows.size, chain.rule().classes());
        Ok(Window {
            columns,
            rows,
            rule: self.rule.load(queue, chain)?,
            fields: self.fields.load(queue, problem.fields())?,
            scratch: self.reserve_scratch(queue, bytes)?,
            output: abi::Output {
                last_change: self.last_change.reserve(queue, 1)?,
                point_count: self.point_count.reserve(queue, 1)?,
                rows: self.rows.reserve(queue, problem.rows().size())?,
                points: self.points.reserve(queue, problem.window().rect().area())?,
            },
            bins: match problem.bins() {
                Some(bins) => self.load_bins(queue, bins)?,
                None => abi::Bins::default(),
            },
            rank_key: chain.random(Stream::Rank).key(),
            start_key: chain.random(Stream::Start).key(),
            exact: chain.iterations().is_none().into(),
            padding: 0,
        })
    }

    fn load_bins(&mut self, queue: &Queue, bins: &Bins) -> Result<abi::Bins, Error> {
        Ok(abi::Bins {
            columns: self.bin_columns.upload(queue, bins.columns())?,
            rows: self.bin_rows.upload(queue, bins.rows())?,
            digests: self.digests.zero(queue, bins.count())?,
            column_groups: bins.column_groups() as u64,
        })
    }

    fn reserve_scratch(
        &mut self,
        queue: &Queue,
        bytes: ScratchBytes,
    ) -> Result<abi::Scratch, Error> {
        let [cells, thresholds, states, occupancy, due, block_reaches] = &mut self.scratch;
        Ok(abi::Scratch {
            cells: cells.reserve(queue, bytes.cells)?,
            thresholds: thresholds.reserve(queue, bytes.thresholds)?,
            states: states.reserve(queue, bytes.states)?,
            occupancy: occupancy.reserve(queue, bytes.occupancy)?,
            due: due.reserve(queue, bytes.due)?,
            block_reaches: block_reaches.reserve(queue, bytes.block_reaches)?,
        })
    }
}
