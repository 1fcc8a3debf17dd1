//! The two passes, against direct sums.

use std::cell::RefCell;

use bluegibbs_io::{Crop, Dot, Error, Image, Raster, Survey, Tone};

use crate::{Random, assert_fails, raster, sites};

fn image(width: u32, height: u32, tones: &[u16]) -> Image {
    Image::from_gray(width, height, tones.iter().map(|tone| !tone).collect()).unwrap()
}

fn noise(random: &mut Random, count: u32) -> Vec<u16> {
    (0..count).map(|_| random.below(50_000) as u16).collect()
}

/// The sum and the count of the cells in each aligned block.
fn blocks(cells: &[u16], width: u32, side: u32) -> Vec<(u64, u64)> {
    let across = width.div_ceil(side);
    let mut blocks = vec![(0, 0); (across * (cells.len() as u32 / width).div_ceil(side)) as usize];
    for (at, &cell) in (0..).zip(cells) {
        let block = &mut blocks[(at / width / side * across + at % width / side) as usize];
        *block = (block.0 + u64::from(cell), block.1 + 1);
    }
    blocks
}

#[test]
fn the_survey_equals_direct_sums() {
    let mut random = Random(1);
    for (width, height) in [(1, 1), (2, 1), (3, 5), (64, 64), (131, 77), (1, 50_000), (70_000, 3)] {
        let tones = noise(&mut random, width * height);
        let survey = Survey::of(&image(width, height, &tones), &Tone::new(), 2).unwrap();
        assert_eq!(
            survey.total(0),
            tones.iter().map(|&tone| f64::from(tone)).sum::<f64>() / 65535.0
        );
        assert_eq!(survey.peak(), f64::from(*tones.iter().max().unwrap()) / 65535.0);
        assert_eq!(survey.has_blank(), tones.contains(&0));
        for level in 0..20 {
            let means = blocks(&tones, width, 1 << level)
                .into_iter()
                .map(|(sum, count)| sum as f64 / count as f64);
            assert_eq!(
                survey.darkest(level),
                means.fold(0.0, f64::max) / 65535.0,
                "{width}x{height}, {level}"
            );
        }
    }
}

#[test]
fn darkest_adds_the_inks_and_peak_does_not() {
    let red = crate::open(&crate::encode::swatches(&[[255, 0, 0]])).unwrap();
    let survey = Survey::of(&red, &Tone::new().inks("magenta,yellow".parse().unwrap()), 1).unwrap();
    crate::assert_close(
        &[survey.peak(), survey.darkest(0), survey.darkest(3)],
        &[0.5, 1.0, 1.0],
        1e-4,
        "red",
    );
}

#[test]
fn sites_are_exact_area_averages() {
    let mut random = Random(2);
    for _ in 0..60 {
        let [width, height, columns, rows] = [30, 30, 40, 40].map(|most| 1 + random.below(most));
        let tones = noise(&mut random, width * height);
        let peak = f64::from(*tones.iter().max().unwrap());
        let found = sites(&raster(&image(width, height, &tones), &Tone::new(), columns, rows), 0);
        let overlap = |pixel: u32, pixels: u32, site: u32, sites: u32| {
            let [p, s] = [f64::from(pixels), f64::from(sites)];
            let end = (f64::from(pixel + 1) / p).min(f64::from(site + 1) / s);
            (end - (f64::from(pixel) / p).max(f64::from(site) / s)).max(0.0) * s
        };
        for (site, &value) in (0..).zip(&found) {
            let weight = |at| {
                overlap(at % width, width, site % columns, columns)
                    * overlap(at / width, height, site / columns, rows)
            };
            let mean: f64 = (0..).zip(&tones).map(|(at, &tone)| weight(at) * f64::from(tone)).sum();
            assert!((f64::from(value) - mean / peak * 65535.0).abs() <= 0.500_001);
        }
    }
}

#[test]
fn rectangles_block_sums_and_threads_agree() {
    let mut random = Random(3);
    // Sites and pixels, each in memory and in a file.
    for [width, height, columns, rows] in
        [[300, 400, 70, 33], [9, 13, 333, 210], [2100, 1100, 2001, 1090], [2100, 1100, 2500, 1013]]
    {
        let (image, tone) =
            (image(width, height, &noise(&mut random, width * height)), Tone::new());
        let whole = sites(&raster(&image, &tone, columns, rows), 0);
        let survey = Survey::of(&image, &tone, 2).unwrap();
        let raster = Raster::build(&image, &tone, &survey, columns, rows, 2).unwrap();
        for _ in 0..30 {
            let (x, y) = (random.below(columns), random.below(rows));
            let (across, down) = (1 + random.below(columns - x), 1 + random.below(rows - y));
            let mut part = vec![0; (across * down) as usize];
            raster.read(0, x, y, across, down, &mut part).unwrap();
            let expected =
                (y..y + down).flat_map(|y| &whole[(y * columns + x) as usize..][..across as usize]);
            assert!(part.iter().eq(expected));
        }
        let expected =
            Vec::from_iter(blocks(&whole, columns, 16).iter().map(|block| block.0 as u32));
        let mut sums = vec![0; expected.len()];
        raster
            .read_block_sums(0, 0, 0, columns.div_ceil(16), rows.div_ceil(16), &mut sums)
            .unwrap();
        assert_eq!(sums, expected);
        assert_fails(raster.read(0, columns, 0, 1, 1, &mut [0]), "not inside");
        assert_fails(raster.read(1, 0, 0, 1, 1, &mut [0]), "no channel");
        assert_fails(raster.read(0, 0, 0, 2, 1, &mut [0]), "buffer");
    }
}

