//! Plans: any split gives the direct run's bytes, and what does not belong is named.

use std::fs;
use std::path::Path;

use bluegibbs::io::{Output, Style};
use bluegibbs::{Amount, Boundary, Execution, Halo, Plan, Sample, Shard, Stipple, Summary};

pub(crate) fn merge(plan: &Plan, to: &Path) -> bluegibbs::Result<(Vec<u8>, Summary)> {
    let summary = plan.merge([Output::create(to, &Style::new())?], &Execution::new())?;
    Ok((fs::read(to).unwrap(), summary))
}

fn work(plan: &Plan, index: u64, count: u64) -> (u64, u64) {
    let work = plan.work(Shard::new(index, count).unwrap(), &Execution::new()).unwrap();
    (work.solved(), work.skipped())
}

fn sample(seed: u64) -> Sample {
    Sample::new(90.0, 60.0, Amount::Points(5000)).boundary(Boundary::Vacuum).seed(seed)
}

#[test]
fn shards_merge_to_the_direct_bytes_also_when_their_halos_were_too_small() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out.csv");
    sample(0)
        .prepare(&Execution::new())
        .unwrap()
        .write([Output::create(&out, &Style::new()).unwrap()])
        .unwrap();
    let direct = fs::read(&out).unwrap();
    for (shards, scale) in [(1, 1.0), (5, 1.0), (20, 0.1)] {
        let cut = Execution::new().tile(64).halo(Halo::Scaled(scale));
        let plan = Plan::sample(folder.path().join(shards.to_string()), &sample(0), &cut).unwrap();
        assert_eq!((0..shards).rev().map(|index| work(&plan, index, shards).0).sum::<u64>(), 12);
        assert_eq!(work(&plan, 0, 1), (0, 12));
        let (merged, summary) = merge(&plan, &out).unwrap();
        assert!(merged == direct && (scale == 1.0 || summary.proof().retries() > 0));
    }
}

#[test]
fn unusable_parts_are_named_and_redone() {
    let folder = tempfile::tempdir().unwrap();
    let [plan, other] = [0, 1].map(|seed| {
        Plan::sample(
            folder.path().join(seed.to_string()),
            &sample(seed),
            &Execution::new().tile(64),
        )
        .unwrap()
    });
    assert_eq!((work(&plan, 0, 1), work(&other, 0, 1)), ((12, 0), (12, 0)));
    let part = |seed: u64, column: u32| {
        folder.path().join(format!("{seed}/parts/00001/0000{column}.bgpart"))
    };
    fs::copy(part(0, 0), part(0, 3)).unwrap();
    fs::remove_file(part(0, 0)).unwrap();
    fs::write(part(0, 1), &fs::read(part(0, 1)).unwrap()[..99]).unwrap();
    fs::copy(part(1, 2), part(0, 2)).unwrap();

    let out = folder.path().join("out.csv");
    let message = merge(&plan, &out).unwrap_err().to_string();
    for named in [
        "00000.bgpart: it is missing",
        "00001.bgpart: it is damaged",
        "00002.bgpart: it is from another plan",
        "00003.bgpart: it is the part of another tile",
    ] {
        assert!(message.contains(named), "{message}");
    }
    assert!(!out.exists());
    assert_eq!(work(&plan, 0, 1), (4, 8));
    assert_eq!(merge(&plan, &out).unwrap().1.points(), 5000);
    assert!(
        Plan::sample(folder.path().join("0"), &sample(1), &Execution::new())
            .unwrap_err()
            .to_string()
            .contains("another plan")
    );
}

#[test]
fn a_changed_image_is_refused_and_a_moved_one_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let (image, moved) = (folder.path().join("a.pgm"), folder.path().join("b.pgm"));
    fs::write(&image, "P2 2 1 9 1 5").unwrap();
    let plan = Plan::stipple(
        folder.path().join("job"),
        &Stipple::new().count(99),
        &image,
        &Execution::new(),
    )
    .unwrap();
    fs::rename(&image, &moved).unwrap();
    fs::write(&image, "P2 2 1 9 1 6").unwrap();
    assert!(
        plan.work(Shard::new(0, 1).unwrap(), &Execution::new())
            .unwrap_err()
            .to_string()
            .contains("has changed")
    );
    assert_eq!(work(&plan.with_image(moved), 0, 1), (1, 0));
}
