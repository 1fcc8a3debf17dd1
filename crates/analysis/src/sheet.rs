//! The panels that show measures, and their order on a report's sheet.

use crate::plot::{Colour, Colours, Dots, Panel, Plot, Series, Sheet};
use crate::{Curves, Domain, Measures, PointSet, Report};

const COLUMNS: usize = 4;
const FREQUENCY: &str = "frequency (cycles per mean spacing)";
const DISTANCE: &str = "distance (hexagonal spacings)";
/// Classes beyond these are left off the sheet; the table and the JSON have them all.
const MAX_CLASSES: usize = 16;
/// The mean spacings that fit across a panel: of a uniform set, and of a stipple.
const LEGIBLE_SPACINGS: [f64; 2] = [64.0, 320.0];

impl Measures {
    /// The first set's points; of a large set, the middle.
    pub fn points_panel(&self) -> Panel {
        self.excerpt_panel("Points", |dots, points, _| dots.group("", Colour::INK, points.to_vec()))
    }

    /// The same points, coloured by their number of Delaunay neighbours.
    pub fn valence_panel(&self) -> Panel {
        let groups = [
            ("≤ 5", 1..=5, Colour::nth(0)),
            ("6", 6..=6, Colour::rgb(196, 200, 208)),
            ("≥ 7", 7..=u8::MAX, Colour::nth(1)),
        ];
        self.excerpt_panel("Delaunay neighbours", |dots, points, valences| {
            groups.iter().fold(dots.radius(0.36), |dots, (label, range, colour)| {
                let members = points.iter().zip(valences).filter(|(_, v)| range.contains(*v));
                dots.group(*label, *colour, members.map(|(point, _)| *point))
            })
        })
    }

    fn excerpt_panel(&self, title: &str, fill: impl Fn(Dots, &[[f64; 2]], &[u8]) -> Dots) -> Panel {
        let Some(excerpt) = &self.excerpt else { return Panel::blank() };
        let dots = Dots::new([0.0; 2], excerpt.size).radius(0.2);
        let panel = Panel::dots(title, fill(dots, &excerpt.points, &excerpt.valences));
        panel.caption(extent_caption(excerpt.is_whole))
    }

    /// The power spectrum, on a scale from 0 to 4.
    pub fn spectrum_panel(&self) -> Panel {
        match self.spectrum() {
            Some(power) => Panel::image("Power spectrum", power, Colours::Heat, 0.0..=4.0)
                .caption("frequencies from −2 to 2")
                .colour_bar(),
            None => Panel::table("Power spectrum", [["too few points"]]),
        }
    }

    /// The zone plate.
    pub fn zone_plate_panel(&self) -> Panel {
        self.zone_plate().map_or_else(Panel::blank, |plate| {
            Panel::image("Zone plate", &plate, Colours::Grey, 0.0..=1.0)
                .caption("rings away from the top left are aliases")
        })
    }
}

fn extent_caption(is_whole: bool) -> &'static str {
    if is_whole { "the first set" } else { "the middle of the first set" }
}

/// A set in its domain, with each class in its own colour.
pub(crate) fn points_panel(set: &PointSet, domain: &Domain, is_stipple: bool) -> Panel {
    let sides = domain.spacings(set.points().len() as f64);
    let size = sides.map(|side| side.min(LEGIBLE_SPACINGS[usize::from(is_stipple)]));
    let origin = [0, 1].map(|axis| (sides[axis] - size[axis]) / 2.0);
    let place = |set: &PointSet| -> Vec<_> {
        let units = set.points().iter().map(|&point| domain.unit(point));
        units.map(|[x, y]| [x * sides[0], y * sides[1]]).collect()
    };
    let mut dots = Dots::new(origin, size).radius(if is_stipple { 0.34 } else { 0.22 });
    if set.labels().count() < 2 {
        dots = dots.group("", Colour::INK, place(set));
    } else {
        for (index, (_, class)) in set.split_by_class().iter().enumerate() {
            dots = dots.group("", Colour::nth(index), place(class));
        }
    }
    Panel::dots("Points", dots).caption(extent_caption(size == sides))
}

