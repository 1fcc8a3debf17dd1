//! Inks of one hue share the tones, and faint floats keep theirs.

use bluegibbs_io::{Image, Survey, Tone};

use crate::{assert_close, tones};

#[test]
fn grey_pens_share_the_tones_and_still_add_up_to_them() {
    let ramp = [b"P5 256 1 255\n".to_vec(), (0..=255).collect()].concat();
    let strengths = [255.0, 0.0, 63.0, 127.0].map(|darkness| darkness / 255.0);
    for overprint in [true, false] {
        let inks = "black,red,#c0c0c0,#808080".parse().unwrap();
        let covers =
            tones(&ramp, &Tone::new().inks(inks).overprint(overprint).share_strengths(true));
        for grey in 0..=255 {
            let covers = [0, 1, 2, 3].map(|ink| covers[256 * ink + grey]);
            let taken = covers.iter().zip(strengths).map(|(cover, strength)| cover * strength);
            let left =
                if overprint { taken.map(|t| 1.0 - t).product() } else { 1.0 - taken.sum::<f64>() };
            assert_close(&[255.0 * left], &[grey as f64], 0.1, "grey");
            let expected =
                [grey < 128, false, (129..255).contains(&grey), (1..192).contains(&grey)];
            assert_eq!(covers.map(|cover| cover > 0.001), expected, "{grey}: {covers:?}");
        }
    }
}

#[test]
fn the_largest_of_faint_floats_is_white_if_the_tone_is_inverted() {
    let total = |tone: Tone, values: [f64; 3]| {
        let image = Image::from_pixels(3, 1, 1, &values).unwrap();
        Survey::of(&image, &tone.stretched_if_faint(&image).unwrap(), 1).unwrap().total(0)
    };
    let light = || Tone::new().invert(true);
    let found = [
        total(light(), [1e-9, 1e-12, f64::NAN]),
        total(light(), [0.5, 0.25, 0.0]),
        total(light(), [0.0; 3]),
        total(light().range(0.0, 1.0), [1e-9; 3]),
        total(Tone::new(), [1e-9, 0.0, 0.0]),
    ];
    assert_close(&found, &[1.001, 0.75, 0.0, 0.0, 3.0], 1e-4, "ink");
}
