//! Times whole solves, copies included, on CUDA device 0 and on one CPU core.
//!
//! `cargo xtask verify-cuda --benchmark` runs it. The argument is the window's side.

#[path = "../tests/cases/mod.rs"]
#[expect(dead_code, reason = "the tests use the other scenes")]
mod cases;

use std::error::Error;
use std::time::Instant;

use bluegibbs_backend_cpu::Cpu;
use bluegibbs_backend_cuda::Cuda;
use bluegibbs_dag::{Backend, Resolution, Solution};
use bluegibbs_model::{Boundary, Interaction};
use cases::{Scene, solve, whole};

const REPEATS: usize = 5;

/// The solution, and the median of the seconds that it takes once the solver is warm.
fn time(backend: &dyn Backend, scene: &Scene) -> Result<(Solution, f64), Box<dyn Error>> {
    let (mut solver, problem) = (backend.solver()?, scene.problem());
    let mut solution = solve(&mut *solver, &problem);
    let mut seconds = [0.0; REPEATS];
    for taken in &mut seconds {
        let start = Instant::now();
        solver.solve(&problem, &mut solution)?;
        *taken = start.elapsed().as_secs_f64();
    }
    seconds.sort_by(f64::total_cmp);
    Ok((solution, seconds[REPEATS / 2]))
}

fn main() -> Result<(), Box<dyn Error>> {
    let side = std::env::args().nth(1).map_or(Ok(1280), |side| side.parse())?;
    let (cuda, window) = (Cuda::new(0)?, whole(Boundary::Plane, side, side));
    let classes = Interaction::default().with_classes(4, 0.3)?;
    let scenes = [
        ("uniform, exact", Scene::standard(window)),
        ("uniform, I = 20", Scene::standard(window).truncated(5, Resolution::Jacobi(20))),
        ("adaptive, exact", Scene::adaptive(30.0, window)),
        ("4 classes, exact", Scene::uniform(classes, 6.0, 5.9, window)),
    ];
    println!("{side}x{side} sites on {}, and on one core of {}", cuda.name(), Cpu::new().name());
    println!("{:<18}{:>10}{:>12}{:>12}", "problem", "points", "CUDA ms", "CPU ms");
    for (name, scene) in scenes {
        let ((solution, device), (expected, host)) =
            (time(&cuda, &scene)?, time(&Cpu::new(), &scene)?);
        assert!(solution == expected, "{name}: the device differs from the CPU");
        let points = solution.points().len();
        println!("{name:<18}{points:>10}{:>12.2}{:>12.2}", device * 1e3, host * 1e3);
    }
    Ok(())
}
