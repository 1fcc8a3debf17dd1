//! Whole runs, with counts and relaxation, do not depend on how they are computed.

use bluegibbs::io::Tone;
use bluegibbs::{
    Amount, Backend, Boundary, Count, Execution, Halo, Order, Point, Proof, Quality, Sample,
    Settings, Simd, Stipple,
};
use bluegibbs_tests::dice::Dice;

use crate::pictures::{image, scene};

type Subject = Box<dyn Fn(&Execution) -> (Vec<Point>, Proof)>;

/// A random sample or stipple of a few thousand points.
fn subject(dice: &mut Dice, boundaries: &[Boundary]) -> Subject {
    let (quality, boundary) =
        (dice.pick(&[Quality::Gibbs, Quality::Good, Quality::Good]), dice.pick(boundaries));
    let mut settings = Settings::new()
        .seed(dice.bits())
        .quality(quality)
        .count(dice.pick(&[Count::Exact, Count::Expected]))
        .lattice_density(0.16);
    if quality != Quality::Gibbs {
        settings = settings.relax(format!("steps={}", dice.pick(&[1, 3, 6, 18])).parse().unwrap());
    }
    let (count, classes) = (dice.between(600, 3000) as u64, dice.pick(&[1, 1, 2]));
    let finish = |run: bluegibbs::Result<bluegibbs::Run>| {
        run.unwrap().collect().map(|(points, summary)| (points, summary.proof())).unwrap()
    };
    if dice.between(0, 1) == 0 {
        let sample = Sample::new(dice.real(20.0, 90.0), 50.0, Amount::Points(count))
            .origin(-31.0, 7.5)
            .boundary(boundary);
        let sample = sample.classes(classes).settings(settings.coupling(1.0));
        return Box::new(move |execution| finish(sample.prepare(execution)));
    }
    let tone =
        if classes == 1 { Tone::new() } else { Tone::new().inks("black,gray".parse().unwrap()) };
    let stipple = Stipple::new()
        .count(count)
        .tone(tone)
        .boundary(boundary)
        .settings(settings.largest_scale(8.0));
    Box::new(move |execution| finish(stipple.prepare(&image(200, 160, scene), execution)))
}

const FINITE: [Boundary; 5] = [
    Boundary::Periodic,
    Boundary::Vacuum,
    Boundary::Bath,
    Boundary::PeriodicX,
    Boundary::PeriodicY,
];
const ALL: [Boundary; 6] = [
    Boundary::Plane,
    Boundary::Periodic,
    Boundary::Vacuum,
    Boundary::Bath,
    Boundary::PeriodicX,
    Boundary::PeriodicY,
];

fn whole() -> Execution {
    Execution::new().tile(4096).threads(1)
}

#[test]
fn tiles_threads_and_instruction_sets_change_no_point() {
    let sets: Vec<Simd> = Simd::available().collect();
    for number in 0..36 {
        let dice = &mut Dice::new(number);
        let subject = subject(dice, &ALL);
        let cut = Execution::new()
            .tile(dice.between(45, 130))
            .threads(dice.between(1, 4))
            .simd(sets[number as usize % sets.len()]);
        assert!(subject(&cut).0 == subject(&whole()).0, "case {number}");
    }
}

#[test]
fn the_reference_backend_and_tile_order_give_the_same_points() {
    for number in 100..104 {
        let subject = subject(&mut Dice::new(number), &FINITE);
        let (expected, mut by_tiles) =
            (subject(&whole()).0, subject(&Execution::new().tile(50).order(Order::Tiles)).0);
        assert!(
            subject(&whole().backend(Backend::Reference)).0 == expected && by_tiles != expected
        );
        by_tiles.sort_by_key(|point| (point.site().1, point.site().0));
        assert!(by_tiles == expected, "case {number}");
    }
}

#[test]
fn receipts_cover_the_balance_and_the_relaxation() {
    let (mut proven, mut caught) = (0, 0);
    for number in 200..320 {
        let dice = &mut Dice::new(number);
        let subject = subject(dice, &FINITE);
        let (points, proof) = subject(
            &Execution::new().tile(dice.between(50, 110)).halo(Halo::Fixed(dice.between(2, 42))),
        );
        let right = points == subject(&whole()).0;
        assert!(right || proof.disagreements() > 0, "case {number}");
        proven += u32::from(proof.disagreements() == 0 && proof.seams() > 0);
        caught += u32::from(!right);
    }
    assert!(proven > 15 && caught > 15, "{proven} proven, {caught} caught");
}

#[test]
fn automatic_halos_that_start_too_small_end_right() {
    let mut retries = 0;
    for number in 400..420 {
        let dice = &mut Dice::new(number);
        let subject = subject(dice, &ALL);
        let (points, proof) =
            subject(&Execution::new().tile(dice.between(40, 90)).halo(Halo::Scaled(0.05)));
        assert!(points == subject(&whole()).0, "case {number}");
        retries += proof.retries();
    }
    assert!(retries > 100);
}

#[test]
fn the_usual_halos_of_presets_are_seldom_too_narrow() {
    for classes in [1, 4] {
        let sample = Sample::new(1.0, 1.0, Amount::Points(280_000)).classes(classes);
        let run = sample.prepare(&Execution::new().threads(2).tile(300)).unwrap();
        let proof = run.collect().unwrap().1.proof();
        assert!(proof.tiles() == 16 && proof.retries() <= 1, "{classes}: {proof:?}");
    }
}

#[test]
fn a_memory_budget_changes_the_tiles_and_no_point() {
    let sample = Sample::new(1.0, 1.0, Amount::Points(60_000));
    let run = |mib: u64| sample.prepare(&Execution::new().threads(2).memory(mib << 20))?.collect();
    let ((few, small), (many, large)) = (run(7).unwrap(), run(500).unwrap());
    assert!(few == many && small.proof().tiles() > 4 * large.proof().tiles());
    assert!(run(1).unwrap_err().to_string().contains("the memory must be at least"));
}

#[test]
fn the_certified_halo_covers_the_relaxation() {
    let settings = Settings::new().depth(2).iterations(7).relax("steps=3".parse().unwrap());
    let sample = Sample::new(90.0, 70.0, Amount::Spacing(1.0)).settings(settings);
    let run = |execution: Execution| {
        sample.prepare(&execution.halo(Halo::Certified)).unwrap().collect().unwrap()
    };
    let (points, summary) = run(Execution::new().tile(70));
    assert!(
        points == run(whole()).0
            && summary.proof().seams() > 0
            && summary.proof().disagreements() == 0
    );
}

/// Light ground makes the halo so wide that its lattice is solved in pieces.
#[test]
fn a_window_solved_in_pieces_joins_up() {
    let picture = image(130, 130, |x, y| if x < 12.0 && y < 12.0 { 1.0 } else { 0.006 });
    let run = |execution: Execution| {
        Stipple::new().count(3400).prepare(&picture, &execution).unwrap().collect().unwrap().0
    };
    assert!(run(Execution::new().tile(700)) == run(whole()));
}

/// Across a torus's edge, neighbours are then too far apart in memory for 16-bit lists.
#[test]
fn a_window_of_over_65536_points_equals_its_tiles() {
    let sample = Sample::new(1.0, 1.0, Amount::Points(70_000)).boundary(Boundary::Periodic);
    let points = |execution| sample.prepare(&execution).unwrap().collect().unwrap().0;
    let tiled = points(Execution::new().tile(256));
    assert!(Simd::available().all(|simd| points(Execution::new().tile(4096).simd(simd)) == tiled));
}
