//! What a solve costs in memory, copies and blocks, and from which threads it works.

use std::thread;

use bluegibbs_backend_cuda::Cuda;
use bluegibbs_dag::{Backend, Resolution};
use bluegibbs_model::Boundary;
use test_driver::Machine;

use crate::cases::{Scene, solve, whole};

const MIB: f64 = 1024.0 * 1024.0;

/// The sizes in docs/cuda.md. Neither the depth nor the iterations change them.
#[test]
fn a_window_of_1280_sites_a_side_takes_less_memory_than_in_the_paper() {
    let window = whole(Boundary::Plane, 1280, 1280);
    for (scene, documented) in
        [(Scene::standard(window), 19.4), (Scene::adaptive(30.0, window), 30.7)]
    {
        let driver = Machine { memory: (50.7 * MIB) as usize, ..Machine::default() }.install();
        let scene = scene.truncated(1, Resolution::Jacobi(1));
        scene.check(&mut *Cuda::new(0).unwrap().solver().unwrap());
        let peak = driver.take_log().peak_bytes as f64 / MIB;
        assert!((peak - documented).abs() < 0.1, "{peak} MiB");
    }
}

#[test]
fn a_second_tile_reuses_the_arrays_and_copies_back_little() {
    let driver = Machine::default().install();
    let mut solver = Cuda::new(0).unwrap().solver().unwrap();
    let scene = Scene::standard(whole(Boundary::Plane, 256, 256));
    solve(&mut *solver, &scene.problem());
    driver.take_log();
    let solution = solve(&mut *solver, &scene.problem());
    let (log, depth) = (driver.take_log(), scene.chain.depth() as usize);

    assert_eq!(log.allocations, 0);
    // The starting density and the bins; the tables stay.
    assert_eq!(log.uploaded, 4 + 2 * (256 + 256));
    // One look at each layer, then the number of points, the rows, the points and the digests.
    assert_eq!(log.downloads, depth + 4);
    let results = 4 * solution.points().len() + 8 * solution.digests().len();
    assert_eq!(log.downloaded, 4 * depth + 4 + 8 * 256 + results);
    assert_eq!(log.launches, 2 + 22 * depth);
    assert!(log.idle_blocks > log.busy_blocks, "{log:?}");
}

#[test]
fn everything_may_happen_on_a_thread_of_its_own() {
    fn elsewhere<T: Send>(work: impl FnOnce() -> T + Send) -> T {
        thread::scope(|scope| scope.spawn(work).join().unwrap())
    }
    let driver = Machine::default().install();
    let cuda = elsewhere(|| Cuda::new(0).unwrap());
    let mut solver = elsewhere(|| cuda.solver().unwrap());
    elsewhere(|| drop(cuda));
    elsewhere(|| Scene::standard(whole(Boundary::Bath, 40, 40)).check(&mut *solver));
    elsewhere(|| drop(solver));
    let unused = Cuda::new(0).unwrap();
    elsewhere(|| drop(unused));
    driver.assert_clean();
}

#[test]
fn one_thread_may_alternate_between_devices() {
    let driver = Machine { devices: 2, ..Machine::default() }.install();
    let mut solvers = [0, 1].map(|ordinal| Cuda::new(ordinal).unwrap().solver().unwrap());
    let scene = Scene::standard(whole(Boundary::Vacuum, 40, 40));
    for turn in 0..4 {
        scene.check(&mut *solvers[turn % 2]);
    }
    drop(solvers);
    driver.assert_clean();
}
