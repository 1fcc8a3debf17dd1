//! Every instruction set equals the reference, and the reference is the formula.

use bluegibbs_pairs::{
    FORCE_BITS, Kernel, Kernels, LANES, Lists, Tree, Vectors, cluster, reference,
};

struct Dice(u64);

impl Dice {
    /// From 0 to 1.
    fn real(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Points that crowd towards one corner of a cube.
    fn points<const D: usize>(&mut self, count: usize, side: f64) -> Vec<[i32; D]> {
        (0..count).map(|_| [0; D].map(|_| (side * (self.real().powi(2) - 0.5)) as i32)).collect()
    }
}

fn offset<const D: usize>(to: [i32; D], from: [i32; D]) -> [i64; D] {
    std::array::from_fn(|axis| i64::from(to[axis]) - i64::from(from[axis]))
}

/// Returns the number of pairs.
fn check<const D: usize>(seed: u64, radius: f64, kernel: impl Fn(f64) -> Kernel) -> usize {
    let dice = &mut Dice(seed);
    let counts = [0; 2].map(|_| (700.0 * dice.real().powi(2)) as usize);
    let [targets, mut sources] = counts.map(|count| dice.points::<D>(count, 7.0 * radius));
    if seed.is_multiple_of(2) {
        let mut order = Vec::from_iter(0..sources.len() as u32);
        cluster(&mut order, |index| sources[index as usize]);
        sources = order.iter().map(|&index| sources[index as usize]).collect();
    }
    let spread = [0.0, 0.3, 0.99][seed as usize % 3];
    let radii: Vec<f64> = targets.iter().map(|_| radius * (1.0 - spread * dice.real())).collect();
    let weights: Vec<i16> = sources.iter().map(|_| (32767.0 * dice.real()) as i16).collect();
    let weights = (seed % 4 > 1).then_some(&weights[..]);
    let square = |target: usize| (radii[target] * radii[target]) as u64;
    let moved: Vec<_> =
        sources.iter().map(|it| it.map(|x| x + (0.2 * radius * dice.real()) as i32)).collect();

    let listed: Vec<_> =
        (0..counts[0]).map(|it| reference::neighbours(targets[it], square(it), &sources)).collect();
    let felt = |target: usize| {
        let (own, moved) = (targets[target], &moved);
        listed[target].iter().map(move |&it| (offset(own, moved[it]), weights.map(|all| all[it])))
    };
    let mut tree = Tree::default();
    tree.fill(&sources);
    for bits in [0, 128, 256, 512] {
        let (mut lists, mut found) = (Lists::default(), vec![vec![]; counts[0]]);
        lists.vectors = Vectors::at_most(bits);
        lists.fill([&targets, &sources], square, &tree, |_| |_| u16::MAX);
        lists.pairs(|target, source| found[target].push(source));
        assert_eq!(found, listed, "seed {seed}, {bits} bits");

        found.iter_mut().for_each(Vec::clear);
        lists.pairs_within([&targets, &moved], square, |target, source| found[target].push(source));
        let (mut forces, mut masses) = (Vec::new(), Vec::new());
        lists.forces(
            [&targets, &moved],
            (&Kernels::all(counts[0], |it| kernel(radii[it])), weights),
            |_, sums| {
                forces.extend((0..LANES).map(|lane| sums.map(|axis| axis[lane])));
            },
        );
        lists.masses(
            [&targets, &moved],
            (&Kernels::all(counts[0], |it| Kernel::eighth(radii[it])), weights),
            |_, sums| masses.extend(sums),
        );
        for (target, &radius) in radii.iter().enumerate() {
            let mut near = reference::neighbours(targets[target], square(target), &moved);
            near.retain(|source| *source != target && listed[target].contains(source));
            let force = reference::force(kernel(radius), felt(target));
            let expected = (&near, force, reference::mass(Kernel::eighth(radius), felt(target)));
            assert_eq!(
                (&found[target], forces[target], masses[target]),
                expected,
                "seed {seed}, {bits} bits"
            );
        }
    }
    listed.iter().map(Vec::len).sum()
}

#[test]
fn every_instruction_set_lists_and_sums_as_the_reference_does() {
    let mut pairs = [0; 3];
    for seed in 0..60 {
        let radius = [11_000.0, 300.0, 40_000.0, 2.5e8, 20.0][seed as usize % 5];
        pairs[0] += check::<2>(seed, radius, Kernel::eighth);
        pairs[1] += check::<3>(seed + 100, radius, Kernel::eighth);
        let sixteenth = |radius: f64| {
            Kernel::sixteenth(radius.log2() as u32 % 13, (radius * 7.0) as u64 as u16)
        };
        pairs[2] += check::<2>(seed + 200, radius.min(16_000.0), sixteenth);
    }
    assert!(pairs.iter().all(|&pairs| pairs > 20_000), "{pairs:?}");
}

#[test]
fn the_kernel_is_the_eighth_power_at_any_radius() {
    for radius in [900.0, 4_100.0, 11_585.0, 16_300.0, 16_400.0, 3e6, 1e8] {
        for share in [0.0, 0.1, 0.3, 0.6, 1.0, 2.0] {
            let (kernel, d) = (Kernel::eighth(radius), (share * radius) as i64);
            let weight = 0.5 * (1.0 - share * share).max(0.0).powi(8);
            let mass = f64::from(reference::mass(kernel, [([0, d, 0], Some(1 << 14))].into_iter()));
            let [_, force] = reference::force(kernel, [([0, d], Some(1 << 14))].into_iter());
            let force = f64::from(force) / f64::from(1 << FORCE_BITS) / radius;
            assert!(
                (mass - weight).abs() < 0.002 && (force - share * weight).abs() < 0.001,
                "{radius}, {share}"
            );
        }
    }
}

#[test]
fn clusters_are_compact_however_the_density_varies() {
    let points = Dice(1).points::<2>(20_000, 1e6);
    let mut order = Vec::from_iter(0..points.len() as u32);
    cluster(&mut order, |index| points[index as usize]);
    let side = |members: &[u32], axis: usize| {
        let along = || members.iter().map(|&index| points[index as usize][axis]);
        f64::from(along().max().unwrap() - along().min().unwrap())
    };
    let squares: f64 = order.chunks(LANES).map(|it| side(it, 0).max(side(it, 1)).powi(2)).sum();
    assert!(squares < 1.5e12, "the clusters' squares cover {squares:e}");
    order.sort_unstable();
    assert!(order.into_iter().eq(0..points.len() as u32));
}

#[test]
fn a_spare_lane_lists_nothing_however_wide_its_cluster_is() {
    // The last target fills the spare lanes, and its offsets from the first saturate.
    let (points, mut tree) = ([[40_000, 40_000], [0, 0]], Tree::default());
    tree.fill(&points);
    for bits in [0, 128, 256, 512] {
        let (mut lists, mut found) = (Lists::default(), Vec::new());
        lists.vectors = Vectors::at_most(bits);
        lists.fill([&points, &points], |_| 10_000, &tree, |_| |_| u16::MAX);
        lists.pairs(|target, source| found.push((target, source)));
        assert_eq!(found, [(0, 0), (1, 1)], "{bits} bits");
    }
}
