//! What an SVG paints.

use svgtypes::{Length, LengthUnit, ViewBox};
use usvg::roxmltree::{Document, Node as Element, ParsingOptions};
use usvg::tiny_skia_path::{PathSegment, Point};
use usvg::{ClipPath, Group, ImageHrefResolver, Mask, MaskType, Node, Paint, Resolvers};

use crate::{Path, Result, curves, error, text};

/// Edges stray from curves by this share of the drawing's size at most.
const FLATNESS: f64 = 4e-6;
/// The curve that stands for an arc bulges by up to this share of its second difference.
const ARC_ERROR: f64 = 6.5e-4;
/// What single precision may have moved a vertex by, as a share of its coordinates.
const PRECISION: f64 = 2.5e-7;
const MOST_VERTICES: usize = 20_000_000;
const PIXELS_PER_MM: f64 = 96.0 / 25.4;
/// A colour with no channel below this is paper.
const WHITE: u8 = 250;

/// The fills and strokes of an SVG, in the units of its `viewBox`, with y down.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Drawing {
    /// The corner of the `viewBox`.
    pub origin: [f64; 2],
    /// Its width and height.
    pub size: [f64; 2],
    /// The width and height in millimetres, if the file gives a real size.
    pub millimetres: Option<[f64; 2]>,
    /// CSS pixels for each unit.
    pub zoom: f64,
    /// The fills, in the order of painting.
    pub marks: Vec<Mark>,
    /// The middle of each stroke. A closed one repeats its first vertex.
    pub strokes: Vec<Path>,
    /// How far an edge may lie from the curve that it stands for.
    pub slack: f64,
    /// Whether there is text, which is left out.
    pub has_text: bool,
    /// Whether there are embedded or linked pictures, which are left out and never opened.
    pub has_images: bool,
}

/// Something that is painted.
#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    /// A filled path.
    Fill {
        /// Its subpaths.
        rings: Vec<Path>,
        /// Whether the rule is even-odd, and not nonzero.
        is_even_odd: bool,
        /// Whether it takes away from earlier marks: as white does, or black in a mask.
        erases: bool,
    },
    /// Marks that show only where those of a clipping path or mask leave something.
    Clipped {
        /// What is painted.
        marks: Vec<Mark>,
        /// Where it shows.
        window: Vec<Mark>,
    },
}

