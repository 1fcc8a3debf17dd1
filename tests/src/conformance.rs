//! The suite that every backend must pass: seeded problems, compared with the reference.

use std::ops::Range;

use bluegibbs_backend_cpu::Cpu;
use bluegibbs_dag::random::{RandomField, Stream};
use bluegibbs_dag::{Backend, Bins, Chain, Problem, Reference, Resolution, Solution};
use bluegibbs_model::{
    Boundary, Domain, FieldMap, FieldScratch, Fields, Interaction, Rect, Rule, ScaleLaw, Scales,
    Simd, Truncation, Window,
};

use crate::dice::Dice;

/// Every boundary.
pub const BOUNDARIES: [Boundary; 6] = [
    Boundary::Plane,
    Boundary::Periodic,
    Boundary::Vacuum,
    Boundary::Bath,
    Boundary::PeriodicX,
    Boundary::PeriodicY,
];

/// One random problem.
pub struct Case {
    chain: Chain,
    window: Window,
    fields: Fields,
    bins: Bins,
}

impl Case {
    /// The case with this number, on a domain of at most `side` sites a side.
    ///
    /// Cases vary the kernel, β from 0 to infinity, the truncations, densities up to 0.5, the
    /// number of classes, the boundary, the origin, partial windows and adaptive fields.
    pub fn new(number: u64, side: usize) -> Self {
        if number % 50 == 49 {
            return Self::tie_across_a_seam((number / 50).is_multiple_of(2));
        }
        let dice = &mut Dice::new(number);
        let interaction = interaction(dice);
        let window = window(dice, side);
        let density = dice.pick(&[0.004, 0.015, 0.06, 0.2, 0.5]);
        let starts_empty = number % 4 == 3;
        let (scales, fields) = if dice.between(0, 1) == 0 {
            uniform_fields(dice, interaction.classes(), if starts_empty { 0.0 } else { density })
        } else {
            adaptive_fields(dice, interaction.classes(), (density, starts_empty), &window)
        };
        let cap = dice.pick(&[0, 0, 0, 0, 1, 2, 3, 7, 200]);
        let chain = Chain::new(Rule::new(interaction, scales).unwrap())
            .with_seed(dice.bits())
            .with_depth(dice.between(1, 4) as u32)
            .and_then(|chain| {
                chain.with_resolution(if cap == 0 {
                    Resolution::Exact
                } else {
                    Resolution::Jacobi(cap)
                })
            })
            .unwrap();
        let mut groups = |size: usize| {
            let run = dice.between(1, 9);
            (0..size).map(|index| (index / run) as u16).collect()
        };
        let bins =
            Bins::new(groups(window.rect().width()), groups(window.rect().height())).unwrap();
        Self { chain, window, fields, bins }
    }

    /// One layer over an empty window with a stencil of a few sites, as a relaxation starts from.
    /// Windows are large enough for ties in rank, and some are thousands of sites long.
    pub fn darts(number: u64) -> Self {
        let dice = &mut Dice::new(number);
        let (width, height) = dice.pick(&[(7, 9), (64, 70), (97, 260), (2100, 9), (4200, 7)]);
        let rect = Rect::new(dice.pick(&[0, -7, 1 << 40]), dice.pick(&[0, -3, 50]), width, height);
        let domain = Domain::new(rect, dice.pick(&BOUNDARIES)).unwrap();
        let window = domain.window(dice.pick(&[rect, rect.shifted(5, 2).grown(-1)])).unwrap();
        let interaction = Interaction::default().with_repulsion(dice.pick(&[2.0, 20.0, 1e9]));
        let rule = Rule::new(interaction.unwrap(), Scales::uniform(dice.real(0.8, 2.3)).unwrap());
        let groups = |size: usize| (0..size).map(|index| (index / 5) as u16).collect();
        Self {
            chain: Chain::new(rule.unwrap()).with_seed(dice.bits()).with_depth(1).unwrap(),
            window,
            fields: Fields::uniform(&[dice.pick(&[-1.0, 5.0, 12.4, 110.0])], &[0.0]).unwrap(),
            bins: Bins::new(groups(window.rect().width()), groups(window.rect().height())).unwrap(),
        }
    }

    /// Two rival sites of one rank, on either side of a torus's seam, which chance would not find.
    fn tie_across_a_seam(vertical: bool) -> Self {
        let (dx, dy) = if vertical { (0, 1) } else { (1, 0) };
        let ties = |&seed: &u64| {
            let ranks = RandomField::new(seed, Stream::Rank);
            ranks.at(0, 0) == ranks.at(29 * dx, 29 * dy)
        };
        let rule = Rule::new(Interaction::default(), Scales::uniform(6.0).unwrap()).unwrap();
        let torus = Domain::new(Rect::new(0, 0, 30, 30), Boundary::Periodic).unwrap();
        Self {
            chain: Chain::new(rule).with_seed((0..).find(ties).unwrap()),
            window: torus.window(Rect { left: -dx, top: -dy, right: 1, bottom: 1 }).unwrap(),
            fields: Fields::uniform(&[12.0], &[0.0]).unwrap(),
            bins: Bins::new(vec![0; 1 + dx as usize], vec![0; 1 + dy as usize]).unwrap(),
        }
    }

    /// What a backend is given.
    pub fn problem(&self) -> Problem<'_> {
        Problem::new(&self.chain, self.window, &self.fields).unwrap().with_bins(&self.bins).unwrap()
    }
}

