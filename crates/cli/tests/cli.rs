//! The command as its users meet it.

use std::fs;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

/// A folder with a grey ramp in it.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        let pixels = (0..96 * 64).map(|index| (index % 96 * 255 / 95) as u8);
        desk.write(
            "ramp.pgm",
            &b"P5 96 64 255\n".iter().copied().chain(pixels).collect::<Vec<_>>(),
        );
        desk
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn files(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.0.path().join(folder)).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn spawn(&self, line: &str) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bluegibbs"));
        command.args(line.split_whitespace()).current_dir(&self.0).env_clear();
        // Tests that run as a script's background job inherit an ignored interrupt.
        #[cfg(unix)]
        #[allow(unsafe_code)]
        // SAFETY: `signal` is one of the calls that are allowed between a fork and an exec.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            });
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    fn run(&self, line: &str) -> (Option<i32>, String, String) {
        let output = self.spawn(line).wait_with_output().unwrap();
        (
            output.status.code(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    /// The standard output of a run that succeeds.
    fn ok(&self, line: &str) -> String {
        let (code, stdout, stderr) = self.run(line);
        assert_eq!(code, Some(0), "{line}: {stderr}");
        stdout
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }
}

fn wait_until(done: impl Fn() -> bool) {
    assert!((0..60_000).any(|_| {
        std::thread::sleep(Duration::from_millis(1));
        done()
    }));
}

#[test]
fn every_format_is_the_same_bytes_however_the_work_is_cut() {
    let desk = Desk::new();
    let formats = ["csv", "npy", "json", "svg", "pdf", "png", "pbm", "dxf"];
    let outputs = |name: &str| formats.map(|format| format!("-o {name}.{format}")).join(" ");
    for subject in
        ["stipple ramp.pgm --points 4000", "sample --size 9x20 --points 9000 --classes 2 --gamma 1"]
    {
        desk.ok(&format!("{subject} {} --tile 9999 --threads 1", outputs("a")));
        desk.ok(&format!("{subject} {} --tile 83 --threads 3 --simd portable", outputs("b")));
        for format in formats {
            assert!(
                desk.read(&format!("a.{format}")) == desk.read(&format!("b.{format}")),
                "{subject}: {format}"
            );
        }
    }
}

#[test]
fn the_summary_spells_out_arguments_that_give_the_same_points() {
    let desk = Desk::new();
    let subjects = [
        ("sample --size 80x60 --density 0.03 --classes 2", "--quality gibbs --beta 9"),
        ("sample --size 80x60 --density 0.03", ""),
        ("sample --size 8x6 --points 300", "--quality best --beta inf --radius 1.5"),
        ("stipple ramp.pgm --points 900", "--detail 0.6"),
    ];
    for (subject, options) in subjects {
        let summary = desk.json(&format!("{subject} {options} -o a.csv"));
        let explicit: Vec<&str> = summary["arguments"]
            .as_array()
            .unwrap()
            .iter()
            .map(|word| word.as_str().unwrap())
            .collect();
        assert!(explicit.iter().any(|word| word.starts_with("--sigma=")));
        assert_eq!(
            desk.ok(&format!("{subject} {} -o -", explicit.join(" "))).as_bytes(),
            desk.read("a.csv")
        );
    }
}

#[test]
fn the_summary_has_a_command_that_replays_the_whole_run() {
    let desk = Desk::new();
    desk.write("-ramp.pgm", &desk.read("ramp.pgm"));
    desk.ok("plan sample --size 30x20 --points 200 --dir job");
    desk.ok("work job");
    for line in [
        "sample --size 8x6 --origin -3,2 --points 300 --boundary periodic --shares 2,1 --gamma 0.5",
        "sample --size 30x20 --page a6 --min-distance 5mm --color red,blue --line -q",
        "stipple --invert --gamma 2 --inks red,#88f --page a6 --pen 2mm --detail 0.3 -- -ramp.pgm",
        "stipple ramp.pgm --paper --points 150 --white 90%",
        "dither ramp.pgm --palette navy,gold --seed 2",
        "merge job --dot-scale 2",
    ] {
        let line = line.replacen(' ', " --json -o a.png ", 1);
        let summary: Value = serde_json::from_str(&desk.ok(&line)).unwrap();
        let words =
            Vec::from_iter(summary["command"].as_array().unwrap().iter().flat_map(Value::as_str));
        assert_eq!(words[0], "bluegibbs");
        assert_eq!(words.iter().any(|word| word.starts_with("--revision=")), line.starts_with('s'));
        let picture = desk.read("a.png");
        desk.write("a.png", b"");
        assert_eq!(desk.ok(&words[1..].join(" ")), "");
        assert!(desk.read("a.png") == picture, "{line}");
    }
}

#[test]
fn grey_pens_share_a_ramp_from_revision_3_on() {
    let desk = Desk::new();
    let line = "stipple ramp.pgm --inks black,gray,silver --points 3000 -o a.csv";
    let (_, _, warning) = desk.run(&format!("{line} --revision 2"));
    assert!(warning.contains("no dot has the inks gray, silver"), "{warning}");
    let csv = desk.ok(&format!("{line} -o -"));
    let mean_x = |class: &str| {
        let rows = csv.lines().filter(|row| row.rsplit(',').next() == Some(class));
        let xs =
            Vec::from_iter(rows.map(|row| row.split(',').next().unwrap().parse::<f64>().unwrap()));
        xs.iter().sum::<f64>() / xs.len() as f64
    };
    assert!(mean_x("0") < 24.0 && (32.0..56.0).contains(&mean_x("1")) && mean_x("2") > 64.0);
}

#[test]
fn a_periodic_picture_draws_the_dots_on_its_edges_twice() {
    let desk = Desk::new();
    for subject in ["sample --size 96x64", "stipple ramp.pgm"] {
        let line = format!(
            "{subject} --points 150 --boundary periodic --dot-radius 3 -o a.svg -o a.png -o -"
        );
        let copies = |row: &str| {
            let at = row.split(',').map(|number| number.parse::<f64>().unwrap());
            at.zip([96.0, 64.0])
                .map(|(at, side)| 1 + usize::from(at.min(side - at) < 3.0))
                .product::<usize>()
        };
        let expected: usize = desk.ok(&line).lines().skip(1).map(copies).sum();
        let circles = String::from_utf8(desk.read("a.svg")).unwrap().matches("<circle").count();
        assert!(circles == expected && expected > 160, "{circles} and {expected}");
    }
}

#[test]
fn overlapping_windows_on_the_plane_agree() {
    let desk = Desk::new();
    for amount in ["--density 0.02 --quality gibbs", "--spacing 3.3"] {
        let shared = |window: &str| {
            let inside = |row: &&str| {
                row.split(',')
                    .all(|number| number.parse().is_ok_and(|at: f64| (-20.0..50.0).contains(&at)))
            };
            desk.ok(&format!("sample {amount} {window} -o -"))
                .lines()
                .filter(inside)
                .map(String::from)
                .collect::<Vec<_>>()
        };
        let rows = shared("--size 150x150 --origin -100,-100");
        assert!(rows.len() > 80 && rows == shared("--size 90.5x200 --origin -20,-31.25"));
    }
}

#[test]
fn a_fixed_halo_that_is_too_small_warns() {
    let (code, _, stderr) = Desk::new().run(
        "sample --size 200x200 --density 0.03 --quality gibbs --tile 100 --halo 2 -q -o a.csv",
    );
    assert!(code == Some(0) && stderr.contains("seams disagree"), "{stderr}");
}

#[test]
fn an_image_may_come_from_standard_input_and_a_white_one_gives_no_dots() {
    let desk = Desk::new();
    let mut child = desk.spawn("stipple - -o - -o white.svg -o white.png");
    child.stdin.take().unwrap().write_all(b"P2 2 2 1 1 1 1 1").unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stdout == b"x,y\n");
    assert_eq!(String::from_utf8_lossy(&output.stderr).matches("all white").count(), 1);
    assert!(desk.read("white.svg").ends_with(b"</svg>\n"));
}

#[test]
fn a_pen_sets_the_count() {
    // The ramp is half ink, on 277 × 184.7 mm, and a dot covers π/4 mm². Since revision 2, dark
    // tones get more dots for their overlap, which is 6% of this ramp's ink.
    for (options, overlap) in [("--revision 1", 1.0), ("", 1.06)] {
        let line = format!("stipple ramp.pgm --page a4 --pen 1mm -o a.svg {options}");
        let points = Desk::new().json(&line)["points"].as_f64().unwrap();
        let expected = overlap * 0.5 * 277.0 * 184.67 / std::f64::consts::FRAC_PI_4;
        assert!((points / expected - 1.0).abs() < 0.01, "{points}");
    }
}

#[test]
fn analyze_scores_what_sample_wrote() {
    let desk = Desk::new();
    desk.ok("sample --size 64x64 --points 1000 -o a.csv -o a.npy -o a.json");
    let scores = desk.json("analyze a.csv a.npy a.json --size 64x64 -o report.png");
    assert!(scores["count"] == 1000.0 && scores["low_power"].as_f64().unwrap() < 0.002);
    desk.ok("stipple ramp.pgm --points 1000 -o b.csv");
    assert!(desk.json("analyze b.csv --image ramp.pgm")["psnr_1"].as_f64().unwrap() > 36.0);
    assert!(desk.read("report.png").starts_with(b"\x89PNG"));
}

#[test]
fn failures_name_their_cause_and_leave_the_folder_as_it_was() {
    let desk = Desk::new();
    desk.write("old.csv", b"precious");
    desk.write("cut.pgm", &desk.read("ramp.pgm")[..999]);
    desk.write("map.npy", &desk.read("ramp.pgm"));
    let sample = "sample --size 50x50 --points 100 -o old.csv";
    let misuses = [
        ("--sigma nan", "σ"),
        ("--sigma 900", "radius"),
        ("--beta -1", "β"),
        ("--hardness 0", "hardness"),
        ("--alpha inf", "α"),
        ("--alpha 1,2", "activities"),
        ("--depth 0", "depth"),
        ("--depth 99999", "depth"),
        ("--iterations 0", "iterations"),
        ("--epsilon 1", "ε"),
        ("--radius -2", "radius"),
        ("--tile 0", "tile"),
        ("--threads 0", "threads"),
        ("--halo certified", "finite"),
        ("--halo 99999999 --count expected", "halo"),
        ("--classes 0", "--classes"),
        ("--classes 2 --gamma 2", "γ"),
        ("--shares 1,0", "share"),
        ("--origin 1e300,0", "origin"),
        ("--spacing 1", "cannot be used"),
        ("--relax steps=0", "steps"),
        ("--relax steps=2 --quality gibbs", "does not relax"),
        ("--scale 0", "scale"),
        ("--dots 5000", "'--points 5000'"),
        ("--count 5000", "'--points 5000'"),
        ("--paper a4", "'--page a4'"),
        ("--page 8.5x11", "8.5x11in"),
        ("--dot-radius 0.5mm", "needs a page"),
        ("--units mm", "needs a page"),
        ("-o a.doc", "a.doc"),
        ("-o old.csv", "twice"),
        ("-o - --json", "standard output"),
    ];
    let others = [
        ("sample --size 0x5 --points 9 -o old.csv", 2, "positive"),
        ("sample --size 5x5 --density nan -o old.csv", 2, "density"),
        ("sample --size 1e9x1e9 --spacing 0.001 -o old.csv", 2, "at most 1e12"),
        ("sample --size 50x50 --density 0.5 --sigma 6 -o old.csv", 1, "lower the density"),
        ("sample --size 5x5 --points 1e12 -o old.csv -o no/folder.csv", 1, "no/folder.csv"),
        ("sample --size 5x5 --points 9 --table ramp.pgm -o old.csv", 1, "another kind of file"),
        ("stipple absent.png -o old.csv", 1, "absent.png"),
        ("stipple cut.pgm -o old.csv", 1, "cut.pgm is damaged"),
        ("stipple map.npy -o ./map.npy", 2, "would overwrite"),
        ("stipple ramp.pgm --gamma 0 -o old.csv", 2, "gamma"),
        ("stipple ramp.pgm --points 1e12 -o old.csv", 2, "fewer points"),
        ("stipple ramp.pgm --paper --points 5000 -o old.csv", 2, "fewer points"),
        ("stipple ramp.pgm --paper a4 -o old.csv", 2, "'--page a4'"),
        ("stipple ramp.pgm --range 5,5 -o old.csv", 2, "range"),
        ("sample --size 9x9 --points 99 --beta inf -o old.csv", 1, "add '--epsilon 0.9'"),
        ("merge nowhere -o old.csv", 1, "plan.json"),
        ("work . --shard 3/3", 2, "counts from 0"),
        ("analyze old.csv", 1, "old.csv"),
        ("calibrate --sigma 3 -o old.csv", 2, "density"),
    ];
    let mut cases: Vec<_> =
        misuses.iter().map(|&(options, cause)| (format!("{sample} {options}"), 2, cause)).collect();
    cases.extend(others.map(|(line, code, cause)| (line.into(), code, cause)));
    if !cfg!(feature = "cuda") {
        cases.push((format!("{sample} --backend cuda"), 1, "--features cuda"));
    }
    if cfg!(target_os = "linux") {
        cases.push((format!("{sample} -o /dev/full"), 1, "No space left"));
    }
    let before = desk.files(".");
    for (line, expected, cause) in cases {
        let (code, _, stderr) = desk.run(&line);
        assert!(code == Some(expected) && stderr.contains(cause), "{line}: {code:?} {stderr}");
        assert!(desk.files(".") == before && desk.read("old.csv") == b"precious", "{line}");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = Desk::new().spawn("sample --size 100x1e7 --spacing 1 -o -");
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
#[cfg(unix)]
fn an_interrupt_leaves_the_old_file_and_no_other() {
    let desk = Desk::new();
    desk.write("old.csv", b"precious");
    let mut child = desk.spawn("sample --size 1000x1e6 --spacing 1 --threads 1 -o old.csv");
    wait_until(|| desk.files(".").len() == 3);
    assert!(
        Command::new("sh")
            .arg("-c")
            .arg(format!("kill -INT {}", child.id()))
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(desk.files(".") == ["old.csv", "ramp.pgm"] && desk.read("old.csv") == b"precious");
}

#[test]
#[cfg(unix)]
fn ignored_signals_stay_ignored() {
    let desk = Desk::new();
    let script = "trap '' HUP INT TERM; exec \"$0\" sample --size 100x2000 --spacing 1 -q -o -";
    let mut command = Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_bluegibbs")]).current_dir(&desk.0);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    // Its handler is set by now, and it cannot finish until the rest is read.
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 4]).unwrap();
    let signals = format!("for name in HUP INT TERM; do kill -$name {}; done", child.id());
    assert!(Command::new("sh").args(["-c", &signals]).status().unwrap().success());
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(0));
}

#[test]
fn values_may_be_given_in_peoples_units() {
    let desk = Desk::new();
    let points = |options: &str| desk.ok(&format!("stipple ramp.pgm {options} -o -"));
    assert_eq!(
        points("--points 500 --white 95% --black 7%"),
        points("--points 500 --white 0.95 --black 0.07")
    );
    assert_eq!(points("--page a4 --dot-radius 3mm"), points("--page a4 --pen 6mm"));
    assert_eq!(points("--points 500 --range 255,0"), points("--points 500 --invert"));
    desk.ok("sample --size 9x9 --points 99 --beta inf --epsilon 0.9 -o a.csv");
}

#[test]
fn a_flat_grey_is_drawn_in_its_own_tone() {
    use bluegibbs::io::{Image, Tone};
    let desk = Desk::new();
    for quality in ["good", "gibbs"] {
        for grey in [0, 8, 25, 60, 128, 230] {
            desk.write("flat.pgm", format!("P2 1 1 255 {grey}").as_bytes());
            desk.ok(&format!("stipple flat.pgm --points 3000 --quality {quality} -o a.png"));
            let picture = Image::open(desk.0.path().join("a.png")).unwrap();
            let mean = 255.0 * (1.0 - picture.mean_tones(&Tone::new(), 1, 1).unwrap()[0]);
            assert!((mean - grey as f32).abs() < 5.0, "{quality}: {grey} became {mean}");
        }
    }
}

#[test]
fn a_killed_worker_resumes_and_the_merge_is_the_direct_run() {
    let desk = Desk::new();
    let subject = "stipple ramp.pgm --points 40000 --gamma 0.5";
    let tiles =
        desk.json(&format!("plan {subject} --tile 60 --dir job"))["tiles"].as_u64().unwrap();
    let mut worker = desk.spawn("work job --threads 1");
    wait_until(|| desk.files("job/parts").len() > 1);
    worker.kill().unwrap();
    worker.wait().unwrap();
    assert!(desk.run("merge job -o merged.csv").2.contains("missing"));

    let shards = ["1/3", "2/3", "0/3"].map(|shard| desk.json(&format!("work job --shard {shard}")));
    let [solved, skipped] = ["solved", "skipped"]
        .map(|key| shards.iter().map(|shard| shard[key].as_u64().unwrap()).sum::<u64>());
    assert!(solved > 0 && skipped > 0 && solved + skipped == tiles);
    desk.ok("merge job -o merged.csv -o merged.png");
    desk.ok(&format!("{subject} --count expected -o direct.csv -o direct.png"));
    assert!(
        desk.read("merged.csv") == desk.read("direct.csv")
            && desk.read("merged.png") == desk.read("direct.png")
    );
}

#[test]
fn help_leads_with_examples_and_completions_know_the_options() {
    let desk = Desk::new();
    let help = desk.ok("stipple --help");
    assert!(help.find("Examples:").unwrap() < help.find("Usage:").unwrap());
    assert!(help.find("Model").unwrap() < help.find("--beta").unwrap());
    let brief = desk.ok("stipple -h");
    assert!(brief.lines().count() < 60 && brief.contains("--pen") && !brief.contains("--beta"));
    assert!(desk.ok("completions bash").contains("--hardness"));
}
