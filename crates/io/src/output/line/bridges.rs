//! Chooses the gaps between pieces of ink that the line crosses only once.
//!
//! A line around the spanning tree crosses every gap twice. One more link closes a circuit, and a
//! line round that crosses its gaps once. So does the line between its own two ends.

use std::collections::HashSet;

use super::graph::{Graph, Groups, Incidence, Link};

/// A circuit may have this many pieces for each dot of a mean piece, so that time stays linear.
/// Fewer dots than the second number count as that many.
const PIECES_IN_CIRCUIT: usize = 16;
const FEW_DOTS: usize = 200_000;
const ROUNDS: usize = 3;

/// In an area of ink, a dot's third neighbour is less than this times as far as its second. Along
/// a thin line it is at least twice as far.
const SURROUNDED: f32 = 1.7;

/// Tells the links within an area of ink, where a way there and a way back both find dots.
fn inland(graph: &Graph) -> impl Fn(&Link) -> bool {
    let mut nearest = vec![[f32::INFINITY; 3]; graph.points.len()];
    for link in &graph.links {
        for dot in link.ends {
            let free = nearest[dot as usize].iter_mut().find(|length| length.is_infinite());
            free.into_iter().for_each(|length| *length = link.length);
        }
    }
    move |link| {
        let ends = link.ends.map(|dot| nearest[dot as usize]);
        ends.iter().all(|&[_, _, third]| link.length <= SURROUNDED * third)
            && ends.iter().any(|&[_, second, third]| link.length.max(third) < SURROUNDED * second)
    }
}

/// A tree that hangs from node 0.
struct Tree {
    /// Each node but the root, after its parent, with the number of the edge between them.
    descent: Vec<(usize, usize)>,
    parents: Vec<usize>,
    depths: Vec<u32>,
}

impl Tree {
    fn new(nodes: usize, edges: impl Iterator<Item = [u32; 2]> + Clone) -> Self {
        let incidence = Incidence::new(nodes, edges);
        let (mut parents, mut depths) = (vec![0; nodes], vec![0; nodes]);
        let (mut descent, mut waiting) = (Vec::with_capacity(nodes), vec![0]);
        while let Some(node) = waiting.pop() {
            for &[child, edge] in incidence.of(node as u32) {
                let child = child as usize;
                if child != parents[node] {
                    (parents[child], depths[child]) = (node, depths[node] + 1);
                    descent.push((child, edge as usize));
                    waiting.push(child);
                }
            }
        }
        Self { descent, parents, depths }
    }

    /// The lower node of each edge on the way between two nodes.
    fn way(&self, mut ends: [usize; 2]) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let lower = usize::from(self.depths[ends[1]] > self.depths[ends[0]]);
            let node = Some(ends[lower]).filter(|_| ends[0] != ends[1])?;
            ends[lower] = self.parents[node];
            Some(node)
        })
    }
}

/// The tree of the pieces of ink.
struct Pieces {
    tree: Tree,
    of_dot: Vec<usize>,
    /// A dot of each piece.
    dots: Vec<u32>,
    /// For the gap above each piece: its width while it is crossed twice, and else minus that.
    savings: Vec<f32>,
}

impl Pieces {
    fn new(graph: &Graph, links: &[Link]) -> Self {
        let (count, is_inland) = (graph.points.len(), inland(graph));
        let (mut groups, mut gaps) = (Groups::new(count), Vec::new());
        for &link in links {
            if is_inland(&link) {
                groups.join(link.ends);
            } else {
                gaps.push(link);
            }
        }
        let (mut of_dot, mut dots) = (vec![0; count], Vec::new());
        for dot in 0..count {
            let leader = groups.leader(dot as u32) as usize;
            of_dot[dot] = if leader == dot { dots.len() } else { of_dot[leader] };
            dots.extend((leader == dot).then_some(dot as u32));
        }
        let between = |gap: &Link| gap.ends.map(|dot| of_dot[dot as usize] as u32);
        let tree = Tree::new(dots.len(), gaps.iter().map(between));
        let mut savings = vec![0.0; dots.len()];
        tree.descent.iter().for_each(|&(piece, gap)| savings[piece] = gaps[gap].length);
        Self { tree, of_dot, dots, savings }
    }

