//! Which dots are neighbours, by their Delaunay triangulation.

use delaunator::{Point, next_halfedge, triangulate};

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub ends: [u32; 2],
    pub length: f32,
}

pub(super) struct Graph {
    pub points: Vec<[f64; 2]>,
    /// The shortest first. They connect all points.
    pub links: Vec<Link>,
    /// Whether no two links cross, as holds unless points coincide.
    pub is_planar: bool,
}

pub(super) fn distance([x, y]: [f64; 2], [u, v]: [f64; 2]) -> f64 {
    ((x - u) * (x - u) + (y - v) * (y - v)).sqrt()
}

impl Graph {
    pub(super) fn new(points: Vec<[f64; 2]>) -> Self {
        let mesh = triangulate(&Vec::from_iter(points.iter().map(|&[x, y]| Point { x, y })));
        let link = |ends: [usize; 2]| Link {
            ends: ends.map(|dot| dot as u32),
            length: distance(points[ends[0]], points[ends[1]]) as f32,
        };
        let ends = |side: usize| [mesh.triangles[side], mesh.triangles[next_halfedge(side)]];
        let mut links = Vec::with_capacity(3 * points.len());
        let sides = mesh.halfedges.iter().enumerate().filter(|&(side, &twin)| side < twin);
        links.extend(sides.map(|(side, _)| link(ends(side))));
        if mesh.is_empty() {
            links.extend(mesh.hull.windows(2).map(|pair| link([pair[0], pair[1]])));
        }
        drop(mesh);
        // Of dots that coincide, the triangulation has only one.
        let mut is_linked = vec![false; points.len()];
        links.iter().flat_map(|link| link.ends).for_each(|dot| is_linked[dot as usize] = true);
        let left_out = (1..points.len()).filter(|&dot| !is_linked[dot - 1] || !is_linked[dot]);
        links.extend(left_out.map(|dot| link([dot - 1, dot])));
        let is_planar = !is_linked.contains(&false);
        links.sort_by_key(|link| link.length.to_bits());
        Self { points, links, is_planar }
    }

    /// Of a line through the points in this order.
    pub(super) fn length(&self, order: &[u32]) -> f64 {
        let point = |dot: u32| self.points[dot as usize];
        order.windows(2).map(|step| distance(point(step[0]), point(step[1]))).sum()
    }

    /// The links of the shortest tree through all points, the shortest first.
    pub(super) fn spanning_tree(&self) -> Vec<Link> {
        let mut groups = Groups::new(self.points.len());
        self.links.iter().copied().filter(|link| groups.join(link.ends)).collect()
    }
}

/// Disjoint sets of numbers.
pub(super) struct Groups(Vec<u32>);

impl Groups {
    pub(super) fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The least member of the group.
    pub(super) fn leader(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            let above = self.0[self.0[member as usize] as usize];
            self.0[member as usize] = above;
            member = above;
        }
        member
    }

    /// Says whether the two were apart.
    pub(super) fn join(&mut self, members: [u32; 2]) -> bool {
        let [one, other] = members.map(|member| self.leader(member));
        self.0[one.max(other) as usize] = one.min(other);
        one != other
    }
}

/// For each node, the edges that end there, in their given order.
pub(super) struct Incidence {
    starts: Vec<u32>,
    /// The node at the other end, and the number of the edge.
    entries: Vec<[u32; 2]>,
}

impl Incidence {
    pub(super) fn new(nodes: usize, edges: impl Iterator<Item = [u32; 2]> + Clone) -> Self {
        let mut starts = vec![0; nodes + 2];
        edges.clone().flatten().for_each(|node| starts[node as usize + 2] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut entries = vec![[0; 2]; starts[nodes + 1] as usize];
        for ([one, other], edge) in edges.zip(0..) {
            for (from, to) in [(one, other), (other, one)] {
                let next = &mut starts[from as usize + 1];
                entries[*next as usize] = [to, edge];
                *next += 1;
            }
        }
        Self { starts, entries }
    }

    /// Each neighbour of `node`, and the number of the edge to it.
    pub(super) fn of(&self, node: u32) -> &[[u32; 2]] {
        &self.entries[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}
