//! Every input format gives the pixels that were put in.

use bluegibbs_io::{Image, ImageFormat, Survey, Tone};
use jpeg_encoder::ColorType;

use crate::encode::{self, deflate, unfiltered};
use crate::{Random, assert_close, open, tones};

const WIDTH: usize = 21;
const HEIGHT: usize = 19;
const SIZE: [u32; 2] = [WIDTH as u32, HEIGHT as u32];

/// A name, a file, its darkness, and the tolerance.
pub(crate) type Case = (&'static str, Vec<u8>, Vec<f64>, f64);

fn darkness(pixels: &[u8], samples: usize) -> Vec<f64> {
    let of = |pixel: &[u8]| {
        let at = |index: usize| f64::from(pixel[index]) / 255.0;
        let luma =
            if samples < 3 { at(0) } else { 0.2126 * at(0) + 0.7152 * at(1) + 0.0722 * at(2) };
        (1.0 - luma) * if samples.is_multiple_of(2) { at(samples - 1) } else { 1.0 }
    };
    pixels.chunks(samples).map(of).collect()
}

fn noise(samples: usize) -> (Vec<u8>, Vec<f64>) {
    let pixels = Random(samples as u64).bytes(WIDTH * HEIGHT * samples);
    let darkness = darkness(&pixels, samples);
    (pixels, darkness)
}

fn exact(name: &'static str, file: Vec<u8>, darkness: &[f64]) -> Case {
    (name, file, darkness.to_vec(), 4e-5)
}

fn png_cases() -> Vec<Case> {
    let plain = [(1, 0), (2, 4), (3, 2), (4, 6)].map(|(samples, kind)| {
        let (pixels, darkness) = noise(samples);
        exact(
            "PNG",
            encode::png(SIZE, [8, kind, 0], &[], &unfiltered(&pixels, WIDTH * samples)),
            &darkness,
        )
    });
    let (gray, darkness) = noise(1);
    let mut passes = Vec::new();
    let adam7 = [
        (0, 0, 8, 8),
        (4, 0, 8, 8),
        (0, 4, 4, 8),
        (2, 0, 4, 4),
        (0, 2, 2, 4),
        (1, 0, 2, 2),
        (0, 1, 1, 2),
    ];
    for (left, top, across, down) in adam7 {
        for row in gray.chunks(WIDTH).skip(top).step_by(down) {
            passes.push(0);
            passes.extend(row.iter().skip(left).step_by(across));
        }
    }
    let palette: [(&str, &[u8]); 2] =
        [("PLTE", &[0, 0, 0, 0, 0, 0, 255, 0, 0]), ("tRNS", &[0, 51])];
    let special = [
        exact("interlaced PNG", encode::png(SIZE, [8, 0, 1], &[], &passes), &darkness),
        exact(
            "palette PNG",
            encode::png([3, 1], [2, 3, 0], &palette, &[0, 0b0001_1000]),
            &[0.0, 0.2, 0.7874],
        ),
        exact(
            "keyed PNG",
            encode::png([2, 1], [8, 0, 0], &[("tRNS", &[0, 0])], &[0, 0, 51]),
            &[0.0, 0.8],
        ),
        (
            "16-bit PNG",
            encode::png([1, 1], [16, 0, 0], &[], &[0, 255, 254]),
            vec![1.0 / 65535.0],
            1e-12,
        ),
    ];
    [plain, special].concat()
}

fn tiff_cases() -> Vec<Case> {
    let (rgb, darkness) = noise(3);
    let base: [(u16, &[u32]); 5] =
        [(256, &SIZE[..1]), (257, &SIZE[1..]), (258, &[8; 3]), (262, &[2]), (277, &[3])];
    let photo = |name, big, tags: &[(u16, &[u32])], chunks: Vec<Vec<u8>>| {
        exact(name, encode::tiff(big, &[&base, tags].concat(), &chunks), &darkness)
    };
    let tile = |index: usize| {
        let at = |i: usize| (index / 2 * 16 + i / 48) * WIDTH * 3 + index % 2 * 48 + i % 48;
        deflate(&Vec::from_iter((0..16 * 48).map(|i| *rgb.get(at(i)).unwrap_or(&0))))
    };
    let difference =
        |i: usize| rgb[i].wrapping_sub(if i % (WIDTH * 3) < 3 { 0 } else { rgb[i - 3] });
    let differences = Vec::from_iter((0..rgb.len()).map(difference));
    let lzw =
        weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(&differences);
    let planes = (0..3).map(|plane| rgb.iter().skip(plane).step_by(3).copied().collect()).collect();
    let row = |name, tags: &[(u16, &[u32])], data: &[u8], darkness: &[f64]| {
        let size: [(u16, &[u32]); 3] = [(256, &[darkness.len() as u32]), (257, &[1]), (258, &[8])];
        exact(name, encode::tiff(false, &[&size, tags].concat(), &[data.to_vec()]), darkness)
    };
    let floats = [0.25f32, 1.05, -0.05].map(f32::to_be_bytes);
    let mut fax = fax::encoder::Encoder::new(fax::VecWriter::new());
    fax.encode_line([fax::Color::White, fax::Color::Black, fax::Color::Black].into_iter(), 3)
        .unwrap();
    let fax = fax.finish().unwrap().finish();
    let float_predictor: [(u16, &[u32]); 4] = [(258, &[32]), (339, &[3]), (259, &[8]), (317, &[3])];
    vec![
        photo(
            "strips",
            false,
            &[(278, &[4])],
            rgb.chunks(WIDTH * 12).map(<[u8]>::to_vec).collect(),
        ),
        photo(
            "tiled BigTIFF",
            true,
            &[(259, &[8]), (322, &[16]), (323, &[16])],
            (0..4).map(tile).collect(),
        ),
        photo("LZW", false, &[(259, &[5]), (317, &[2])], vec![lzw.unwrap()]),
        photo("planar", false, &[(284, &[2])], planes),
        row("PackBits", &[(259, &[32773])], &[255, 51, 128, 0, 255], &[0.8, 0.8, 0.0]),
        row("min-is-white", &[(258, &[4]), (262, &[0])], &[0x3f], &[0.2, 1.0]),
        row("Group 4", &[(258, &[1]), (262, &[0]), (259, &[4])], &fax, &[0.0, 1.0, 1.0]),
        row("float", &[(258, &[32]), (339, &[3])], floats.as_flattened(), &[0.75, 0.0, 1.0]),
        row("float predictor", &float_predictor, &deflate(&[0x3e, 0x42, 0x80, 0]), &[0.75]),
        row(
            "palette",
            &[(258, &[1]), (262, &[3]), (320, &[0, 65535, 0, 0, 0, 0])],
            &[0x40],
            &[1.0, 0.7874],
        ),
        row("premultiplied", &[(277, &[2]), (338, &[1])], &[51, 102, 0, 0], &[0.2, 0.0]),
        row(
            "CMYK",
            &[(277, &[4]), (262, &[5])],
            &[0, 0, 0, 0, 255, 0, 0, 0, 0, 0, 0, 51],
            &[0.0, 0.2126, 0.2],
        ),
    ]
}

fn jpeg_cases() -> Vec<Case> {
    let size = SIZE.map(|side| side as u16);
    let (rgb, colored) = noise(3);
    let (gray, grays) = noise(1);
    let inks: Vec<u8> = rgb.chunks(3).flat_map(|rgb| [!rgb[0], !rgb[1], !rgb[2], 51]).collect();
    let inked: Vec<f64> = colored.iter().map(|darkness| 1.0 - 0.8 * (1.0 - darkness)).collect();
    let baseline = encode::jpeg(size, ColorType::Rgb, &rgb, |_| ());
    let tags: [(u16, &[u32]); 6] =
        [(256, &SIZE[..1]), (257, &SIZE[1..]), (258, &[8]), (259, &[7]), (262, &[6]), (277, &[3])];
    let mut webcam = baseline.clone();
    while let Some(at) = webcam.windows(2).position(|pair| pair == [0xff, 0xc4]) {
        webcam.drain(at..at + 2 + usize::from(webcam[at + 3]));
    }
    let progressive =
        encode::jpeg(size, ColorType::Rgb, &rgb, |encoder| encoder.set_progressive(true));
    vec![
        (
            "JPEG in TIFF",
            encode::tiff(false, &tags, std::slice::from_ref(&baseline)),
            colored.clone(),
            0.02,
        ),
        ("JPEG without Huffman tables", webcam, colored.clone(), 0.02),
        ("JPEG", baseline, colored.clone(), 0.02),
        ("progressive JPEG", progressive, colored, 0.02),
        ("grey JPEG", encode::jpeg(size, ColorType::Luma, &gray, |_| ()), grays, 0.02),
        ("CMYK JPEG", encode::jpeg(size, ColorType::Cmyk, &inks, |_| ()), inked.clone(), 0.02),
        ("YCCK JPEG", encode::jpeg(size, ColorType::CmykAsYcck, &inks, |_| ()), inked, 0.02),
    ]
}

fn other_cases() -> Vec<Case> {
    let (rgba, darkness) = noise(4);
    let mut webp = Vec::new();
    image_webp::WebPEncoder::new(&mut webp)
        .encode(&rgba, SIZE[0], SIZE[1], image_webp::ColorType::Rgba8)
        .unwrap();
    let gif = |interlaced, indices: &'static [u8]| {
        let mut encoder =
            gif::Encoder::new(Vec::new(), 1, 4, &[0, 0, 0, 51, 51, 51, 0, 0, 0]).unwrap();
        let frame = gif::Frame::from_indexed_pixels(1, 3, indices, Some(2));
        encoder.write_frame(&gif::Frame { top: 1, interlaced, ..frame }).unwrap();
        exact("GIF", encoder.into_inner().unwrap(), &[0.0, 1.0, 0.8, 0.0])
    };
    let palette = [0, 0, 0, 0, 51, 51, 51, 0];
    let masks = [0xf800u32, 0x7e0, 0x1f].map(u32::to_le_bytes);
    let runs = [3, 0x01, 0, 0, 0, 3, 0x11, 0, 0, 1];
    let pam = b"P7\nWIDTH 21\nHEIGHT 19\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n";
    let densities = [f64::NAN, 1.0, 2.0, 4.0].map(f64::to_le_bytes);
    vec![
        exact("WebP", webp, &darkness),
        gif(false, &[0, 1, 2]),
        gif(true, &[0, 2, 1]),
        exact(
            "BMP",
            encode::bmp([1, 2], 24, 0, &[], &[255, 0, 0, 0, 0, 0, 255, 0]),
            &[0.7874, 0.9278],
        ),
        exact(
            "top-down BMP",
            encode::bmp([1, -2], 1, 0, &palette, &[128, 0, 0, 0, 0, 0, 0, 0]),
            &[0.8, 1.0],
        ),
        exact(
            "565 BMP",
            encode::bmp([2, 1], 16, 3, masks.as_flattened(), &[0xe0, 7, 255, 255]),
            &[0.2848, 0.0],
        ),
        exact(
            "RLE BMP",
            encode::bmp([3, 2], 4, 2, &palette, &runs),
            &[0.8, 0.8, 1.0, 1.0, 0.8, 1.0],
        ),
        exact("PAM", [&pam[..], &rgba].concat(), &darkness),
        exact("plain PBM", b"P1 # note\n3 1\n01 1".to_vec(), &[0.0, 1.0, 1.0]),
        exact("PBM", b"P4 2 2\n\x80\x40".to_vec(), &[1.0, 0.0, 0.0, 1.0]),
        exact("plain PGM", b"P2 2 1 10\n1 10".to_vec(), &[0.9, 0.0]),
        exact("PGM from an old Mac", b"P5\r# note\r1 1\r255\r3".to_vec(), &[0.8]),
        exact("10-bit PGM", b"P5 1 1 1000\n\x01\xf4".to_vec(), &[0.5]),
        exact(
            "npy",
            encode::npy("<f8", "False", "(2, 2)", densities.as_flattened()),
            &[0.0, 0.25, 0.5, 1.0],
        ),
        exact(
            "Fortran npy",
            encode::npy("|u1", "True", "(2, 3)", &[0, 1, 2, 3, 4, 5]),
            &[0.0, 0.4, 0.8, 0.2, 0.6, 1.0],
        ),
    ]
}

