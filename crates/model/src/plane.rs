//! Buffers with one value per site.

/// Makes `plane` hold `len` copies of `value`. Planes dominate the memory in use, so one that must
/// grow is freed first and gets none of the slack of amortised growth.
#[doc(hidden)]
pub fn refill<T: Clone>(plane: &mut Vec<T>, len: usize, value: T) {
    if plane.capacity() < len {
        *plane = Vec::new();
        plane.reserve_exact(len);
    }
    plane.clear();
    plane.resize(len, value);
}