fn interaction(dice: &mut Dice) -> Interaction {
    let truncation = match dice.between(0, 2) {
        0 => Truncation::Radius(dice.real(1.0, 11.0)),
        1 => Truncation::Threshold(0.05),
        _ => Truncation::default(),
    };
    let (classes, coupling) =
        (dice.pick(&[1, 1, 1, 1, 2, 3, 5, 16]), dice.pick(&[0.0, 0.3, 0.8, 1.0]));
    Interaction::default()
        .with_hardness(dice.pick(&[2.0, 3.5, 6.0, 6.0, 40.0]))
        .and_then(|i| {
            i.with_repulsion(dice.pick(&[
                0.0,
                0.3,
                4.0,
                20.0,
                20.0,
                20.0,
                90.0,
                1e9,
                f64::INFINITY,
            ]))
        })
        .and_then(|i| i.with_truncation(truncation))
        .and_then(|i| i.with_classes(classes, coupling))
        .unwrap()
}

fn window(dice: &mut Dice, side: usize) -> Window {
    // The Philox counter carries into its high word at multiples of 2³³.
    let origins = [0, -7, -(1 << 33) - 9, (1 << 33) - 20, 1 << 50, -(1 << 60)];
    let size = |dice: &mut Dice| {
        let largest = dice.pick(&[5, side, side, side]).min(side);
        dice.between(1, largest)
    };
    let rect = Rect::new(dice.pick(&origins), dice.pick(&origins), size(dice), size(dice));
    let domain = Domain::new(rect, dice.pick(&BOUNDARIES)).unwrap();
    if dice.between(0, 1) == 0 {
        return domain.whole().unwrap();
    }
    let (x, y) = (dice.between(0, rect.width() - 1), dice.between(0, rect.height() - 1));
    let part = Rect::new(rect.left + x as i64, rect.top + y as i64, size(dice), size(dice));
    domain.window(part.grown(2)).unwrap()
}

fn uniform_fields(dice: &mut Dice, classes: usize, density: f64) -> (Scales, Fields) {
    let activity = dice.pick(&[-3.0, 0.0, 6.0, 6.0, 25.0, 120.0]);
    let activities: Vec<f64> = (0..classes).map(|_| activity + dice.real(-1.0, 1.0)).collect();
    let fields = Fields::uniform(&activities, &vec![density / classes as f64; classes]).unwrap();
    (Scales::uniform(dice.real(0.8, 6.5)).unwrap(), fields)
}

fn adaptive_fields(
    dice: &mut Dice,
    classes: usize,
    (density, starts_empty): (f64, bool),
    window: &Window,
) -> (Scales, Fields) {
    let law = ScaleLaw::anchored(dice.real(0.8, 3.0), density, dice.real(3.0, 7.0)).unwrap();
    let activity = dice.real(0.0, 14.0);
    let map = FieldMap::new(classes, density, density, law, |class, d| {
        activity + 0.1 * class as f64 + d.ln()
    })
    .unwrap()
    .with_empty_start(starts_empty);
    let (salt, patch) = (dice.bits(), dice.between(0, 3));
    let tone = move |class: usize, x: i64, y: i64| {
        let mut dice = Dice::new(
            salt ^ (x >> patch).wrapping_mul(7919).wrapping_add(y >> patch) as u64
                ^ (class as u64) << 50,
        );
        dice.pick(&[0, 300, 5_000, 20_000, 65_535]) / classes as u16
    };
    let mut fields = Fields::default();
    map.fill(&tone, window, &mut FieldScratch::default(), &mut fields).unwrap();
    (map.scales(), fields)
}

/// The CPU solver with every instruction set here, and with both widths of margin.
pub fn variants() -> Vec<Cpu> {
    let both = |simd| {
        [true, false].map(|narrow| Cpu::new().with_simd(simd).unwrap().with_narrow_margins(narrow))
    };
    Simd::available().flat_map(both).collect()
}

/// Solves the numbered cases on each backend, reusing one solver for each. Returns the number of
/// points compared, or a description of the first difference from the reference.
pub fn check(backends: &[&dyn Backend], cases: Range<u64>, side: usize) -> Result<usize, String> {
    check_with(backends, cases, |number| Case::new(number, side))
}

/// The same for cases of another kind.
pub fn check_with(
    backends: &[&dyn Backend],
    cases: Range<u64>,
    case: impl Fn(u64) -> Case,
) -> Result<usize, String> {
    let open = |backend: &dyn Backend| backend.solver().map_err(|error| error.to_string());
    let mut solvers =
        backends.iter().map(|&backend| open(backend)).collect::<Result<Vec<_>, _>>()?;
    let mut reference = open(&Reference::default())?;
    let (mut expected, mut actual, mut compared) = (Solution::default(), Solution::default(), 0);
    for number in cases {
        let case = case(number);
        reference.solve(&case.problem(), &mut expected).map_err(|error| error.to_string())?;
        for (backend, solver) in backends.iter().zip(&mut solvers) {
            let outcome = solver.solve(&case.problem(), &mut actual);
            if outcome.is_err() || actual != expected {
                return Err(format!(
                    "{} differs from the reference in case {number}: {outcome:?}, {} points for {}, {:?}, {:?}, {:?}",
                    backend.name(),
                    actual.points().len(),
                    expected.points().len(),
                    case.window,
                    case.chain.rule().interaction(),
                    case.chain.resolution(),
                ));
            }
            compared += actual.points().len();
        }
    }
    Ok(compared)
}
