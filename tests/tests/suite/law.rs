//! The samples follow the Gibbs distribution, and its limits.

use bluegibbs_backend_cpu::Cpu;
use bluegibbs_dag::random::Stream;
use bluegibbs_dag::{Backend, Chain, Problem, Solution};
use bluegibbs_model::{
    Boundary, Domain, Ensemble, Fields, Interaction, Rect, Rule, Scales, Truncation,
};
use bluegibbs_tests::hypothesis::{SIGNIFICANCE, p_value};

use crate::backends::solve;

const SCALE: f64 = 1.3;

fn interaction(repulsion: f64, classes: usize, coupling: f64) -> Interaction {
    let soft = Interaction::default().with_hardness(2.0).unwrap();
    soft.with_repulsion(repulsion).unwrap().with_classes(classes, coupling).unwrap()
}

fn torus(width: usize, height: usize) -> Domain {
    Domain::new(Rect::new(-1, 3, width, height), Boundary::Periodic).unwrap()
}

/// How often each configuration comes up, numbered with one digit per site. `state` is the digit
/// of a class.
fn census(
    domain: Domain,
    interaction: Interaction,
    activities: &[f64],
    base: usize,
    state: fn(u8) -> usize,
) -> Vec<u64> {
    let chain = Chain::new(Rule::new(interaction, Scales::uniform(SCALE).unwrap()).unwrap())
        .with_depth(12)
        .unwrap();
    let fields = Fields::uniform(activities, &vec![0.1; activities.len()]).unwrap();
    let (mut solver, mut solution) = (Cpu::new().solver().unwrap(), Solution::default());
    let mut counts = vec![0; base.pow(domain.rect().area() as u32)];
    for seed in 0..20_000 {
        let chain = chain.clone().with_seed(seed);
        solver
            .solve(&Problem::new(&chain, domain.whole().unwrap(), &fields).unwrap(), &mut solution)
            .unwrap();
        let site = |x: u16, y: u16| u32::from(y) * domain.rect().width() as u32 + u32::from(x);
        counts[solution
            .points()
            .iter()
            .map(|p| state(p.class) * base.pow(site(p.x, p.y)))
            .sum::<usize>()] += 1;
    }
    counts
}

fn enumerate(domain: Domain, interaction: Interaction, activities: &[f64]) -> Vec<f64> {
    let law = Ensemble::uniform(domain, interaction, SCALE, activities).unwrap();
    let (base, sites) = (activities.len() + 1, domain.rect().area() as u32);
    let states = |number: usize| {
        (0..sites).map(|site| (number / base.pow(site) % base) as u8).collect::<Vec<_>>()
    };
    let weights: Vec<f64> =
        (0..base.pow(sites)).map(|n| (-law.hamiltonian(&states(n)).unwrap()).exp()).collect();
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

/// The torus is narrower than the stencil, so this covers periodic images too.
#[test]
fn deep_samples_follow_the_exact_law_and_not_a_wrong_one() {
    let counts = census(torus(3, 3), interaction(1.0, 1, 1.0), &[0.6], 2, |_| 1);
    let fit = |repulsion| {
        p_value(&counts, &enumerate(torus(3, 3), interaction(repulsion, 1, 1.0), &[0.6]))
    };
    assert!(fit(1.0) > SIGNIFICANCE, "{}", fit(1.0));
    assert!(fit(1.15) < SIGNIFICANCE, "{}", fit(1.15));
}

#[test]
fn potts_samples_follow_the_exact_law_and_not_a_wrong_one() {
    let counts = census(torus(3, 2), interaction(1.0, 2, 0.4), &[0.5, -0.2], 3, |class| {
        usize::from(class) + 1
    });
    let fit = |coupling| {
        p_value(&counts, &enumerate(torus(3, 2), interaction(1.0, 2, coupling), &[0.5, -0.2]))
    };
    assert!(fit(0.4) > SIGNIFICANCE, "{}", fit(0.4));
    assert!(fit(0.55) < SIGNIFICANCE, "{}", fit(0.55));
}

/// Through the softmax: one class that can appear, or fully coupled classes with the activity split.
#[test]
fn the_softmax_with_one_class_is_the_binary_law() {
    let binary = enumerate(torus(3, 2), interaction(1.0, 1, 1.0), &[0.6]);
    let split = 0.6 - 2f64.ln();
    for (coupling, activities) in [(0.3, [0.6, -100.0]), (1.0, [split, split])] {
        let counts = census(torus(3, 2), interaction(1.0, 2, coupling), &activities, 2, |_| 1);
        assert!(p_value(&counts, &binary) > SIGNIFICANCE);
    }
}

#[test]
fn without_repulsion_sites_are_independent_with_the_sigmoid_of_the_activity() {
    let chain =
        Chain::new(Rule::new(interaction(0.0, 1, 1.0), Scales::uniform(6.0).unwrap()).unwrap());
    let solution =
        solve(&Cpu::new(), &chain, torus(1000, 1000), &Fields::uniform(&[-1.2], &[0.9]).unwrap());
    let mut squares = vec![0; 500 * 500];
    for point in solution.points() {
        squares[usize::from(point.y / 2) * 500 + usize::from(point.x / 2)] |=
            1 << (point.y % 2 * 2 + point.x % 2);
    }
    let mut counts = [0; 16];
    squares.iter().for_each(|&pattern: &usize| counts[pattern] += 1);
    let fit = |activity: f64| {
        let p = 1.0 / (1.0 + (-activity).exp());
        let chance = |pattern: u32| {
            p.powi(pattern.count_ones() as i32) * (1.0 - p).powi(4 - pattern.count_ones() as i32)
        };
        p_value(&counts, &(0..16).map(chance).collect::<Vec<_>>())
    };
    assert!(fit(-1.2) > SIGNIFICANCE);
    assert!(fit(-1.18) < SIGNIFICANCE);
}

#[test]
fn one_hard_core_pass_from_an_empty_start_is_dart_throwing() {
    let (rect, radius) = (Rect::new(-40, 9, 121, 90), 4.5);
    let hard =
        interaction(f64::INFINITY, 1, 1.0).with_truncation(Truncation::Radius(radius)).unwrap();
    let chain =
        Chain::new(Rule::new(hard, Scales::uniform(1.0).unwrap()).unwrap()).with_depth(1).unwrap();
    // With α = 0 the sites whose coin is in the lower half propose; with α = 50 all do.
    for (activity, proposing) in [(0.0, 1 << 15), (50.0, 1 << 16)] {
        let (ranks, coins) =
            (chain.random(Stream::Rank), chain.random(Stream::Coin { layer: 0, slot: 0 }));
        let mut darts: Vec<_> =
            rect.sites().filter(|&(x, y)| u32::from(coins.at(x, y)) < proposing).collect();
        darts.sort_by_key(|&(x, y)| (ranks.at(x, y), y, x));
        let mut kept: Vec<(i64, i64)> = Vec::new();
        for (x, y) in darts {
            if kept
                .iter()
                .all(|&(row, column)| ((column - x) as f64).hypot((row - y) as f64) > radius)
            {
                kept.push((y, x));
            }
        }
        kept.sort_unstable();

        let fields = Fields::uniform(&[activity], &[0.0]).unwrap();
        let solution =
            solve(&Cpu::new(), &chain, Domain::new(rect, Boundary::Vacuum).unwrap(), &fields);
        let sites = solution
            .points()
            .iter()
            .map(|p| (rect.top + i64::from(p.y), rect.left + i64::from(p.x)));
        assert_eq!(sites.collect::<Vec<_>>(), kept);
        assert!(kept.len() > 300);
    }
}
