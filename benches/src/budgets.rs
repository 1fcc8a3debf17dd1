//! What stipples of whole pages cost, and whether they keep to a budget of memory.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::commands::Bench;
use crate::ground::written_page;
use crate::large::memory;
use crate::measure::{at_most, heading, in_turns};
use crate::pictures::{self, noise};

type Grey = fn(u32, u32) -> u8;

/// White pages, and where they are black.
const NEARLY_BLANK: [(&str, Grey); 4] = [
    ("one-speck", |x, y| ink((x, y) == (1700, 900))),
    ("a-stamp", |x, y| {
        ink((1500..1780).contains(&x) && (3000..3060).contains(&y) && noise(x / 4, y / 8, 0) > 0.3)
    }),
    ("dust", |x, y| ink(noise(x, y, 0) > 0.999_99)),
    ("a-diagonal", |x, y| ink(x == y * 2480 / 3508)),
];

fn ink(is_black: bool) -> u8 {
    if is_black { 0 } else { 255 }
}

impl Bench {
    /// An A4 page at 300 dpi.
    fn page(&self, name: &str, grey: Grey) -> Result<PathBuf> {
        pictures::drawn(&self.folder.join(format!("a4-{name}.png")), 2480, 3508, grey)
    }

    pub(crate) fn budgets(&self, photo: &Path) -> Result<()> {
        let cost = |dots: u32, page: &Path, other: &Path| -> Result<f64> {
            let line = format!("stipple --points {dots} --threads 1");
            let cpu = |image| self.run(1, &line, Some(image)).map(|usage| usage.cpu);
            Ok(in_turns(|_| Ok([cpu(page)? / cpu(other)?]))?[0])
        };
        heading("A4 pages at 300 dpi, in CPU time on one thread");
        let text = self.page("text", |x, y| written_page(x * 1700 / 2480, y * 2200 / 3508))?;
        at_most("a text scan over a photograph, 200,000 dots", cost(200_000, &text, photo)?, 3.0);
        let grey = self.page("grey", |_, _| 128)?;
        for (name, page) in NEARLY_BLANK {
            let what = format!("{name} over a grey page, 60,000 dots");
            at_most(&what, cost(60_000, &self.page(name, page)?, &grey)?, 3.0);
        }

        heading("A million dots with --memory 30M, on two threads");
        let ramp = pictures::drawn(&self.folder.join("ramp.png"), 1024, 400, |x, _| (x / 4) as u8)?;
        for (what, image) in [("a ramp", &*ramp), ("a photograph", photo), ("a text scan", &text)] {
            let line = "stipple --points 1000000 --memory 30M --threads 2";
            memory(what, &self.run(1, line, Some(image))?, 45.0);
        }
        Ok(())
    }
}
