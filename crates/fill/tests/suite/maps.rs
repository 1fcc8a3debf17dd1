use bluegibbs_fill::{Coordinates, Fill, Filled, Outline, Quantity};
use bluegibbs_io::{Image, Style};
use serde_json::{Value, json};

use crate::{distance, least, text, written};

const HOSTILE: &str = "=A1,\"</text>&)";

fn square(x: f64, y: f64, side: f64) -> Value {
    json!({"type": "Polygon", "coordinates": [[[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]]})
}

fn map(system: Option<&str>, features: &[(Value, Value)]) -> Outline {
    let features = features.iter().map(|(geometry, properties)| json!({"type": "Feature", "geometry": geometry, "properties": properties}));
    let collection = json!({"type": "FeatureCollection", "crs": {"properties": {"name": system}}, "features": Vec::from_iter(features)});
    Outline::from_bytes(collection.to_string().as_bytes(), None).unwrap()
}

/// Two squares side by side, and two features that get nothing.
fn districts() -> Outline {
    map(
        Some("EPSG:32633"),
        &[
            (square(5e5, 6e6, 1000.0), json!({"a": 1004, HOSTILE: "495", "name": HOSTILE})),
            (Value::Null, json!({"a": 70, HOSTILE: 0})),
            (square(501e3, 6e6, 1000.0), json!({"a": 3000, HOSTILE: null, "name": "Ōme"})),
            (square(502e3, 6e6, 1000.0), json!({"a": -99, HOSTILE: 4})),
        ],
    )
}

fn two_classes() -> Fill<'static> {
    Fill::new(Quantity::Columns(vec!["a".into(), HOSTILE.into()])).per(10.0)
}

fn census(filled: &Filled, feature: u32, class: u8) -> usize {
    filled.features().iter().zip(filled.classes()).filter(|&own| own == (&feature, &class)).count()
}

#[test]
fn each_class_is_exact_in_each_feature() {
    let filled = two_classes().over(&districts()).unwrap();
    assert_eq!(
        [census(&filled, 0, 0), census(&filled, 0, 1), census(&filled, 2, 0)],
        [100, 50, 300]
    );
    let report = filled.report();
    assert_eq!(
        (report.points, report.skipped, report.skipped_points, report.area),
        (450, 1, 7, Some(3e6))
    );
    assert_eq!((report.empty_cells, report.negative_cells, report.text_cells), (1, 1, 1));
    for (&[x, y], &feature) in written(&filled).iter().zip(filled.features()) {
        let left = 5e5 + 500.0 * f64::from(feature);
        assert!(left < x && x < left + 1000.0 && 6e6 < y && y < 6.001e6);
    }
    assert!(least(filled.positions(), distance) > 0.6 * 1000.0 / 300_f64.sqrt());
}

#[test]
fn points_are_shared_by_area_or_by_weight() {
    let counts = |fill: Fill| {
        let filled = fill.over(&districts()).unwrap();
        [0, 2, 3].map(|feature| census(&filled, feature, 0))
    };
    assert_eq!(counts(Fill::new(Quantity::Points(300))), [100; 3]);
    assert_eq!(counts(Fill::new(Quantity::Points(400)).weight("a")), [100, 300, 0]);
    assert_eq!(counts(Fill::new(Quantity::Values(vec![vec![5.0, 0.0, f64::NAN, 1.0]]))), [5, 0, 1]);
}

#[test]
fn names_stay_text_in_every_output() {
    let filled = two_classes().properties(["name".to_owned()]).over(&districts()).unwrap();
    let csv = text(&filled, "csv");
    assert!(
        csv.starts_with("x,y,class,feature,name\n")
            && csv.contains(",0,\"'=A1,\"\"</text>&)\"\n")
            && csv.contains(",2,Ōme\n")
    );
    let collection: Value = serde_json::from_str(&text(&filled, "geojson")).unwrap();
    assert_eq!(collection["crs"]["properties"]["name"], "EPSG:32633");
    let index = filled.classes().iter().position(|&class| class == 1).unwrap();
    let feature = &collection["features"][index];
    assert_eq!(
        feature["properties"],
        json!({"feature": 0, "class": 1, "column": HOSTILE, "name": HOSTILE})
    );
    assert_eq!(feature["geometry"]["coordinates"], json!(filled.positions()[index]));
    let svg = text(&filled, "svg");
    assert!(
        svg.contains(">1 dot = 10</text>") && svg.contains(">=A1,\"&lt;/text&gt;&amp;)</text>")
    );
    assert_eq!(svg.matches("<circle").count(), 450);
}