pub(crate) fn compose(report: &Report, sheet: Sheet) -> Sheet {
    let all = report.all();
    let classes = &report.classes()[..report.classes().len().min(MAX_CLASSES)];
    let mut panels = vec![report.points_panel()];
    if let Some(kde) = report.reconstruction() {
        panels.extend([
            Panel::image("Image", &kde.target, Colours::Grey, 1.0..=0.0),
            Panel::image("Density of the points", &kde.matched, Colours::Grey, 1.0..=0.0)
                .caption("blurred 0.5 spacings, histogram matched"),
            Panel::image("Tone error", &kde.error, Colours::Diverging, -0.1..=0.1)
                .caption("red is too much ink")
                .colour_bar(),
        ]);
    }
    panels.extend([all.spectrum_panel(), all.zone_plate_panel(), all.valence_panel()]);
    panels.extend(curve_panels(all, classes));
    let left_in_row = COLUMNS - panels.len() % COLUMNS;
    panels.push(Panel::table("Scores", report.score_table()).span(left_in_row));
    for (index, class) in classes.iter().enumerate() {
        let name = format!("Class {}", class.class().unwrap_or_default());
        let fill =
            |dots: Dots, points: &[_], _: &[_]| dots.group("", Colour::nth(index), points.to_vec());
        panels.push(class.excerpt_panel(&name, fill));
        panels.push(class.spectrum_panel().title(format!("{name}: spectrum")));
    }
    if !classes.is_empty() {
        let rows = report.class_table().into_iter().take(MAX_CLASSES + 1);
        panels.push(Panel::table("Scores by class", rows).span(2));
    }
    let sheet = report.notes().iter().fold(sheet, |sheet, note| sheet.subtitle(note));
    panels.into_iter().fold(sheet.columns(COLUMNS), Sheet::panel)
}

fn curve_panels(all: &Measures, classes: &[Measures]) -> [Panel; 6] {
    let overlay = |plot: Plot, curve: fn(&Curves) -> &Vec<[f64; 2]>| {
        let plot = classes.iter().enumerate().fold(plot, |plot, (index, class)| {
            plot.series(Series::line("", curve(class.curves()).clone()).colour(Colour::nth(index)))
        });
        let union = Series::line("", curve(all.curves()).clone());
        plot.series(if classes.is_empty() { union } else { union.colour(Colour::INK) })
    };
    let spectral = |y: &str, level: f64| Plot::new(FREQUENCY, y).x_range(0.0..=2.0).level(level);
    let key = if classes.is_empty() { "" } else { "; black is all classes" };
    let white = format!("dashed is white noise{key}");
    let power = overlay(spectral("power", 1.0), |curves| &curves.radial_power);
    let anisotropy = overlay(spectral("dB", 0.0).y_include(-6.0).y_include(6.0), |c| &c.anisotropy);
    let pairs = Plot::new(DISTANCE, "g(r)").x_range(0.0..=4.0).level(1.0).y_include(0.0);
    let Curves { nearest_neighbour, valence, .. } = all.curves();
    let farthest = nearest_neighbour.iter().rfind(|bin| bin[1] > 0.0).map_or(0.0, |bin| bin[0]);
    let nearest = Plot::new(DISTANCE, "probability density")
        .x_range(0.0..=(farthest + 0.05).max(1.2))
        .series(Series::bars("", nearest_neighbour.clone()));
    let valence = Plot::new("Delaunay neighbours", "share of points")
        .x_range(2.5..=12.5)
        .series(Series::bars("", valence.clone()));
    [
        Panel::plot("Radial power", power.clone().y_include(0.0)).caption(&white),
        Panel::plot("Radial power, logarithmic", power.log_y()).caption(&white),
        Panel::plot("Anisotropy", anisotropy).caption(format!("dashed is isotropic{key}")),
        Panel::plot("Pair correlation", overlay(pairs, |c| &c.pair_correlation)).caption(&white),
        Panel::plot("Nearest neighbour", nearest),
        Panel::plot("Valence", valence),
    ]
}