impl Drawing {
    /// Reads an SVG. It opens no other file.
    ///
    /// # Errors
    /// The bytes are not a sound SVG, or it has more than 20 million vertices.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        if bytes.starts_with(b"\x1f\x8b") {
            return Err(error!("the SVG is compressed; save it as a plain .svg"));
        }
        let mut text = text::decode(bytes).trim_start().to_owned();
        let (mut drawing, has_view) = {
            let document = parse(&text)?;
            let root = document.root_element();
            if root.tag_name().name() != "svg" {
                return Err(error!(
                    "this is not an SVG: it starts with {}",
                    text::quoted(root.tag_name().name())
                ));
            }
            let (drawing, has_view) = Self::blank(root);
            // Without a size of its own, the drawing is converted in the units of its `viewBox`.
            let sizes = root
                .attributes()
                .filter(|size| has_view && matches!(size.name(), "width" | "height"));
            for range in Vec::from_iter(sizes.map(|size| size.range())) {
                text.replace_range(range.clone(), &" ".repeat(range.len()));
            }
            (drawing, has_view)
        };
        let image_href = ImageHrefResolver {
            resolve_data: Box::new(|_, _, _, _| None),
            resolve_string: Box::new(|_, _, _| None),
        };
        let tree = usvg::Tree::from_xmltree(
            &parse(&text)?,
            &usvg::Options::default(),
            &Resolvers { image_href },
        )
        .map_err(|cause| error!("the SVG cannot be drawn: {cause}"))?;
        if !has_view {
            let converted = [tree.size().width(), tree.size().height()].map(f64::from);
            drawing.size =
                drawing.millimetres.map_or(converted, |size| size.map(|mm| mm * PIXELS_PER_MM));
        }
        let [x, y] = drawing.origin.map(|x| f64::from(x as f32));
        let tolerance = FLATNESS * drawing.size[0].max(drawing.size[1]);
        let mut walk = Walk { tolerance, strokes: Vec::new(), slack: 0.0, vertices: 0 };
        drawing.marks = walk.group(tree.root(), Matrix([1.0, 0.0, 0.0, 1.0, x, y]), Role::Ink)?;
        Ok(Self { strokes: walk.strokes, slack: walk.slack, ..drawing })
    }

    /// The sheet that the root element describes, and whether it has a `viewBox`.
    fn blank(root: Element) -> (Self, bool) {
        let view = root.attribute("viewBox").and_then(|view| view.parse::<ViewBox>().ok());
        let [width, height] = ["width", "height"].map(|side| root.attribute(side).and_then(pixels));
        let size = view.map_or([1.0; 2], |view| [view.w, view.h]);
        let sheet = match (width, height) {
            (Some(width), Some(height)) => Some(([width.0, height.0], width.1 && height.1)),
            (Some((width, is_real)), None) if view.is_some() => {
                Some(([width, width * size[1] / size[0]], is_real))
            }
            (None, Some((height, is_real))) if view.is_some() => {
                Some(([height * size[0] / size[1], height], is_real))
            }
            _ => None,
        };
        let zooms = sheet
            .filter(|_| view.is_some())
            .map_or([1.0; 2], |(sheet, _)| [0, 1].map(|axis| sheet[axis] / size[axis]));
        // A drawing that is stretched or cropped to its sheet has no one size for its unit.
        let is_fitted = root
            .attribute("preserveAspectRatio")
            .is_none_or(|fit| fit.trim().trim_end_matches(" meet") == "xMidYMid")
            || (zooms[0] / zooms[1] - 1.0).abs() < 1e-4;
        let shows = |name: &str| {
            let is_hidden = |node: Element| {
                let style = node.attribute("style").unwrap_or_default().replace(' ', "");
                node.attribute("display") == Some("none") || style.contains("display:none")
            };
            let has_content = |node: Element| {
                name == "image"
                    || node.descendants().any(|part| {
                        part.is_text() && part.text().is_some_and(|text| !text.trim().is_empty())
                    })
            };
            root.descendants().any(|node| {
                node.tag_name().name() == name
                    && has_content(node)
                    && !node.ancestors().any(is_hidden)
            })
        };
        let drawing = Self {
            origin: view.map_or([0.0; 2], |view| [view.x, view.y]),
            size,
            millimetres: sheet
                .filter(|&(_, is_real)| is_real && is_fitted)
                .map(|(sheet, _)| sheet.map(in_millimetres)),
            zoom: zooms[0].min(zooms[1]),
            marks: Vec::new(),
            strokes: Vec::new(),
            slack: 0.0,
            has_text: shows("text"),
            has_images: shows("image"),
        };
        (drawing, view.is_some())
    }
}

fn parse(text: &str) -> Result<Document<'_>> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(text, options)
        .map_err(|cause| error!("the SVG is damaged: {cause}"))
}

/// A positive length in CSS pixels, and whether its unit is a real one.
fn pixels(text: &str) -> Option<(f64, bool)> {
    let Length { number, unit } = text.trim().parse().ok()?;
    let (pixels, is_real) = match unit {
        LengthUnit::None | LengthUnit::Px => (1.0, false),
        LengthUnit::Mm => (PIXELS_PER_MM, true),
        LengthUnit::Cm => (10.0 * PIXELS_PER_MM, true),
        LengthUnit::In => (96.0, true),
        LengthUnit::Pt => (96.0 / 72.0, true),
        LengthUnit::Pc => (16.0, true),
        _ => return None,
    };
    (number > 0.0).then_some((number * pixels, is_real))
}

/// To the picometre, so that 120 mm comes back as that.
fn in_millimetres(pixels: f64) -> f64 {
    (pixels / PIXELS_PER_MM * 1e9).round() / 1e9
}

/// An affine map, with SVG's six numbers. They are composed in double precision.
#[derive(Clone, Copy)]
struct Matrix([f64; 6]);

impl Matrix {
    fn apply(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [a, b, c, d, e, f] = self.0;
        [a * x + c * y + e, b * x + d * y + f]
    }