#[test]
fn threads_share_an_image_with_inks_an_inset_and_blank_bands() {
    let (mut random, [width, height]) = (Random(11), [900, 2400]);
    let is_band = |x: u32, y: u32| (300..420).contains(&x) || y % 800 > 250;
    let mut pixel = |at: u32| {
        let is_paper = is_band(at % width, at / width);
        if is_paper || random.below(3) == 0 { [255; 3] } else { [0; 3].map(|_| random.bytes(1)[0]) }
    };
    let samples = Vec::from_iter((0..width * height).flat_map(&mut pixel));
    let image = Image::from_pixels(width, height, 3, &samples).unwrap();
    let tone = Tone::new().inks("cyan,magenta,yellow".parse().unwrap());
    let inner = Crop::inset([width, height], [1.25, 2.5]).unwrap();
    let survey = Survey::within(&image, &tone, inner.clone(), 1, &|_| true).unwrap();
    let mut dots = random.dots(20_000, width.into(), height.into(), 3);
    dots.retain(|dot| !is_band(dot.x as u32, dot.y as u32));
    for crop in [inner, Crop::to_ink(&survey, 9)] {
        for lattice in [[301, 277], [40, 5000], [500, 2]] {
            let [alone, shared] = [1, 3].map(|threads| {
                let raster =
                    Raster::within(&image, &tone, &survey, crop.clone(), lattice, threads, &|_| {
                        true
                    });
                let (raster, mut dots) = (raster.unwrap(), dots.clone());
                raster.move_onto_ink(&mut dots).unwrap();
                ([0, 1, 2].map(|channel| sites(&raster, channel)), dots)
            });
            assert!(alone == shared && alone.1 != dots, "{lattice:?}");
        }
    }
    let stop = |share| share < 0.2;
    let stopped = Raster::build_with_progress(&image, &tone, &survey, 300, 300, 3, &stop);
    assert!(matches!(stopped, Err(Error::Aborted)));
}

#[test]
fn a_blank_image_gives_an_empty_raster() {
    let raster = raster(&image(2, 2, &[0; 4]), &Tone::new(), 3, 1);
    assert_eq!(sites(&raster, 0), [0; 3]);
}

#[test]
fn dots_move_to_the_nearest_ink_and_only_if_they_must() {
    let mut random = Random(4);
    for one_in in [2, 30, 3000] {
        let (width, height) = (601, 70);
        let tones =
            Vec::from_iter((0..width * height).map(|_| u16::from(random.below(one_in) == 0)));
        let inked = |x: f64, y: f64| {
            (0.0..601.0).contains(&x)
                && (0.0..70.0).contains(&y)
                && tones[y as usize * 601 + x as usize] > 0
        };
        let clear = |dot: &Dot| {
            [-0.01, 0.01]
                .iter()
                .all(|dx| [-0.01, 0.01].iter().all(|dy| inked(dot.x + dx, dot.y + dy)))
        };
        let mut before = random.dots(300, 601.0, 70.0, 1);
        before.extend([
            Dot::new(0.0, 0.0),
            Dot::new(601.0, 70.0),
            Dot::new(-3.0, 9.0),
            Dot::new(512.0, 32.0),
        ]);
        let mut after = before.clone();
        raster(&image(width, height, &tones), &Tone::new(), 50, 7)
            .move_onto_ink(&mut after)
            .unwrap();
        for (from, to) in before.iter().zip(&after) {
            assert!(clear(to) && clear(from) == (from == to), "{from:?} went to {to:?}");
            let gap =
                |value: f64, pixel: u32| ((value - f64::from(pixel) - 0.5).abs() - 0.5).max(0.0);
            let inks = (0..width * height).filter(|&at| tones[at as usize] > 0);
            let nearest = inks
                .map(|at| gap(from.x, at % width).hypot(gap(from.y, at / width)))
                .fold(1e9, f64::min);
            assert!((to.x - from.x).hypot(to.y - from.y) <= nearest + 0.023);
        }
    }
}

#[test]
fn progress_rises_to_one_and_can_stop_a_pass() {
    let (image, tone) = (image(1000, 1000, &vec![9; 1_000_000]), Tone::new());
    for threads in [1, 2] {
        let seen = RefCell::new(Vec::new());
        let record = |share| {
            seen.borrow_mut().push(share);
            true
        };
        let survey = Survey::of_with_progress(&image, &tone, threads, &record).unwrap();
        assert!(
            seen.borrow().len() > 5 && seen.borrow().is_sorted() && seen.borrow().ends_with(&[1.0])
        );
        let early = |share| share < 0.2;
        assert!(matches!(
            Survey::of_with_progress(&image, &tone, threads, &early),
            Err(Error::Aborted)
        ));
        let built = Raster::build_with_progress(&image, &tone, &survey, 9, 9, threads, &early);
        assert!(matches!(built, Err(Error::Aborted)));
    }
}
