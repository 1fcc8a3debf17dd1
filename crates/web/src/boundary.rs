//! The module's imports and exports. Rust owns every buffer, and JavaScript only copies.

#![allow(unsafe_code, reason = "naming imports and exports is unsafe; no pointer is followed here")]

use std::cell::RefCell;

use bluegibbs::{Execution, Stage};

thread_local! {
    /// The arguments of the next call, or else the results of the last.
    static PARTS: RefCell<Vec<Vec<u8>>> = RefCell::default();
}

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn progress(stage: u32, done: f64);
    safe fn is_cancelled() -> u32;
}

/// Has the host follow and cancel a run.
pub(crate) fn watched(execution: Execution) -> Execution {
    execution.on_progress(tell).cancel_when(|| is_cancelled() != 0)
}

/// Tells the host how much is done, and asks whether to go on.
#[cfg(not(feature = "shapes"))]
pub(crate) fn goes_on(stage: Stage, done: f64) -> bool {
    tell(stage, done);
    is_cancelled() == 0
}

fn tell(stage: Stage, done: f64) {
    let number = match stage {
        Stage::Reading => 0,
        Stage::Calibrating => 1,
        Stage::Ranking => 3,
        _ => 2,
    };
    progress(number, done);
}

/// Adds an argument of `length` bytes, and returns where to write them.
#[unsafe(no_mangle)]
extern "C" fn add_part(length: usize) -> *mut u8 {
    PARTS.with_borrow_mut(|parts| parts.push_mut(vec![0; length]).as_mut_ptr())
}

/// Replaces the request and its images by the results, and returns how many there are.
#[unsafe(no_mangle)]
extern "C" fn call() -> usize {
    let mut arguments = PARTS.take().into_iter();
    let [request, image, mask] = [(); 3].map(|()| arguments.next().unwrap_or_default());
    PARTS.set(crate::reply::answer(&request, [image, mask]));
    PARTS.with_borrow(Vec::len)
}

#[unsafe(no_mangle)]
extern "C" fn part_start(index: usize) -> *const u8 {
    PARTS.with_borrow(|parts| parts[index].as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn part_length(index: usize) -> usize {
    PARTS.with_borrow(|parts| parts[index].len())
}

#[unsafe(no_mangle)]
extern "C" fn free_parts() {
    PARTS.take();
}
