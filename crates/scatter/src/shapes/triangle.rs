//! One triangle in space.

use crate::vector::{cross, dot, length, minus, moved, square};

#[derive(Clone, Copy)]
pub(super) struct Triangle(pub(super) [[f64; 3]; 3]);

impl Triangle {
    /// The edges from the first corner.
    fn edges(&self) -> [[f64; 3]; 2] {
        [minus(self.0[1], self.0[0]), minus(self.0[2], self.0[0])]
    }

    /// The normal of a triangle that runs anticlockwise, twice as long as the area is large.
    pub(super) fn normal(&self) -> [f64; 3] {
        let [b, c] = self.edges();
        cross(b, c)
    }

    pub(super) fn area(&self) -> f64 {
        0.5 * length(self.normal())
    }

    /// The weights of the second and third corners at the foot of `at` in the triangle's plane.
    pub(super) fn weights(&self, at: [f64; 3]) -> [f64; 2] {
        let ([b, c], way, normal) = (self.edges(), minus(at, self.0[0]), self.normal());
        let (turned, scale) = (cross(normal, way), square(normal).recip());
        [dot(turned, c) * scale, -dot(turned, b) * scale]
    }

    /// The weights of all corners at a place on the triangle. Rounding makes none negative.
    pub(super) fn barycentric(&self, at: [f64; 3]) -> [f64; 3] {
        let [b, c] = self.weights(at);
        let b = b.clamp(0.0, 1.0);
        let c = c.clamp(0.0, 1.0 - b);
        [1.0 - b - c, b, c].map(|weight| weight + 0.0)
    }

    /// The foot of `at` in the plane, if that is on the triangle.
    pub(super) fn foot(&self, at: [f64; 3]) -> Option<[f64; 3]> {
        let ([b, c], [u, v]) = (self.edges(), self.weights(at));
        (u >= 0.0 && v >= 0.0 && u + v <= 1.0).then(|| moved(moved(self.0[0], b, u), c, v))
    }

    /// The nearest place to `at`, and the square of its distance.
    pub(super) fn nearest(&self, at: [f64; 3]) -> ([f64; 3], f64) {
        let measured = |place| (place, square(minus(place, at)));
        let on_edge = |from: usize| {
            let (start, way) = (self.0[from], minus(self.0[(from + 1) % 3], self.0[from]));
            measured(moved(start, way, (dot(minus(at, start), way) / square(way)).clamp(0.0, 1.0)))
        };
        let nearer = |a: ([f64; 3], f64), b: ([f64; 3], f64)| if b.1 < a.1 { b } else { a };
        self.foot(at).map_or_else(|| nearer(nearer(on_edge(0), on_edge(1)), on_edge(2)), measured)
    }

    /// How many times `way` leads from `from` to the triangle, if the line meets it.
    pub(super) fn crossing(&self, from: [f64; 3], way: [f64; 3]) -> Option<f64> {
        let [a, b, c] = self.0.map(|corner| minus(corner, from));
        // Neighbours compute opposite numbers for their shared edge, so no line slips between them.
        let sides = [cross(b, c), cross(c, a), cross(a, b)].map(|normal| dot(normal, way));
        let meets = sides.iter().all(|&side| side > 0.0) || sides.iter().all(|&side| side < 0.0);
        let depths = [a, b, c].map(|corner| dot(corner, way));
        meets.then(|| dot(sides, depths) / (dot(sides, [1.0; 3]) * square(way)))
    }
}
