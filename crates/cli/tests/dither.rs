//! `bluegibbs dither`.

use std::fs;
use std::path::Path;
use std::process::Command;

/// The exit status and the messages of a command in `folder`.
fn run(folder: &Path, line: &str) -> (Option<i32>, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bluegibbs"));
    let output = command.args(line.split(' ')).current_dir(folder).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn the_built_in_mask_is_the_one_that_mask_writes() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name: &str| fs::read(folder.path().join(name)).unwrap();
    fs::write(
        folder.path().join("ramp.pgm"),
        [b"P5 256 1 255\n".to_vec(), (0..=255).collect()].concat(),
    )
    .unwrap();
    for line in [
        "mask --size 512x512 -o mask.png",
        "dither ramp.pgm --size 512x512 -o own.pbm",
        "dither ramp.pgm --size 512x512 --mask mask.png -o given.pbm",
        "mask --size 16x16 -o small.png -o small.npy",
        "dither ramp.pgm --mask small.png -o levels.pbm",
        "dither ramp.pgm --mask small.npy -o ranks.pbm",
    ] {
        assert_eq!(run(folder.path(), line).0, Some(0), "{line}");
    }
    let built_in = Path::new(env!("CARGO_MANIFEST_DIR")).join("../io/src/dither/mask.png");
    assert!(read("mask.png") == fs::read(built_in).unwrap());
    assert!(read("own.pbm") == read("given.pbm") && read("levels.pbm") == read("ranks.pbm"));
}

#[test]
fn mistakes_are_named_and_change_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let picture = b"P1 2 1 0 1";
    fs::write(folder.path().join("a.pbm"), picture).unwrap();
    for (options, status, words) in [
        ("-o a.pbm", 2, "would overwrite"),
        ("-o b.png -o b.pbm --levels 4", 2, "holds 2 colours"),
        ("-o b.png --levels 4 --palette red,blue", 2, "cannot be used"),
        ("-o b.png --palette red,bleu", 2, "not a colour"),
        ("-o b.png --size 2.5x1", 2, "whole numbers"),
        ("-o b.png --mask absent.png", 1, "absent.png"),
    ] {
        let (code, message) = run(folder.path(), &format!("dither a.pbm {options}"));
        assert!(code == Some(status) && message.contains(words), "{options}: {message}");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
        assert_eq!(fs::read(folder.path().join("a.pbm")).unwrap(), picture);
    }
    let stretches = |size| {
        run(folder.path(), &format!("dither a.pbm -o b.png --size {size}")).1.contains("stretches")
    };
    assert_eq!(["40x40", "40x20"].map(stretches), [true, false]);
}
