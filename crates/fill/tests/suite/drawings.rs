use bluegibbs_fill::{Distance, Fill, Outline, Quantity};
use bluegibbs_io::Style;

use crate::{distance, least, text, written};

const SHEET: &str = r#"viewBox="0 0 100 100""#;

fn svg(sheet: &str, body: &str) -> Outline {
    Outline::from_bytes(
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {sheet}>{body}</svg>"#).as_bytes(),
        None,
    )
    .unwrap()
}

fn length(text: &str) -> Distance {
    text.parse().unwrap()
}

#[test]
fn what_is_painted_is_filled() {
    let two = "M0 0h40v40h-40zM10 10h20v20h-20z";
    let half = r#"<rect width="50" height="100"/>"#;
    let cases = [
        (format!(r#"<path d="{two}"/>"#), 1600.0),
        (format!(r#"<path fill-rule="evenodd" d="{two}"/>"#), 1200.0),
        (format!(r#"<path fill="none" stroke="red" d="{two}"/><path fill="none" stroke="red" d="{two}"/>"#), 1200.0),
        (r#"<g stroke="red"><path d="M0 0H30"/><path d="M30 20V0"/><path d="M0 0L30 20"/></g>"#.into(), 300.0),
        (format!(r#"<rect width="100%" height="100%" fill="white"/>{half}"#), 5000.0),
        (format!(r#"{half}<rect width="20" height="20" fill="white"/><rect width="5" height="5"/>"#), 4625.0),
        (r#"<rect width="20" height="20" fill="white"/>"#.into(), 400.0),
        (r#"<rect x="90" y="-10" width="50" height="30"/><rect width="9" height="9" opacity="0"/>"#.into(), 200.0),
        (r##"<defs><rect id="a" width="4" height="2"/></defs><use href="#a" transform="translate(50 50) rotate(30) scale(5)"/>"##.into(), 200.0),
        (format!(r#"<clipPath id="c">{half}</clipPath><rect width="30" height="10" transform="translate(0 5) scale(2)" x="10" clip-path="url(#c)"/>"#), 1200.0),
        (format!(r#"<mask id="m"><rect width="100" height="100" fill="white"/>{half}</mask><rect width="60" height="10" mask="url(#m)"/>"#), 100.0),
        (r#"<circle cx="50" cy="50" r="40"/>"#.into(), 1600.0 * std::f64::consts::PI),
    ];
    for (body, area) in cases {
        let filled = Fill::new(Quantity::Points(30)).over(&svg(SHEET, &body)).unwrap();
        let report = filled.report();
        assert!(
            (report.area.unwrap() / area - 1.0).abs() < 4e-4 && report.length.is_none(),
            "{body}: {report:?}"
        );
        assert_eq!(filled.positions().len(), 30);
    }
}

#[test]
fn distances_hold_in_millimetres_as_written() {
    // A unit is half a millimetre.
    let disc =
        svg(r#"width="10cm" height="100mm" viewBox="-100 -100 200 200""#, r#"<circle r="96"/>"#);
    let filled = Fill::new(Quantity::Packed)
        .min_distance(length("4mm"))
        .inset(length("3mm"))
        .seed(5)
        .over(&disc)
        .unwrap();
    let points = written(&filled);
    assert_eq!(points, filled.positions());
    assert!(
        least(&points, distance) >= 8.0 && points.iter().all(|&at| distance(at, [0.0; 2]) <= 90.0)
    );
    assert!(
        points.len() as f64 >= 0.85 * std::f64::consts::PI * 90.0 * 90.0 / 64.0,
        "{}",
        points.len()
    );

    assert!(text(&filled, "svg").contains(r#"width="100mm" height="100mm""#));
    let dxf = text(&filled, "dxf");
    let circle: Vec<_> = dxf.split_once("CIRCLE\n").unwrap().1.lines().collect();
    let number = |code| {
        circle.chunks(2).find(|pair| pair[0].trim() == code).unwrap()[1].parse::<f64>().unwrap()
    };
    assert!(
        distance(
            [number("10"), number("20")],
            [50.0 + points[0][0] / 2.0, 50.0 - points[0][1] / 2.0]
        ) < 1e-5
    );

    let on_a4 = Style::new().page("210x297mm".parse().unwrap()).margin("5mm".parse().unwrap());
    let fitted =
        Fill::new(Quantity::Packed).min_distance(length("20mm")).style(on_a4).over(&disc).unwrap();
    assert_eq!(fitted.report().min_distance, Some(20.0));
}

#[test]
fn open_strokes_get_points_along_them() {
    let line = r#"<path d="M10 90H190" stroke="red"/>"#;
    let filled = Fill::new(Quantity::Spacing(length("9"))).over(&svg(SHEET, line)).unwrap();
    assert_eq!((filled.report().length, filled.positions().len()), (Some(90.0), 10));
    let both =
        svg(SHEET, &format!(r#"{line}<rect width="50" height="50" fill="none" stroke="red"/>"#));
    let filled = Fill::new(Quantity::Points(118)).over(&both).unwrap();
    assert_eq!(filled.positions().iter().filter(|at| at[1] == 90.0).count(), 18);
    assert_eq!(filled.positions().iter().filter(|at| at[0].max(at[1]) < 50.0).count(), 100);
}

#[test]
fn new_points_keep_clear_of_old_ones() {
    let rocks = [([30.0, 30.0], 20.0), ([80.0, 70.0], 0.0), ([-5.0, 80.0], 15.0)];
    for outline in [
        svg(SHEET, r#"<rect width="100" height="100"/>"#),
        Outline::rectangle([0.0; 2], [100.0; 2], [false; 2]),
    ] {
        let filled = Fill::new(Quantity::Points(200))
            .min_distance(length("4"))
            .inset(length("2"))
            .keep(rocks)
            .over(&outline)
            .unwrap();
        let points = written(&filled);
        assert!(points.len() == 200 && least(&points, distance) >= 4.0);
        assert!(points.as_flattened().iter().all(|x| (2.0..=98.0).contains(x)));
        assert!(
            points.iter().all(|&at| rocks
                .iter()
                .all(|&(rock, radius)| distance(at, rock) >= radius.max(4.0)))
        );
    }
}

#[test]
fn refusals_say_what_to_do() {
    let (plate, few) = (r#"<rect width="100" height="100"/>"#, || Fill::new(Quantity::Points(9)));
    for (fill, body, cause) in [
        (few(), "<text>Open</text>", "turn the text into paths"),
        (few(), r#"<rect width="100" height="100" fill="white"/>"#, "paints nothing"),
        (few().inset(length("3mm")), plate, "no real size"),
        (few().inset(length("50")), plate, "leaves nothing"),
        (few().inset(length("-1")), plate, "positive"),
        (few().min_distance(length("90")), plate, "do not fit a least distance of 90:"),
        (few().weight("n"), plate, "`weight` is for maps"),
    ] {
        let message = fill.over(&svg(SHEET, body)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let labelled = few().over(&svg(SHEET, &format!("{plate}<text>Open</text>"))).unwrap();
    assert!(labelled.report().warnings[0].contains("text is left out"));
}