    fn between(&self, link: &Link) -> [usize; 2] {
        link.ends.map(|dot| self.of_dot[dot as usize])
    }

    /// What a change of the link's circuit saves, where `cost` is that of the link itself.
    fn gain(&self, link: &Link, cost: f32) -> Option<f32> {
        let mut way = self.tree.way(self.between(link));
        let most = PIECES_IN_CIRCUIT * self.of_dot.len().max(FEW_DOTS) / self.dots.len();
        let saved: f32 = way.by_ref().take(most).map(|piece| self.savings[piece]).sum();
        way.next().is_none().then_some(saved - cost)
    }

    /// The links whose circuits are worth closing, the most rewarding first.
    fn close_circuits(&mut self, links: &[Link]) -> Vec<[u32; 2]> {
        let mut seen = HashSet::new();
        let is_candidate = |link: &&Link| {
            let [one, other] = self.between(link);
            let is_known = one == other || !seen.insert([one.min(other), one.max(other)]);
            !is_known && self.gain(link, 0.0).is_some()
        };
        // A cost is negative while its link is taken.
        let candidates = links.iter().filter(is_candidate);
        let mut costs = Vec::from_iter(candidates.map(|link| (link, link.length)));
        for _ in 0..ROUNDS {
            let gain = |(index, &(link, cost))| Some((self.gain(link, cost)?, index));
            let gains = costs.iter().enumerate().filter_map(gain);
            let mut gains = Vec::from_iter(gains.filter(|&(gain, _)| gain > 0.0));
            gains.sort_by(|a, b| b.0.total_cmp(&a.0));
            for (_, index) in gains {
                let (link, cost) = &mut costs[index];
                if self.gain(link, *cost).is_some_and(|gain| gain > 0.0) {
                    *cost = -*cost;
                    self.tree.way(self.between(link)).for_each(|piece| self.savings[piece] *= -1.0);
                }
            }
        }
        costs.iter().filter(|(_, cost)| *cost < 0.0).map(|(link, _)| link.ends).collect()
    }

    /// A dot in each of the two pieces with the most to save between them.
    fn choose_ends(&mut self) -> [u32; 2] {
        // The most that a way down from each piece saves, and where it ends.
        let mut down = Vec::from_iter(self.dots.iter().map(|&dot| (0.0, dot)));
        let mut best = (0.0, [0; 2]);
        for &(piece, _) in self.tree.descent.iter().rev() {
            let (saved, end) = (down[piece].0 + self.savings[piece], down[piece].1);
            let above = &mut down[self.tree.parents[piece]];
            if saved + above.0 > best.0 {
                best = (saved + above.0, [end, above.1]);
            }
            if saved > above.0 {
                *above = (saved, end);
            }
        }
        let ends = best.1.map(|dot| self.of_dot[dot as usize]);
        self.tree.way(ends).for_each(|piece| self.savings[piece] *= -1.0);
        best.1
    }
}

/// Pairs of dots that form circuits. One pair may be far apart, and stands for the line's ends.
pub(super) fn route(graph: &Graph, links: &[Link]) -> Vec<[u32; 2]> {
    let count = graph.points.len();
    let mut pieces = Pieces::new(graph, links);
    let ends = pieces.choose_ends();
    let mut route = pieces.close_circuits(&graph.links);
    route.extend(Some(ends).filter(|[one, other]| one != other));
    // Every dot of a circuit has an even number of its pairs, and that decides the tree's.
    let mut is_odd = vec![false; count];
    route.iter().flatten().for_each(|&dot| is_odd[dot as usize] ^= true);
    let tree = Tree::new(count, links.iter().map(|link| link.ends));
    for &(dot, link) in tree.descent.iter().rev() {
        if is_odd[dot] {
            is_odd[tree.parents[dot]] ^= true;
            route.push(links[link].ends);
        }
    }
    route
}
