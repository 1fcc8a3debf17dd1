//! Dithered pictures.

use bluegibbs_io::{Color, Dither, Image, Tone};

use crate::{Random, assert_close, assert_fails, open, tones};

/// The colours of a seven-colour panel as it shows them, none of them on a corner of sRGB.
const PANEL: &str = "#1c181c,#e6e6dc,#1d7d47,#1e2d8c,#b43228,#e6d232,#cd6e28";

fn palette(names: &str) -> Vec<Color> {
    names.split(',').map(|name| name.parse().unwrap()).collect()
}

fn flat(side: u32, pixel: &[u8]) -> Image {
    Image::from_pixels(side, side, pixel.len(), &pixel.repeat((side * side) as usize)).unwrap()
}

/// The mean colour of the result, from 0 to 255, and how many colours it has.
fn mean(dither: &Dither, image: &Image) -> ([f64; 3], usize) {
    let (colors, indices) = (dither.colors().unwrap(), dither.indices(image).unwrap());
    let mut counts = vec![0.0; colors.len()];
    indices.iter().for_each(|&index| counts[usize::from(index)] += 1.0 / indices.len() as f64);
    let channel =
        |at: usize| colors.iter().zip(&counts).map(|(c, n)| f64::from(c.rgb()[at]) * n).sum();
    ([0, 1, 2].map(channel), counts.iter().filter(|&&count| count > 0.0).count())
}

fn saved(dither: &Dither, image: &Image, extension: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("out.{extension}"));
    dither.save(image, &path).unwrap();
    std::fs::read(path).unwrap()
}

#[test]
fn a_flat_grey_keeps_its_mean_in_two_neighbouring_levels() {
    let dithers = [
        Dither::new(),
        Dither::new().levels(5),
        Dither::new().palette(palette("white,#444,black")),
    ];
    for (dither, step) in dithers.iter().zip([1, 17, 17]) {
        for grey in (0..=255).step_by(step) {
            let (found, colors) = mean(dither, &flat(512, &[grey]));
            assert_close(&found, &[grey.into(); 3], 0.6, "grey");
            let is_level = dither.colors().unwrap().contains(&Color::new(grey, grey, grey));
            assert_eq!(colors, if is_level { 1 } else { 2 }, "{grey}");
        }
    }
}

#[test]
fn a_palette_mixes_what_it_can_and_keeps_its_own_colours_clean() {
    let mut random = Random(3);
    let sixteen = Vec::from_iter(random.bytes(48).chunks(3).map(|c| Color::new(c[0], c[1], c[2])));
    let named =
        [PANEL, "black,white,red", "navy,gold", "black,white,red,lime,blue,cyan,magenta,yellow"];
    for colors in named.map(palette).into_iter().chain([sixteen]) {
        let dither = Dither::new().palette(colors.clone());
        for color in &colors {
            let (found, count) = mean(&dither, &flat(64, &color.rgb()));
            assert_close(&found, &color.rgb().map(f64::from), 1e-6, "own colour");
            assert_eq!(count, 1);
        }
        for round in 0..24 {
            // Mixtures of two or three colours lie on the rim of what can be mixed.
            let parts = Vec::from_iter((0..2 + round % 3).map(|_| {
                (colors[random.below(colors.len() as u32) as usize].rgb(), random.unit())
            }));
            let total: f64 = parts.iter().map(|part| part.1).sum();
            let wanted = [0, 1, 2]
                .map(|at| parts.iter().map(|(c, w)| f64::from(c[at]) * w / total).sum::<f64>());
            let image = flat(128, &wanted.map(|level| level.round() as u8));
            assert_close(&mean(&dither, &image).0, &wanted, 3.0, "mixture");
        }
    }
    let pure = Dither::new().palette(palette("black,white,red,lime,blue,yellow,orange"));
    assert_eq!(mean(&pure, &flat(64, &[100; 3])).1, 2, "a grey takes no colour");
}

#[test]
fn a_pixel_depends_on_its_own_colour_and_place_alone() {
    let mut random = Random(4);
    let before = random.bytes(3 * 200 * 100);
    let mut after = before.clone();
    after[..3 * 200 * 50].copy_from_slice(&random.bytes(3 * 200 * 50));
    let cube = palette("black,white,red,lime,blue,cyan,magenta,yellow");
    for dither in
        [Dither::new(), Dither::new().palette(palette(PANEL)), Dither::new().palette(cube)]
    {
        let of = |dither: &Dither, pixels| {
            dither.indices(&Image::from_pixels(200, 100, 3, pixels).unwrap()).unwrap()
        };
        let [one, other] = [&before, &after].map(|pixels| of(&dither, pixels));
        assert!(one[200 * 50..] == other[200 * 50..] && one != other);
        assert_ne!(of(&dither.seed(1), &before), one);
    }
}

