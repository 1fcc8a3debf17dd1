//! Shapes to test on.

use bluegibbs_scatter::{Cuboid, Lumps, Mesh, Place, Shape};

pub(crate) type Soup = (Vec<[f64; 3]>, Vec<[u32; 3]>);

/// The unit cube, in twelve faces.
pub(crate) fn cube() -> Soup {
    let vertices = (0..8).map(|corner| [1, 2, 4].map(|bit| f64::from(corner & bit != 0)));
    let quads =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    (
        vertices.collect(),
        quads.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect(),
    )
}

/// The unit sphere, by latitude and longitude, with slivers and empty faces at the poles.
pub(crate) fn sphere(rings: u32) -> Soup {
    let (across, step) = (2 * rings, std::f64::consts::PI / f64::from(rings));
    let (mut vertices, mut faces) = (Vec::new(), Vec::new());
    for (ring, turn) in (0..=rings).flat_map(|ring| (0..across).map(move |turn| (ring, turn))) {
        let (down, round) = (f64::from(ring) * step, f64::from(turn) * step);
        let radius = if ring == rings { 0.0 } else { libm::sin(down) };
        vertices.push([radius * libm::cos(round), radius * libm::sin(round), libm::cos(down)]);
        let [a, b] = [turn, (turn + 1) % across].map(|turn| ring * across + turn);
        if ring < rings {
            faces.extend([[a, a + across, b], [b, a + across, b + across]]);
        }
    }
    (vertices, faces)
}

pub(crate) fn mesh((vertices, faces): &Soup) -> Mesh {
    Mesh::new(vertices, faces).unwrap()
}

pub(crate) fn square(side: f64) -> Cuboid<2> {
    Cuboid::new([0.0; 2], [side; 2]).unwrap()
}

/// Rectangles, each a part.
pub(crate) struct Fields(pub(crate) Vec<Cuboid<2>>);

impl Fields {
    /// Unit squares, `across` in a row.
    pub(crate) fn grid(across: u32, down: u32) -> Self {
        let field =
            |at: u32| Cuboid::new([at % across, at / across].map(f64::from), [1.0; 2]).unwrap();
        Self((0..across * down).map(field).collect())
    }
}

impl Shape<2> for Fields {
    fn dimension(&self) -> usize {
        2
    }

    fn parts(&self) -> usize {
        self.0.len()
    }

    fn bounds(&self, part: usize) -> [[f64; 2]; 2] {
        self.0[part].bounds(0)
    }

    fn mass(&self, part: usize) -> f64 {
        self.0[part].mass(0)
    }

    fn cut(&self, part: usize, lumps: &mut Lumps<2>) {
        self.0[part].cut(0, lumps);
    }

    fn nearest(&self, part: usize, at: [f64; 2], piece: u32) -> Option<Place<2>> {
        self.0[part].nearest(0, at, piece)
    }
}

/// A straight line from the origin.
pub(crate) struct Line(pub(crate) [f64; 3]);

impl Shape<3> for Line {
    fn dimension(&self) -> usize {
        1
    }

    fn bounds(&self, _: usize) -> [[f64; 3]; 2] {
        [[0.0; 3], self.0]
    }

    fn mass(&self, _: usize) -> f64 {
        crate::measure::distance([0.0; 3], self.0)
    }

    fn cut(&self, _: usize, lumps: &mut Lumps<3>) {
        lumps.add_segment(self.bounds(0), 0);
    }

    fn nearest(&self, _: usize, at: [f64; 3], _: u32) -> Option<Place<3>> {
        let share = (0..3).map(|axis| at[axis] * self.0[axis]).sum::<f64>() / self.mass(0).powi(2);
        Some(Place::new(self.0.map(|x| x * share.clamp(0.0, 1.0))).along(self.0))
    }
}
