//! The balance and the relaxation equal their references, with every instruction set.

use bluegibbs::analysis::{Analysis, Edges, PointSet};
use bluegibbs_model::{Boundary, Density, Domain, FULL_TONE, Point, Rect, Simd, Window};
use bluegibbs_relax::{Balance, Relaxation, Relaxer, Workspace, reference, relax};
use bluegibbs_tests::dice::Dice;
use bluegibbs_tests::ground::Ground;

/// Random points on some ground.
struct Case {
    window: Window,
    classes: usize,
    /// Points per site where the tone is full.
    densest: f64,
    /// `None` is even.
    target: Option<Box<dyn Density>>,
    points: Vec<Point>,
}

impl Case {
    fn new(dice: &mut Dice) -> Self {
        let ground = dice
            .pick(&[&Ground::ALL[..], &[Ground::Specks, Ground::Specks, Ground::Solid]].concat());
        let most = match ground {
            Ground::Specks => 30,
            Ground::Solid => 3,
            _ => 7,
        };
        let [width, height] = [0; 2].map(|_| 32 * dice.between(1, most));
        let rect = Rect::new(dice.pick(&[0, -64, 1 << 45]), dice.pick(&[0, 960]), width, height);
        let boundary = dice.pick(&[
            Boundary::Plane,
            Boundary::Periodic,
            Boundary::Vacuum,
            Boundary::PeriodicX,
        ]);
        let domain = Domain::new(rect, boundary).unwrap();
        let part = rect.shifted(dice.between(0, 20) as i64, -(dice.between(0, 20) as i64));
        let window = domain.window(dice.pick(&[rect, rect, part.grown(-3)])).unwrap();

        let (classes, densest) = (dice.pick(&[1, 1, 2, 5]), dice.real(0.04, 0.25));
        let tones = ground.tones(dice, width, height);
        let tone = move |x: i64, y: i64| {
            let (x, y) = (x.rem_euclid(width as i64), y.rem_euclid(height as i64));
            tones[y as usize * width + x as usize]
        };
        let mut points = Vec::new();
        for (x, y) in window.rect().sites() {
            if tone(x, y) > 0 && dice.real(0.0, FULL_TONE.into()) < densest * f64::from(tone(x, y))
            {
                let (x, y) = ((x - window.rect().left) as u16, (y - window.rect().top) as u16);
                points.push(Point { x, y, class: dice.between(0, classes - 1) as u8 });
            }
        }
        let target = move |_: usize, x: i64, y: i64| tone(x, y) / classes as u16;
        let varies = dice.between(0, 3) > 0;
        let target = varies.then(|| Box::new(target) as Box<dyn Density>);
        Self { window, classes, densest, target, points }
    }

    fn relaxer(&self, dice: &mut Dice) -> Result<Relaxer, bluegibbs_model::Error> {
        let schedule = (Relaxation::good().with_steps(dice.pick(&[1, 5, 9, 21]))?)
            .with_width(dice.real(0.5, 1.3))?
            .with_radius(dice.real(1.0, 3.5))?
            .with_rate(dice.real(0.3, 2.0))?
            .with_momentum(dice.real(0.0, 0.95))?
            .with_roam(dice.real(0.25, 2.0))?
            .with_detail(dice.pick(&[0.0, 0.3, 1.0]))?
            .with_class_weight(dice.pick(&[0.0, 0.5, 1.0]))?
            .with_wide_weight(dice.pick(&[0.0, 0.0, 0.5]))?
            .with_holding(dice.pick(&[0.0, 0.5, 1.0]))?
            .with_taper(dice.pick(&[0.0, 0.3]))?
            .with_cooling(dice.pick(&[0, 3]))?
            .with_gap(dice.pick(&[0.0, 0.7]))?
            .with_period(dice.pick(&[4, 8, 16]))?;
        let (domain, classes, densest) = (*self.window.domain(), self.classes, self.densest);
        if self.target.is_none() {
            return Relaxer::uniform(schedule, domain, &vec![densest / classes as f64; classes]);
        }
        let range = [densest / dice.pick(&[1.0, 5.0, 40.0, 200.0]), densest];
        Relaxer::adaptive(schedule, domain, classes, densest / f64::from(FULL_TONE), range)?
            .with_coarseness(dice.pick(&[0, 0, 1, 3]))
    }
}

#[test]
fn every_instruction_set_relaxes_as_the_reference_does() {
    let (mut workspace, mut compared, mut wrong) = (Workspace::default(), 0, Vec::new());
    for number in 0..260 {
        let dice = &mut Dice::new(number);
        let case = Case::new(dice);
        let (relaxer, target) = (case.relaxer(dice).unwrap(), case.target.as_deref());
        let expected = reference::relax(&relaxer, &case.window, &case.points, target).unwrap();
        for simd in Simd::available() {
            let relaxer = relaxer.clone().with_simd(simd).unwrap();
            let moved = relaxer.relax(&case.window, &case.points, target, &mut workspace).unwrap();
            wrong.extend((!moved.eq(expected.iter().copied())).then_some((number, simd)));
        }
        compared += expected.len();
    }
    assert!(wrong.is_empty() && compared > 20_000, "{compared} points: {wrong:?}");
}

#[test]
fn the_balance_edits_as_the_reference_does() {
    let mut edited = 0;
    for number in 1000..1120 {
        let dice = &mut Dice::new(number);
        let Case { window, classes, target, mut points, .. } = Case::new(dice);
        let (domain, area, target) = (*window.domain(), window.rect(), target.as_deref());
        let count = (points.len() as f64 * dice.real(0.8, 1.3)) as u64 + 3;
        let balance = match target {
            Some(target) => Balance::adaptive(domain, target, classes, count).unwrap(),
            None => Balance::uniform(domain, &vec![count / classes as u64; classes]).unwrap(),
        };
        let coarseness = if target.is_some() { dice.pick(&[0, 0, 1, 3]) } else { 0 };
        let balance = balance.with_coarseness(coarseness, dice.bits());
        points.retain(|point| (point.x | point.y).trailing_zeros() >= coarseness);
        let cells = balance.cells(area, target).unwrap();
        let (mut tuned, mut plain) = (points.clone(), points.clone());
        balance.apply(&cells, area, target, &mut tuned).unwrap();
        reference::balance(&cells, area, target, &mut plain).unwrap();
        assert!(tuned == plain, "case {number}");
        edited += plain.iter().filter(|point| points.binary_search(point).is_err()).count();
    }
    assert!(edited > 1000, "{edited}");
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
