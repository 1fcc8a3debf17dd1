//! The backend on whichever driver the system loads: a GPU's, or the test driver.

mod cases;

use bluegibbs_backend_cpu::Cpu;
use bluegibbs_backend_cuda::Cuda;
use bluegibbs_dag::{Backend, Problem, Resolution};
use bluegibbs_model::{Boundary, Domain, Fields, Interaction, Rect};
use bluegibbs_tests::conformance;
use cases::{Scene, solve, whole};

fn cuda() -> Cuda {
    Cuda::new(0).unwrap()
}

#[test]
fn the_conformance_suite_passes() {
    assert!(conformance::check(&[&cuda()], 0..250, 75).unwrap() > 30_000);
}

#[test]
fn the_ends_of_every_range_equal_the_cpu() {
    let mut solver = cuda().solver().unwrap();
    cases::extremes().iter().for_each(|scene| scene.check(&mut *solver));
}

/// Most blocks sleep in late iterations.
#[test]
fn large_windows_equal_the_cpu() {
    let mut solver = cuda().solver().unwrap();
    let torus = Domain::new(Rect::new(-301, -77, 401, 333), Boundary::Periodic).unwrap();
    Scene::standard(torus.whole().unwrap()).check(&mut *solver);
    Scene::standard(torus.window(Rect::new(-20, 100, 300, 300)).unwrap()).check(&mut *solver);
    for boundary in [Boundary::Periodic, Boundary::Bath] {
        Scene::adaptive(30.0, whole(boundary, 230, 101)).check(&mut *solver);
    }
}

/// Two neighbours have the same rank, and only the one that is swept first can become a point.
#[test]
fn a_layer_may_take_several_batches_of_iterations() {
    let soft = Interaction::default().with_hardness(2.0).unwrap().with_repulsion(10.0).unwrap();
    let scene = |resolution| {
        Scene::uniform(soft, 8.0, 60.0, whole(Boundary::Periodic, 56, 40)).truncated(1, resolution)
    };
    let on_cpu =
        |cap| solve(&mut *Cpu::new().solver().unwrap(), &scene(Resolution::Jacobi(cap)).problem());
    assert!(on_cpu(21) != on_cpu(22), "the scene settles too soon for this test");
    let mut solver = cuda().solver().unwrap();
    for resolution in [20, 21, 10_000].map(Resolution::Jacobi) {
        scene(resolution).check(&mut *solver);
    }
    scene(Resolution::Exact).check(&mut *solver);
}

#[test]
fn a_solver_forgets_the_last_problems_bins() {
    let (mut solver, scene) =
        (cuda().solver().unwrap(), Scene::standard(whole(Boundary::Plane, 50, 40)));
    let with_bins = solve(&mut *solver, &scene.problem());
    let fields = Fields::uniform(&[5.9], &[0.015]).unwrap();
    let without = solve(&mut *solver, &Problem::new(&scene.chain, scene.window, &fields).unwrap());
    assert_eq!((without.points(), without.digests()), (with_bins.points(), &[][..]));
}

#[test]
fn solvers_run_side_by_side() {
    let cuda = cuda();
    std::thread::scope(|scope| {
        for first in [1000, 1020, 1040] {
            let cuda = &cuda;
            scope.spawn(move || conformance::check(&[cuda], first..first + 20, 40).unwrap());
        }
    });
}
