//! Receipts that match always mean the full-domain sample, and automatic halos always end there.

use std::sync::Arc;

use bluegibbs_backend_cpu::Cpu;
use bluegibbs_dag::{Chain, Resolution};
use bluegibbs_model::{
    Boundary, Domain, Extended, FieldMap, Fields, Interaction, Rect, Rule, ScaleLaw, Scales,
};
use bluegibbs_tests::dice::Dice;
use bluegibbs_tile::{Error, Halo, Lattice, LatticeJob, Mark, Proof, Schedule, TileGrid};

struct Case {
    lattice: Lattice,
    domain: Domain,
    tile: (usize, usize),
}

impl Case {
    fn new(dice: &mut Dice) -> Self {
        let rect = Rect::new(
            dice.pick(&[0, -19, 1 << 45]),
            dice.pick(&[0, -3]),
            dice.between(8, 56),
            dice.between(8, 56),
        );
        let domain =
            Domain::new(rect, dice.pick(&[Boundary::Periodic, Boundary::Vacuum, Boundary::Bath]))
                .unwrap();
        let classes = dice.pick(&[1, 1, 3]);
        let interaction = Interaction::default().with_classes(classes, 0.6).unwrap();
        let (seed, depth) = (dice.bits(), dice.between(1, 3) as u32);
        let resolution = dice.pick(&[
            Resolution::Exact,
            Resolution::Exact,
            Resolution::Jacobi(1),
            Resolution::Jacobi(3),
        ]);
        let chain = |scales| {
            Chain::new(Rule::new(interaction, scales).unwrap())
                .with_seed(seed)
                .with_depth(depth)
                .unwrap()
                .with_resolution(resolution)
                .unwrap()
        };
        let lattice = if dice.between(0, 1) == 0 {
            let fields =
                Fields::uniform(&vec![5.0; classes], &vec![0.1 / classes as f64; classes]).unwrap();
            Lattice::uniform(chain(Scales::uniform(dice.real(1.2, 3.0)).unwrap()), fields)
        } else {
            let map = FieldMap::new(
                classes,
                0.1,
                0.1,
                ScaleLaw::anchored(1.5, 0.1, 5.0).unwrap(),
                |_, density| 7.0 + density.ln(),
            )
            .unwrap();
            let tone = move |_, x: i64, y: i64| {
                Dice::new(seed ^ ((x >> 3) * 31 + (y >> 3)) as u64)
                    .pick(&[0, 0, 2_000, 9_000, 20_000])
            };
            Lattice::adaptive(
                chain(map.scales()),
                map,
                Arc::new(Extended::repeated(tone, rect)),
                Some(domain),
            )
        };
        Self { lattice, domain, tile: (dice.between(5, 40), dice.between(5, 40)) }
    }

    fn run(
        &self,
        (width, height): (usize, usize),
        halo: Halo,
        threads: usize,
    ) -> Result<(Vec<Mark>, Proof), Error> {
        let (backend, mut marks) = (Cpu::new(), Vec::new());
        let job =
            LatticeJob::new(&self.lattice, &backend, TileGrid::new(self.domain, width, height)?)
                .with_halo(halo);
        let proof = Schedule::default().with_threads(threads).run(&job, &mut marks)?;
        Ok((marks, proof))
    }

    fn whole(&self) -> Vec<Mark> {
        self.run((64, 64), Halo::Fixed(0), 1).unwrap().0
    }
}

#[test]
fn matching_receipts_always_mean_the_full_domain_sample() {
    let (mut proven, mut caught) = (0, 0);
    for number in 0..1500 {
        let dice = &mut Dice::new(number);
        let case = Case::new(dice);
        let (marks, proof) = case.run(case.tile, Halo::Fixed(dice.between(0, 14)), 1).unwrap();
        if proof.disagreements() == 0 {
            assert_eq!(marks, case.whole(), "case {number}");
            proven += u32::from(proof.seams() > 0);
        } else {
            caught += u32::from(marks != case.whole());
        }
    }
    assert!(proven > 300 && caught > 300, "{proven} proven, {caught} caught");
}

#[test]
fn automatic_halos_that_start_too_small_end_right_or_say_so() {
    let (mut retries, mut contradicted) = (0, 0);
    for number in 2000..2400 {
        let dice = &mut Dice::new(number);
        let case = Case::new(dice);
        match case.run(case.tile, Halo::Scaled(dice.real(0.0, 0.4)), dice.between(1, 3)) {
            Ok((marks, proof)) => {
                assert_eq!(marks, case.whole(), "case {number}");
                retries += proof.retries();
            }
            Err(Error::Contradicted) => contradicted += 1,
            Err(other) => panic!("case {number}: {other}"),
        }
    }
    assert!(retries > 1000 && contradicted < 20, "{retries} retries, {contradicted} contradicted");
}

#[test]
fn the_certified_halo_needs_a_cap_and_then_never_disagrees() {
    for number in 3000..3080 {
        let case = Case::new(&mut Dice::new(number));
        let outcome = case.run(case.tile, Halo::Certified, 1);
        assert_eq!(outcome.is_ok(), case.lattice.chain().iterations().is_some());
        if let Ok((marks, proof)) = outcome {
            assert_eq!((marks, proof.disagreements()), (case.whole(), 0));
        }
    }
}
