//! Lines, DXF, tables in millimetres, a file for each class, and warnings.

use std::sync::mpsc;

use bluegibbs_io::{Canvas, Dot, Output, Overlap, Style, refuse_overwriting};

use crate::pictures::{a4, ink};
use crate::points::rows;
use crate::{Random, assert_close, assert_fails, text, write_to};

fn length(path: &[Vec<f64>]) -> f64 {
    path.windows(2).map(|step| (step[0][0] - step[1][0]).hypot(step[0][1] - step[1][1])).sum()
}

/// The pairs of edges that cross, or of which one has an end of the other inside it.
fn meetings(path: &[Vec<f64>]) -> usize {
    let side = |edge: &[Vec<f64>], p: &[f64]| {
        (edge[1][0] - edge[0][0]) * (p[1] - edge[0][1])
            - (edge[1][1] - edge[0][1]) * (p[0] - edge[0][0])
    };
    let inside = |edge: &[Vec<f64>], p: &[f64]| {
        let towards: f64 =
            (0..2).map(|axis| (edge[0][axis] - p[axis]) * (edge[1][axis] - p[axis])).sum();
        side(edge, p) == 0.0 && towards < 0.0
    };
    let straddles = |a: &[Vec<f64>], b: &[Vec<f64>]| side(a, &b[0]) * side(a, &b[1]) < 0.0;
    let meet = |a, b| (straddles(a, b) && straddles(b, a)) || inside(a, &b[0]) || inside(a, &b[1]);
    path.windows(2).map(|a| path.windows(2).filter(|&b| meet(a, b)).count()).sum()
}

#[test]
fn a_line_keeps_every_dot_never_meets_itself_and_is_shorter_than_a_path() {
    let mut random = Random(5);
    let scattered = random.dots(2500, 100.0, 100.0, 1);
    let moved = |to: fn(f64, f64) -> (f64, f64)| {
        let mut spots = Vec::from_iter(scattered.iter().map(|dot| to(dot.x, dot.y)));
        spots.sort_by(|a, b| a.partial_cmp(b).unwrap());
        spots.dedup();
        Vec::from_iter(spots.into_iter().map(|(x, y)| Dot::new(x, y)))
    };
    let lattice = moved(|x, y| ((x * 0.6).floor(), (y * 0.6).floor()));
    let islands =
        moved(|x, y| ((x / 20.0).floor() * 19.0 + x / 20.0, (y / 25.0).floor() * 24.0 + y / 25.0));
    let rules =
        moved(|x, y| if x < y { ((x / 20.0).floor() * 20.0, y.floor()) } else { (x.floor(), 7.0) });
    let canvas = Canvas::new(0.0, 0.0, 100.0, 100.0).decimals(9);
    let mut met_in_paths = 0;
    for dots in [&scattered, &lattice, &islands, &rules] {
        let [mut line, mut path] = [Style::new().line(true), Style::new().path_order(true)]
            .map(|style| rows(&canvas, &style, dots));
        assert_eq!(meetings(&line), 0);
        assert!(length(&line) < length(&path));
        met_in_paths += meetings(&path);
        [&mut line, &mut path]
            .into_iter()
            .for_each(|rows| rows.sort_by(|a, b| a.partial_cmp(b).unwrap()));
        assert_eq!(line, path);
    }
    assert!(met_in_paths > 0);
    for count in 0..12 {
        assert_eq!(rows(&canvas, &Style::new().line(true), &scattered[..count]).len(), count);
        assert_eq!(
            rows(&canvas, &Style::new().line(true), &vec![scattered[0]; count]).len(),
            count
        );
    }
}

#[test]
fn a_line_is_one_stroke_in_every_picture() {
    let canvas = Canvas::new(0.0, 0.0, 100.0, 100.0).dot_radius(4.0);
    let style = Style::new().line(true).scale(4.0);
    for (x, y) in
        [(50.0, 0.0), (-50.0, 0.0), (0.0, 50.0), (30.0, 40.0), (-48.0, 14.0), (48.0, -14.0)]
    {
        let ends = [-0.5, 0.5].map(|way| Dot::new(50.0 + way * x, 50.0 + way * y));
        let area = 16.0 * (50.0 * 4.0 + std::f64::consts::PI * 4.0);
        assert_close(
            &[ink(&style, &canvas, &ends) / area],
            &[1.0],
            0.005,
            &format!("along {x},{y}"),
        );
    }
    let dots = Random(1).dots(500, 100.0, 100.0, 1);
    let svg = text("svg", &style, &canvas, &dots);
    assert_eq!([svg.matches("<path").count(), svg.matches('L').count()], [1, 499]);
    let dxf = text("dxf", &style, &canvas, &dots);
    assert_eq!(["POLYLINE", "VERTEX", "SEQEND"].map(|kind| dxf.matches(kind).count()), [1, 500, 1]);
}

