//! What a release stored opens in every later one, and damage never causes a panic.
//!
//! The files under `tests/samples` were written by the first release. Never regenerate them: a new
//! format version gets new samples beside them.

use std::fs;
use std::path::{Path, PathBuf};

use bluegibbs::{Amount, Plan, Quality, Sample, Settings, Table, read_table};
use bluegibbs_tests::dice::Dice;
use bluegibbs_tile::Solved;

use crate::plans::merge;

fn sample_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("samples").join(name)
}

#[test]
fn a_version_1_table_opens_whole() {
    let table = read_table(sample_file("v1/soft.bgtable")).unwrap();
    assert_eq!((table.densest(), table.law().cap()), (0.1, 4.0));
    assert_eq!(table.to_bytes(), fs::read(sample_file("v1/soft.bgtable")).unwrap());
    let settings = Settings::new().quality(Quality::Gibbs).repulsion(8.0).table(table);
    let count =
        Sample::new(300.0, 300.0, Amount::Density(0.05)).settings(settings).points().unwrap().len();
    assert!((4400..4600).contains(&count), "{count}");
}

#[test]
fn version_1_plans_and_parts_merge_to_the_points_that_they_always_gave() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["sample", "stipple"] {
        let plan = Plan::open(sample_file(&format!("v1/{name}")))
            .unwrap()
            .with_image(sample_file("v1/ramp.pgm"));
        let (merged, summary) = merge(&plan, &folder.path().join("out.csv")).unwrap();
        assert!(merged == fs::read(sample_file(&format!("v1/{name}.csv"))).unwrap());
        assert!(summary.proof().seams() > 0 && summary.proof().retries() == 0);
    }
}

/// Changes a few bytes, and repairs the checksum so that the damage reaches the decoder.
fn mutated(dice: &mut Dice, bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes[..bytes.len() - 4].to_vec();
    for _ in 0..dice.between(1, 3) {
        let (at, random) = (dice.between(12, bytes.len() - 1), dice.bits() as u8);
        bytes[at] = dice.pick(&[0, 1, 0x7F, 0xFF, random]);
    }
    let whole = bytes.len();
    bytes.truncate(dice.pick(&[whole, whole, whole, whole / 2]));
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

#[test]
fn mutated_tables_are_refused_or_usable() {
    let bytes = fs::read(sample_file("v1/soft.bgtable")).unwrap();
    let opened = (0..5000)
        .filter_map(|number| Table::from_bytes(&mutated(&mut Dice::new(number), &bytes)).ok());
    let usable = opened.inspect(|table| assert!(table.activity(0, 0.03).is_finite())).count();
    assert!((500..4500).contains(&usable), "{usable}");
}

fn copy_of_plan(folder: &Path) {
    for file in ["plan.json", "parts/00000/00000.bgpart", "parts/00000/00001.bgpart"] {
        fs::create_dir_all(folder.join("parts/00000")).unwrap();
        fs::write(folder.join(file), fs::read(sample_file("v1/sample").join(file)).unwrap())
            .unwrap();
    }
}

#[test]
fn mutated_parts_are_refused_or_merged() {
    let folder = tempfile::tempdir().unwrap();
    copy_of_plan(folder.path());
    let (path, plan) =
        (folder.path().join("parts/00000/00001.bgpart"), Plan::open(folder.path()).unwrap());
    let bytes = fs::read(&path).unwrap();
    assert!(
        (0..5000)
            .filter(|&number| Solved::from_bytes(&mutated(&mut Dice::new(number), &bytes)).is_err())
            .count()
            > 1000
    );
    let merges = |number: &u64| {
        fs::write(&path, mutated(&mut Dice::new(*number), &bytes)).unwrap();
        merge(&plan, &folder.path().join("out.csv")).is_ok()
    };
    assert!((30..270).contains(&(0..300).filter(merges).count()));
}

#[test]
fn mutated_plans_are_refused_with_a_cause() {
    let folder = tempfile::tempdir().unwrap();
    copy_of_plan(folder.path());
    let path = folder.path().join("plan.json");
    let text = fs::read_to_string(&path).unwrap();
    let values: Vec<usize> =
        text.match_indices(|c: char| c.is_ascii_digit() || c == '"').map(|(at, _)| at).collect();
    for number in 0..600 {
        let dice = &mut Dice::new(number);
        let at = dice.pick(&values);
        let edited = [
            &text[..at],
            dice.pick(&[
                "",
                "-1",
                "0",
                "1e308",
                "null",
                "99999999999999999999",
                "4294967295",
                "[",
                "\u{0}",
            ]),
            &text[at + 1..],
        ]
        .concat();
        fs::write(&path, &edited).unwrap();
        let outcome =
            Plan::open(folder.path()).and_then(|plan| merge(&plan, &folder.path().join("out.csv")));
        assert_eq!(outcome.is_ok(), edited == text, "{edited}");
    }
    fs::write(&path, text.replace("\"version\": 1", "\"version\": 2")).unwrap();
    assert!(Plan::open(folder.path()).unwrap_err().to_string().contains("newer bluegibbs"));
}
