//! AutoCAD's numbered colours. Laser software sorts by them, so no two layers share one.

use crate::Color;

/// The numbers from 1 to 9, which every program shows alike. 7 is black on white and white on black.
const STANDARD: [u32; 9] =
    [0xff0000, 0xffff00, 0x00ff00, 0x00ffff, 0x0000ff, 0xff00ff, 0x000000, 0x808080, 0xc0c0c0];
const FOREGROUND: usize = 7;

/// The numbers from 10 to 249 are 24 hues in ten shades. These orders put unlike ones first.
const HUES: [usize; 24] =
    [2, 18, 14, 22, 6, 10, 0, 8, 16, 4, 12, 20, 1, 9, 17, 5, 13, 21, 3, 11, 19, 7, 15, 23];
const SHADES: [usize; 10] = [0, 4, 1, 6, 5, 2, 8, 3, 7, 9];

/// About how a hue looks in a shade. Odd shades are pale, and each pair is darker than the last.
fn shaded(hue: usize, shade: usize) -> [u8; 3] {
    let value = [255, 204, 153, 127, 76][shade / 2];
    [0, 8, 16].map(|primary: usize| {
        let away = hue.abs_diff(primary).min(24 - hue.abs_diff(primary));
        let lack = away.clamp(4, 8) - 4;
        (value - value * lack / (4 << (shade % 2))) as u8
    })
}

/// A number for each colour, as near to it as leaves them all different. Beyond 243 they repeat.
pub(super) fn numbers(colors: &[Color]) -> Vec<usize> {
    let standard = (1..).zip(STANDARD.map(|hex| Color::from_hex(hex).rgb()));
    let others = SHADES.into_iter().flat_map(|shade| HUES.map(|hue| (hue, shade)));
    // Every fourth pure hue is a standard colour.
    let others = others.filter(|&(hue, shade)| shade > 0 || hue % 4 > 0);
    let others = others.map(|(hue, shade)| (10 + 10 * hue + shade, shaded(hue, shade)));
    let offers = standard.chain(others).cycle().take(colors.len().max(STANDARD.len()));
    let mut offers = Vec::from_iter(offers.map(Some));

    let mut pairs = Vec::new();
    for (class, color) in colors.iter().enumerate() {
        for (offer, &(number, known)) in offers.iter().flatten().enumerate() {
            let is_foreground = *color == Color::WHITE && number == FOREGROUND;
            let error = (0..3).map(|i| u32::from(known[i].abs_diff(color.rgb()[i]))).sum();
            pairs.push((if is_foreground { 0 } else { error }, class, offer));
        }
    }
    pairs.sort_unstable();
    let mut numbers = vec![0; colors.len()];
    for (_, class, offer) in pairs {
        if numbers[class] == 0 {
            numbers[class] = offers[offer].take().map_or(0, |(number, _)| number);
        }
    }
    numbers
}
