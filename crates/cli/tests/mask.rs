//! `bluegibbs mask`, and `analyze` on its files.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use bluegibbs::io::{Image, Tone};
use bluegibbs::rank::Mask;
use serde_json::Value;

fn run(folder: &Path, line: &str) -> Output {
    let program = env!("CARGO_BIN_EXE_bluegibbs");
    Command::new(program).current_dir(folder).args(line.split(' ')).output().unwrap()
}

fn json(folder: &Path, line: &str) -> Value {
    let output = run(folder, &format!("{line} --json"));
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn an_array_holds_the_ranks_of_the_library() {
    let folder = tempfile::tempdir().unwrap();
    for (channels, shape) in [(1, "(21, 37)"), (3, "(21, 37, 3)")] {
        json(folder.path(), &format!("mask --size 37x21 --channels {channels} --seed 4 -o m.npy"));
        let bytes = fs::read(folder.path().join("m.npy")).unwrap();
        let (header, data) = bytes.split_at(10 + usize::from(bytes[8]));
        assert!(String::from_utf8_lossy(header).contains(shape));
        let ranks: Vec<_> = data.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
        assert_eq!(
            ranks,
            Mask::builder(37, 21).channels(channels).seed(4).build().unwrap().ranks()
        );
    }
}

#[test]
fn a_picture_holds_the_levels_in_every_layout() {
    let folder = tempfile::tempdir().unwrap();
    // The last has rows that are too long for one stored block.
    for (width, channels, bits) in [(33, 1, 8), (33, 1, 16), (33, 2, 8), (33, 3, 8), (8192, 4, 16)]
    {
        json(
            folder.path(),
            &format!("mask --size {width}x5 --channels {channels} --bits {bits} -o m.png"),
        );
        let image = Image::open(folder.path().join("m.png")).unwrap();
        let seen = image.mean_tones(&Tone::new().invert(true), width, 5).unwrap();
        let mask = Mask::builder(width, 5).channels(channels).build().unwrap();
        let full = ((1 << bits) - 1) as f32;
        let levels: Vec<_> =
            mask.levels(bits).unwrap().map(|level| f32::from(level) / full).collect();
        for (seen, pixel) in seen.iter().zip(levels.chunks(channels)) {
            let alpha = if channels % 2 == 0 { pixel[channels - 1] } else { 1.0 };
            let luma = match *pixel {
                [red, green, blue, ..] => 0.2126 * red + 0.7152 * green + 0.0722 * blue,
                _ => pixel[0],
            };
            assert!((seen - luma * alpha).abs() < 2e-4, "{channels} channels of {bits} bits");
        }
    }
}

#[test]
fn analyze_finds_that_masks_meet_their_bounds() {
    let folder = tempfile::tempdir().unwrap();
    json(folder.path(), "mask --size 128 --channels 4 --seed 50 -o a.npy");
    json(folder.path(), "mask --size 128 --channels 4 --seed 51 -o b.npy");
    let report = json(folder.path(), "analyze a.npy b.npy -o sheet.png");
    assert_eq!(report["masks"], 8);
    for (score, bound) in [
        ("worst_low_power", 0.17),
        ("mean_low_power", 0.09),
        ("grey_low_power", 4.5e-4),
        ("highest_peak", 9.0),
    ] {
        assert!(
            (bound / 3.0..=bound).contains(&report[score].as_f64().unwrap()),
            "{score}: {}",
            report[score]
        );
    }
    assert!(Image::open(folder.path().join("sheet.png")).is_ok());
}

#[test]
fn a_picture_scores_like_its_ranks() {
    let folder = tempfile::tempdir().unwrap();
    json(folder.path(), "mask --size 96x64 -o m.npy -o m.png");
    let [ranks, levels] =
        ["npy", "png"].map(|kind| json(folder.path(), &format!("analyze m.{kind}")));
    assert_eq!(ranks["size"], serde_json::json!([96, 64]));
    assert_eq!(ranks["curves"]["low_power"], levels["curves"]["low_power"]);
}

#[test]
fn mistakes_are_named_and_leave_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    json(folder.path(), "mask --size 16 -o m.npy");
    json(folder.path(), "sample --size 99x99 --points 50 -o dots.csv -o dots.png");
    let before = fs::read(folder.path().join("m.npy")).unwrap();
    for (line, status, cause) in [
        ("mask --size 8193x4 -o m.npy", 2, "8192"),
        ("mask --size 4.5x4 -o m.npy", 2, "whole"),
        ("mask --size 4 --channels 5 -o m.npy", 2, "channels"),
        ("mask --size 4 --threads 0 -o m.npy", 2, "threads"),
        ("mask --size 4 --bits 12 -o m.npy", 2, "8 or 16"),
        ("mask --size 4 -o m.npy -o m.jpg", 2, "m.jpg"),
        ("mask --size 4 -o m.npy -o absent/m.png", 1, "absent"),
        ("analyze m.npy dots.csv", 2, "not both"),
        ("analyze m.npy --image dots.png", 2, "--image"),
        ("analyze dots.png", 1, "evenly"),
    ] {
        let output = run(folder.path(), line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status) && message.contains(cause),
            "{line}: {message}"
        );
    }
    assert_eq!(fs::read(folder.path().join("m.npy")).unwrap(), before);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}
