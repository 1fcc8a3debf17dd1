//! Progressive order changes no point, and does not depend on how the run is cut.

use bluegibbs::analysis::{Analysis, Edges, PointSet};
use bluegibbs::{Amount, Boundary, Execution, Order, Sample};

#[test]
fn a_progressive_run_has_the_same_points_and_blue_prefixes() {
    let sample = Sample::new(64.0, 64.0, Amount::Points(4096)).boundary(Boundary::Periodic);
    let points = |execution: Execution| sample.prepare(&execution).unwrap().collect().unwrap().0;
    let progressive = Execution::new().order(Order::Progressive);
    let mut ranked = points(progressive.clone());
    assert!(ranked == points(progressive.tile(50).threads(3)));

    let prefix = PointSet::new(ranked[..700].iter().map(|point| [point.x(), point.y()])).unwrap();
    let scores = Analysis::new().size(64.0, 64.0).edges(Edges::Periodic).scores(&[prefix]).unwrap();
    assert!(scores.low_power.unwrap() < 0.13, "{scores:?}");
    ranked.sort_by_key(|point| (point.site().1, point.site().0));
    assert!(ranked == points(Execution::new()));
}

#[test]
fn points_that_the_memory_cannot_hold_are_refused_at_once() {
    let execution = Execution::new().order(Order::Progressive).memory(50 << 20);
    let refusal = Sample::new(1.0, 1.0, Amount::Points(10_000_000)).prepare(&execution).err();
    assert!(refusal.unwrap().to_string().contains("89 bytes for each"));
}