pub(crate) fn cases() -> Vec<Case> {
    [png_cases(), tiff_cases(), jpeg_cases(), other_cases(), crate::tiffs::cases()].concat()
}

#[test]
fn every_format_gives_its_pixels() {
    for (name, file, darkness, tolerance) in cases() {
        assert_close(&tones(&file, &Tone::new()), &darkness, tolerance, name);
    }
}

#[test]
fn all_eight_orientations_come_upright() {
    // Large enough to need a scratch file and several bands.
    let (width, height) = (1100, 700);
    let stored = Random(8).bytes(width * height * 3);
    let darkness = darkness(&stored, 3);
    for orientation in 1..=8 {
        let header: [(u16, &[u32]); 5] =
            [(256, &[1100]), (257, &[700]), (258, &[8]), (277, &[3]), (274, &[orientation])];
        let file = encode::tiff(false, &header, std::slice::from_ref(&stored));
        let across = if orientation < 5 { width } else { height };
        assert_eq!(open(&file).unwrap().width() as usize, across);
        let upright = (0..width * height).map(|at| {
            let (x, y) = (at % across, at / across);
            let (column, row) = match orientation {
                1 => (x, y),
                2 => (width - 1 - x, y),
                3 => (width - 1 - x, height - 1 - y),
                4 => (x, height - 1 - y),
                5 => (y, x),
                6 => (y, height - 1 - x),
                7 => (width - 1 - y, height - 1 - x),
                _ => (width - 1 - y, x),
            };
            darkness[row * width + column]
        });
        assert_close(&tones(&file, &Tone::new()), &Vec::from_iter(upright), 4e-5, "orientation");
    }
}

