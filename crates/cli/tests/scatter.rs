//! `scatter`, `thin` and boxes, as a user runs them.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

const TETRAHEDRON: &str = "v 0 0 0 0 0 0\nv 1 0 0 1 1 1\nv 0 1 0 1 1 1\nv 0 0 1 1 1 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

/// The status, standard output and standard error.
fn run(folder: &Path, line: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bluegibbs"));
    let done = command.current_dir(folder).args(line.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (done.status.code().unwrap(), text(done.stdout), text(done.stderr))
}

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.obj"), TETRAHEDRON).unwrap();
    folder
}

fn summary(folder: &Path, line: &str) -> Value {
    let (status, json, errors) = run(folder, &format!("{line} --json"));
    assert_eq!(status, 0, "{errors}");
    serde_json::from_str(&json).unwrap()
}

#[test]
fn a_mesh_becomes_a_cloud_that_can_be_thinned_and_scored() {
    let folder = folder();
    let made = summary(folder.path(), "scatter a.obj --points 20k -o a.ply -o a.png -o a.csv");
    assert!(made["points"] == 20_000 && (made["area"].as_f64().unwrap() - 2.366).abs() < 1e-3);
    assert_eq!(summary(folder.path(), "thin a.ply --points 500 -o b.csv")["input_points"], 20_000);
    let [all, some] =
        ["a.csv", "b.csv"].map(|name| std::fs::read_to_string(folder.path().join(name)).unwrap());
    assert!(all.starts_with("x,y,z,nx,ny,nz,face,red,green,blue\n"));
    let all = std::collections::HashSet::<&str>::from_iter(all.lines());
    assert!(some.lines().count() == 501 && some.lines().all(|row| all.contains(row)));
    let scores = summary(folder.path(), "analyze a.ply --mesh a.obj");
    assert!(
        scores["min_distance"].as_f64() > Some(0.7) && scores["blur_error"].as_f64() < Some(0.004)
    );
}

#[test]
fn threads_and_instruction_sets_change_no_point() {
    let folder = folder();
    for line in [
        "scatter a.obj --weight darkness --points 5000 --order progressive",
        "scatter a.obj --inside --min-distance 0.05 --classes 2",
        "sample --size 3x2x1 --origin -1,0,5 --boundary periodic-x --spacing 0.1",
    ] {
        let one = run(folder.path(), &format!("{line} -q -o - --threads 1"));
        assert!(one.0 == 0 && one.1.lines().count() > 1000, "{line}: {}", one.2);
        assert!(
            one == run(folder.path(), &format!("{line} -q -o - --threads 3 --simd portable")),
            "{line}"
        );
    }
}

#[test]
fn a_box_is_scored_and_its_command_repeats_it() {
    let folder = folder();
    let made =
        summary(folder.path(), "sample --size 2x2x2 --boundary periodic --points 2000 -o a.npy");
    assert_eq!((&made["volume"], &made["command"][2]), (&8.0.into(), &"--size=2x2x2".into()));
    assert!(
        summary(folder.path(), "analyze a.npy --size 2x2x2")["low_power"].as_f64() < Some(0.002)
    );
}

#[test]
fn refusals_name_their_cause_and_leave_files_alone() {
    let folder = folder();
    std::fs::write(folder.path().join("flat.obj"), "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
    std::fs::write(folder.path().join("old.ply"), "old").unwrap();
    for (line, status, cause) in [
        ("sample --size 1x1x1 --points 9 --beta 8", 2, "--beta is for a rectangle"),
        ("sample --size=1x1x1 --points 9 --quality=gibbs", 2, "--quality"),
        ("sample --size 1x1x1 --points 1e6 --memory 50M", 2, "MiB of memory"),
        ("sample --size 1x1x1 --points 900 --min-distance 0.3", 2, "do not fit"),
        ("scatter a.obj", 2, "--points"),
        ("scatter a.obj --points 9 --page a4", 2, "--page"),
        ("scatter a.obj --points 9 --order path", 2, "--order"),
        ("scatter a.obj --points 9 --weight age", 2, "darkness"),
        ("scatter a.obj --points 9 -o a.svg", 2, "a.svg"),
        ("scatter flat.obj --points 9 --inside", 1, "encloses nothing"),
        ("scatter none.obj --points 9", 1, "none.obj"),
        ("thin a.obj --points 2", 1, "it is a mesh"),
    ] {
        let outcome = run(folder.path(), &format!("{line} -o old.ply"));
        assert!(outcome.0 == status && outcome.2.contains(cause), "{line}: {outcome:?}");
    }
    assert_eq!(std::fs::read(folder.path().join("old.ply")).unwrap(), b"old");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 3);
}
