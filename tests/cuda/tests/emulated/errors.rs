//! What a user is told when the machine will not do.

use bluegibbs_backend_cuda::{Cuda, Error};
use bluegibbs_dag::{Backend, Solution, Solver};
use bluegibbs_model::Boundary;
use test_driver::{Alteration, Engine, Machine};

use crate::cases::{Scene, whole};

fn refusal(machine: Machine, ordinal: u32) -> String {
    let _driver = machine.install();
    Cuda::new(ordinal).unwrap_err().to_string()
}

fn failure(solver: &mut dyn Solver, side: usize) -> Error {
    let scene = Scene::standard(whole(Boundary::Plane, side, side));
    match solver.solve(&scene.problem(), &mut Solution::default()) {
        Err(bluegibbs_dag::Error::Device(error)) => *error.downcast().unwrap(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn an_unfit_machine_is_named() {
    let fit = Machine::default();
    assert!(refusal(Machine { devices: 0, ..fit }, 0).starts_with("no CUDA device was found"));
    assert!(refusal(Machine { devices: 2, ..fit }, 2).contains("device 2: the driver sees 2"));
    assert!(refusal(fit, u32::MAX).contains("device 4294967295: the driver sees 1"));
    assert!(refusal(Machine { busy: true, devices: 2, ..fit }, 1).contains("device 1 is busy"));
    let old_driver = refusal(Machine { version: 11_070, ..fit }, 0);
    assert!(old_driver.contains("CUDA 11.7, and the kernels need 11.8: update the driver"));
    let old_device = refusal(Machine { capability: (5, 0), ..fit }, 0);
    assert!(old_device.contains("compute capability 5.0, and the kernels need 5.2"));
}

#[test]
fn devices_are_counted() {
    let _driver = Machine { devices: 3, ..Machine::default() }.install();
    assert_eq!(Cuda::devices(), Ok(3));
}

#[test]
fn a_solver_that_ran_out_of_memory_still_solves_what_fits() {
    let _driver = Machine { memory: 1 << 20, ..Machine::default() }.install();
    let mut solver = Cuda::new(0).unwrap().solver().unwrap();
    let small = Scene::standard(whole(Boundary::Plane, 40, 40));
    small.check(&mut *solver);
    let error = failure(&mut *solver, 1000);
    assert!(matches!(error, Error::OutOfMemory { .. }), "{error}");
    assert!(error.to_string().contains("smaller tile"));
    small.check(&mut *solver);
}

#[test]
fn a_fault_in_a_kernel_is_an_error() {
    let alteration = Some(Alteration { kernel: "start", from: "st.global.u8", to: "st.shared.u8" });
    let driver =
        Machine { engine: Engine::Interpreter, alteration, ..Machine::default() }.install();
    let error = failure(&mut *Cuda::new(0).unwrap().solver().unwrap(), 8);
    assert!(error.to_string().ends_with("running the kernels: LaunchFailed"), "{error}");
    assert!(driver.take_log().refusals[0].contains("`start`: an address out of range"));
}
