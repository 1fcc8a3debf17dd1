//! Counts for each part, classes, kept points and order.

use bluegibbs_scatter::{Amount, Cuboid, Scatter, Scattered, Shape};

use crate::measure::{distance, evenness, gaps, least};
use crate::shapes::{Fields, Line, square};

fn those(points: &Scattered<2>, keep: impl Fn(usize) -> bool) -> Vec<[f64; 2]> {
    (0..points.len()).filter(|&index| keep(index)).map(|index| points.positions()[index]).collect()
}

#[test]
fn each_part_has_its_count_and_is_even_beside_far_denser_ones() {
    let (fields, counts) = (Fields::grid(3, 2), vec![10_000, 1, 100, 0, 7, 1500]);
    let points = Scatter::new(Amount::Counts(vec![counts.clone()])).over(&fields).unwrap();
    assert!(points.parts().is_sorted());
    for (part, &count) in counts.iter().enumerate() {
        let (own, [low, high]) =
            (those(&points, |index| points.parts()[index] as usize == part), fields.bounds(part));
        assert_eq!(own.len() as u64, count);
        assert!(
            own.iter().all(|at| (0..2).all(|axis| (low[axis]..high[axis]).contains(&at[axis])))
        );
        if count > 1 {
            let (least, mean) = evenness(&own, 1.0);
            assert!(least > 0.7 && mean > 0.82, "{count} points: {least} and {mean}");
        }
    }
    let lone = those(&points, |index| points.parts()[index] == 1)[0];
    assert!(distance(lone, [1.5, 0.5]) < 0.35, "{lone:?}");
}

#[test]
fn small_parts_leave_no_seams() {
    let counts = vec![6; 400];
    let points = Scatter::new(Amount::Counts(vec![counts])).over(&Fields::grid(20, 20)).unwrap();
    let (least, mean) = evenness(points.positions(), 400.0);
    assert!(least > 0.7 && mean > 0.85, "{least} and {mean}");
}

#[test]
fn classes_are_exact_in_each_part_and_even_on_their_own() {
    let counts = vec![vec![700, 0], vec![200, 500], vec![100, 500]];
    let points = Scatter::new(Amount::Counts(counts.clone())).over(&Fields::grid(2, 1)).unwrap();
    for (class, part) in [(0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (2, 1)] {
        let own = those(&points, |index| {
            (points.classes()[index], points.parts()[index]) == (class, part)
        });
        assert_eq!(own.len() as u64, counts[usize::from(class)][part as usize]);
        // Classes drawn at random have 0.6 where they are a fifth of the points.
        assert!(own.is_empty() || evenness(&own, 1.0).1 > 0.68, "{:?}", evenness(&own, 1.0));
    }
}

#[test]
fn new_points_fill_the_gaps_between_kept_ones() {
    let old = Scatter::new(Amount::Points(500)).over(&square(1.0)).unwrap().into_positions();
    for count in [500, 2000] {
        let kept = old.iter().map(|&at| (at, 0.0));
        let new =
            Scatter::new(Amount::Points(count)).keep(kept).seed(1).over(&square(1.0)).unwrap();
        assert_eq!(new.len() as u64, count);
        let (least, _) = evenness(&[&old, new.positions()].concat(), 1.0);
        assert!(least > 0.65, "{count} more: {least}");
    }
}

#[test]
fn a_survey_is_extended_where_it_has_not_been() {
    for seed in 0..12 {
        let old = Scatter::new(Amount::Points(600))
            .seed(seed)
            .over(&square(1.0))
            .unwrap()
            .into_positions();
        let wide = Cuboid::new([0.0; 2], [2.0, 1.0]).unwrap();
        let scatter =
            Scatter::new(Amount::Points(600)).seed(seed).keep(old.iter().map(|&at| (at, 0.0)));
        let new = scatter.over(&wide).unwrap().into_positions();
        assert!(new.iter().filter(|at| at[0] < 0.98).count() <= 6);
        let (least, mean) = evenness(&[old, new].concat(), 2.0);
        assert!(least > 0.65 && mean > 0.86, "seed {seed}: {least} and {mean}");
    }
}

#[test]
fn points_are_even_along_a_line() {
    let points = Scatter::new(Amount::Points(300)).over(&Line([200.0, 100.0, 200.0])).unwrap();
    let gaps = gaps(points.positions());
    assert!(least(gaps.iter().copied()) > 0.9, "{}", least(gaps));
}

#[test]
fn every_prefix_of_a_progressive_order_is_even() {
    let scatter = Scatter::new(Amount::Points(3000));
    let mut plain = scatter.over(&square(1.0)).unwrap().into_positions();
    let mut ordered = scatter.progressive(true).over(&square(1.0)).unwrap().into_positions();
    for count in [20, 100, 333, 1000, 2000] {
        let (least, mean) = evenness(&ordered[..count], 1.0);
        assert!(least > 0.55 && mean > 0.72, "{count} points: {least} and {mean}");
    }
    for points in [&mut plain, &mut ordered] {
        points.sort_by(|a, b| a.partial_cmp(b).unwrap());
    }
    assert_eq!(plain, ordered);
}
