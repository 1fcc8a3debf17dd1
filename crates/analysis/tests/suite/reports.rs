//! Classes, the table, the JSON and the pictures.

use bluegibbs_analysis::plot::{Colour, Dots, Panel, Plot, Series, Sheet};
use bluegibbs_analysis::{Analysis, Edges, PointSet, Report};
use tiny_skia::Pixmap;

use crate::patterns::{jittered, white};

/// Class 10 is a grid and class 9 is white noise.
fn two_classes() -> Report {
    let points = [jittered([20, 20], 0.0, 0).points(), white(300, [20.0; 2], 0).points()].concat();
    let set =
        PointSet::new(points).unwrap().with_classes((0..700).map(|at| 9 + u32::from(at < 400)));
    Analysis::new().size(20.0, 20.0).edges(Edges::Periodic).report(&[set.unwrap()]).unwrap()
}

/// The mean position of the pure red pixels of a sheet of one panel.
fn red_centre(panel: Panel) -> Option<[f64; 2]> {
    let picture = Pixmap::decode_png(&Sheet::new("").panel(panel).to_png().unwrap()).unwrap();
    let width = picture.width() as usize;
    let pixels = picture.data().chunks(4).enumerate();
    let red: Vec<_> = pixels
        .filter(|(_, p)| *p == [255, 0, 0, 255])
        .map(|(at, _)| [at % width, at / width])
        .collect();
    let mean = |axis: usize| red.iter().map(|p| p[axis] as f64).sum::<f64>() / red.len() as f64;
    (!red.is_empty()).then(|| [mean(0), mean(1)])
}

const RED: Colour = Colour::rgb(255, 0, 0);

#[test]
fn each_class_is_measured_apart() {
    let report = two_classes();
    let [noise, grid] = report.classes() else { panic!("there are two classes") };
    assert_eq!((noise.class(), noise.scores().count), (Some("9"), 300.0));
    assert_eq!((grid.class(), grid.scores().count), (Some("10"), 400.0));
    assert!(noise.scores().low_power.unwrap() > 0.7 && grid.scores().low_power.unwrap() < 1e-12);
    assert_eq!(report.scores().count, 700.0);
}

#[test]
fn the_table_and_the_json_name_the_scores() {
    let report = two_classes();
    let (table, json) = (report.to_string(), serde_json::to_value(&report).unwrap());
    assert!(
        table.starts_with("1 set on 20x20 at 0,0, measured as periodic\n\ncount          700 ")
    );
    for name in
        ["low_power", "quiet_band", "min_distance", "mean_distance", "anisotropy_db", "hexagons"]
    {
        assert!(table.contains(name) && json[name].is_f64() && json["classes"][0][name].is_f64());
    }
    assert_eq!(json["domain"]["edges"], "periodic");
    assert_eq!(json["classes"][1]["class"], "10");
    assert_eq!(json["curves"]["valence"][3][1], json["hexagons"]);
    assert!(!table.contains("psnr") && json.get("psnr_1").is_none());
}

#[test]
fn the_spectrum_picture_puts_a_grid_s_peaks_at_whole_frequencies() {
    let report = two_classes();
    let picture = report.classes()[1].spectrum().unwrap();
    assert_eq!((picture.width(), picture.height()), (81, 81));
    for (at, &power) in picture.values().iter().enumerate() {
        let peak =
            (at % 81).is_multiple_of(20) && (at / 81).is_multiple_of(20) && at != 40 * 81 + 40;
        approx::assert_abs_diff_eq!(power, if peak { 400.0 } else { 0.0 }, epsilon = 1e-3);
    }
}

#[test]
fn plots_put_values_where_their_axes_say() {
    let at = |x: f64, y: f64| {
        let plot = Plot::new("x", "y").x_range(0.0..=4.0).log_y().y_range(1.0..=1e4);
        red_centre(Panel::plot("", plot.series(Series::scatter("", [[x, y]]).colour(RED))))
    };
    let [low, middle, high] = [at(1.0, 10.0), at(2.0, 100.0), at(3.0, 1000.0)].map(Option::unwrap);
    assert!(high[0] > low[0] + 100.0 && high[1] < low[1] - 100.0);
    for axis in 0..2 {
        approx::assert_abs_diff_eq!(middle[axis], (low[axis] + high[axis]) / 2.0, epsilon = 1.0);
    }
    assert_eq!((at(5.0, 10.0), at(1.0, 0.0), at(f64::NAN, 10.0)), (None, None, None));
}

#[test]
fn dots_have_y_down() {
    let at =
        |point| red_centre(Panel::dots("", Dots::new([-2.0; 2], [4.0; 2]).group("", RED, [point])));
    let (first, second) = (at([-1.0, -1.0]).unwrap(), at([0.0, 1.0]).unwrap());
    assert_eq!([second[0] - first[0], second[1] - first[1]], [120.0, 240.0]);
}

#[test]
fn any_numbers_can_be_drawn() {
    let values = [0.0, 1.0, 1.0 + 1e-15, -3.0, 1e-320, 1e149, f64::MAX, f64::INFINITY, f64::NAN];
    let mut random = fastrand::Rng::with_seed(1);
    let mut pair = || [0, 1].map(|_| values[random.usize(..values.len())]);
    let mut sheet = Sheet::new("\u{0}長").columns(8);
    for round in 0..24 {
        let (points, [low, high]) = ([pair(), pair(), pair()], pair());
        let series =
            [Series::line("a", points), Series::dashed("b", points), Series::bars("c", points)];
        let plot = series.into_iter().fold(Plot::new("", "").x_range(low..=high), Plot::series);
        let plot = if round % 2 == 0 { plot.log_x().log_y() } else { plot };
        let dots = Dots::new(pair(), pair()).radius(low).group("d", RED, points);
        sheet = sheet.panel(Panel::plot("", plot)).panel(Panel::dots("", dots));
    }
    assert_eq!(Pixmap::decode_png(&sheet.to_png().unwrap()).unwrap().width(), 4208);
    assert!(Sheet::new("empty").to_png().is_err());
}