#[test]
fn exif_is_found_in_jpeg_png_and_webp() {
    let exif = encode::exif(6);
    let jpeg = encode::jpeg([2, 1], ColorType::Luma, &[0, 255], |encoder| {
        encoder.add_app_segment(1, &[b"Exif\0\0", &exif[..]].concat()).unwrap();
    });
    let png = encode::png([2, 1], [8, 0, 0], &[("eXIf", &exif)], &[0, 0, 255]);
    let mut webp = Vec::new();
    let mut encoder = image_webp::WebPEncoder::new(&mut webp);
    encoder.set_exif_metadata(exif);
    encoder.encode(&[0, 255], 2, 1, image_webp::ColorType::L8).unwrap();
    let mut late_png = png.clone();
    let (after_header, before_end) = (33, png.len() - 12);
    late_png[after_header..before_end].rotate_left(12 + encode::exif(6).len());
    for file in [jpeg, png, late_png, webp] {
        let image = open(&file).unwrap();
        assert_eq!((image.width(), image.height()), (1, 2), "{image:?}");
        assert_close(&tones(&file, &Tone::new()), &[1.0, 0.0], 0.02, "turned");
    }
}

#[test]
fn a_file_is_known_by_content_and_equals_its_stream() {
    let bytes = [&b"P5 1000 1000 255\n"[..], &Random(1).bytes(1_000_000)].concat();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("photo.jpg");
    std::fs::write(&path, &bytes).unwrap();
    let [file, stream] = [Image::open(path).unwrap(), open(&bytes).unwrap()];
    assert_eq!(file.format(), ImageFormat::Pnm);
    assert_eq!(
        Survey::of(&file, &Tone::new(), 1).unwrap(),
        Survey::of(&stream, &Tone::new(), 2).unwrap()
    );
    assert_eq!(file.content_hash().unwrap(), stream.content_hash().unwrap());
    assert_eq!(
        open(b"P1 1 1 0").unwrap().content_hash().unwrap(),
        "adb1645f3e5a501d616a9816f0786dda492f40c0e2eee702d35036531cdc9086"
    );
}

