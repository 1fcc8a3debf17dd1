//! Surfaces, solids and boxes.

use bluegibbs_scatter::{Amount, Cuboid, Error, Mesh, Scatter, Shape, Solid};

use crate::measure::{distance, evenness, gaps, gaps_round, least};
use crate::shapes::{cube, mesh, sphere};

fn points(count: u64, shape: &dyn Shape<3>) -> Vec<[f64; 3]> {
    Scatter::new(Amount::Points(count)).over(shape).unwrap().into_positions()
}

#[test]
fn points_are_even_on_their_faces() {
    for ((vertices, faces), mean_wanted) in [(sphere(24), 0.87), (cube(), 0.85)] {
        let mesh = Mesh::new(&vertices, &faces).unwrap();
        let points = Scatter::new(Amount::Points(2500)).seed(3).over(&mesh).unwrap();
        let (least, mean) = evenness(points.positions(), mesh.area());
        assert!(least > 0.7 && mean > mean_wanted, "{least} and {mean}");
        for (&at, &piece) in points.positions().iter().zip(points.pieces()) {
            let foot = mesh.foot(at, piece);
            let corners = faces[foot.face].map(|index| vertices[index as usize]);
            let mixed =
                [0, 1, 2].map(|axis| (0..3).map(|k| foot.barycentric[k] * corners[k][axis]).sum());
            assert!(distance(at, mixed) < 1e-12);
            assert!(
                distance(at.map(|x| x - 0.1), foot.normal.map(|x| -x)) > 1.0,
                "it points outwards"
            );
        }
    }
}

#[test]
fn any_count_is_exact_on_any_shape() {
    let (solid, slab) =
        (Solid::new(mesh(&sphere(8))).unwrap(), Cuboid::new([0.0; 3], [1e4, 1e4, 1e-3]).unwrap());
    let needle = Mesh::new(&[[0.0; 3], [1e4, 0.0, 0.0], [0.0, 1e-5, 0.0]], &[[0, 1, 2]]).unwrap();
    let shapes: [&dyn Shape<3>; 5] =
        [&mesh(&cube()), &solid, &slab, &slab.wrap([true; 3]), &needle];
    for (number, shape) in shapes.into_iter().enumerate() {
        for count in [1, 2, 3, 5, 17, 100] {
            let (points, [low, high]) = (points(count, shape), shape.bounds(0));
            assert_eq!(points.len() as u64, count);
            let gap = least(gaps(&points)) / distance(low, high);
            assert!(gap > 0.2 / count as f64, "shape {number}, {count} points: {gap}");
        }
    }
}

#[test]
fn twins_count_once_and_distance_from_the_origin_does_no_harm() {
    let (vertices, mut faces) = cube();
    faces.extend(faces.clone().into_iter().map(|[a, b, c]| [b, a, c]));
    faces.push([0, 0, 1]);
    let far: Vec<_> = vertices.iter().map(|at| at.map(|x| x + 6e9)).collect();
    let mesh = Mesh::new(&far, &faces).unwrap();
    assert_eq!(mesh.area(), 6.0);
    assert!(evenness(&points(1000, &mesh), 6.0).0 > 0.7);
}

#[test]
fn the_density_follows_a_weight() {
    // The first two faces are the bottom, and the next two the top.
    let weight = |face: usize, _| [9.0, 1.0].get(face / 2).copied().unwrap_or(0.0);
    let points = points(2000, &mesh(&cube()).weighted(weight).unwrap());
    let [bottom, top] =
        [0.0, 1.0].map(|z| Vec::from_iter(points.iter().copied().filter(|at| at[2] == z)));
    assert_eq!([bottom.len(), top.len()].map(|count| (count + 5) / 10), [180, 20]);
    assert!(evenness(&bottom, 1.0).1 > 0.85 && evenness(&top, 1.0).1 > 0.85);
    assert!(mesh(&cube()).weighted(|_, _| 0.0).is_err());
    assert!(mesh(&cube()).weighted(|face, _| if face == 3 { f64::NAN } else { 1.0 }).is_err());
}

