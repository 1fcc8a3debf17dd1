//! CSV, JSON, NumPy, the mask, and the order of dots.

use bluegibbs_io::{Canvas, Dot, Output, Style};

use crate::{Random, assert_fails, text, written};

pub(crate) fn rows(canvas: &Canvas, style: &Style, dots: &[Dot]) -> Vec<Vec<f64>> {
    let row = |line: &str| line.split(',').map(|field| field.parse().unwrap()).collect();
    text("csv", style, canvas, dots).lines().skip(1).map(row).collect()
}

#[test]
fn numbers_print_as_the_standard_library_rounds_them() {
    let mut random = Random(1);
    for decimals in 0..=9 {
        let mut value = || (random.unit() - 0.5) * 10f64.powi(random.below(13) as i32 - 4);
        let dots = Vec::from_iter((0..2000).map(|_| Dot::new(value(), value())));
        let trimmed = |value: f64| {
            let mut text = format!("{value:.*}", decimals as usize);
            if decimals > 0 {
                text = text.trim_end_matches('0').trim_end_matches('.').to_owned();
            }
            if text == "-0" { "0".to_owned() } else { text }
        };
        let csv = text(
            "csv",
            &Style::new(),
            &Canvas::new(-1e9, -1e9, 2e9, 2e9).decimals(decimals),
            &dots,
        );
        assert_eq!(csv.lines().count(), 2001);
        for (line, dot) in csv.lines().skip(1).zip(&dots) {
            assert_eq!(line, format!("{},{}", trimmed(dot.x), trimmed(dot.y)));
        }
    }
}

#[test]
fn no_value_rounds_onto_the_far_edge() {
    let far = (1u64 << 40) as f64;
    let cases = [
        (0.0, 9.9999, "9.99"),
        (-10.0, -0.0001, "-0.01"),
        (-20.0, -10.001, "-10.01"),
        (0.008, 10.006, "10"),
        (0.004, 10.003, "10"),
        (0.0, 4.999, "5"),
        (far, far + 9.999, "1099511627785.99"),
    ];
    for (origin, value, printed) in cases {
        let canvas = Canvas::new(origin, origin, 10.0, 10.0).decimals(2);
        assert_eq!(
            text("csv", &Style::new(), &canvas, &[Dot::new(value, value)]),
            format!("x,y\n{printed},{printed}\n")
        );
    }
}

#[test]
fn point_files_hold_the_dots_and_their_classes() {
    let canvas = Canvas::new(-2.0, 0.0, 5.0, 2.0).classes(12).lattice(10, 2);
    let dots = [Dot::new(-1.5, 0.25), Dot { class: 11, ..Dot::new(2.75, 1.0) }];
    let style = Style::new();
    assert_eq!(text("csv", &style, &canvas, &dots), "x,y,class\n-1.5,0.25,0\n2.75,1,11\n");
    assert_eq!(written("pbm", &style, &canvas, &dots), b"P4\n10 2\n\x40\0\0\x40");

    let json = |dots| {
        serde_json::from_str::<serde_json::Value>(&text("json", &style, &canvas, dots)).unwrap()
    };
    let points = serde_json::json!([[-1.5, 0.25, 0], [2.75, 1, 11]]);
    assert_eq!(
        json(&dots),
        serde_json::json!({"origin": [-2, 0], "size": [5, 2], "classes": 12, "points": points, "count": 2})
    );
    assert_eq!(json(&[])["count"], 0);

    let npy = written("npy", &style, &canvas, &dots);
    let (header, data) = npy.split_at(10 + usize::from(npy[8]));
    assert!(String::from_utf8_lossy(header).contains("'shape': (2, 3)") && header.len() % 64 == 0);
    assert_eq!(data, [-1.5, 0.25, 0.0, 2.75, 1.0, 11.0].map(f64::to_le_bytes).as_flattened());
}

