//! Every CPU variant against the reference.

use bluegibbs_backend_cpu::Cpu;
use bluegibbs_dag::{Backend, Chain, Problem, Reference, Resolution, Solution};
use bluegibbs_model::{Boundary, Domain, Fields, Interaction, Rect, Rule, Scales};
use bluegibbs_tests::conformance::{self, Case, variants};

pub(crate) fn solve(
    backend: &dyn Backend,
    chain: &Chain,
    domain: Domain,
    fields: &Fields,
) -> Solution {
    let mut solution = Solution::default();
    let problem = Problem::new(chain, domain.whole().unwrap(), fields).unwrap();
    backend.solver().unwrap().solve(&problem, &mut solution).unwrap();
    solution
}

#[test]
fn every_instruction_set_and_width_equals_the_reference() {
    let variants = variants();
    let backends: Vec<&dyn Backend> = variants.iter().map(|cpu| cpu as &dyn Backend).collect();
    assert!(conformance::check(&backends, 0..700, 53).unwrap() > 50_000);
}

#[test]
fn dense_sweeps_equal_the_reference() {
    let variants = variants();
    let backends: Vec<&dyn Backend> = variants.iter().map(|cpu| cpu as &dyn Backend).collect();
    assert!(conformance::check_with(&backends, 0..150, Case::darts).unwrap() > 500_000);
}

#[test]
fn the_early_exit_changes_nothing() {
    let full = Reference::default().with_early_exit(false);
    assert!(conformance::check(&[&full], 1000..1060, 16).unwrap() > 100);
}

#[test]
fn a_stencil_too_wide_to_be_listed_equals_the_reference() {
    let chain =
        Chain::new(Rule::new(Interaction::default(), Scales::uniform(25.0).unwrap()).unwrap());
    let domain = Domain::new(Rect::new(-7, 3, 101, 83), Boundary::Periodic).unwrap();
    let fields = Fields::uniform(&[3.0], &[0.002]).unwrap();
    let expected = solve(&Reference::default(), &chain, domain, &fields);
    assert!(chain.rule().reach() > 32 && expected.points().len() > 3);
    for cpu in variants() {
        assert_eq!(solve(&cpu, &chain, domain, &fields), expected);
    }
}

/// Large enough for hundreds of neighbours to tie in rank, also across the torus's seam.
#[test]
fn a_large_window_equals_the_reference_and_jacobi_converges_to_it() {
    let chain =
        Chain::new(Rule::new(Interaction::default(), Scales::uniform(3.0).unwrap()).unwrap());
    let domain = Domain::new(Rect::new(-301, -77, 401, 333), Boundary::Periodic).unwrap();
    let fields = Fields::uniform(&[7.5], &[0.06]).unwrap();
    let expected = solve(&Reference::default(), &chain, domain, &fields);
    let capped = |cap| chain.clone().with_resolution(Resolution::Jacobi(cap)).unwrap();
    for cpu in variants() {
        assert_eq!(solve(&cpu, &chain, domain, &fields), expected);
    }
    assert_eq!(solve(&Cpu::new(), &capped(100), domain, &fields), expected);
    assert_ne!(solve(&Cpu::new(), &capped(3), domain, &fields), expected);
}
