//! Lines and labels under the dots of a picture.

use std::fmt::Write;

use super::Dot;
use super::decimal::Decimal;
use super::paint::Disc;
use super::pdf::components;
use super::scene::Scene;
use crate::Color;

type Xy = [f64; 2];

/// It shows on white and on black.
const LINE_COLOR: Color = Color::from_hex(0x909090);
/// A swatch's centre from the start of its label, and its width, in text sizes.
const SWATCH_AT: Xy = [-0.65, -0.35];
const SWATCH_WIDTH: f64 = 0.7;
/// XML parsers refuse very long attributes, so a longer line goes on in another path.
const VERTICES_IN_PATH: usize = 100_000;
/// A PNG fills letters with this many strokes for each row of pixels.
const HATCHING: f64 = 8.0;
/// One of the fonts that every PDF viewer has.
pub(super) const PDF_FONT: &str = "/Font << /Text << /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >> >> ";

/// What an SVG, PDF or PNG shows under its dots, such as a map's outlines and legend. All is in
/// canvas units.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Backdrop {
    lines: Vec<Vec<Xy>>,
    line_width: f64,
    labels: Vec<Label>,
}

/// A line of text in a [`Backdrop`].
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Label {
    text: String,
    at: Xy,
    size: f64,
    letters: Vec<Vec<Xy>>,
    swatch: Option<u8>,
}

impl Label {
    /// Text whose baseline starts `at` this place. `letters` are its outlines at a size of 1, for a
    /// PNG, and for a PDF if the text goes beyond Latin-1.
    pub fn new(text: impl Into<String>, at: Xy, size: f64, letters: Vec<Vec<Xy>>) -> Self {
        let is_barred =
            |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
        Self { text: text.into().replace(is_barred, " "), at, size, letters, swatch: None }
    }

    /// Puts a disc in the colour of a class before the text. It takes as much room as the text is high.
    pub fn swatch(self, class: Option<u8>) -> Self {
        Self { swatch: class, ..self }
    }

    fn place(&self, [x, y]: Xy) -> Xy {
        [self.at[0] + x * self.size, self.at[1] + y * self.size]
    }
}

impl Backdrop {
    /// Grey lines of this width.
    pub fn new(lines: Vec<Vec<Xy>>, line_width: f64) -> Self {
        Self { lines, line_width, labels: Vec::new() }
    }

    /// Adds a label.
    pub fn label(mut self, label: Label) -> Self {
        self.labels.push(label);
        self
    }

    /// The same in the units of a scene's sheet, without swatches of classes that it lacks.
    fn on(&self, scene: &Scene) -> Self {
        let place = |&[x, y]: &Xy| {
            let [x, y, _] = scene.place(&Dot::new(x, y));
            [x, y]
        };
        let zoom = place(&[1.0, 0.0])[0] - place(&[0.0; 2])[0];
        let label = |label: &Label| Label {
            at: place(&label.at),
            size: label.size * zoom,
            swatch: label.swatch.filter(|&class| usize::from(class) < scene.colors.len()),
            ..label.clone()
        };
        Self {
            lines: self.lines.iter().map(|line| line.iter().map(place).collect()).collect(),
            line_width: self.line_width * zoom,
            labels: self.labels.iter().map(label).collect(),
        }
    }

