//! On any ground, a run in any tiles equals the reference in one tile.

use bluegibbs::io::{Image, Tone};
use bluegibbs::{Backend, Boundary, Count, Execution, Quality, Settings, Simd, Stipple};
use bluegibbs_tests::dice::Dice;
use bluegibbs_tests::ground::Ground;

const NONE: [u64; 0] = [];

/// The cases of this ground that differ from the reference.
fn differences(ground: Ground, cases: u64) -> Vec<u64> {
    let sets: Vec<Simd> = Simd::available().collect();
    let differs = |&number: &u64| {
        let dice = &mut Dice::new(100 * ground as u64 + number);
        let (side, count) = match ground {
            Ground::Specks => (dice.between(300, 520), dice.between(30, 90)),
            Ground::Hairlines | Ground::Pale => (dice.between(60, 130), dice.between(60, 250)),
            _ => (dice.between(1, 60), dice.between(60, 900)),
        };
        let (width, height) = (side, side * dice.between(2, 5) / 4 + 1);
        let tones = ground.tones(dice, width, height);
        // With a site for each pixel, the distances between marks are those of the ground.
        let paper = ground == Ground::Specks && number % 3 == 0;
        let count = if paper { tones.iter().filter(|&&tone| tone > 0).count() / 6 } else { count };
        let greys = tones.into_iter().map(|tone| !tone).collect();
        let image = Image::from_gray(width as u32, height as u32, greys).unwrap();

        // The reference gathers over the widest stencil at every site, so σ is kept small.
        let settings = Settings::new()
            .seed(dice.bits())
            .quality(
                [Quality::Good, Quality::Best, Quality::Good, Quality::Gibbs][number as usize % 4],
            )
            .count(dice.pick(&[Count::Exact, Count::Expected]))
            .depth(2)
            .revision(dice.pick(&[1, 2, 3]))
            .largest_scale(if ground == Ground::Specks { dice.pick(&[2.5, 4.0]) } else { 6.0 });
        let settings = if paper { settings } else { settings.lattice_density(0.16) };
        let inks = Tone::new().inks("black,gray".parse().unwrap());
        // A torus with a site for each pixel would need sides in multiples of 32.
        let boundaries = [
            Boundary::Periodic,
            Boundary::PeriodicX,
            Boundary::PeriodicY,
            Boundary::Plane,
            Boundary::Vacuum,
            Boundary::Bath,
        ];
        let stipple = (Stipple::new().count(count as u64).paper(paper).settings(settings))
            .tone(if dice.between(0, 2) == 0 { inks } else { Tone::new() })
            .boundary(dice.pick(&boundaries[3 * usize::from(paper)..]));
        let points = |execution| stipple.prepare(&image, &execution).unwrap().collect().unwrap().0;

        let expected = points(Execution::new().backend(Backend::Reference).tile(32_768));
        assert!(ground != Ground::Blank || expected.is_empty());
        let cut = Execution::new().tile(dice.between(50, 200)).threads(dice.between(1, 4));
        let cuts = [cut.simd(dice.pick(&sets)), Execution::new().threads(1), Execution::new()];
        cuts.into_iter().any(|execution| points(execution) != expected)
    };
    (0..cases).filter(differs).collect()
}

#[test]
fn specks_far_apart() {
    assert_eq!(differences(Ground::Specks, 18), NONE);
}

#[test]
fn hairlines() {
    assert_eq!(differences(Ground::Hairlines, 8), NONE);
}

#[test]
fn pale_paper_with_one_dark_mark() {
    assert_eq!(differences(Ground::Pale, 8), NONE);
}

#[test]
fn blank_and_solid_ground() {
    assert_eq!([Ground::Blank, Ground::Solid].map(|ground| differences(ground, 12)), [NONE; 2]);
}
