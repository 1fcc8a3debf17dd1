//! Tone controls, inks and colour profiles.

use bluegibbs_io::{Color, Inks, Overlap, Survey, Tone};

use crate::encode::{self, swatches};
use crate::{Random, assert_close, assert_fails, open, tones};

fn inks(list: &str) -> Tone {
    Tone::new().inks(list.parse().unwrap())
}

#[test]
fn controls_shape_the_tone() {
    let cases = [
        (Tone::new(), [1.0, 0.8, 0.4, 0.0]),
        (Tone::new().invert(true), [0.0, 0.2, 0.6, 1.0]),
        (Tone::new().gamma(2.0), [1.0, 0.64, 0.16, 0.0]),
        (Tone::new().black(0.2).white(0.7), [1.0, 1.0, 0.2, 0.0]),
        (Tone::new().linear(true), [1.0, 0.96690, 0.68145, 0.0]),
    ];
    let grays = [0, 51, 153, 255];
    for file in [swatches(&grays.map(|gray| [gray; 3])), [&b"P5 4 1 255\n"[..], &grays].concat()] {
        for (tone, expected) in &cases {
            assert_close(&tones(&file, tone), expected, 5e-5, &format!("{tone:?}"));
        }
    }
}

#[test]
fn paper_and_transparency_take_no_ink_at_all() {
    for tone in
        [Tone::new(), Tone::new().linear(true).gamma(0.3), inks("cmyk"), inks("sienna,navy")]
    {
        for (invert, paper) in [(false, 255), (true, 0)] {
            let file =
                encode::png([2, 1], [8, 6, 0], &[], &[0, paper, paper, paper, 255, 9, 99, 200, 0]);
            let survey =
                Survey::of(&open(&file).unwrap(), &tone.clone().invert(invert), 1).unwrap();
            assert_eq!(survey.peak(), 0.0, "{tone:?}");
        }
    }
}

#[test]
fn greys_go_to_black_ink_alone() {
    let ramp = swatches(&Vec::from_iter((0..=255).map(|gray| [gray; 3])));
    for list in ["cmyk", "gray,red,cyan,black"] {
        let shares = tones(&ramp, &inks(list));
        assert!(shares[..3 * 256].iter().all(|&share| share == 0.0), "{list}");
        assert_close(&shares[3 * 256..], &tones(&ramp, &Tone::new()), 5e-5, list);
    }
}

#[test]
fn inks_side_by_side_give_the_colour_back() {
    let set: Inks = "cyan,magenta,yellow,black,red,lime,blue".parse().unwrap();
    let bytes = Random(3).bytes(900);
    let colors = bytes.as_chunks().0;
    let shares = tones(&swatches(colors), &Tone::new().inks(set.clone()));
    for (index, color) in colors.iter().enumerate() {
        let parts = || shares[index..].iter().step_by(colors.len()).zip(set.colors());
        assert!(parts().map(|part| part.0).sum::<f64>() <= 1.0 + 1e-4);
        let absorbed =
            |i: usize| parts().map(|(share, ink)| share * f64::from(!ink.rgb()[i])).sum();
        assert_close(&[0, 1, 2].map(absorbed), &color.map(|byte| f64::from(!byte)), 0.1, "mixture");
    }
    let red = tones(&swatches(&[[255, 0, 0]]), &inks("cmyk"));
    assert_close(&red, &[0.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 3.0], 1e-4, "the nearest mixture to red");
}

#[test]
fn settings_parse_round_trip_and_are_checked() {
    assert_eq!("#F80".parse::<Color>().unwrap().to_string(), "#ff8800");
    assert_eq!("Navy, #123456".parse::<Inks>().unwrap().names(), ["navy", "#123456"]);
    assert_fails("#12é".parse::<Color>(), "not a colour");
    assert_fails("red,#f00".parse::<Inks>(), "twice");
    assert_fails(Inks::new(Vec::from_iter((0..17).map(|red| Color::new(red, 0, 0)))), "16");
    assert_fails(Tone::new().gamma(f64::NAN).validate(), "gamma");
    assert_fails(Tone::new().black(0.5).white(0.5).validate(), "black point");
    let tone = inks("cmyk").gamma(1.3).invert(true);
    assert_eq!(serde_json::from_str::<Tone>(&serde_json::to_string(&tone).unwrap()).unwrap(), tone);
}