#[test]
fn tables_and_dxf_on_a_page_are_in_millimetres() {
    // The canvas is 190 mm a side, and starts 10 mm from the left and 53.5 mm from the top.
    let canvas = Canvas::new(-5.0, 0.0, 95.0, 95.0).inks(&"red,#123456".parse().unwrap());
    let style = a4().dot_radius_on_page("0.25mm".parse().unwrap());
    let dots = [Dot { class: 1, ..Dot::new(0.0, 10.0) }];
    assert_eq!(text("csv", &style, &canvas, &dots), "x,y,class\n0,10,1\n");
    let dxf = text("dxf", &style, &canvas, &dots);
    assert!(dxf.contains("$INSUNITS\n70\n4\n") && dxf.ends_with("0\nEOF\n"));
    assert!(dxf.contains("CIRCLE\n8\n2_123456\n10\n20\n20\n223.5\n40\n0.25\n"), "{dxf}");
    let style = style.millimetres(true);
    assert_eq!(text("csv", &style, &canvas, &dots), "x,y,class,radius\n20,73.5,1,0.25\n");
    let json: serde_json::Value =
        serde_json::from_str(&text("json", &style, &canvas, &dots)).unwrap();
    assert!(
        json["size"][1] == 297 && json["columns"][3] == "radius" && json["points"][0][3] == 0.25
    );
    let npy = crate::written("npy", &style, &canvas, &dots);
    assert!(npy.ends_with([20.0, 73.5, 1.0, 0.25].map(f64::to_le_bytes).as_flattened()));
    assert_fails(Style::new().millimetres(true).validate(), "needs a page");
}

#[test]
fn each_class_can_have_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let (canvas, dots) =
        (Canvas::new(0.0, 0.0, 9.0, 9.0).classes(3), Random(4).dots(9000, 9.0, 9.0, 2));
    write_to(&path("pen-{class}.svg"), &Style::new(), &canvas, &dots).unwrap();
    for class in 0..3 {
        let svg = std::fs::read_to_string(path(&format!("pen-{class}.svg"))).unwrap();
        assert_eq!(
            svg.matches("<circle").count(),
            dots.iter().filter(|dot| dot.class == class).count()
        );
        assert!(svg.matches("<g ").count() == 1 && svg.contains(&format!("layer{}", class + 1)));
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 3);
    assert_fails(refuse_overwriting(path("pen-2.svg"), path("pen-{class}.svg")), "would overwrite");
}

#[test]
fn an_svg_stays_under_a_million_elements_whether_or_not_the_count_is_known() {
    let dots = Random(6).dots(1_000_500, 1000.0, 1000.0, 2);
    let canvas = Canvas::new(0.0, 0.0, 1000.0, 1000.0).classes(2);
    for (canvas, most) in [(canvas.clone(), 999_999), (canvas.expected_count(1_000_000), 1100)] {
        let svg = text("svg", &Style::new(), &canvas, &dots);
        assert!(svg.matches('<').count() <= most);
        assert_eq!(svg.matches("<circle").count() + svg.matches('M').count(), dots.len());
        assert!(svg.lines().all(|line| line.matches('<').count() == 1 && line.ends_with('>')));
    }
}

#[test]
fn close_touches_and_an_empty_output_are_reported() {
    let folder = tempfile::tempdir().unwrap();
    let warnings = |canvas: &Canvas, dots: &[Dot]| {
        let (send, received) = mpsc::channel();
        let output =
            Output::create(folder.path().join("a.svg"), &a4().pen_width("0.3".parse().unwrap()));
        let output = output.unwrap().on_warning(move |text| send.send(text.to_owned()).unwrap());
        let mut writer = output.begin(canvas).unwrap();
        for dot in dots {
            writer.advance(dot.y).unwrap();
            writer.write(&[*dot]).unwrap();
        }
        drop(writer.finish().unwrap());
        received.try_iter().collect::<String>()
    };
    // A unit is a millimetre.
    let canvas = Canvas::new(0.0, 0.0, 190.0, 190.0).classes(2);
    let pair = |gap: f64, class| {
        [Dot::new(5.0, 5.0), Dot { class, ..Dot::new(5.0 - 0.6 * gap, 5.0 + 0.8 * gap) }]
    };
    assert!(warnings(&canvas, &pair(0.151, 0)).contains("0.152 mm"));
    assert_eq!(warnings(&canvas, &pair(0.153, 0)) + &warnings(&canvas, &pair(0.1, 1)), "");
    assert!(warnings(&canvas, &[]).contains("too small"));
    assert!(warnings(&canvas.true_tone(0.0, Overlap::Relaxed), &[]).contains("all white"));
}
