//! Peak memory against resolution. Each stipple runs in a process of its own.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use bluegibbs::Execution;
use bluegibbs::analysis::plot::{Panel, Plot, Series, Sheet};
use bluegibbs::io::{Image, Output, Style};
use clap::Args;

use super::claim::{Claim, Findings, list};
use super::curve::Fit;
use super::panels::trend;
use super::{Inputs, stipple};

/// The paper's image, and what its sides are divided by.
const FULL_SIZE: [usize; 2] = [14557, 8418];
const DIVISORS: [usize; 4] = [8, 4, 2, 1];
const TILES: [usize; 3] = [256, 512, 1024];
/// The paper's MiB per megapixel for Gaussian Blue Noise.
const GBN_SLOPE: f64 = 4.15;
/// Linux reports a process's peak resident memory here.
const STATUS: &str = "/proc/self/status";

/// The arguments with which the experiment starts this program again.
#[derive(Args)]
pub(super) struct Probe {
    #[arg(long, hide = true, requires = "probe_tile")]
    probe_image: Option<PathBuf>,
    #[arg(long, hide = true, requires = "probe_image")]
    probe_tile: Option<usize>,
}

impl Probe {
    /// Stipples the image into a scratch PNG, and prints the peak memory in KiB.
    pub(super) fn run_if_asked(&self) -> Option<Result<()>> {
        Some(probe(self.probe_image.as_ref()?, self.probe_tile?))
    }
}

fn probe(image: &Path, tile: usize) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let run = stipple::as_in_paper(0)
        .prepare(&Image::open(image)?, &Execution::new().threads(1).tile(tile))?;
    run.write([Output::create(scratch.path().join("dots.png"), &Style::new().scale(1.0))?])?;
    let status = std::fs::read_to_string(STATUS)?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    println!("{}", peak.context("the system reports no peak memory")?);
    Ok(())
}

fn peak_mebibytes(image: &Path, tile: usize) -> Result<f64> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["reproduce", "--probe-tile", &tile.to_string(), "--probe-image"]).arg(image);
    let output = command.stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "{command:?} ended with {}", output.status);
    Ok(String::from_utf8(output.stdout)?.trim().parse::<f64>()? / 1024.0)
}

/// Writes the same waves of grey at any size, as a PGM file.
fn write_image(path: &Path, [width, height]: [usize; 2]) -> Result<()> {
    let wave = |at: usize, length: usize| (20.0 * at as f32 / length as f32).sin();
    let across: Vec<f32> = (0..width).map(|x| wave(x, width)).collect();
    let mut file = BufWriter::new(File::create(path)?);
    write!(file, "P5\n{width} {height}\n255\n")?;
    for y in 0..height {
        let down = wave(y, height);
        file.write_all(
            &across.iter().map(|a| (128.0 + 110.0 * a * down) as u8).collect::<Vec<_>>(),
        )?;
    }
    Ok(file.flush()?)
}

pub(super) fn run(_: &Inputs) -> Result<Findings> {
    let sheet = Sheet::new("Peak memory of a stipple");
    if !Path::new(STATUS).exists() {
        let note = "not measured: it needs Linux";
        println!("memory is {note}");
        return Ok(Findings { sheet: sheet.panel(Panel::table("", [[note]])), claims: Vec::new() });
    }
    let scratch = tempfile::tempdir()?;
    let image = scratch.path().join("waves.pgm");
    let (mut megapixels, mut peaks, mut by_tile) = (Vec::new(), Vec::new(), Vec::new());
    for divisor in DIVISORS {
        let size = FULL_SIZE.map(|side| side / divisor);
        write_image(&image, size).context("cannot write a scratch image")?;
        megapixels.push((size[0] * size[1]) as f64 / 1e6);
        peaks.push(peak_mebibytes(&image, TILES[2])?);
        if divisor == DIVISORS[1] {
            by_tile = vec![
                peak_mebibytes(&image, TILES[0])?,
                peak_mebibytes(&image, TILES[1])?,
                peaks[1],
            ];
        }
    }

    let growth: Vec<[f64; 2]> = megapixels.iter().zip(&peaks).map(|(&x, &y)| [x, y]).collect();
    let slope = Fit::of(&growth[1..]).slope;
    let claims = vec![
        Claim::new(
            "Memory does not grow with the image, where Gaussian Blue Noise takes 4.15 MiB per \
             megapixel (under a twentieth of that from 8 megapixels on)",
            format!(
                "{} MiB at {} megapixels: {slope:.2} MiB per megapixel",
                list(&peaks, 0),
                list(&megapixels, 0)
            ),
            slope < GBN_SLOPE / 20.0,
        ),
        Claim::new(
            "Tiles of 256, 512 and 1024 take 8.7, 18.7 and 50.7 MiB (more at 1024 than at 256)",
            format!("{} MiB at 8 megapixels", list(&by_tile, 0)),
            by_tile[2] > by_tile[0],
        ),
    ];
    let by_size = Plot::new("megapixels", "MiB").series(trend("ours", &megapixels, &peaks)).series(
        Series::dashed("GBN, from the paper", megapixels.iter().map(|&x| [x, GBN_SLOPE * x])),
    );
    let tiles =
        Plot::new("tile (sites)", "MiB").series(trend("", &TILES.map(|t| t as f64), &by_tile));
    let sheet = sheet
        .subtitle(
            "The whole process, from image file to PNG, on one thread with one site per pixel",
        )
        .panel(Panel::plot("By resolution", by_size.log_x().log_y()).caption("tiles of 1024"))
        .panel(Panel::plot("By tile", tiles.y_include(0.0)).caption("8 megapixels"));
    Ok(Findings { sheet, claims })
}
