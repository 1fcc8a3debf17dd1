//! The TIFFs that scanners, faxes and GDAL write, and rasters of measurements.

use std::io::Write;

use bluegibbs_io::{Survey, Tone};

use crate::encode::{self, deflate};
use crate::formats::Case;
use crate::{assert_close, assert_fails, open, tones};

type Tags<'a> = &'a [(u16, &'a [u32])];

const FLOAT: Tags = &[(258, &[32]), (339, &[3])];

/// A page of 8-bit grey, unless the tags say otherwise.
fn page([width, height]: [u32; 2], tags: Tags, chunks: &[&[u8]]) -> Vec<u8> {
    let size: Tags = &[(256, &[width]), (257, &[height]), (258, &[8])];
    encode::tiff(false, &[size, tags].concat(), &Vec::from_iter(chunks.iter().map(|c| c.to_vec())))
}

fn floats(values: &[f32], tags: Tags) -> Vec<u8> {
    let data = Vec::from_iter(values.iter().flat_map(|value| value.to_be_bytes()));
    page([values.len() as u32, 1], &[FLOAT, tags].concat(), &[&data])
}

fn ascii(text: &str) -> Vec<u32> {
    text.bytes().chain([0]).map(u32::from).collect()
}

/// Ones and zeros, packed from the highest bit.
fn bits(text: &str) -> Vec<u8> {
    let digits = Vec::from_iter(text.bytes().filter(|&digit| digit != b' '));
    let pack =
        |byte: &[u8]| byte.iter().zip(0..).map(|(digit, at)| (digit - b'0') << (7 - at)).sum();
    digits.chunks(8).map(pack).collect()
}

/// Pages of two pixels in one chain, each with its type. A mask holds one bit for each.
fn pages(kinds: &[(u16, [u8; 2])]) -> Vec<u8> {
    let mut file = b"MM\0\x2a\0\0\0\x08".to_vec();
    for (index, &(kind, data)) in kinds.iter().enumerate() {
        let start = file.len() as u16 + 2 + 6 * 12 + 4;
        let (depth, meaning) = if kind & 4 == 0 { (8, 1) } else { (1, 4) };
        file.extend([0, 6]);
        for (tag, value) in
            [(254, kind), (256, 2), (257, 1), (258, depth), (262, meaning), (273, start)]
        {
            file.extend([tag, 3, 0, 1, value, 0].map(u16::to_be_bytes).as_flattened());
        }
        // The last page leads back to the first, as in a damaged file.
        file.extend(u32::from(if index + 1 < kinds.len() { start + 2 } else { 8 }).to_be_bytes());
        file.extend(data);
    }
    file
}

fn compression_cases() -> Vec<(&'static str, Vec<u8>, Vec<f64>)> {
    // Each row is one white pixel and two black: T.4 codes those runs as 000111 and 11.
    let fax = |name, compression, options, code: &str| {
        let tags: Tags = &[(258, &[1]), (262, &[0]), (259, &[compression]), (292, &[options])];
        (name, page([3, 2], tags, &[&bits(code)]), vec![0.0, 1.0, 1.0, 0.0, 1.0, 1.0])
    };
    let predicted = |name, compression, data: &[u8]| {
        (name, page([2, 1], &[(259, &[compression]), (317, &[2])], &[data]), vec![0.8, 0.6])
    };
    let fastest = ruzstd::encoding::CompressionLevel::Fastest;
    let mut lzma =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    lzma.write_all(&[51, 51]).unwrap();
    let old_lzw = weezl::encode::Encoder::new(weezl::BitOrder::Lsb, 8).encode(&[51, 51]).unwrap();
    // 0x333, then a difference that wraps around to 0.
    let twelve = page(
        [3, 1],
        &[(258, &[12]), (259, &[8]), (317, &[2])],
        &[&deflate(&[0x33, 0x3c, 0xcd, 0xff, 0xf0])],
    );
    vec![
        fax("modified Huffman", 2, 0, "000111 11 000111 11"),
        fax("Group 3", 3, 0, "000000000001 000111 11 000000000001 000111 11"),
        fax("filled Group 3", 3, 4, "0000 000000000001 000111 11 0000 000000000001 000111 11"),
        fax("Group 3 in two dimensions", 3, 1, "000000000001 1 000111 11 000000000001 0 1 1"),
        predicted("Zstandard", 50000, &ruzstd::encoding::compress_to_vec(&[51, 51][..], fastest)),
        predicted("LZMA", 34925, &lzma.finish().unwrap()),
        predicted("old LZW", 5, &old_lzw),
        ("12-bit predictor", twelve, vec![0.8, 1.0, 0.0]),
    ]
}

pub(crate) fn cases() -> Vec<Case> {
    let ycbcr = |size, tags: Tags, data: &[u8]| {
        page(size, &[&[(262, &[6][..]), (277, &[3])], tags].concat(), &[data])
    };
    let sparse = |tags: Tags| page([1, 2], &[&[(278, &[1][..])], tags].concat(), &[&[], &[51]]);
    let lowest = ascii("-3.40282e+38");
    let others = [
        (
            "no data",
            floats(&[-9999.0, 0.25, f32::NAN], &[(42113, &ascii("-9999"))]),
            vec![0.0, 0.75, 0.0],
        ),
        (
            "the lowest float as no data",
            floats(&[f32::MIN, 0.5], &[(42113, &lowest)]),
            vec![0.0, 0.5],
        ),
        (
            "no data in every band",
            page([2, 1], &[(277, &[3]), (42113, &ascii("0"))], &[&[0, 0, 0, 255, 0, 0]]),
            vec![0.0, 0.7874],
        ),
        (
            "SMin and SMax",
            floats(&[100.0, 150.0], &[(340, &[100]), (341, &[300])]),
            vec![1.0, 0.75],
        ),
        ("a strip left out", sparse(&[]), vec![1.0, 0.8]),
        ("a strip left out for no data", sparse(&[(42113, &ascii("7"))]), vec![0.0, 0.8]),
        (
            "alpha second",
            page([1, 1], &[(262, &[1]), (277, &[3]), (338, &[0, 2])], &[&[0, 255, 51]]),
            vec![0.2],
        ),
        (
            "studio range",
            ycbcr(
                [2, 1],
                &[(530, &[1, 1]), (532, &[16, 235, 128, 240, 128, 240])],
                &[16, 128, 128, 235, 128, 128],
            ),
            vec![1.0, 0.0],
        ),
        (
            "subsampled",
            ycbcr([3, 2], &[], &[0, 51, 102, 153, 128, 128, 204, 9, 255, 9, 128, 128]),
            vec![1.0, 0.8, 0.2, 0.6, 0.4, 0.0],
        ),
    ];
    let exact = |(name, file, darkness)| (name, file, darkness, 4e-5);
    compression_cases().into_iter().chain(others).map(exact).collect()
}

#[test]
fn the_picture_is_the_first_full_page_under_its_own_mask() {
    let (picture, thumbnail, mask) = ((0, [0, 51]), (1, [255; 2]), (4, [0x40, 0]));
    for (kinds, darkness) in [
        (&[thumbnail, picture][..], [1.0, 0.8]),
        (&[thumbnail], [0.0, 0.0]),
        (&[picture, thumbnail, (5, [0; 2]), mask], [0.0, 0.8]),
        (&[picture, (2, [9; 2]), mask], [1.0, 0.8]),
    ] {
        assert_close(&tones(&pages(kinds), &Tone::new()), &darkness, 4e-5, &format!("{kinds:?}"));
    }
}

#[test]
fn a_mostly_empty_sparse_file_is_not_taken_for_truncated() {
    let mut strips = vec![&[][..]; 100];
    strips[7] = &[255; 5000];
    let image = open(&page([5000, 100], &[(278, &[1])], &strips)).unwrap();
    assert_eq!(Survey::of(&image, &Tone::new(), 1).unwrap().total(0), 99.0 * 5000.0);
}

#[test]
fn measurements_need_a_range_and_follow_it() {
    let signed = [-50i16, 0, 150].map(i16::to_be_bytes);
    let array = [-50.0, 0.0, 150.0, f64::NAN].map(f64::to_le_bytes);
    for file in [
        floats(&[-50.0, 0.0, 150.0, f32::NAN], &[]),
        page(
            [4, 1],
            &[(258, &[16]), (339, &[2]), (42113, &ascii("-32768"))],
            &[&[signed.as_flattened(), &[0x80, 0]].concat()],
        ),
        encode::npy("<f8", "False", "(1, 4)", array.as_flattened()),
    ] {
        assert_fails(Survey::of(&open(&file).unwrap(), &Tone::new(), 1), "from -50 to 150");
        assert_close(
            &tones(&file, &Tone::new().range(-50.0, 150.0)),
            &[1.0, 0.75, 0.0, 0.0],
            4e-5,
            "rising",
        );
        assert_close(
            &tones(&file, &Tone::new().range(100.0, -100.0)),
            &[0.25, 0.5, 1.0, 0.0],
            4e-5,
            "falling",
        );
    }
    for file in [
        b"P2 2 1 1000 4 12".to_vec(),
        encode::png([2, 1], [16, 0, 0], &[], &[0, 0, 4, 0, 12]),
        encode::png([2, 1], [4, 0, 0], &[], &[0, 0x4c]),
        page([2, 1], &[(262, &[0])], &[&[4, 12]]),
    ] {
        assert_close(
            &tones(&file, &Tone::new().range(2.0, 10.0)),
            &[0.75, 0.0],
            4e-5,
            "whole numbers",
        );
    }
    assert_fails(Tone::new().range(3.0, 3.0).validate(), "different");
    assert_fails(Tone::new().range(0.0, f64::NAN).validate(), "finite");
}
