//! Lines, DXF, tables in millimetres, a file for each class, and warnings.

use std::sync::mpsc;

use bluegibbs_io::{Canvas, Color, Dot, Output, OutputFormat, Overlap, Style, refuse_overwriting};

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
        assert!(length(&line) < length(&path), "{} and {}", length(&line), length(&path));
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
    assert!(
        dxf.contains("AC1015") && dxf.contains("$INSUNITS\n70\n4\n") && dxf.ends_with("0\nEOF\n")
    );
    assert!(dxf.contains("2_123456\n100\nAcDbCircle\n10\n20\n20\n223.5\n40\n0.25\n"), "{dxf}");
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
fn the_layers_of_a_dxf_differ_in_colour() {
    let numbers = |style: Style, classes| {
        let dxf = text("dxf", &style, &Canvas::new(0.0, 0.0, 9.0, 9.0).classes(classes), &[]);
        // The first is that of layer 0.
        let after = dxf.split("\n70\n0\n62\n").skip(2);
        Vec::from_iter(after.map(|rest| rest.lines().next().unwrap().parse::<u8>().unwrap()))
    };
    let of = |names: &str| {
        let colors = Vec::from_iter(names.split(',').map(|name| name.parse::<Color>().unwrap()));
        numbers(Style::new().colors(colors.clone()), colors.len())
    };
    assert_eq!(of("cyan,magenta,yellow,black"), [4, 6, 2, 7]);
    assert_eq!([of("silver,black,gray"), of("crimson,red,white")], [[9, 7, 8], [6, 1, 7]]);
    for classes in [5, 16, 32, 243] {
        let different = std::collections::BTreeSet::from_iter(numbers(Style::new(), classes));
        assert!(different.len() == classes && !different.contains(&0));
    }
}

fn warnings_of(format: OutputFormat, style: &Style, canvas: &Canvas, dots: &[Dot]) -> String {
    let (send, received) = mpsc::channel();
    let (output, _) = Output::in_memory(format, style).unwrap();
    let output = output.on_warning(move |text| send.send(text.to_owned()).unwrap());
    let mut writer = output.begin(canvas).unwrap();
    for dot in dots {
        writer.advance(dot.y).unwrap();
        writer.write(&[*dot]).unwrap();
    }
    drop(writer.finish().unwrap());
    received.try_iter().collect()
}

#[test]
fn holes_that_overlap_or_cross_the_edge_and_idle_inks_are_reported() {
    let canvas = Canvas::new(0.0, 0.0, 50.0, 50.0).classes(2);
    let style = Style::new().dot_radius(2.0).growth(1.0);
    let holes = |dots: &[Dot]| warnings_of(OutputFormat::Dxf, &style, &canvas, dots);
    let beside = |x: f64, tone| [Dot::new(2.0, 2.0), Dot { class: 1, tone, ..Dot::new(x, 2.0) }];
    assert_eq!(holes(&beside(6.0, 1.0)) + &holes(&beside(5.0, 0.25)), "");
    assert!(
        holes(&beside(5.9, 1.0)).contains("overlap")
            && holes(&beside(4.9, 0.25)).contains("overlap")
    );
    assert!(holes(&[Dot::new(9.0, 1.9), Dot::new(48.1, 9.0)]).contains("cuts 2 of its holes"));
    assert_eq!(warnings_of(OutputFormat::Svg, &style, &canvas, &beside(2.5, 1.0)), "");

    let inks = canvas.clone().inks(&"black,gold,#123456".parse().unwrap());
    let idle = warnings_of(OutputFormat::Csv, &style, &inks, &[Dot::new(1.0, 1.0)]);
    assert!(idle.contains("inks gold, #123456,"), "{idle}");
}

#[test]
fn close_touches_and_an_empty_output_are_reported() {
    let style = a4().pen_width("0.3".parse().unwrap());
    let warnings =
        |canvas: &Canvas, dots: &[Dot]| warnings_of(OutputFormat::Svg, &style, canvas, dots);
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
