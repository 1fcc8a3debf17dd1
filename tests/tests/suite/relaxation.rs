//! The balance and the relaxation equal their references, with every instruction set.

use bluegibbs::analysis::{Analysis, Edges, PointSet};
use bluegibbs::{Amount, Backend, Execution, Sample};
use bluegibbs_model::{Boundary, Domain, Point, Rect};
use bluegibbs_relax::{Balance, Relaxation, Relaxer, Workspace, relax};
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

/// There a point has images many laps away, of which at most one is its neighbour.
#[test]
fn strips_thinner_than_the_distance_keep_it_as_the_reference_does() {
    use bluegibbs::Boundary::{Periodic, PeriodicX, PeriodicY, Vacuum};
    for boundary in [Periodic, Vacuum, PeriodicX, PeriodicY] {
        for [width, height] in [[300.0, 0.1], [1.5, 200.0], [6.0, 7.0], [90.0, 9.0]] {
            let sample = Sample::new(width, height, Amount::MinDistance(5.0)).boundary(boundary);
            let [tuned, plain] = [Backend::Cpu, Backend::Reference].map(|backend| {
                sample.prepare(&Execution::new().backend(backend)).unwrap().collect().unwrap().0
            });
            assert!(!plain.is_empty() && tuned == plain, "{boundary:?}, {width}x{height}");
        }
    }
}

#[test]
fn the_balance_edits_as_the_reference_does() {
    assert!(relaxing::check_balance(1000..1120).unwrap() > 1000);
}

#[test]
fn a_cell_that_is_given_twice_loses_no_other_points() {
    let area = Rect::new(0, 0, 32, 32);
    let balance = Balance::uniform(Domain::new(area, Boundary::Vacuum).unwrap(), &[100]).unwrap();
    let crowd = area.sites().step_by(7).map(|(x, y)| Point { x: x as u16, y: y as u16, class: 0 });
    let (cells, mut once) = (balance.cells(area, None).unwrap(), Vec::from_iter(crowd));
    let mut twice = once.clone();
    balance.apply(&cells, area, None, &mut once).unwrap();
    balance.apply(&[&cells[..], &cells].concat(), area, None, &mut twice).unwrap();
    assert_eq!((once.len(), &once), (100, &twice));
}

#[test]
fn a_forgetful_workspace_moves_points_as_another_does() {
    let domain = Domain::new(Rect::new(0, 0, 40, 30), Boundary::PeriodicX).unwrap();
    let sites = domain.rect().sites().step_by(7);
    let points = Vec::from_iter(sites.map(|(x, y)| Point { x: x as u16, y: y as u16, class: 0 }));
    let relaxation = Relaxation::good().with_gap(0.85).unwrap();
    let relaxer = Relaxer::uniform(relaxation, domain, &[1.0 / 7.0]).unwrap();
    let [forgetful, mindful] = [true, false].map(|is_forgetful| {
        let (window, mut workspace) = (domain.whole().unwrap(), Workspace::default());
        workspace.set_forgetful(is_forgetful);
        Vec::from_iter(relaxer.relax(&window, &points, None, &mut workspace).unwrap())
    });
    for (forgetful, mindful) in forgetful.iter().zip(&mindful) {
        assert!(forgetful.shift == mindful.shift && forgetful.history == 0 && mindful.history != 0);
    }
}

#[test]
fn a_varying_density_has_no_closing() {
    let domain = Domain::new(Rect::new(0, 0, 32, 32), Boundary::Vacuum).unwrap();
    let closing = Relaxation::good().with_closing(0.5).unwrap();
    let error = Relaxer::adaptive(closing, domain, 1, 1e-6, [0.01, 0.1]).unwrap_err();
    assert!(error.to_string().contains("closing"), "{error}");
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
