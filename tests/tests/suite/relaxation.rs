//! The balance and the relaxation equal their references, with every instruction set.

use bluegibbs::analysis::{Analysis, Edges, PointSet};
use bluegibbs_model::{Boundary, Domain, Rect};
use bluegibbs_relax::{Relaxation, Relaxer, relax};
use bluegibbs_tests::dice::Dice;
use bluegibbs_tests::relaxing;

#[test]
fn every_instruction_set_relaxes_as_the_reference_does() {
    assert!(relaxing::check_relaxation(0..260).unwrap() > 20_000);
}

#[test]
fn every_instruction_set_keeps_a_distance_as_the_reference_does() {
    let [kept, dropped] = relaxing::check_spacing(2000..2100).unwrap();
    assert!(kept > 5000 && dropped > 1000, "{kept} and {dropped}");
}

#[test]
fn the_balance_edits_as_the_reference_does() {
    assert!(relaxing::check_balance(1000..1120).unwrap() > 1000);
}

#[test]
fn a_relaxer_needs_a_class() {
    let domain = Domain::new(Rect::new(0, 0, 32, 32), Boundary::Vacuum).unwrap();
    for classes in [0, 300] {
        let error = Relaxer::adaptive(Relaxation::good(), domain, classes, 1e-6, [0.01, 0.1]);
        assert!(error.unwrap_err().to_string().contains("the number of classes"));
    }
    assert!(Relaxer::uniform(Relaxation::good(), domain, &[0.001; 300]).is_err());
}

#[test]
fn random_points_of_a_caller_become_blue_noise() {
    for (boundary, edges) in
        [(Boundary::Periodic, Edges::Periodic), (Boundary::Vacuum, Edges::Window)]
    {
        let (dice, size) = (&mut Dice::new(7), [3e-3, 2e-3]);
        let mut points: Vec<_> = (0..2000).map(|_| size.map(|side| dice.real(0.0, side))).collect();
        points[..20].fill([1e-3; 2]);
        points[20] = size;
        let even = relax(&points, size, boundary, Relaxation::good()).unwrap();
        assert!(
            even.iter().all(|&[x, y]| (0.0..size[0]).contains(&x) && (0.0..size[1]).contains(&y))
        );
        let analysis = Analysis::new().size(size[0], size[1]).edges(edges);
        let scores = analysis.scores(&[PointSet::new(even).unwrap()]).unwrap();
        let least = if boundary == Boundary::Periodic { 0.7 } else { 0.0 };
        assert!(
            scores.low_power.unwrap() < 0.05 && scores.min_distance.unwrap() > least,
            "{scores:?}"
        );
    }
}

#[test]
fn unusable_points_of_a_caller_are_named() {
    let relaxed = |points: &[_], size| relax(points, size, Boundary::Periodic, Relaxation::good());
    let refusal = |points: &[_], size| relaxed(points, size).unwrap_err().to_string();
    assert!(refusal(&[[0.5, f64::NAN]], [1.0; 2]).contains("(0.5, NaN)"));
    assert!(refusal(&[[1.5, 0.0]], [1.0; 2]).contains("within [0, 1]"));
    assert!(refusal(&[], [0.0, 1.0]).contains("the width"));
    assert!(relaxed(&[], [1.0; 2]).unwrap().is_empty());
    assert_eq!(relaxed(&[[0.0; 2]; 3], [1e9, 1.0]).unwrap().len(), 3);
}
