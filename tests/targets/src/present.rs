//! What the present presets give. No release pins that yet, so targets are compared with the host.

use bluegibbs::rank::Mask;
use bluegibbs::{Plane, Result};
use bluegibbs_tests::pinned::digest;

use crate::commands::checksums;

const COMMANDS: [&str; 12] = [
    "sample --size 40x30 --points 900 --quality best",
    "sample --size 40x30 --points 900 --order progressive",
    "sample --size 40x30 --points 900 --classes 3 --boundary periodic-x",
    "sample --size 60x50 --min-distance 1.3 --origin -5e9,7e10",
    "sample --size 20x15 --min-distance 1.3 --boundary periodic --backend reference",
    "sample --size 90x70 --spacing 1 --tile 64",
    "stipple scene.png --points 3000 --tile 96",
    "stipple scene.png --points 1500 --line",
    "stipple scene.png --min-distance 3",
    "stipple scene.png --page a4 --pen 3mm --order path --dpi 50",
    "stipple pale.png --points 800 --quality best --linear",
    "stipple colour.jpg --points 3000 --inks cmyk --gamma 1.2",
];

const EXTENSIONS: [&str; 7] = ["csv", "npy", "json", "svg", "pdf", "dxf", "png"];

/// A line for each of some commands, in every format, and for far chunks and a mask.
pub fn present_digests() -> Result<Vec<String>> {
    let outcome = |line: &&str| Ok(format!("{line}: {}", checksums(line, &EXTENSIONS)?));
    let mut lines = COMMANDS.iter().map(outcome).collect::<Result<Vec<_>>>()?;

    let plane = Plane::with_spacing(2.0).seed(u64::MAX).build()?;
    let [left, right] = [plane.chunk(-1 << 36, 1 << 35)?, plane.chunk((-1 << 36) + 1, 1 << 35)?];
    let points = [left.points(), right.points()].concat();
    lines.push(format!(
        "far chunks: {}, agreeing: {}",
        digest(Ok(points)),
        left.agrees_with(&right)
    ));

    let mask = Mask::builder(48, 40).channels(2).seed(5).build().expect("the size is valid");
    let ranks: Vec<u8> = mask.ranks().iter().flat_map(|rank| rank.to_le_bytes()).collect();
    lines.push(format!("a mask: {:08x}", crc32fast::hash(&ranks)));
    Ok(lines)
}
