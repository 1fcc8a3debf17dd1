//! Keeps the tone in every prefix.
//!
//! Level energies give lines, edges and open ground slightly different shares of a prefix. So at
//! each split of the tree, the two sides keep their greedy turns only while neither is far ahead
//! of its share; otherwise the other side's next point goes in its place.

use std::hint::select_unpredictable;

use super::tree::middle;
use crate::Error;
use crate::error::reserved;

/// How many points a side may be ahead of its share. Less would disturb even ground.
const LEAD: i64 = 2;

/// A candidate, and its turn in the whole order.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    pub(crate) turn: u32,
    pub(crate) candidate: u32,
}

/// Swaps turns among some of `count` candidates. They come sorted by number, and leave by turn.
pub(crate) fn balance(turns: &mut [Turn], count: usize) -> Result<(), Error> {
    sort(turns, [0, count], &mut reserved(turns.len())?);
    Ok(())
}

fn sort(turns: &mut [Turn], [start, end]: [usize; 2], spare: &mut Vec<Turn>) {
    let cut = start + middle(end - start);
    if cut == start || turns.len() < 2 {
        return turns.sort_unstable_by_key(|turn| turn.turn);
    }
    let before = turns.partition_point(|turn| (turn.candidate as usize) < cut);
    sort(&mut turns[..before], [start, cut], spare);
    sort(&mut turns[before..], [cut, end], spare);
    spare.clear();
    spare.extend_from_slice(turns);
    merge(spare, before, turns);
}

/// Merges the sides of `from` that meet at `cut`: the turns plainly, and the candidates in balance.
fn merge(from: &[Turn], cut: usize, into: &mut [Turn]) {
    let (total, limit) = (from.len() as i64, LEAD * from.len() as i64);
    let second_is_due = |[first, second]: [usize; 2]| {
        let turn = |at: usize, end: usize| if at < end { from[at].turn } else { u32::MAX };
        turn(second, from.len()) < turn(first, cut)
    };
    let advance = |heads: &mut [usize; 2], second: bool| {
        let head = select_unpredictable(second, heads[1], heads[0]);
        *heads = [heads[0] + usize::from(!second), heads[1] + usize::from(second)];
        from[head]
    };
    let (mut turns, mut candidates) = ([0, cut], [0, cut]);
    for (place, length) in into.iter_mut().zip(1..) {
        // How far the first side would be ahead if the second went now, times the total.
        let ahead = candidates[0] as i64 * total - length * cut as i64;
        let second = (ahead >= -limit) & ((ahead + total > limit) | second_is_due(candidates));
        let due = second_is_due(turns);
        let turn = advance(&mut turns, due).turn;
        *place = Turn { turn, candidate: advance(&mut candidates, second).candidate };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The candidates in order, once these turns are balanced.
    fn balanced(count: u32, turn: impl Fn(u32) -> u32) -> Vec<u32> {
        let turns = (0..count).map(|candidate| Turn { turn: turn(candidate), candidate });
        let mut turns: Vec<_> = turns.collect();
        balance(&mut turns, count as usize).unwrap();
        assert!(turns.iter().map(|turn| turn.turn).eq(0..count));
        turns.iter().map(|turn| turn.candidate).collect()
    }

    #[test]
    fn even_turns_are_kept() {
        let reversed = |number: u32| number.reverse_bits() >> 24;
        assert!(balanced(256, reversed).into_iter().eq((0..256).map(reversed)));
    }

    #[test]
    fn a_side_that_would_go_first_keeps_within_its_lead() {
        let (order, cut) = (balanced(333, |candidate| candidate), middle(333) as i64);
        let mut first = 0;
        for (&candidate, length) in order.iter().zip(1..) {
            first += i64::from(i64::from(candidate) < cut);
            assert!((first * 333 - length * cut).abs() <= LEAD * 333, "{first} of {length}");
        }
    }
}