#[test]
fn a_picture_has_north_up_with_outlines_and_a_legend() {
    let stacked = map(
        None,
        &[(square(0.0, 1.0, 1.0), json!({"n": 400})), (square(0.0, 0.0, 1.0), json!({"n": 0}))],
    );
    let png = Fill::new(Quantity::Columns(vec!["n".into()]))
        .over(&stacked)
        .unwrap()
        .to_bytes("png")
        .unwrap();
    let ink =
        Image::from_bytes(png, "map").unwrap().mean_tones(&Default::default(), 1, 105).unwrap();
    let [north, south, legend] = [5..48, 55..98, 102..105]
        .map(|rows| ink[rows.clone()].iter().sum::<f32>() / rows.len() as f32);
    assert!(
        north > 0.05 && (2e-4..2e-3).contains(&south) && legend > 0.002,
        "{north} {south} {legend}"
    );
}

#[test]
fn lengths_are_metres_among_degrees() {
    let haversine = |a: [f64; 2], b: [f64; 2]| {
        let half = |axis: usize| ((a[axis] - b[axis]).to_radians() / 2.0).sin().powi(2);
        2.0 * 6_371_008.8
            * (half(1) + a[1].to_radians().cos() * b[1].to_radians().cos() * half(0)).sqrt().asin()
    };
    let (north, station) = (map(None, &[(square(179.0, 70.0, 2.0), json!({}))]), [-179.5, 71.0]);
    let fill =
        Fill::new(Quantity::Packed).min_distance("8km".parse().unwrap()).keep([(station, 20e3)]);
    let filled = fill.over(&north).unwrap();
    let points = written(&filled);
    assert!(points.len() > 190 && least(&points, haversine) >= 8000.0, "{}", points.len());
    assert!(points.iter().all(|&at| haversine(at, station) >= 20e3 && at[0] > 179.0));
    let flat = Fill::new(Quantity::Points(1)).coordinates(Coordinates::Plane).over(&north).unwrap();
    assert_eq!(flat.report().area, Some(4.0));
    let wrong = Fill::new(Quantity::Points(1))
        .over(&map(Some("EPSG:4326"), &[(square(5e5, 6e6, 1.0), json!({}))]));
    assert!(wrong.unwrap_err().to_string().ends_with("`coordinates(Plane)`"));
}

#[test]
fn a_map_of_lines_gets_points_along_them() {
    let road = map(
        None,
        &[(json!({"type": "LineString", "coordinates": [[179, 0], [-179, 0]]}), json!({}))],
    );
    let filled = Fill::new(Quantity::Spacing("10km".parse().unwrap())).over(&road).unwrap();
    assert_eq!(
        (filled.report().length.unwrap().round(), filled.positions().len()),
        (222_639.0, 22)
    );
    assert!(
        filled.positions().iter().all(|at| (179.0..=180.0).contains(&at[0].abs()) && at[1] == 0.0)
    );
}

#[test]
fn a_table_in_the_order_of_a_pen_keeps_its_features() {
    let rows = |style| {
        Vec::from_iter(
            text(&two_classes().style(style).over(&districts()).unwrap(), "csv")
                .lines()
                .map(String::from),
        )
    };
    let (mut plain, mut toured) = (rows(Style::new()), rows(Style::new().path_order(true)));
    assert_ne!(plain, toured);
    plain.sort();
    toured.sort();
    assert_eq!(plain, toured);
}

#[test]
fn a_failed_run_leaves_its_files_alone() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["dots.geojson", "dots.png"].map(|name| folder.path().join(name));
    std::fs::write(&paths[0], "old").unwrap();
    let too_large = two_classes().style(Style::new().scale(1e6)).write(&districts(), &paths);
    assert!(too_large.is_err() && std::fs::read_to_string(&paths[0]).unwrap() == "old");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
