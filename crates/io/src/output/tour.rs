//! Orders dots for short pen travel: along a Hilbert curve, then untangled by 2-opt moves.

use super::{Canvas, Dot, Encoder, Result, line};

/// The most dots that one move reverses.
const REACH: usize = 48;
const ROUNDS: usize = 3;
const CURVE_BITS: u32 = 24;

/// Holds every dot, and hands them on class by class, each in the order of a short path.
pub(super) struct Tour {
    inner: Box<dyn Encoder>,
    canvas: Canvas,
    classes: Vec<Vec<Dot>>,
    /// The path will be drawn, so it may not cross itself.
    is_line: bool,
}

impl Tour {
    pub(super) fn new(inner: Box<dyn Encoder>, canvas: &Canvas, is_line: bool) -> Self {
        Self { inner, canvas: canvas.clone(), classes: vec![Vec::new(); canvas.classes], is_line }
    }
}

impl Encoder for Tour {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        dots.iter().for_each(|dot| self.classes[usize::from(dot.class)].push(*dot));
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        for mut dots in self.classes {
            dots.sort_by_cached_key(|dot| curve_position(&self.canvas, dot));
            (0..ROUNDS).for_each(|_| untangle(&mut dots));
            if self.is_line {
                line::draw(&mut dots);
            }
            self.inner.write(&dots)?;
        }
        self.inner.finish()
    }
}

/// The canvas is cut along its length into near-squares. Each has a Hilbert curve, which ends
/// where the next begins.
fn curve_position(canvas: &Canvas, dot: &Dot) -> (u32, u64) {
    let (x, y) = ((dot.x - canvas.x) / canvas.width, (dot.y - canvas.y) / canvas.height);
    let aspect = canvas.width / canvas.height;
    let (along, across, aspect) = if aspect >= 1.0 { (x, y, aspect) } else { (y, x, 1.0 / aspect) };
    let along = along * libm::round(aspect);
    let square = along as u32;
    let last = (1 << CURVE_BITS) - 1;
    let cell = |share: f64| ((share * f64::from(last)) as u32).min(last);
    let (mut u, mut v) = (cell(along - f64::from(square)), cell(across));
    let mut position = 0;
    for bit in (0..CURVE_BITS).rev() {
        let (far, high) = (u >> bit & 1, v >> bit & 1);
        position = position << 2 | u64::from((3 * far) ^ high);
        if high == 0 {
            (u, v) = if far == 1 { (!v, !u) } else { (v, u) };
        }
    }
    (square, position)
}

fn square_distance(a: &Dot, b: &Dot) -> f64 {
    (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y)
}

/// Reverses each short stretch of the path whose reversal shortens it.
fn untangle(dots: &mut [Dot]) {
    for first in 1..dots.len() {
        for last in first + 1..(first + REACH).min(dots.len() - 1) {
            let [a, b, c, d] = [first - 1, first, last, last + 1].map(|index| &dots[index]);
            let old = [square_distance(a, b), square_distance(c, d)];
            let new = [square_distance(a, c), square_distance(b, d)];
            let promising = new[0] < old[0] || new[1] < old[1];
            if promising && new[0].sqrt() + new[1].sqrt() < old[0].sqrt() + old[1].sqrt() {
                dots[first..=last].reverse();
            }
        }
    }
}
