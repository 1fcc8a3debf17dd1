//! The kernels' source and their committed PTX against the reference.

use bluegibbs_backend_cuda::Cuda;
use bluegibbs_dag::Backend;
use bluegibbs_tests::conformance;
use test_driver::{Alteration, Engine, Machine, Order};

use crate::cases;

const INTERPRETED_CASES: u64 = 60;

fn interpreted() -> Machine {
    Machine { engine: Engine::Interpreter, ..Machine::default() }
}

#[test]
fn the_source_conforms_in_any_order_of_blocks_and_threads() {
    for order in [Order::Forward, Order::Backward, Order::Shuffled] {
        let driver = Machine { order, ..Machine::default() }.install();
        assert!(conformance::check(&[&Cuda::new(0).unwrap()], 400..500, 53).unwrap() > 5_000);
        driver.assert_clean();
    }
}

#[test]
fn the_committed_ptx_conforms() {
    let driver = interpreted().install();
    // A new solver's arrays fit exactly, so that any access beyond them is a fault.
    let check = |case| conformance::check(&[&Cuda::new(0).unwrap()], case..case + 1, 36).unwrap();
    assert!((0..INTERPRETED_CASES).map(check).sum::<usize>() > 2_000);
    for scene in cases::extremes() {
        scene.check(&mut *Cuda::new(0).unwrap().solver().unwrap());
    }
    driver.assert_clean();
}

#[test]
fn an_altered_instruction_in_any_kernel_is_caught() {
    let alterations = [
        ("start", "xor.b32", "or.b32"),
        ("begin_layer", "ld.global.s16", "ld.global.u16"),
        ("iterate_binary", "min.u32", "max.u32"),
        ("iterate_classes", "ld.global.s16", "ld.global.s8"),
        ("end_layer", "xor.b64", "or.b64"),
        ("collect", "brev.b32", "mov.b32"),
    ];
    for (kernel, from, to) in alterations {
        let alteration = Some(Alteration { kernel, from, to });
        let _driver = Machine { alteration, ..interpreted() }.install();
        // These cases pass unaltered, in `the_committed_ptx_conforms`.
        let outcome = conformance::check(&[&Cuda::new(0).unwrap()], 0..INTERPRETED_CASES, 36);
        assert!(outcome.is_err(), "{to} for {from} in {kernel} goes unnoticed");
    }
}
