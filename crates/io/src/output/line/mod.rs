//! One line through dots, which keeps to the ink and never crosses itself.
//!
//! Every dot starts as a loop, and loops are spliced where they are nearest, so the line crosses
//! white paper only where no shorter link joins two parts. [`bridges`] lays a route beforehand, so
//! that most such gaps are crossed once and not there and back. [`path`] then shortens the line.

mod bridges;
mod graph;
mod loops;
mod path;

use super::Dot;
use graph::Graph;

/// Reorders `dots` into a line that is no longer than their present order. Dots that coincide must
/// follow each other, and it is fastest if those that are near mostly do.
pub(super) fn draw(dots: &mut Vec<Dot>) {
    let Some(&first) = dots.first() else { return };
    let graph = Graph::new(dots.iter().map(|dot| [dot.x - first.x, dot.y - first.y]).collect());
    let tree = graph.spanning_tree();
    let spliced = loops::splice(&graph, &tree, &bridges::route(&graph, &tree));
    let mut order = path::shorten(&graph, spliced);
    // On a few long, thin strokes the present order may be the better start.
    let present = Vec::from_iter(0..dots.len() as u32);
    if graph.length(&present) < graph.length(&order) {
        order = path::shorten(&graph, present);
    }
    *dots = order.into_iter().map(|dot| dots[dot as usize]).collect();
}
