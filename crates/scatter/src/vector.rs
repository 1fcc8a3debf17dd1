//! Arithmetic on places, always in the same order.

use std::array::from_fn;

/// The least and the greatest corner of a box.
pub(crate) type Bounds<const D: usize> = [[f64; D]; 2];

pub(crate) fn minus<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    from_fn(|axis| a[axis] - b[axis])
}

/// `from + times * way`.
pub(crate) fn moved<const D: usize>(from: [f64; D], way: [f64; D], times: f64) -> [f64; D] {
    from_fn(|axis| from[axis] + times * way[axis])
}

pub(crate) fn scaled<const D: usize>(way: [f64; D], times: f64) -> [f64; D] {
    from_fn(|axis| times * way[axis])
}

pub(crate) fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (1..D).fold(a[0] * b[0], |sum, axis| sum + a[axis] * b[axis])
}

pub(crate) fn square<const D: usize>(way: [f64; D]) -> f64 {
    dot(way, way)
}

pub(crate) fn length<const D: usize>(way: [f64; D]) -> f64 {
    square(way).sqrt()
}

/// The direction of `way`, or zero if it has none.
pub(crate) fn unit<const D: usize>(way: [f64; D]) -> [f64; D] {
    let length = length(way);
    if length > 0.0 { scaled(way, length.recip()) } else { [0.0; D] }
}

pub(crate) fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The lesser of two numbers. Unlike `f64::min` it treats the two zeros alike on every target.
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// The box around nothing.
pub(crate) const fn nowhere<const D: usize>() -> Bounds<D> {
    [[f64::INFINITY; D], [f64::NEG_INFINITY; D]]
}

pub(crate) fn union<const D: usize>(a: Bounds<D>, b: Bounds<D>) -> Bounds<D> {
    [
        from_fn(|axis| lesser(a[0][axis], b[0][axis])),
        from_fn(|axis| greater(a[1][axis], b[1][axis])),
    ]
}

pub(crate) fn around<const D: usize>(places: impl IntoIterator<Item = [f64; D]>) -> Bounds<D> {
    places.into_iter().fold(nowhere(), |bounds, at| union(bounds, [at, at]))
}

pub(crate) fn longest_side<const D: usize>([low, high]: Bounds<D>) -> f64 {
    minus(high, low).into_iter().fold(0.0, greater)
}

/// `length` to the power of a dimension.
pub(crate) fn power(length: f64, dimension: usize) -> f64 {
    (1..dimension).fold(length, |product, _| product * length)
}

/// The side of a cube of this measure and dimension.
pub(crate) fn root(measure: f64, dimension: usize) -> f64 {
    match dimension {
        1 => measure,
        2 => measure.sqrt(),
        _ => libm::cbrt(measure),
    }
}

/// The number of a cell along the Z-order curve: the low bits of its coordinates, interleaved.
pub(crate) fn z_order<const D: usize>(cell: [u64; D]) -> u64 {
    const BY_TWO: [(u32, u64); 5] = [
        (16, 0x0000_ffff_0000_ffff),
        (8, 0x00ff_00ff_00ff_00ff),
        (4, 0x0f0f_0f0f_0f0f_0f0f),
        (2, 0x3333_3333_3333_3333),
        (1, 0x5555_5555_5555_5555),
    ];
    const BY_THREE: [(u32, u64); 5] = [
        (32, 0x001f_0000_0000_ffff),
        (16, 0x001f_0000_ff00_00ff),
        (8, 0x100f_00f0_0f00_f00f),
        (4, 0x10c3_0c30_c30c_30c3),
        (2, 0x1249_2492_4924_9249),
    ];
    let spread = |bits: u64| {
        let steps = if D == 2 { BY_TWO } else { BY_THREE };
        let low = bits & ((1 << (64 / D)) - 1);
        steps.into_iter().fold(low, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    (0..D).fold(0, |key, axis| key | spread(cell[axis]) << axis)
}
