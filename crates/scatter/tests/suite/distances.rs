//! The least distance, and the radii of kept points.

use bluegibbs_scatter::{Amount, Cuboid, Error, Scatter};

use crate::measure::{distance, gaps, gaps_round, least};
use crate::shapes::{Fields, Line, cube, mesh, square};

#[test]
fn it_packs_densely_in_every_dimension() {
    let on_square = Scatter::new(Amount::MinDistance(1.0)).over(&square(40.0)).unwrap();
    assert!(least(gaps(on_square.positions())) >= 1.0);
    assert!(on_square.len() >= 1600 * 88 / 100, "{}", on_square.len());

    let on_cube = Scatter::new(Amount::MinDistance(0.06)).over(&mesh(&cube())).unwrap();
    assert!(least(gaps(on_cube.positions())) >= 0.06);
    assert!(on_cube.len() as f64 >= 0.85 * 6.0 / 0.0036, "{}", on_cube.len());

    let space = Cuboid::new([0.0; 3], [12.0; 3]).unwrap().wrap([true; 3]);
    let in_space = Scatter::new(Amount::MinDistance(1.0)).over(&space).unwrap();
    assert!(least(gaps_round(in_space.positions(), 12.0)) >= 1.0);
    assert!(in_space.len() >= 1728 * 9 / 10, "{}", in_space.len());

    let on_line =
        Scatter::new(Amount::MinDistance(1.0)).over(&Line([200.0, 100.0, 200.0])).unwrap();
    assert!(least(gaps(on_line.positions())) >= 1.0 && on_line.len() >= 270, "{}", on_line.len());
}

#[test]
fn thin_ground_holds_points_all_along_it() {
    let strip = Cuboid::new([0.0; 2], [1000.0, 0.1]).unwrap();
    let packed = Scatter::new(Amount::MinDistance(5.0)).over(&strip).unwrap();
    assert!(packed.len() >= 150 && least(gaps(packed.positions())) >= 5.0, "{}", packed.len());
    let counted = Scatter::new(Amount::Points(100)).min_distance(5.0).over(&strip).unwrap();
    assert!(counted.len() == 100 && least(gaps(counted.positions())) >= 5.0);
}

#[test]
fn a_count_is_met_too_or_the_error_gives_one_that_is() {
    let (shape, scatter) =
        (mesh(&cube()), |count| Scatter::new(Amount::Points(count)).min_distance(0.1));
    assert_eq!(scatter(200).over(&shape), Scatter::new(Amount::Points(200)).over(&shape));
    for count in [900, 10_000_000] {
        let Err(Error::Crowded { wanted, fitting, .. }) = scatter(count).over(&shape) else {
            panic!("{count} points cannot fit");
        };
        assert!(wanted == count && fitting > 500);
        for count in [fitting, fitting - 1, fitting - 40] {
            let points = scatter(count).over(&shape).unwrap();
            assert!(points.len() as u64 == count && least(gaps(points.positions())) >= 0.1);
        }
    }
}

#[test]
fn a_crowded_part_is_named() {
    let scatter = Scatter::new(Amount::Counts(vec![vec![5, 500]])).min_distance(0.1);
    let refusal = scatter.over(&Fields::grid(2, 1));
    assert!(
        matches!(refusal, Err(Error::Crowded { part: Some(1), wanted: 500, .. })),
        "{refusal:?}"
    );
}

#[test]
fn kept_points_keep_their_radii_and_the_least_distance() {
    let kept =
        [([10.0, 10.0], 7.0), ([25.0, 22.0], 0.0), ([-50.0, 25.0], 55.0), ([22.0, 5.0], 0.3)];
    for amount in [Amount::Points(450), Amount::MinDistance(1.0), Amount::Spacing(1.3)] {
        let scatter = Scatter::new(amount.clone()).keep(kept).min_distance(1.0);
        let points = scatter.over(&square(30.0)).unwrap().into_positions();
        assert!(points.len() > 340 && least(gaps(&points)) >= 1.0, "{amount:?}: {}", points.len());
        assert!(amount != Amount::Points(450) || points.len() == 450);
        for (at, radius) in kept {
            let nearest = least(points.iter().map(|&point| distance(point, at)));
            assert!((radius.max(1.0)..radius + 1.6).contains(&nearest), "{at:?}: {nearest}");
        }
    }
    let covered = Scatter::new(Amount::Points(5)).keep([([0.5; 2], 2.0)]).over(&square(1.0));
    assert!(matches!(covered, Err(Error::Crowded { fitting: 0, .. })), "{covered:?}");
}
