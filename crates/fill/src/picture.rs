//! A dot map: north up, areas true, with outlines and a legend.

use bluegibbs_io::{Backdrop, Canvas, Label};
use bluegibbs_outlines::Lettering;
use bluegibbs_polygons::{Path, Projection, Xy, bounds_of, subdivided, thinned};

use crate::Filled;
use crate::map::Layer;

/// The longer side of the map, in units of the canvas, as all lengths here are.
const SIDE: f64 = 1000.0;
const BORDER: f64 = 15.0;
const LINE_WIDTH: f64 = 0.4;
/// Outlines lose detail below this.
const DETAIL: f64 = 0.02;
const TEXT_SIZE: f64 = 13.0;
/// In the legend, in text sizes: the pitch of rows, the room for a swatch, and that between entries.
const ROW: f64 = 1.6;
const SWATCH: f64 = 1.0;
const GAP: f64 = 1.5;
/// The legend may be this wide under a narrow map.
const LEAST_LEGEND: f64 = 400.0;
const LONGEST_NAME: usize = 60;
/// A dot's radius is this share of the spacing that a fifth of the dots are closer than.
const RADIUS: f64 = 0.36;
const RADII: [f64; 2] = [0.25, 5.0];

/// The canvas, and the position of each point on it.
pub(crate) fn draw(filled: &Filled, layer: &Layer) -> (Canvas, Vec<Xy>) {
    let rings = layer
        .regions
        .iter()
        .flat_map(|region| region.rings())
        .map(|ring| [ring, &ring[..1]].concat());
    let mut paths: Vec<Path> = rings.chain(layer.lines.iter().flatten().cloned()).collect();
    let mut dots = filled.points.positions.clone();
    // The length on the ground of a unit of the plane that they are now on.
    let mut unit = 1.0;
    if layer.is_degrees {
        paths = paths.iter().map(|path| subdivided(path, 1.0)).collect();
        let projection = Projection::around(&paths.concat());
        if projection.is_azimuthal() {
            paths = paths.iter().flat_map(|path| without_seams(path)).collect();
        }
        paths.iter_mut().flatten().chain(&mut dots).for_each(|at| *at = projection.apply(*at));
        unit = Projection::RADIUS;
    }
    let [low, high] = bounds_of(paths.iter().flatten().chain(&dots));
    let zoom = SIDE / (high[0] - low[0]).max(high[1] - low[1]);
    for at in paths.iter_mut().flatten().chain(&mut dots) {
        *at = [BORDER + (at[0] - low[0]) * zoom, BORDER + (high[1] - at[1]) * zoom];
    }
    let [width, height] = [0, 1].map(|axis| (high[axis] - low[axis]) * zoom);

    let radius = (RADIUS * close_spacing(filled, layer) * zoom / unit).clamp(RADII[0], RADII[1]);
    let lines = paths.iter().map(|path| thinned(path, DETAIL).0).collect();
    let (backdrop, [right, bottom]) =
        legend(filled, layer, Backdrop::new(lines, LINE_WIDTH.min(radius)), [width, height]);
    let [width, height] = [right, bottom].map(|edge| (edge + BORDER).ceil());
    (Canvas::new(0.0, 0.0, width, height).dot_radius(radius).backdrop(backdrop), dots)
}

/// The stretches of a path that do not run along the date line or a pole.
fn without_seams(path: &[Xy]) -> Vec<Path> {
    let is_on_seam = |at: &Xy| (at[0].abs() - 180.0).abs() < 1e-5 || at[1].abs() > 89.999;
    let stretches = path.chunk_by(|a, b| !(is_on_seam(a) && is_on_seam(b)));
    stretches.filter(|stretch| stretch.len() > 1).map(Vec::from).collect()
}

/// The spacing in the densest features that hold a fifth of the dots.
fn close_spacing(filled: &Filled, layer: &Layer) -> f64 {
    let mut counts = vec![0_usize; layer.sizes.len()];
    filled.points.parts.iter().for_each(|&part| counts[part as usize] += 1);
    let shares = layer.sizes.iter().zip(counts).filter(|feature| feature.1 > 0);
    let mut shares: Vec<_> = shares.map(|(size, count)| (size / count as f64, count)).collect();
    shares.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut passed = 0;
    let close = shares.into_iter().find(|share| {
        passed += share.1;
        5 * passed >= filled.points.parts.len()
    });
    close.map_or(0.0, |(share, _)| if layer.regions.is_empty() { share } else { share.sqrt() })
}

/// Adds rows of entries below a map of this size, and gives the far corner of both.
fn legend(
    filled: &Filled,
    layer: &Layer,
    mut backdrop: Backdrop,
    [width, height]: Xy,
) -> (Backdrop, Xy) {
    let (classes, count) = (filled.report.classes, filled.report.points);
    let name = |class: usize| {
        layer.names.get(class).map(|name| name.chars().take(LONGEST_NAME).collect::<String>())
    };
    let title = match (layer.per, name(0).filter(|_| layer.names.len() == 1)) {
        (Some(per), Some(name)) => format!("1 dot = {} {name}", spelled(per)),
        (Some(per), None) => format!("1 dot = {}", spelled(per)),
        (None, _) => format!("{} dot{}", spelled(count as f64), if count == 1 { "" } else { "s" }),
    };
    let mut entries = vec![(title, (classes == 1).then_some(0))];
    for class in (0..classes).filter(|_| classes > 1) {
        let name = name(class).filter(|_| layer.names.len() == classes);
        entries.push((name.unwrap_or_else(|| format!("Class {class}")), Some(class as u8)));
    }
    let (mut x, mut y, mut right) = (0.0, BORDER + height + ROW * TEXT_SIZE, width);
    for (text, class) in entries {
        let (lettering, indent) = (Lettering::of(&text), class.map_or(0.0, |_| SWATCH * TEXT_SIZE));
        let length = indent + lettering.width * TEXT_SIZE;
        if x > 0.0 && x + length > width.max(LEAST_LEGEND) {
            (x, y) = (0.0, y + ROW * TEXT_SIZE);
        }
        backdrop = backdrop.label(
            Label::new(text, [BORDER + x + indent, y], TEXT_SIZE, lettering.rings).swatch(class),
        );
        right = right.max(x + length);
        x += length + GAP * TEXT_SIZE;
    }
    (backdrop, [BORDER + right, y])
}

/// A number with its thousands grouped. One that is not whole keeps four digits.
fn spelled(number: f64) -> String {
    if number.fract() != 0.0 && number < 1000.0 {
        return format!("{number:.3e}").parse().unwrap_or(number).to_string();
    }
    let digits = format!("{number:.0}").into_bytes();
    Vec::from_iter(digits.rchunks(3).rev().map(String::from_utf8_lossy)).join(",")
}
