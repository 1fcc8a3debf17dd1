//! Thin, tiny, oblong and nearly blank pictures.

use anyhow::Result;
use bluegibbs_tests::ground::Ground;
use bluegibbs_tests::pictures::scene;

use super::job::Job;

pub(super) const NAME: &str = "picture.pgm";

const SIZES: [[usize; 2]; 10] = [
    [1, 1],
    [3, 2],
    [17, 11],
    [700, 1],
    [2, 400],
    [900, 24],
    [160, 120],
    [301, 203],
    [240, 330],
    [1200, 900],
];

pub(super) struct Picture {
    pub(super) size: [usize; 2],
    /// Out of 65535, row by row.
    tones: Vec<u16>,
}

impl Picture {
    /// Writes it to the job's folder.
    pub(super) fn new(job: &Job, size: [usize; 2], tones: Vec<u16>) -> Result<Self> {
        let mut file = format!("P5 {} {} 65535\n", size[0], size[1]).into_bytes();
        file.extend(tones.iter().flat_map(|tone| (!tone).to_be_bytes()));
        std::fs::write(job.folder.join(NAME), file)?;
        Ok(Self { size, tones })
    }

    pub(super) fn random(job: &mut Job) -> Result<Self> {
        let dice = &mut job.dice;
        let size @ [width, height] = dice.pick(&SIZES);
        let drawn = |darkness: &dyn Fn(f64, f64) -> f64| {
            let tone = |at: usize| 65535.0 * darkness((at % width) as f64, (at / width) as f64);
            Vec::from_iter((0..width * height).map(|at| tone(at) as u16))
        };
        let tones = match dice.between(0, 9) {
            0 => drawn(&|x, y| scene(200.0 * x / width as f64, 160.0 * y / height as f64)),
            // Rows of small letters.
            1 => drawn(&|x, y| {
                f64::from(y % 14.0 < 8.0 && (x % 7.0 < 1.0 || y % 7.0 < 1.0) && x % 47.0 < 35.0)
            }),
            2 => {
                let mut dust = drawn(&|_, _| 0.0);
                for _ in 0..dice.pick(&[1, 2, 25]) {
                    dust[dice.between(0, width * height - 1)] = dice.pick(&[300, 9000, u16::MAX]);
                }
                dust
            }
            3 | 4 => Ground::Hairlines.tones(dice, width, height),
            _ => dice.pick(&Ground::ALL).tones(dice, width, height),
        };
        Self::new(job, size, tones)
    }

    /// Writes it again, light on dark, for `--invert`.
    pub(super) fn invert(&self, job: &Job) -> Result<()> {
        Self::new(job, self.size, self.tones.iter().map(|tone| !tone).collect()).map(drop)
    }

    pub(super) fn is_inked(&self, [x, y]: [f64; 2]) -> bool {
        self.tones.get(y as usize * self.size[0] + x as usize).is_some_and(|&tone| tone > 0)
    }

    /// Whether a pixel that lies wholly within these insets has ink.
    pub(super) fn has_ink_within(&self, insets: [f64; 2]) -> bool {
        let span = |axis: usize| {
            insets[axis].ceil() as usize..(self.size[axis] as f64 - insets[axis]) as usize
        };
        span(1).any(|y| span(0).any(|x| self.is_inked([x as f64, y as f64])))
    }
}
