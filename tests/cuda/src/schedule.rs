//! Runs a grid one thread at a time, in a chosen order, keeping to barriers and warp votes.

use bluegibbs_dag::random::FieldRng;
use rand_core::RngCore;

use crate::Log;

const WARP: usize = 32;

/// The order in which the blocks of a grid run, and the threads of a block between barriers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// First to last.
    Forward,
    /// Last to first.
    Backward,
    /// A different seeded shuffle for each launch.
    Shuffled,
}

impl Order {
    fn of(self, count: usize, dice: &mut FieldRng) -> Vec<usize> {
        let mut order: Vec<usize> = (0..count).collect();
        match self {
            Self::Forward => {}
            Self::Backward => order.reverse(),
            Self::Shuffled => {
                (1..count).for_each(|last| order.swap(last, dice.next_u32() as usize % (last + 1)))
            }
        }
        order
    }
}

/// The size of a grid or a block, or a place in one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct Dim {
    pub(crate) x: u32,
    pub(crate) y: u32,
}

impl Dim {
    pub(crate) fn count(self) -> usize {
        self.x as usize * self.y as usize
    }

    fn place(self, number: usize) -> Self {
        Self { x: number as u32 % self.x, y: number as u32 / self.x }
    }
}

/// One thread of a launch.
#[derive(Clone, Copy)]
pub(crate) struct Thread {
    pub(crate) block: Dim,
    pub(crate) place: Dim,
    /// Its number within the block.
    pub(crate) number: usize,
}

/// Why a thread stopped running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Exited,
    AtBarrier,
    Voted(bool),
}

/// An engine, ready to run one launch.
pub(crate) trait Threads {
    /// Runs a thread until it stops; one that has exited starts again. `ballot` is the result of
    /// the vote that it waits for.
    fn resume(&mut self, thread: Thread, ballot: u32) -> Result<Stop, String>;
}

/// Runs every thread of every block to its end.
pub(crate) fn run_grid(
    threads: &mut impl Threads,
    (grid, block): (Dim, Dim),
    order: Order,
    dice: &mut FieldRng,
    log: &mut Log,
) -> Result<(), String> {
    let numbers = order.of(block.count(), dice);
    let places: Vec<_> = numbers.into_iter().map(|number| (number, block.place(number))).collect();
    for number in order.of(grid.count(), dice) {
        let busy = run_block(threads, grid.place(number), &places)?;
        *(if busy { &mut log.busy_blocks } else { &mut log.idle_blocks }) += 1;
    }
    Ok(())
}

/// Returns whether any thread met a barrier or a vote.
fn run_block(
    threads: &mut impl Threads,
    block: Dim,
    places: &[(usize, Dim)],
) -> Result<bool, String> {
    // A thread without a stop is ready to run.
    let mut stops: Vec<Option<Stop>> = vec![None; places.len()];
    let mut ballots = vec![0; places.len().div_ceil(WARP)];
    let mut busy = false;
    loop {
        for &(number, place) in places {
            if stops[number].is_none() {
                let thread = Thread { block, place, number };
                stops[number] = Some(threads.resume(thread, ballots[number / WARP])?);
            }
        }
        if stops.iter().all(|&stop| stop == Some(Stop::Exited)) {
            return Ok(busy);
        }
        busy = true;
        if stops.iter().all(|&stop| stop == Some(Stop::AtBarrier)) {
            stops.fill(None);
        }
        for (warp, ballot) in stops.chunks_mut(WARP).zip(&mut ballots) {
            if let Some(votes) = tally(warp) {
                *ballot = votes;
                warp.fill(None);
            }
        }
        if stops.iter().all(Option::is_some) {
            return Err(format!("only some threads of block {block:?} reach a barrier or a vote"));
        }
    }
}

/// A bit for each lane, if all of them have voted.
fn tally(warp: &[Option<Stop>]) -> Option<u32> {
    warp.iter().rev().try_fold(0, |ballot, stop| match stop {
        Some(Stop::Voted(vote)) => Some(ballot << 1 | u32::from(*vote)),
        _ => None,
    })
}
