//! Splices loops of dots until there is one.

use super::graph::{Graph, Groups, Incidence, Link, distance};

struct Loops<'a> {
    points: &'a [[f64; 2]],
    /// The dots before and after each one, in no order. A lone dot has itself twice.
    beside: Vec<[u32; 2]>,
    groups: Groups,
}

impl Loops<'_> {
    fn distance(&self, from: u32, to: u32) -> f64 {
        distance(self.points[from as usize], self.points[to as usize])
    }

    /// Makes loops of the circuits of `route`. A dot where they meet stays in the first.
    fn follow(&mut self, route: &[[u32; 2]]) {
        let incidence = Incidence::new(self.points.len(), route.iter().copied());
        let (mut is_walked, mut is_taken) =
            (vec![false; route.len()], vec![false; self.points.len()]);
        for &[start, _] in route {
            let (mut dots, mut here) = (Vec::new(), start);
            while let Some(&[next, pair]) =
                incidence.of(here).iter().find(|&&[_, pair]| !is_walked[pair as usize])
            {
                (is_walked[pair as usize], here) = (true, next);
                if !std::mem::replace(&mut is_taken[next as usize], true) {
                    dots.push(next);
                }
            }
            for (place, &dot) in dots.iter().enumerate() {
                let beside = [dots.len() - 1, 1].map(|step| dots[(place + step) % dots.len()]);
                self.beside[dot as usize] = beside;
                self.groups.join([dot, dots[0]]);
            }
        }
    }

    /// Opens the loops of two dots next to them, and joins the loose ends in the shortest way.
    fn splice(&mut self, [one, other]: [u32; 2]) {
        let ([a, b], [c, d]) = (self.beside[one as usize], self.beside[other as usize]);
        let added = |[near, far]: [u32; 2]| {
            self.distance(near, far) - self.distance(one, near) - self.distance(other, far)
        };
        let ways = [[a, c], [a, d], [b, c], [b, d]].map(|way| (added(way), way));
        let [near, far] = ways.into_iter().fold(ways[0], |x, y| if y.0 < x.0 { y } else { x }).1;
        for (dot, old, new) in
            [(one, near, other), (near, one, far), (other, far, one), (far, other, near)]
        {
            let beside = &mut self.beside[dot as usize];
            beside[usize::from(beside[0] != old)] = new;
        }
    }

    /// The one loop, opened at its longest step.
    fn opened(&self) -> Vec<u32> {
        let step = |&[last, dot]: &[u32; 2]| {
            let beside = self.beside[dot as usize];
            Some([dot, beside[usize::from(beside[0] == last)]])
        };
        let steps = std::iter::successors(Some([self.beside[0][0], 0]), step);
        let (mut order, mut longest) = (Vec::with_capacity(self.points.len()), (0.0, 0));
        for [last, dot] in steps.take(self.points.len()) {
            if self.distance(last, dot) > longest.0 {
                longest = (self.distance(last, dot), order.len());
            }
            order.push(dot);
        }
        order.rotate_left(longest.1);
        order
    }
}

/// An order of all dots, from the circuits of `route` and the spanning `tree`.
pub(super) fn splice(graph: &Graph, tree: &[Link], route: &[[u32; 2]]) -> Vec<u32> {
    let count = graph.points.len();
    let beside = (0..count as u32).map(|dot| [dot; 2]).collect();
    let mut loops = Loops { points: &graph.points, beside, groups: Groups::new(count) };
    loops.follow(route);
    for link in tree {
        if loops.groups.join(link.ends) {
            loops.splice(link.ends);
        }
    }
    loops.opened()
}