    fn after(self, inner: usvg::Transform) -> Self {
        let [a, b, c, d, ..] = self.0;
        let turn = |x: f32, y: f32| Self([a, b, c, d, 0.0, 0.0]).apply([x.into(), y.into()]);
        let ([a, b], [c, d]) = (turn(inner.sx, inner.ky), turn(inner.kx, inner.sy));
        let [e, f] = self.apply([inner.tx.into(), inner.ty.into()]);
        Self([a, b, c, d, e, f])
    }
}

/// What a colour means.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// White is paper.
    Ink,
    /// Dark hides.
    Mask,
    /// Nothing.
    Window,
}

struct Walk {
    tolerance: f64,
    strokes: Vec<Path>,
    slack: f64,
    vertices: usize,
}

impl Walk {
    fn group(&mut self, group: &Group, matrix: Matrix, role: Role) -> Result<Vec<Mark>> {
        let (matrix, mut marks) = (matrix.after(group.transform()), Vec::new());
        for node in group.children().iter().filter(|_| group.opacity().get() > 0.0) {
            match node {
                Node::Group(group) => marks.extend(self.group(group, matrix, role)?),
                Node::Path(path) if path.is_visible() => {
                    marks.extend(self.path(path, matrix, role)?)
                }
                _ => {}
            }
        }
        for clip in std::iter::successors(group.clip_path(), |clip| ClipPath::clip_path(clip)) {
            let window = self.group(clip.root(), matrix.after(clip.transform()), Role::Window)?;
            marks = vec![Mark::Clipped { marks, window }];
        }
        for mask in std::iter::successors(group.mask(), |mask| Mask::mask(mask)) {
            let role = if mask.kind() == MaskType::Luminance { Role::Mask } else { Role::Window };
            marks = vec![Mark::Clipped { marks, window: self.group(mask.root(), matrix, role)? }];
        }
        Ok(marks)
    }

    fn path(&mut self, path: &usvg::Path, matrix: Matrix, role: Role) -> Result<Option<Mark>> {
        let rings = self.flatten(path, matrix)?;
        if role == Role::Ink && path.stroke().is_some_and(|stroke| stroke.opacity().get() > 0.0) {
            self.strokes.extend_from_slice(&rings);
        }
        Ok(path.fill().filter(|fill| fill.opacity().get() > 0.0).map(|fill| {
            let erases = match (fill.paint(), role) {
                (Paint::Color(color), Role::Ink) => {
                    color.red.min(color.green).min(color.blue) >= WHITE
                }
                (Paint::Color(color), Role::Mask) => {
                    color.red.max(color.green).max(color.blue) < 128
                }
                _ => false,
            };
            Mark::Fill { rings, is_even_odd: fill.rule() == usvg::FillRule::EvenOdd, erases }
        }))
    }

    fn flatten(&mut self, path: &usvg::Path, matrix: Matrix) -> Result<Vec<Path>> {
        let place = |at: Point| matrix.apply([at.x.into(), at.y.into()]);
        let (mut paths, mut bend) = (Vec::<Path>::new(), 0.0_f64);
        for segment in path.data().segments() {
            if let PathSegment::MoveTo(at) = segment {
                paths.push(vec![place(at)]);
            }
            let Some(last) = paths.last_mut() else { continue };
            let before = last.len();
            let mut extend = |controls: &[[f64; 2]]| {
                bend = bend.max(curves::extend(last, controls, self.tolerance))
            };
            match segment {
                PathSegment::MoveTo(_) => {}
                PathSegment::LineTo(to) => extend(&[place(to)]),
                PathSegment::QuadTo(a, to) => extend(&[a, to].map(place)),
                PathSegment::CubicTo(a, b, to) => extend(&[a, b, to].map(place)),
                PathSegment::Close => last.push(last[0]),
            }
            self.vertices += last.len() - before;
            if self.vertices > MOST_VERTICES {
                return Err(error!("the drawing has more than {MOST_VERTICES} vertices"));
            }
        }
        let farthest = paths.iter().flatten().flatten().fold(0.0, |most, x| x.abs().max(most));
        let curved = if bend > 0.0 { self.tolerance + ARC_ERROR * bend } else { 0.0 };
        self.slack = self.slack.max(curved + PRECISION * farthest);
        Ok(paths)
    }
}
