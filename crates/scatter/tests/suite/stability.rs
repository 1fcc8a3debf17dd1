//! A seed gives the same points in every release. A change to the method needs a parameter.

use bluegibbs_scatter::{Amount, Cuboid, Scatter, Solid};

use crate::shapes::{Fields, mesh, sphere};

fn digest(words: impl IntoIterator<Item = u64>) -> u64 {
    words
        .into_iter()
        .fold(0, |sum, word| (sum ^ word).wrapping_mul(0x100_0000_01b3).rotate_left(29))
}

fn bits<const D: usize>(places: &[[f64; D]]) -> u64 {
    digest(places.as_flattened().iter().map(|x| x.to_bits()))
}

#[test]
fn the_points_are_pinned() {
    let scatter = Scatter::new(Amount::Points(3000)).seed(7);
    let on_ball = scatter.over(&mesh(&sphere(12))).unwrap();
    let in_ball = scatter.over(&Solid::new(mesh(&sphere(6))).unwrap()).unwrap();
    let packing = Scatter::new(Amount::MinDistance(0.1)).progressive(true);
    let packed = packing.over(&Cuboid::new([0.0; 3], [1.0; 3]).unwrap().wrap([true; 3])).unwrap();
    let counts = Scatter::new(Amount::Counts(vec![vec![300, 5], vec![100, 9]]));
    let parts = counts.keep([([0.5; 2], 0.1)]).over(&Fields::grid(2, 1)).unwrap();
    let rows = Scatter::new(Amount::Points(200)).thin(on_ball.positions()).unwrap();
    let found = [
        bits(on_ball.positions()),
        bits(in_ball.positions()),
        bits(packed.positions()),
        bits(parts.positions()) ^ digest(parts.classes().iter().map(|&class| class.into())),
        digest(rows.into_iter().map(u64::from)),
    ];
    assert_eq!(
        found.map(|digest| digest >> 32),
        [3014756119, 639602650, 1581933964, 4107471574, 506072730]
    );
}