    /// Two groups. A swatch is a stroke, so that every circle of the file is a dot.
    pub(super) fn svg(&self, scene: &Scene) -> String {
        let (Self { lines, line_width, labels }, decimal) =
            (self.on(scene), Decimal::new(scene.decimals()));
        let pair = |[x, y]: Xy| format!("{} {}", decimal.text(x), decimal.text(y));
        let layer = |name: &str| {
            format!(r#"<g id="{name}" inkscape:groupmode="layer" inkscape:label="{name}""#)
        };
        let mut out = layer("outlines");
        let width = decimal.text(line_width);
        _ = writeln!(
            out,
            r#" fill="none" stroke="{LINE_COLOR}" stroke-width="{width}" stroke-linejoin="round">"#
        );
        for line in &lines {
            for start in (1..line.len()).step_by(VERTICES_IN_PATH) {
                let vertices =
                    line[start - 1..].iter().take(VERTICES_IN_PATH + 1).map(|&at| pair(at));
                _ = writeln!(out, r#"<path d="M{}"/>"#, Vec::from_iter(vertices).join("L"));
            }
        }
        let (start, color) = (layer("legend"), text_color(scene));
        _ = writeln!(
            out,
            "</g>\n{start} fill=\"{color}\" font-family=\"DejaVu Sans, Verdana, sans-serif\">"
        );
        for label in &labels {
            let [x, y, size, width] =
                [label.at[0], label.at[1], label.size, SWATCH_WIDTH * label.size]
                    .map(|x| decimal.text(x));
            if let Some(color) = label.swatch.map(|class| scene.colors[usize::from(class)]) {
                let at = pair(label.place(SWATCH_AT));
                _ = writeln!(
                    out,
                    r#"<path d="M{at}h0.001" stroke="{color}" stroke-width="{width}" stroke-linecap="round"/>"#
                );
            }
            let text = label.text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            _ = writeln!(out, r#"<text x="{x}" y="{y}" font-size="{size}">{text}</text>"#);
        }
        out + "</g>\n"
    }

    /// Operators for a page of this height.
    pub(super) fn pdf(&self, scene: &Scene, height: &str) -> String {
        let (Self { lines, line_width, labels }, decimal) =
            (self.on(scene), Decimal::new(scene.decimals()));
        let path = |vertices: &mut dyn Iterator<Item = Xy>| -> String {
            let step = |(index, [x, y]): (usize, Xy)| {
                format!(
                    "{} {} {}\n",
                    decimal.text(x),
                    decimal.text(y),
                    if index == 0 { 'm' } else { 'l' }
                )
            };
            vertices.enumerate().map(step).collect()
        };
        let (width, grey, ink) =
            (decimal.text(line_width), components(LINE_COLOR), components(text_color(scene)));
        let mut out = format!("q 1 0 0 -1 0 {height} cm 1 J 1 j {width} w {grey} RG {ink} rg\n");
        for line in lines.iter().filter(|line| !line.is_empty()) {
            _ = writeln!(out, "{}S", path(&mut line.iter().copied()));
        }
        for label in &labels {
            let [x, y, size, width] =
                [label.at[0], label.at[1], label.size, SWATCH_WIDTH * label.size]
                    .map(|x| decimal.text(x));
            if let Some(color) =
                label.swatch.map(|class| components(scene.colors[usize::from(class)]))
            {
                let ends =
                    [SWATCH_AT, [SWATCH_AT[0] + 0.01, SWATCH_AT[1]]].map(|at| label.place(at));
                _ = writeln!(out, "{color} RG {width} w {}S", path(&mut ends.into_iter()));
            }
            let codes = label
                .text
                .chars()
                .map(|letter| u8::try_from(letter).ok().map(|code| format!("{code:02x}")));
            if let Some(codes) = codes.collect::<Option<String>>() {
                _ = writeln!(out, "BT /Text {size} Tf 1 0 0 -1 {x} {y} Tm <{codes}> Tj ET");
            } else if !label.letters.is_empty() {
                out.extend(
                    label
                        .letters
                        .iter()
                        .map(|ring| path(&mut ring.iter().map(|&at| label.place(at)))),
                );
                out += "f\n";
            }
        }
        out + "Q\n"
    }

    /// The colours that a PNG paints before those of the classes.
    pub(super) fn colors(scene: &Scene) -> [Color; 2] {
        [LINE_COLOR, text_color(scene)]
    }

    /// Strokes for a PNG, in classes that start with those [`colors`](Self::colors).
    pub(super) fn discs(&self, scene: &Scene) -> Vec<Disc> {
        let Self { lines, line_width, labels } = self.on(scene);
        let edges = lines.iter().flat_map(|line| line.windows(2));
        let mut discs: Vec<_> =
            edges.map(|edge| Disc::dragged(edge[0], edge[1], line_width / 2.0, 0)).collect();
        for label in &labels {
            let swatch = label.place(SWATCH_AT);
            discs.extend(label.swatch.map(|class| {
                Disc::dragged(swatch, swatch, SWATCH_WIDTH * label.size / 2.0, class + 2)
            }));
            let mut crossings = Vec::new();
            for ring in &label.letters {
                for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                    let [from, to] =
                        [from, to].map(|at| label.place(at)).map(|[x, y]| [x, y * HATCHING]);
                    for level in from[1].min(to[1]).ceil() as u32..from[1].max(to[1]).ceil() as u32
                    {
                        let x = from[0]
                            + (f64::from(level) - from[1]) / (to[1] - from[1]) * (to[0] - from[0]);
                        crossings.push((level, x, if to[1] > from[1] { 1 } else { -1 }));
                    }
                }
            }
            crossings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            let mut winding = 0;
            for pair in crossings.windows(2) {
                let y = f64::from(pair[0].0) / HATCHING;
                winding += pair[0].2;
                discs
                    .extend((winding != 0).then(|| {
                        Disc::dragged([pair[0].1, y], [pair[1].1, y], 0.55 / HATCHING, 1)
                    }));
            }
        }
        discs
    }
}

fn text_color(scene: &Scene) -> Color {
    let is_dark =
        scene.background.is_some_and(|paper| paper.rgb().map(u32::from).iter().sum::<u32>() < 384);
    if is_dark { Color::WHITE } else { Color::BLACK }
}
