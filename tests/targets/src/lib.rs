//! What `cargo xtask verify-targets` runs on other targets. It needs no files, threads or clocks.

mod commands;
mod present;

use bluegibbs::Simd;
use bluegibbs_dag::Backend;
use bluegibbs_tests::{conformance, pinned, relaxing, second_release};

pub use present::present_digests;

/// Runs the suites that know their own answers, and has `say` told of each. Of the stored
/// commands it takes every `stride`-th.
///
/// # Panics
/// At the first difference.
pub fn check(say: fn(&str), stride: usize) {
    let sets: Vec<String> = Simd::available().map(|simd| simd.to_string()).collect();
    say(&format!("{} bits, instruction sets {}", usize::BITS, sets.join(" and ")));
    assert!(Simd::Vector128.is_available(), "the 128-bit path would not be checked");

    let variants = conformance::variants();
    let backends: Vec<&dyn Backend> = variants.iter().map(|cpu| cpu as &dyn Backend).collect();
    let report = |stage: &str, points: Result<usize, String>, least: usize| {
        let points = points.unwrap_or_else(|difference| panic!("{difference}"));
        assert!(points > least, "only {points} points of the {stage} were compared");
        say(&format!("the {stage} equals its reference on {points} points"));
    };
    report("solver", conformance::check(&backends, 0..700, 53), 50_000);
    report("balance", relaxing::check_balance(1000..1120), 1000);
    report("relaxation", relaxing::check_relaxation(0..260), 20_000);

    let snapshots = [
        (
            pinned::samples(),
            include_str!("../../tests/suite/snapshots/suite__stability__samples.snap"),
        ),
        (
            pinned::varying_densities(),
            include_str!("../../tests/suite/snapshots/suite__stability__varying_densities.snap"),
        ),
    ];
    for (found, snapshot) in snapshots {
        let expected = snapshot.lines().skip(1).skip_while(|line| *line != "---").skip(1);
        assert!(found.lines().eq(expected), "these are not the pinned points:\n{found}");
        say(&format!("{} pinned lines are the same", found.lines().count()));
    }

    let lists = [
        include_str!("../../samples/v1/released/arguments.tsv"),
        include_str!("../../samples/v2/presets.tsv"),
    ];
    for (list, release) in lists.into_iter().zip(["first", "second"]) {
        let rows = list.lines().skip(1).step_by(stride).filter_map(|row| row.rsplit_once('\t'));
        let rows: Vec<_> = rows.collect();
        assert!(rows.len() * stride > 10);
        for (line, checksum) in &rows {
            assert_eq!(commands::checksums(line, &["csv"]).unwrap(), *checksum, "{line}");
        }
        say(&format!("{} commands of the {release} release give its bytes", rows.len()));
    }

    let rows = include_str!("../../samples/v2/planes.tsv").lines().skip(1);
    for (row, (name, builder, settings)) in rows.zip(second_release::planes()) {
        let found = second_release::visit(&builder.settings(settings).build().unwrap());
        assert_eq!(row.rsplit('\t').next(), Some(&*found), "{name}");
    }
    let ranks = include_str!("../../samples/v2/ranks.tsv").lines().skip(1);
    assert!(ranks.eq(second_release::ranks()), "masks or orders have changed");
    say("the planes, masks and orders of the second release are the same");
}
