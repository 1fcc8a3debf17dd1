//! Fills what a drawing paints, or a rectangle.

use bluegibbs_outlines::{Drawing, Mark};
use bluegibbs_polygons::{Areas, FillRule, Lines, Path, Plane, Region, Xy, cropped, join_ends};
use bluegibbs_scatter::{Amount, Cuboid, Shape};

use crate::files::Look;
use crate::filled::{Sheet, counted};
use crate::run::{Points, Run};
use crate::{Error, Fill, Filled, Report, Result, require};

/// Strokes join where their ends are within this share of the drawing's size.
const GAP: f64 = 1e-4;
/// A fill is a backdrop if it covers this share of the sheet.
const BACKDROP: f64 = 0.99;
const TO_PATHS: &str = "turn the text into paths (in Inkscape: Path > Object to Path)";

pub(crate) fn fill(fill: &Fill, drawing: &Drawing) -> Result<Filled> {
    let Drawing { origin, size, .. } = *drawing;
    let (bounds, look) = (
        [origin, [0, 1].map(|axis| origin[axis] + size[axis])],
        Look::of_drawing(drawing, &fill.style),
    );
    let own_unit = drawing.millimetres.map(|sheet| (sheet[0] / size[0]).min(sheet[1] / size[1]));
    let advice = "the drawing has no real size; give its width in mm, or a `page`, or a plain number in the units of its viewBox";
    let run = Run::new(fill, bounds, look.unit(size).or(own_unit), advice)?;

    let mut warnings = Vec::new();
    let (region, mut paths) = figure(drawing, bounds);
    if region.is_empty() && paths.is_empty() {
        return Err(Error::Empty(match drawing {
            Drawing { has_text: true, .. } => format!("the drawing has only text; {TO_PATHS}"),
            Drawing { has_images: true, .. } => {
                "the drawing has only a picture in it; trace that, or stipple it".into()
            }
            _ => "the drawing paints nothing within its viewBox".into(),
        }));
    }
    warnings
        .extend(drawing.has_text.then(|| format!("the drawing's text is left out; {TO_PATHS}")));
    warnings.extend(drawing.has_images.then(|| "the pictures in the drawing are left out".into()));
    let mut region = region.uncertain_by(drawing.slack);
    if let Some(inset) = run.inset {
        require!(!region.is_empty(), "`inset` needs an area, and the drawing has only open lines");
        region = region.inset(inset);
        require!(!region.is_empty(), "an inset of {inset} leaves nothing of the drawing");
        if !paths.is_empty() {
            warnings.push(format!(
                "with an inset, {} got no points",
                counted(paths.len(), "open stroke")
            ));
            paths.clear();
        }
    }

    let (areas, lines) = (Areas::new(Plane, &[region]), Lines::new(Plane, &[paths]));
    let [area, length] =
        [areas.mass(0), lines.mass(0)].map(|mass| Some(mass).filter(|&mass| mass > 0.0));
    let points = match (area, length) {
        (Some(_), Some(_)) => on_both(&run, &areas, &lines)?,
        (None, Some(_)) => run.over(Plane, &lines, run.amount())?,
        (_, None) => run.over(Plane, &areas, run.amount())?,
    };
    let report = Report { points: points.positions.len(), area, length, warnings, ..run.report() };
    Ok(Filled { points, report, look, sheet: Sheet::Plain { origin, size, wraps: [false; 2] } })
}

pub(crate) fn fill_rectangle(
    fill: &Fill,
    origin: Xy,
    size: Xy,
    wraps: [bool; 2],
) -> Result<Filled> {
    let (look, bounds) = (Look::plain(&fill.style), [[0.0; 2], size]);
    let run = Run::new(
        fill,
        bounds,
        look.unit(size),
        "there is no page; give one, such as `page(\"a4\")`",
    )?;
    let insets = wraps.map(|wraps| run.inset.filter(|_| !wraps).unwrap_or(0.0));
    let inner = [0, 1].map(|axis| size[axis] - 2.0 * insets[axis]);
    require!(inner[0].min(inner[1]) > 0.0, "the inset leaves nothing of the rectangle");
    let shape = Cuboid::new([0, 1].map(|axis| origin[axis] + insets[axis]), inner)?.wrap(wraps);
    let points = run.over(Plane, &shape, run.amount())?;
    let report =
        Report { points: points.positions.len(), area: Some(shape.mass(0)), ..run.report() };
    Ok(Filled { points, report, look, sheet: Sheet::Plain { origin, size, wraps } })
}

