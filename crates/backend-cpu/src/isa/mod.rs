//! The few operations that compilers do not vectorise by themselves, once per instruction set.
//!
//! Everything else is plain Rust on chunks of [`LANES`] sites. It is inlined into one function per
//! instruction set by [`dispatch`], and vectorised there.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

use bluegibbs_dag::random::RandomField;
use bluegibbs_model::Simd;
use bluegibbs_model::units::logistic;

/// Sites in a chunk. A row of the default stencil fits one or two.
pub(crate) const LANES: usize = 16;

/// Sites of a row in one batch of Philox blocks.
pub(crate) const BATCH: usize = 32;

/// An instruction set. The provided methods are the portable definitions.
pub(crate) trait Isa: Copy {
    /// Four rows of [`BATCH`] sites, from the blocks at `column` and after.
    #[inline(always)]
    fn philox(self, field: &RandomField, column: i64, row: i64) -> [[u16; BATCH]; 4] {
        let mut rows = [[0; BATCH]; 4];
        for lane in 0..BATCH / 2 {
            for (row, word) in rows.iter_mut().zip(field.block(column + lane as i64, row)) {
                (row[2 * lane], row[2 * lane + 1]) = (word as u16, (word >> 16) as u16);
            }
        }
        rows
    }

    /// The [`logistic`] noise of each coin.
    #[inline(always)]
    fn logistic(self, coins: &[u16; BATCH]) -> [i16; BATCH] {
        let mut noise = [0; BATCH];
        noise.iter_mut().zip(coins).for_each(|(noise, &coin)| *noise = logistic(coin));
        noise
    }

    /// `table[run + min(level, limit)]` for the first `len` lanes. Later lanes may be left at 0.
    #[inline(always)]
    fn weights(
        self,
        table: &[i16],
        runs: &[u32; LANES],
        (levels, limit): (&[u8; LANES], u8),
        len: usize,
    ) -> [i16; LANES] {
        let mut weights = [0; LANES];
        for ((weight, &run), &level) in weights.iter_mut().zip(runs).zip(levels).take(len) {
            *weight = table[run as usize + usize::from(level.min(limit))];
        }
        weights
    }

    /// A bit for each lane that is less than `bound`.
    #[inline(always)]
    fn below(self, values: &[i16; LANES], bound: i16) -> u16 {
        bits(lanes(|lane| values[lane] < bound))
    }

    /// Hints that `values[index]` will be needed.
    #[inline(always)]
    fn prefetch<T>(self, _values: &[T], _index: usize) {}

    /// Writes `first + lane` for each bit of `mask` to the front of `out`.
    #[inline(always)]
    fn expand(self, mut mask: u16, first: u32, out: &mut [u32; LANES]) {
        for slot in &mut out[..mask.count_ones() as usize] {
            *slot = first + mask.trailing_zeros();
            mask &= mask - 1;
        }
    }
}

/// Builds a chunk with a loop that inlines whole, which `array::from_fn` does not always do.
#[inline(always)]
pub(crate) fn lanes<T: Copy + Default>(mut value: impl FnMut(usize) -> T) -> [T; LANES] {
    let mut chunk = [T::default(); LANES];
    for (lane, slot) in chunk.iter_mut().enumerate() {
        *slot = value(lane);
    }
    chunk
}

/// Packs flags into bits.
#[inline(always)]
pub(crate) fn bits(flags: [bool; LANES]) -> u16 {
    // The multiplication moves the low bit of each byte into the top byte.
    let pack = |bytes: u64| (bytes.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u16;
    let bytes = u128::from_le_bytes(lanes(|lane| u8::from(flags[lane])));
    pack(bytes as u64) | pack((bytes >> 64) as u64) << 8
}

/// The chunk that starts at `start`.
#[inline(always)]
pub(crate) fn chunk<T>(values: &[T], start: usize) -> &[T; LANES] {
    values[start..start + LANES].try_into().expect("the slice has that length")
}

/// The chunk that starts at `start`, for writing.
#[inline(always)]
pub(crate) fn chunk_mut<T>(values: &mut [T], start: usize) -> &mut [T; LANES] {
    (&mut values[start..start + LANES]).try_into().expect("the slice has that length")
}

/// The chunk that starts at `start`, with defaults past the end of an unpadded plane.
#[inline(always)]
pub(crate) fn padded_chunk<T: Copy + Default>(values: &[T], start: usize) -> [T; LANES] {
    if start + LANES <= values.len() {
        return *chunk(values, start);
    }
    let mut padded = [T::default(); LANES];
    padded[..values.len() - start].copy_from_slice(&values[start..]);
    padded
}

#[derive(Clone, Copy)]
struct Portable;

impl Isa for Portable {}

/// Work that is generic over the instruction set.
pub(crate) trait Task {
    type Output;

    /// Must be `#[inline(always)]`, as must its callees, to be compiled for the set.
    fn run(self, isa: impl Isa) -> Self::Output;
}

/// Runs `task` with `simd`, or portably if the processor lacks that.
pub(crate) fn dispatch<T: Task>(simd: Simd, task: T) -> T::Output {
    #[cfg(target_arch = "x86_64")]
    let task = match x86::dispatch(simd, task) {
        Ok(output) => return output,
        Err(task) => task,
    };
    let _ = simd;
    task.run(Portable)
}
