//! Bad input ends in an error that names the cause.

use bluegibbs_io::{Error, Image, Survey, Tone};
use jpeg_encoder::{ColorType, SamplingFactor};

use crate::{Random, assert_fails, encode, formats, open};

#[test]
fn other_formats_are_named() {
    assert_fails(open(b"\0\0\0\x18ftypheic\0\0\0\0"), "HEIC");
    assert_fails(open(b"\0\0\0\x18ftypavif\0\0\0\0"), "AVIF");
    assert_fails(open(b"<?xml?><svg/>"), "SVG");
    assert_fails(open(b""), "empty");
    assert_fails(Image::from_reader(std::io::repeat(b'y'), "endless"), "not a PNG");
    assert_fails(Image::open(std::env::temp_dir()), "folder");
    assert_fails(Image::from_gray(2, 2, vec![0]), "2x2");
    assert_fails(
        open(&encode::npy("<f4", "False", "(1, 1)", &f32::INFINITY.to_le_bytes())),
        "finite",
    );
    assert_fails(open(&encode::npy("|u1", "False", "(3,)", &[0; 3])), "two dimensions");
}

#[test]
fn subsampling_that_would_decode_wrongly_is_refused() {
    let file = encode::jpeg([32, 32], ColorType::Rgb, &[9; 3072], |encoder| {
        encoder.set_sampling_factor(SamplingFactor::F_1_4);
    });
    assert_fails(open(&file), "subsampling");
}

#[test]
fn a_header_may_not_claim_more_than_its_file_holds() {
    let mut jpeg = encode::jpeg([8, 8], ColorType::Luma, &[0; 64], |_| ());
    let frame = jpeg.windows(2).position(|pair| pair == [0xff, 0xc0]).unwrap();
    jpeg[frame + 5..frame + 9].fill(0x80);
    let files = [
        jpeg,
        encode::png([60_000; 2], [8, 0, 0], &[], &[0; 100]),
        encode::tiff(false, &[(256, &[60_000]), (257, &[60_000]), (259, &[5])], &[vec![0; 100]]),
        encode::bmp([60_000; 2], 24, 0, &[], &[0; 100]),
        encode::npy("<f8", "False", "(60000, 60000)", &[0; 100]),
        b"P5 60000 60000 255\n0".to_vec(),
    ];
    files.iter().for_each(|file| assert_fails(open(file), "more than its"));
    let past_limit = open(&encode::png([1 << 30; 2], [8, 0, 0], &[], &[0]));
    assert!(matches!(past_limit, Err(Error::TooLarge { .. })), "{past_limit:?}");
}

fn survey(file: &[u8]) -> bluegibbs_io::Result<Survey> {
    Survey::of(&open(file)?, &Tone::new(), 1)
}

#[test]
fn a_truncated_file_is_refused_unless_every_pixel_is_there() {
    for (name, file, ..) in formats::cases().into_iter().filter(|case| case.0 != "plain PGM") {
        let whole = survey(&file).unwrap();
        for length in (0..file.len()).step_by(1 + file.len() / 100) {
            assert!(
                survey(&file[..length]).ok().is_none_or(|found| found == whole),
                "{name} cut at {length}"
            );
        }
    }
}

#[test]
fn mutated_files_are_read_or_refused() {
    let (mut random, mut outcomes) = (Random(7), [0; 2]);
    for file in formats::cases().into_iter().map(|case| case.1).chain(crate::tone::profiled_files())
    {
        for _ in 0..150 {
            let mut file = file.clone();
            for _ in 0..=random.below(3) {
                // Headers lie near one end or the other.
                let depth = (random.unit().powi(2) * file.len() as f64) as usize;
                let at = if random.below(2) == 0 { depth } else { file.len() - 1 - depth };
                file[at] = [0, 1, 255, random.below(256) as u8][random.below(4) as usize];
            }
            let small = open(&file)
                .ok()
                .filter(|image| u64::from(image.width()) * u64::from(image.height()) < 1 << 20);
            outcomes[usize::from(
                small.is_some_and(|image| Survey::of(&image, &Tone::new(), 1).is_ok()),
            )] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
}