#[test]
fn a_solid_is_filled_despite_holes_and_flipped_faces() {
    let (vertices, mut faces) = sphere(24);
    faces.iter_mut().step_by(3).for_each(|face| face.swap(0, 1));
    let faces: Vec<_> =
        (0..faces.len()).filter(|face| face % 97 != 0).map(|face| faces[face]).collect();
    let solid = Solid::new(Mesh::new(&vertices, &faces).unwrap()).unwrap();
    assert!((solid.volume() / 4.16 - 1.0).abs() < 0.01, "{}", solid.volume());
    let points = points(2000, &solid);
    assert!(points.iter().all(|&at| distance(at, [0.0; 3]) < 1.0));
    assert!(least(gaps(&points)) > 0.7 * 1.1225 * (4.16_f64 / 2000.0).cbrt());
    let core = points.iter().filter(|&&at| distance(at, [0.0; 3]) < 0.5).count();
    assert!((235..=265).contains(&core), "{core}");

    let sheet = Mesh::new(&cube().0, &cube().1[..2]).unwrap();
    assert!(Solid::new(sheet).is_err_and(|error| error.to_string().contains("encloses nothing")));
}

#[test]
fn a_periodic_box_has_no_seam() {
    let points = points(3000, &Cuboid::new([0.0; 3], [1.0; 3]).unwrap().wrap([true; 3]));
    assert!(points.iter().flatten().all(|x| (0.0..1.0).contains(x)));
    let (gaps, unit) = (gaps_round(&points, 1.0), 1.1225 / 3000_f64.cbrt());
    assert!(
        least(gaps.iter().copied()) > 0.7 * unit && gaps.iter().sum::<f64>() > 0.85 * unit * 3000.0
    );
}

#[test]
fn threads_and_vectors_change_no_bit() {
    let run = |threads, bits| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let scatter = Scatter::new(Amount::Points(6000)).min_distance(0.04).progressive(true);
        pool.install(|| scatter.vector_bits(bits).over(&mesh(&sphere(40))).unwrap())
    };
    let first = run(1, 512);
    assert!(
        [(3, 256), (2, 128), (2, 0)].into_iter().all(|(threads, bits)| run(threads, bits) == first)
    );
}

#[test]
fn the_reference_gives_the_same_bits() {
    let (ball, space) = (mesh(&sphere(8)), Cuboid::new([0.0; 3], [1.0; 3]).unwrap());
    let shapes: [&dyn Shape<3>; 2] = [&ball, &space.wrap([true, false, true])];
    for shape in shapes {
        let scatter = Scatter::new(Amount::Points(600)).keep([([0.0, 0.0, 1.0], 0.2)]);
        assert_eq!(scatter.clone().reference().over(shape), scatter.over(shape));
    }
    let scatter = Scatter::new(Amount::Counts(vec![vec![400, 9, 60]]));
    let fields = crate::shapes::Fields::grid(3, 1);
    assert_eq!(scatter.clone().reference().over(&fields), scatter.over(&fields));
}

#[test]
fn bad_input_is_refused_by_name() {
    let refusal = |vertices: &[[f64; 3]], faces: &[[u32; 3]]| {
        Mesh::new(vertices, faces).err().unwrap().to_string()
    };
    assert!(refusal(&cube().0, &[[0, 1, 8]]).contains("vertex 8"));
    assert!(refusal(&[[0.0; 3], [f64::NAN; 3], [1.0; 3]], &[[0, 1, 2]]).contains("vertex 1"));
    assert!(refusal(&cube().0, &[[0, 1, 1]]).contains("empty"));

    let (shape, scatter) = (mesh(&cube()), Scatter::new(Amount::Points(100_000)));
    assert!(matches!(scatter.clone().memory(1 << 20).over(&shape), Err(Error::Memory { .. })));
    assert_eq!(scatter.watch(&|done| done < 0.1).over(&shape), Err(Error::Cancelled));
    for amount in [
        Amount::Spacing(0.0),
        Amount::MinDistance(f64::NAN),
        Amount::Spacing(1e-9),
        Amount::Counts(vec![]),
    ] {
        assert!(matches!(Scatter::new(amount).over(&shape), Err(Error::Invalid(_))));
    }
}
