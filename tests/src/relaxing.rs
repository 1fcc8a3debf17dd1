//! Seeded cases of the balance, the relaxation and the least distance, compared with their references.

use std::ops::Range;

use bluegibbs_model::{Boundary, Density, Domain, FULL_TONE, Point, Rect, Simd, Window};
use bluegibbs_relax::{Balance, Crowd, Relaxation, Relaxer, Spacer, Workspace, reference};

use crate::dice::Dice;
use crate::ground::Ground;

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
            .with_power(dice.pick(&[8, 16]))?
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
            .with_berth(dice.pick(&[0.85, 1.3]))?
            .with_shore(dice.pick(&[0.0, 0.6, 2.0]))?
            .with_period(dice.pick(&[4, 8, 16]))?
            .with_class_period(dice.pick(&[4, 8]))?
            .with_class_span(dice.pick(&[0.4, 0.75]))?;
        let (domain, classes, densest) = (*self.window.domain(), self.classes, self.densest);
        if self.target.is_none() {
            let schedule = schedule.with_opening(dice.pick(&[0.5, 0.6, 0.85, 1.0]))?;
            let schedule = schedule.with_closing(dice.pick(&[0.0, 0.6]))?;
            return Relaxer::uniform(schedule, domain, &vec![densest / classes as f64; classes]);
        }
        let range = [densest / dice.pick(&[1.0, 5.0, 40.0, 200.0]), densest];
        Relaxer::adaptive(schedule, domain, classes, densest / f64::from(FULL_TONE), range)?
            .with_coarseness(dice.pick(&[0, 0, 1, 3]))
    }
}

/// Relaxes the numbered cases with every instruction set. Returns the number of points compared, or
/// the cases that differ.
pub fn check_relaxation(cases: Range<u64>) -> Result<usize, String> {
    let (mut workspace, mut compared, mut wrong) = (Workspace::default(), 0, Vec::new());
    for number in cases {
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
    if wrong.is_empty() { Ok(compared) } else { Err(format!("the relaxation differs: {wrong:?}")) }
}

/// Spaces the numbered cases with every instruction set. Returns the number of points that stayed
/// and that were dropped, or the first case that differs.
pub fn check_spacing(cases: Range<u64>) -> Result<[usize; 2], String> {
    let (mut crowd, mut counts) = (Crowd::default(), [0; 2]);
    for number in cases {
        let dice = &mut Dice::new(number);
        let case = Case::new(dice);
        let (relaxer, Case { window, points, densest, .. }) = (case.relaxer(dice).unwrap(), &case);
        let mut workspace = Workspace::default();
        let moved = relaxer.relax(window, points, case.target.as_deref(), &mut workspace).unwrap();
        let shifts: Vec<_> = moved.map(|moved| moved.shift).collect();
        let across = dice.pick(&[0.6, 0.9, 1.0, 2.0, 4.0]) / densest.sqrt();
        let distance = [across, across * dice.pick(&[1.0, 1.0, 0.8])];
        let spacer = Spacer::new(distance, relaxer.unit(), relaxer.roam()).unwrap();
        let expected = reference::space(&spacer, window, points, &shifts);
        for simd in Simd::available() {
            let vectors = relaxer.clone().with_simd(simd).unwrap().vectors();
            let spacer = spacer.clone().with_vectors(vectors);
            if crowd.space(&spacer, window, (points, &shifts)).ne(expected.iter().copied()) {
                return Err(format!("the least distance differs in case {number}, with {simd}"));
            }
        }
        expected.iter().for_each(|point| counts[usize::from(!point.is_kept)] += 1);
    }
    Ok(counts)
}

/// Balances the numbered cases. Returns the number of points added, or the first case that differs.
pub fn check_balance(cases: Range<u64>) -> Result<usize, String> {
    let mut edited = 0;
    for number in cases {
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
        if tuned != plain {
            return Err(format!("the balance differs in case {number}"));
        }
        edited += plain.iter().filter(|point| points.binary_search(point).is_err()).count();
    }
    Ok(edited)
}
