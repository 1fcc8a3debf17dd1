//! `dither` against Pillow's Floyd–Steinberg, from file to file.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::commands::Bench;
use crate::measure::{Usage, at_most, heading, in_turns, ratio, row};
use crate::pictures;

const SEVEN: &str = "#000000,#ffffff,#008000,#0000ff,#ff0000,#ffff00,#ffa500";

/// Prints its own CPU seconds, without the start of Python, which the command is not spared.
const PILLOW: &str = r##"
import sys, time
from PIL import Image
source, target, colours = sys.argv[1:]
Image.preinit()
start = time.process_time()
if colours:
    palette = Image.new("P", (1, 1))
    palette.putpalette(bytes.fromhex(colours.replace("#", "").replace(",", "")))
    Image.open(source).convert("RGB").quantize(palette=palette).save(target)
else:
    Image.open(source).convert("1").save(target)
print(time.process_time() - start)
"##;

/// The Python that `.ci/install-tools` sets up, or else the one on the path.
fn python() -> Command {
    let own = Path::new(env!("CARGO_MANIFEST_DIR")).join("../target/python/bin/python");
    Command::new(if own.exists() { &own } else { Path::new("python3") })
}

impl Bench {
    pub(crate) fn dither(&self) -> Result<()> {
        heading("Dithering from file to file: Pillow's CPU time over the command's");
        if !python().args(["-c", "import PIL"]).output().is_ok_and(|end| end.status.success()) {
            row("skipped", "Pillow is missing; run .ci/install-tools");
            return Ok(());
        }
        let folder = tempfile::tempdir_in(&self.folder)?;
        let target = folder.path().join("out.png").display().to_string();
        let ours = |source: &str, options: &[&str]| {
            Usage::of(1, &self.binary, &[&["dither", source, "-o", &target], options].concat())
        };
        for [width, height] in [[800, 480], [3000, 2000]] {
            let grey = pictures::png(&self.folder, width, height, height)?;
            let colour = pictures::colour_png(&self.folder, width, height)?;
            let jpeg = folder.path().join("colour.jpg");
            let convert = "import sys, PIL.Image; PIL.Image.open(sys.argv[1]).save(sys.argv[2])";
            ensure!(
                python().args(["-c", convert]).args([&colour, &jpeg]).status()?.success(),
                "no JPEG"
            );
            for (what, source, colours) in [
                ("grey to black and white", &grey, ""),
                ("colour to black and white", &colour, ""),
                ("the same from JPEG", &jpeg, ""),
                ("colour to seven colours", &colour, SEVEN),
            ] {
                let source = source.display().to_string();
                let options = if colours.is_empty() { &[][..] } else { &["--palette", colours] };
                let [speed] = in_turns(|_| {
                    let pillow =
                        python().args(["-c", PILLOW, &source, &target, colours]).output()?;
                    ensure!(pillow.status.success(), "{}", String::from_utf8_lossy(&pillow.stderr));
                    let seconds: f64 = str::from_utf8(&pillow.stdout)?.trim().parse()?;
                    Ok([seconds / ours(&source, options)?.cpu])
                })?;
                ratio(&format!("{width}×{height}, {what}"), speed, 1.0);
            }
        }
        let memory = |height| {
            let source = pictures::png(&self.folder, 3000, height, height.min(2000))?;
            anyhow::Ok(ours(&source.display().to_string(), &[])?.mebibytes)
        };
        at_most("memory at 8,000 rows, over that at 500", memory(8000)? / memory(500)?, 1.1);
        Ok(())
    }
}
