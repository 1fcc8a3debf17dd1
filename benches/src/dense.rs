//! Algorithm 1 as a compiler can vectorise it, for one class on a torus. The reference backend is
//! slower still, so this is the fairer baseline.

use bluegibbs_dag::Chain;
use bluegibbs_dag::random::Stream;
use bluegibbs_model::units::{logistic, threshold};
use bluegibbs_model::{Fields, Point, Rect};

/// The output layer on a torus of `side` sites, iterating each layer to its fixed point.
pub(crate) fn solve(chain: &Chain, fields: &Fields, side: usize) -> Vec<Point> {
    let (rule, torus) = (chain.rule(), Rect::new(0, 0, side, side));
    let padded = torus.grown(rule.certified_reach() as i64);
    let wrap = |sites: &[i32]| -> Vec<i32> {
        padded
            .sites()
            .map(|(x, y)| sites[torus.index(x.rem_euclid(side as i64), y.rem_euclid(side as i64))])
            .collect()
    };
    let draw = |stream| {
        let field = chain.random(stream);
        torus.sites().map(move |(x, y)| field.at(x, y))
    };
    let mut sweep: Vec<(u16, usize)> = draw(Stream::Rank).zip(0..).collect();
    sweep.sort_unstable();
    let mut turns = vec![0; torus.area()];
    sweep.iter().zip(0..).for_each(|(&(_, site), turn)| turns[site] = turn);
    let turns = wrap(&turns);
    let offsets = Rect::new(0, 0, 1, 1)
        .grown(rule.certified_reach() as i64)
        .sites()
        .filter(|&(dx, dy)| rule.retains(dx, dy));
    let offsets: Vec<_> =
        offsets.map(|(dx, dy)| (dx, dy, i32::from(rule.weight(dx, dy, 0, true)))).collect();

    let mut states: Vec<i32> =
        draw(Stream::Start).map(|coin| fields.starting_state(0, coin).into()).collect();
    for layer in (0..chain.depth()).rev() {
        let thresholds: Vec<i32> = draw(Stream::Coin { layer, slot: 0 })
            .map(|coin| threshold(fields.base(0), 0, logistic(coin).into()))
            .collect();
        let behind = wrap(&states);
        loop {
            let (old, mut sums) = (wrap(&states), vec![0; torus.area()]);
            for (sums, y) in sums.chunks_mut(side).zip(0..) {
                let own = &turns[padded.index(0, y)..][..side];
                for &(dx, dy, weight) in &offsets {
                    let [turns, old, behind] = [&turns, &old, &behind]
                        .map(|plane| &plane[padded.index(dx, y + dy)..][..side]);
                    accumulate(sums, weight, own, turns, old, behind);
                }
            }
            let new: Vec<i32> = sums
                .iter()
                .zip(&thresholds)
                .map(|(sum, threshold)| (sum < threshold).into())
                .collect();
            if std::mem::replace(&mut states, new) == states {
                break;
            }
        }
    }
    torus
        .sites()
        .zip(states)
        .filter(|&(_, state)| state != 0)
        .map(|((x, y), _)| Point { x: x as u16, y: y as u16, class: 0 })
        .collect()
}

/// Adds one offset's weight along a row, without a branch.
#[inline(never)]
fn accumulate(
    sums: &mut [i32],
    weight: i32,
    own: &[i32],
    turns: &[i32],
    old: &[i32],
    behind: &[i32],
) {
    let [own, turns, old, behind] = [own, turns, old, behind].map(|row| &row[..sums.len()]);
    for x in 0..sums.len() {
        let earlier = turns[x].wrapping_sub(own[x]) >> 31;
        let occupied = old[x] & earlier | behind[x] & !earlier;
        sums[x] = sums[x].wrapping_add(weight & occupied.wrapping_neg());
    }
}
