//! Calibration finds the density, knows its error, and refuses what it cannot do.

use bluegibbs::{
    Amount, Boundary, Calibration, Count, Error, Execution, Quality, Sample, Settings, Table,
};
use bluegibbs_backend_cpu::Cpu;
use bluegibbs_calib::{Calibrator, Regime};
use bluegibbs_dag::Resolution;
use bluegibbs_model::Interaction;

use crate::pictures::{image, stipple};

fn gibbs() -> Settings {
    Settings::new().quality(Quality::Gibbs).count(Count::Expected)
}

fn surplus(density: f64, settings: Settings) -> f64 {
    let side = (20_000.0 / density).sqrt().round();
    let sample = Sample::new(side, side, Amount::Density(density)).boundary(Boundary::Periodic);
    sample.settings(settings).points().unwrap().len() as f64 / (side * side * density) - 1.0
}

#[test]
fn the_built_in_table_gives_the_density_between_its_knots() {
    for density in [0.0031, 0.015, 0.0333, 0.071, 0.123, 0.2] {
        assert!(surplus(density, gibbs()).abs() < 0.008, "{density}");
    }
}

#[test]
fn other_parameters_calibrate_on_the_fly() {
    for settings in [
        gibbs().repulsion(6.0).depth(2),
        gibbs().scale(2.5).hardness(2.0),
        gibbs().iterations(7),
        gibbs().repulsion(f64::INFINITY).radius(3.0),
    ] {
        assert!(surplus(0.04, settings.clone()).abs() < 0.012, "{settings:?}");
    }
}

#[test]
fn the_standard_error_is_honest_and_a_seed_repeats() {
    let free =
        Regime::new(Interaction::default().with_repulsion(0.0).unwrap(), 1, Resolution::Exact);
    let cpu = Cpu::new();
    let estimate = |seed| {
        Calibrator::new(&cpu, free.clone())
            .with_seed(seed)
            .with_precision(0.005, 1 << 30)
            .unwrap()
            .activity(1.0, 0.2)
            .unwrap()
    };
    // Without repulsion α is the logit of the density.
    let scores: Vec<f64> = (0..40)
        .map(estimate)
        .map(|e| (e.activities()[0] - 0.25f64.ln()) / e.standard_error())
        .collect();
    let spread = (scores.iter().map(|score| score * score).sum::<f64>() / 40.0).sqrt();
    assert!((0.6..1.6).contains(&spread), "{spread}");
    assert_eq!(estimate(3), estimate(3));
}

#[test]
fn an_unreachable_density_says_what_to_change() {
    let sample = Sample::new(64.0, 64.0, Amount::Density(0.3)).settings(gibbs().scale(6.0));
    assert!(sample.points().unwrap_err().to_string().contains("lower the density, σ or β"));
}

#[test]
fn a_table_serves_its_own_parameters_and_no_others() {
    let soft = || gibbs().repulsion(8.0).largest_scale(6.0);
    let table =
        Calibration::new(soft()).density(0.08).precision(0.005).run(&Execution::new()).unwrap();
    assert_eq!(Table::from_bytes(&table.to_bytes()).unwrap(), table);
    assert!(surplus(0.03, gibbs().repulsion(8.0).table(table.clone())).abs() < 0.02);
    let dots = stipple(&image(64, 64, |x, _| x / 64.0), 5000, soft().table(table.clone()));
    assert!((4850..5150).contains(&dots.len()), "{}", dots.len());

    let others = [
        (gibbs(), "β"),
        (gibbs().repulsion(8.0).depth(4), "depth"),
        (gibbs().repulsion(8.0).scale(3.0), "σ"),
    ];
    for (settings, name) in others {
        let error = Sample::new(9.0, 9.0, Amount::Density(0.03))
            .settings(settings.table(table.clone()))
            .points()
            .unwrap_err();
        assert!(
            matches!(error, Error::Calibration(_)) && error.to_string().contains(name),
            "{error}"
        );
    }
}

#[test]
fn unequal_shares_are_calibrated() {
    let shallow = || gibbs().depth(2).lattice_density(0.163);
    for (shares, settings) in [
        (&[6.0, 3.0, 1.0][..], gibbs()),
        (&[9.0, 1.0], shallow()),
        (&[1.0, 5.0, 3.0, 1.0], shallow()),
    ] {
        let sample =
            Sample::new(1.0, 1.0, Amount::Points(100_000)).shares(shares).settings(settings);
        let (_, summary) = sample.prepare(&Execution::new()).unwrap().collect().unwrap();
        for (&count, share) in summary.points_per_class().iter().zip(shares) {
            assert!((count as f64 / (share * 10_000.0) - 1.0).abs() < 0.03, "{summary:?}");
        }
    }
}
