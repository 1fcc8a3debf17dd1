//! What a release stored opens in every later one, and damage never causes a panic.
//!
//! The files under `tests/samples` were written by releases. Never regenerate them: a new
//! format version gets new samples beside them.

use std::fs;
use std::path::{Path, PathBuf};

use bluegibbs::io::{Image, Output, Style};
use bluegibbs::{
    Amount, Execution, Plan, Quality, Sample, Settings, Shard, Stipple, Table, read_table,
};
use bluegibbs_tests::dice::Dice;
use bluegibbs_tests::second_release;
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

fn checksum(bytes: &[u8]) -> String {
    format!("{:08x}", crc32fast::hash(bytes))
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() { copy_folder(&from, &to) } else { fs::copy(from, to).map(drop).unwrap() }
    }
}

#[test]
fn half_worked_plans_finish_with_matching_receipts() {
    finish_plans(&sample_file("v1/released"), 4);
    finish_plans(&sample_file("v2"), 2);
    finish_plans(&sample_file("v3"), 2);
}

#[test]
fn a_version_2_table_opens_whole_and_is_still_the_built_in_one() {
    let path = sample_file("v2/inks/table.bgtable");
    let table = read_table(&path).unwrap();
    assert!(table.starts_empty() && table == *Table::built_in_for_darts());
    assert_eq!(table.to_bytes(), fs::read(path).unwrap());
}

fn finish_plans(released: &Path, count: usize) {
    let list = fs::read_to_string(released.join("plans.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = list.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert_eq!(rows.len(), count);
    for row in rows {
        let folder = tempfile::tempdir().unwrap();
        copy_folder(&released.join(row[0]), folder.path());
        let plan = Plan::open(&folder).unwrap().with_image(released.join(row[1]));
        let work = plan.work(Shard::new(0, 1).unwrap(), &Execution::new()).unwrap();
        let (merged, summary) = merge(&plan, &folder.path().join("out.csv")).unwrap();
        assert!(work.solved() > 0 && work.skipped() > 0, "{row:?}");
        assert_eq!((&*checksum(&merged), summary.proof().retries()), (row[2], 0), "{row:?}");
    }
}

#[test]
fn settings_saved_by_the_first_release_give_its_points() {
    let (released, folder) = (sample_file("v1/released"), tempfile::tempdir().unwrap());
    let list = fs::read_to_string(released.join("settings.jsonl")).unwrap();
    assert_eq!(list.lines().count(), 12);
    for line in list.lines() {
        let saved: serde_json::Value = serde_json::from_str(line).unwrap();
        let settings: Settings = serde_json::from_value(saved["settings"].clone()).unwrap();
        let run = if saved["subject"] == "sample" {
            let sample = Sample::new(40.0, 30.0, Amount::Points(700));
            sample.settings(settings).prepare(&Execution::new())
        } else {
            let image = Image::open(released.join("scene.png")).unwrap();
            Stipple::new().count(900).settings(settings).prepare(&image, &Execution::new())
        };
        let path = folder.path().join("out.csv");
        run.unwrap().write([Output::create(&path, &Style::new()).unwrap()]).unwrap();
        assert_eq!(saved["crc32"], checksum(&fs::read(path).unwrap()), "{line}");
    }
}

#[test]
fn planes_of_the_second_release_keep_their_points() {
    let (list, planes) = (include_str!("../../samples/v2/planes.tsv"), second_release::planes());
    assert_eq!(list.lines().count(), 1 + planes.len());
    for (row, (name, builder, given)) in list.lines().skip(1).zip(planes) {
        let row: Vec<&str> = row.split('\t').collect();
        let saved: Settings = serde_json::from_str(row[1]).unwrap();
        for settings in [given, saved] {
            let plane = builder.clone().settings(settings).build().unwrap();
            assert_eq!((name, &*second_release::visit(&plane)), (row[0], row[2]));
        }
    }
}

#[test]
fn masks_and_orders_of_the_second_release_keep_their_ranks() {
    let released = Vec::from_iter(include_str!("../../samples/v2/ranks.tsv").lines().skip(1));
    assert_eq!(second_release::ranks(), released);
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

#[test]
fn mutated_parts_are_refused_or_merged() {
    let folder = tempfile::tempdir().unwrap();
    copy_folder(&sample_file("v1/sample"), folder.path());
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
    copy_folder(&sample_file("v1/sample"), folder.path());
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
    fs::write(&path, text.replace("\"version\": 1", "\"version\": 99")).unwrap();
    assert!(Plan::open(folder.path()).unwrap_err().to_string().contains("newer bluegibbs"));
}
