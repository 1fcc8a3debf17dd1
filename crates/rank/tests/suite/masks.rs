//! Threshold masks.

use bluegibbs_rank::Mask;

use crate::measure::{digest, is_permutation, least_distance, low_power};

fn channel(mask: &Mask, channel: usize) -> Vec<u32> {
    mask.ranks().iter().copied().skip(channel).step_by(mask.channels()).collect()
}

#[test]
fn every_size_gives_permutations_and_flat_levels() {
    let small = (1..=12).flat_map(|width| (1..=12).map(move |height| (width, height)));
    for (width, height) in small.chain([(8192, 1), (3, 8192), (301, 257)]) {
        let mask = Mask::builder(width, height).channels(2).build().unwrap();
        assert!((0..2).all(|at| is_permutation(channel(&mask, at), width * height)), "{mask:?}");
        for bits in [1, 8, 16] {
            let mut counts = vec![0; 1 << bits];
            mask.levels(bits).unwrap().step_by(2).for_each(|level| counts[usize::from(level)] += 1);
            assert!(counts.iter().max().unwrap() - counts.iter().min().unwrap() <= 1, "{mask:?}");
        }
    }
}

#[test]
fn light_and_dark_tones_are_blue_across_the_seams() {
    let mask = Mask::builder(96, 96).seed(31).build().unwrap();
    for (count, apart) in [(72, 0.55), (288, 0.5), (1152, 0.35)] {
        for tone in [0..count, 96 * 96 - count..96 * 96] {
            let pixels = (0..).zip(mask.ranks()).filter(|(_, rank)| tone.contains(*rank));
            let points: Vec<_> =
                pixels.map(|(at, _)| [at % 96, at / 96].map(|c| f64::from(c) / 96.0)).collect();
            let scores = (low_power(&points), least_distance(&points, [true; 2]));
            assert!(scores.0 < 0.2 && scores.1 > apart, "{tone:?}: {scores:?}");
        }
    }
}

#[test]
fn channels_are_independent_of_each_other_and_of_threads() {
    let builder = Mask::builder(64, 50).seed(5).channels(4);
    let mask = builder.threads(1).build().unwrap();
    assert_eq!(mask, builder.threads(3).build().unwrap());
    assert_eq!(channel(&mask, 0), builder.channels(1).build().unwrap().into_ranks());
    for (first, second) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)] {
        let pixels = mask.ranks().chunks(4);
        let both = pixels.filter(|ranks| ranks[first] < 1600 && ranks[second] < 1600).count();
        assert!(both.abs_diff(800) < 80, "{both}");
    }
}

#[test]
fn progress_rises_to_one_on_the_calling_thread() {
    let (caller, mut shares) = (std::thread::current().id(), Vec::new());
    let watch = |done| {
        assert_eq!(std::thread::current().id(), caller);
        shares.push(done);
    };
    Mask::builder(64, 64).channels(3).threads(1).build_with_progress(watch).unwrap();
    assert!(shares.len() > 10 && shares.is_sorted() && shares.ends_with(&[1.0]), "{shares:?}");
}

#[test]
fn bad_options_are_named() {
    let small = Mask::builder(4, 4);
    for (builder, cause) in [
        (Mask::builder(0, 4), "0x4"),
        (Mask::builder(u32::MAX, u32::MAX), "8192"),
        (small.channels(0), "channels"),
        (small.channels(5), "channels"),
        (small.threads(0), "threads"),
    ] {
        assert!(builder.build().unwrap_err().to_string().contains(cause), "{cause}");
    }
    assert!([0, 17].iter().all(|&bits| small.build().unwrap().levels(bits).is_err()));
}

#[test]
fn ranks_are_the_same_on_every_machine() {
    let mask = Mask::builder(100, 75).channels(2).seed(1).build().unwrap();
    assert_eq!(digest(mask.ranks()), 6_149_381_205_889_262_809);
}

#[test]
fn a_mask_stops_at_the_first_refusal() {
    let mut asked = 0;
    let outcome = Mask::builder(64, 64).build_while(|_| {
        asked += 1;
        asked < 3
    });
    assert_eq!((outcome.err(), asked), (Some(bluegibbs_rank::Error::Cancelled), 3));
}
