//! `cargo xtask verify-images`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bluegibbs::io::{Error, Image, Raster, Survey, Tone};

/// How far a quadrant's mean darkness may be from the expected one.
const TOLERANCE: f64 = 0.02;

/// Read a corpus of images, and check those that its expected.tsv lists
#[derive(clap::Args)]
pub(crate) struct VerifyImages {
    /// A folder with expected.tsv: a header, then file, width, height and four quadrant means,
    /// measured without regard to PNG's gAMA and cHRM
    dir: PathBuf,
}

pub(crate) fn run(VerifyImages { dir }: VerifyImages) -> Result<()> {
    let list = dir.join("expected.tsv");
    let text = std::fs::read_to_string(&list)
        .with_context(|| format!("cannot read {}", list.display()))?;
    let (mut listed, mut failures, mut worst) = (BTreeSet::new(), 0, 0.0);
    for row in text.lines().skip(1).filter(|row| !row.trim().is_empty()) {
        let (name, values) = row.split_once('\t').with_context(|| format!("{row:?} has no tab"))?;
        listed.insert(dir.join(name));
        match compare(&dir.join(name), values) {
            Ok(difference) => worst = difference.max(worst),
            Err(error) => {
                println!("FAILED {name}: {error:#}");
                failures += 1;
            }
        }
    }
    ensure!(!listed.is_empty(), "{} lists no file", list.display());

    let (mut read, mut refused) = (0, 0);
    for path in files(&dir)?.into_iter().filter(|path| !listed.contains(path)) {
        match Image::open(&path).and_then(|image| measure(&image)) {
            Ok(_) => read += 1,
            Err(
                error
                @ (Error::Unsupported { .. } | Error::Damaged { .. } | Error::TooLarge { .. }),
            ) => {
                println!("refused: {error}");
                refused += 1;
            }
            Err(error) => return Err(error.into()),
        }
    }
    println!(
        "{} listed files match, within {worst:.3}; of the others {read} are read and {refused} refused",
        listed.len() - failures
    );
    ensure!(failures == 0, "{failures} listed files do not match");
    Ok(())
}

/// The largest difference of a quadrant from its expected mean.
fn compare(path: &Path, values: &str) -> Result<f64> {
    let values =
        values.split('\t').map(|value| value.trim().parse()).collect::<Result<Vec<f64>, _>>()?;
    let [width, height, a, b, c, d] = values[..] else { bail!("its row needs six numbers") };
    let (size, means) = measure(&without_gamma(path)?)?;
    ensure!(size.map(f64::from) == [width, height], "its size is {size:?}");
    let differences =
        means.iter().zip([a, b, c, d]).map(|(mean, expected)| (mean - expected).abs());
    ensure!(
        differences.clone().all(|difference| difference <= TOLERANCE),
        "its quadrants are {means:.3?}"
    );
    Ok(differences.fold(0.0, f64::max))
}

/// The image without a PNG's `gAMA` and `cHRM` chunks, which the expected means take no notice of.
fn without_gamma(path: &Path) -> Result<Image> {
    let mut bytes = std::fs::read(path)?;
    let mut start = if bytes.starts_with(b"\x89PNG") { 8 } else { bytes.len() };
    while let Some(&[a, b, c, d, ref name @ ..]) = bytes.get(start..start + 8) {
        let end = bytes.len().min(start + 12 + u32::from_be_bytes([a, b, c, d]) as usize);
        if name == b"gAMA" || name == b"cHRM" {
            bytes.drain(start..end);
        } else {
            start = end;
        }
    }
    Ok(Image::from_reader(&bytes[..], path.display().to_string())?)
}

/// The upright size and the mean darkness of each quadrant; of the whole, if a side is one pixel.
fn measure(image: &Image) -> Result<([u32; 2], [f64; 4]), Error> {
    let tone = Tone::new();
    let (width, height, survey) = (image.width(), image.height(), Survey::of(image, &tone, 1)?);
    let raster = Raster::build(image, &tone, &survey, width, height, 1)?;
    let half = |side: u32, second: bool| match second {
        _ if width.min(height) == 1 => 0..side,
        false => 0..side / 2,
        true => side / 2..side,
    };
    let mut means = [0.0; 4];
    for (quadrant, mean) in means.iter_mut().enumerate() {
        let (columns, rows) = (half(width, quadrant % 2 == 1), half(height, quadrant >= 2));
        let mut tones = vec![0; columns.len()];
        for y in rows.clone() {
            raster.read(0, columns.start, y, columns.len() as u32, 1, &mut tones)?;
            *mean += tones.iter().copied().map(f64::from).sum::<f64>();
        }
        *mean *= survey.peak() / 65535.0 / (columns.len() * rows.len()) as f64;
    }
    Ok(([width, height], means))
}

/// Every file under a folder but its notes.
fn files(folder: &Path) -> Result<BTreeSet<PathBuf>> {
    let mut found = BTreeSet::new();
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            found.extend(files(&path)?);
        } else if !path.extension().is_some_and(|extension| extension == "md" || extension == "tsv")
        {
            found.insert(path);
        }
    }
    Ok(found)
}
