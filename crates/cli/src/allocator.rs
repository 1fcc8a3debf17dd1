//! Tells glibc which freed buffers to give back to the kernel. Other allocators are left alone.

use std::ffi::OsString;

use bluegibbs::Run;

/// For work that soon needs as much again.
const KEEPING: [i32; 2] = [16 << 20, 64 << 20];

/// Has large buffers given back. Left alone glibc raises this limit as it goes, and the holes in its
/// heap make a long run grow by a third. A run under a budget gives back more.
pub(crate) fn tune(words: &[OsString]) {
    set(match words.get(1).and_then(|word| word.to_str()) {
        _ if words.iter().any(|word| word.as_encoded_bytes().starts_with(b"--memory")) => {
            [128 << 10, 1 << 20]
        }
        Some("scatter" | "thin") => KEEPING,
        _ => [512 << 10, 4 << 20],
    });
}

/// Lets each stage of a short run have the memory of the one before.
pub(crate) fn suit(run: Run) -> Run {
    if run.is_one_small_tile() {
        set(KEEPING);
    }
    run
}

/// Sets the size from which a buffer is mapped alone, and the free top of the heap that is given back.
#[allow(unsafe_code, unused_variables)]
fn set([mapped, trimmed]: [i32; 2]) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the calls only set numbers in the allocator, under its lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, mapped);
        libc::mallopt(libc::M_TRIM_THRESHOLD, trimmed);
    }
}
