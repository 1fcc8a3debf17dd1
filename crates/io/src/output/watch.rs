//! Notices what is valid in an output, but probably not what its user wants.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::scene::Scene;
use super::{Canvas, Dot, Encoder, Result};

/// By default AxiDraw's software keeps the pen down over a gap of less than 0.006 inches.
const JOINED_MM: f64 = 0.152;

/// Holes that just touch, each other or the edge, are not counted for the sake of rounding.
const SHORT_OF_TOUCHING: f64 = 1.0 - 1e-6;

/// Receives warnings.
#[derive(Clone)]
pub(super) struct Listener(pub Arc<dyn Fn(&str) + Send + Sync>);

impl std::fmt::Debug for Listener {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Listener")
    }
}

/// What a machine makes of a dot.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    /// A touch of the pen, on a sheet in millimetres.
    Touch,
    Hole,
}

/// Passes dots on, and warns once they are all written.
pub(super) struct Watch {
    inner: Box<dyn Encoder>,
    listener: Listener,
    canvas: Canvas,
    /// For each class.
    has_dots: Vec<bool>,
    marks: Option<Marks>,
}

/// The room that each mark needs, as a circle, by row, tool and column.
type Cells = BTreeMap<(i64, u8, i64), Vec<[f64; 3]>>;

/// The marks on a sheet.
struct Marks {
    kind: Mark,
    scene: Scene,
    /// The side of a cell: marks that are farther apart never clash.
    side: f64,
    /// `None` once two marks have clashed.
    cells: Option<Cells>,
    past_edge: u64,
}

impl Marks {
    fn new(kind: Mark, scene: Scene) -> Self {
        let largest = scene.place(&Dot::new(0.0, 0.0))[2];
        let side = if kind == Mark::Touch { JOINED_MM } else { 2.0 * largest };
        Self { kind, scene, side, cells: Some(BTreeMap::new()), past_edge: 0 }
    }

    fn cell(&self, at: f64) -> i64 {
        libm::floor(at / self.side) as i64
    }

    fn add(&mut self, dot: &Dot) {
        let ([x, y, radius], [width, height]) = (self.scene.place(dot), self.scene.size);
        let (room, tool) = match self.kind {
            Mark::Touch => (JOINED_MM / 2.0, dot.class),
            Mark::Hole => (SHORT_OF_TOUCHING * radius, 0),
        };
        let is_past_edge = x.min(y).min(width - x).min(height - y) < room;
        self.past_edge += u64::from(self.kind == Mark::Hole && is_past_edge);

        let [column, row] = [x, y].map(|at| self.cell(at));
        let Some(cells) = &mut self.cells else { return };
        let [left, right] = [-1, 1].map(|step| column.saturating_add(step));
        let near = (row.saturating_sub(1)..=row.saturating_add(1))
            .flat_map(|row| cells.range((row, tool, left)..=(row, tool, right)));
        if near.flat_map(|(_, cell)| cell).any(|[u, v, r]| libm::hypot(x - u, y - v) < room + r) {
            self.cells = None;
        } else {
            cells.entry((row, tool, column)).or_default().push([x, y, room]);
        }
    }

    fn forget_above(&mut self, y: f64) {
        let row = self.cell(self.scene.place(&Dot::new(0.0, y))[1]);
        if let Some(cells) = &mut self.cells {
            *cells = cells.split_off(&(row.saturating_sub(1), 0, i64::MIN));
        }
    }

    fn warnings(&self) -> impl Iterator<Item = String> {
        let clash = self.cells.is_none().then(|| match self.kind {
            Mark::Touch => format!(
                "some touches of the pen are closer than {JOINED_MM} mm, and AxiDraw's software joins \
                 those into a line; use fewer dots or a larger page, or lower its min_gap"
            ),
            Mark::Hole => "some holes of the DXF overlap; give a `min_distance` that is larger than \
                           their diameter"
                .to_owned(),
        });
        let edge = (self.past_edge > 0).then(|| {
            format!(
                "the edge of the DXF's page cuts {} of its holes; give an `inset` that is at least \
                 their radius",
                self.past_edge
            )
        });
        clash.into_iter().chain(edge)
    }
}

impl Watch {
    pub(super) fn new(
        inner: Box<dyn Encoder>,
        listener: Listener,
        canvas: &Canvas,
        scene: Scene,
        mark: Option<Mark>,
    ) -> Self {
        let (has_dots, marks) = (vec![false; canvas.classes], mark.map(|m| Marks::new(m, scene)));
        Self { inner, listener, canvas: canvas.clone(), has_dots, marks }
    }

    /// Says that there is no dot and why, or else which inks have none.
    fn emptiness(&self) -> Option<String> {
        if !self.has_dots.contains(&true) {
            let cause = match (self.canvas.is_blank(), self.canvas.light_on_dark) {
                (true, false) => {
                    "the image asks for no ink: it is all white, transparent or without data"
                }
                (true, true) => {
                    "the inverted image asks for no ink: it is all black, transparent or without data"
                }
                (false, _) => "the area is too small to hold one at this density",
            };
            return Some(format!("there are no dots, since {cause}"));
        }
        let idle = self.canvas.inks.iter().zip(&self.has_dots).filter(|(_, has_dots)| !**has_dots);
        let names = Vec::from_iter(idle.map(|(ink, _)| ink.name()));
        let (inks, them) = if names.len() == 1 { ("ink", "it") } else { ("inks", "them") };
        (!names.is_empty()).then(|| {
            let names = names.join(", ");
            format!("no dot has the {inks} {names}, since the image asks for too little of {them}")
        })
    }
}

impl Encoder for Watch {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        dots.iter().for_each(|dot| self.has_dots[usize::from(dot.class)] = true);
        if let Some(marks) = &mut self.marks {
            dots.iter().for_each(|dot| marks.add(dot));
        }
        self.inner.write(dots)
    }

    fn advance(&mut self, y: f64) -> Result<()> {
        self.marks.iter_mut().for_each(|marks| marks.forget_above(y));
        self.inner.advance(y)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let of_marks = self.marks.iter().flat_map(Marks::warnings);
        let warnings = Vec::from_iter(self.emptiness().into_iter().chain(of_marks));
        self.inner.finish()?;
        warnings.iter().for_each(|warning| self.listener.0(warning));
        Ok(())
    }
}