#[test]
fn every_format_holds_the_indices_at_the_least_depth() {
    let image = Image::from_pixels(37, 11, 3, &Random(5).bytes(3 * 37 * 11)).unwrap();
    let cases = [
        (Dither::new(), [1, 1]),
        (Dither::new().palette(palette("white,black")), [1, 1]),
        (Dither::new().levels(3), [2, 4]),
        (Dither::new().levels(4), [2, 4]),
        (Dither::new().palette(palette(PANEL)), [4, 4]),
        (Dither::new().levels(17), [8, 8]),
        (Dither::new().levels(256), [8, 8]),
    ];
    for (dither, depths) in cases {
        let (colors, indices) = (dither.colors().unwrap(), dither.indices(&image).unwrap());
        let [png, bmp] = ["png", "bmp"].map(|extension| saved(&dither, &image, extension));
        assert_eq!([png[24], bmp[28]], depths);
        let pbm = (colors.len() == 2).then(|| saved(&dither, &image, "pbm"));
        // Dithering a picture of the palette's own colours changes nothing.
        for file in [&png, &bmp].into_iter().chain(&pbm) {
            assert_eq!(dither.indices(&open(file).unwrap()).unwrap(), indices);
        }
        let reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
        let listed = Vec::from_iter(colors.iter().flat_map(|color| color.rgb()));
        assert!(reader.info().palette.as_deref().is_none_or(|found| found == listed));
    }
}

#[test]
fn transparency_is_kept_and_lends_no_colour() {
    let grey = [[100u8, 255], [100, 64], [0, 0]];
    let image = Image::from_pixels(3, 1, 2, grey.as_flattened()).unwrap();
    for dither in [Dither::new(), Dither::new().palette(palette("black,white,red"))] {
        let (dither, clear) = (dither.clone().size(600, 200), dither.colors().unwrap().len() as u8);
        let indices = dither.indices(&image).unwrap();
        let share = |part: usize, index: u8| {
            let pixels = indices.chunks(200).skip(part).step_by(3).flatten();
            pixels.filter(|&&found| found == index).count() as f64 / 40_000.0
        };
        let found = [share(0, clear), share(1, clear), share(2, clear), share(0, 1), share(1, 1)];
        assert_close(&found, &[0.0, 0.75, 1.0, 0.392, 0.098], 0.01, "shares");
        let ink = tones(&saved(&dither, &image, "png"), &Tone::new().invert(true));
        assert!(ink.iter().zip(&indices).all(|(&light, &index)| (light == 1.0) == (index == 1)));
        let paper = tones(&saved(&dither, &image, "bmp"), &Tone::new());
        assert!(paper.iter().zip(&indices).all(|(&dark, &index)| (dark == 1.0) == (index == 0)));
    }
    let edge = Image::from_pixels(2, 1, 4, &[255u8, 255, 255, 255, 0, 0, 0, 0]).unwrap();
    assert!(!Dither::new().size(1, 999).indices(&edge).unwrap().contains(&0));
    assert_eq!(saved(&Dither::new(), &flat(8, &[9, 9, 9, 255]), "png")[24], 1);
}

#[test]
fn the_tone_and_a_mask_of_ones_own_apply() {
    for dither in
        [Dither::new(), Dither::new().levels(3), Dither::new().palette(palette("black,white,red"))]
    {
        let with = |tone| mean(&dither.clone().tone(tone), &flat(256, &[51; 3])).0[1];
        let found =
            [Tone::new().invert(true), Tone::new().gamma(2.0), Tone::new().white(0.4)].map(with);
        assert_close(&found, &[204.0, 91.8, 127.5], 0.6, "tone");
    }
    let linear = Dither::new().tone(Tone::new().linear(true));
    assert_close(&mean(&linear, &flat(256, &[188])).0, &[128.2; 3], 0.6, "light");
    let bayer = Image::from_pixels(2, 2, 1, &[0u8, 2, 3, 1]).unwrap();
    let indices = Dither::new().mask(&bayer).unwrap().indices(&flat(3, &[128])).unwrap();
    assert_eq!(indices, [1, 0, 1, 0, 1, 0, 1, 0, 1]);
}

#[test]
fn wrong_settings_are_named_and_leave_no_file() {
    let folder = tempfile::tempdir().unwrap();
    for (dither, name, words) in [
        (Dither::new().levels(1), "a.png", "2 to 256 levels"),
        (Dither::new().levels(256), "a.png", "255 levels"),
        (Dither::new().palette([Color::BLACK]), "a.png", "2 to 16 colours"),
        (Dither::new().palette([Color::BLACK; 2]), "a.png", "black twice"),
        (Dither::new().size(0, 5), "a.png", "not 0x5"),
        (Dither::new().size(1 << 20, 1 << 14).levels(17), "a.bmp", "4 GiB"),
        (Dither::new().tone(Tone::new().gamma(0.0)), "a.png", "gamma"),
        (Dither::new().levels(3), "a.pbm", "holds 2 colours"),
        (Dither::new(), "a.svg", ".png, .bmp or .pbm"),
    ] {
        assert_fails(dither.save(&flat(4, &[9, 9]), folder.path().join(name)), words);
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
