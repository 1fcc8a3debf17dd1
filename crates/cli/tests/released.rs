//! The explicit arguments that a release printed, or just its revision, give that release's bytes.

use std::path::Path;
use std::process::Command;

#[test]
fn released_arguments_give_the_released_points() {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/samples");
    let images = samples.join("v1/released");
    let mut changed = Vec::new();
    for list in
        ["v1/released/arguments", "v2/arguments", "v2/presets", "v3/arguments", "v3/presets"]
    {
        let text = std::fs::read_to_string(samples.join(list).with_extension("tsv")).unwrap();
        let rows: Vec<_> = text.lines().skip(1).filter_map(|row| row.rsplit_once('\t')).collect();
        assert!(rows.len() > 10, "{list}");
        for (arguments, checksum) in rows {
            let mut command = Command::new(env!("CARGO_BIN_EXE_bluegibbs"));
            command.args(arguments.split_whitespace()).args(["-q", "-o", "-"]).current_dir(&images);
            let output = command.output().unwrap();
            if format!("{:08x}", crc32fast::hash(&output.stdout)) != checksum {
                changed.push(format!("{arguments}\n{}", String::from_utf8_lossy(&output.stderr)));
            }
        }
    }
    assert!(changed.is_empty(), "{}", changed.concat());
}
