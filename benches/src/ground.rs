//! Pale and empty ground, in CPU time over that of a photograph with as many dots.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::commands::Bench;
use crate::measure::{heading, in_turns, row, verdict};
use crate::pictures::{self, noise};

const SIDE: u32 = 1000;

/// A generated picture, its number of dots, and the most that it may cost.
struct Ground {
    name: &'static str,
    darkness: fn(u32, u32) -> f32,
    dots: u32,
    limit: f64,
}

const CORPUS: [Ground; 6] = [
    Ground { name: "logo", darkness: logo, dots: 200_000, limit: 2.0 },
    Ground { name: "hairlines", darkness: hairlines, dots: 200_000, limit: 2.0 },
    Ground { name: "stars", darkness: stars, dots: 200_000, limit: 3.0 },
    Ground {
        name: "stars-in-haze",
        darkness: |x, y| stars(x, y) + 0.012,
        dots: 200_000,
        limit: 3.0,
    },
    Ground { name: "pale-paper", darkness: pale_paper, dots: 20_000, limit: 10.0 },
    Ground { name: "towns", darkness: towns, dots: 20_000, limit: 10.0 },
];

fn distance(x: u32, y: u32, [to_x, to_y]: [f32; 2]) -> f32 {
    (x as f32 - to_x).hypot(y as f32 - to_y)
}

fn logo(x: u32, y: u32) -> f32 {
    let ring = 25.5 - (distance(x, y, [330.0, 420.0]) - 200.0).abs();
    ring.max(90.5 - distance(x, y, [760.0, 700.0]))
}

fn hairlines(x: u32, y: u32) -> f32 {
    f32::from(distance(x, y, [420.0, 530.0]) % 27.0 < 1.0)
}

/// One star in each square of 25 pixels, most of them small.
fn stars(x: u32, y: u32) -> f32 {
    let random = |number| noise(x / 25, y / 25, number);
    let from_centre = distance(x % 25, y % 25, [12.0 + 5.0 * random(0), 12.0 + 5.0 * random(1)]);
    let width = 0.9 + 2.0 * random(2).powi(6);
    (0.65 + 0.35 * random(3)) * (-(from_centre / width).powi(2)).exp()
}

fn pale_paper(x: u32, y: u32) -> f32 {
    if distance(x, y, [400.0, 300.0]) < 25.0 { 1.0 } else { 1.0 / 255.0 }
}

fn towns(x: u32, y: u32) -> f32 {
    if noise(x / 12, y / 12, 0) > 0.995 { 1.0 } else { 0.01 }
}

impl Bench {
    fn picture(&self, ground: &Ground) -> Result<PathBuf> {
        let grey = |x, y| (255.5 - 255.0 * (ground.darkness)(x, y).clamp(0.0, 1.0)) as u8;
        pictures::drawn(&self.folder.join(format!("{}.png", ground.name)), SIDE, SIDE, grey)
    }

    pub(crate) fn scan_and_line_art(&self) -> Result<Vec<PathBuf>> {
        let page = pictures::drawn(&self.folder.join("page.png"), 1700, 2200, written_page)?;
        Ok(vec![page, self.picture(&CORPUS[1])?])
    }

    pub(crate) fn ground(&self, photo: &Path) -> Result<()> {
        for options in ["--quality good", "--quality best", "--inks cmyk"] {
            heading(&format!("CPU time on two threads over a photograph's, with {options}"));
            for ground in &CORPUS {
                let line = format!("stipple --points {} --threads 2 {options}", ground.dots);
                let (picture, whole) = (self.picture(ground)?, format!("{line} --tile 32768"));
                let [ratio, tiling, retries] = in_turns(|_| {
                    let usage = self.run(1, &line, Some(&picture))?;
                    let [photo, whole] = [(&line, photo), (&whole, &picture)]
                        .map(|(line, image)| self.run(1, line, Some(image)));
                    Ok([usage.cpu / photo?.cpu, usage.cpu / whole?.cpu, usage.count("retries")])
                })?;
                let (limit, met) = (ground.limit, verdict(ratio <= ground.limit && tiling <= 1.5));
                row(
                    &format!("{}, {} dots", ground.name, ground.dots),
                    format_args!(
                        "{ratio:>5.1}×  limit {limit}×: {met}; {tiling:.2}× one tile, {retries} retries"
                    ),
                );
            }
        }
        Ok(())
    }
}

/// A scan of grainy paper that is full of writing.
pub(crate) fn written_page(x: u32, y: u32) -> u8 {
    let is_written = (200..1500).contains(&x) && (200..2000).contains(&y) && y % 45 < 24;
    let is_ink = is_written && noise(x / 4, y / 8, 0) > 0.3;
    (if is_ink { 30.0 } else { 244.0 } + 6.0 * noise(x, y, 1)) as u8
}

/// A scan of off-white paper with a few lines of writing in one corner.
pub(crate) fn nearly_blank(x: u32, y: u32) -> u8 {
    let is_written = (900..4000).contains(&x) && (700..1900).contains(&y) && y % 200 < 90;
    if is_written && noise(x / 9, y / 30, 0) > 0.3 { 10 } else { 252 }
}
