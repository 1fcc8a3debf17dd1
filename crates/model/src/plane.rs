//! Large working buffers.

/// Makes `plane` hold `len` copies of `value`. Planes dominate the memory in use, so one that must
/// grow is freed first and gets none of the slack of amortised growth.
#[doc(hidden)]
pub fn refill<T: Clone>(plane: &mut Vec<T>, len: usize, value: T) {
    make_room(plane, len);
    plane.resize(len, value);
}

/// Empties `plane` in the same way, for `len` values that will soon be written.
#[doc(hidden)]
pub fn make_room<T>(plane: &mut Vec<T>, len: usize) {
    plane.clear();
    if plane.capacity() < len {
        *plane = Vec::new();
        plane.reserve_exact(len);
        #[cfg(target_os = "linux")]
        fault_in(&mut plane.spare_capacity_mut()[..len]);
    }
}

/// Lets later buffers take the memory of earlier ones. glibc hands every large buffer back to the
/// kernel until it has seen one of that size freed, so this frees one of `bytes`, untouched.
#[doc(hidden)]
pub fn reuse_freed_memory(bytes: usize) {
    if cfg!(all(target_os = "linux", target_env = "gnu")) {
        drop(std::hint::black_box(Vec::<u8>::with_capacity(bytes.min(16 << 20))));
    }
}

/// Asks for fresh memory all at once, since a fault for each page would take a quarter of a short
/// run. A kernel that cannot do so faults as usual. Huge pages are no help where a virtual machine
/// has handed them back to its host.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn fault_in<T>(memory: &mut [std::mem::MaybeUninit<T>]) {
    /// A multiple of any size of page.
    const PAGES: usize = 64 << 10;
    let std::ops::Range { start, end } = memory.as_mut_ptr_range();
    let (first, end) = (start.addr().next_multiple_of(PAGES), end.addr() / PAGES * PAGES);
    if first < end {
        // SAFETY: the pages lie within `memory`, and the advice does not change what they hold.
        unsafe {
            libc::madvise(start.with_addr(first).cast(), end - first, libc::MADV_POPULATE_WRITE)
        };
    }
}