#[test]
fn a_png_says_how_its_values_are_encoded() {
    let darkness = |chunks: &[(&str, &[u8])], rgb: [u8; 3]| {
        tones(&encode::png([1, 1], [8, 2, 0], chunks, &[&[0], &rgb[..]].concat()), &Tone::new())[0]
    };
    let [linear, usual] = [100_000u32, 45_455].map(u32::to_be_bytes);
    // A fifth of full light is 0.4845 in sRGB.
    let found = [
        darkness(&[("gAMA", &linear)], [51; 3]),
        darkness(&[("cICP", &[1, 8, 0, 1]), ("gAMA", &usual)], [51; 3]),
        darkness(&[("gAMA", &usual)], [51; 3]),
        darkness(&[("gAMA", &linear), ("sRGB", &[0])], [51; 3]),
        darkness(&[("cICP", &[1, 13, 0, 0])], [235; 3]),
        // PQ puts 100 cd/m² at 0.508, which is 0.49 of white paper's light. HLG has that at 0.75.
        darkness(&[("cICP", &[9, 16, 0, 1])], [130; 3]),
        darkness(&[("cICP", &[9, 18, 0, 1])], [191; 3]),
    ];
    assert_close(&found, &[0.5155, 0.5155, 0.8, 0.8, 0.0, 0.265, 0.0], 0.004, "transfer");
    // sRGB's red is (234, 51, 35) in Display P3.
    let p3 =
        [31_270u32, 32_900, 68_000, 32_000, 26_500, 69_000, 15_000, 6000].map(u32::to_be_bytes);
    let reds = [("cICP", &[12, 13, 0, 1][..]), ("cHRM", p3.as_flattened())]
        .map(|chunk| darkness(&[chunk], [234, 51, 35]));
    assert_close(&reds, &[0.7874; 2], 0.004, "primaries");
}