/// The fills; or else what closed strokes enclose, and the open strokes; or else the white fills.
fn figure(drawing: &Drawing, bounds: [Xy; 2]) -> (Region, Vec<Path>) {
    let (sheet, mut layers) = (Region::rectangle(bounds), Vec::new());
    flatten(&drawing.marks, None, &mut layers);
    let inked = painted(layers.clone()).within(&sheet);
    // A stroke along a straight line is filled too, unless it says otherwise.
    if inked.area() > GAP * GAP * sheet.area() {
        return (inked, Vec::new());
    }
    let (rings, open) =
        join_ends(drawing.strokes.clone(), GAP * drawing.size[0].max(drawing.size[1]));
    let enclosed = Region::filled(rings, FillRule::EvenOdd).within(&sheet);
    let open: Vec<_> = open.iter().flat_map(|path| cropped(path, bounds)).collect();
    if !enclosed.is_empty() || !open.is_empty() {
        return (enclosed, open);
    }
    let white = layers.into_iter().map(|(region, _)| region.within(&sheet));
    (Region::union(white.filter(|region| region.area() < BACKDROP * sheet.area())), Vec::new())
}

/// Lists each fill as it shows through `window`, and whether it erases.
fn flatten(marks: &[Mark], window: Option<&Region>, layers: &mut Vec<(Region, bool)>) {
    let shown =
        |region: Region| window.map_or_else(|| region.clone(), |window| region.within(window));
    for mark in marks {
        match mark {
            Mark::Fill { rings, is_even_odd, erases } => {
                let rule = if *is_even_odd { FillRule::EvenOdd } else { FillRule::NonZero };
                layers.push((shown(Region::filled(rings.clone(), rule)), *erases));
            }
            Mark::Clipped { marks, window } => {
                let mut own = Vec::new();
                flatten(window, None, &mut own);
                flatten(marks, Some(&shown(painted(own))), layers);
            }
        }
    }
}

/// What is left when the layers are painted in turn.
fn painted(layers: Vec<(Region, bool)>) -> Region {
    ink_and_cover(&Vec::from_iter(layers.chunk_by(|a, b| a.1 == b.1))).0
}

/// The ink that some runs of like layers leave, and all that they cover. Halving keeps thousands of
/// alternating runs from taking quadratic time.
fn ink_and_cover(runs: &[&[(Region, bool)]]) -> (Region, Region) {
    if let [] | [_] = runs {
        let run = runs.first().copied().unwrap_or_default();
        let cover = Region::union(run.iter().map(|layer| layer.0.clone()));
        return (
            if run.iter().any(|layer| layer.1) { Region::default() } else { cover.clone() },
            cover,
        );
    }
    let (below, above) = runs.split_at(runs.len() / 2);
    let [(low_ink, low_cover), (ink, cover)] = [below, above].map(ink_and_cover);
    // Taking away only the paper leaves no crack between the two inks.
    let left = low_ink.minus(&cover.minus(&ink));
    (Region::union([left, ink]), Region::union([low_cover, cover]))
}

/// Points along the lines, and then at the same spacing in the area around them.
fn on_both(run: &Run, areas: &Areas<Plane>, lines: &Lines<Plane>) -> Result<Points> {
    let (area, length) = (areas.mass(0), lines.mass(0));
    let [along, within] = match run.amount() {
        Amount::Points(count) => {
            // The count is area / spacing² + length / spacing.
            let frequency = 2.0 * count as f64
                / (length + (length * length + 4.0 * area * count as f64).sqrt());
            let along = (libm::round(length * frequency) as u64).min(count);
            [along, count - along].map(|count| (count > 0).then_some(Amount::Points(count)))
        }
        amount => [Some(amount.clone()), Some(amount)],
    };
    let first = along.map(|amount| run.over(Plane, lines, amount)).transpose()?.unwrap_or_default();
    let mut after = run.clone();
    after.earlier.clone_from(&first.positions);
    let second =
        within.map(|amount| after.over(Plane, areas, amount)).transpose()?.unwrap_or_default();

    let mut all = Vec::new();
    for points in [&first, &second] {
        let share = |index: usize| {
            if run.fill.is_progressive { index as f64 / points.positions.len() as f64 } else { 0.0 }
        };
        all.extend(
            (0..points.positions.len())
                .map(|at| (share(at), points.positions[at], points.classes[at])),
        );
    }
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (positions, classes) = all.iter().map(|point| (point.1, point.2)).unzip();
    Ok(Points {
        positions,
        classes,
        parts: vec![0; all.len()],
        decimals: first.decimals.max(second.decimals),
    })
}