/// Three pixels each, under a grey, a matrix and a table-based profile: the device's white, half
/// of its light, and a saturated colour or black.
pub(crate) fn profiled_files() -> [Vec<u8>; 4] {
    let linear = || b"curv\0\0\0\0\0\0\0\0".to_vec();
    let xyz = |values: [f64; 3]| {
        [
            b"XYZ \0\0\0\0",
            values.map(|value| ((value * 65536.0) as i32).to_be_bytes()).as_flattened(),
        ]
        .concat()
    };
    // The primaries of sRGB, with red and green swapped.
    let swapped = [
        ("gXYZ", xyz([0.43607, 0.22250, 0.01393])),
        ("rXYZ", xyz([0.38506, 0.71688, 0.09710])),
        ("bXYZ", xyz([0.14308, 0.06062, 0.71417])),
        ("rTRC", linear()),
        ("gTRC", linear()),
        ("bTRC", linear()),
    ];
    // Only black ink counts, and light falls in proportion to it.
    let identity = [0u16, 65535];
    let nodes = [31595, 32768, 27030, 0, 0, 0].repeat(8);
    let words = [&[2, 2], &identity.repeat(4)[..], &nodes, &identity.repeat(3)].concat();
    let mut table = [&b"mft2\0\0\0\0\x04\x03\x02\0"[..], &[0; 36]].concat();
    table.extend(words.into_iter().flat_map(u16::to_be_bytes));
    // Only red counts, which makes a different picture from the matrix beside it.
    let nodes = [[0; 12].to_vec(), [31595, 32768, 27030].repeat(4)].concat();
    let words = [&[2, 2], &identity.repeat(3)[..], &nodes, &identity.repeat(3)].concat();
    let mut by_red = [&b"mft2\0\0\0\0\x03\x03\x02\0"[..], &[0; 36]].concat();
    by_red.extend(words.into_iter().flat_map(u16::to_be_bytes));
    let both = encode::icc("RGB ", "XYZ ", &[&swapped[..], &[("A2B0", by_red)]].concat());
    let file = |model, samples, profile: Vec<u8>, pixels: &[u8]| {
        let profile = Vec::from_iter(profile.into_iter().map(u32::from));
        let tags: [(u16, &[u32]); 6] = [
            (256, &[3]),
            (257, &[1]),
            (258, &[8]),
            (262, &[model]),
            (277, &[samples]),
            (34675, &profile),
        ];
        encode::tiff(false, &tags, &[pixels.to_vec()])
    };
    [
        file(1, 1, encode::icc("GRAY", "XYZ ", &[("kTRC", linear())]), &[255, 128, 0]),
        file(
            2,
            3,
            encode::icc("RGB ", "XYZ ", &swapped),
            &[255, 255, 255, 128, 128, 128, 255, 0, 0],
        ),
        file(
            5,
            4,
            encode::icc("CMYK", "XYZ ", &[("A2B0", table)]),
            &[0, 0, 0, 0, 99, 9, 0, 127, 0, 0, 0, 255],
        ),
        file(2, 3, both, &[255, 255, 255, 128, 0, 0, 0, 255, 255]),
    ]
}

#[test]
fn embedded_profiles_are_honoured() {
    for (file, last) in profiled_files().iter().zip([1.0, 0.2848, 1.0, 1.0]) {
        let darkness = tones(file, &Tone::new());
        assert_eq!(darkness[0], 0.0);
        assert_close(&darkness[1..], &[0.2633, last], 1e-3, "profile");
    }
}

#[test]
fn inks_that_overprint_give_the_colour_back() {
    for rgb in [[255, 0, 0], [0, 128, 0], [0, 0, 255], [224, 172, 140], [9, 30, 20], [77; 3]] {
        let covers = tones(&swatches(&[rgb]), &inks("cmyk").overprint(true));
        let printed = [0, 1, 2].map(|ink| 255.0 * (1.0 - covers[ink]) * (1.0 - covers[3]));
        assert_close(&printed, &rgb.map(f64::from), 2.0, "overprinted");
        assert_eq!(covers[..3] == [0.0; 3], rgb == [77; 3], "{covers:?}");
        assert_eq!(covers[3] > 0.0, rgb == [77; 3] || rgb == [9, 30, 20], "{covers:?}");
    }
    let red =
        Survey::of(&open(&swatches(&[[255, 0, 0]])).unwrap(), &inks("cmyk").overprint(true), 1);
    assert_eq!(red.unwrap().darkest(0), 2.0);
}

#[test]
fn allowing_for_overlap_adds_dots_only_in_the_shadows() {
    let tone = Tone::new().overlap(Overlap::Relaxed);
    let areas =
        tones(b"P2 4 1 10 10 6 1 0", &tone).into_iter().map(|share| share * tone.full_area());
    assert_close(&Vec::from_iter(areas), &[0.0, 0.4, 0.987, 1.414], 0.002, "area");
}

#[test]
fn later_settings_are_stored_only_when_they_are_on() {
    let first =
        r#"{"invert":false,"gamma":1.0,"black":0.0,"white":1.0,"linear":false,"inks":null}"#;
    assert_eq!(serde_json::to_string(&Tone::new()).unwrap(), first);
    let tone = Tone::new().range(9.0, -1.5).overprint(true).overlap(Overlap::Gibbs);
    assert_eq!(serde_json::from_value::<Tone>(serde_json::to_value(&tone).unwrap()).unwrap(), tone);
}