#[test]
fn bytes_do_not_depend_on_batches_advances_or_restarts() {
    let mut random = Random(2);
    let mut dots = random.dots(20_000, 300.0, 200.0, 3);
    dots.sort_by_key(|dot| dot.y as u32 / 10);
    let canvas = Canvas::new(0.0, 0.0, 300.0, 200.0).classes(3).dot_radius(0.8);
    let style = Style::new().growth(0.5);
    let folder = tempfile::tempdir().unwrap();
    for extension in ["csv", "npy", "json", "svg", "pdf", "png", "pbm", "dxf"] {
        let path = folder.path().join(format!("batched.{extension}"));
        let mut writer = Output::create(&path, &style).unwrap().begin(&canvas).unwrap();
        writer.write(&random.dots(30_000, 300.0, 200.0, 3)).unwrap();
        writer.advance(150.0).unwrap();
        writer.restart().unwrap();
        for batch in dots.chunks(137) {
            writer.advance((batch[0].y / 10.0).floor() * 10.0).unwrap();
            writer.write(batch).unwrap();
        }
        writer.finish().unwrap().commit().unwrap();
        assert!(
            std::fs::read(path).unwrap() == written(extension, &style, &canvas, &dots),
            "{extension}"
        );
    }
}

#[test]
fn bad_dots_and_broken_promises_are_errors() {
    let folder = tempfile::tempdir().unwrap();
    let output = || Output::create(folder.path().join("a.png"), &Style::new()).unwrap();
    assert_fails(output().begin(&Canvas::new(0.0, 0.0, f64::NAN, 1.0)), "width");
    let mut writer = output().begin(&Canvas::new(0.0, 0.0, 9.0, 9.0)).unwrap();
    assert_fails(writer.write(&[Dot::new(f64::NAN, 0.0)]), "out of range");
    assert_fails(writer.write(&[Dot { class: 1, ..Dot::new(0.0, 0.0) }]), "no class 1");
    writer.advance(5.0).unwrap();
    assert_fails(writer.write(&[Dot::new(1.0, 1.0)]), "complete");
    assert_fails(writer.finish(), "earlier write");
}

#[test]
fn path_order_keeps_every_dot_and_shortens_travel() {
    let mut random = Random(3);
    for (width, height) in [(100.0, 100.0), (140.0, 100.0), (20.0, 700.0)] {
        // A jittered honeycomb is the hard case: no two dots are close.
        let pitch = f64::sqrt(width * height / 5000.0 / 0.866);
        let (across, down) = ((width / pitch) as u32, (height / pitch / 0.866) as u32);
        let honeycomb = (0..across * down).map(|at| {
            let x = f64::from(at % across) + f64::from(at / across % 2) / 2.0 + 0.1 * random.unit();
            Dot::new(x * pitch, f64::from(at / across) * pitch * 0.866)
        });
        let mut dots = Vec::from_iter(honeycomb);
        dots.extend(
            random.dots(5000, width, height, 1).into_iter().map(|dot| Dot { class: 1, ..dot }),
        );
        dots.reverse();
        let canvas = Canvas::new(0.0, 0.0, width, height).classes(2);
        let mut path = rows(&canvas, &Style::new().path_order(true), &dots);
        let classes = Vec::from_iter(path.chunk_by(|a, b| a[2] == b[2]));
        assert_eq!(classes.len(), 2);
        for class in classes {
            let travel: f64 = class
                .windows(2)
                .map(|step| (step[0][0] - step[1][0]).hypot(step[0][1] - step[1][1]))
                .sum();
            let ratio = travel / (class.len() as f64 * width * height).sqrt();
            assert!(ratio < 1.25, "{ratio}");
        }
        let mut plain = rows(&canvas, &Style::new(), &dots);
        [&mut path, &mut plain]
            .into_iter()
            .for_each(|rows| rows.sort_by(|a, b| a.partial_cmp(b).unwrap()));
        assert_eq!(path, plain);
    }
}
