//! Two tuned dart throwers, the yardsticks of speed. Both keep their points in memory.

use std::f32::consts::{SQRT_2, TAU};

/// The side of the square, in least distances. It takes 100,000 to 140,000 points.
pub(crate) const SIDE: f32 = 400.0;

/// Cells are so small that none holds two points. Two rings of empty cells surround the square.
const STRIDE: usize = (SIDE * SQRT_2) as usize + 5;

/// The coordinate of an empty cell, far from every point.
const NOWHERE: f32 = -8.0;

/// The points so far, by cell, and those that may still have room beside them.
struct Board {
    xs: Vec<f32>,
    ys: Vec<f32>,
    open: Vec<[f32; 2]>,
    state: u64,
}

impl Board {
    fn new(seed: u64) -> Self {
        let empty = || vec![NOWHERE; STRIDE * STRIDE];
        let mut board = Self { xs: empty(), ys: empty(), open: Vec::new(), state: 2 * seed + 1 };
        board.throw([SIDE / 2.0; 2]);
        board
    }

    /// From 0 to 1, by a multiplicative congruential generator.
    #[inline(always)]
    fn random(&mut self) -> f32 {
        self.state = self.state.wrapping_mul(0xf135_7aea_2e62_a9c5);
        (self.state >> 40) as u32 as f32 / (1 << 24) as f32
    }

    /// Whether the dart stuck.
    #[inline(always)]
    fn throw(&mut self, [x, y]: [f32; 2]) -> bool {
        if !((0.0..SIDE).contains(&x) && (0.0..SIDE).contains(&y)) {
            return false;
        }
        let corner = (y * SQRT_2) as u32 as usize * STRIDE + (x * SQRT_2) as u32 as usize;
        let own = corner + 2 * STRIDE + 2;
        let is_crowded = |row: usize| {
            let first = corner + row * STRIDE;
            let cells = self.xs[first..first + 5].iter().zip(&self.ys[first..first + 5]);
            cells.fold(false, |any, (a, b)| any | ((a - x) * (a - x) + (b - y) * (b - y) < 1.0))
        };
        if self.xs[own] != NOWHERE || (0..5).any(is_crowded) {
            return false;
        }
        (self.xs[own], self.ys[own]) = (x, y);
        self.open.push([x, y]);
        true
    }

    fn points(&self) -> Vec<[f32; 2]> {
        self.xs
            .iter()
            .zip(&self.ys)
            .filter(|(x, _)| **x != NOWHERE)
            .map(|(&x, &y)| [x, y])
            .collect()
    }
}

/// Bridson's algorithm: up to 30 darts between one and two distances from a random open point.
pub(crate) fn bridson(seed: u64) -> Vec<[f32; 2]> {
    let mut board = Board::new(seed);
    while let Some(last) = board.open.len().checked_sub(1) {
        let index = last.min((board.random() * (last + 1) as f32) as usize);
        let ([x, y], mut darts) = (board.open[index], 0);
        while darts < 30 {
            let [dx, dy] = [board.random(), board.random()].map(|unit| 4.0 * unit - 2.0);
            if (1.0..=4.0).contains(&(dx * dx + dy * dy)) {
                if board.throw([x + dx, y + dy]) {
                    break;
                }
                darts += 1;
            }
        }
        if darts == 30 {
            board.open.swap_remove(index);
        }
    }
    board.points()
}

/// Twelve darts in even steps around each point, just beyond the distance.
pub(crate) fn ring(seed: u64) -> Vec<[f32; 2]> {
    let (mut board, (sine, cosine)) = (Board::new(seed), (TAU / 12.0).sin_cos());
    while let Some([x, y]) = board.open.pop() {
        let (dy, dx) = (TAU * board.random()).sin_cos();
        let mut arm = [1.001 * dx, 1.001 * dy];
        for _ in 0..12 {
            board.throw([x + arm[0], y + arm[1]]);
            arm = [cosine * arm[0] - sine * arm[1], sine * arm[0] + cosine * arm[1]];
        }
    }
    board.points()
}
